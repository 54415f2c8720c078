"""Runs a study on a SLURM of one node, cancels a job and then the client, and resumes it.

    python -m studies.slurm FOLDER

Needs Debian's slurm-wlm, dask-jobqueue, and root. It starts its own daemons, which listen on the
loopback address only, keep all their files in FOLDER, and are stopped at the end.
"""

import os
import socket
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import xarray as xr
from dask_jobqueue import SLURMCluster
from distributed import Client

import streamgeo as sg

CONFIGURATION = """
ClusterName=streamgeo
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MpiDefault=none
KillWait=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=all Nodes={host} Default=YES
"""
STUDY = """
project = "trout"
replicates = 12
seed = 1
shuffle-years = true

[goal]
age = "1+"
warm-up = 1

[scenario.Natural]

[scenario.Licence]
flow = {divert = 2, leave = 0.4}
"""
SHORT = {"end-date": "2013-09-30"}


def wait_until(is_so, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not is_so():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting for {what}.")
        time.sleep(0.3)


def said(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


@contextmanager
def running(folder, *command):
    with (folder / f"{Path(command[0]).name}.log").open("a") as log:
        process = psutil.Popen(list(map(str, command)), stdout=log, stderr=log)
        try:
            yield process
        finally:
            if process.poll() is None:
                process.terminate()
            process.wait()


@contextmanager
def slurm(folder):
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    host = socket.gethostname().split(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder), "utf-8")
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    with ExitStack() as stack:
        stack.enter_context(
            running(folder, "munged", "-Ff", f"--socket={folder}/munge.socket", *files)
        )
        wait_until((folder / "munge.socket").exists, "munged", 20)
        daemons = [
            stack.enter_context(running(folder, name, "-D")) for name in ("slurmctld", "slurmd")
        ]
        wait_until(lambda: "idle" in said("sinfo", "-h", "-o", "%T"), "an idle node", 40)
        listening = {
            one.laddr.ip for d in daemons for one in d.net_connections() if one.status == "LISTEN"
        }
        print("SLURM listens on", listening)
        if not all(address.startswith("127.") for address in listening):
            raise SystemExit("That is not the loopback address alone.")
        yield


def finished(out):
    stores = (xr.open_zarr(path) for path in out.glob("ensemble.zarr"))
    return sum(int((store["status"] == "complete").sum()) for store in stores)


def main(folder):
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    folder.mkdir(parents=True)
    sg.save(sg.load("trout", SHORT), folder / "trout")
    (folder / "study.toml").write_text(STUDY, "utf-8")
    out = folder / "out"
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {
        "worker_extra_args": [
            "--host 127.0.0.1",
            "--no-dashboard",
            "--dashboard-address 127.0.0.1:0",
        ]
    }
    options |= {"scheduler_options": loopback, "log_directory": folder / "jobs"}
    with (
        slurm(folder),
        SLURMCluster(cores=1, memory="1GB", walltime="00:20:00", **options) as cluster,
    ):
        cluster.scale(jobs=2)
        with Client(cluster) as client:
            client.wait_for_workers(2, timeout=120)
        study = [sys.executable, "-m", "streamgeo", "study", folder / "study.toml", "--out", out]
        study += ["--scheduler", cluster.scheduler_address]
        with running(folder, *study) as first:
            wait_until(lambda: finished(out) >= 4, "the first members")
            job = said("squeue", "-h", "-o", "%i").split()[0]
            said("scancel", job)
            print(f"Cancelled job {job} with {(at_cancel := finished(out))} members done")
            wait_until(lambda: finished(out) >= at_cancel + 5, "members after the cancelling")
            first.kill()
        print(f"Killed the client with {finished(out)} of 24 done")
        subprocess.run([*map(str, study), "--resume"], check=True)
    sg.study(folder / "study.toml", out=folder / "local", progress=False)
    ours, theirs = (
        sg.open_result(path / "ensemble.zarr")["population"] for path in (out, folder / "local")
    )
    xr.testing.assert_equal(ours.to_dataset(), theirs.to_dataset())
    print("The members equal those of a run without a cluster.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())

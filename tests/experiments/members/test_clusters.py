"""Threads, and real processes: clusters, a separate scheduler, and some that are killed."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress

import dask
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster, WorkerPlugin
from distributed.diagnostics.plugin import SchedulerPlugin

import streamgeo as sg
from streamgeo.experiments import ensemble
from streamgeo.io.stores.ensemble_store import EnsembleWriter
from tests.experiments.stream import assert_same_runs, wait_until

STUDY = {"replicates": 24, "seed": 3}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# These members are so short that all could be done before the test has seen the first.
SLOW_COMMAND = """
import time
from streamgeo.cli.app import console
from streamgeo.io.stores.ensemble_store import EnsembleWriter

write = EnsembleWriter.write
EnsembleWriter.write = lambda *given: time.sleep(1) or write(*given)
console()
"""


@pytest.fixture(scope="module")
def expected(project, client):
    return ensemble(project, **STUDY, client=client)


@contextmanager
def process(*arguments, **options):
    started = subprocess.Popen([sys.executable, *map(str, arguments)], **options)
    try:
        yield started
    finally:
        with suppress(psutil.NoSuchProcess):
            if started.poll() is None:
                for member in [*psutil.Process(started.pid).children(recursive=True), started]:
                    member.kill()
        started.communicate()


@contextmanager
def local_client(workers):
    """Worker processes that are started again when they die."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "600s"}),
        LocalCluster(n_workers=workers, silence_logs=logging.CRITICAL, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def complete_members(path):
    if not path.exists():
        return 0
    return int((xr.open_zarr(path)["status"].to_numpy() == "complete").sum())


def test_two_workers_agree_with_one_even_if_they_are_killed(project, expected, monkeypatch):
    write, killed = EnsembleWriter.write, []
    before = set(psutil.Process().children())

    def killing_write(self, *member):
        for child in set(psutil.Process().children()) - before if not killed else ():
            if child.net_connections():
                child.kill()
                killed.append(child)
        write(self, *member)

    monkeypatch.setattr(EnsembleWriter, "write", killing_write)
    with local_client(2) as two:
        result = ensemble(project, **STUDY, client=two)
    assert len(killed) == 2
    assert result.attrs["status"] == "complete"
    assert_same_runs(expected, result)


def test_threads_agree_with_a_cluster_and_need_neither_process_nor_port(
    project, expected, monkeypatch
):
    write, me, seen = EnsembleWriter.write, psutil.Process(), set()
    before = len(me.children()), len(me.net_connections())

    def watched_write(self, *member):
        assert len(me.children()) <= before[0] and len(me.net_connections()) <= before[1]
        seen.update(one.name for one in member_threads())
        write(self, *member)

    monkeypatch.setattr(EnsembleWriter, "write", watched_write)
    assert_same_runs(expected, ensemble(project, **STUDY, workers=3))
    assert len(seen) == 3 and not member_threads()


def member_threads():
    return [one for one in threading.enumerate() if one.name.startswith("streamgeo-member")]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("stop", ["kill", "Ctrl-C"][: 1 if os.name == "nt" else 2])
def test_a_stopped_client_is_resumed(
    project, project_file, expected, on, tmp_path, monkeypatch, stop, workers
):
    out = tmp_path / "e.zarr"
    arguments = ["ensemble", project_file, "--out", out, "--replicates", 24, "--seed", 3]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    if stop == "Ctrl-C":
        # A process that is started in the background hands on that it ignores Ctrl-C.
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with process("-c", SLOW_COMMAND, *arguments, "--workers", workers, **options) as command:
        wait_until(lambda: complete_members(out) or command.poll() is not None)
        if stop == "kill":
            command.kill()
        else:
            os.killpg(command.pid, signal.SIGINT)
        messages = command.communicate(timeout=300)[1]
    if stop == "Ctrl-C":
        assert "--resume" in messages
        assert "Traceback" not in messages
    done = complete_members(out)
    assert 0 < done < 24
    with pytest.warns(sg.StreamgeoWarning, match="did not finish"):
        partial = sg.open_result(out)
    assert partial["status"].to_numpy()[-1] == "missing"
    assert partial["population"]["abundance"][-1].isnull().all()

    write, written = EnsembleWriter.write, []
    monkeypatch.setattr(EnsembleWriter, "write", lambda *given: written.append(write(*given)))
    resumed = ensemble(project, replicates=24, out=out, resume=True, **on)
    assert len(written) == 24 - done
    assert_same_runs(expected, resumed)


def test_a_scheduler_and_two_workers_in_their_own_folders(
    project_file, expected, command, tmp_path
):
    folders = [tmp_path / name for name in ("scheduler", "first", "second")]
    for folder in folders:
        folder.mkdir()
    contact, out = tmp_path / "scheduler.json", tmp_path / "e.zarr"
    with ExitStack() as stack:
        shared = ["--scheduler-file", contact, *LOOPBACK]
        quiet = {"stderr": subprocess.DEVNULL}
        stack.enter_context(
            process("-m", "dask", "scheduler", "--port", 0, *shared, cwd=folders[0], **quiet)
        )
        for folder in folders[1:]:
            worker = ["worker", "--nthreads", 1, "--no-nanny", "--local-directory", folder]
            stack.enter_context(process("-m", "dask", *worker, *shared, cwd=folder, **quiet))
        wait_until(lambda: contact.exists() and contact.read_text("utf-8").rstrip().endswith("}"))
        address = json.loads(contact.read_text("utf-8"))["address"]
        with Client(address, set_as_default=False) as watcher:
            watcher.wait_for_workers(2, timeout=600)
            arguments = ["--replicates", 24, "--seed", 3, "--scheduler", address, "--out", out]
            assert command("ensemble", project_file, *arguments)[0] == 0
            counts = watcher.run(lambda dask_worker: dask_worker.state.executed_count)
            left = watcher.run(lambda dask_worker: list(dask_worker.plugins))
    assert sum(counts.values()) == 24
    assert min(counts.values()) > 0
    assert "streamgeo" not in str(left)
    assert_same_runs(expected, sg.open_result(out))


def test_few_members_are_in_flight(project, client):
    scheduler, known = client.cluster.scheduler, []

    class Counter(SchedulerPlugin):
        def transition(self, *arguments, **options):
            known.append(len(scheduler.tasks))

    scheduler.add_plugin(Counter(), name="counter")
    try:
        ensemble(project, replicates=10, client=client)
    finally:
        scheduler.remove_plugin("counter")
    # Two for the one thread, and what has been released but not yet forgotten.
    assert 0 < max(known) <= 4


def test_a_member_that_always_kills_its_worker_fails_alone(project):
    def plant():
        from streamgeo.experiments.members import worker

        run = worker._run
        worker._run = lambda plan, layout, number: (
            os._exit(1) if number == 1 else run(plan, layout, number)
        )

    class Planter(WorkerPlugin):
        def setup(self, worker):
            plant()

    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_client(1) as one:
        one.register_plugin(Planter())
        with pytest.warns(sg.StreamgeoWarning, match="1 of 3 members failed.*worker died"):
            result = ensemble(project, vary={"latitude": [41, 42, 43]}, client=one)
    assert result["status"].to_numpy().tolist() == ["complete", "failed", "complete"]


def test_a_script_needs_no_main_guard(project_file, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\nimport streamgeo as sg\nfrom streamgeo.experiments import ensemble\n"
        "ensemble(sg.load(sys.argv[1]), replicates=3, workers=2, out='e.zarr')\n",
        encoding="utf-8",
    )
    with process(script, project_file, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as started:
        assert started.wait(timeout=600) == 0
    assert complete_members(tmp_path / "e.zarr") == 3

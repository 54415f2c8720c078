"""The costs of many runs of parameters-Trout.nls: short members, workers, storing and reporting.

    python benchmarks/ensemble.py

Python must be able to cache its bytecode, as in a normal installation. Under
PYTHONDONTWRITEBYTECODE every command spends seconds on compiling its imports.
"""

import datetime as dt
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from measuring import TROUT, TWO_YEARS, best_of, real_project, run_seconds

import streamgeo as sg
from streamgeo.experiments.members.ensembles import ensemble_plan
from streamgeo.experiments.members.filling import Filling, create
from streamgeo.experiments.members.worker import run_member


def lasting(days):
    project = sg.load(real_project(TROUT))
    return project.with_parameters(end_date=project.start_date + dt.timedelta(days - 1))


def command(*arguments):
    """Its seconds, and its peak memory in MB."""
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, "-m", "streamgeo", *map(str, arguments)], **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"This failed: streamgeo {arguments}")
    return time.perf_counter() - started, peak / 1e6


def ensemble_command(out, members, end, workers):
    options = "--replicates", members, "--end", end, "--workers", workers, "--seed", 1
    return command("ensemble", real_project(TROUT), *options, "--out", out, "--overwrite")


def short_members(folder):
    def seconds(members):
        started = time.perf_counter()
        out = folder / f"short-{time.monotonic_ns()}.zarr"
        sg.ensemble(lasting(2), replicates=members, seed=1, workers=1, out=out, progress=False)
        return time.perf_counter() - started

    few, many, year = best_of(
        3, lambda: seconds(2), lambda: seconds(102), lambda: run_seconds(lasting(365))
    )
    each = (many - few) / 100
    print(f"A member of two days: {each * 1000:.0f} ms, {each / year:.1%} of a year's {year:.2f} s")
    return year


def two_workers(folder):
    one, two = best_of(
        4,
        *(
            lambda n=n: ensemble_command(folder / f"{n}.zarr", 16, TWO_YEARS["end-date"], n)[0]
            for n in (1, 2)
        ),
    )
    print(
        f"16 two-year members: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times"
    )


def storing(folder, year):
    """The client alone: one finished member of ten years is written 200 times."""
    plan, layout = ensemble_plan(lasting(3652), 1, replicates=200)
    finished = run_member(plan, layout, 0)
    create(folder / "stored.zarr", plan, layout)
    filling, started = Filling(folder / "stored.zarr", plan, layout), time.perf_counter()
    for member in range(plan.size):
        filling.write(member, finished)
    rate = plan.size / (time.perf_counter() - started)
    print(f"The client stores {rate:.0f} ten-year members a second")
    print(f"  That is the output of {rate * 10 * year:.0f} workers")


def many_members(folder):
    end, figures = lasting(2).end_date, []
    for members in (100, 2000):
        out = folder / f"many-{members}.zarr"
        seconds, memory = ensemble_command(out, members, end, 2)
        report = command("report", out, "--out", folder / f"{members}.html")[0]
        print(f"{members} short members: {seconds:.0f} s in {memory:.0f} MB; report {report:.1f} s")
        figures.append((memory, report))
    memory, report = (large / small for small, large in zip(*figures, strict=True))
    print(f"  20 times the members: {memory:.2f} times the memory, {report:.2f} times the report")


if __name__ == "__main__":
    sg.Simulation(lasting(2))  # Compiling the engine is part of no case.
    with tempfile.TemporaryDirectory() as temporary:
        storing(Path(temporary), short_members(Path(temporary)))
        two_workers(Path(temporary))
        many_members(Path(temporary))

"""What the benchmarks share. Run each on an otherwise idle machine."""

import multiprocessing
import os
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from streamgeo import StreamgeoWarning

TROUT = "Example-Project-A_1Reach-1Species/parameters-Trout.nls"
EXAMPLE_B = "Example-Project-B_3Reaches-3Species/parameters-ExampleB.nls"
TWO_YEARS = {"end-date": "2013-09-30"}

warnings.simplefilter("ignore", StreamgeoWarning)


def real_data():
    if "STREAMGEO_TEST_DATA" not in os.environ:
        sys.exit("Set STREAMGEO_TEST_DATA to the folder that holds instream7/.")
    return Path(os.environ["STREAMGEO_TEST_DATA"]).resolve()


def real_project(name):
    return real_data() / "instream7" / name


def run_seconds(project, **options):
    """The time of a run after its set-up."""
    import streamgeo as sg

    simulation = sg.Simulation(project, seed=1, **options)
    start = time.perf_counter()
    simulation.finish(progress=False).close()
    return time.perf_counter() - start


def best_of(repeats, *measures):
    """The least value of each measure. They take turns, so that a slow spell spoils all alike."""
    rounds = [[measure() for measure in measures] for _ in range(repeats)]
    return [min(values) for values in zip(*rounds, strict=True)]


def side_by_side(*simulations, turns=24):
    """The microseconds per agent and step of runs with the same dates.

    They take turns all the way, so that a slow spell of the machine spoils all alike.
    """
    project, seconds = simulations[0].project, [0.0] * len(simulations)
    span = project.end_date - project.start_date
    for turn in range(1, turns + 1):
        for which, simulation in enumerate(simulations):
            start = time.perf_counter()
            if turn < turns:
                simulation.advance_to(project.start_date + span * turn / turns)
            else:
                simulation.finish(progress=False)
            seconds[which] += time.perf_counter() - start
    return [taken / agent_steps(one) * 1e6 for taken, one in zip(seconds, simulations, strict=True)]


def agent_steps(simulation):
    return int(simulation._machine.progress["agent_steps"])


def peak_bytes():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def alone(function, *arguments):
    """Call a function in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()

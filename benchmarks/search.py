"""The tuned habitat search against the plain one, in a run and as a whole command."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import EXAMPLE_B, TROUT, TWO_YEARS, agent_steps, best_of, real_project, side_by_side

import streamgeo as sg


def compare_runs(title, project):
    runs = [sg.Simulation(project, seed=1, search=search) for search in ("plain", "tuned")]
    plain, tuned = side_by_side(*runs)
    expected, result = (run.result() for run in runs)
    assert all(result[group].identical(expected[group]) for group in expected.children)
    print(f"{title}: {agent_steps(runs[0]):,} agent-steps, identical results")
    print(
        f"  plain {plain:.3f} µs per agent and step, tuned {tuned:.3f}, ratio {plain / tuned:.1f}"
    )


def command_seconds(search):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "streamgeo", "run", real_project(TROUT), "--seed", "1"]
        command += ["--end", TWO_YEARS["end-date"], "--search", search]
        start = time.perf_counter()
        subprocess.run(
            [*command, "--out", Path(folder, "run.zarr")], check=True, capture_output=True
        )
        return time.perf_counter() - start


def main():
    compare_runs("Two years of parameters-Trout.nls", sg.load(real_project(TROUT), TWO_YEARS))
    plain, tuned = best_of(3, lambda: command_seconds("plain"), lambda: command_seconds("tuned"))
    print(f"  whole command: plain {plain:.2f} s, tuned {tuned:.2f} s, ratio {plain / tuned:.1f}")
    compare_runs("parameters-ExampleB.nls", sg.load(real_project(EXAMPLE_B)))


if __name__ == "__main__":
    main()

"""What output and inheritance add to the time of a run of parameters-Trout.nls."""

import tempfile
from pathlib import Path

import numpy as np
from measuring import TROUT, TWO_YEARS, real_project, run_seconds, side_by_side

import streamgeo as sg

PAIRS = 15
LEAST_OUTPUT = {"file-output-units": "years", "map-output": "none"}


def seconds_to_disk(project):
    with tempfile.TemporaryDirectory() as folder:
        return run_seconds(project, out=Path(folder, "run.zarr"))


def main():
    project = sg.load(real_project(TROUT))
    least = project.with_parameters(LEAST_OUTPUT)
    # In pairs, since the machine's speed drifts by more than the difference that is sought.
    pairs = np.array([(run_seconds(least), seconds_to_disk(project)) for _ in range(PAIRS)])
    without, default = np.median(pairs, axis=0)
    low, middle, high = np.quantile(pairs[:, 1] / pairs[:, 0] - 1, [0.25, 0.5, 0.75])
    print(f"Ten years: least output {without:.2f} s, default output to Zarr {default:.2f} s")
    print(f"  default output adds {middle:.1%} (quartiles {low:.1%} and {high:.1%})")

    # Both without superindividuals, which inheritance turns off.
    single = project.with_parameters(TWO_YEARS, trout_superind_max_rep=1)
    inheriting = single.with_parameters(inheritance=True)
    off, on = side_by_side(sg.Simulation(single, seed=1), sg.Simulation(inheriting, seed=1))
    print(f"Two years: {off:.3f} µs per agent and step, and {on:.3f} with inheritance")
    print(f"  inheritance adds {on / off - 1:.1%}")


if __name__ == "__main__":
    main()

"""How the predicted population changes with the size of the cells, on the River Architect reach.

    python -m studies.cell_size FOLDER [--workers N]

Needs STREAMGEO_TEST_DATA. Fish and flows are those of river_architect_study.py, for five years.
"""

import argparse
import warnings
from pathlib import Path

import streamgeo as sg
from studies import river_architect_study as reach

CELL_AREAS = (25.5, 100, 8, 3)  # m2; the first is the baseline


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    folder = options.folder
    reach.prepare(folder)
    sites = {f"{area:g} m2": reach.site_of(folder, area) for area in CELL_AREAS}
    project = sg.load(folder / "project.toml", reach.TRUTH | {"end-date": "2015-09-30"})
    intake = {"flow": {"divert": 20, "leave": 8.5}}
    runs = sg.ensemble(
        project,
        scenarios={"Natural": {}, "Intake": intake},
        under={name: {"site": sg.sites.open_site(path)} for name, path in sites.items()},
        replicates=6,
        seed=1,
        out=folder / "cell-sizes.zarr",
        resume=True,
        workers=options.workers,
    )
    for output, age in (
        ("abundance", 0),
        ("mean_length", 0),
        ("abundance", "1+"),
        ("biomass", "1+"),
    ):
        table = sg.experiments.compare(runs, output, age=age, warm_up=2)
        print(
            output,
            age,
            table[["mean", "low", "high", "percent", "percent_low", "percent_high"]].round(1),
            sep="\n",
        )


if __name__ == "__main__":
    main()

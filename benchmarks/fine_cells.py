"""The cost of fine cells, on the River Architect reach at 20 m3/s with 1,000 large trout.

    python benchmarks/fine_cells.py [FOLDER]

The sites are built in FOLDER, and are used again if they are there.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measuring import real_data, side_by_side

import streamgeo as sg

CELL_AREAS = (32, 8, 2, 0.115)  # m2
FLOWS = (300, 700, 750, 1400, 2400)  # cfs
TROUT = {"species": "Rainbow", "reach": "", "age": 3, "number": 1000}
TROUT |= {"length_min": 15, "length_mode": 25, "length_max": 35}


def river_site(folder, cell_area):
    path, rasters = folder / f"site-{cell_area}.zarr", real_data() / "hydraulics/river_architect"
    if not path.exists():
        runs = [
            {"flow (cfs)": int(depth.stem[1:]), "depth": depth}
            | {"velocity": depth.with_name(f"u{depth.name[1:]}")}
            for depth in sorted(rasters.glob("h[0-9]*.tif"))
            if int(depth.stem[1:]) in FLOWS
        ]
        pd.DataFrame(runs).to_csv(folder / "RUNS.csv", index=False)
        sg.sites.write_site(
            sg.sites.build_site(folder / "RUNS.csv", cell_area=cell_area, length_unit="ft"), path
        )
    return sg.sites.open_site(path)


def river_project(site):
    project = sg.load(
        "trout", {"start-date": "2011-07-01", "end-date": "2011-07-24", "map-output": "none"}
    )
    series = project.series.assign(
        flow=project.series["flow"].copy(data=0 * project.series["flow"] + 20)
    )
    fish = TROUT | {"species": next(iter(project.species)), "reach": next(iter(project.reaches))}
    return project.replace(site=site, series=series, initial_population=[fish])


def main(folder):
    sites = [river_site(folder, area) for area in CELL_AREAS]
    runs = [sg.Simulation(river_project(site), seed=1) for site in sites]
    costs = side_by_side(*runs, turns=12)
    for area, site, cost in zip(CELL_AREAS, sites, costs, strict=True):
        cells, ratio = site.sizes["cell"], cost / costs[0]
        print(f"{area:g} m2, {cells:,} cells: {cost:.2f} µs per agent and step, ratio {ratio:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))

"""Times a whole study on the River Architect reach.

    python -m studies.river_architect_study FOLDER

Needs STREAMGEO_TEST_DATA. The hydraulics are real. No gauge or survey belongs to them, so those
two files are made up.
"""

import argparse
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path
from unittest import mock

import streamgeo as sg
from streamgeo.simulation.machine import Machine
from streamgeo.sites.examples.weather import synthetic_series
from streamgeo.survey import electrofish

# Those that the publisher, or the site's own check, finds at fault.
FAULTY_FLOWS = {550, 7750, 8250, 8750, 9250, 9750, 88053}
CELL_AREA = 25.5  # m2
SURVEYS = ["2011-09-15", "2012-09-15", "2013-09-15"]
TRUTH = {"reach-drift-conc": 4e-10, "reach-terr-pred-min": 0.94, "trout-spawn-egg-viability": 0.3}
PROJECT = """
site = "site-25.5.zarr"
series = "gauge.csv"
start-date = 2010-10-01
end-date = 2020-09-30
latitude = 39.2
reach-search-prod = 1e-5
reach-fish-pred-min = 0.8
reach-max-spawn-flow = 130
trout-fitness-length = 25
file-output-units = "months"
initial-population = [
  {age = 0, number = 200, length-min = 5, length-mode = 7, length-max = 9},
  {age = 1, number = 50, length-min = 10, length-mode = 13, length-max = 16},
  {age = 2, number = 25, length-min = 16, length-mode = 19, length-max = 23},
]

[species.rainbow]
"""
STUDY = """
project = "project.toml"
replicates = 30
shuffle-years = true
seed = 1

[calibrate]
survey = "catch.csv"
runs = 120
range.reach-drift-conc = [2e-10, 8e-10]
range.reach-terr-pred-min = [0.9, 0.97]
range.trout-spawn-egg-viability = [0.1, 0.9]

[goal]
age = "1+"
warm-up = 3
keep = 0.8

[scenario.Natural]

[scenario."Present licence"]
flow = {divert = 20, leave = 8.5, head = 12}

[scenario."Higher minimum"]
flow = {divert = 20, leave = 15, head = 12}

[scenario."Summer minimum"]
flow = {divert = 20, leave = {"6/1" = 20, "10/1" = 8.5}, head = 12}

[scenario."A share"]
flow = {divert = 20, leave = [8.5, "70%"], head = 12}

[search]
flow = {divert = 20, head = 12}
leave = [8.5, 40]
"""


def command(folder, *arguments):
    subprocess.run(
        [sys.executable, "-m", "streamgeo", *map(str, arguments)], cwd=folder, check=True
    )


def site_of(folder, cell_area):
    path = folder / f"site-{cell_area:g}.zarr"
    if path.exists():
        return path
    rasters = Path(os.environ["STREAMGEO_TEST_DATA"], "hydraulics", "river_architect").resolve()
    rows = [
        f"{flow},{depth},{depth.with_name('u' + depth.name[1:])}"
        for depth in sorted(rasters.glob("h[0-9]*.tif"))
        if (flow := int(depth.stem[1:])) not in FAULTY_FLOWS
    ]
    (folder / "RUNS.csv").write_text("\n".join(["flow (cfs),depth,velocity", *rows, ""]), "utf-8")
    units = "--length-unit", "ft", "--grain-unit", "ft", "--grain-size", rasters / "dmean.tif"
    command(folder, "build-site", "RUNS.csv", "--cell-area", cell_area, *units, "--out", path.name)
    return path


def make_up_records(folder):
    series = synthetic_series(2010, 10, base_flow=20).to_dataframe()[["flow", "temperature"]]
    series.columns = ["flow (m3/s)", "temperature (C)"]
    series.assign(turbidity=2).to_csv(folder / "gauge.csv", date_format="%Y-%m-%d")
    river = sg.Simulation(sg.load(folder / "project.toml", TRUTH), seed=99)
    fished = electrofish(river, SURVEYS, passes=3, capture_fall=0.2)
    sheet = fished[["catch", "date"]].to_dataframe().reset_index().query("catch > 0")
    sheet = sheet[["date", "pass", "length", "catch"]].rename(columns={"length": "length_cm"})
    sheet.to_csv(folder / "catch.csv", index=False)


def prepare(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "project.toml").write_text(PROJECT, "utf-8")
    (folder / "study.toml").write_text(STUDY, "utf-8")
    site_of(folder, CELL_AREA)
    make_up_records(folder)


def timed_study(folder):
    """Also gives the engine's share of the processor's time, and its steps of fish."""
    calls, run_engine = [], Machine._run_engine

    def timed(machine, last_step):
        began, before = time.thread_time(), machine.progress["agent_steps"]
        run_engine(machine, last_step)
        calls.append((time.thread_time() - began, machine.progress["agent_steps"] - before))

    started, used = time.perf_counter(), time.process_time()
    with mock.patch.object(Machine, "_run_engine", timed):
        print(
            sg.study(
                folder / "study.toml", out=folder / "results", workers=2, overwrite=True
            ).answer
        )
    wall, used = time.perf_counter() - started, time.process_time() - used
    engine, steps = map(sum, zip(*calls, strict=True))
    print(f"{wall / 60:.1f} minutes; {used / wall:.2f} cores busy; {engine / used:.0%} in engine")
    print(f"{steps / 1e6:,.0f} million agent-steps at {engine / steps * 1e6:.2f} µs")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    prepare(folder := parser.parse_args().folder)
    timed_study(folder)

"""The search against running every rule. The figures are in docs/evidence/methods.md.

    python -m studies.search_brute_force FOLDER [--searches 3] [--workers N]

The question is the lowest minimum flow that keeps 75% of the biomass of a short stream through
one summer, in 80% of futures. The script carries on from whatever FOLDER holds.
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd

import streamgeo as sg
from streamgeo.experiments import compare
from streamgeo.experiments.studies.result import details_of
from streamgeo.experiments.studies.rules import Rules
from streamgeo.sites.examples.channel import synthetic_site
from streamgeo.sites.examples.trout import TABLE_FLOWS, initial_fish
from studies.fixed_stream import fixed_stream

LEAST, MOST, DIVERT = 0.1, 1.0, 1.0
KEEP, CHANCE, REPLICATES = 0.75, 0.8, 40
STUDY = f"""
project = "project"
replicates = 5
[goal]
keep = {KEEP}
chance = {CHANCE}
[search]
flow = {{divert = {DIVERT}}}
leave = [{LEAST}, {MOST}]
runs = 96
fresh-runs = 30
"""


def stream():
    fish = initial_fish("Rainbow", "Meander", {1: (60, 11.0), 2: (15, 17.0)})
    summer = fixed_stream({"start-date": "2011-07-01", "end-date": "2011-10-01"})
    site = synthetic_site({"Meander": 60.0}, TABLE_FLOWS)
    return summer.replace(site=site, initial_population=fish)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--searches", type=int, default=3)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    project, folder = stream(), given.folder
    options = {"workers": given.workers, "resume": True, "progress": False}
    sg.save(project, folder / "project", overwrite=True)
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")

    rules = Rules(project, {"divert": DIVERT}, LEAST, MOST)
    scenarios = {"Natural": {}} | {rules.name(one): rules.scenario(one) for one in rules.all}
    every = sg.ensemble(
        project,
        scenarios=scenarios,
        replicates=REPLICATES,
        seed=0,
        out=folder / "all.zarr",
        **options,
    )
    table = compare(every, keep=KEEP)[["percent", "chance_kept"]].iloc[1:].set_axis(rules.levels)
    print(f"Brute force, {every.sizes['member']} runs:\n{table.round(2)}", flush=True)

    rows = []
    for seed in range(1, given.searches + 1):
        done = sg.study(folder / "study.toml", out=folder / f"search-{seed}", seed=seed, **options)
        found = details_of(done).found
        leave = found.flow["leave"]
        rows.append([found.outcome, leave, found.runs, found.row["chance_kept"]])
        rows[-1].append(table["chance_kept"][leave])
    print(pd.DataFrame(rows, columns=["outcome", "leave", "runs", "stated", "by brute force"]))


if __name__ == "__main__":
    main()

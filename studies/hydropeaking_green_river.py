"""A year of the Green River on its hourly peaking flows, and on their daily means.

    python -m studies.hydropeaking_green_river [--seeds 5] [--year 1996] [--set NAME=VALUE]...

Needs STREAMGEO_TEST_DATA. The year is a water year. Only the flow differs between the two runs of
a seed: drift stays hourly in both, and starts steps in both.
"""

import argparse

import numpy as np
import pandas as pd

import streamgeo as sg
from streamgeo.schedule.table import build_schedule
from studies.converted import converted


def with_daily_flow(project):
    """Each hour gets its day's mean."""
    flow = project.series["flow"]
    means = flow.to_pandas().groupby(flow["time"].to_index().normalize()).transform("mean")
    return project.replace(series=project.series.assign(flow=flow.copy(data=means.to_numpy())))


def figures(result):
    population = result["population"].to_dataset()
    last, redds = population.isel(time=-1), result["redds"].to_dataset()
    older, young = last.sel(age_class=[1, 2]), last.sel(age_class=0)
    deaths = population["deaths"].sum(["time", "reach", "species", "age_class"]).to_series()
    lost = redds["eggs_lost"].sum("redd").to_series()
    found = {
        "age 0 at the end": young["abundance"].sum(),
        "their mean weight (g)": young["biomass"].sum() / young["abundance"].sum(),
        "older fish at the end": older["abundance"].sum(),
        "their biomass (kg)": older["biomass"].sum() / 1000,
        "redds": redds.sizes["redd"],
        "eggs laid": redds["eggs_laid"].sum(),
        "fry": redds["eggs_emerged"].sum(),
        **{f"eggs lost to {cause}": lost[cause] for cause in ("dewatering", "scour")},
        **{f"died of {cause}": number for cause, number in deaths.drop("removal").items()},
    }
    return {name: float(value) for name, value in found.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--year", type=int, default=1996)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options = parser.parse_args()
    period = {"start-date": f"{options.year - 1}-10-01", "end-date": f"{options.year}-09-30"}
    changes = dict(text.split("=") for text in options.set) | period | {"map-output": "none"}
    hourly = converted("legacy/green-river-hourly", changes)
    flow = hourly.series["flow"].isel(reach=0).to_series()[slice(*period.values())]
    ratio = flow.resample("D").max() / flow.resample("D").min()
    print(f"Flow: {flow.min():.1f} to {flow.max():.1f} m3/s, mean {flow.mean():.1f}")
    print(f"Days with a high over 1.1 and 1.5 times the low: {(ratio > 1.1).sum()}, ", end="")
    print((ratio > 1.5).sum())
    summaries = {}
    for name, project in {"hourly": hourly, "daily means": with_daily_flow(hourly)}.items():
        print(f"{name}: {len(build_schedule(project, np.random.default_rng(0)).steps) - 1} steps")
        seeds = range(1, options.seeds + 1)
        runs = pd.DataFrame([figures(sg.run(project, seed, progress=False)) for seed in seeds])
        summaries[name] = runs.agg(["mean", "sem"]).T
    print(pd.concat(summaries, axis=1).to_string(float_format="{:.1f}".format))


if __name__ == "__main__":
    main()

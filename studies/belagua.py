"""inSTREAM-Gen's own river: calibration, its Tables A13 and A16, harvest, and the years to 2100.

    python -m studies.belagua calibrate|tables|harvest|century FOLDER [--workers N]

Needs STREAMGEO_TEST_DATA. The site is one reach laid three times, and the published counts fit one
of the three, so all but `tables` run on the first. `tables` runs the whole, and divides by three.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import streamgeo as sg
from studies.converted import converted

A13 = {
    "abundance": (222.5, 58.8, 18.6, 12.6),
    "mean_length": (7.62, 12.14, 17.41, 24.10),
    "biomass": (1195.1, 1111.8, 1047.0, 2102.6),
}
A16 = {"female length": 21.1, "redds": 9.6, "eggs": 3179.2, "fry": 2618.0, "% emerging": 82.5}
AGES = ("0", "1", "2", "3+")
TOLERANCES = {"abundance": 0.3, "mean_length": 0.1}
# Narrowed by wider searches, which showed that fry must die faster than in the source.
RANGES = {
    "reach-drift-conc": (3.1e-10, 4.1e-10),
    "reach-drift-regen-distance": (3500, 8000),
    "reach-search-prod": (5.8e-6, 7.4e-6),
    "reach-terr-pred-min": (0.978, 0.985),
    "reach-fish-pred-min": (0.05, 0.25),
}
# The tables come from runs with the genes and the anglers switched off.
AS_IN_THE_TABLES = {
    "genetic-transmission": False,
    "trait-maturity-length-variance-female": 0,
    "trait-maturity-length-variance-male": 0,
    "trout-spawn-max-males": 1,
    "reach-angling-pressure": 0,
}
HARVESTS = {"No fishing": 0.0, "20% harvest": 0.2, "50% harvest": 0.5}


def whole_site(end, **parameters):
    return converted("belagua", {"end-date": end, "map-output": "none"} | parameters)


def first_third(project):
    site = project.site.isel(cell=slice(project.site.sizes["cell"] // 3))
    fish = [
        row.model_dump() | {"number": round(row.number / 3)} for row in project.initial_population
    ]
    length = project.reaches["Belagua"].reach_length / 3
    return project.replace(site=site, initial_population=fish).with_parameters(reach_length=length)


def calibrate(folder, workers):
    """On twelve years. The project has its best set with more food, to suit all forty."""
    rows = [
        {"date": None, "variable": name, "age": age, "value": value}
        | {"low": value * (1 - share), "high": value * (1 + share)}
        for name, share in TOLERANCES.items()
        for age, value in zip(AGES, A13[name], strict=True)
    ]
    project = first_third(whole_site("2005-09-30", **AS_IN_THE_TABLES))
    options = {"samples": 16, "rounds": 2, "warm_up": 4, "seed": 1, "workers": workers}
    found = sg.experiments.calibrate(
        project, pd.DataFrame(rows), ranges=RANGES, out=folder, resume=True, **options
    )
    print(found)


def tables(folder, workers):
    project = whole_site("2033-09-30", **AS_IN_THE_TABLES)
    runs = sg.ensemble(
        project,
        replicates=3,
        seed=2,
        keep=["breeders"],
        out=folder / "tables.zarr",
        resume=True,
        workers=workers,
    )
    fish = censuses(runs).mean("time")
    for name, published in A13.items():
        ours = fish[name] / (1 if name == "mean_length" else 3)
        print(name, side_by_side(ours.to_numpy(), published, AGES), sep="\n")
    redds = runs["redds"].to_dataset().sum(["reach", "species"]).mean("run_year") / 3
    lengths = []
    for member in runs["members"].children.values():
        breeders = member["breeders"].to_dataset().to_dataframe()
        lengths.append(breeders.query("sex == 'female'")["length"].mean())
    ours = [lengths, redds["redd_count"], redds["eggs_laid"], redds["eggs_emerged"]]
    ours.append(100 * redds["eggs_emerged"] / redds["eggs_laid"])
    print(side_by_side(np.transpose(ours), list(A16.values()), list(A16)))


def censuses(runs):
    population = runs["population"].to_dataset().isel(reach=0, species=0)
    return population.isel(time=population["is_census"].to_numpy())


def side_by_side(ours, published, labels):
    table = pd.DataFrame(
        {"published": published, "ours": ours.mean(0), "SD": ours.std(0, ddof=1)}, labels
    )
    return table.assign(percent=100 * (table["ours"] / table["published"] - 1)).round(2)


def harvest(folder, workers):
    project = first_third(whole_site("2033-09-30", **{"mort-angling-kept-legal": 1}))
    scenarios = {name: {"reach-exploitation-rate": rate} for name, rate in HARVESTS.items()}
    runs = sg.ensemble(
        project,
        scenarios=scenarios,
        replicates=6,
        seed=3,
        out=folder / "harvest.zarr",
        resume=True,
        workers=workers,
    )
    fish, population = censuses(runs), runs["population"].to_dataset()
    years = fish["time"].dt.year.to_numpy()
    measures = {
        "fish of 1 and older": fish["abundance"][..., 1:].sum("age_class").mean("time"),
        "length at 3+": fish["mean_length"][..., 3].mean("time"),
        "kept a year": population["harvest"].sum(["time", "reach", "species", "age_class"])
        / len(years),
    }
    for trait in ("maturity_length", "emergence_length", "neutral"):
        means = fish[f"breeder_{trait}_genotype_mean"].to_pandas()
        measures[f"change in {trait}"] = [change(years, row) for row in means.to_numpy()]
    table = pd.DataFrame(measures).groupby(list(fish["scenario"].to_numpy()), sort=False)
    print(table.mean().T.round(2), (table.sem() * stats.t.ppf(0.975, 5)).T.round(2), sep="\n±\n")


def change(years, values):
    """Of a straight line through one run, from its first year to its last."""
    known = np.isfinite(values)
    return np.polyfit(years[known], values[known], 1)[0] * len(years)


def century(folder, workers):
    project = first_third(whole_site("2100-09-30"))
    runs = sg.ensemble(
        project, replicates=4, seed=4, out=folder / "century.zarr", resume=True, workers=workers
    )
    fish = censuses(runs)
    lines = {
        "Fish of age 1 and older": fish["abundance"][..., 1:].sum("age_class"),
        "Their biomass (kg)": fish["biomass"][..., 1:].sum("age_class") / 1000,
        "Breeders' maturity length (cm)": fish["breeder_maturity_length_genotype_mean"],
    }
    figure, axes = plt.subplots(1, 3, figsize=(10, 2.8), layout="constrained")
    for ax, (title, values) in zip(axes, lines.items(), strict=True):
        ax.plot(values["time"].dt.year, values.T, lw=0.8)
        ax.set_title(title, fontsize=10)
        first, last = (
            values.isel(time=part).mean("time") for part in (slice(2, 22), slice(-20, None))
        )
        print(title, first.to_numpy().round(2), last.to_numpy().round(2))
    figure.savefig(folder / "evidence-belagua.png", dpi=90)
    series = project.series.isel(reach=0)
    for years in (slice("1996", "2015"), slice("2081", "2100")):
        print(years, series[["flow", "temperature"]].sel(time=years).mean().to_pandas().round(2))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calibrate, tables, harvest, century)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    parts[options.part](options.folder, options.workers)

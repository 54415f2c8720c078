"""How the trout of the example `evolution` change in 50 years of harvest or of warmer water.

    python -m studies.evolution_under_harvest OUT.zarr [--replicates 16] [--figure FILE.png]

Running it again resumes OUT.zarr, so a complete ensemble is only analysed.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from PIL import Image
from scipy import stats

import streamgeo as sg
from streamgeo.experiments.intervals import t_margin

SCENARIOS = {
    "No fishing": {},
    "Heavy harvest": {
        "reach-angling-pressure": 50,
        "mort-angling-slot-lower": 17,
        "mort-angling-kept-legal": 1,
    },
    "+3 °C": {"temperature": {"offset": 3}},
}
# Okabe and Ito's colours, and line styles that tell the scenarios apart without them.
STYLES = [("#000000", "-"), ("#0072B2", "--"), ("#D55E00", "-.")]
PANELS = {
    "breeder_maturity_length_genotype_mean": "Maturity length genotype (cm)",
    "breeder_emergence_length_genotype_mean": "Emergence length genotype (cm)",
    "breeder_neutral_genotype_mean": "Neutral genotype (no unit)",
    "older_fish": "Fish of age 1 and older (number)",
}
TRAITS = list(PANELS)[:3]


def censuses(ensemble):
    """(scenario, replicate, year of the run). Each census follows one more spawning season."""
    population = sg.experiments.unstack(ensemble).squeeze(["reach", "species"], drop=True)
    population = population.isel(time=np.flatnonzero(population["is_census"]))
    older = population["abundance"].sel(age_class=slice(1, None)).sum("age_class", skipna=False)
    yearly = population[TRAITS].assign(older_fish=older).load()
    return yearly.assign_coords(time=np.arange(yearly.sizes["time"]) + 1).rename(time="year")


def mean_and_margin(values):
    """The mean over replicates that have a value, and half of its 95% t interval."""
    margin = t_margin(values.std("replicate", ddof=1), values.count("replicate"), 0.95)
    return values.mean("replicate"), margin


def trends(yearly):
    """Each replicate gives one slope, since the years of a run are not independent."""
    rows = {}
    for trait in TRAITS:
        fit = yearly[trait].polyfit("year", 1, skipna=True)["polyfit_coefficients"]
        changes = fit.sel(degree=1) * yearly.sizes["year"]
        for scenario in SCENARIOS:
            own = changes.sel(scenario=scenario)
            row = {"sd": float(own.std(ddof=1)), **summary(own, "change")}
            if scenario != "No fishing":
                row |= summary(own - changes.sel(scenario="No fishing"), "difference")
            rows[trait.removeprefix("breeder_").removesuffix("_genotype_mean"), scenario] = row
    return pd.DataFrame(rows).T


def summary(values, name):
    mean, margin = mean_and_margin(values)
    p_value = stats.ttest_1samp(values.dropna("replicate"), 0).pvalue
    return {name: float(mean), f"{name} ±": float(margin), f"{name} p": p_value}


def draw(yearly, path):
    figure, axes = plt.subplots(2, 2, figsize=(9, 6), sharex=True, layout="constrained")
    for panel, (name, label) in zip(axes.flat, PANELS.items(), strict=True):
        for scenario, (colour, line) in zip(SCENARIOS, STYLES, strict=True):
            mean, margin = mean_and_margin(yearly[name].sel(scenario=scenario))
            years = yearly["year"]
            panel.fill_between(years, mean - margin, mean + margin, color=colour, alpha=0.15, lw=0)
            panel.plot(years, mean, line, color=colour, label=scenario)
        panel.set_ylabel(label)
    axes[1, 1].set_ylim(bottom=0)
    for panel in axes[1]:
        panel.set_xlabel("Time (years)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=90)
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--replicates", type=int, default=16)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--figure", type=Path)
    options = parser.parse_args()
    ensemble = sg.ensemble(
        sg.load("evolution"),
        scenarios=SCENARIOS,
        replicates=options.replicates,
        seed=1,
        out=options.out,
        resume=options.out.exists(),
        workers=options.workers,
    )
    yearly = censuses(ensemble)
    print("Change in the breeders' mean genotype over the run, and its paired difference:")
    print(trends(yearly).round(4).to_string())
    for output, age in (("abundance", "1+"), ("redd_count", None), ("deaths:angling", None)):
        table = sg.experiments.compare(ensemble, output, age=age)
        print(f"\n{output}\n{table[['replicates', 'mean', 'low', 'high', 'extinct']].round(2)}")
    print("\nFewest fish of age 1 and older at any census:")
    print(yearly["older_fish"].min(["replicate", "year"]).to_pandas().to_string())
    if options.figure:
        draw(yearly, options.figure)


if __name__ == "__main__":
    main()

"""Who goes to sea among the young steelhead of Clear Creek, beside inSALMO-FA's Figures 2 to 6.

    python -m studies.salmon_clear_creek [--seeds 1] [--figure FILE] [--set NAME=VALUE]...

Needs STREAMGEO_TEST_DATA. It runs to the end of 2007, when all fish born in 2006 have decided.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import streamgeo as sg
from streamgeo.engine import records
from streamgeo.engine.growth import healthy_weight, set_size
from streamgeo.engine.life_history import log_anadromy_fitness, log_residence_fitness
from streamgeo.simulation.parameters import pack_parameters
from studies.converted import converted

# The figures' fish: length (cm), date, and the days to spawning at age 2 from then.
PANELS = {
    "5 cm, first 1 August": (5, "2006-08-01", 487),
    "8 cm, first 1 August": (8, "2006-08-01", 487),
    "15 cm, end of first year": (15, "2006-12-31", 700),
    "15 cm, second 1 May": (15, "2007-05-01", 579),
}
GROWTH, SURVIVAL = np.linspace(0, 0.1, 41), np.linspace(0.98, 1, 41)


def first_cohort(result, group):
    rows = result[group].to_dataset().to_dataframe()
    return rows[(rows["species"] == "OMykiss") & (rows["time"].dt.year - rows["age"] == 2006)]


def by_sex(decisions, leavers):
    def totals(rows):
        rows = rows.assign(total_length=rows["length"] * rows["count"])
        return rows.groupby(["stage", "sex"])[["count", "total_length"]].sum()

    decided = totals(decisions)["count"].unstack(fill_value=0)
    decided, left = decided.reindex(["presmolt", "prespawner"], fill_value=0), totals(leavers)
    parts = {"decided": decided, "left": left["count"].unstack(fill_value=0)}
    parts["length on leaving"] = (left["total_length"] / left["count"]).unstack()
    return pd.concat(parts | {"% of decisions": decided.loc[["prespawner"]] / decided.sum() * 100})


def sea_advantage(species, length, sex, days):
    """log(anadromy fitness / residence fitness) on (survival, growth)."""
    fish = np.zeros(1, records.FISH)[0]
    set_size(fish, species, length, healthy_weight(species, length))
    fish["sex"] = sex

    def advantage(growth, survival):
        at_sea = log_anadromy_fitness(fish, species, growth, survival)
        return at_sea - log_residence_fitness(fish, species, growth, survival, days)

    return np.vectorize(advantage)(GROWTH, SURVIVAL[:, None])


def draw(project, decisions, path):
    species = pack_parameters([project.species["OMykiss"]])[0]
    figure, axes = plt.subplots(1, 4, figsize=(11, 3.1), sharey=True, layout="constrained")
    for ax, (title, (length, date, days)) in zip(axes, PANELS.items(), strict=True):
        shares = []
        for sex, colour in enumerate(("tab:red", "tab:blue")):
            advantage = sea_advantage(species, length, sex, days)
            ax.contour(GROWTH, SURVIVAL, advantage, [0], colors=colour)
            ax.contourf(GROWTH, SURVIVAL, advantage, [0, np.inf], colors=colour, alpha=0.12)
            shares.append(f"{(advantage > 0).mean():.0%}")
        is_then = (decisions["time"] - pd.Timestamp(date)).abs() < pd.Timedelta(days=1)
        fish = decisions[is_then & ((decisions["length"] / length - 1).abs() < 0.25)]
        ax.plot(fish["length_growth"], fish["mean_survival"], ".", color="0.25", ms=1.5)
        ax.set(
            title=title, xlabel="Growth (cm a day)", xlim=GROWTH[[0, -1]], ylim=SURVIVAL[[0, -1]]
        )
        medians = fish[["length_growth", "mean_survival"]].median().round(4).tolist()
        print(f"{title}: the sea wins in {shares} of the panel; {len(fish)} rows, with {medians}")
    axes[0].set_ylabel("Daily survival")
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--figure", default="evidence-clear-creek.png")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options = parser.parse_args()
    changes = {"end-date": "2007-12-31", "map-output": "none", "daily-decisions-output": True}
    changes |= dict(text.split("=") for text in options.set)
    project = converted("legacy/clear-creek-steelhead", changes)
    for seed in range(1, options.seeds + 1):
        result = sg.run(project, seed, progress=False)
        decisions, leavers = (first_cohort(result, one) for one in ("decisions", "outmigrations"))
        print(f"Seed {seed}", by_sex(decisions, leavers).round(1), sep="\n")
    draw(project, decisions, options.figure)


if __name__ == "__main__":
    main()

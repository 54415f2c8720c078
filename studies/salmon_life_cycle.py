"""Thirty years of the salmon example with its life cycle closed: returns against spawners.

python -m studies.salmon_life_cycle [FIGURE]
"""

import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import curve_fit

import streamgeo as sg
from streamgeo.sites.examples.salmon import yearly_arrivals
from streamgeo.sites.examples.weather import synthetic_series

FIRST, YEARS = 2010, 30
SEA = {"trout-returns-from-sea": True, "trout-ocean-surv-max": 0.012, "trout-stray-fraction": 0.1}
SEA |= {"trout-sea-years": [[1, 0.2, 55], [2, 0.55, 72], [3, 0.25, 85]]}


def closed_project():
    """Six adults a year found the run, for as long as none of their young can be back."""
    example = sg.load("salmon", SEA | {"file-output-units": "months"})
    founders = yearly_arrivals(
        "Chinook", "Upper", 6, range(FIRST, FIRST + 3), "10-01 10-31", (75, 7)
    )
    series = synthetic_series(FIRST, YEARS, base_flow=2.0, mean_temperature=12.5)
    return example.replace(series=series, arrivals=founders)


def broods(population):
    """Spawners of each autumn, and the adults that their young became."""
    by_year = population.groupby("time.year")
    spawners = by_year.sum()["recruits"].sel(source="arrival").sum(["reach", "species"]).to_series()
    back = by_year.sum()["returns"].sum(["reach", "species"]).to_pandas()
    # Young leave in the winter and spring after their parents' autumn.
    returns = sum(back[years].shift(-1 - years) for years in back)
    return pd.DataFrame({"spawners": spawners, "returns": returns}).iloc[:-1]


def main(path="evidence-life-cycle.png"):
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    runs = sg.ensemble(closed_project(), replicates=4, seed=1)
    population = runs["population"].to_dataset()[["recruits", "returns"]]
    tables = [broods(population.isel(member=member)) for member in range(4)]
    known = pd.concat(tables).dropna()
    known = known[known.index < FIRST + YEARS - 4]

    def beverton_holt(spawners, per_spawner, most):
        return per_spawner * spawners / (1 + per_spawner * spawners / most)

    fit = curve_fit(beverton_holt, known["spawners"], known["returns"], (3, 100))[0]
    print(f"{fit[0]:.1f} returns a spawner when few, and {fit[1]:.0f} at most")
    print(
        "Spawners in the last ten years:", [float(one["spawners"][-10:].mean()) for one in tables]
    )
    figure, (history, curve) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for table in tables:
        history.plot(table["spawners"], lw=1)
        shown = table[table.index < FIRST + YEARS - 4]
        curve.plot(shown["spawners"], shown["returns"], ".")
    spawners = np.linspace(0, known["spawners"].max())
    curve.plot(spawners, beverton_holt(spawners, *fit), "k", label="Beverton-Holt fit")
    curve.axline((0, 0), slope=1, color="0.6", ls="--", label="Replacement")
    history.set(ylabel="Spawners", xlabel="Year", ylim=0)
    curve.set(xlabel="Spawners", ylabel="Adults that their young became", xlim=0, ylim=0)
    curve.legend(frameon=False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])

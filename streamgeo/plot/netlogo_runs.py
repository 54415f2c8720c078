"""NetLogo's runs, over the band of our replicates."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from streamgeo.errors import InputError
from streamgeo.experiments.netlogo import ACTIVITIES, NetLogoComparison
from streamgeo.io.files import staging
from streamgeo.io.projects.netlogo.brief_output import FISH
from streamgeo.plot import style
from streamgeo.plot.page.parts import small_png
from streamgeo.project.names import one_of

_LABELS = {
    "abundance": "Number of fish",
    "mean_length": "Mean length (cm)",
    "mean_weight": "Mean weight (g)",
    "mean_condition": "Mean condition",
    **{name: f"Share {words.lower()}" for name, words in style.ACTIVITY_NAMES.items()},
}
_MOST_CLASSES, _MOST_MARKED = 6, 40


def netlogo(
    comparison: NetLogoComparison,
    variable: str = "abundance",
    *,
    age: str | int | None = None,
    species: str | None = None,
    reach: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each NetLogo run through time, over the range of our replicates.

    Parameters
    ----------
    comparison
        What `experiments.compare_netlogo` returned.
    variable
        "abundance", "mean_length", "mean_weight", "mean_condition", or the share of fish that
        "drift", "search" or "hide".
    age, species, reach
        The class of fish. What is left out is chosen where the two programs are furthest apart.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    if not isinstance(comparison, NetLogoComparison):
        remedy = "Give what experiments.compare_netlogo returned."
        raise InputError("This is not a comparison with NetLogo.", remedy)
    table, rows = comparison.table, comparison.values
    for name, given in {
        "variable": variable,
        "reach": reach,
        "species": species,
        "age": age,
    }.items():
        if given is not None:
            table = table[table[name] == one_of(name, str(given), dict.fromkeys(table[name]))]
    worst, ax = table.iloc[0], style.axes(ax)
    for name in ("variable", *FISH, *["light_phase"] * (variable in ACTIVITIES)):
        rows = rows[rows[name] == worst[name]]
    is_ours = rows["program"] == "streamgeo"
    ours = rows[is_ours].groupby("time")["value"].agg(["min", "median", "max"])
    marker = "o" if len(ours) <= _MOST_MARKED else ""
    band, width = (ax.fill_between, 0) if len(ours) > 1 else (ax.vlines, 12)
    pale = style.BLUE, 0.22
    band(ours.index, ours["min"], ours["max"], color=pale, lw=width, label="All our runs")
    ax.plot(ours["median"], color=style.BLUE, label="Their median")
    for number, (_, run) in enumerate(rows[~is_ours].groupby("run")):
        label, color = "_" * bool(number) + "NetLogo", style.VERMILION
        ax.plot(run["time"], run["value"], color=color, lw=0.9, marker=marker, ms=3, label=label)
    ax.set_ylabel(_LABELS[variable] + f", {worst['light_phase']}" * (variable in ACTIVITIES))
    style.time_axis(ax)
    ax.margins(x=0.03)
    style.plain_numbers(ax.yaxis)
    style.grid(ax)
    fish = f"{worst['species']}, {worst['reach']}, age {worst['age']}"
    style.heading(ax, f"{fish}: {'differs' if worst['differs'] else 'agrees'}")
    return ax


def write_overview(comparison: NetLogoComparison, path: Path) -> None:
    """A row for each of the classes that are furthest apart: number, length and the worst other."""
    table: pd.DataFrame = comparison.table
    classes = list(table.groupby(FISH, sort=False))[:_MOST_CLASSES]
    figure = Figure((13, 2.9 * len(classes)), 110, layout="constrained")
    for (fish, own), panels in zip(
        classes, figure.subplots(len(classes), 3, squeeze=False), strict=True
    ):
        names = sorted(
            dict.fromkeys(own["variable"]), key=lambda n: (n != "abundance", n != "mean_length")
        )
        for name, ax in zip(names, panels, strict=False):
            netlogo(comparison, name, **dict(zip(FISH, fish, strict=True)), ax=ax)
        for ax in panels[len(names) :]:
            ax.set_axis_off()
    with staging.staged(path) as new:
        new.write_bytes(small_png(figure))

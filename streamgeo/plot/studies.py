"""Many runs: scenarios through time, their comparison, and sensitivity."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from streamgeo.errors import InputError
from streamgeo.experiments.decisions.comparison import compare
from streamgeo.experiments.members.outputs import Age, Output
from streamgeo.experiments.studies.result import Study
from streamgeo.plot import source, style
from streamgeo.plot.compared import by_parameters, row_names
from streamgeo.plot.histories import output_label
from streamgeo.plot.source import ENSEMBLE, Result

MOST_ROWS = 40
_MOST_MARKERS = 60
# By the column that ranks the parameters: the axis, and each bar's column, margin and label.
_INDICES: dict[str, tuple[str, str, list[tuple[str, str, str | None]]]] = {
    "scaled_slope": (
        "Change over the parameter's range",
        "± 1 standard error",
        [("scaled_slope", "standard_error", None)],
    ),
    "mu_star": ("Mean absolute effect, μ*", "95% intervals", [("mu_star", "mu_star_margin", None)]),
    "total": (
        "Share of the variance",
        "95% intervals",
        [("total", "total_margin", "Total"), ("first_order", "first_order_margin", "First order")],
    ),
}


def scenarios(
    ensemble: Result | Study,
    output: str = "biomass",
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    band: float = 0.9,
    censuses: bool = False,
    only: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The median of each scenario and parameter set through time, in a band of its members.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    output
        The variable, such as "abundance". Deaths, outmigrants and catches accumulate.
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    band
        The central share of members that the band spans. It is their spread, and not the
        uncertainty of their mean, which `comparison` shows.
    censuses
        Whether to show only the censuses, which takes out the seasons.
    only
        The names of the scenarios to show. Past eight lines, parameter sets are pooled.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    if not 0 <= band <= 1:
        raise InputError(f"The band is {band}.", "Give a fraction, such as 0.9.")
    with source.opened(ensemble, ENSEMBLE) as tree:
        groups = source.as_members(tree)
        found = Output.find(groups, output, age, species, reach)
        members, note = source.variants(tree, only, len(style.PALETTE))
        title = source.subject(tree, age, species, reach) + note
        is_yearly = found.group == "redds"
        x = groups[found.group]["run_year" if is_yearly else "time"].to_numpy()
        rows = np.arange(len(x)) if is_yearly else source.rows_of(groups["population"], censuses)
        if found.is_total and not is_yearly:
            values = found.at(groups, np.arange(len(x))).cumsum(axis=1)[:, rows]
        else:
            values = found.at(groups, rows)
    ax, levels = style.axes(ax), [(1 - band) / 2, 0.5, (1 + band) / 2]
    marker = "o" if len(rows) <= _MOST_MARKERS else ""
    for (name, own), colour in zip(members.items(), style.PALETTE, strict=False):
        low, median, high = pd.DataFrame(values[own]).quantile(levels).to_numpy()
        label = f"{style.literal(name)} (n = {len(own):,})"
        ax.plot(x[rows], median, color=colour, lw=1.5, marker=marker, ms=3.5, label=label)
        ax.fill_between(x[rows], low, high, color=colour, alpha=0.2, linewidth=0)
    if is_yearly:
        ax.set_xlabel("Year of the run")
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    else:
        style.time_axis(ax)
        ax.margins(x=0.03 * bool(marker))
    if found.is_total or found.variable in ("abundance", "biomass"):
        ax.set_ylim(bottom=0)
    ax.set_ylabel(style.literal(output_label(found, output)))
    style.plain_numbers(ax.yaxis)
    style.grid(ax)
    what = style.with_units(found.long_name, "")
    style.heading(ax, f"{title}\n{what}: median and central {100 * band:g}% of runs")
    return ax


def comparison(
    ensemble: Result | Study,
    output: str = "biomass",
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float = 0.95,
    difference: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The means and intervals of `experiments.compare`, or its paired differences.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    output
        The variable to measure, such as "abundance" or "deaths:stranding".
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.
    difference
        Whether to draw the differences from the baseline.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    with source.opened(ensemble, ENSEMBLE) as tree:
        table = compare(
            tree,
            output,
            age=age,
            species=species,
            reach=reach,
            warm_up=warm_up,
            baseline=baseline,
            confidence=confidence,
        )
        fish = (table.attrs[name] for name in ("age", "species", "reach"))  # or the goal's
        title = source.subject(tree, *fish) + by_parameters(tree)
    if len(table) > MOST_ROWS:
        cause = f"{len(table):,} scenarios and parameter sets are too many for one plot."
        raise InputError(cause, "Use the table of experiments.compare.")
    columns = ["mean", "low", "high", "replicates"]
    if difference:
        columns = ["difference", "difference_low", "difference_high", "pairs"]
    mean, low, high, counts = table[columns].to_numpy(float).T
    ax, rows = style.axes(ax, height=1.7 + 0.36 * len(table)), np.arange(len(table))
    ax.errorbar(mean, rows, xerr=(mean - low, high - mean), fmt="o", color=style.BLUE, capsize=3)
    if difference:
        ax.axvline(0, color=style.INK, linewidth=0.8)
    names = [f"{name} (n = {n:.0f})" for name, n in zip(row_names(table), counts, strict=True)]
    style.name_rows(ax, names)
    parts = output.replace("_", " ").split(":")[1:]
    label = style.with_units(": ".join([table.attrs["long_name"], *parts]), table.attrs["units"])
    ax.set_xlabel(style.literal(label), wrap=True)
    what = "Difference from baseline" if difference else "Mean"
    style.heading(ax, f"{title}\n{what} and {100 * confidence:g}% interval")
    return ax


def sensitivity(table: pd.DataFrame, *, most: int = 20, ax: Axes | None = None) -> Axes:
    """The most influential parameters, as bars.

    Parameters
    ----------
    table
        What `experiments.sensitivity` returned.
    most
        How many parameters to show.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    rank = next((name for name in _INDICES if name in getattr(table, "columns", ())), None)
    if rank is None:
        remedy = "Give the table that experiments.sensitivity returned."
        raise InputError("This is not a table of sensitivities.", remedy)
    if most < 1:
        raise InputError(f"most is {most}.", "Give 1 or more.")
    label, margins, bars = _INDICES[rank]
    shown = table.set_index("parameter") if "parameter" in table.columns else table
    shown = shown.sort_values(rank, key=np.abs, ascending=False).head(most)
    ax, height = style.axes(ax, height=1.6 + 0.36 * len(shown)), 0.76 / len(bars)
    for position, (column, margin, name) in enumerate(bars):
        rows = np.arange(len(shown)) + height * (position - (len(bars) - 1) / 2)
        colour, whiskers = (style.SKY, style.ORANGE)[position], {"linewidth": 1, "capsize": 2}
        values, errors = shown[column], shown[margin]
        ax.barh(rows, values, height, xerr=errors, color=colour, label=name, error_kw=whiskers)
    ax.axvline(0, color=style.INK, linewidth=0.8)
    style.name_rows(
        ax, [f"{name}{' (undefined)' * bool(np.isnan(v))}" for name, v in shown[rank].items()]
    )
    units = "" if rank == "total" else table.attrs.get("units", "")
    ax.set_xlabel(style.with_units(label, units))
    title = f"Sensitivity of {table.attrs.get('long_name', 'the output')}, with {margins}"
    style.heading(ax, title + f": {len(shown)} of {len(table)} parameters" * (len(table) > most))
    return ax

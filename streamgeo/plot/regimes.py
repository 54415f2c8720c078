"""The flows of each scenario."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from streamgeo.datasets.ensemble import COMPLETE, HYDROGRAPHS
from streamgeo.datasets.run_years import year_starts, years_of
from streamgeo.errors import InputError
from streamgeo.experiments.decisions.goal import goal_of
from streamgeo.experiments.studies.result import Study, details_of
from streamgeo.plot import inputs, source, style
from streamgeo.plot.compared import by_condition, looks_of, rule_name
from streamgeo.plot.source import ENSEMBLE, Result
from streamgeo.project.names import one_of

_WHOLE_YEAR = 360  # days, as a run may lack its last few


def hydrographs(
    ensemble: Result | Study,
    view: Literal["driest", "median", "duration"] = "driest",
    *,
    reach: str | None = None,
    only: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The daily mean flow of each scenario, before any shuffling of years.

    Parameters
    ----------
    ensemble
        An ensemble or its path, or what `streamgeo.study` returned, whose rule is drawn too.
    view
        "driest" is the year in which the first scenario has least water, "median" the median of
        the years on each day, and "duration" the share of days on which a flow is exceeded.
    reach
        By default the goal's, or else that in which the scenarios differ most.
    only
        The names of the scenarios to show. By default they are the first eight, under the first
        condition.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    view = one_of("view", view, ("driest", "median", "duration"))  # type: ignore[assignment]
    with source.opened(ensemble, ENSEMBLE) as tree:
        flows = regime_flows(tree, ensemble if isinstance(ensemble, Study) else None)
        colours = {name: look[0] for name, look in looks_of(tree).items()}
        usual = by_condition(tree)[0][: len(style.PALETTE)]
        reach = one_of("reach", reach or telling_reaches(tree, flows)[0], flows)
    table = flows[reach]
    names = [only] if isinstance(only, str) else only or [*usual, *table.columns[len(colours) :]]
    table = table[[one_of("scenario", name, table.columns) for name in names]]
    own = [colours.get(name, style.RULE) for name in table]
    if len(set(own)) < len(own):
        own = list(np.resize(style.PALETTE, len(own)))
    ax, what = style.axes(ax), {"median": "the median of the years", "duration": "all days"}
    if view == "driest":
        table, what[view] = _driest(table)
    for position, (name, colour) in enumerate(zip(table, own, strict=True)):
        label, values = style.literal(name), table[name]
        if view == "median":
            inputs.draw_year(ax, values.dropna(), colour, label)
        elif view == "duration":
            falling = np.sort(values.dropna())[::-1]
            share = 100 * np.arange(1, len(falling) + 1) / (len(falling) + 1)
            ax.plot(share, falling, color=colour, label=label)
        else:
            ax.plot(values.dropna(), color=colour, label=label)
        # The first is broad and pale, so that it shows where another lies on it.
        look: dict[str, Any] = {"lw": 1.2} if position else {"lw": 3.2, "alpha": 0.5}
        ax.lines[-1].set(**look)
    if view == "duration":
        ax.set(xlim=(0, 100), xlabel="Days with at least this flow (%)")
    elif view == "driest":
        style.time_axis(ax)
    inputs.flow_scale(ax, "y", table.stack().dropna().to_numpy())
    if ax.get_yscale() != "log":
        ax.set_ylim(bottom=0)
    ax.set_ylabel("Daily mean flow (m³/s)" + ", log scale" * (ax.get_yscale() != "linear"))
    style.grid(ax)
    style.heading(ax, f"Flow in {reach}: {what[view]}")
    return ax


def regime_flows(tree: xr.DataTree, study: Study | None = None) -> dict[str, pd.DataFrame]:
    """By reach, the flows of the days that the runs met: a column for each scenario, in m3/s."""
    flows = _stored_flows(tree) if HYDROGRAPHS in tree.children else _written_flows(tree)
    if found := study and details_of(study).found:
        for reach, table in _stored_flows(found.fresh).items():
            flows[reach][rule_name(found, tree)] = table.iloc[:, -1]
    return flows


def telling_reaches(tree: xr.DataTree, flows: dict[str, pd.DataFrame]) -> list[str]:
    """The goal's reach, and then the others by how much their flows differ between scenarios."""

    def difference(reach: str) -> tuple[bool, float]:
        table = flows[reach]
        spread = (table.max(axis=1) - table.min(axis=1)).mean() / (table.mean().mean() or 1)
        return reach.lower() == str(goal_of(tree).reach).lower(), spread

    return sorted(flows, key=difference, reverse=True)


def _stored_flows(tree: xr.DataTree) -> dict[str, pd.DataFrame]:
    group = tree.children[HYDROGRAPHS].to_dataset(inherit=False)
    settings = source.parameters_of(tree)
    days = pd.DatetimeIndex(group["day"].to_numpy())
    first, last = pd.Timestamp(settings["start-date"]), pd.Timestamp(settings["end-date"])
    is_met = (days >= first) & (days <= last)
    if settings["shuffle-years"] and settings["shuffle-with-replacement"]:
        is_met[:] = True
    values = group["flow"].transpose("reach", "day", "regime").to_numpy()
    return {
        reach: pd.DataFrame(own, days, source.names_of(group, "regime"))[is_met]
        for reach, own in zip(source.names_of(group, "reach"), values, strict=True)
    }


def _written_flows(tree: xr.DataTree) -> dict[str, pd.DataFrame]:
    """An ensemble of version 0.1.0 has only the flows that its members wrote."""
    population = source.group_of(tree, "population")
    members = pd.DataFrame({n: source.names_of(population, n) for n in ("scenario", "status")})
    firsts = members[members["status"] == COMPLETE].drop_duplicates("scenario")
    if firsts.empty:
        raise InputError("No member of this ensemble is complete.", "Resume it first.")
    values = population["flow"].isel(member=firsts.index).transpose("reach", "time", "member")
    days, names = population.indexes["time"].normalize(), list(firsts["scenario"])
    return {
        reach: pd.DataFrame(own, days, names)
        .groupby(level=0)
        .mean()
        .reindex(columns=members["scenario"].unique())
        for reach, own in zip(source.names_of(population, "reach"), values.to_numpy(), strict=True)
    }


def _driest(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    starts = year_starts(*table.index[[0, -1]])
    years = years_of(table.index.to_numpy(), starts)
    spans = table.index.to_series().groupby(years).agg(np.ptp)
    means = table.iloc[:, 0].groupby(years).mean()[spans >= pd.Timedelta(days=_WHOLE_YEAR)]
    if means.count() < 2:
        return table, "day by day"
    return table[years == means.idxmin()], f"the driest of {means.count()} years"

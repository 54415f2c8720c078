"""What a decision rests on: the ranking of regimes, and fish against water."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from streamgeo.experiments.decisions.goal import goal_of
from streamgeo.experiments.members.outputs import Age
from streamgeo.experiments.studies.result import Study, details_of
from streamgeo.plot import style
from streamgeo.plot.compared import Compared, by_parameters, compared
from streamgeo.plot.source import Result

MOST_RANKED = 16
_MOST_NAMED = 12
_SAME_WATER = 0.005
_GOAL: dict[str, Any] = {"color": style.INK, "linewidth": 1, "linestyle": (0, (4, 3))}


def ranking(
    ensemble: Result | Study,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
    keep: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The scenarios as a percentage of the baseline, best first, and how often each keeps the goal.

    Parameters
    ----------
    ensemble
        An ensemble or its path, or what `streamgeo.study` returned, whose rule is ranked too.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.
    keep
        The share of the baseline that a future must have to count as kept; by default 0.9.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    fish = {"variable": output, "age": age, "species": species, "reach": reach, "warm_up": warm_up}
    with compared(ensemble, **fish, baseline=baseline, confidence=confidence, keep=keep) as found:
        return draw_ranking(found, ax=ax)


def draw_ranking(found: Compared, *, ax: Axes | None = None) -> Axes:
    rows, goal = found.rows.head(MOST_RANKED), found.goal
    ax, level = style.axes(ax, height=2.1 + 0.4 * len(rows)), f"{100 * goal.confidence:g}%"
    ax.use_sticky_edges = False
    columns = ["mean", "low", "high", "futures_low", "futures_high"]
    if found.has_percent:
        columns = ["percent", "percent_low", "percent_high"]
        columns += ["futures_percent_low", "futures_percent_high"]
    for y, (_, row) in enumerate(rows.iterrows()):
        middle, low, high, least, most = row[columns].to_numpy(float)
        ax.barh(y, most - least, 0.5, least, color=row["colour"], alpha=0.2, linewidth=0)
        ax.hlines(y, low, high, row["colour"], linewidth=2.2)
        ax.plot(middle, y, label=style.literal(row["name"]), **_mark(row))
    for last in np.flatnonzero(np.diff(rows["contest"])):
        ax.axhline(last + 0.5, color=style.GREY, linewidth=0.7)
    style.name_rows(ax, list(rows["name"]), letters=18)
    handles = [
        Line2D([], [], color=style.QUIET, marker="o", lw=2.2, label=f"Mean, {level} interval"),
        Line2D([], [], color=style.QUIET, alpha=0.2, lw=8, label="Single futures"),
    ]
    if not found.has_percent:
        ax.set_xlabel(style.literal(style.quantity(found.table.attrs)), wrap=True)
    else:
        ax.set_xlabel(style.literal(f"Percent of {found.baseline}"), wrap=True)
        if found.is_more_better:
            handles.append(ax.axvline(100 * goal.keep, label=_goal_name(found), **_GOAL))
            _write_chances(ax, rows)
        _leave_out_far_futures(ax, rows)
    order = "best first" if found.is_more_better else "highest first"
    order += f" ({len(rows)} of {len(found.rows):,})" * (len(rows) < len(found.rows))
    style.heading(ax, f"{found.title}{by_parameters(found.tree)}: {order}", handles)
    return ax


def _goal_name(found: Compared) -> str:
    return f"Goal: {100 * found.goal.keep:.4g}%"


def _mark(row: pd.Series) -> dict[str, Any]:
    size = 14 if row["marker"] == "*" else 7.5
    look = {"marker": row["marker"], "color": row["colour"], "ms": size, "mec": "white"}
    return look | {"mew": 0.6, "ls": "", "zorder": 5}


def _write_chances(ax: Axes, rows: pd.DataFrame) -> None:
    place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "xytext": (24, 0)}
    place |= {"xycoords": ax.get_yaxis_transform(), "annotation_clip": False}
    ax.annotate("Goal\nkept in", (1, -0.5), va="bottom", size=8.5, color=style.QUIET, **place)
    for y, (_, row) in enumerate(rows.iterrows()):
        if not (row["is_baseline"] or np.isnan(row["chance_kept"])):
            ax.annotate(f"{row['chance_kept']:.0%}", (1, y), va="center", weight="bold", **place)


def _leave_out_far_futures(ax: Axes, rows: pd.DataFrame) -> None:
    """One future whose baseline nearly died out would squeeze all the rest into a corner."""
    low, high = ax.get_xlim()
    ax.set_xlim(max(low, -2), min(high, 2 * max(rows["percent"].max(), 100)))


def frontier(
    ensemble: Result | Study,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
    keep: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fish against water: each scenario, and the curve that a study's search fitted.

    The water is that which is taken. Where scenarios change the flow in other ways than by a rule,
    as with `scale`, and nothing was searched, it is the water in the river.

    Parameters
    ----------
    ensemble
        An ensemble or its path, or what `streamgeo.study` returned.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass". The search's curve is shown only with the goal's.
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.
    keep
        The share of the baseline that a future must have to count as kept; by default 0.9.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    fish = {"variable": output, "age": age, "species": species, "reach": reach, "warm_up": warm_up}
    with compared(ensemble, **fish, baseline=baseline, confidence=confidence, keep=keep) as found:
        return draw_frontier(found, ax=ax)


def water_axis(found: Compared) -> tuple[str, pd.DataFrame]:
    """The column of water to draw against, and the rows that have a place along it."""
    rows = found.rows
    own = rows[rows["is_baseline"]].set_index("contest")
    base = {name: rows["contest"].map(own[name]) for name in ("water", "diverted")}
    # Such a scenario takes nothing, and at 0 it would seem to harm the fish for no water at all.
    is_scaled = (rows["diverted"] == base["diverted"]) & (
        (rows["water"] - base["water"]).abs() > _SAME_WATER * base["water"]
    )
    if found.found:
        return "diverted", rows[~is_scaled]
    return "water" if is_scaled.any() or not rows["diverted"].any() else "diverted", rows


def has_frontier(found: Compared) -> bool:
    """Whether the scenarios differ in their water."""
    column, rows = water_axis(found)
    ends = rows.groupby("contest")[column].agg(["min", "max"])
    differs = ends["max"] - ends["min"] > _SAME_WATER * ends["max"]
    return found.has_percent and bool(found.found or differs.any())


def draw_frontier(found: Compared, *, ax: Axes | None = None) -> Axes:
    ax, (column, rows) = style.axes(ax), water_axis(found)
    if not found.has_percent:
        style.say_nothing_to_show(ax, "Nothing can be given as a share of the baseline")
        style.heading(ax, f"{found.title} against water", [])
        return ax
    named = rows if len(rows) <= _MOST_NAMED else rows.drop_duplicates("scenario")[:_MOST_NAMED]
    ax.vlines(rows[column], rows["percent_low"], rows["percent_high"], rows["colour"], lw=1.3)
    for _, own in rows.groupby("name" if named is rows else "scenario", sort=False):
        first = own.iloc[0]
        label = first["name" if named is rows else "scenario"] if first.name in named.index else ""
        ax.plot(own[column], own["percent"], label=style.literal(label), **_mark(first))
    if found.study and found.found and found.goal == goal_of(found.tree):
        _draw_fitted(ax, found.study)
    if found.is_more_better:
        ax.axhline(100 * found.goal.keep, label=_goal_name(found), **_GOAL)
    where = "taken" if column == "diverted" else "in the river"
    ax.set_xlabel(f"Water {where} (million m³ a year)")
    ax.set_ylabel(style.row_label(f"Percent of {found.baseline}", 30))
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * max(rows["percent"].max(), 100)))
    for axis in (ax.xaxis, ax.yaxis):
        style.plain_numbers(axis)
    style.grid(ax)
    style.heading(ax, f"{found.title} against water")
    return ax


def _draw_fitted(ax: Axes, study: Study) -> None:
    fitted = study.frontier[study.frontier["source"] == "fitted"]
    x, chance = fitted["diverted"], details_of(study).chance
    look: dict[str, Any] = {"color": style.RULE, "zorder": 2}
    ax.fill_between(x, fitted["percent_low"], fitted["percent_high"], alpha=0.12, lw=0, **look)
    ax.plot(x, fitted["percent"], ":", linewidth=1.3, label="Rules searched", **look)
    if (keeps := fitted["chance_kept"] >= chance).any():
        label = "Those that keep the goal"
        ax.plot(x, fitted["percent"].where(keeps), ".-", ms=3, linewidth=2.2, label=label, **look)

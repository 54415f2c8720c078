"""Why scenarios differ, and where the doubt about them comes from."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from streamgeo.errors import InputError
from streamgeo.experiments.decisions.life_tables import explaining
from streamgeo.experiments.decisions.uncertainty import SOURCES, split_uncertainty
from streamgeo.experiments.members.outputs import Age
from streamgeo.experiments.studies.result import Study
from streamgeo.plot import shares, style
from streamgeo.plot.compared import Compared, compared, row_names
from streamgeo.plot.source import Result
from streamgeo.project.names import one_of

MOST_PARTS = 6
_SOURCE_COLOURS = dict(zip(SOURCES, ("#37474F", "#8499A3", "#DDD8CE"), strict=True))


def why(
    ensemble: Result | Study,
    scenario: str | None = None,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The stages and seasons that make most of a scenario's difference from the baseline.

    Parameters
    ----------
    ensemble
        An ensemble or its path, or what `streamgeo.study` returned.
    scenario
        Its name, as `ranking` shows it. By default it is the last in the ranking.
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
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    fish = {"variable": output, "age": age, "species": species, "reach": reach, "warm_up": warm_up}
    with compared(ensemble, **fish, baseline=baseline) as found:
        rows = found.rows[~found.rows["is_baseline"]].set_index("name", drop=False)
        if rows.empty:
            raise InputError("This ensemble has only a baseline.", "Give it further scenarios.")
        row = rows.loc[one_of("scenario", scenario or rows.index[-1], rows.index)]
        own, position = runs_of(found, row)
        explained = explaining.why_of(own.tree, own.goal, None, may_substitute=output is None)
        parts = of_row(explained.contributions, own, position)
        return draw_why(parts, row, explained.variable, found.baseline, ax=ax)


def runs_of(found: Compared, row: pd.Series) -> tuple[Compared, int]:
    """The comparison that a ranked row comes from, and its position in that one's table."""
    if row["position"] < 0 and found.fresh:
        return found.fresh, len(found.fresh.table) - 1
    return found, row["position"]


def of_row(flat: pd.DataFrame, found: Compared, position: int) -> pd.DataFrame:
    """The part of a table of `Why` about one row of the comparison."""
    key = found.table.index.to_frame().iloc[position]
    return flat[(flat[list(key.index)] == key).all(axis=1)]


def draw_why(
    parts: pd.DataFrame, row: pd.Series, variable: str, baseline: str, *, ax: Axes | None = None
) -> Axes:
    """The part that the sentence names comes first, and is darker."""
    parts = parts.sort_values("is_named", ascending=False, kind="stable")
    shown, rest = parts[:MOST_PARTS], parts[MOST_PARTS:]
    names = [
        style.with_units(label.replace(season, season.replace("-", "–")), "")  # to keep it whole
        for label, season in zip(shown["label"], shown["season"], strict=True)
    ]
    points = list(shown["points"])
    if len(rest):
        names, points = [*names, f"{len(rest)} smaller parts"], [*points, rest["points"].sum()]
    ax = style.axes(ax, height=1.8 + 0.4 * len(names))
    title = f"Why “{row['name']}” differs from {baseline}"
    if parts.empty:
        style.say_nothing_to_show(ax, "No difference to explain")
        style.heading(ax, title, [])
        return ax
    bars = ax.barh(range(len(names)), points, 0.62, color=row["colour"], alpha=0.35, label="Points")
    bars[0].set_alpha(0.9 if shown["is_named"].any() else 0.35)
    ax.hlines(range(len(shown)), shown["points_low"], shown["points_high"], style.INK, lw=1)
    ax.axvline(0, color=style.INK, linewidth=0.8)
    style.name_rows(ax, names, letters=22)
    ax.set_xlabel(style.literal(f"Change in {variable} (%)"), wrap=True)
    style.heading(ax, f"{title}: {parts['points'].sum():+.0f}% in all".replace("-0%", "0%"), [])
    return ax


def uncertainty(
    ensemble: Result | Study,
    output: str | None = None,
    *,
    of: Literal["futures", "mean"] = "futures",
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The shares of the doubt that come from the parameters, from the years and from chance.

    Parameters
    ----------
    ensemble
        An ensemble or its path, or what `streamgeo.study` returned.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    of
        Whether it is the spread of single "futures", or the doubt about the long-run "mean".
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
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    fish = {"variable": output, "age": age, "species": species, "reach": reach, "warm_up": warm_up}
    one_of("doubt", of, ("futures", "mean"))
    with compared(ensemble, **fish, baseline=baseline) as found:
        return draw_uncertainty(found, sources_of(found), of, ax=ax)


def sources_of(found: Compared) -> pd.DataFrame:
    """The table of `experiments.uncertainty`."""
    warm_up = found.table.attrs["warm_up"]
    return split_uncertainty(found.tree, found.members, warm_up, found.goal.confidence)


def draw_uncertainty(
    found: Compared, sources: pd.DataFrame, of: str, *, ax: Axes | None = None
) -> Axes:
    order = found.rows["position"][lambda position: position >= 0][: shares.MOST_BARS]
    names, sources = np.array(row_names(sources))[order], sources.iloc[order]
    columns = [f"mean_{name}" if of == "mean" else name for name in SOURCES]
    table = pd.DataFrame(sources[columns].to_numpy(), names, list(SOURCES)).fillna(0)
    notes = [
        _margin_words(row) if total else "not known"
        for (_, row), total in zip(sources.iterrows(), table.sum(axis=1), strict=True)
    ]
    ax = shares.share_bars(ax, table, notes, _SOURCE_COLOURS)
    ax.set_xlabel("Share of the variance (%)")
    what = "doubt about the mean" if of == "mean" else "spread of futures"
    style.heading(ax, f"{found.title}\nSources of the {what}")
    return ax


def _margin_words(row: pd.Series) -> str:
    return "rough" if row["note"] else f"±{100 * row['margin']:.0f}" * (row["margin"] > 0)

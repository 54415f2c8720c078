"""Stacked bars of what fish did, what killed them, and what became of their eggs."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes

from streamgeo.datasets.run_years import year_starts, years_of
from streamgeo.errors import InputError
from streamgeo.experiments.members.outputs import Age
from streamgeo.findings.finding import flag
from streamgeo.plot import source, style
from streamgeo.plot.histories import periods_of_rows
from streamgeo.plot.source import ENSEMBLE, RUN, Result
from streamgeo.project.names import one_of

DAILY_ROUND = ("dawn", "day", "dusk", "night")
MOST_BARS = 24
_LEAST_LABELLED_SHARE = 8
ALL_PHASES = 'Run with file-output-units = "steps" to record every light phase.'


def activity(
    result: Result,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The share of fish that feed or hide in each light phase, over all outputs of the run.

    By default a run records only its nights: set file-output-units to "steps" for all phases.

    Parameters
    ----------
    result
        What `streamgeo.run` returned, or its path.
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    with source.opened(result, RUN) as tree:
        data = source.chosen(source.group_of(tree, "population"), "abundance", age, species, reach)
        fish = (data["activity_fraction"] * data["abundance"]).fillna(0)
        counts = source.summed(data.get("abundance_by_activity", fish), "time", "activity")
        settings = source.parameters_of(tree)
        names = ("file-output-units", "file-output-frequency", "output-light-phase")
        if [settings[name] for name in names] == ["steps", 1, "any"]:
            # Every step is there, so the short ones of a changing flow can count for less.
            times = data["time"].to_numpy()
            counts = counts * (np.diff(times, prepend=times[0]) / np.timedelta64(1, "h"))[:, None]
        rows, title = rows_by_phase(data), source.subject(tree, age, species, reach)
        table = pd.DataFrame(
            [counts[own].sum(axis=0) for own in rows.values()],
            index=list(map(style.words, rows)),
            columns=source.names_of(data, "activity"),
        )
    if missing := [phase for phase, own in rows.items() if not len(own)]:
        flag("plot-differs", f"This run has no output at {', '.join(missing)}. {ALL_PHASES}")
    notes = [f"{len(own):,} steps" if len(own) else "not recorded" for own in rows.values()]
    ax = share_bars(ax, table, notes, style.ACTIVITY_COLOURS)
    ax.set_xlabel("Share of fish (%)")
    style.heading(ax, f"{title}\nActivity in each light phase")
    return ax


def rows_by_phase(population: xr.Dataset) -> dict[str, np.ndarray]:
    phases = np.array(source.names_of(population, "light_phase"))
    # The last step is always written, and alone it would pass for the whole run's dusks.
    if len(phases) > len(DAILY_ROUND) + 1 and phases[-1] not in phases[:-1]:
        phases = phases[:-1]
    return {phase: np.flatnonzero(phases == phase) for phase in DAILY_ROUND}


def deaths(
    result: Result,
    *,
    by: Literal["age", "year"] | None = None,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Causes of death: their shares at each age (the default), or numbers in each year of the run.

    Of an ensemble it gives their shares in each scenario, with the mean deaths per member.

    Parameters
    ----------
    result
        The result of a run or an ensemble, or its path.
    by
        "age" or "year".
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    with source.opened(result, RUN, ENSEMBLE) as tree:
        whole = source.group_of(tree, "population")
        data = source.chosen(whole, "deaths", age, species, reach)
        causes, title = source.names_of(data, "cause"), source.subject(tree, age, species, reach)
        if source.is_ensemble(tree):
            if by is not None:
                raise InputError("An ensemble's deaths are shown by scenario.", "Leave out `by`.")
            counts = source.summed_by_member(data["deaths"], "cause")
            return _by_variant(ax, tree, pd.DataFrame(counts, columns=causes), "deaths", title)
        if one_of("grouping", by or "age", ("age", "year")) == "year":
            times, starts = data.indexes["time"], _year_starts(data)
            rows = pd.DataFrame(source.summed(data["deaths"], "time", "cause"), columns=causes)
            ax = _year_bars(ax, rows, periods_of_rows(times, starts), data, "Deaths")
        else:
            names = np.array(style.age_names(whole.sizes["age_class"]))[data["age_class"]]
            table = pd.DataFrame(source.summed(data["deaths"], "age_class", "cause"), names, causes)
            notes = [f"{total:,} died" for total in table.sum(axis=1)]
            ax = share_bars(ax, table, notes, style.FATE_COLOURS)
            ax.set_xlabel("Share of deaths (%)")
    what = "Deaths in each year" if by == "year" else "Causes of death at each age"
    style.heading(ax, f"{title}\n{what}")
    return ax


def redd_fates(
    result: Result, *, species: str | None = None, reach: str | None = None, ax: Axes | None = None
) -> Axes:
    """What became of the eggs laid in each year of a run, or in each scenario of an ensemble.

    Parameters
    ----------
    result
        The result of a run or an ensemble, or its path.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    with source.opened(result, RUN, ENSEMBLE) as tree:
        redds, title = source.group_of(tree, "redds"), source.subject(tree, None, species, reach)
        if source.is_ensemble(tree):
            redds = source.chosen(redds, "eggs_laid", None, species, reach)
            return _by_variant(ax, tree, _egg_fates(redds, "member"), "eggs", title)
        data = source.chosen(source.group_of(tree, "population"), "abundance", None, species, reach)
        is_own = np.ones(redds.sizes["redd"], bool)
        for name in ("species", "reach"):
            is_own &= np.isin(source.names_of(redds, name), source.names_of(data, name))
        years = years_of(redds["created"].to_numpy()[is_own], _year_starts(data))
        ax = _year_bars(ax, _egg_fates(redds, "redd")[is_own], years, data, "Eggs laid")
    count = int(is_own.sum())
    style.heading(ax, f"{title}\nWhat became of the eggs: {count:,} redd{'s' * (count != 1)}")
    return ax


def _egg_fates(redds: xr.Dataset, along: str) -> pd.DataFrame:
    lost = source.summed(redds["eggs_lost"], "egg_cause", along)
    return pd.DataFrame(
        {
            "emerged": source.summed(redds["eggs_emerged"], along),
            **dict(zip(source.names_of(redds, "egg_cause"), lost, strict=True)),
            "still_in_the_gravel": source.summed(redds["eggs_remaining"], along),
        }
    )


def _year_starts(population: xr.Dataset) -> pd.DatetimeIndex:
    return year_starts(*population.indexes["time"][[0, -1]])


def _by_variant(
    ax: Axes | None, tree: xr.DataTree, members: pd.DataFrame, what: str, title: str
) -> Axes:
    found, note = source.variants(tree, None, MOST_BARS)
    table = pd.DataFrame({label: members.iloc[own].mean() for label, own in found.items()}).T
    notes = [
        f"{total:,.0f}" if len(own) else "no runs"
        for total, own in zip(table.sum(axis=1), found.values(), strict=True)
    ]
    ax = share_bars(ax, table.fillna(0), notes, style.FATE_COLOURS)
    ax.set_xlabel(f"Share of {what} (%), and {what} per run")
    topic = "Causes of death" if what == "deaths" else "What became of the eggs"
    style.heading(ax, f"{title}{note}\n{topic}")
    return ax


def share_bars(
    ax: Axes | None, table: pd.DataFrame, notes: list[str], colours: dict[str, str]
) -> Axes:
    """A bar to 100% for each row, with a note at its end."""
    ax = style.axes(ax, height=1.6 + 0.42 * len(table))
    shares = 100 * table.div(table.sum(axis=1), axis=0).fillna(0)
    rows, left = np.arange(len(table)), np.zeros(len(table))
    for name in shares.columns[shares.any()]:
        look: dict[str, Any] = {
            "color": colours.get(name, style.GREY),
            "edgecolor": "white",
            "linewidth": 0.6,
        }
        label = style.ACTIVITY_NAMES.get(name) or style.fate_name(name)
        ax.barh(rows, shares[name], 0.72, left, label=label, **look)
        ink = style.ink_on(look["color"])
        for row, share in enumerate(shares[name]):
            if share >= _LEAST_LABELLED_SHARE:
                middle = left[row] + share / 2
                ax.text(middle, row, f"{share:.0f}", ha="center", va="center", color=ink, size=8)
        left = left + shares[name].to_numpy()
    for row, note in enumerate(notes):
        ax.annotate(note, (100, row), (4, 0), textcoords="offset points", va="center", fontsize=8.5)
    ax.set_yticks(rows, [style.row_label(name) for name in table.index])
    ax.set(xlim=(0, 100), ylim=(len(table) - 0.5, -0.5))
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax


def _year_bars(
    ax: Axes | None, rows: pd.DataFrame, years: np.ndarray, population: xr.Dataset, label: str
) -> Axes:
    starts = _year_starts(population)
    table = rows.groupby(years).sum().reindex(range(len(starts)), fill_value=0)
    ax, base = style.axes(ax), np.zeros(len(starts))
    for name in table.columns[table.any()]:
        colour = style.FATE_COLOURS.get(name, style.GREY)
        bars = ax.bar(
            starts.year, table[name], 0.8, base, color=colour, label=style.fate_name(name)
        )
        for bar in bars:
            bar.sticky_edges.y[:] = [0]  # or the axis would end at the top of the tallest stack
        base = base + table[name].to_numpy()
    year = f"Year, starting on {starts[0].day} {starts[0].month_name()}"
    # A short last year would otherwise look like a poor one.
    if (days := (population.indexes["time"][-1] - starts[-1]).days + 1) < 365:
        year += f" (the last has only {days} day{'s' * (days > 1)})"
    ax.set(xlabel=year, ylabel=label)
    ax.xaxis.set_major_locator(
        ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )
    ax.xaxis.set_major_formatter("{x:.0f}")
    ax.set_xlim(starts.year[0] - 0.6, starts.year[-1] + 0.6)
    style.plain_numbers(ax.yaxis)
    style.grid(ax)
    if not base.any():
        style.say_nothing_to_show(ax, f"No {label.lower()}")
    return ax

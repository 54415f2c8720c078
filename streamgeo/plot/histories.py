"""A run through time: its population, its outmigrants and its traits."""

from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.datasets.ensemble import pooling_of
from streamgeo.errors import InputError
from streamgeo.experiments.members.outputs import Output
from streamgeo.plot import source, style
from streamgeo.plot.source import RUN, Result
from streamgeo.project.names import one_of

_RIVER = {"flow": ("Flow\n(m³/s)", style.BLUE), "temperature": ("Temp.\n(°C)", style.VERMILION)}
_HEIGHTS = (3.6, 1, 1)
# Name, pandas frequency and length in days.
_PERIODS = (("day", "D", 1), ("week", "7D", 7), ("month", "MS", 31), ("year", "YS", 366))
_MOST_PERIODS, _SHADES = 170, 2000
_TRAITS = ("maturity_length", "emergence_length", "neutral")


def population(
    result: Result,
    output: str = "abundance",
    *,
    species: str | None = None,
    reach: str | None = None,
    log: bool | None = None,
    censuses: bool = False,
    river: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The fish through time, above the flow and the temperature at the same times.

    A line follows a cohort, and darkens on 1 January, when all fish become a year older. It ends
    where the cohort joins the oldest class. The layers of a stack darken through the year.

    Parameters
    ----------
    result
        What `streamgeo.run` returned, or its path.
    output
        A variable by age, such as "biomass" or "mean_length". Counts are summed over the species
        and reaches, means are weighted by abundance, and deaths and catches accumulate.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    log
        Whether the scale is logarithmic, as it is by default for abundance. A line then breaks
        where there are no fish. On a linear scale, what adds up is stacked.
    censuses
        Whether to show the fish only at the censuses, which takes out the seasons. A line is
        then of one age.
    river
        Whether to give the lower part of the axes' space to flow and temperature.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> axes = sg.plot.population(sg.run(project, seed=1), "biomass")
    >>> axes.figure.savefig("biomass.png")
    """
    with source.opened(result, RUN) as tree:
        groups = source.as_members(tree)
        data = groups["population"]
        times, names = data["time"].to_numpy(), style.age_names(data.sizes["age_class"])
        ages = [name.removeprefix("Age ") for name in names]
        outputs = [Output.find(groups, output, age, species, reach) for age in ages]
        lines = np.vstack([one.at(groups, np.arange(len(times))) for one in outputs])
        found, title = outputs[0], source.subject(tree, None, species, reach)
        rows = source.rows_of(data, censuses)
        follows_cohorts = not (censuses or found.is_total)
        ax = style.axes(ax, height=5.4 if river else 4.2)
        times, lines = times[rows], (lines.cumsum(axis=1) if found.is_total else lines)[:, rows]
        log = (found.variable == "abundance" if log is None else log) and bool((lines > 0).any())
        if pooling_of(data[found.variable]) == "sum" and not log and len(rows) > 1:
            _stack_ages(ax, times, lines, follows_cohorts)
        else:
            _draw_ages(ax, times, lines, log, follows_cohorts)
        what = style.with_units(found.long_name, "")
        title += f"\n{what} by {'cohort' if follows_cohorts else 'age'}"
        title += ", at each census" * censuses
        ax.set_ylabel(style.literal(output_label(found, output)))
        style.plain_numbers(ax.yaxis)
        style.grid(ax)
        style.time_axis(ax)
        style.heading(ax, title)
        if river:
            _draw_river(ax, source.chosen(data, "abundance", None, None, reach))
    return ax


def _stack_ages(ax: Axes, times: np.ndarray, lines: np.ndarray, cohorts: bool) -> None:
    names, colours = style.age_names(len(lines)), style.age_colours(len(lines))
    layers = ax.stackplot(times, lines[::-1], labels=names[::-1], colors=colours[::-1], linewidth=0)
    ax.set_ylim(0, None if lines.any() else 1)
    days = pd.date_range(times[0], times[-1], periods=_SHADES)
    if not cohorts or days.year.nunique() == 1:
        return
    # By New Year a layer has the colour of the next age, so that a cohort is one unbroken band.
    look: dict[str, Any] = {"extent": (*dates.date2num(times[[0, -1]]), *ax.get_ylim())}
    look |= {"aspect": "auto", "vmin": 0, "vmax": len(lines) - 1, "zorder": 1.5}
    for age, layer in enumerate(layers[:0:-1]):
        shades = ax.imshow([age + days.day_of_year / 366], style.AGES, **look)
        shades.set_clip_path(layer.get_paths()[0], ax.transData)


def _cohort_lines(times: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At New Year each age's line runs on to where its fish are then, and starts afresh."""
    firsts = np.flatnonzero(np.diff(times.astype("datetime64[Y]").astype(int)) == 1) + 1
    onward = np.full((len(lines), len(firsts)), np.nan)
    onward[:-2] = lines[1:-1, firsts]  # The oldest class mixes cohorts, so none runs on into it.
    places = np.repeat(firsts, 2)
    added = np.stack([onward, np.full_like(onward, np.nan)], axis=2).reshape(len(lines), -1)
    return np.insert(times, places, times[places]), np.insert(lines, places, added, axis=1)


def _draw_ages(ax: Axes, times: np.ndarray, lines: np.ndarray, log: bool, cohorts: bool) -> None:
    names, colours = style.age_names(len(lines)), style.age_colours(len(lines))
    lines = np.where(lines > 0, lines, np.nan) if log else lines.astype(float)
    if cohorts:
        times, lines = _cohort_lines(times, lines)
    for values, name, colour in zip(lines, names, colours, strict=True):
        gaps = np.isnan(np.r_[np.nan, values, np.nan])
        alone = gaps[:-2] & ~gaps[1:-1] & gaps[2:]
        look: dict[str, Any] = {"marker": ".", "markevery": list(alone)} if alone.any() else {}
        ax.plot(times, values, color=colour, linewidth=1.4, label=name, **look)
    # The time after the last fish has died belongs to the run too.
    ax.update_datalim([(day, 1) for day in dates.date2num(times[[0, -1]])], updatey=False)
    if log:
        # From a power of ten to at least the next, so that even a narrow range has two labels.
        low, high = np.floor(np.log10(np.nanmin(lines))), np.log10(np.nanmax(lines))
        ax.set(yscale="log", ylim=(0.85 * 10**low, 1.2 * 10 ** max(high, low + 1)))
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())


def output_label(found: Output, output: str) -> str:
    """What a line of an output shows, with any part that was chosen after a colon."""
    text = ": ".join([found.long_name, *output.replace("_", " ").split(":")[1:]])
    accumulates = found.is_total and found.group == "population"
    return style.with_units(text + ", cumulative" * accumulates, found.units)


def _draw_river(ax: Axes, data: xr.Dataset) -> None:
    times = data["time"].to_numpy()
    for strip, (name, (label, colour)) in zip(_strips_under(ax), _RIVER.items(), strict=True):
        values = source.summed(data[name], "time", "reach")
        low, high = values.min(axis=1), values.max(axis=1)
        if (low == high).all():
            strip.plot(times, low, color=colour, linewidth=0.8)
        else:
            strip.fill_between(times, low, high, facecolor=(colour, 0.4), edgecolor=colour, lw=0.6)
            note: dict[str, Any] = {
                "ha": "right",
                "va": "bottom",
                "fontsize": 8,
                "color": style.QUIET,
            }
            strip.text(1, 0.98, "Range over the reaches", transform=strip.transAxes, **note)
        style.axes(strip).set_ylabel(label)
        strip.set_ylim(bottom=0 if name == "flow" else None)
        strip.margins(x=0)
        strip.yaxis.set_major_locator(ticker.MaxNLocator(3, steps=[1, 2, 5, 10]))
        style.plain_numbers(strip.yaxis)
        strip.label_outer()
    ax.tick_params(labelbottom=False)
    ax.xaxis.get_offset_text().set_visible(False)


def _strips_under(ax: Axes) -> list[Axes]:
    """Shrink the axes, and give two more in the room that this frees."""
    figure, place = ax.figure, ax.get_subplotspec()
    if place is None:
        box = ax.get_position()
        place = figure.add_gridspec(left=box.x0, right=box.x1, bottom=box.y0, top=box.y1)[0]
    rows = place.subgridspec(3, 1, height_ratios=_HEIGHTS)
    ax.set_subplotspec(rows[0])
    strips = [figure.add_subplot(rows[row], sharex=ax) for row in (1, 2)]
    figure.sca(ax)
    return strips


def outmigration(
    result: Result,
    *,
    by: Literal["length", "stage", "natal_reach"] = "length",
    species: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fish that left the river, stacked by day, week, month or year as the run's length allows.

    Parameters
    ----------
    result
        What `streamgeo.run` returned, or its path.
    by
        "length", "stage" or "natal_reach".
    species
        Its name in the project; by default all.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    name, dimension = {
        "length": ("outmigrants", "length_class"),
        "stage": ("outmigrants_by_stage", "stage"),
        "natal_reach": ("outmigrants_by_natal_reach", "reach"),
    }[one_of("grouping", by, ("length", "stage", "natal_reach"))]
    with source.opened(result, RUN) as tree:
        data = source.group_of(tree, "population")
        if name not in data:
            raise InputError("No species of this run migrates.", "See trout-is-anadromous.")
        counts = source.summed(
            source.chosen(data, name, None, species, None)[name], "time", dimension
        )
        title, times = source.subject(tree, None, species, None), data.indexes["time"]
        classes = data[dimension].to_numpy().tolist()
    if by == "length":
        names = [f"{low:g}–{high:g} cm" for low, high in pairwise(classes)]
        names, colours = [*names, f"≥ {classes[-1]:g} cm"], style.length_colours(len(classes))
    else:
        names = list(map(style.words if by == "stage" else style.literal, classes))
        colours = list(np.resize(style.PALETTE, len(classes)))
    period, edges = _periods(times)
    ax, base = style.axes(ax), np.zeros(len(edges) - 1)
    ax.set_ylabel(f"Outmigrants per {period}")
    for column, label, colour in zip(counts.T, names, colours, strict=True):
        if column.any():
            top = base + np.bincount(periods_of_rows(times, edges), column, len(base))
            label = f"{label} ({column.sum():,})"
            ax.stairs(top, edges.to_numpy(), baseline=base, fill=True, color=colour, label=label)
            base = top
    if counts.any():
        style.time_axis(ax)
        style.plain_numbers(ax.yaxis)
        style.grid(ax)
    else:
        style.say_nothing_to_show(ax, "No fish migrated out")
    style.heading(ax, f"{title}\nOutmigrants by {by.replace('_', ' ')}")
    return ax


def periods_of_rows(times: pd.DatetimeIndex, edges: pd.DatetimeIndex) -> np.ndarray:
    """A row counts what happened since the one before, so it goes by the middle of that time."""
    before = times[:1].append(times[:-1])
    return edges.searchsorted(before + (times - before) / 2, side="right") - 1


def _periods(times: pd.DatetimeIndex) -> tuple[str, pd.DatetimeIndex]:
    """The shortest period that gives few enough bars, and is not shorter than the outputs' gaps."""
    days = (times - times[0]).total_seconds().to_numpy() / SECONDS_PER_DAY
    # The first gap runs from midnight to the second dawn.
    least = max(np.diff(days).max(initial=0) - 0.5, days[-1] / _MOST_PERIODS)
    name, frequency, length = next((one for one in _PERIODS if one[2] >= least), _PERIODS[-1])
    first = times[0].normalize()
    if length > 7:
        first = first.replace(day=1, month=1 if name == "year" else first.month)
    return name, pd.date_range(first, times[-1] + pd.Timedelta(days=length), freq=frequency)


def traits(
    result: Result,
    trait: Literal["maturity_length", "emergence_length", "neutral"] = "maturity_length",
    *,
    species: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A trait's mean genotype with its spread, that of the breeders, and its mean phenotype.

    Parameters
    ----------
    result
        What `streamgeo.run` returned, or its path.
    trait
        "maturity_length", "emergence_length" or "neutral".
    species
        Its name in the project, which is needed only if there are several.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    name = one_of("trait", str(trait).replace("-", "_"), _TRAITS)
    with source.opened(result, RUN) as tree:
        data = source.group_of(tree, "population")
        if f"{name}_genotype_mean" not in data:
            raise InputError("This run has no traits.", "Run it with inheritance = true.")
        data = source.chosen(data, "abundance", None, species, None)
        species = one_of("species", None, source.names_of(data, "species"))
        data, times = data.isel(species=0), data["time"].to_numpy()
        mean, ax = data[f"{name}_genotype_mean"], style.axes(ax)
        spread = np.sqrt(data[f"{name}_genotype_variance"])
        ax.plot(times, mean, color=style.INK, linewidth=1.6, label="Mean genotype")
        band: dict[str, Any] = {
            "color": style.INK,
            "alpha": 0.12,
            "linewidth": 0,
            "label": "± 1 SD of genotypes",
        }
        ax.fill_between(times, mean - spread, mean + spread, **band)
        for variable, label, dashes in (
            (f"{name}_phenotype_mean", "Mean phenotype", ":"),
            (f"breeder_{name}_genotype_mean", "Breeders' genotype", "--"),
        ):
            ax.plot(times, data[variable], dashes, color=style.QUIET, linewidth=1, label=label)
        text = "neutral trait" if name == "neutral" else style.words(name)
        ax.set_ylabel(style.with_units(text, mean.attrs["units"]))
        style.plain_numbers(ax.yaxis)
        style.grid(ax)
        style.time_axis(ax)
        style.heading(ax, f"{source.subject(tree, None, species, None)}\nChange in {text.lower()}")
    return ax

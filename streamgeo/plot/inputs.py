"""What a run will be given: a site's hydraulics, and a project's series against them."""

from itertools import cycle
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from streamgeo.datasets.reach_tables import ReachTables, reach_tables
from streamgeo.errors import InputError
from streamgeo.plot import source, style
from streamgeo.project.model import Project
from streamgeo.project.names import one_of
from streamgeo.schedule.seasons import within
from streamgeo.simulation.preparation import as_project

HYDRAULICS = {
    "wetted_area": ("wetted area", "m2"),
    "depth": ("mean depth", "m"),
    "velocity": ("mean velocity", "m s-1"),
}
_LEAP_YEAR = pd.date_range("2000-01-01", "2000-12-31")
_SEASON_COLOURS = (style.GREEN, style.PINK, style.ORANGE, style.SKY)


def hydraulics(
    site: Project | xr.Dataset | str | PathLike[str],
    variable: Literal["wetted_area", "depth", "velocity"] = "wetted_area",
    *,
    ax: Axes | None = None,
) -> Axes:
    """How the water of each reach changes with flow. A kink points to a faulty table.

    Parameters
    ----------
    site
        A site, its path, or a project.
    variable
        The wetted area (m2), the mean depth over it (m), or the water's mean velocity (m/s).
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    if (cells := source.site_of(site)) is None:
        raise InputError("This is not a site.", "Give a site, its path, or a project.")
    name = one_of("variable", str(variable).replace("-", "_"), HYDRAULICS)
    reaches, ax = list(reach_tables(cells)), style.axes(ax)
    for reach, colour in zip(reaches, cycle(style.PALETTE)):
        values, label = reach_means(reach)[name], style.literal(reach.name)
        ax.plot(reach.flow, values, "o-", color=colour, ms=3, lw=1.2, label=label)
    flow_scale(ax, "x", cells["table_flow"].to_numpy())
    ax.set(xlabel="Flow (m³/s)", ylabel=style.with_units(*HYDRAULICS[name]), ylim=(0, None))
    style.plain_numbers(ax.yaxis)
    style.grid(ax)
    title = f"{HYDRAULICS[name][0].capitalize()} at each table flow"
    style.heading(ax, title, None if 1 < len(reaches) <= len(style.PALETTE) else [])
    return ax


def reach_means(reach: ReachTables) -> dict[str, np.ndarray]:
    """Each of `HYDRAULICS` at the reach's flows, as `build-site` prints them."""
    return dict(zip(HYDRAULICS, (reach.wet_area, reach.mean_depth, reach.mean_speed), strict=True))


def series(
    project: Project,
    variable: Literal["flow", "temperature", "turbidity", "drift"] = "flow",
    *,
    reach: str | None = None,
    by_season: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A reach's input over the dates of the run, against its tables and the spawning season.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    variable
        Flow is drawn against the flows that the site has tables for. With flow and temperature,
        a box for each spawning season spans the values that allow spawning.
    reach
        It may be left out if there is only one.
    by_season
        Whether to lay the years over each other, as their median and extremes on each day.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    project = as_project(project)
    reach = one_of("reach", reach, project.reaches)
    known = [str(name) for name in project.series.data_vars]
    name, ax = one_of("variable", variable, known), style.axes(ax)
    values = records(project, name, reach)
    colour = {"flow": style.BLUE, "temperature": style.VERMILION}.get(name, style.QUIET)
    what = style.with_units(project.series[name].attrs.get("long_name", name), "")
    title = f"{what} in {reach}{', through the year' * by_season}"
    if by_season:
        days = _LEAP_YEAR
        draw_year(ax, values, colour, "Median", (0, 1), "Extremes")
    else:
        days = pd.date_range(project.start_date, project.end_date + pd.Timedelta(days=1))
        # Each day's extremes hold every peak, in far fewer points.
        ends = values.resample("D").agg(["min", "max"]).dropna()
        ax.fill_between(ends.index, ends["min"], ends["max"], color=colour, lw=0.7, zorder=3)
        style.time_axis(ax)
    style.plain_numbers(ax.yaxis)
    if name == "flow":
        _draw_tables(ax, project, reach, values)
    if name in ("flow", "temperature"):
        _draw_seasons(ax, project, name, reach, days)
    ax.set_ylabel(style.quantity(project.series[name].attrs, name))
    ax.set_xlim(days[0], days[-1])
    style.heading(ax, title)
    return ax


def draw_year(
    ax: Axes, values: pd.Series, colour: str, label: str, band: Any = None, band_label: Any = None
) -> None:
    """The median of the years on each day of the calendar, and a band between two quantiles."""
    times = pd.DatetimeIndex(values.index)
    keep = (times.month != 2) | (times.day != 29)  # Too few years have it.
    day = times.day_of_year + (~times.is_leap_year & (times.month > 2))
    by_day, days = values[keep].groupby(day[keep]), range(1, len(_LEAP_YEAR) + 1)

    def quantile(level: float) -> pd.Series:
        return by_day.quantile(level).reindex(days).interpolate(limit=1, limit_area="inside")

    ax.plot(_LEAP_YEAR, quantile(0.5), color=colour, linewidth=1.3, label=label, zorder=4)
    if band:
        look: dict[str, Any] = {"color": colour, "alpha": 0.25, "lw": 0, "zorder": 3}
        ax.fill_between(_LEAP_YEAR, *map(quantile, band), label=band_label, **look)
    ax.xaxis.set_major_locator(dates.MonthLocator(range(1, 13, 2)))
    ax.xaxis.set_minor_locator(dates.MonthLocator())
    ax.xaxis.set_major_formatter(dates.DateFormatter("%b"))
    ax.margins(x=0)


def records(project: Project, name: str, reach: str) -> pd.Series:
    """Those within the run, and the nearest beyond each of its ends that has none on its day."""
    values = project.series[name].sel(reach=reach).to_series().dropna().sort_index()
    days = values.index.normalize()
    first, last = pd.Timestamp(project.start_date), pd.Timestamp(project.end_date)
    first = days[days <= first].max() if (days <= first).any() else first
    last = days[days >= last].min() if (days >= last).any() else last
    return values[(days >= first) & (days <= last)]


def table_range(project: Project, reach: str) -> tuple[float, float]:
    flows = project.site["table_flow"].sel(reach=reach)
    return float(flows.min()), float(flows.max())


def flow_scale(ax: Axes, along: str, flows: np.ndarray) -> None:
    """Logarithmic where the flows span much, so that low ones can be told apart."""
    flowing = flows[flows > 0]
    axis = getattr(ax, f"{along}axis")
    if len(flowing) and flowing.max() > 10 * flowing.min():
        least = 10 ** np.floor(np.log10(flowing.min()))
        scale = getattr(ax, f"set_{along}scale")
        if (flows == 0).any():
            scale("symlog", linthresh=least, linscale=0.4)
        else:
            scale("log")
            steps = (1, 2, 5) if flowing.max() < 300 * flowing.min() else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
        axis.set_minor_formatter(ticker.NullFormatter())
    style.plain_numbers(axis)


def _draw_tables(ax: Axes, project: Project, reach: str, flows: pd.Series) -> None:
    low, high = table_range(project, reach)
    ax.update_datalim([(0, low), (0, high)], updatex=False)
    flow_scale(ax, "y", np.r_[flows, low, high])
    ax.autoscale_view()
    bottom, top = ax.get_ylim()
    look: dict[str, Any] = {"color": style.GREY, "alpha": 0.45, "linewidth": 0}
    ax.axhspan(high, top, label="Beyond the tables", **look)
    if low > 0:
        ax.axhspan(bottom, low, **look)
    ax.set_ylim(max(bottom, 0), top)


def _draw_seasons(
    ax: Axes, project: Project, name: str, reach: str, days: pd.DatetimeIndex
) -> None:
    calendar, ends = days.to_numpy().astype("datetime64[D]"), ax.get_ylim()
    for position, (species, own) in enumerate(project.species.items()):
        low, high = own.trout_spawn_min_temp, own.trout_spawn_max_temp
        if name == "flow":
            low, high = ends[0], min(project.reaches[reach].reach_max_spawn_flow, ends[1])
        is_open = within(calendar, own.trout_spawn_start_day, own.trout_spawn_end_day)
        look: dict[str, Any] = {"color": _SEASON_COLOURS[position % 4], "alpha": 0.25, "lw": 0}
        label = f"{style.literal(species)} can spawn" if is_open.any() else None
        ax.fill_between(days, low, high, is_open, label=label, **look)
    if name == "flow":
        ax.set_ylim(ends)

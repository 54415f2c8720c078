"""Findings about the series of a run, alone and against the site's tables."""

import dataclasses
import datetime as dt

import numpy as np

from streamgeo.datasets.units import FOOT
from streamgeo.findings.finding import flag
from streamgeo.io.tables.sentinels import looks_like_sentinel
from streamgeo.project.model import Project
from streamgeo.project.plausible import PLAUSIBLE, likely_slip
from streamgeo.project.water_years import water_year_start
from streamgeo.project.wording import listed, percent
from streamgeo.schedule.records import series_records
from streamgeo.schedule.table import Schedule, build_schedule
from streamgeo.schedule.years import whole_years

# From this share of the time on, a result rests on extrapolation and is not only touched by it.
_MUCH_OF_THE_TIME = 0.1
_WARMEST_MEDIAN = 27.0  # degC: above what any trout survives for long
_COLDEST_WATER = -1.0  # degC: ice and loggers' errors give a little below 0
# A flood may peak at 999 m3/s or NTU, but not from a tenth of that on the days on either side.
_LEAST_CODE, _LEAP = 99.0, 10.0


def in_natural_order(project: Project) -> tuple[Project, Schedule]:
    """All the years that a run may draw, as they were, so that findings hold for any seed."""
    settings = project.settings
    if not settings.shuffle_years:
        return project, build_schedule(project, np.random.default_rng(0))
    changes: dict[str, object] = {"shuffle_years": False}
    if settings.shuffle_with_replacement:
        years = whole_years(project, series_records(project))
        after = water_year_start(years[-1] + 1, settings.shuffle_day)
        changes["start_date"] = water_year_start(years[0], settings.shuffle_day)
        changes["end_date"] = after - dt.timedelta(days=1)
    natural = dataclasses.replace(project, settings=settings.model_copy(update=changes))
    return natural, build_schedule(natural, np.random.default_rng(0))


def flag_series(project: Project, schedule: Schedule) -> None:
    # Step 0 sets the run up, and takes no time.
    conditions, days = schedule.conditions[1:], schedule.steps["length"][1:]
    tables = project.site["table_flow"].transpose("reach", "level").to_numpy()
    _flag_flows_outside(project, conditions["flow"], days, np.nanmax(tables, axis=1), "above")
    _flag_flows_outside(project, conditions["flow"], days, np.nanmin(tables, axis=1), "below")
    names = np.array(list(project.reaches))
    dry = names[(conditions["flow"] == 0).any(axis=0)]
    if len(dry) and not project.settings.pools_keep_water:
        cause = f"Flow in {listed(dry)} falls to 0, which dries every cell, as in inSTREAM."
        flag("zero-flow", cause, "If its pools outlast that, set pools-keep-water.")
    temperatures = np.median(conditions["temperature"], axis=0)
    if len(hot := names[temperatures > _WARMEST_MEDIAN]):
        cause = f"The median in {listed(hot)} is {temperatures.max():.3g} degC."
        flag("implausible-series", cause, "If it is in °F, state that unit.", "temperature")
    coldest = conditions["temperature"].min(axis=0)
    if len(frozen := names[coldest < _COLDEST_WATER]):
        cause = f"It falls to {coldest.min():.3g} degC in {listed(frozen)}, which water cannot."
        flag("implausible-series", cause, "Check that it is not that of the air.", "temperature")
    for name in ("flow", "turbidity"):
        _flag_codes(project, name)
    if "drift" in project.series:
        _flag_drift(project, np.median(conditions["drift"], axis=0))
    times = project.series["time"].to_numpy()
    if len(times) > 1 and (times == times.astype("datetime64[D]")).all():
        cause = "The series is stamped at midnight, so each value applies from noon to noon."
        flag("midnight-series", cause, "Stamp daily means at 12:00.")


def _flag_codes(project: Project, name: str) -> None:
    """Readers drop codes such as 9999, but a series may be made in other ways."""
    days = project.series["time"].to_numpy().astype("datetime64[D]")
    in_run = (days >= np.datetime64(project.start_date)) & (days <= np.datetime64(project.end_date))
    for reach, column in zip(project.reaches, project.series[name].to_numpy().T, strict=True):
        known = in_run & ~np.isnan(column)
        values = column[known].astype(float)
        is_code = looks_like_sentinel(values * (values >= _LEAST_CODE))
        sound, odd = np.flatnonzero(~is_code), np.flatnonzero(is_code)
        if len(sound) and len(odd):
            odd = odd[values[odd] > _LEAP * np.interp(odd, sound, values[sound])]
        if len(sound) and len(odd):
            more = f", and on {len(odd) - 1:,} more records" * (len(odd) > 1)
            cause = f"It leaps to {values[odd[0]]:g} in {reach} on {days[known][odd[0]]}{more}."
            flag("implausible-series", cause, "Replace a code for a missing value with NaN.", name)
            return


def _flag_drift(project: Project, medians: np.ndarray) -> None:
    plausible = PLAUSIBLE["reach_drift_conc"]
    for (name, reach), median in zip(project.reaches.items(), medians, strict=True):
        if median != reach.reach_drift_conc and not plausible.holds(median):
            cause = f"The median in {name} is {median:.3g} g/cm3; plausible is {plausible}."
            remedy = likely_slip(median, "g/cm3", plausible) or "Check its unit."
            flag("implausible-series", cause, remedy, "drift")


def _flag_flows_outside(
    project: Project, flows: np.ndarray, days: np.ndarray, limits: np.ndarray, side: str
) -> None:
    """`flows` are (step, reach) and `limits` (reach), in m3/s; `days` is each step's length."""
    is_above = side == "above"
    # Tables and series that were each converted from cfs may differ by rounding.
    outside = flows > limits * (1 + 1e-6) if is_above else flows < limits * (1 - 1e-6)
    shares = np.where(outside.all(axis=0), 1.0, days @ outside / days.sum())
    if not outside.any():
        return
    worst = int(shares.argmax())
    names, share, limit = list(project.reaches), shares[worst], limits[worst]
    own_flows = flows[:, worst]
    extreme = f"reaches {own_flows.max():.4g}" if is_above else f"falls to {own_flows.min():.4g}"
    cause = (
        f"Flow in {names[worst]} {extreme} m3/s, but its tables {'end' if is_above else 'start'} "
        f"at {limit:.4g}. It is {side} them for {percent(share)} of the time"
    )
    others = [
        f"{name} {percent(own)}"
        for name, own in zip(names, shares, strict=True)
        if own and name != names[worst]
    ]
    cause += f" ({listed(others, 4)})" * bool(others)
    remedy = f"Model a {'higher' if is_above else 'lower'} flow to avoid it."
    if share < _MUCH_OF_THE_TIME:
        flag(f"flow-{side}-tables", f"{cause}, when depth and velocity are extrapolated.", remedy)
        return
    if is_above and np.median(own_flows) > limit >= np.median(own_flows) * FOOT**3:
        remedy += " If the series is in cfs, state that unit."
    flag(
        f"flow-often-{side}-tables", f"{cause}, so results rest on extrapolated hydraulics.", remedy
    )

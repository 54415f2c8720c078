"""Checks that the parts of a project fit each other, before any run."""

import datetime as dt

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.datasets.edited import check_units
from streamgeo.datasets.series import REQUIRED_VARIABLES, SERIES_VARIABLES
from streamgeo.datasets.site import check_site
from streamgeo.errors import InputError, Origin, Problems, suggestion
from streamgeo.limits import MAX_AGENTS, MAX_STEPS
from streamgeo.project.model import Project
from streamgeo.project.option_checks import check_options
from streamgeo.project.water_years import water_year, water_year_start
from streamgeo.sharing import shared

_DAY = np.timedelta64(SECONDS_PER_DAY, "s")
# inSTREAM's limit on how far the first and last record may lie inside the run (§8.1).
_MOST_DAYS_UNCOVERED = 4.0


def check_project(project: Project) -> None:
    """Raise one `InputError` for all that would stop a run, or make its result wrong."""
    _check_period(project)  # The other checks rely on the dates.
    problems = Problems()
    for check in (_check_fish, check_options):
        with problems.gather():
            check(project)
    with problems.gather():
        _check_site(project.site)
        check_units(project.site, project.series)
    for position, reach in enumerate(project.reaches):
        series = project.series.isel(reach=position)
        # Reaches that share a file then share one message.
        subject = "this series" if _origin(series).file else f"the series of {reach}"
        for name in SERIES_VARIABLES:
            with problems.gather():
                _check_variable(project, series, name, subject)
    problems.raise_any()


@shared
def _check_site(site: xr.Dataset) -> None:
    check_site(site)


def _check_period(project: Project) -> None:
    origin = project._origins.get("end_date") or project._origins.get("start_date", Origin())
    days = (project.end_date - project.start_date).days + 1
    if days < 1 and not (project.settings.start_date and project.settings.end_date):
        cause = f"The run would start on {project.start_date} and end on {project.end_date}."
        raise InputError(cause, "Set start-date and end-date within the series.", *origin)
    if 4 * days > MAX_STEPS or project.start_date.year < 1700 or project.end_date.year > 2260:
        cause = f"A run from {project.start_date} to {project.end_date} is out of range."
        remedy = f"Keep to the years 1700 to 2260, and to {MAX_STEPS:,} steps."
        raise InputError(cause, remedy, *origin)


def _check_fish(project: Project) -> None:
    groups = (*project.initial_population, *project.stocking, *project.arrivals)
    total = sum(group.number for group in groups)
    if total > 4 * MAX_AGENTS or sum(g.number for g in project.initial_population) > MAX_AGENTS:
        cause = f"The project brings in {total:,} fish."
        raise InputError(cause, f"The limit is {MAX_AGENTS:,} at a time.", groups[0].origin.file)
    problems = Problems()
    for group in groups:
        for kind, name, known in (
            ("reach", group.reach, project.reaches),
            ("species", group.species, project.species),
        ):
            if name not in known:
                cause = f"These fish are of the {kind} {name!r}, which the project lacks."
                remedy = suggestion(name, known) or f"Use one of {', '.join(known)}."
                problems.add(InputError(cause, remedy, *group.origin))
    problems.raise_any()


def _origin(series: xr.Dataset, record: int | None = None) -> Origin:
    file = str(series["source_file"].item()) if "source_file" in series.coords else ""
    known = record is not None and "source_line" in series.coords
    line = float(series["source_line"][record]) if known else np.nan
    return Origin(file or None, None if np.isnan(line) else int(line))


def _moment(time: np.datetime64) -> str:
    return str(time.astype("datetime64[m]")).replace("T", " ")


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _check_variable(project: Project, series: xr.Dataset, name: str, subject: str) -> None:
    values = series[name].to_numpy() if name in series else np.empty(0)
    records = np.flatnonzero(~np.isnan(values))
    if not len(records):
        if name in REQUIRED_VARIABLES:
            remedy = f"Add {name} to the series; a constant will do if it was not measured."
            raise InputError(f"{_capitalised(subject)} has no {name}.", remedy, *_origin(series))
        return
    times = series["time"].to_numpy().astype("datetime64[s]")[records]
    disorder = np.flatnonzero(~(np.diff(times) > np.timedelta64(0, "s")))
    if len(disorder):
        record = disorder[0] + 1
        cause = f"{_capitalised(subject)} repeats or goes back in time at {_moment(times[record])}."
        remedy = "Sort it, and give times in standard time, without daylight saving."
        raise InputError(cause, remedy, *_origin(series, records[record]))
    used = _check_coverage(project, series, subject, records, times)
    variable = SERIES_VARIABLES[name]
    outside = used[(values[used] < variable.minimum) | (values[used] > variable.maximum)]
    if len(outside):
        moment = _moment(series["time"].to_numpy()[outside[0]])
        cause = f"The {name} of {subject} is {values[outside[0]]:g} at {moment}."
        remedy = (
            f"It must be {variable.minimum:g} to {variable.maximum:g}"
            f"{'' if variable.units == '1' else ' ' + variable.units}: check the unit, and "
            "remove codes for missing values."
        )
        raise InputError(cause, remedy, *_origin(series, outside[0]))


def _check_coverage(
    project: Project, series: xr.Dataset, subject: str, records: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """The records that the run uses, after checking that they span it without gaps."""
    settings = project.settings
    start = np.datetime64(project.start_date, "s")
    end = np.datetime64(project.end_date + dt.timedelta(days=1), "s")
    if settings.shuffle_years and settings.shuffle_with_replacement:
        start, end = times[0], times[-1]
    allowed = settings.max_days_between_time_series_inputs
    uncovered = max(times[0] - start, end - times[-1]) / _DAY
    if uncovered > _MOST_DAYS_UNCOVERED:
        cause = (
            f"The run is from {project.start_date} to {project.end_date}, but {subject} "
            f"is from {_moment(times[0])} to {_moment(times[-1])}."
        )
        raise InputError(cause, "Change the dates, or extend the series.", *_origin(series))
    if settings.shuffle_years and not settings.shuffle_with_replacement:
        # The parts of the first and last water year outside the run can be shuffled into it.
        day = settings.shuffle_day
        start = np.datetime64(water_year_start(water_year(project.start_date, day), day), "s")
        end = np.datetime64(water_year_start(water_year(project.end_date, day) + 1, day), "s")
    first = max(np.searchsorted(times, start, side="right") - 1, 0)
    last = np.searchsorted(times, end, side="left")
    gaps = np.diff(times[first : last + 1]) / _DAY
    too_long = np.flatnonzero(gaps > allowed + 1e-4)
    if len(too_long):
        record = first + too_long[0] + 1
        cause = (
            f"{_capitalised(subject)} has a gap of {gaps[too_long[0]]:.4g} days after "
            f"{_moment(times[record - 1])}"
            f"{f', and {len(too_long) - 1} more gaps' if len(too_long) > 1 else ''}."
        )
        remedy = f"Fill it, or raise max-days-between-time-series-inputs from {allowed:g}."
        raise InputError(cause, remedy, *_origin(series, records[record]))
    return records[first : last + 1]

"""The spawning criteria that depend on the date and the river alone (§9.27.3-9.27.6)."""

import numpy as np

from streamgeo.project.declaration import month_and_day
from streamgeo.project.reach import ReachParameters
from streamgeo.project.species import SpeciesParameters
from streamgeo.schedule.records import Records

SEASON = np.dtype(
    [
        ("number", "i8"),  # of openings so far in the run
        ("days_to_opening", "i8"),
        *((name, "?") for name in ("is_open", "opens_today", "closes_today", "opening_has_passed")),
    ],
    align=True,
)
GATE = np.dtype([("temperature_fits", "?"), ("flow_is_low", "?"), ("flow_is_steady", "?")])


def calendar_days(dates: np.ndarray) -> np.ndarray:
    """Dates as 100 x month + day, which orders the days of any year."""
    months = dates.astype("datetime64[M]")
    return (months.astype(np.int64) % 12 + 1) * 100 + (dates - months).astype(np.int64) + 1


def calendar_day(day_of_year: str) -> int:
    month, day = month_and_day(day_of_year)
    return 100 * month + day


def within(dates: np.ndarray, first_day: str, last_day: str) -> np.ndarray:
    """Whether each date is in a yearly window, which may span New Year."""
    days, first, last = calendar_days(dates), calendar_day(first_day), calendar_day(last_day)
    if first <= last:
        return (days >= first) & (days <= last)
    return (days >= first) | (days <= last)


def in_season(dates: np.ndarray, first_day: str, last_day: str) -> np.ndarray:
    """As `within`, but 2/28 stands for the end of February, since 2/29 cannot be given.

    Spawning does not use it: §9.27.3 allows none after the last day, in any year.
    """
    return within(dates, first_day, "2/29" if last_day == "2/28" else last_day)


def species_seasons(dates: np.ndarray, species: SpeciesParameters) -> np.ndarray:
    seasons = np.zeros(len(dates), SEASON)
    seasons["is_open"] = within(dates, species.trout_spawn_start_day, species.trout_spawn_end_day)
    days, opening = calendar_days(dates), calendar_day(species.trout_spawn_start_day)
    seasons["opens_today"], seasons["opening_has_passed"] = days == opening, days > opening
    seasons["closes_today"] = days == calendar_day(species.trout_spawn_end_day)
    seasons["number"] = np.cumsum(seasons["opens_today"])
    openings = np.flatnonzero(calendar_days(np.arange(dates[0], dates[-1] + 367)) == opening)
    today = np.arange(len(dates))
    seasons["days_to_opening"] = openings[np.searchsorted(openings, today)] - today
    return seasons


def spawning_gates(
    now: np.ndarray,
    current: np.ndarray,
    inputs: dict[str, Records],
    reach: ReachParameters,
    all_species: list[SpeciesParameters],
    by_daily_means: bool,
) -> np.ndarray:
    """(day, species), from the end `now` and the conditions of each day's spawning step."""
    flows = inputs["flow"]
    temperature = inputs["temperature"].mean(now - 1, now, current["temperature"])
    day_high = flows.over(np.maximum, now - 1, now, current["flow"])
    high = flows.over(np.maximum, now - 2, now, current["flow"])
    low = flows.over(np.minimum, now - 2, now, current["flow"])
    if by_daily_means:
        day_high = flows.mean(now - 1, now, current["flow"])
        day_before = flows.mean(now - 2, now - 1, day_high)
        high, low = np.maximum(day_high, day_before), np.minimum(day_high, day_before)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = np.where(high > low, (high - low) / low, 0.0)
    gates = np.zeros((len(now), len(all_species)), GATE)
    for gate, species in zip(gates.T, all_species, strict=True):
        gate["temperature_fits"] = (temperature >= species.trout_spawn_min_temp) & (
            temperature <= species.trout_spawn_max_temp
        )
        gate["flow_is_low"] = day_high <= reach.reach_max_spawn_flow
        gate["flow_is_steady"] = change <= species.trout_spawn_max_flow_change
    return gates

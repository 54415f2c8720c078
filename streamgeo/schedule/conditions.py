"""Each step's flow, temperature, turbidity and drift in each reach, and its scouring floods."""

import numpy as np

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.project.reach import ReachParameters
from streamgeo.project.settings import Settings
from streamgeo.schedule.daylight import NIGHT
from streamgeo.schedule.records import Records
from streamgeo.schedule.triggers import triggers_of

CONDITIONS = np.dtype(
    [
        ("flow", "f8"),  # m3/s
        ("temperature", "f8"),
        ("turbidity", "f8"),
        ("drift", "f8"),  # g/cm3
        ("peak_flow", "f8"),  # m3/s if a flood peaks in this step, else NaN
        ("angling_effort", "f8"),
        ("passage", "i8"),  # the row of `Schedule.passages`, the same in all reaches
    ]
)
_PEAK_WINDOW = 2.0  # d (§9.35)


def reach_conditions(
    steps: np.ndarray, inputs: dict[str, Records], reach: ReachParameters, settings: Settings
) -> np.ndarray:
    """The record nearest the middle of each step (§8.1); of a trigger, that at its start."""
    conditions = np.zeros(len(steps), CONDITIONS)
    conditions["drift"] = reach.reach_drift_conc
    is_night = steps["phase"] == NIGHT
    is_whole = steps["ends_phase"] & np.roll(steps["ends_phase"], 1) & (steps["day"] > 0)
    # The middle of a night counts as exactly midnight, and belongs to the day that it starts.
    middle = np.where(is_night & is_whole, steps["day"], steps["end"] - steps["length"] / 2)
    for name, records in inputs.items():
        conditions[name] = records.nearest(middle, tie_to_later=is_night)
    for name in triggers_of(inputs, settings):
        conditions[name] = inputs[name].latest(steps["end"] - steps["length"])
    is_daily = settings.uses_daily_flow_rules and inputs["flow"].is_subdaily()
    peaks = _daily_peaks if is_daily else _peaks
    conditions["peak_flow"] = peaks(steps, inputs["flow"], conditions["flow"])
    return conditions


def _peaks(steps: np.ndarray, records: Records, flow: np.ndarray) -> np.ndarray:
    """§9.35: the flow has just changed, and no record within two days is higher."""
    highest = records.over(
        np.maximum, steps["end"] - _PEAK_WINDOW, steps["end"] + _PEAK_WINDOW, flow
    )
    has_changed = np.append(False, flow[1:] != flow[:-1])
    return np.where(has_changed & (flow >= highest), flow, np.nan)


def _daily_peaks(steps: np.ndarray, records: Records, flow: np.ndarray) -> np.ndarray:
    """The same test once a day, on each day's highest flow, lest every wiggle count as a flood."""
    tested, peaks = steps["is_first_daytime"], np.full(len(steps), np.nan)
    eve = steps["day"][tested] - 1 / SECONDS_PER_DAY
    today = records.over(np.maximum, eve, eve + 1, flow[tested])
    yesterday = records.over(np.maximum, eve - 1, eve, today)
    highest = records.over(np.maximum, eve - _PEAK_WINDOW, eve + 1 + _PEAK_WINDOW, today)
    peaks[tested] = np.where((today != yesterday) & (today >= highest), today, np.nan)
    return peaks

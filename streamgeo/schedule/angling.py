"""Angling effort in each step (inSTREAM-Gen §2.7.5.7)."""

import numpy as np

from streamgeo.project.reach import ReachParameters
from streamgeo.schedule.daylight import DAY
from streamgeo.schedule.seasons import in_season


def angler_hours(steps: np.ndarray, dates: np.ndarray, reach: ReachParameters) -> np.ndarray:
    """Each day's effort in the reach, spread evenly over its daytime."""
    daily = np.zeros(len(dates))
    for first_day, last_day, share in reach.reach_angling_seasons:
        daily[in_season(dates, first_day, last_day)] = share * reach.reach_angling_pressure
    daily *= (reach.reach_length or 0.0) / 1000
    daytime = steps["length"] * (steps["phase"] == DAY)
    return daily[steps["day"]] * daytime / np.bincount(steps["day"], daytime)[steps["day"]]

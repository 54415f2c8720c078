"""Angling effort in each step (inSTREAM-Gen §2.7.5.7)."""

import numpy as np

from streamgeo.project.reach import ReachParameters
from streamgeo.schedule.daylight import DAY
from streamgeo.schedule.seasons import in_season


def angling_effort(steps: np.ndarray, dates: np.ndarray, reach: ReachParameters) -> np.ndarray:
    """Angler-hours; or, with an exploitation rate, each step's share of its year's fishing.

    A day's effort is spread evenly over its daytime.
    """
    if reach.reach_exploitation_rate is None:
        daily = _factors(dates, reach) * reach.reach_angling_pressure
        daily *= (reach.reach_length or 0.0) / 1000
    else:
        first, last = dates[[0, -1]].astype("datetime64[Y]")
        days = np.arange(first, last + 1, dtype="datetime64[D]")
        factors, year = _factors(days, reach), (days.astype("datetime64[Y]") - first).astype(int)
        shares = factors / np.maximum(np.bincount(year, factors), 1e-300)[year]
        daily = shares[(dates - days[0]).astype(int)]
    daytime = steps["length"] * (steps["phase"] == DAY)
    return daily[steps["day"]] * daytime / np.bincount(steps["day"], daytime)[steps["day"]]


def _factors(dates: np.ndarray, reach: ReachParameters) -> np.ndarray:
    factors = np.zeros(len(dates))
    for first_day, last_day, factor in reach.reach_angling_seasons:
        factors[in_season(dates, first_day, last_day)] = factor
    return factors

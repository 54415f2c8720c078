"""The records of one input variable in one reach, and the ways in which steps read them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.datasets.series import SERIES_VARIABLES
from streamgeo.project.model import Project


def in_seconds(days: np.ndarray) -> np.ndarray:
    """Whole seconds, in which a record and a step can be simultaneous despite rounding."""
    return np.rint(np.asarray(days) * SECONDS_PER_DAY).astype(np.int64)


class Records(NamedTuple):
    """Values at rising times, in seconds since the start of the run."""

    seconds: np.ndarray
    values: np.ndarray

    def is_subdaily(self) -> bool:
        spacing = np.diff(self.seconds)
        return len(spacing) > 0 and bool(np.median(spacing) < SECONDS_PER_DAY)

    def nearest(self, days: np.ndarray, tie_to_later: np.ndarray) -> np.ndarray:
        """The value of the record nearest to each time (§8.1)."""
        times = in_seconds(days)
        later = np.minimum(np.searchsorted(self.seconds, times), len(self.seconds) - 1)
        earlier = np.maximum(later - 1, 0)
        lead, lag = self.seconds[later] - times, times - self.seconds[earlier]
        return self.values[np.where((lead < lag) | ((lead == lag) & tie_to_later), later, earlier)]

    def latest(self, days: np.ndarray) -> np.ndarray:
        """The value of the last record at or before each time."""
        found = np.searchsorted(self.seconds, in_seconds(days), side="right") - 1
        return self.values[np.maximum(found, 0)]

    def over(
        self, reduction: np.ufunc, start: np.ndarray, end: np.ndarray, if_none: np.ndarray
    ) -> np.ndarray:
        """`reduction` of the records after `start` and up to `end`; `if_none` if there are none."""
        first, stop = self._span(start, end)
        padded = np.append(self.values, 0.0)
        reduced = reduction.reduceat(padded, np.stack([first, stop], axis=1).ravel())[::2]
        return np.where(stop > first, reduced, if_none)

    def mean(self, start: np.ndarray, end: np.ndarray, if_none: np.ndarray) -> np.ndarray:
        first, stop = self._span(start, end)
        means = self.over(np.add, start, end, if_none) / np.maximum(stop - first, 1)
        # So that a steady value that equals a threshold is not pushed over it by rounding.
        return np.round(means, 10)

    def totals_between(self, seconds: np.ndarray) -> np.ndarray:
        """Value times seconds from each time to the next. A record holds halfway to the next."""
        at = self.seconds.astype(float)
        edges = np.r_[min(at[0], 0), (at[1:] + at[:-1]) / 2, max(at[-1], seconds[-1])]
        return np.diff(np.interp(seconds, edges, np.r_[0, np.cumsum(self.values * np.diff(edges))]))

    def _span(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        first, stop = np.searchsorted(self.seconds, in_seconds(np.stack([start, end])), "right")
        return first, stop


def series_records(
    project: Project, names: Iterable[str] = SERIES_VARIABLES
) -> list[dict[str, Records]]:
    """For each reach, the records of those variables that it has any of."""
    series, start = project.series, np.datetime64(project.start_date, "s")
    seconds = (series["time"].to_numpy().astype("datetime64[s]") - start).astype(np.int64)
    found: list[dict[str, Records]] = [{} for _ in project.reaches]
    for name in filter(series.__contains__, names):
        for reach, values in zip(found, series[name].to_numpy().T, strict=True):
            if (known := ~np.isnan(values)).any():
                reach[name] = Records(seconds[known], values[known].astype(np.float64))
    return found

"""The years of a run, each of which starts on an anniversary of its start."""

from typing import Any

import numpy as np
import pandas as pd


def year_starts(first: Any, last: Any) -> pd.DatetimeIndex:
    """The start of each year of a run from `first` to `last`."""
    first, last = pd.Timestamp(first), pd.Timestamp(last)
    years = range(last.year - first.year + 1)
    starts = pd.DatetimeIndex([first + pd.DateOffset(years=number) for number in years])
    return starts[starts <= last]


def years_of(times: Any, starts: pd.DatetimeIndex) -> np.ndarray:
    """The year in which each of `times` lies, counted from 0."""
    return np.searchsorted(starts.to_numpy(), pd.DatetimeIndex(times).to_numpy(), side="right") - 1

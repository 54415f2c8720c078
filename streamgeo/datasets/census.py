"""The table of censuses that a run prints and a report shows."""

from typing import NamedTuple

import numpy as np
import xarray as xr


class Census(NamedTuple):
    """Fish and their mean length (cm; NaN of no fish) by age class, and their biomass (g)."""

    fish: np.ndarray
    mean_length: np.ndarray
    biomass: np.ndarray


def reported_rows(population: xr.Dataset) -> list[int]:
    """The censuses, and the last output unless it falls on a census day."""
    days = population["time"].to_numpy().astype("datetime64[D]")
    rows = np.flatnonzero(population["is_census"].to_numpy()).tolist()
    return rows if rows and days[rows[-1]] == days[-1] else [*rows, len(days) - 1]


def census_along(population: xr.Dataset, dimension: str) -> Census:
    """A row for each label of `dimension`, pooled over all others but the age class."""

    def read(name: str) -> np.ndarray:
        values = population[name].transpose(dimension, "age_class", ...).to_numpy()
        return values.reshape(*values.shape[:2], -1)

    counts = read("abundance")
    fish, lengths = counts.sum(axis=2), np.nansum(counts * read("mean_length"), axis=2)
    mean_length = lengths / np.where(fish > 0, fish, np.nan)
    return Census(fish, mean_length, read("biomass").sum(axis=(1, 2)))

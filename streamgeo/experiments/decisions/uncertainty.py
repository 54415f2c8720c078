"""How much of the uncertainty comes from parameters, from the years, and from chance."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.ensemble import drawn_parameters, plain_values
from streamgeo.experiments.decisions.comparison import measured_members
from streamgeo.experiments.decisions.goal import goal_of
from streamgeo.experiments.decisions.pairs import rows_of
from streamgeo.experiments.intervals import t_margin
from streamgeo.experiments.members.opening import Ensemble, as_ensemble
from streamgeo.experiments.members.outputs import Age

SOURCES = ("parameters", "years", "chance")
# Replicates beyond the terms of a fit, without which its residual says too little.
_LEAST_SPARE = 10
_REPLICATES_PER_TERM = 3
_WIDEST_MARGIN = 0.35


class Split(NamedTuple):
    """Shares of a variance by `SOURCES`, and half the widest of their intervals."""

    shares: np.ndarray
    margin: float
    note: str = ""


def uncertainty(
    ensemble: Ensemble,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
) -> pd.DataFrame:
    """Split the variance between replicates into parameters, years and chance.

    The replicates are regressed on their draws and on the years that they got. What the fit misses
    counts as chance, so the shares of parameters and years err on the low side.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.

    Returns
    -------
    pandas.DataFrame
        The rows of `compare`. `of` says whether a row is of the baseline's "value" or of a
        scenario's "difference" from it. `sd` is the spread of single futures, of whose variance
        `parameters`, `years` and `chance` are the shares, each good to ± `margin`. `mean_sd` is the
        doubt about the real river's long-run mean, with the shares `mean_parameters`, `mean_years`
        and `mean_chance`: more replicates remove the last two, and only a better calibration the
        first. `note` says where there are so few replicates that the shares are rough, or are NaN.
    """
    tree = as_ensemble(ensemble)
    fish = {"age": age, "species": species, "reach": reach, "warm_up": warm_up}
    goal = goal_of(tree, variable=output, **fish, baseline=baseline, confidence=confidence)
    members, attributes = measured_members(tree, goal)
    table = split_uncertainty(tree, members, attributes["warm_up"], goal.confidence)
    table.attrs = attributes
    return table


def split_uncertainty(
    tree: xr.DataTree, members: pd.DataFrame, warm_up: int, confidence: float
) -> pd.DataFrame:
    draws = pd.DataFrame(
        {name: plain_values(tree.dataset[name]) for name in drawn_parameters(tree)}
    )
    orders = plain_values(tree.dataset["year_order"]) if "year_order" in tree.coords else None
    grouped, rows = rows_of(members, tree), []
    for _, row in grouped:
        is_baseline = (row["partner"] == row.index).all()
        values = row["value" if is_baseline else "difference"].dropna()
        chosen, count = values.index.to_numpy(), len(values)
        years = [json.loads(text) for text in orders[chosen]] if orders is not None else []
        split = split_variance(
            values.to_numpy(),
            parameter_terms(draws.iloc[chosen]) if len(draws) else np.empty((count, 0)),
            year_terms(years, warm_up) if years else np.empty((count, 0)),
            confidence,
        )
        # The mean of the replicates misses the real river's by its own error, and by that of
        # the real parameters being one draw and not the average of all.
        of_mean = values.var() * split.shares * (np.array([1, 0, 0]) + 1 / max(count, 1))
        rows.append(
            {
                "of": "value" if is_baseline else "difference",
                "sd": values.std(),
                **dict(zip(SOURCES, split.shares, strict=True)),
                "margin": split.margin,
                "mean_sd": np.sqrt(of_mean.sum()),
                **{f"mean_{n}": v for n, v in zip(SOURCES, of_mean / of_mean.sum(), strict=True)},
                "note": split.note,
            }
        )
    return pd.DataFrame(rows, grouped.size().index)


def parameter_terms(draws: pd.DataFrame) -> np.ndarray:
    """The richest model of the draws' effect that the replicates can bear, on (replicate, term).

    That is a term for each draw if draws recur, and otherwise a polynomial in their values.
    """
    room = len(draws) // _REPLICATES_PER_TERM
    levels = _levels(list(map(repr, draws.to_numpy().tolist())))
    if 2 * (levels.shape[1] + 1) <= len(draws):
        return levels
    linear = pd.get_dummies(draws.loc[:, draws.nunique() > 1], drop_first=True).to_numpy(float)
    linear = (linear - linear.mean(axis=0)) / linear.std(axis=0)
    first, second = np.triu_indices(linear.shape[1])
    products = linear[:, first] * linear[:, second]
    richer = ([linear, products, linear**3], [linear, products], [linear, linear**2])
    return next((terms for terms in map(np.hstack, richer) if terms.shape[1] <= room / 2), linear)


def year_terms(orders: list[dict[str, int]], warm_up: int) -> np.ndarray:
    """The richest model of the years' effect that the replicates can bear, on (replicate, term).

    That is a term for each order if orders recur. Otherwise it is one for each year of the record
    and each stretch of the run: how often the year fell into that stretch.
    """
    sources = np.array([list(order.values()) for order in orders])
    levels = _levels(list(map(repr, sources.tolist())))
    if 2 * (levels.shape[1] + 1) <= len(orders):
        return levels
    fell = (sources[:, :, None] == np.unique(sources)).astype(float)
    count = sources.shape[1]
    # A census reflects the years before it too, so the last year weighs least.
    stretches = (range(count), {0, warm_up, count - 1}, {0, warm_up or count - 1})
    for starts in stretches:
        cuts = sorted(start for start in starts if start < count)
        terms = np.add.reduceat(fell, cuts, axis=1).reshape(len(orders), -1)
        if np.linalg.matrix_rank(terms) <= len(orders) // _REPLICATES_PER_TERM:
            break
    return terms


def split_variance(
    values: np.ndarray, parameters: np.ndarray, years: np.ndarray, confidence: float
) -> Split:
    """Each source's variance is the rise of the residual variance when its terms are left out.

    That is unbiased, since draws, years and seeds are independent. The margin is the jackknife's.
    """
    count, unknown = len(values), np.full(len(SOURCES), np.nan)
    if count < 2 or values.std() == 0:
        return Split(unknown, np.nan, "too few replicates" if count < 2 else "nothing varies")
    if not (parameters.size or years.size):
        return Split(np.array([0.0, 0, 1]), 0.0)
    both = np.hstack([parameters, years])
    terms = int(np.linalg.matrix_rank(np.c_[np.ones(count), both]))
    if count < terms + _LEAST_SPARE:
        return Split(unknown, np.nan, f"too few replicates for a fit of {terms} terms")
    chance, *without = (_residual_variances(values, one) for one in (both, years, parameters))
    variances = np.array([without[0] - chance, without[1] - chance, chance])
    left_out = (variances / variances.sum(axis=0))[:, 1:]
    jackknife_sd = left_out.std(axis=1).max() * np.sqrt(count * (count - 1))
    margin = float(t_margin(jackknife_sd, count, confidence))
    margin, note = margin if margin < 1 else 1.0, ""
    if margin > _WIDEST_MARGIN:
        needed = 10 * np.ceil(count * (margin / _WIDEST_MARGIN) ** 2 / 10)
        note = f"rough; try {needed:,.0f} replicates"
    estimates = np.maximum(variances[:, 0], 0)
    return Split(estimates / estimates.sum(), margin, note)


def _residual_variances(values: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Of the fit to all the values, and then of the fits without each in turn."""
    basis, sizes, _ = np.linalg.svd(np.c_[np.ones(len(values)), terms], full_matrices=False)
    basis = basis[:, sizes > 1e-9 * sizes[0]]
    residuals, free = values - basis @ (basis.T @ values), 1 - (basis**2).sum(axis=1)
    squares, degrees = residuals @ residuals, len(values) - basis.shape[1]
    # A value with a term of its own takes that term with it, and leaves the rest as it was.
    counts = free > 1e-9
    without = squares - counts * residuals**2 / np.where(counts, free, 1)
    return np.r_[squares / degrees, without / (degrees - counts)]


def _levels(labels: list[str]) -> np.ndarray:
    """A column of 0 and 1 for each distinct label but the first."""
    distinct, index = np.unique(labels, return_inverse=True)
    return (index[:, None] == np.arange(1, len(distinct))).astype(float)

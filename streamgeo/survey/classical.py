"""Classical removal estimates, for a closed reach in which every pass is equally efficient.

In the formulas, T is the total catch of k passes and X = Σ (k - i) Cᵢ (Carle and Strub 1978).
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.survey.dataset import (
    EXTENTS,
    KIND,
    OCCASION,
    PLACE,
    SPECIES,
    check_survey,
    class_edges,
    groupings,
    site_labels,
    surveyed,
)

MOST_FISH = 10_000_000
_NO_DECLINE = "The catches do not decline, so the estimate rests on the method's prior."


@dataclass(frozen=True)
class RemovalEstimate:
    """The number of fish present before the first pass.

    Attributes
    ----------
    abundance, standard_error
        The estimate and its error, in fish.
    capture_probability
        The chance that a fish is caught in one pass.
    low, high
        A profile-likelihood interval, the same for all methods. `high` is infinite where the
        catches decline too little to set a limit.
    """

    abundance: float
    standard_error: float
    capture_probability: float
    low: float
    high: float


def removal_estimate(
    catches: ArrayLike, method: str = "carle-strub", *, confidence: float = 0.95
) -> RemovalEstimate:
    """Estimate abundance by removal. Raises `InputError` where the method has no answer.

    Parameters
    ----------
    catches
        The catch of each pass, in order. NaN at the end stands for passes not fished.
    method
        "carle-strub" (with a uniform prior on capture), "zippin", or "seber" (two or three passes).
    confidence
        The share that an interval should hold; by default 0.95.

    Returns
    -------
    RemovalEstimate
        A `RemovalEstimate`.

    Examples
    --------
    >>> from streamgeo import survey
    >>> round(survey.removal_estimate([60, 20], method="seber").abundance)  # 60² / (60 - 20)
    90
    """
    _check_options(method, confidence)
    counts = _counts(catches)
    estimate = _estimate(counts, method, confidence)
    if sum(counts) and not _declines(counts):
        flag("survey-lack-of-fit", _NO_DECLINE)
    return estimate


def removal_table(
    survey: xr.Dataset,
    method: str = "carle-strub",
    *,
    confidence: float = 0.95,
    split_at: Sequence[float] = (),
) -> pd.DataFrame:
    """`removal_estimate` for each survey.

    Parameters
    ----------
    survey
        From `read_survey`. One that was read `by` some columns has a row for each value.
    method
        "carle-strub", "zippin" or "seber".
    confidence
        The share that an interval should hold; by default 0.95.
    split_at
        Lengths (cm) that divide groups to estimate apart. Each must start a class.

    Returns
    -------
    pandas.DataFrame
        A row for each estimate. `note` says why one is missing or weak.
    """
    _check_options(method, confidence)
    survey = check_survey(survey)
    edges = class_edges(survey).clip(0)
    splits = sorted({_edge_at(edges, length) for length in np.atleast_1d(split_at)})
    catch, unmeasured = survey["catch"].to_numpy(), survey["unmeasured"].to_numpy()
    extents = [name for name in EXTENTS if name in survey]
    by = groupings(survey, PLACE, OCCASION, SPECIES, KIND)
    by = {name: label for name, label in by.items() if label.lower() not in ("site", "date")}
    sites = site_labels(survey)[["place", *by]].rename(columns={"place": "site", **by})
    names = sites.to_dict("records")
    rows = []
    for site, year in np.argwhere(surveyed(survey).to_numpy()):
        for start, end in pairwise([0, *splits, len(edges) - 1]):
            row = {**names[site], "year": int(survey["year"][year])}
            row["date"] = survey["date"].to_numpy()[site, year]
            counts = catch[site, year, :, start:end].sum(axis=-1)
            left_out = np.nansum(unmeasured[site, year]) if splits else 0
            if splits:
                row |= {"length_from": edges[start].round(3), "length_to": edges[end].round(3)}
            else:
                counts += unmeasured[site, year]
            row |= {"passes": int(np.isfinite(counts).sum()), "catch": int(np.nansum(counts))}
            values, note = _tabulated(counts, method, confidence)
            for name in extents:
                per = f"fish_per_{EXTENTS[name][0]}"
                values[per] = values["abundance"] / survey[name].to_numpy()[site, year]
            if left_out:
                note += f" {left_out:.0f} unmeasured fish of this survey are left out."
            rows.append(row | values | {"note": note.strip()})
    table = pd.DataFrame(rows)
    order = np.lexsort((table["date"], table["year"], pd.factorize(table["site"])[0]))
    return table.iloc[order].reset_index(drop=True)


def _edge_at(edges: np.ndarray, length: float) -> int:
    index = 1 + int(np.abs(edges[1:-1] - length).argmin())
    # For lengths in whole mm the limits lie half a mm below the round numbers.
    if not -0.051 < edges[index] - length < 0.001:
        raise InputError(
            f"No length class starts at {length:g} cm; the nearest starts at {edges[index]:g} cm.",
            "Split there, or give a narrower class_width_cm (--class-width-cm).",
        )
    return index


def _tabulated(catches: np.ndarray, method: str, confidence: float) -> tuple[dict[str, Any], str]:
    try:
        counts = _counts(catches)
        estimate = _estimate(counts, method, confidence)
    except InputError as error:
        return {field.name: np.nan for field in fields(RemovalEstimate)}, error.cause
    if not sum(counts):
        return asdict(estimate), "No fish were caught."
    return asdict(estimate), "" if _declines(counts) else _NO_DECLINE


def _check_options(method: str, confidence: float) -> None:
    if method not in _METHODS:
        raise InputError(f"There is no method {method!r}.", f"Use {', '.join(_METHODS)}.")
    if not 0 < confidence < 1:
        raise InputError(f"confidence cannot be {confidence}.", "Give a fraction, such as 0.95.")


def _counts(catches: ArrayLike) -> list[int]:
    remedy = "Give the whole number of fish caught on each pass, such as [38, 26, 12]."
    try:
        values = np.asarray(catches, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The catches are not numbers.", remedy) from None
    if values.ndim != 1:
        raise InputError("The catches are not one list of numbers.", remedy)
    fished = values[: np.count_nonzero(~np.isnan(values))]
    if np.isnan(fished).any():
        raise InputError("A pass is missing before a later one.", remedy)
    if not ((fished >= 0) & (fished <= MOST_FISH) & (fished == fished.round())).all():
        raise InputError(f"A catch is not a whole number from 0 to {MOST_FISH:,}.", remedy)
    if not 2 <= len(fished) <= 100:
        cause = "An estimate needs more than one pass." if len(fished) < 2 else "Too many passes."
        raise InputError(cause, remedy)
    return [int(value) for value in fished]


def _sums(counts: list[int]) -> tuple[int, int, int]:
    """k, T and X."""
    return len(counts), sum(counts), sum(n * catch for n, catch in enumerate(reversed(counts)))


def _declines(counts: list[int]) -> bool:
    """Whether the average fish was caught earlier than it would be from an endless stock."""
    k, total, x = _sums(counts)
    return 2 * x > total * (k - 1)


def _estimate(counts: list[int], method: str, confidence: float) -> RemovalEstimate:
    if method != "carle-strub" and not _declines(counts):
        raise InputError(
            f"The catches {', '.join(map(str, counts))} do not decline, so the {method} method "
            "has no answer.",
            "Fish more passes, or use carle-strub and treat its answer with caution.",
        )
    if not sum(counts):
        return RemovalEstimate(0.0, math.nan, math.nan, 0.0, math.inf)
    number, p, variance = _METHODS[method](counts)
    low, high = _profile_interval(counts, confidence)
    number = float(number)
    return RemovalEstimate(number, math.sqrt(variance), p, min(low, number), max(high, number))


def _variance(number: float, p: float, k: int) -> float:
    """Zippin's large-sample variance of the abundance (Seber's eq. 7.23)."""
    missed = (1 - p) ** k
    denominator = (1 - missed) ** 2 - (p * k) ** 2 * (1 - p) ** (k - 1)
    return number * (1 - missed) * missed / denominator if denominator > 0 else math.inf


def _smallest(counts: list[int], is_enough: Callable[[int], bool]) -> tuple[float, float, float]:
    """The least abundance that passes a test, with its capture probability and variance."""
    k, total, x = _sums(counts)
    limit = total
    while not is_enough(limit):
        limit *= 2
    number = bisect_left(range(limit), True, lo=total, key=is_enough)
    p = total / (k * number - x)
    return number, p, _variance(number, p, k)


def _carle_strub(counts: list[int]) -> tuple[float, float, float]:
    k, total, x = _sums(counts)

    def is_enough(n: int) -> bool:  # their eq. 7, with α = β = 1
        rising = (n + 1) * math.prod(k * n - x - total + 1 + i for i in range(k))
        return rising < (n - total + 1) * math.prod(k * n - x + 2 + i for i in range(k))

    return _smallest(counts, is_enough)


def _zippin(counts: list[int]) -> tuple[float, float, float]:
    k, total, x = _sums(counts)

    def is_enough(n: int) -> bool:  # Carle and Strub's eq. 3, doubled to stay in whole numbers
        return (2 * n + 1) * (k * n - x - total) ** k < (2 * (n - total) + 1) * (k * n - x) ** k

    return _smallest(counts, is_enough)


def _seber(counts: list[int]) -> tuple[float, float, float]:
    k, total, x = _sums(counts)
    if k > 3:
        raise InputError(f"The seber method takes 2 or 3 passes, not {k}.", "Use another method.")
    if k == 2:
        p = 1 - counts[1] / counts[0]
    else:  # Seber's eq. 7.24
        p = (3 * x - total - math.sqrt(total**2 + 6 * x * total - 3 * x**2)) / (2 * x)
    number = total / (1 - (1 - p) ** k)
    return number, p, _variance(number, p, k)


def _profile_interval(counts: list[int], confidence: float) -> tuple[float, float]:
    """The abundances that a likelihood-ratio test accepts, to 1 fish or 0.1% of those missed."""
    k, total, x = _sums(counts)
    missed = np.unique(np.append(0, np.geomspace(1, 1e4 * total, 25_000).round()))
    number = total + missed
    exposed = k * number - x
    likelihood = special.gammaln(number + 1) - special.gammaln(missed + 1)
    likelihood += total * np.log(total / exposed) + special.xlog1py(
        exposed - total, -total / exposed
    )
    accepted = number[2 * (likelihood.max() - likelihood) <= special.chdtri(1, 1 - confidence)]
    return float(accepted[0]), math.inf if accepted[-1] == number[-1] else float(accepted[-1])


_METHODS = {"carle-strub": _carle_strub, "zippin": _zippin, "seber": _seber}

"""Whether the model suits the data: posterior predictive checks (Laplanche et al. 2019, §2.3.2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from streamgeo.datasets.conventions import described
from streamgeo.survey.dataset import surveyed
from streamgeo.survey.posterior import DRAWS, expectations, parts

_DRAWS_USED = 200
# Classes in which fewer fish than this are expected test next to nothing.
_LEAST_EXPECTED = 0.1
# With many fish no model passes a test, so the misfit must be large as well as sure.
_LEVEL, _MOST_MISPLACED = 0.01, 0.05
_SURELY, _FAR_ABOVE_ONE = 0.95, 2.0


def predictive_checks(fit: xr.DataTree) -> xr.Dataset:
    """Compare the measured catch of all passes with the model's, by site, year and length.

    `p_value` is eq. 12, the chance that a replicate is at least as large as the catch: under 0.05
    the model is too low, over 0.95 too high. It is 1 for every empty class, so only
    `randomised_p_value`, which splits ties at random, is near uniform when the model is right.

    Pooling hides capture that varies between surveys. `first_pass_score` shows it: the first
    pass's share of the catch against the model's, in standard deviations. Its mean square should
    be near 1; if it is well above, the intervals of abundance are too narrow.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.

    Returns
    -------
    xarray.Dataset
        `p_value` and `randomised_p_value` by site, year and length, and `first_pass_score`.
    """
    posterior, survey, _ = parts(fit)
    observed = survey["catch"].sum("pass").to_numpy()
    totals = [np.zeros(())] * 4
    used = 0
    for by_age, first in _expected_catches(posterior, survey):
        expected = by_age.sum(axis=2)
        # The Poisson tail is exact for each draw, so no replicate need be simulated.
        at_least = np.where(observed > 0, special.gammainc(observed.clip(1), expected), 1.0)
        terms = (by_age, at_least, special.gammainc(observed + 1, expected), first)
        totals = [total + term for total, term in zip(totals, terms, strict=True)]
        used += 1
    by_age, at_least, above, first = (total / used for total in totals)
    share = np.random.default_rng(fit.attrs["seed"]).random(observed.shape)
    randomised = above + share * (at_least - above)
    excess = (survey["catch"].to_numpy()[:, :, 0] - observed * first).sum(axis=-1)
    variance = (observed * first * (1 - first)).sum(axis=-1)
    score = excess / np.sqrt(np.where(variance > 1e-6, variance, np.nan))

    dims, with_age = ("site", "year", "length"), ("site", "year", "age", "length")
    checks = xr.Dataset(
        {
            "observed": (dims, observed, described("1", "measured catch of all passes")),
            "expected": (with_age, by_age, described("1", "its posterior mean, by age")),
            "p_value": (dims, at_least, described("1", "chance of a replicate at least as large")),
            "randomised_p_value": (dims, randomised, described("1", "with ties split at random")),
            "first_pass_score": (dims[:2], score, described("1", "excess on pass 1, in s.d.")),
        },
        coords={name: survey[name] for name in dims} | {"age": posterior["age"]},
    )
    return checks.where(surveyed(survey))


def informative(checks: xr.Dataset) -> xr.DataArray:
    """The classes worth testing. The choice ignores the catch, so as not to bias the p-values."""
    return checks["expected"].sum("age") >= _LEAST_EXPECTED


def misplaced_fish(fit: xr.DataTree) -> pd.DataFrame:
    """A predictive check of the lengths at which each age is the commonest.

    `observed` is the share of the catch that would have to move to another length class to match
    the model, and `by_chance` that of catches replicated from the model, as in §2.3.2.
    `p_value` is the chance that a replicate is at least as far off.
    """
    posterior, survey, _ = parts(fit)
    observed = survey["catch"].sum("pass").to_numpy()
    random, ages = np.random.default_rng(0), posterior.sizes["age"]
    summed, draws = np.zeros(()), []
    for by_age, _ in _expected_catches(posterior, survey):
        summed = summed + by_age
        draws.append(by_age.sum(axis=2))
    commonest, expected = summed.argmax(axis=2).ravel(), np.array(draws)
    moved = [
        [np.bincount(commonest, gap.ravel(), ages) for gap in np.abs(catch - expected)]
        for catch in (observed, random.poisson(expected))
    ]
    fish = np.bincount(commonest, (observed + expected.mean(axis=0)).ravel(), ages).clip(1)
    real, replicated = np.array(moved) / fish
    table = pd.DataFrame({"observed": real.mean(axis=0), "by_chance": replicated.mean(axis=0)})
    table["p_value"] = (replicated >= real).mean(axis=0)
    is_large = table["observed"] - table["by_chance"] > _MOST_MISPLACED
    return table.assign(fails=is_large & (table["p_value"] < _LEVEL))


def age_problems(fit: xr.DataTree) -> list[str]:
    """Why the fit's ages are not those of the fish, if the catches or the survivals show it."""
    problems, check = [], misplaced_fish(fit)
    if check["fails"].any():
        worst = (check["observed"] - check["by_chance"]).where(check["fails"]).idxmax()
        problems.append(
            f"The model does not fit the lengths: around age {worst}, "
            f"{check['observed'][worst]:.0%} of the catch is in other classes than it expects, "
            f"where chance gives {check['by_chance'][worst]:.0%}."
        )
    # Movement can raise a cohort in one year, but not every cohort in the usual year.
    survival = parts(fit)[0]["survival"]
    median = survival.median(DRAWS).to_series()
    is_impossible = (survival > 1).mean(DRAWS).to_series() > _SURELY
    for age, value in median[is_impossible | (median > _FAR_ABOVE_ONE)].items():
        problems.append(f"Its usual survival to age {age} is {value:.3g}, which is impossible.")
    return problems


def _expected_catches(
    posterior: xr.Dataset, survey: xr.Dataset
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For some draws: the measured catch on (site, year, age, length), and pass 1's share."""
    by_pass = survey["catch"].sum("length")
    measured_share = (by_pass / (by_pass + survey["unmeasured"])).fillna(1).to_numpy()[..., None]
    for present, capture in expectations(posterior, survey, _DRAWS_USED):
        measured = capture * measured_share
        first = measured[:, :, 0] / measured.sum(axis=2).clip(1e-300)
        yield present * measured.sum(axis=2, keepdims=True), first

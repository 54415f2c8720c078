"""Growth in a fit: daily cohort curves, and the sources of its variance (§3.3)."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse
from scipy.sparse.linalg import lsqr

from streamgeo.survey.equations import mean_length, suitability
from streamgeo.survey.posterior import DRAWS, parts

_ROWS = ["site", "year", "month", "site × year", "site × month", "residual"]


def cohort_lengths(
    fit: xr.DataTree, site: str, cohort: int, days: pd.DatetimeIndex, draws: np.ndarray
) -> np.ndarray:
    """Eq. 10 at the start of each day, in cm on (draw, day); NaN before emergence.

    `draws` are positions among those of all chains.
    """
    posterior, _, model = parts(fit)
    temperature = fit["constant_data"]["temperature"].sel(site=site)
    time = pd.DatetimeIndex(temperature["time"].to_numpy())
    x, clock = suitability(temperature, model), np.arange(len(time) + 1)
    cohorts = posterior["cohort"].to_numpy()
    rate_of_day = time.year if model.growth_by == "year" else np.full(len(time), cohort)
    rate_of_day = np.maximum(rate_of_day, cohort) - cohorts[0]
    rates = posterior["growth"].sel(site=site).to_numpy().reshape(-1, len(cohorts))[draws]
    emergence = posterior["emergence"].sel(site=site, cohort=cohort).to_numpy().ravel()[draws]
    born = (pd.Timestamp(cohort, 1, 1) - time[0]).days + emergence - 1
    wanted = np.asarray((days - time[0]).days)
    summed = np.empty((len(draws), len(days)))
    for row, rate, start in zip(summed, rates, born, strict=True):
        running = np.append(0, np.cumsum(x * rate[rate_of_day]))
        grown = running[wanted] - np.interp(start, clock, running)
        row[:] = np.where(wanted >= start, grown, np.nan)
    exponent = model.growth_exponent
    if exponent is None:
        exponent = posterior["growth_exponent"].to_numpy().reshape(-1, 1)[draws]
    return mean_length(summed, exponent, model)


def growth_variance(fit: xr.DataTree) -> pd.DataFrame:
    """Split the variance of the log daily growth rate, as in the paper's §3.3 and Table 3.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.

    Returns
    -------
    pandas.DataFrame
        A table whose columns are the two terms: "temperature" (log X, on days with any growth) and
        "other" (log G', at its posterior mean). The rows are the variance, the terms' covariance
        and correlation, then each factor's percentage of the term's sum of squares, taken in that
        order.
    """
    posterior, survey, model = parts(fit)
    temperature = fit["constant_data"]["temperature"]
    days = temperature.to_series().rename("temperature").reset_index()
    days = days.assign(year=days["time"].dt.year, month=days["time"].dt.month)
    days["x"] = suitability(days["temperature"], model)
    rates = xr.ufuncs.log(posterior["growth"]).mean(DRAWS).sel(cohort=survey["year"].to_numpy())
    yearly = rates.rename(cohort="year").to_series().rename("other").reset_index()
    days = days[days["x"] > 0].merge(yearly, on=["site", "year"])
    days["temperature"] = np.log(days["x"])

    terms = days[["temperature", "other"]]
    covariance = terms.cov(ddof=0).to_numpy()
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    moments = {"variance": np.diag(covariance), "covariance": [covariance[0, 1]] * 2}
    moments["correlation"] = [correlation] * 2
    shares = {
        "temperature": _sums_of_squares(days, "temperature", _ROWS[:-1]),
        "other": _sums_of_squares(yearly, "other", _ROWS[:2]),
    }
    top = pd.DataFrame(moments, index=terms.columns).T
    return pd.concat([top, pd.DataFrame(shares).reindex(_ROWS)])


def _sums_of_squares(rows: pd.DataFrame, term: str, factors: list[str]) -> pd.Series:
    """Sequential sums of squares, in percent. Days without growth unbalance the groups."""
    values = (rows[term] - rows[term].mean()).to_numpy()
    indicators, left = [], [values @ values]
    for factor in factors:
        group = rows.groupby(factor.split(" × ")).ngroup().to_numpy()
        weights = np.bincount(group)[group] ** -0.5
        indicators.append(sparse.csr_array((weights, (np.arange(len(rows)), group))))
        left.append(lsqr(sparse.hstack(indicators), values, atol=1e-10, btol=1e-10)[3] ** 2)
    squares = pd.Series(-np.diff(left, append=0), [*factors, "residual"]).abs()
    return 100 * squares / squares.sum()

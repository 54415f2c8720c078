"""From a fit to the simulator: an initial population, and targets to calibrate against."""

import datetime as dt
import math

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag, recorded_findings
from streamgeo.findings.stored import finding_attributes, stored_findings
from streamgeo.survey.checks import age_problems
from streamgeo.survey.convergence import warn_if_doubtful
from streamgeo.survey.dataset import EXTENTS, chosen_site, chosen_year, extent_of, surveyed
from streamgeo.survey.growth import cohort_lengths
from streamgeo.survey.posterior import DRAWS, parts
from streamgeo.survey.settings import SurveyModel

_MOST_QUIET_DAYS = 30
_CURVE_DRAWS = 400


def initial_population(
    fit: xr.DataTree,
    *,
    species: str,
    reach: str,
    area: float | None = None,
    reach_length: float | None = None,
    site: str | None = None,
    year: int | None = None,
    date: str | dt.date | None = None,
    seed: int | None = None,
) -> pd.DataFrame:
    """Rows for `Project.replace(initial_population=...)`, one for each age.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    species, reach
        Their names in the project.
    area, reach_length
        The simulated reach's wetted area (m²) at the flow of the survey, or its length (m) if
        the survey has only lengths.
    site, year
        The survey to start from: by default the only site, and its last year.
    date
        A day of that year to grow or shrink the lengths to. Numbers stay those of the survey.
    seed
        Without it, posterior medians. With it, one posterior draw and Poisson numbers, so that
        runs with different seeds carry the uncertainty of the survey.

    Returns
    -------
    pandas.DataFrame
        A DataFrame with lengths in cm.
    """
    posterior, survey, model = parts(fit)
    size = _size(survey, area, reach_length)
    site = chosen_site(survey, site)
    day = None if date is None else as_day(date)
    year = chosen_year(survey, site, day.year if year is None and day is not None else year)
    _warn_of_fit(fit)
    cell = posterior.sel(site=site, year=year).stack(sample=DRAWS).transpose("sample", ...)
    random = np.random.default_rng(seed)
    draws = np.arange(cell.sizes["sample"])
    if seed is not None:
        draws = random.choice(draws, 1)
    expected = size * np.median(cell["density"][draws], axis=0)
    lengths = np.median(cell["mean_length"][draws], axis=0)
    # The older fish of a plus group raise its mean length and widen its spread.
    lead, between = np.zeros((2, model.ages))
    if model.plus_group:
        plus = cell[["plus_density", "plus_mean_length"]].isel(sample=draws)
        by_age = plus["plus_mean_length"].weighted(plus["plus_density"])
        lead[-1] = lengths[-1] - np.median(plus["plus_mean_length"][:, 0])
        between[-1] = np.median(by_age.var("plus_age"))
    if day is not None:
        some = draws[:: math.ceil(len(draws) / _CURVE_DRAWS)]
        lengths = _lengths_on(fit, site, year, day, some) + lead
    cv = np.median(cell["length_cv"][draws])
    return pd.DataFrame(
        {
            "species": species,
            "reach": reach,
            "age": posterior["age"].to_numpy() + _first_age(model, site),
            "number": np.round(expected).astype(int) if seed is None else random.poisson(expected),
            "length_mean": lengths,
            "length_sd": np.sqrt((lengths**2 + between) * cv**2 + between),
        }
    )


def calibration_targets(
    fit: xr.DataTree,
    *,
    species: str,
    reach: str | None = None,
    area: float | None = None,
    reach_length: float | None = None,
    site: str | None = None,
    oldest: int | None = None,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """Abundance and mean length (cm) by age on each survey day, for `streamgeo calibrate`.

    A fit that fails its predictive check, or has impossible survivals, gives no targets by age.
    `survey_targets` needs no ages, and is the usual way to calibrate.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    species
        Its name in the project.
    reach
        Its name in the project. Without it, the targets are for all reaches together.
    area
        The simulated reach's wetted area (m2) at the flow of the survey.
    reach_length
        Or its length (m), if the survey has only lengths.
    site
        The site of the survey; by default the only one.
    oldest
        Fish of this age and over are pooled, which is wise where their lengths overlap.
    confidence
        The share that an interval should hold; by default 0.95.

    Returns
    -------
    pandas.DataFrame
        A row for each target. `value` is the posterior median, between `low` and `high`.
    """
    posterior, survey, model = parts(fit)
    size = _size(survey, area, reach_length)
    site = chosen_site(survey, site)
    ages = posterior["age"] + _first_age(model, site)
    oldest = int(ages[-1]) if oldest is None else oldest
    if oldest not in ages.to_numpy():
        remedy = f"Give one of the fit's ages, {int(ages[0])} to {int(ages[-1])}."
        raise InputError(f"oldest cannot be {oldest!r}.", remedy)
    if not 0 < confidence < 1:
        raise InputError(f"confidence cannot be {confidence}.", "Give a fraction, such as 0.95.")
    if oldest > ages[0] and (problems := age_problems(fit)):
        raise InputError(
            f"This fit cannot give targets by age. {' '.join(problems)}",
            "Use targets by length class: survey_targets, or `streamgeo survey targets`.",
        )
    with recorded_findings() as findings:
        _warn_of_fit(fit)
    years = survey["year"].to_numpy()[surveyed(survey).sel(site=site).to_numpy()]
    cells = posterior[["density", "mean_length"]].sel(site=site, year=years)
    dates = survey["date"].sel(site=site, year=years).dt.strftime("%Y-%m-%d").to_numpy()
    levels = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    tables = []
    for age in range(int(ages[0]), oldest + 1):
        group = cells.isel(age=(np.minimum(ages, oldest) == age).to_numpy())
        density = group["density"].sum("age")
        length = (group["density"] * group["mean_length"]).sum("age") / density
        for variable, draws in (("abundance", size * density), ("mean_length", length)):
            value, low, high = draws.quantile(levels, DRAWS).to_numpy()
            label = f"{age}+" if age == oldest else str(age)
            names = {"date": dates, "species": species, "age": label, "variable": variable}
            tables.append(pd.DataFrame(names | {"value": value, "low": low, "high": high}))
    targets = pd.concat(tables).sort_values("date", kind="stable", ignore_index=True)
    targets = targets if reach is None else targets.assign(reach=reach)
    targets.attrs = {**finding_attributes([*stored_findings(fit.attrs), *findings])}
    return targets


def _size(survey: xr.Dataset, area: float | None, reach_length: float | None) -> float:
    name = str(extent_of(survey).name)
    given = {"area": area, "reach_length": reach_length}
    size = given.pop(name)
    if size is None or not 0 < size < math.inf or any(given.values()):
        unit = EXTENTS[name][0]
        remedy = f"Give `{name}` alone: that of the simulated reach, in {unit} and above 0."
        raise InputError(f"The fit's densities are per {unit}.", remedy)
    return size


def _first_age(model: SurveyModel, site: str) -> int:
    """Simulated fish have their birthday on 1 January, even those that emerged in December."""
    return int(model._emergence_days([site])[0] < 1)


def _warn_of_fit(fit: xr.DataTree) -> None:
    warn_if_doubtful(fit)
    if fit.attrs["method"] != "nuts":
        cause = "This fit is the approximation for a first look."
        flag("survey-model-approximate", cause, "Fit by NUTS for results to report.")


def as_day(date: str | dt.date) -> pd.Timestamp:
    try:
        return pd.Timestamp(dt.date.fromisoformat(str(date)[:10]))
    except ValueError:
        raise InputError(f"{date!r} is not a date.", "Write it as 2012-09-30.") from None


def _lengths_on(
    fit: xr.DataTree, site: str, year: int, day: pd.Timestamp, draws: np.ndarray
) -> np.ndarray:
    _, survey, model = parts(fit)
    if day.year != year:
        cause = f"{day:%Y-%m-%d} is not in {year}, so the ages would be wrong."
        raise InputError(cause, "Give a day in the year of the survey.")
    days = pd.DatetimeIndex([day])
    by_age = np.hstack(
        [cohort_lengths(fit, site, year - a, days, draws) for a in range(model.ages)]
    )
    if np.isnan(by_age).mean(axis=0).max() >= 0.5:
        raise InputError(f"The fry have not emerged by {day:%Y-%m-%d}.", "Give a later day.")
    apart = abs((day - survey["date"].to_series()[site, year]).days)
    if apart > _MOST_QUIET_DAYS:
        cause = (
            f"The numbers are those of the survey, {apart} days away; only lengths are projected."
        )
        flag("survey-initial-fish", cause)
    return np.median(np.nan_to_num(by_age, nan=model.emergence_length), axis=0)

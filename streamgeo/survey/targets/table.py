"""Calibration targets by broad length class, straight from the catches."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.listed_years import Years
from streamgeo.findings.finding import Finding, flag, recorded_findings
from streamgeo.findings.stored import finding_attributes, stored_findings
from streamgeo.survey.tables import Source
from streamgeo.survey.targets import pooling, totals
from streamgeo.survey.targets.age_key import LEAST_AGED
from streamgeo.survey.targets.biomass import WeightLaw, biomass, weight_law
from streamgeo.survey.targets.catches import visit_names
from streamgeo.survey.targets.stock import SpeciesNames, Stock, as_survey, stocks_apart

_COLUMNS = ("age", "length_min", "length_max", "variable", "value", "sd", "per")
_OPEN = (np.nan, np.nan)
_LEAST_FOR_A_MEAN = 0.5  # fish caught; a key gives every age some part of a fish


def survey_targets(
    survey: xr.Dataset | Source,
    *,
    split_at: Sequence[float] | None = None,
    per: str | None = None,
    species: SpeciesNames = None,
    reach: pooling.Reaches = None,
    oldest: int | None = None,
    hold_out: Years | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Abundance and mean length (cm) in broad length classes, as targets for `calibrate`.

    Capture varies with length, survey and pass, and a survey of one pass borrows it from the
    others. Sites that were fished within a month are added up. Dates on which fish were weighed
    also get biomass (g), and those on which some were aged get targets by age.

    Parameters
    ----------
    survey
        A table of catches, or what `read_survey` or `electrofish` returns.
    split_at
        The limits between the classes, in cm. By default up to two, from the troughs among the
        lengths; `[]` gives one class.
    per
        "100 m", "100 m2" or "ha" for densities, or "reach" if the whole simulated reach was
        fished. By default a density, if the size fished is known.
    species
        The one to use, or the project's name for each, as `{"RBT": "Rainbow"}`.
    reach
        The project's name for the reach, or one for each site, as `{"MACKCC-*": "Clearcut"}`.
        Sites that are not named are left out, but still lend their capture.
    oldest
        The age from which on all fish are joined; by default the last with eight aged fish.
    hold_out
        The years, as "2008-2019", that a calibration will hold out. They get targets too, but lend
        nothing to those of the other years.
    reading
        Options of `read_survey`, such as `reach_length`, `columns` and `by`.

    Returns
    -------
    pandas.DataFrame
        A row per target: date, species, reach, age, length_min, length_max, variable, value, its
        standard error `sd`, and per. `attrs` has the findings, and as `capture` each survey's
        chance of capture and the p-value of its fit, in JSON.

    Examples
    --------
    >>> import pandas as pd
    >>> import streamgeo as sg
    >>> catch = pd.DataFrame({"date": ["2020-09-01"], "pass1": [200], "pass2": [0]})
    >>> round(sg.survey.survey_targets(catch, per="reach")["value"].item())
    200
    """
    with recorded_findings() as findings:
        survey = as_survey(survey, split_at, species, reading)
        fitted, held = stocks_apart(survey, hold_out, split_at, per, species, reach, oldest)
        return targets_of(fitted + held, survey, findings)


def targets_of(stocks: list[Stock], survey: xr.Dataset, findings: list[Finding]) -> pd.DataFrame:
    """`findings` is the record of the block that this is called in."""
    rows = []
    for stock in stocks:
        _flag_gaps(stock)
        law = weight_law(stock.catches.fish)
        for pool in stock.pools:
            names = (f"{pooling.middle_date(pool):%Y-%m-%d}", stock.species, pool["reach"].iloc[0])
            rows += [(*names, *row) for row in _rows(stock, pool, law)]
    targets = pd.DataFrame(rows, columns=["date", "species", "reach", *_COLUMNS])
    targets = targets.sort_values("date", kind="stable", ignore_index=True)
    targets[["value", "sd"]] = targets[["value", "sd"]].map(lambda number: float(f"{number:.5g}"))
    targets.attrs = {**finding_attributes([*stored_findings(survey.attrs), *findings])}
    targets.attrs["capture"] = capture_table(stocks).to_json(orient="records")
    return targets


def capture_table(stocks: list[Stock]) -> pd.DataFrame:
    """A row for each survey: its catch, its chance of capture on pass 1, and how well it fits."""
    table = pd.concat([stock.surveys.assign(species=stock.species) for stock in stocks])
    table["date"] = table["date"].dt.strftime("%Y-%m-%d")
    return table.round({"catch": 0, "capture": 3, "p_value": 5}).astype({"catch": int})


def _rows(stock: Stock, pool: pd.DataFrame, law: WeightLaw | None) -> Iterator[tuple[Any, ...]]:
    scale = pooling.scale_of(pool, stock.per)
    per = "" if stock.per == pooling.WHOLE_REACH else stock.per
    is_measured, has_ages = stock.is_measured(pool), stock.has_ages(pool)
    # Each group's age label and limits, and the positions of its class and its age.
    groups: list[tuple[str, Any, int | None, int | None]] = []
    if is_measured:
        groups += [("", stock.limits[n : n + 2], n, None) for n in range(len(stock.limits) - 1)]
    if has_ages and stock.ages:
        groups += [(stock.ages.label(n), _OPEN, None, n) for n in range(len(stock.ages.years))]
    for label, limits, number, age in groups or [("", _OPEN, None, None)]:
        group = stock.group(pool, number, age)
        yield (label, *limits, "abundance", *np.multiply(totals.total(group), scale), per)
        has_mean = is_measured and stock.shows_mean_length(number, age)
        if has_mean and group.fish["count"] @ group.share[:, 0] >= _LEAST_FOR_A_MEAN:
            mean = totals.mean_length(group, stock.length_variance(number, age), stock.step)
            # A class that is written as from 8 cm holds fish from 7.95.
            value = np.fmin(np.fmax(mean.value, limits[0]), limits[1])
            yield (label, *limits, "mean_length", value, mean.sd, "")
    if is_measured and law and (grams := biomass(stock.group(pool), law)):
        yield ("", *_OPEN, "biomass", *np.multiply(grams, scale), per)


def _flag_gaps(stock: Stock) -> None:
    unmeasured = [pool for pool in stock.pools if not stock.is_measured(pool)]
    if unmeasured and len(stock.limits) > 2:
        visits = pd.concat(unmeasured)
        visits = visits[(visits["unmeasured"] >= visits["catch"]) & (visits["catch"] > 0)]
        cause = f"No fish was measured in {visit_names(visits)}, so those dates have no classes."
        flag("survey-unmeasured", cause, "Their targets are for all lengths together.")
    if not all(stock.shows_mean_length(number, None) for number in range(len(stock.limits) - 1)):
        cause = "The lengths go in steps too wide to show the mean of every class, so some lack it."
        flag("survey-lengths-rounded", cause, "Give the lengths as measured, if they were kept.")
    if stock.ages and not any(map(stock.has_ages, stock.pools)):
        cause = f"No date has {LEAST_AGED} aged fish, so there are no targets by age."
        flag("survey-ages", cause, "Age more fish.")

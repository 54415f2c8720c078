"""The fish of one survey, as the initial population of a project."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.survey.dataset import EXTENTS
from streamgeo.survey.link import as_day
from streamgeo.survey.reading.visits import PerSite
from streamgeo.survey.tables import Source
from streamgeo.survey.targets import pooling
from streamgeo.survey.targets.stock import SpeciesNames, Stock, as_survey, stocks_of

_COLUMNS = ("species", "reach", "age", "number", "length_min", "length_mode", "length_max")
_MOST_QUIET_DAYS = 30
# The mean length (cm) that fry hardly pass by the end of May, and by the end of the year.
_SPRING_FRY, _AUTUMN_FRY = 5.0, 12.0


def initial_fish(
    survey: xr.Dataset | Source,
    *,
    date: str | dt.date | None = None,
    simulated_length: PerSite = None,
    simulated_area: PerSite = None,
    class_ages: Sequence[int] | None = None,
    split_at: Sequence[float] | None = None,
    species: SpeciesNames = None,
    reach: pooling.Reaches = None,
    oldest: int | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Rows for `Project.replace(initial_population=...)`, from the estimates of `survey_targets`.

    Parameters
    ----------
    survey
        A table of catches or its path, or what `read_survey` returned.
    date
        The first day of the run. The nearest survey is used; by default the first.
    simulated_length, simulated_area
        The length (m) or wetted area (m²) of the simulated reach, as one number or by reach.
        Without either, the numbers are those of the water that was fished.
    class_ages
        An age for each length class, where no fish was aged. By default they count up from 0, or
        from 1 if the shortest class is too long to be fry.
    split_at
        The lengths (cm) at which classes start; by default at the troughs of the lengths.
    species
        Its name in the project, or a mapping to that from the table's name.
    reach
        Its name in the project, or a mapping to reaches from sites.
    oldest
        The age that includes all above it, where fish were aged.
    **reading
        Further arguments of `read_survey`.

    Returns
    -------
    pandas.DataFrame
        A row for each class, and each age in it: age, number, and the least, commonest and greatest
        length (cm) of a triangle that has its mean length.
    """
    survey = as_survey(survey, split_at, species, reading)
    is_sized = simulated_length is not None or simulated_area is not None
    per = None if is_sized else pooling.WHOLE_REACH
    stocks = stocks_of(survey, split_at, per, species, reach, oldest)
    return initial_rows(stocks, date, simulated_length, simulated_area, class_ages)


def initial_rows(
    stocks: list[Stock],
    date: str | dt.date | None,
    length: PerSite,
    area: PerSite,
    class_ages: Sequence[int] | None,
) -> pd.DataFrame:
    """`attrs["date"]` is the day that the fish are for."""
    if length is not None and area is not None:
        raise InputError("The simulated reach has both a length and an area.", "Give one.")
    usable = [(stock, pool) for stock in stocks for pool in stock.pools if stock.is_measured(pool)]
    if not usable:
        raise InputError("Initial fish need lengths.", "Add a column 'length_mm'.")
    days = [pooling.middle_date(pool) for _, pool in usable]
    day = min(days) if date is None else as_day(date)
    nearest: dict[tuple[str, str], tuple[Stock, pd.DataFrame]] = {}
    for position in np.argsort([abs(each - day) for each in days], kind="stable"):
        stock, pool = usable[position]
        nearest.setdefault((stock.species, pool["reach"].iloc[0]), (stock, pool))
    rows = []
    for names, (stock, pool) in sorted(nearest.items()):
        if (apart := abs(pooling.middle_date(pool) - day).days) > _MOST_QUIET_DAYS:
            cause = f"The initial fish are those of a survey {apart} days from {day:%Y-%m-%d}."
            flag("survey-initial-fish", cause, "Start the run on the day of a survey.")
        scale = _scale(pool, length, area)
        rows += [(*names, *row) for row in _rows(stock, pool, scale, class_ages)]
    table = pd.DataFrame(rows, columns=_COLUMNS).round(2)
    table = table.drop(columns=[name for name in _COLUMNS[:2] if (table[name] == "").all()])
    table.attrs["date"] = f"{day:%Y-%m-%d}"
    return table


def _scale(pool: pd.DataFrame, length: PerSite, area: PerSite) -> float:
    extent, size = ("area", area) if area is not None else ("reach_length", length)
    if size is None:
        known = [name for name in reversed(EXTENTS) if name in pool]
        sizes = [f"the {pooling.extent_fished(pool, n):.4g} {EXTENTS[n][0]}" for n in known]
        flag(
            "survey-initial-fish",
            f"The initial fish are those of {sizes[0] if sizes else 'the water'} fished.",
            "For a simulated reach of another size, give `simulated_length` or `simulated_area` "
            "(--simulated-length, --simulated-area).",
        )
        return 1.0
    if extent not in pool:
        remedy = f"Add the column {extent!r}, or give --{extent.replace('_', '-')}."
        raise InputError(f"Scaling to the simulated reach needs each survey's {extent}.", remedy)
    reach = pool["reach"].iloc[0]
    given = size.get(reach) if isinstance(size, Mapping) else size
    if not isinstance(given, int | float | np.number) or not 0 < given < math.inf:
        cause = f"The size of the simulated reach {reach} cannot be {given!r}.".replace("  ", " ")
        raise InputError(cause, "Give a number above 0.")
    return float(given) / pooling.extent_fished(pool, extent)


def _rows(
    stock: Stock, pool: pd.DataFrame, scale: float, class_ages: Sequence[int] | None
) -> Iterator[tuple[Any, ...]]:
    ages = stock.ages if class_ages is None and stock.has_ages(pool) else None
    numbers = range(len(stock.limits) - 1)
    if ages:
        groups = [(year, n, age) for age, year in enumerate(ages.years) for n in numbers]
    else:
        years = _class_ages(stock, pool, class_ages)
        groups = [(year, n, None) for n, year in enumerate(years)]  # type: ignore[misc]
    for year, number, age in groups:
        group = stock.group(pool, number, age)
        present, lengths = group.present[:, 0], group.fish["length"].to_numpy()
        if count := round(scale * present.sum()):
            mean = np.average(lengths, weights=present)
            sd = np.sqrt(np.average((lengths - mean) ** 2, weights=present))
            yield year, count, *_triangle(mean, sd, *stock.limits[number : number + 2])


def _class_ages(stock: Stock, pool: pd.DataFrame, given: Sequence[int] | None) -> list[int]:
    classes = len(stock.limits) - 1
    if given is not None:
        if len(given) != classes or not all(age in range(100) for age in given):
            raise InputError(f"class_ages cannot be {given!r}.", f"Give {classes} ages in years.")
        return list(map(int, given))
    shortest = stock.group(pool, 0).fish
    longest_fry = _SPRING_FRY if pooling.middle_date(pool).month <= 5 else _AUTUMN_FRY
    mean = np.average(shortest["length"], weights=shortest["count"]) if len(shortest) else 0
    years = [int(mean > longest_fry) + number for number in range(classes)]
    flag(
        "survey-initial-fish",
        f"Lengths do not give ages, so the initial fish have a guess for each class: "
        f"{', '.join(map(str, years))}.",
        "Give `class_ages` (--class-ages) if you know better.",
    )
    return years


def _triangle(mean: float, sd: float, least: float, most: float) -> tuple[float, float, float]:
    """With this mean, and this spread as far as the limits of the class allow."""
    half = max(np.sqrt(6) * sd, 0.05)
    low = min(np.fmax(max(mean - half, mean / 2), least), mean)
    high = max(np.fmin(mean + half, most), mean)
    mode = np.clip(3 * mean - low - high, low, high)
    if mode == low:
        high = 3 * mean - 2 * low
    elif mode == high:
        low = 3 * mean - 2 * high
    return low, mode, high

"""Water temperature from air temperature (Laplanche et al. 2019, §2.4.4).

Each day's air temperature is kriged to the gauges and the sites, with a trend in elevation. Each
gauge has a line of monthly water on monthly air temperature. A site takes the line of its nearest
gauge, and applies it to the seasonal trend of its own air.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial.distance import cdist

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.io.tables.stated_units import measures
from streamgeo.survey.tables import Source, listing, open_table, refuse
from streamgeo.survey.temperature_input import every_record

# The paper leaves the trend and the variogram to an appendix, so these are our own.
_TREND_DAYS = 31  # a running mean on the scale of the months that the lines are fitted to
_RANGES, _NUGGETS = (0.1, 0.3, 1.0, 3.0), (0.01, 0.1, 0.5)  # of the stations' span; of the sill
_LAPSE = -0.0065  # °C/m, of the standard atmosphere, where the stations cannot show the trend
_LEAST_STATIONS, _LEAST_RISE, _FAR_BEYOND = 4, 100.0, 300.0  # m
_LEAST_DAYS, _LEAST_MONTHS = 20, 6
_WORST_ERROR = 1.5  # °C
_EARTH_RADIUS = 6.371e6  # m


class _Line(NamedTuple):
    intercept: float
    slope: float
    error: float  # °C, root mean square
    months: int


def water_from_air(air: Any, water: Any, places: Source | None = None) -> pd.DataFrame:
    """Daily water temperature (°C) for `read_survey`, where it was measured briefly or elsewhere.

    Parameters
    ----------
    air, water
        Daily or finer records, in any form that `read_survey` takes as `temperature`. A column
        `site` names the stations or the gauges. Each gauge needs six months in common with the air.
    places
        A table of `site`, `x` and `y` (m) or `longitude` and `latitude`, and `elevation` (m), with
        a row for every station, gauge and survey site. Without it there is one station and one
        gauge, and the result is for that gauge.

    Returns
    -------
    pandas.DataFrame
        `date` and `temperature` for the days of the air record, and `site` for all places that are
        not just stations. `attrs["lines"]` describes each gauge's line and its error.
    """
    stations, gauges = every_record(air, of_air=True).asfreq("D"), every_record(water)
    if places is None:
        if stations.shape[1] > 1 or gauges.shape[1] > 1:
            remedy = "Give `places` (--places), with the x, y and elevation of each."
            raise InputError("There are several stations or gauges.", remedy)
        local, nearest = stations.set_axis(gauges.columns, axis=1), {gauges.columns[0]: 0}
    else:
        where = _read_places(places, [*stations, *gauges])
        sites = where[~where.index.isin(stations.columns.difference(gauges.columns))]
        local = _kriged(stations, where.loc[stations.columns], sites)
        apart = cdist(sites[["x", "y"]], where.loc[gauges.columns, ["x", "y"]])
        nearest = dict(zip(sites.index, apart.argmin(axis=1), strict=True))
    lines = [_line(local[name], gauges[name], name) for name in gauges]
    trend = local.rolling(_TREND_DAYS, center=True, min_periods=_TREND_DAYS // 2).mean()
    daily = {site: lines[n].intercept + lines[n].slope * trend[site] for site, n in nearest.items()}
    rows = pd.concat(daily, names=["site", "date"]).clip(lower=0).dropna()
    table = rows.rename("temperature").reset_index()
    table = table.drop(columns="site") if places is None else table
    table.attrs["lines"] = "\n".join(
        f"{name}{': ' * bool(name)}water = {line.intercept:.2f} + {line.slope:.3f} x air, from "
        f"{line.months} months, with an error of {line.error:.2f} C."
        for name, line in zip(gauges.columns, lines, strict=True)
    )
    return table


def _line(air: pd.Series, water: pd.Series, name: str) -> _Line:
    # Not an inner join, which pandas 2.2 leaves empty for daily indexes in seconds.
    days = air.to_frame("air").assign(water=water.reindex(air.index)).dropna()
    by_month = days.groupby(pd.DatetimeIndex(days.index).to_period("M"))
    months, gauge = by_month.mean()[by_month.size() >= _LEAST_DAYS], name or "the gauge"
    if len(months) < _LEAST_MONTHS or months["air"].nunique() < 2:
        cause = f"Air and water at {gauge} have {len(months)} whole months in common."
        raise InputError(cause, f"Give at least {_LEAST_MONTHS}, from warm and cold seasons.")
    slope, intercept = stats.linregress(months["air"], months["water"])[:2]
    if slope <= 0:
        raise InputError(f"At {gauge}, water is colder when the air is warmer.", "Check the dates.")
    error = float((months["water"] - intercept - slope * months["air"]).std(ddof=2))
    if error > _WORST_ERROR:
        cause = f"At {gauge}, monthly water temperature is {error:.1f} °C off its line on air."
        flag("survey-temperature", cause, "Ice, snowmelt, springs or a dam may govern it.")
    usual = air.resample("MS").mean().quantile([0.1, 0.9])
    if months["air"].min() > usual.min() + 3 or months["air"].max() < usual.max() - 3:
        cause = f"The record of {gauge} lacks the warm or the cold season, so its line is extended."
        flag("survey-temperature", cause, "Give a whole year.")
    return _Line(intercept, slope, error, len(months))


def _read_places(source: Source, needed: list[str]) -> pd.DataFrame:
    """x, y and elevation in m, by name."""
    optional = {"x": ["easting"], "y": ["northing"], "longitude": ["lon"], "latitude": ["lat"]}
    heights = ["altitude", "elevation m", "elevation ft"]
    table = open_table(source, {"site": ["name", "station"], "elevation": heights}, optional)
    where = pd.DataFrame(index=table.text("site"))
    refuse(table, where.index.duplicated(), "This place is listed twice.", "Keep one row.")
    where["elevation"] = metres = measures(table, "elevation", "length")
    refuse(table, (metres < -500) | (metres > 6000), "No stream is at this height.", "Give m.")
    if "x" in table and "y" in table:
        where["x"], where["y"] = (measures(table, name, "length") for name in "xy")
    elif "longitude" in table and "latitude" in table:
        east, north = (np.radians(table.numbers(name)) for name in ("longitude", "latitude"))
        refuse(table, np.abs(north) > np.pi / 2, "This is no latitude.", "Give degrees.")
        where["x"], where["y"] = _EARTH_RADIUS * east * np.cos(north.mean()), _EARTH_RADIUS * north
    else:
        raise InputError("The places have no position.", "Add x and y, in m.", table.path)
    if "" in needed:
        raise InputError("A record has no name to find its place by.", "Add a column 'site' to it.")
    if missing := [name for name in needed if name not in where.index]:
        raise InputError(f"There is no row for {listing(missing)}.", "Add it.", table.path)
    return where


def _kriged(air: pd.DataFrame, stations: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """The weights depend only on which stations have a value, yet give each day its own trend."""
    values = air.to_numpy()
    patterns, of_day = np.unique(~np.isnan(values), axis=0, return_inverse=True)
    between, to_sites = (cdist(stations[["x", "y"]], to[["x", "y"]]) for to in (stations, sites))
    heights, wanted = stations["elevation"].to_numpy(), sites["elevation"].to_numpy()
    beyond = np.maximum(wanted - heights.max(), heights.min() - wanted)
    if (is_far := beyond > max(np.ptp(heights), _FAR_BEYOND)).any():
        cause = (
            f"{listing(list(sites.index[is_far]))}: up to {beyond.max():.0f} m above or below all "
            "the stations, so the air temperature there is a guess."
        )
        flag("survey-temperature", cause, "Add a station nearer that height.")
    levelled = values - _LAPSE * heights
    usual = np.bincount(of_day.ravel()) * patterns.sum(axis=1)
    has = patterns[usual.argmax()]
    reach, nugget = _variogram(
        between[has][:, has], heights[has], levelled[of_day.ravel() == usual.argmax()][:, has]
    )
    found = np.full((len(air), len(sites)), np.nan)
    for number, has in enumerate(patterns):
        if has.any():
            system = _system(between[has][:, has], heights[has], reach, nugget)
            sides = [(1 - nugget) * np.exp(-to_sites[has] / reach), [np.ones(len(sites))], [wanted]]
            weights = np.linalg.solve(system, np.vstack(sides)[: len(system)])[: has.sum()]
            days = of_day.ravel() == number
            found[days] = levelled[days][:, has] @ weights + _LAPSE * wanted
    return pd.DataFrame(found, air.index, sites.index)


def _system(between: np.ndarray, heights: np.ndarray, reach: float, nugget: float) -> np.ndarray:
    """The equations of universal kriging, with an exponential covariance."""
    shows_trend = len(heights) >= _LEAST_STATIONS and np.ptp(heights) >= _LEAST_RISE
    trend = np.column_stack([np.ones(len(heights)), heights])[:, : 1 + shows_trend]
    covariance = (1 - nugget) * np.exp(-between / reach) + nugget * np.eye(len(heights))
    return np.block([[covariance, trend], [trend.T, np.zeros((trend.shape[1],) * 2)]])


def _variogram(between: np.ndarray, heights: np.ndarray, days: np.ndarray) -> tuple[float, float]:
    """The range (m) and nugget with which each station is best foretold from the others."""
    span, count = max(between.max(), 1.0), len(heights)
    if count < _LEAST_STATIONS:
        return span, _NUGGETS[0]

    def error(choice: tuple[float, float]) -> float:
        inverse = np.linalg.inv(_system(between, heights, *choice))[:count, :count]
        return float(np.mean((days @ inverse / np.diag(inverse).clip(1e-9)) ** 2))

    return min(product(span * np.array(_RANGES), _NUGGETS), key=error)

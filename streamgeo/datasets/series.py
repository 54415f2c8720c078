"""A series: flow, temperature and turbidity through time, for one reach or for several.

Times are the local standard time of the site, with no zone and no daylight saving. NaN means that
a reach has no record of that variable at that time. A reader may add the coordinates `source_file`
and `source_line`, by which later messages point into the user's file; they are never stored.

The attribute `turbidity_per_flow` lists each Z by which a reach's turbidity was derived from its
flow. A reach counts as derived only while its values are still Z times its flow.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from streamgeo.datasets.conventions import content_hash, described, labels, root_attributes
from streamgeo.errors import InputError, suggestion
from streamgeo.sharing import shared


class SeriesVariable(NamedTuple):
    units: str
    long_name: str
    minimum: float
    maximum: float


SERIES_VARIABLES = {
    "flow": SeriesVariable("m3 s-1", "flow", 0.0, 1e6),
    "temperature": SeriesVariable("degC", "water temperature", -5.0, 45.0),
    "turbidity": SeriesVariable("1", "turbidity (NTU)", 0.0, 1e5),
    "drift": SeriesVariable("g cm-3", "drift food concentration", 0.0, 1e-3),
}
REQUIRED_VARIABLES = ("flow", "temperature", "turbidity")
SOURCE_COORDINATES = ("source_file", "source_line")
TURBIDITY_PER_FLOW = "turbidity_per_flow"
# What `filled_name` holds for each value.
MEASURED, INTERPOLATED, FROM_NEARBY = range(3)


def filled_name(name: str) -> str:
    """The variable that marks which values of `name` were filled in."""
    return f"{name}_filled"


def make_series(time: ArrayLike, **variables: ArrayLike) -> xr.Dataset:
    """A series on `time` alone, from any of `SERIES_VARIABLES`; a number is a constant."""
    times = np.asarray(time, dtype="datetime64[s]")
    series = xr.Dataset(coords={"time": ("time", times, {"long_name": "local standard time"})})
    for name, values in variables.items():
        per_time = np.broadcast_to(np.asarray(values, dtype=float), times.shape).copy()
        series[name] = ("time", per_time, described(*SERIES_VARIABLES[name][:2]))
    return series.assign_attrs(root_attributes("series"))


def join_reaches(by_reach: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """One series on (time, reach) from one series per reach, whose times may differ."""
    parts = [part.copy() for part in by_reach.values()]
    for part in parts:
        if "source_file" not in part.coords:
            part.coords["source_file"] = ""
        if "source_line" not in part.coords:
            part.coords["source_line"] = ("time", np.full(part.sizes["time"], np.nan))
    joined = xr.concat(
        parts,
        dim="reach",
        join="outer",
        data_vars="all",
        coords=list(SOURCE_COORDINATES),
        compat="equals",
        combine_attrs="drop_conflicts",
    )
    if factors := sorted({factor for part in parts for factor in _turbidity_factors(part)}):
        joined.attrs[TURBIDITY_PER_FLOW] = factors
    names = ("reach", labels(by_reach), described("1", "reach name"))
    return joined.assign_coords(reach=names).transpose("time", "reach")


def for_reaches(series: xr.Dataset, reaches: Sequence[str]) -> xr.Dataset:
    """The series on (time, reach) in the order of `reaches`; one without reaches serves all."""
    if "time" not in series.dims or series["time"].dtype.kind != "M":
        raise InputError("The series has no dates.", "Give it a datetime dimension called `time`.")
    if "reach" not in series.dims:
        single = series.drop_vars("reach", errors="ignore")
        return join_reaches(dict.fromkeys(reaches, single))
    known = [str(name) for name in series["reach"].to_numpy()]
    for name in reaches:
        if name not in known:
            remedy = suggestion(name, known) or f"It has {', '.join(known)}."
            raise InputError(f"The series has no reach {name!r}.", remedy)
    chosen = series.isel(reach=[known.index(name) for name in reaches])
    for name in SERIES_VARIABLES:
        if name in chosen and chosen[name].ndim < 2:
            chosen[name] = xr.broadcast(chosen[name], chosen["time"], chosen["reach"])[0]
    return chosen.transpose("time", "reach", ...)


def with_turbidity_following(old: xr.Dataset, new: xr.Dataset) -> xr.Dataset:
    """`new`, with turbidity derived from its flow in the reaches where that of `old` was.

    Both are on (time, reach), with the same reaches.
    """
    factors = _turbidity_factors(old)
    if not (factors and "flow" in old and "turbidity" in old):
        return new
    turbidity = new["turbidity"].to_numpy().astype(float)
    for factor in factors:
        derived = factor * old["flow"].to_numpy()
        follows = np.isclose(old["turbidity"].to_numpy(), derived, equal_nan=True).all(axis=0)
        turbidity[:, follows] = factor * new["flow"].to_numpy()[:, follows]
    new = new.assign(turbidity=new["turbidity"].copy(data=turbidity))
    return new.assign_attrs({TURBIDITY_PER_FLOW: factors})


def _turbidity_factors(series: xr.Dataset) -> list[float]:
    # NetCDF gives a list of one back as a number.
    return np.ravel(series.attrs.get(TURBIDITY_PER_FLOW, [])).tolist()


@shared
def series_hash(series: xr.Dataset) -> str:
    """A hash of all that a run takes from the series."""
    return content_hash(series, ("time", "reach", *SERIES_VARIABLES))

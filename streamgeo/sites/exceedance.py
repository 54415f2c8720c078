"""Which flows to run in the hydraulic model, from a record of the river's flow (§21.2)."""

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import SECONDS_PER_DAY, described
from streamgeo.errors import InputError

# The manual's, and the record's two extremes, so that no flow has to be extrapolated (§9.3).
EXCEEDANCES = (100, 99, *range(95, 0, -5), 0.1, 0)


def suggest_flows(series: xr.Dataset) -> xr.DataArray:
    """The flows to run a hydraulic model at, so that they span a record.

    Parameters
    ----------
    series
        From `streamgeo.read_series`.

    Returns
    -------
    xarray.DataArray
        The flows (m3/s) that are equalled or exceeded for 100, 99, 95, 90, ... 5, 0.1 and 0% of the
        time, on `exceedance` and on `reach` if the series has it.
    """
    if "flow" in series and "reach" in series["flow"].dims:
        reaches = range(series.sizes["reach"])
        return xr.concat(
            [suggest_flows(series.isel(reach=r)) for r in reaches],
            "reach",
            coords="different",
            compat="equals",
        ).T
    flows, seconds = flow_durations(series)
    shares = 1 - np.array(EXCEEDANCES) / 100
    exceedance = ("exceedance", np.array(EXCEEDANCES), described("%", "share of time exceeded"))
    return xr.DataArray(
        np.quantile(flows, shares, weights=seconds, method="inverted_cdf"),
        dims="exceedance",
        coords={"exceedance": exceedance}
        | ({"reach": series["reach"]} if "reach" in series else {}),
        name="flow",
        attrs=described("m3 s-1", "flow to model"),
    )


def flow_durations(series: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The recorded flows of one reach, and the seconds that each stands for."""
    if "flow" not in series or series["flow"].isnull().all():
        raise InputError("The series has no flows.", "Give a record with a column of flow.")
    record = series["flow"].dropna("time").sortby("time")
    steps = np.diff(record["time"].to_numpy()) / np.timedelta64(1, "s")
    if not len(steps):
        return record.to_numpy(), np.ones(1)
    # The value before a gap in the record does not stand for the gap.
    longest = max(float(np.median(steps)), SECONDS_PER_DAY)
    return record.to_numpy(), np.minimum(np.append(steps, steps[-1]), longest)

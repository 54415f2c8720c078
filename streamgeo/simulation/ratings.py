"""Prepares each cell's depth and velocity tables for interpolation (§9.2)."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from streamgeo.datasets.site import reach_of_cells
from streamgeo.sharing import shared


class Ratings(NamedTuple):
    """Tables whose first flow is 0. A cell's line starts at its wetting flow."""

    flows: np.ndarray  # (level)
    depths: np.ndarray  # (cell, level)
    velocities: np.ndarray  # (cell, level)
    wetting_flows: np.ndarray  # (cell); infinite for a cell that is never wet, or never dry


@shared
def reach_ratings(site: xr.Dataset, reach: int, keeps_pools: bool = False) -> Ratings:
    """Of the cells of one reach, in their order in the site, in m and m/s."""
    flows, own = site["table_flow"].isel(reach=reach).to_numpy(), reach_of_cells(site) == reach
    given = np.isfinite(flows).sum()
    depths, velocities = (
        site[name].transpose("cell", "level").to_numpy()[own, :given].astype(float)
        for name in ("depth_table", "velocity_table")
    )
    ratings = prepare_ratings(flows[:given], depths, velocities)
    if keeps_pools:
        ratings.wetting_flows[ratings.depths[:, 0] > 0] = -np.inf
    return ratings


def prepare_ratings(flows: np.ndarray, depths: np.ndarray, velocities: np.ndarray) -> Ratings:
    """From the rising flows of one reach and its cells' tables, in any units."""
    is_ever_wet = (depths > 0).any(axis=1)
    if flows[0] == 0 and len(flows) > 1:
        return Ratings(flows, depths, velocities, np.where(is_ever_wet, 0.0, np.inf))
    if flows[0] == 0:
        return prepare_ratings(np.ones(1), depths, velocities)

    cell, level = np.arange(len(depths)), np.arange(len(flows))
    first = (depths > 0).argmax(axis=1)
    wet_later = (depths > 0) & (level > first[:, None])
    second = np.where(wet_later.any(axis=1), wet_later.argmax(axis=1), first)
    first_depth, rise = depths[cell, first], depths[cell, second] - depths[cell, first]
    # The line through the two lowest wet flows; where it does not rise, it never reaches zero.
    slope = np.divide(rise, flows[second] - flows[first], out=np.zeros(len(cell)), where=rise > 0)
    below_first = np.divide(first_depth, slope, out=np.full(len(cell), np.inf), where=slope > 0)
    highest_dry_flow = np.append(0.0, flows)[first]
    wetting = np.maximum(flows[first] - below_first, highest_dry_flow)
    wetting = np.minimum(wetting, np.nextafter(flows[first], 0))

    depth_at_zero = np.where(first == 0, np.maximum(first_depth - slope * flows[0], 0), 0)
    velocities = np.where(level >= first[:, None], velocities, 0)
    return Ratings(
        np.append(0.0, flows),
        np.column_stack([depth_at_zero, depths]),
        np.column_stack([np.zeros(len(cell)), velocities]),
        np.where(is_ever_wet, wetting, np.inf),
    )

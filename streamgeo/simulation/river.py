"""Packs a site into the engine's arrays, in centimetres."""

from typing import Any, TypeVar

import numpy as np
import xarray as xr

from streamgeo.datasets.mesh import metres_per_unit
from streamgeo.datasets.site import reach_of_cells
from streamgeo.engine import records
from streamgeo.engine.choice.neighbours import FAR_AWAY
from streamgeo.engine.choice.tuned.columns import X, rows_per_block
from streamgeo.engine.choice.tuned.screening import ROWS
from streamgeo.engine.lanes import WIDTH
from streamgeo.engine.prefetch import CACHE_LINE
from streamgeo.engine.state import River, Search
from streamgeo.gis.neighbours import adjacent_cells
from streamgeo.sharing import shared
from streamgeo.simulation.cell_blocks import GAP, arrange
from streamgeo.simulation.ratings import reach_ratings

CM_PER_M = 100.0
# Blocks in range, beyond which it pays to rule most of them out first.
MOST_LISTED = 64
_NEVER_WRITTEN = {"tables", "in_site_order", "adjacent_start", "adjacent", "touching"}
Arrays = TypeVar("Arrays", River, Search)


def fresh_river(
    site: xr.Dataset, species_count: int, keeps_pools: bool, greatest_radius: float
) -> tuple[River, Search]:
    """With arrays of its own wherever a run writes."""
    river, search = _packed(site, species_count, keeps_pools, greatest_radius)
    return _own_copy(river), _own_copy(search)


@shared
def _packed(
    site: xr.Dataset, species_count: int, keeps_pools: bool, greatest_radius: float
) -> tuple[River, Search]:
    river = pack_river(site, species_count, keeps_pools)
    return river, pack_search(site, river, greatest_radius)


def _own_copy(arrays: Arrays) -> Arrays:
    copies: dict[str, Any] = {}
    for name, array in arrays._asdict().items():
        if isinstance(array, np.ndarray) and name not in _NEVER_WRITTEN:
            copies[name] = _aligned(array.size, array.dtype).reshape(array.shape)
            copies[name].view(np.uint8)[:] = array.view(np.uint8)
    return arrays._replace(**copies)


def pack_river(site: xr.Dataset, species_count: int, keeps_pools: bool = False) -> River:
    positions = np.column_stack([site["cell_x"].to_numpy(), site["cell_y"].to_numpy()])
    positions = (positions - positions.mean(axis=0)) * metres_per_unit(site) * CM_PER_M
    reach_of, reach_count = reach_of_cells(site), site.sizes["reach"]
    by_reach = [arrange(positions, np.flatnonzero(reach_of == one)) for one in range(reach_count)]
    site_index, sizes = np.concatenate(by_reach).astype(np.int64), list(map(len, by_reach))
    blocks_used = -(-np.bincount(reach_of, minlength=reach_count) // WIDTH)
    in_site_order = np.argsort(site_index, kind="stable")[(site_index == GAP).sum() :]

    cells = _aligned(len(site_index), records.CELL)
    cells["site_index"], cells["reach"] = site_index, np.repeat(np.arange(reach_count), sizes)
    area = site["area"].to_numpy() * CM_PER_M**2
    for field, values in {
        "x": positions[:, 0],
        "y": positions[:, 1],
        "area": area,
        "shelter": area * site["shelter_fraction"].to_numpy(),
        "gravel": area * site["gravel_fraction"].to_numpy(),
        "escape_distance": site["escape_distance"].to_numpy() * CM_PER_M,
        "hiding_places": site["hiding_places"].to_numpy(),
    }.items():
        cells[field][in_site_order] = values

    reaches = np.zeros(reach_count, records.REACH_STATE)
    reaches["flow"], reaches["first_cell"] = np.nan, np.cumsum(sizes) - sizes
    reaches["end_cell"] = reaches["first_cell"] + blocks_used * WIDTH
    river = River(
        cells,
        np.zeros((len(cells), species_count), records.CELL_EFFECTS),
        reaches,
        np.zeros((reach_count, species_count), records.REACH_EFFECTS),
        np.zeros((reach_count, site.sizes["level"] + 1)),
        np.zeros((site.sizes["level"] + 1, len(cells), 2)),
        in_site_order,
        np.zeros(len(in_site_order)),
    )
    _fill_tables(river, site, reach_of, keeps_pools)
    return river


def _fill_tables(river: River, site: xr.Dataset, reach_of: np.ndarray, keeps_pools: bool) -> None:
    river.cells["wetting_flow"] = np.inf
    for reach in range(len(river.reaches)):
        ratings = reach_ratings(site, reach, keeps_pools)
        slots = river.in_site_order[reach_of == reach]
        levels = len(ratings.flows)
        river.reaches["levels"][reach] = levels
        river.table_flows[reach, :levels] = ratings.flows
        river.tables[:levels, slots] = (
            np.stack([ratings.depths.T, ratings.velocities.T], axis=2) * CM_PER_M
        )
        river.cells["wetting_flow"][slots] = ratings.wetting_flows


def pack_search(site: xr.Dataset, river: River, greatest_radius: float) -> Search:
    """Also gives each of the river's cells the distance (cm) to its farthest adjacent one."""
    cells, slot_of = river.cells, river.in_site_order
    start, others = adjacent_cells(site)
    cell, other = np.repeat(slot_of, np.diff(start)), slot_of[others]
    order = np.argsort(cell, kind="stable")
    distance = np.hypot(cells["x"][cell] - cells["x"][other], cells["y"][cell] - cells["y"][other])
    np.maximum.at(cells["farthest_adjacent"], cell, distance * (1 + 1e-12))

    blocks = len(cells) // WIDTH
    groups = blocks // WIDTH
    touching = np.zeros((len(cells) + 1, WIDTH), np.uint16)
    bits = (1 << other % WIDTH).astype(np.uint16)
    np.bitwise_or.at(touching, (cell, other // WIDTH % WIDTH), bits)
    extent = max(np.abs(cells["x"]).max(), np.abs(cells["y"]).max())
    stride = rows_per_block(river.cell_effects.shape[1])
    columns = _rows(blocks * stride)
    columns[X::stride] = FAR_AWAY  # The blocks that only fill a group stay so.
    summary_reach, summary_of = _summary_places(cells["reach"][:: WIDTH * WIDTH])
    return Search(
        np.searchsorted(cell[order], np.arange(len(cells) + 1)).astype(np.int64),
        other[order].astype(np.int32),
        touching,
        _rows(4 * groups),
        _rows(4 * -(-groups // WIDTH)),
        columns,
        float(extent * 1e-6 + 1e-3),
        cells["reach"][::WIDTH].astype(np.uint32),
        _groups_in_range(cells, greatest_radius),
        MOST_LISTED,
        _rows(len(summary_reach) * stride),
        summary_reach,
        summary_of,
        np.zeros(groups, np.int64),
        _rows(len(summary_reach)),
        np.zeros(len(summary_reach) + 1, np.int64),
        np.zeros(3 * blocks, np.uint32),
        np.zeros(1, records.COMING),
        np.zeros(len(cells), np.int64),
        _rows(ROWS * blocks),
        np.zeros(len(river.reaches), records.FORAGER),
    )


def _summary_places(group_reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reach of each summary, and the place of each group in one. No summary spans reaches."""
    counts = np.bincount(group_reach)
    sixteens = -(-counts // WIDTH)
    first = WIDTH * (len(group_reach) + np.cumsum(sixteens) - sixteens)
    within = np.arange(len(group_reach)) - (np.cumsum(counts) - counts)[group_reach]
    summary_reach = np.append(group_reach, np.repeat(np.arange(len(counts)), sixteens))
    return summary_reach.astype(np.uint32), (first[group_reach] + within).astype(np.int64)


def _groups_in_range(cells: np.ndarray, farthest: float) -> np.ndarray:
    """For each group, the first and the end of the sixteens of groups that its fish could reach."""
    is_cell = cells["site_index"] != GAP
    points = np.where(is_cell, [cells["x"], cells["y"]], np.nan).reshape(2, -1, WIDTH * WIDTH)
    low, high = np.nanmin(points, axis=2), np.nanmax(points, axis=2)
    distance = max(farthest, cells["farthest_adjacent"].max()) * 1.001
    ranges = np.zeros((low.shape[1], 2), np.uint32)
    for group in range(len(ranges)):
        apart = np.maximum(low - high[:, [group]], low[:, [group]] - high).max(axis=0)
        first, last = np.flatnonzero(apart <= distance)[[0, -1]] // WIDTH
        ranges[group] = first, last + 1
    return ranges


def _rows(count: int) -> np.ndarray:
    return _aligned(count * WIDTH, np.dtype(np.float32)).reshape(count, WIDTH)


def _aligned(count: int, dtype: np.dtype) -> np.ndarray:
    """Zeros that start on a cache line."""
    spare = np.zeros(count * dtype.itemsize + CACHE_LINE, np.uint8)
    return spare[-spare.ctypes.data % CACHE_LINE :][: count * dtype.itemsize].view(dtype)

"""Sums up each block, and each group of blocks, as one cell that is as good as its best in all.

A summary has the rows of a block in `columns`, with a block or a group in each lane. So the same
equations bound it, and what is ruled out for it is ruled out for all that it stands for.
"""

import numpy as np

from streamgeo.engine.choice.neighbours import FAR_AWAY
from streamgeo.engine.choice.tuned import columns as column
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import WIDTH, Lanes, Mask, largest, load, lowest_bit, spread, where
from streamgeo.engine.state import Search

# They take the place of rows that a summary does not need. Its `VELOCITY` is the slowest.
FASTEST, LAND_IN_PLACE = column.X, column.LAND_UNLIT
_NO_WATER = 1e6  # the least of no values; the greatest is 0


@inlined
def refresh_summaries(search: Search, group: int, species_count: int) -> None:
    """Of the group's stale blocks, and of the group."""
    stride, stale = column.rows_per_block(species_count), search.stale[group]
    search.stale[group] = 0
    while stale:
        lane = lowest_bit(stale)
        stale &= stale - 1
        row = (WIDTH * group + lane) * stride
        _sum_up(search.columns, row, False, search.summaries, group * stride, lane, stride)
    above, lane = divmod(search.summary_of[group], WIDTH)
    _sum_up(search.summaries, group * stride, True, search.summaries, above * stride, lane, stride)


@inlined
def _sum_up(
    source: np.ndarray,
    row: int,
    is_summary: bool,
    target: np.ndarray,
    target_row: int,
    lane: int,
    stride: int,
) -> None:
    # A dry cell lies far away. No summary does, and one of no wet cells adds nothing.
    counts = load(source, row + column.X) <= FAR_AWAY / 2
    fastest = load(source, row + (FASTEST if is_summary else column.VELOCITY))
    target[target_row + FASTEST, lane] = largest(where(counts, fastest, 0.0))
    for shared in range(column.DEPTH, column.PLACES_LEFT + 1):
        values = load(source, row + shared)
        is_least = shared == column.VELOCITY
        best = _least(values, counts) if is_least else largest(where(counts, values, 0.0))
        target[target_row + shared, lane] = best
    has_place = counts & (spread(1.0) <= load(source, row + column.PLACES_LEFT))
    for own in range(column.SHARED_ROWS, stride, column.ROWS_PER_SPECIES):
        for risk in (column.LAND, column.FISH):
            target[target_row + own + risk, lane] = _least(load(source, row + own + risk), counts)
        in_place = load(source, row + own + (LAND_IN_PLACE if is_summary else column.LAND))
        target[target_row + own + LAND_IN_PLACE, lane] = _least(in_place, has_place)
        sight = load(source, row + own + column.SIGHT)
        target[target_row + own + column.SIGHT, lane] = largest(where(counts, sight, 0.0))


@inlined
def _least(values: Lanes, counts: Mask) -> float:
    return -largest(where(counts, 0.0 - values, -_NO_WATER))

"""Bounds the options in all nearby blocks, and finds the highest bound and the runner-up."""

import math
from typing import NamedTuple

import numpy as np

from streamgeo.engine.choice.neighbours import WIDEST_RANGE, generous_square, touching_row
from streamgeo.engine.choice.tuned import columns as column
from streamgeo.engine.choice.tuned.gains import bound_gain, gain_terms
from streamgeo.engine.choice.tuned.prospects import (
    bound_hiding_prospects,
    bound_prospects,
    prospect_terms,
)
from streamgeo.engine.choice.tuned.risks import (
    bound_feeding_survival,
    bound_hiding_survival,
    risk_terms,
)
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    greater,
    largest,
    lesser,
    load,
    lowest_bit,
    mask_of,
    spread,
    store,
    where,
)
from streamgeo.engine.records import Record
from streamgeo.engine.state import River, Search

# The rows of `search.bounds` for each nearby block. The last is scratch.
FEEDING, HIDING, GAIN, ROWS = range(4)
_ANY_WET_CELL = WIDEST_RANGE**2


class Leaders(NamedTuple):
    """In each lane: the highest bound of a cell so far, its block's first row, and the next."""

    first: Lanes
    row: Lanes
    second: Lanes


@inlined
def screen(
    river: River, search: Search, species: Record, fish: Record, start: int, stop: int
) -> tuple[int, int, float]:
    """Fill `search.bounds`. Returns the row and lane of the highest, and the second highest bound.

    The blocks are `search.nearby[start:stop]`. An option that is out of range or impossible has
    minus infinity.
    """
    leaders, first = Leaders(spread(-math.inf), spread(0), spread(-math.inf)), 0
    while first < stop - start:
        reach, end = search.block_reach[search.nearby[start + first]], stop - start
        while search.block_reach[search.nearby[start + end - 1]] != reach:
            end -= 1
        forager = search.foragers[reach]
        hiding_gain = _bound_cells(river, search, species, fish, forager, start, first, end)
        leaders = _add_prospects(river, search, species, forager, hiding_gain, leaders, first, end)
        first = end
    lane = lowest_bit(bits_of(largest(leaders.first) <= leaders.first) | 1 << WIDTH - 1)
    store(search.bounds, GAIN, leaders.row)
    row = int(search.bounds[GAIN, lane])
    feeding, hiding = search.bounds[row + FEEDING, lane], search.bounds[row + HIDING, lane]
    elsewhere = largest(where(mask_of(1 << lane), leaders.second, leaders.first))
    return (
        row + (HIDING if feeding <= hiding else FEEDING),
        lane,
        float(max(elsewhere, min(feeding, hiding))),
    )


@inlined
def _bound_cells(
    river: River,
    search: Search,
    species: Record,
    fish: Record,
    forager: Record,
    start: int,
    first: int,
    end: int,
) -> Lanes:
    """Survival and gain. A loop of its own, since short loops overlap better in the processor."""
    origin, columns = river.cells[fish["cell"]], search.columns
    x, y = spread(origin["x"]), spread(origin["y"])
    square = spread(generous_square(search, fish["radius"]))
    risks, gains, may_feed = (
        risk_terms(forager, species),
        gain_terms(forager, species),
        forager["may_feed"],
    )
    stride, offset = (
        column.rows_per_block(river.cell_effects.shape[1]),
        column.rows_per_block(fish["species"]),
    )
    touching = touching_row(river, fish)
    for position in range(first, end):
        block = search.nearby[np.uint64(start + position)]
        row, own_row = block * stride, block * stride + offset
        across, along = load(columns, row + column.X) - x, load(columns, row + column.Y) - y
        touches = mask_of(search.touching[touching, block & (WIDTH - 1)])
        near = across * across + along * along <= where(touches, _ANY_WET_CELL, square)
        hiding = bound_hiding_survival(risks, columns, row, own_row, column.LAND)
        store(search.bounds, ROWS * position + HIDING, where(near, hiding, -math.inf))
        feeding = spread(-math.inf)
        if may_feed:
            gain, is_possible = bound_gain(gains, columns, row, own_row, column.VELOCITY)
            store(search.bounds, ROWS * position + GAIN, gain)
            feeding = where(
                near & is_possible, bound_feeding_survival(risks, columns, own_row), feeding
            )
        store(search.bounds, ROWS * position + FEEDING, feeding)
    return gains.unfed


@inlined
def _add_prospects(
    river: River,
    search: Search,
    species: Record,
    forager: Record,
    hiding_gain: Lanes,
    leaders: Leaders,
    first: int,
    end: int,
) -> Leaders:
    terms, bounds, may_feed = prospect_terms(forager, species), search.bounds, forager["may_feed"]
    fetches = column.outgrows_cache(search)
    if_hiding = bound_hiding_prospects(terms, forager, species, hiding_gain)
    for position in range(first, end):
        row = ROWS * position
        if fetches:  # here, where the processor would otherwise read no new memory
            column.fetch_coming_block(river, search, position)
        hiding, feeding = load(bounds, row + HIDING) + if_hiding, load(bounds, row + FEEDING)
        store(bounds, row + HIDING, hiding)
        if may_feed:
            feeding = feeding + bound_prospects(terms, load(bounds, row + GAIN))
            store(bounds, row + FEEDING, feeding)
        higher = greater(feeding, hiding)
        leaders = Leaders(
            greater(leaders.first, higher),
            where(higher <= leaders.first, leaders.row, row),
            greater(leaders.second, lesser(leaders.first, higher)),
        )
    return leaders

"""Picks, for a fish with many cells in range, the blocks that are worth screening.

The first round has the fish's own block and the most promising one. The second has every block
whose bound, and whose group's bound, reaches the best score of the first.
"""

import math

import numpy as np

from streamgeo.engine.choice.neighbours import Span, boxes_within, range_of
from streamgeo.engine.choice.tuned import columns as column
from streamgeo.engine.choice.tuned.gains import bound_gain, gain_terms
from streamgeo.engine.choice.tuned.prospects import (
    LOWEST_BOUND,
    bound_hiding_prospects,
    bound_prospects,
    prospect_terms,
)
from streamgeo.engine.choice.tuned.risks import (
    bound_feeding_survival,
    bound_hiding_survival,
    risk_terms,
)
from streamgeo.engine.choice.tuned.summaries import FASTEST, LAND_IN_PLACE, refresh_summaries
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import (
    WIDTH,
    bits_of,
    greater,
    largest,
    load,
    lowest_bit,
    mask_of,
    store,
    where,
)
from streamgeo.engine.records import Record
from streamgeo.engine.state import River, Search

_GROUPS, _BLOCKS = range(2)


@inlined
def sift(
    river: River,
    search: Search,
    species: Record,
    fish: Record,
    groups: Span,
    is_first: bool,
    score: float,
) -> tuple[int, int]:
    """List in `search.nearby`, in order, the blocks of one round. `score` is the best so far."""
    start, kinds = 2 * len(search.block_reach), river.cell_effects.shape[1]
    threshold, count = max(score, LOWEST_BOUND), 0
    # One call in a loop keeps the compiled code small.
    for level in range(_GROUPS if is_first else _BLOCKS, _BLOCKS + 1):
        if level == _GROUPS:
            count = _want_sixteens(search, groups, kinds)
        elif is_first:
            search.wanted[0], count = _best_group(search, groups), 1
        else:
            count = _want_groups(search, groups, threshold)
        _bound_summaries(search, species, fish, kinds, count)
    end, (x, y, square) = start, range_of(river, search, fish)
    for position in range(count):
        group = search.wanted[np.uint64(position)]
        is_near = mask_of(boxes_within(search.boxes, group, x, y, square))
        bounds = where(is_near, load(search.summary_bounds, group), -math.inf)
        if is_first:
            best = WIDTH * group + lowest_bit(bits_of(largest(bounds) <= bounds) | 1 << WIDTH - 1)
            own = fish["cell"] // WIDTH
            search.nearby[start], search.nearby[start + 1] = min(best, own), max(best, own)
            return start, start + 1 + (best != own)
        blocks = bits_of(threshold <= bounds)
        while blocks:
            search.nearby[np.uint64(end)] = WIDTH * group + lowest_bit(blocks)
            blocks &= blocks - 1
            end += 1
    return start, end


@inlined
def _listed_group(search: Search, position: int) -> int:
    return search.nearby[np.uint64(position)] // WIDTH


@inlined
def _want_sixteens(search: Search, groups: Span, kinds: int) -> int:
    """Bring the groups' summaries up to date, and list in `search.wanted` those that have them."""
    count, last = 0, -1
    for position in range(groups[0], groups[1]):
        group = _listed_group(search, position)
        if search.stale[group]:
            refresh_summaries(search, group, kinds)
        summary = search.summary_of[group] // WIDTH
        search.wanted[np.uint64(count)] = summary
        count += summary != last
        last = summary
    return count


@inlined
def _bound_of_group(search: Search, group: int) -> float:
    place = np.uint64(search.summary_of[np.uint64(group)])
    return search.summary_bounds[place // np.uint64(WIDTH), place % np.uint64(WIDTH)]


@inlined
def _best_group(search: Search, groups: Span) -> int:
    best, highest = _listed_group(search, groups[0]), -math.inf
    for position in range(groups[0], groups[1]):
        group = _listed_group(search, position)
        if _bound_of_group(search, group) > highest:
            best, highest = group, _bound_of_group(search, group)
    return best


@inlined
def _want_groups(search: Search, groups: Span, threshold: float) -> int:
    count = 0
    for position in range(groups[0], groups[1]):
        group = _listed_group(search, position)
        search.wanted[np.uint64(count)] = group
        count += _bound_of_group(search, group) >= threshold
    return count


@inlined
def _bound_summaries(search: Search, species: Record, fish: Record, kinds: int, count: int) -> None:
    """Fill `search.summary_bounds` for the first `count` of `search.wanted`."""
    rows, position = search.summaries, 0
    stride, offset = column.rows_per_block(kinds), column.rows_per_block(fish["species"])
    while position < count:
        reach = search.summary_reach[search.wanted[position]]
        forager = search.foragers[reach]
        risks, gains = risk_terms(forager, species), gain_terms(forager, species)
        prospects = prospect_terms(forager, species)
        if_hiding = bound_hiding_prospects(prospects, forager, species, gains.unfed)
        while position < count and search.summary_reach[search.wanted[position]] == reach:
            summary = search.wanted[np.uint64(position)]
            row, own_row = summary * stride, summary * stride + offset
            bound = bound_hiding_survival(risks, rows, row, own_row, LAND_IN_PLACE) + if_hiding
            if forager["may_feed"]:
                gain, is_possible = bound_gain(gains, rows, row, own_row, FASTEST)
                feeding = bound_feeding_survival(risks, rows, own_row)
                feeding = feeding + bound_prospects(prospects, gain)
                bound = where(is_possible, greater(feeding, bound), bound)
            store(search.summary_bounds, summary, bound)
            position += 1

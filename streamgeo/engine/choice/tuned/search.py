"""Scores exactly the options whose bounds say that they could be the best."""

import math

from streamgeo.engine.choice.fitness import NEGLIGIBLE_GROWTH, TARGET_LENGTH, daily_growth
from streamgeo.engine.choice.neighbours import Span, is_candidate
from streamgeo.engine.choice.scoring import (
    Option,
    consider_feeding,
    consider_hiding,
    feeding_outcome,
    log_survival_in,
    no_option,
)
from streamgeo.engine.choice.tuned.prospects import LOWEST_BOUND
from streamgeo.engine.choice.tuned.screening import FEEDING, GAIN, ROWS, screen
from streamgeo.engine.choice.tuned.sifting import sift
from streamgeo.engine.habitat import refresh_cell
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import WIDTH, bits_of, load, lowest_bit
from streamgeo.engine.prefetch import prefetch
from streamgeo.engine.records import DRIFT, SEARCH, Record
from streamgeo.engine.state import River, Search


@inlined
def tuned_search(
    river: River, search: Search, species: Record, fish: Record, nearby: Span, salt: int
) -> Option:
    """The option that `plain_search` would choose among these blocks or groups."""
    best, (start, end, by_group) = no_option(), nearby
    for sifting in range(1 + by_group):
        if by_group:
            start, end = sift(river, search, species, fish, nearby, sifting == 0, best.score)
        best = _best_in_blocks(best, river, search, species, fish, start, end, salt)
    return best


@inlined
def _best_in_blocks(
    best: Option,
    river: River,
    search: Search,
    species: Record,
    fish: Record,
    start: int,
    end: int,
    salt: int,
) -> Option:
    scanned, blocks = 0, end - start
    if blocks == 0:
        return best
    row, lane, runner_up = screen(river, search, species, fish, start, end)
    while True:
        index = search.nearby[start + row // ROWS] * WIDTH + lane
        prefetch(river.cell_effects, index, 0)
        prefetch(river.cells, index, 1)
        prefetch(river.cells, index, 2)
        is_possible = search.bounds[row, lane] >= max(best.score, LOWEST_BOUND)
        if is_possible and is_candidate(river, search, fish, index):
            best = _consider(best, river, search, species, fish, index, row % ROWS == FEEDING, salt)
        if runner_up < best.score:
            return best
        search.bounds[row, lane], threshold, lanes = -math.inf, max(best.score, LOWEST_BOUND), 0
        while lanes == 0:
            if scanned == ROWS * blocks:
                return best
            lanes = (
                0 if scanned % ROWS == GAIN else bits_of(threshold <= load(search.bounds, scanned))
            )
            scanned += lanes == 0
        row, lane = scanned, lowest_bit(lanes)


@inlined
def _consider(
    best: Option,
    river: River,
    search: Search,
    species: Record,
    fish: Record,
    index: int,
    feeds: bool,
    salt: int,
) -> Option:
    cell, effects = river.cells[index], river.cell_effects[index, fish["species"]]
    forager = search.foragers[cell["reach"]]
    refresh_cell(cell, effects, river.reaches[cell["reach"]], species)
    log_survival = log_survival_in(forager, species, cell, effects, not feeds)
    if not feeds:
        return consider_hiding(best, forager, species, cell, index, log_survival, salt)
    drifting = feeding_outcome(forager, species, cell, effects, DRIFT)
    searching = feeding_outcome(forager, species, cell, effects, SEARCH)
    is_doomed = log_survival == -math.inf  # and so all its options here tie at a fitness of zero
    if is_doomed or not _surely_worse(forager, drifting[1], searching[1]):
        best = consider_feeding(
            best, forager, species, cell, index, DRIFT, drifting, log_survival, salt
        )
    if is_doomed or not _surely_worse(forager, searching[1], drifting[1]):
        best = consider_feeding(
            best, forager, species, cell, index, SEARCH, searching, log_survival, salt
        )
    return best


@inlined
def _surely_worse(forager: Record, growth_rate: float, other_rate: float) -> bool:
    """Whether the other way of feeding in the same cell scores more, without scoring either.

    It does if it ends clearly longer, while this one ends short of the target length. Anywhere else
    fitness may be flat, and then the two tie.
    """
    weight = forager["weight"] + daily_growth(forager, growth_rate) * forager["horizon"]
    other_growth = daily_growth(forager, other_rate)
    other_weight = forager["weight"] + other_growth * forager["horizon"]
    clearly_more = max(weight, forager["healthy_weight"]) * (1 + 1e-6)
    # Weight grows at least in proportion to length, so the target's weight is no less than this.
    target_weight = forager["healthy_weight"] * forager["target_length"] / forager["length"]
    is_worse = clearly_more < other_weight and clearly_more < target_weight
    return is_worse and other_growth >= NEGLIGIBLE_GROWTH and forager["objective"] == TARGET_LENGTH

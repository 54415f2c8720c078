"""Orders the fish from longest to shortest, and equals at random (§5)."""

import numpy as np

from streamgeo.engine.draws import whole_below
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.records import ADULT
from streamgeo.engine.state import Model, River, Stock

DIGIT_BITS = 10
DIGITS = 1 << DIGIT_BITS
RANKED, SPARE = range(2)


@kernel
def rank_fish(model: Model, river: River, stock: Stock, rng: np.random.Generator) -> None:
    """Fill `stock.ranks[RANKED]`, in a time proportional to the number of fish."""
    ranks, total = stock.ranks, stock.progress[0]["fish"]
    longest, shortest = 0.0, np.inf
    for index in range(total):
        longest = max(longest, stock.fish[index]["length"])
        shortest = min(shortest, stock.fish[index]["length"])
    # Keys go with 1 / length, which gives most of them to the fry, who are most of the fish.
    scale = (DIGITS * DIGITS - 1) / (1 / shortest - 1 / longest + 1e-12)
    for index in range(total):
        fish, rank = stock.fish[index], ranks[RANKED, index]
        rank["fish"], rank["length"] = index, fish["length"]
        rank["reach"] = river.cells[fish["cell"]]["reach"]
        eats_fish = fish["length"] > model.species[fish["species"]]["trout_pisciv_length"]
        rank["piscivores"] = fish["count"] if eats_fish and fish["stage"] < ADULT else 0
        rank["sort_key"] = int((1 / fish["length"] - 1 / longest) * scale)
    for source in range(2):
        _sort_by_digit(stock, total, source, source * DIGIT_BITS)
    _finish_sorting(ranks, total)
    _shuffle_equals(ranks, total, rng)


@inlined
def _sort_by_digit(stock: Stock, total: int, source: int, shift: int) -> None:
    ranks, starts = stock.ranks, stock.sort_counts
    for digit in range(DIGITS + 1):
        starts[digit] = 0
    for position in range(total):
        starts[(ranks[source, position]["sort_key"] >> shift & DIGITS - 1) + 1] += 1
    for digit in range(DIGITS):
        starts[digit + 1] += starts[digit]
    for position in range(total):
        digit = ranks[source, position]["sort_key"] >> shift & DIGITS - 1
        ranks[1 - source, starts[digit]] = ranks[source, position]
        starts[digit] += 1


@inlined
def _finish_sorting(ranks: np.ndarray, total: int) -> None:
    """An insertion sort, for the few fish that share a key but not a length."""
    for position in range(1, total):
        while (
            position > 0
            and ranks[RANKED, position]["length"] > ranks[RANKED, position - 1]["length"]
        ):
            _swap(ranks, position, position - 1)
            position -= 1


@inlined
def _shuffle_equals(ranks: np.ndarray, total: int, rng: np.random.Generator) -> None:
    first = 0
    for position in range(1, total):
        if ranks[RANKED, position]["length"] == ranks[RANKED, first]["length"]:
            _swap(ranks, position, first + whole_below(rng, position - first + 1))
        else:
            first = position


@inlined
def _swap(ranks: np.ndarray, one: int, other: int) -> None:
    ranks[SPARE, 0] = ranks[RANKED, one]
    ranks[RANKED, one] = ranks[RANKED, other]
    ranks[RANKED, other] = ranks[SPARE, 0]

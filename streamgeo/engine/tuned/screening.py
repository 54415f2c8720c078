"""Bounds the options in all the blocks near a batch of fish.

Resources only shrink within a step, so a bound still holds after other fish have had their turns.
"""

import math

from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import WIDTH, first_lane, load, mask_of, store, where
from streamgeo.engine.neighbours import FAR_AWAY, generous_square, touching_row
from streamgeo.engine.options import hiding_prospects
from streamgeo.engine.records import Record
from streamgeo.engine.state import Model, River, Search, Stock
from streamgeo.engine.tuned import columns as column
from streamgeo.engine.tuned.gains import bound_gain, bound_hiding_gain, set_gain_terms
from streamgeo.engine.tuned.lane_math import raised
from streamgeo.engine.tuned.prospects import LOWEST_BOUND, bound_prospects, set_prospect_terms
from streamgeo.engine.tuned.risks import (
    bound_feeding_survival,
    bound_hiding_survival,
    set_risk_terms,
)

# The rows of `search.bounds` for each nearby block. The last is scratch.
FEEDING, HIDING, GAIN, ROWS = range(4)
_ANY_WET_CELL = (FAR_AWAY / 10) ** 2


@inlined
def screen(model: Model, river: River, search: Search, stock: Stock, first: int, end: int) -> None:
    """Fill `search.bounds` for these plans. An option that is not open has minus infinity."""
    for turn in range(first, end):
        plan = search.plans[turn]
        fish, species = stock.fish[plan["fish"]], model.species[plan["species"]]
        for reach in range(plan["first_reach"], plan["end_reach"]):
            _set_terms(river, search, species, fish, plan["foragers"] + reach)
    for turn in range(first, end):
        plan = search.plans[turn]
        for reach in range(plan["first_reach"], plan["end_reach"]):
            _bound_hiding_prospects(
                search, model.species[plan["species"]], plan["foragers"] + reach
            )
    # Loops of their own, since short loops overlap better in the processor.
    positions = range(search.plans[first]["first"], search.plans[end - 1]["end"])
    for position in positions:
        _bound_cells(search, column.rows_per_block(len(model.species)), position)
    for position in positions:
        terms, row = search.terms[search.nearby[position]["forager"]], ROWS * position
        if terms["may_feed"]:
            prospects = bound_prospects(terms, load(search.bounds, row + GAIN))
            store(search.bounds, row + FEEDING, load(search.bounds, row + FEEDING) + prospects)


@inlined
def _set_terms(river: River, search: Search, species: Record, fish: Record, which: int) -> None:
    terms, forager, origin = search.terms[which], search.foragers[which], river.cells[fish["cell"]]
    terms["x"], terms["y"] = origin["x"], origin["y"]
    terms["square"] = generous_square(search, fish["radius"])
    terms["touching"] = touching_row(river, fish)
    terms["own_rows"] = column.rows_per_block(fish["species"])
    terms["may_feed"] = forager["may_feed"]
    set_risk_terms(terms, forager, species)
    set_gain_terms(terms, forager, species)
    set_prospect_terms(terms, forager, species)


@inlined
def _bound_hiding_prospects(search: Search, species: Record, which: int) -> None:
    terms = search.terms[which]
    if terms["may_feed"]:
        terms["if_hiding"] = first_lane(bound_prospects(terms, bound_hiding_gain(terms)))
    else:
        # A starving adult's bound would be loose, and so cause many cells to be scored.
        exact = hiding_prospects(search.foragers[which], species)
        terms["if_hiding"] = terms["heat"] + max(raised(exact), LOWEST_BOUND / 4)


@inlined
def _bound_cells(search: Search, stride: int, position: int) -> None:
    """All of the bound on hiding; for feeding, survival and gain."""
    block, columns = search.nearby[position]["block"], search.columns
    terms = search.terms[search.nearby[position]["forager"]]
    row, own_row = block * stride, block * stride + terms["own_rows"]
    across = load(columns, row + column.X) - terms["x"]
    along = load(columns, row + column.Y) - terms["y"]
    touches = mask_of(search.touching[terms["touching"], block & (WIDTH - 1)])
    near = across * across + along * along <= where(touches, _ANY_WET_CELL, terms["square"])
    hiding = bound_hiding_survival(terms, columns, row, own_row) + terms["if_hiding"]
    store(search.bounds, ROWS * position + HIDING, where(near, hiding, -math.inf))
    if terms["may_feed"]:
        gain, is_possible = bound_gain(terms, columns, row, own_row)
        store(search.bounds, ROWS * position + GAIN, gain)
        feeding = bound_feeding_survival(terms, columns, own_row)
        near = near & is_possible
    else:
        feeding = where(near, -math.inf, -math.inf)
    store(search.bounds, ROWS * position + FEEDING, where(near, feeding, -math.inf))

"""Gets the turns of a few fish ready together, as far as they do not depend on each other.

One fish's turn is a long chain of steps that each wait for the last. Taking each step for a whole
batch lets the processor overlap them.
"""

from streamgeo.engine.forager import prepare_forager
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import WIDTH
from streamgeo.engine.neighbours import find_nearby_blocks
from streamgeo.engine.records import ADULT, SMOLT, SPENT_ADULT, Record
from streamgeo.engine.state import ENTERABLE, SAME, Model, River, Search, Stock
from streamgeo.engine.tuned.leading import score_leaders
from streamgeo.engine.tuned.screening import screen

BATCH_FISH = 16
# A batch ends once it has this many nearby blocks, so that their bounds stay in the cache.
BATCH_BLOCKS = 64


@inlined
def room_for_blocks(cells: int) -> int:
    """For a batch whose last fish sees every block, and then for a migrant that does."""
    return BATCH_BLOCKS + 2 * (cells // WIDTH)


@inlined
def plan_turns(
    model: Model, river: River, search: Search, stock: Stock, first: int, end: int, has_moved: bool
) -> int:
    """Fill these `search.plans`, or the first few, whose fish are set. Returns where it ended.

    A migrant that `has_moved` is planned anew, within its new reach, beside the rest of its batch.
    """
    listed = len(search.nearby) - len(river.cells) // WIDTH if has_moved else 0
    for turn in range(first, end):
        plan = search.plans[turn]
        plan["foragers"] = turn * len(model.reaches)
        listed = _list_blocks(model, river, search, stock, plan, has_moved, listed)
        if listed >= BATCH_BLOCKS:
            end = turn + 1
            break
    for turn in range(first, end):
        plan = search.plans[turn]
        for reach in range(plan["first_reach"], plan["end_reach"]):
            forager = search.foragers[plan["foragers"] + reach]
            prepare_forager(forager, model, river, stock, plan["fish"], reach)
    if not model.uses_plain_search:
        screen(model, river, search, stock, first, end)
        score_leaders(model, river, search, stock, first, end)
    return end


@inlined
def _list_blocks(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    plan: Record,
    has_moved: bool,
    first: int,
) -> int:
    fish, end = stock.fish[plan["fish"]], first
    if fish["stage"] != SPENT_ADULT or not model.species[fish["species"]]["trout_guards_redd"]:
        link = SAME if has_moved or fish["stage"] >= ADULT or fish["stage"] == SMOLT else ENTERABLE
        end = find_nearby_blocks(model, river, search, fish, link, plan["foragers"], first)
    lowest = highest = river.cells[fish["cell"]]["reach"]
    if end > first:
        lowest = min(lowest, search.group_reach[search.nearby[first]["block"] // WIDTH])
        highest = max(highest, search.group_reach[search.nearby[end - 1]["block"] // WIDTH])
    plan["species"], plan["first"], plan["end"] = fish["species"], first, end
    plan["first_reach"], plan["end_reach"] = lowest, highest + 1
    return end

"""One fish chooses its cell and activity, and takes its share of the cell (§9.11.2, §9.13)."""

import numpy as np

from streamgeo.engine.choice.forager import prepare_forager
from streamgeo.engine.choice.neighbours import Span, find_nearby_blocks, list_candidates
from streamgeo.engine.choice.plain_search import plain_search
from streamgeo.engine.choice.scoring import Option, has_hiding_place, has_shelter, no_option
from streamgeo.engine.choice.tuned.columns import copy_resources
from streamgeo.engine.choice.tuned.search import tuned_search
from streamgeo.engine.draws import draw_salt
from streamgeo.engine.jit import inlined
from streamgeo.engine.records import ADULT, DRIFT, SEARCH, SMOLT, SPENT_ADULT, Record
from streamgeo.engine.state import ENTERABLE, SAME, Model, River, Search, Stock


@inlined
def list_blocks(
    model: Model, river: River, search: Search, fish: Record, has_moved: bool, start: int
) -> Span:
    """List from `search.nearby[start]` on the blocks in which a fish may choose."""
    if fish["stage"] == SPENT_ADULT and model.species[fish["species"]]["trout_guards_redd"]:
        return start, start, False
    link = SAME if has_moved or fish["stage"] >= ADULT or fish["stage"] == SMOLT else ENTERABLE
    most = len(search.block_reach) if model.uses_plain_search else search.most_listed
    return find_nearby_blocks(model, river, search, fish, link, start, most)


@inlined
def choose(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    index: int,
    blocks: Span,
    rng: np.random.Generator,
) -> Option:
    """The fish's best option. Afterwards `search.foragers` holds its terms for that reach."""
    fish, (start, end, _) = stock.fish[index], blocks
    species, salt = model.species[fish["species"]], draw_salt(rng)
    # Blocks are listed in order of reach.
    first = last = river.cells[fish["cell"]]["reach"]
    if end > start and len(model.reaches) > 1:
        first = min(first, search.block_reach[search.nearby[start]])
        last = max(last, search.block_reach[search.nearby[end - 1]])
    for reach in range(first, last + 1):
        prepare_forager(search.foragers[reach], model, river, stock, index, reach)

    best = no_option()
    if not model.uses_plain_search:
        best = tuned_search(river, search, species, fish, blocks, salt)
    while best.cell < 0:
        candidates = list_candidates(river, search, fish, blocks)
        if candidates == 0:  # it guards a redd, or has no wet cell in range
            search.candidates[0], candidates = fish["cell"], 1
        best = plain_search(river, search, species, fish["species"], candidates, salt)
        for reach in range(first, last + 1):  # A fish that can feed nowhere hides after all.
            search.foragers[reach]["may_hide"] = True
    return best


@inlined
def take_resources(river: River, search: Search, forager: Record, chosen: Option) -> None:
    cell, eaten = river.cells[chosen.cell], chosen.intake * forager["count"]
    if chosen.activity == DRIFT:
        # The floor only removes the rounding of food / count x count.
        cell["drift_left"] = max(cell["drift_left"] - eaten, 0.0)
        if has_shelter(forager, cell):
            cell["shelter_left"] -= forager["shelter_need"]
    elif chosen.activity == SEARCH:
        cell["search_left"] = max(cell["search_left"] - eaten, 0.0)
    elif has_hiding_place(forager, cell):
        cell["places_left"] -= forager["count"]
    copy_resources(river, search, chosen.cell)

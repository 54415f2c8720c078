"""One fish chooses its cell and activity, and takes its share of the cell (§9.11.2, §9.13)."""

import numpy as np

from streamgeo.engine.draws import draw_salt
from streamgeo.engine.jit import inlined
from streamgeo.engine.neighbours import list_candidates
from streamgeo.engine.options import Option, has_hiding_place, has_shelter, no_option
from streamgeo.engine.plain_search import plain_search
from streamgeo.engine.records import DRIFT, SEARCH, Record
from streamgeo.engine.state import Model, River, Search
from streamgeo.engine.tuned.columns import copy_resources
from streamgeo.engine.tuned.search import tuned_search


@inlined
def choose(
    model: Model, river: River, search: Search, fish: Record, plan: Record, rng: np.random.Generator
) -> Option:
    """The best option of a fish whose turn has been planned."""
    species, salt = model.species[plan["species"]], draw_salt(rng)
    best, candidates = no_option(), 0
    if model.uses_plain_search:
        candidates = list_candidates(river, search, fish, plan["first"], plan["end"])
    else:
        best = tuned_search(river, search, species, fish, plan, salt)
    if best.cell < 0:
        if candidates == 0:  # it guards a redd, or has no wet cell in range
            search.candidates[0], candidates = fish["cell"], 1
        best = plain_search(river, search, species, plan, candidates, salt)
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

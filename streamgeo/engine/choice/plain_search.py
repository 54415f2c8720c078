"""The reference search: score every activity in every candidate cell (§9.13)."""

from streamgeo.engine.choice.scoring import (
    Option,
    consider_feeding,
    consider_hiding,
    feeding_outcome,
    log_survival_in,
    no_option,
)
from streamgeo.engine.habitat import refresh_cell
from streamgeo.engine.jit import kernel
from streamgeo.engine.records import DRIFT, SEARCH, Record
from streamgeo.engine.state import River, Search


@kernel
def plain_search(
    river: River, search: Search, species: Record, kind: int, candidates: int, salt: int
) -> Option:
    """The best option among the first `candidates` of `search.candidates`."""
    best = no_option()
    for position in range(candidates):
        index = search.candidates[position]
        cell, effects = river.cells[index], river.cell_effects[index, kind]
        forager = search.foragers[cell["reach"]]
        refresh_cell(cell, effects, river.reaches[cell["reach"]], species)
        if forager["may_feed"]:
            log_survival = log_survival_in(forager, species, cell, effects, False)
            for activity in range(DRIFT, SEARCH + 1):
                outcome = feeding_outcome(forager, species, cell, effects, activity)
                best = consider_feeding(
                    best, forager, species, cell, index, activity, outcome, log_survival, salt
                )
        if forager["may_hide"]:
            log_survival = log_survival_in(forager, species, cell, effects, True)
            best = consider_hiding(best, forager, species, cell, index, log_survival, salt)
    return best

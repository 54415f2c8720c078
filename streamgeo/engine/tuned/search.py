"""Chooses for one fish, scoring exactly every option whose bound says that it could be the best."""

import math

import numpy as np

from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import bits_of, load, lowest_bit
from streamgeo.engine.options import Option, better, no_option
from streamgeo.engine.records import DRIFT, HIDE, SEARCH, Record
from streamgeo.engine.state import River, Search
from streamgeo.engine.tuned.leading import find_leader, is_spoilt, point_to, score_option
from streamgeo.engine.tuned.prospects import LOWEST_BOUND
from streamgeo.engine.tuned.screening import FEEDING, GAIN, HIDING, ROWS

# After so many options, the rest are taken as they come: they are probably ties.
_TAKEN_IN_ORDER = 4


@inlined
def tuned_search(
    river: River, search: Search, species: Record, fish: Record, plan: Record, salt: int
) -> Option:
    """The option that `plain_search` would choose."""
    best, taken, row = no_option(), 0, ROWS * plan["first"]
    is_due = plan["is_scored"] and is_spoilt(river, search, plan)
    while True:
        if is_due:
            score_option(river, search, species, fish, plan)
        if plan["is_scored"]:
            best = _best_with_plan(best, river, search, plan, salt)
        threshold = max(best.score, LOWEST_BOUND)
        if plan["runner_up"] < threshold:
            return best
        done = ROWS * plan["position"] + (FEEDING if plan["feeds"] else HIDING)
        search.bounds[done, plan["lane"]], taken, is_due = -math.inf, taken + 1, True
        if taken < _TAKEN_IN_ORDER:
            find_leader(search, plan)
            continue
        lanes = 0
        while lanes == 0:
            if row == ROWS * plan["end"]:
                return best
            lanes = 0 if row % ROWS == GAIN else bits_of(threshold <= load(search.bounds, row))
            row += lanes == 0
        point_to(search, plan, row // ROWS, lowest_bit(lanes), row % ROWS == FEEDING)


@inlined
def _best_with_plan(best: Option, river: River, search: Search, plan: Record, salt: int) -> Option:
    index, log_survival = np.int64(plan["cell"]), plan["log_survival"]
    place = river.cells[index]["site_index"]
    if not plan["feeds"]:
        growth = search.foragers[plan["forager"]]["hiding_growth"]
        option = Option(plan["score"][0], index, place, HIDE, 0.0, growth, log_survival)
        return better(best, option, salt)
    for way in range(DRIFT, SEARCH + 1):
        score, intake, growth = plan["score"][way], plan["intake"][way], plan["growth_rate"][way]
        if not math.isnan(score):
            best = better(
                best, Option(score, index, place, way, intake, growth, log_survival), salt
            )
    return best

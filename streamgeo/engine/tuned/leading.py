"""Finds the option with a fish's highest bound, and scores it exactly, into the fish's plan."""

import math

from streamgeo.engine.fitness import NEGLIGIBLE_GROWTH, TARGET_LENGTH, daily_growth
from streamgeo.engine.habitat import refresh_cell
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import (
    WIDTH,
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
from streamgeo.engine.neighbours import is_candidate
from streamgeo.engine.options import (
    feeding_outcome,
    feeding_score,
    has_hiding_place,
    has_shelter,
    hiding_score,
    log_survival_in,
)
from streamgeo.engine.prefetch import prefetch
from streamgeo.engine.records import DRIFT, SEARCH, Record
from streamgeo.engine.state import Model, River, Search, Stock
from streamgeo.engine.tuned.prospects import LOWEST_BOUND
from streamgeo.engine.tuned.screening import FEEDING, GAIN, HIDING, ROWS


@inlined
def score_leaders(
    model: Model, river: River, search: Search, stock: Stock, first: int, end: int
) -> None:
    """For these plans, with the resources that are left before the first of them."""
    for turn in range(first, end):
        plan = search.plans[turn]
        find_leader(search, plan)
        for line in range(3):
            prefetch(river.cells, plan["cell"], line)
        prefetch(river.cell_effects, plan["cell"], 0)
    for turn in range(first, end):
        plan = search.plans[turn]
        _visit(river, search, model.species[plan["species"]], stock.fish[plan["fish"]], plan)
    for turn in range(first, end):
        plan = search.plans[turn]
        _forage(river, search, model.species[plan["species"]], plan)
    for turn in range(first, end):
        plan = search.plans[turn]
        _score(search, model.species[plan["species"]], plan)


@inlined
def score_option(river: River, search: Search, species: Record, fish: Record, plan: Record) -> None:
    """The one that the plan points to, with the resources that are left now."""
    _visit(river, search, species, fish, plan)
    _forage(river, search, species, plan)
    _score(search, species, plan)


@inlined
def find_leader(search: Search, plan: Record) -> None:
    """Point the plan to the highest bound, and note the second highest."""
    bounds, start = search.bounds, plan["first"]
    if start == plan["end"]:
        plan["is_scored"], plan["runner_up"] = False, -math.inf
        return
    # In each lane: the highest bound of a cell, its position, and the next highest.
    highest, found_at, second = spread(-math.inf), spread(start), spread(-math.inf)
    for position in range(start, plan["end"]):
        row = ROWS * position
        bound = greater(load(bounds, row + FEEDING), load(bounds, row + HIDING))
        found_at = where(bound <= highest, found_at, position)
        highest, second = greater(highest, bound), greater(second, lesser(highest, bound))
    lane = lowest_bit(bits_of(largest(highest) <= highest) | 1 << WIDTH - 1)
    store(bounds, GAIN, found_at)
    position = int(bounds[GAIN, lane])
    feeding, hiding = (
        bounds[ROWS * position + FEEDING, lane],
        bounds[ROWS * position + HIDING, lane],
    )
    elsewhere = largest(where(mask_of(1 << lane), second, highest))
    plan["runner_up"] = max(elsewhere, min(feeding, hiding))
    point_to(search, plan, position, lane, feeding > hiding)
    plan["is_scored"] = max(feeding, hiding) >= LOWEST_BOUND


@inlined
def point_to(search: Search, plan: Record, position: int, lane: int, feeds: bool) -> None:
    nearby = search.nearby[position]
    plan["position"], plan["lane"], plan["feeds"], plan["is_scored"] = position, lane, feeds, True
    plan["cell"], plan["forager"] = nearby["block"] * WIDTH + lane, nearby["forager"]


@inlined
def is_spoilt(river: River, search: Search, plan: Record) -> bool:
    """Whether earlier fish of the batch have taken anything that the scored option counted on."""
    cell, forager = river.cells[plan["cell"]], search.foragers[plan["forager"]]
    lacks_drift = cell["drift_left"] / forager["count"] < plan["intake"][DRIFT]
    lacks_food = cell["search_left"] / forager["count"] < plan["intake"][SEARCH]
    lacks_cover = _has_cover(forager, cell, plan["feeds"]) != plan["had_cover"]
    return lacks_cover | (plan["feeds"] & (lacks_drift | lacks_food))


@inlined
def _has_cover(forager: Record, cell: Record, feeds: bool) -> bool:
    return (feeds & has_shelter(forager, cell)) | ((not feeds) & has_hiding_place(forager, cell))


@inlined
def _visit(river: River, search: Search, species: Record, fish: Record, plan: Record) -> None:
    plan["is_scored"] = plan["is_scored"] and is_candidate(river, search, fish, plan["cell"])
    if plan["is_scored"]:
        cell, effects = river.cells[plan["cell"]], river.cell_effects[plan["cell"], plan["species"]]
        forager = search.foragers[plan["forager"]]
        refresh_cell(cell, effects, river.reaches[cell["reach"]], species)
        plan["log_survival"] = log_survival_in(forager, species, cell, effects, not plan["feeds"])
        plan["had_cover"] = _has_cover(forager, cell, plan["feeds"])


@inlined
def _forage(river: River, search: Search, species: Record, plan: Record) -> None:
    if plan["is_scored"] and plan["feeds"]:
        cell, effects = river.cells[plan["cell"]], river.cell_effects[plan["cell"], plan["species"]]
        forager = search.foragers[plan["forager"]]
        for way in range(DRIFT, SEARCH + 1):
            outcome = feeding_outcome(forager, species, cell, effects, way)
            plan["intake"][way], plan["growth_rate"][way] = outcome


@inlined
def _score(search: Search, species: Record, plan: Record) -> None:
    """A way of feeding that is impossible, or cannot win, gets NaN."""
    if not plan["is_scored"]:
        return
    forager, log_survival = search.foragers[plan["forager"]], plan["log_survival"]
    if not plan["feeds"]:
        plan["score"][0] = hiding_score(forager, species, log_survival)
        return
    rates, scores = plan["growth_rate"], plan["score"]
    better = int(math.isnan(rates[DRIFT]) | (rates[SEARCH] > rates[DRIFT]))
    scores[DRIFT] = scores[SEARCH] = math.nan
    if not math.isnan(rates[better]):
        scores[better] = feeding_score(forager, species, rates[better], log_survival)
    is_doomed = log_survival == -math.inf  # and so all its options here tie at a fitness of zero
    is_beaten = not is_doomed and _surely_worse(forager, rates[1 - better], rates[better])
    if not (is_beaten or math.isnan(rates[1 - better])):
        scores[1 - better] = feeding_score(forager, species, rates[1 - better], log_survival)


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

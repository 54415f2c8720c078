"""Where a female digs her redd."""

import math

import numpy as np

from streamgeo.engine.choice.neighbours import find_nearby_blocks, list_candidates
from streamgeo.engine.curves import interpolate
from streamgeo.engine.draws import draw_salt, lottery_ticket
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.records import ADULT, Record
from streamgeo.engine.state import (
    ENTERABLE,
    SAME,
    SPAWNING_DEPTH_CURVE,
    SPAWNING_VELOCITY_CURVE,
    Model,
    River,
    Search,
)


@inlined
def spawning_suitability(curves: np.ndarray, kind: int, cell: Record) -> float:
    by_depth = interpolate(curves, kind, SPAWNING_DEPTH_CURVE, cell["depth"])
    return by_depth * interpolate(curves, kind, SPAWNING_VELOCITY_CURVE, cell["velocity"])


@inlined
def undefended_gravel(cell: Record) -> float:
    return max(cell["gravel"] - cell["defended"], 0.0)


@kernel
def choose_redd_site(
    model: Model, river: River, search: Search, fish: Record, rng: np.random.Generator
) -> int:
    """Her own cell if none in range is suitable. Sea-run adults keep to their reach."""
    kind, salt = fish["species"], draw_salt(rng)
    link = SAME if fish["stage"] == ADULT else ENTERABLE
    blocks = find_nearby_blocks(model, river, search, fish, link, 0, len(search.block_reach))
    candidates = list_candidates(river, search, fish, blocks)
    if model.species[kind]["trout_spawn_in_best_cell"]:
        site = _best_site(model, river, search, kind, candidates, salt)
    else:
        site = _good_site(model, river, search, kind, candidates, salt)
    return site if site >= 0 else fish["cell"]


@inlined
def _good_site(
    model: Model, river: River, search: Search, kind: int, candidates: int, salt: int
) -> int:
    """§9.29: a cell near the most suitable, drawn in proportion to its gravel."""
    species, least_gravel, highest = model.species[kind], 0.0, 0.0
    for position in range(candidates):
        if undefended_gravel(river.cells[search.candidates[position]]) >= species["redd_area"]:
            least_gravel = species["redd_area"]
    for position in range(candidates):
        cell = river.cells[search.candidates[position]]
        if undefended_gravel(cell) >= least_gravel:
            highest = max(highest, spawning_suitability(model.curves, kind, cell))

    # Of exponential waiting times with these rates, the shortest is a roulette-wheel draw.
    good_enough = (1 - species["trout_spawn_suitability_tol"]) * highest
    site, shortest_wait = -1, (2, 0.0)
    for position in range(candidates if highest > 0 else 0):
        cell = river.cells[search.candidates[position]]
        suitability, gravel = (
            spawning_suitability(model.curves, kind, cell),
            undefended_gravel(cell),
        )
        if gravel >= least_gravel and (suitability > good_enough or suitability == highest):
            wait = -math.log(lottery_ticket(salt, cell["site_index"]))
            in_turn = (0, wait / gravel) if gravel > 0 else (1, wait)
            if in_turn < shortest_wait:
                site, shortest_wait = search.candidates[position], in_turn
    return site


@inlined
def _best_site(
    model: Model, river: River, search: Search, kind: int, candidates: int, salt: int
) -> int:
    """The most suitability times gravel, or else the most suitability (inSALMO-FA §7.1.2).

    Gullspång adds a random bonus to each score. Ties are settled at random.
    """
    site, highest = -1, (0.0, 0.0, 1.0)
    for position in range(candidates):
        cell = river.cells[search.candidates[position]]
        luck = lottery_ticket(salt, cell["site_index"])
        bonus = 1 + model.species[kind]["trout_spawn_site_noise"] * luck
        suitability = spawning_suitability(model.curves, kind, cell) * bonus
        quality = suitability * undefended_gravel(cell)
        score = (quality, 0.0 if quality > 0 else suitability, luck)
        if score > highest:
            site, highest = search.candidates[position], score
    return site

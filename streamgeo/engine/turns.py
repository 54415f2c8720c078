"""Each fish in turn, longest first, selects its habitat, survives or dies, and grows (§5)."""

import numpy as np

from streamgeo.engine import bioenergetics
from streamgeo.engine.choice.neighbours import Span
from streamgeo.engine.choice.scoring import Option, no_option, survivals_in
from streamgeo.engine.choice.selection import choose, list_blocks, take_resources
from streamgeo.engine.growth import change_weight
from streamgeo.engine.habitat import count_piscivores
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import record_death, tally_row
from streamgeo.engine.memory import recall, remember, set_memory_weights
from streamgeo.engine.migration import is_fitter_downstream, may_leave_by_fitness, move_downstream
from streamgeo.engine.mortality import draw_fate
from streamgeo.engine.prefetch import prefetch
from streamgeo.engine.ranking import RANKED
from streamgeo.engine.records import ALIVE, HIDE, JUVENILE, LOG_SURVIVAL, SMOLT, Record
from streamgeo.engine.starvation import condition_survival
from streamgeo.engine.state import Ledger, Model, River, Search, Stock

# Keeps minus infinity, which times a weight of zero is NaN, out of the memory.
_LEAST_LOG_SURVIVAL = -1e6


@kernel
def take_turns(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    ledger: Ledger,
    rng: np.random.Generator,
) -> None:
    progress = stock.progress[0]
    step, row, longer = model.steps[progress["step"]], tally_row(model, stock, ledger), 0
    slot = progress["step"] % len(stock.memory_weights)
    set_memory_weights(stock, progress["step"], step)
    progress["agent_steps"] += progress["fish"]
    coming = search.coming[0]
    for position in range(-1, progress["fish"]):
        blocks = coming["start"], coming["end"], coming["by_group"]
        _look_ahead(model, river, search, stock, position)
        if position < 0:
            continue
        rank = stock.ranks[RANKED, position]
        while stock.ranks[RANKED, longer]["length"] > rank["length"]:
            above = stock.ranks[RANKED, longer]
            if above["piscivores"]:
                count_piscivores(model, river, above["reach"], above["piscivores"])
            longer += 1
        index = rank["fish"]
        fish, chosen = (
            stock.fish[index],
            _choose_or_leave(model, river, search, stock, ledger, index, blocks, rng),
        )
        if fish["is_gone"]:
            continue
        days, cell = step["length"], river.cells[chosen.cell]
        log_survival = max(chosen.log_survival, _LEAST_LOG_SURVIVAL) * days
        remember(stock, index, slot, chosen.intake * days, chosen.growth_rate * days, log_survival)
        fate = _settle(model.species[fish["species"]], river, search, fish, chosen, days, rng)
        if fate != ALIVE:
            record_death(ledger, row, progress["step"], fish, cell["reach"], fate)
    # No fish reads another's size during the turns, and growing them all together is quicker.
    for index in range(progress["fish"]):
        fish = stock.fish[index]
        if not fish["is_gone"]:
            change_weight(
                fish, model.species[fish["species"]], fish["growth_rate"] * step["length"]
            )


@inlined
def _look_ahead(model: Model, river: River, search: Search, stock: Stock, position: int) -> None:
    """List the next fish's blocks, and fetch what those after it will need.

    Fish take their turns out of stored order, so each would otherwise wait for its memory.
    """
    total, coming = stock.progress[0]["fish"], search.coming[0]
    if position + 1 < total:
        fish = stock.fish[stock.ranks[RANKED, position + 1]["fish"]]
        start = len(search.block_reach) * (position & 1)  # the half that this turn is not using
        blocks = list_blocks(model, river, search, fish, False, start)
        coming["start"], coming["end"], coming["by_group"] = blocks
        coming["species"] = fish["species"]
    if position + 4 < total:
        later = stock.ranks[RANKED, position + 4]["fish"]
        for line in range(3):
            prefetch(stock.fish, later, line)
            prefetch(stock.memory, later, line)
        prefetch(river.cells, stock.fish[stock.ranks[RANKED, position + 2]["fish"]]["cell"], 0)


@inlined
def _choose_or_leave(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    ledger: Ledger,
    index: int,
    blocks: Span,
    rng: np.random.Generator,
) -> Option:
    """A migrant that reaches the next reach chooses again, within it. One that leaves is gone."""
    fish, step = stock.fish[index], model.steps[stock.progress[0]["step"]]
    species, chosen, has_moved = model.species[fish["species"]], no_option(), False
    migrates = fish["stage"] == SMOLT and step["is_first_daytime"]
    while True:
        if migrates:
            here = river.reach_effects[river.cells[fish["cell"]]["reach"], fish["species"]]
            speed = bioenergetics.max_speed(species, fish["length"], here["speed_factor"])
            has_moved = move_downstream(model, river, stock, ledger, fish, speed, rng)
            if fish["is_gone"] or (chosen.cell >= 0 and not has_moved):
                return chosen
            if has_moved:
                blocks = list_blocks(model, river, search, fish, True, blocks[0])
        chosen = choose(model, river, search, stock, index, blocks, rng)
        if fish["stage"] != JUVENILE or has_moved or not may_leave_by_fitness(fish, species, step):
            return chosen
        earlier_steps = species["trout_fitness_horizon"] * recall(stock, index, LOG_SURVIVAL)
        migrates = is_fitter_downstream(species, fish["length"], chosen.score + earlier_steps)
        if not migrates:
            return chosen


@inlined
def _settle(
    species: Record,
    river: River,
    search: Search,
    fish: Record,
    chosen: Option,
    days: float,
    rng: np.random.Generator,
) -> int:
    """Occupy the chosen cell for the step. Returns `ALIVE` or the cause of death."""
    kind, cell = fish["species"], river.cells[chosen.cell]
    forager, effects = search.foragers[cell["reach"]], river.cell_effects[chosen.cell, kind]
    stranding, land, fishes = survivals_in(forager, species, cell, effects, chosen.activity == HIDE)
    take_resources(river, search, forager, chosen)
    heat = river.reach_effects[cell["reach"], kind]["heat_survival"]
    starvation = condition_survival(species, fish["condition"])
    fish["cell"], fish["activity"] = chosen.cell, chosen.activity
    fish["growth_rate"] = chosen.growth_rate
    fish["survival"] = heat * stranding * starvation * land * fishes
    return draw_fate((heat, stranding, starvation, land, fishes), days, rng)

"""Each fish in turn, longest first, selects its habitat, survives or dies, and grows (§5)."""

import numpy as np

from streamgeo.engine import bioenergetics
from streamgeo.engine.growth import change_weight
from streamgeo.engine.habitat import count_piscivores
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import record_death, tally_row
from streamgeo.engine.memory import recall, remember, set_memory_weights
from streamgeo.engine.migration import is_fitter_downstream, may_leave_by_fitness, move_downstream
from streamgeo.engine.mortality import draw_fate
from streamgeo.engine.options import Option, no_option, survivals_in
from streamgeo.engine.planning import BATCH_FISH, plan_turns
from streamgeo.engine.prefetch import prefetch
from streamgeo.engine.ranking import RANKED
from streamgeo.engine.records import ALIVE, HIDE, JUVENILE, LOG_SURVIVAL, SMOLT, Record
from streamgeo.engine.selection import choose, take_resources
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
    step = model.steps[progress["step"]]
    set_memory_weights(stock, progress["step"], step)
    progress["agent_steps"] += progress["fish"]
    slot, row = progress["step"] % len(stock.memory_weights), tally_row(model, stock, ledger)
    # Positions in the ranking: the end of the batch, and of the fish counted as piscivores.
    position, counted, piscivores_end = 0, 0, _end_of_piscivores(stock)
    turn, batch, has_moved = 0, 0, False
    while has_moved or position < progress["fish"]:
        if not has_moved:
            counted = _count_longer(model, river, stock, counted, piscivores_end, position)
            # The fish of a batch must face the same piscivores.
            goes_alone = model.uses_plain_search or counted < piscivores_end
            turn, batch = 0, 1 if goes_alone else min(BATCH_FISH, progress["fish"] - position)
            for later in range(batch):
                search.plans[later]["fish"] = stock.ranks[RANKED, position + later]["fish"]
        end = plan_turns(
            model, river, search, stock, turn, turn + 1 if has_moved else batch, has_moved
        )
        if not has_moved:
            batch, position = end, position + end
        while turn < batch:
            _look_ahead(stock, position + turn)
            plan = search.plans[turn]
            chosen = _choose_or_leave(model, river, search, stock, ledger, plan, has_moved, rng)
            fish = stock.fish[plan["fish"]]
            has_moved = chosen.cell < 0 and not fish["is_gone"]
            if has_moved:
                break
            turn += 1
            if not fish["is_gone"]:
                _remember(stock, plan["fish"], slot, chosen, step["length"])
                species = model.species[plan["species"]]
                fate = _settle(species, river, search, plan, fish, chosen, step["length"], rng)
                if fate != ALIVE:
                    reach = river.cells[chosen.cell]["reach"]
                    record_death(ledger, row, progress["step"], fish, reach, fate)
    # No fish reads another's size during the turns, and growing them all together is quicker.
    for index in range(progress["fish"]):
        fish = stock.fish[index]
        if not fish["is_gone"]:
            change_weight(
                fish, model.species[fish["species"]], fish["growth_rate"] * step["length"]
            )


@inlined
def _end_of_piscivores(stock: Stock) -> int:
    """The position in the ranking after the last piscivore."""
    end = stock.progress[0]["fish"]
    while end > 0 and stock.ranks[RANKED, end - 1]["piscivores"] == 0:
        end -= 1
    return end


@inlined
def _count_longer(
    model: Model, river: River, stock: Stock, counted: int, end: int, position: int
) -> int:
    """Count the piscivores that are longer than the fish at `position`; return how far that is."""
    length = stock.ranks[RANKED, position]["length"]
    while counted < end and stock.ranks[RANKED, counted]["length"] > length:
        above = stock.ranks[RANKED, counted]
        if above["piscivores"]:
            count_piscivores(model, river, above["reach"], above["piscivores"])
        counted += 1
    return counted


@inlined
def _look_ahead(stock: Stock, position: int) -> None:
    """Fish take their turns out of stored order, so each would otherwise wait for its memory."""
    if position < stock.progress[0]["fish"]:
        later = stock.ranks[RANKED, position]["fish"]
        for line in range(3):
            prefetch(stock.fish, later, line)
            prefetch(stock.memory, later, line)


@inlined
def _choose_or_leave(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    ledger: Ledger,
    plan: Record,
    has_moved: bool,
    rng: np.random.Generator,
) -> Option:
    """No option, if a migrant leaves and is gone, or reaches the next reach and must choose again."""
    fish, step = stock.fish[plan["fish"]], model.steps[stock.progress[0]["step"]]
    species, chosen = model.species[plan["species"]], no_option()
    migrates = fish["stage"] == SMOLT and step["is_first_daytime"] and not has_moved
    while True:
        if migrates:
            here = river.reach_effects[river.cells[fish["cell"]]["reach"], fish["species"]]
            speed = bioenergetics.max_speed(species, fish["length"], here["speed_factor"])
            if move_downstream(model, river, stock, ledger, fish, speed, rng):
                return no_option()
            if chosen.cell >= 0:
                return chosen
        chosen = choose(model, river, search, fish, plan, rng)
        if fish["stage"] != JUVENILE or has_moved or not may_leave_by_fitness(fish, species, step):
            return chosen
        earlier_steps = species["trout_fitness_horizon"] * recall(stock, plan["fish"], LOG_SURVIVAL)
        migrates = is_fitter_downstream(species, fish["length"], chosen.score + earlier_steps)
        if not migrates:
            return chosen


@inlined
def _remember(stock: Stock, index: int, slot: int, chosen: Option, days: float) -> None:
    log_survival = max(chosen.log_survival, _LEAST_LOG_SURVIVAL) * days
    remember(stock, index, slot, chosen.intake * days, chosen.growth_rate * days, log_survival)


@inlined
def _settle(
    species: Record,
    river: River,
    search: Search,
    plan: Record,
    fish: Record,
    chosen: Option,
    days: float,
    rng: np.random.Generator,
) -> int:
    """Occupy the chosen cell for the step. Returns `ALIVE` or the cause of death."""
    kind, cell = fish["species"], river.cells[chosen.cell]
    forager = search.foragers[plan["foragers"] + cell["reach"]]
    effects = river.cell_effects[chosen.cell, kind]
    stranding, land, fishes = survivals_in(forager, species, cell, effects, chosen.activity == HIDE)
    take_resources(river, search, forager, chosen)
    heat = river.reach_effects[cell["reach"], kind]["heat_survival"]
    starvation = condition_survival(species, fish["condition"])
    fish["cell"], fish["activity"] = chosen.cell, chosen.activity
    fish["growth_rate"] = chosen.growth_rate
    fish["survival"] = heat * stranding * starvation * land * fishes
    return draw_fate((heat, stranding, starvation, land, fishes), days, rng)

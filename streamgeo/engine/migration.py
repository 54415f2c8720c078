"""Moving down the reach network and out of it. "FA §" is the description of inSALMO-FA."""

import numpy as np

from streamgeo.engine.curves import log_or_minus_infinity, logistic
from streamgeo.engine.draws import whole_below
from streamgeo.engine.habitat import is_linked
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import record_outmigrant
from streamgeo.engine.records import JUVENILE, Record
from streamgeo.engine.state import CAN_DESCEND, CAN_LEAVE, DOWNSTREAM, Ledger, Model, River, Stock

_TRIES = 50


@inlined
def may_leave_by_fitness(fish: Record, species: Record, step: Record) -> bool:
    """Facultative juveniles may do so only as fry (FA §2.3.3.1)."""
    if species["trout_outmigration_is_chance"] or step["end"] < fish["next_migration"]:
        return False
    return not species["trout_is_facultative"] or step["day"] < fish["fry_until"]


@inlined
def is_fitter_downstream(species: Record, length: float, log_fitness_of_staying: float) -> bool:
    """A tie stays (FA §7.2.5)."""
    leaving = logistic(
        length, species["trout_migrate_fitness_L1"], species["trout_migrate_fitness_L9"]
    )
    return log_fitness_of_staying < log_or_minus_infinity(leaving)


@inlined
def daily_chance_of_staying(species: Record, length: float) -> float:
    return logistic(length, species["trout_migrate_stay_L1"], species["trout_migrate_stay_L9"])


@kernel
def move_downstream(
    model: Model,
    river: River,
    stock: Stock,
    ledger: Ledger,
    fish: Record,
    max_speed: float,
    rng: np.random.Generator,
) -> bool:
    """Go to a random cell of the next reaches in which it can swim, or out (FA §7.2.6).

    Returns whether the fish has moved. With no such cell, or above a closed barrier, it stays.
    """
    progress = stock.progress[0]
    reach = river.cells[fish["cell"]]["reach"]
    if not is_linked(model, river, reach, reach, CAN_DESCEND):
        return False
    has_outlet = False
    for other in range(len(model.reaches)):
        has_outlet |= is_linked(model, river, reach, other, DOWNSTREAM)
    if not has_outlet:
        record_outmigrant(model, stock, ledger, fish, reach)
        return True
    cell = random_cell(model, river, reach, DOWNSTREAM, 0.0, max_speed, rng)
    if cell < 0:
        progress["held_back"] += fish["count"]
        return False
    wait = model.settings[0]["migration_interval"]
    fish["cell"], fish["next_migration"] = cell, model.steps[progress["step"]]["end"] + wait
    return True


@kernel
def random_cell(
    model: Model,
    river: River,
    reach: int,
    link: int,
    least_depth: float,
    most_velocity: float,
    rng: np.random.Generator,
) -> int:
    """Any cell, deeper and slower than these, of the reaches with this `link` to `reach`, or -1."""
    cells, chosen, seen = river.in_site_order, -1, 0
    # Guess first, which is quick where many cells will do; failing that, look at them all.
    for attempt in range(_TRIES + len(cells)):
        index = cells[whole_below(rng, len(cells)) if attempt < _TRIES else attempt - _TRIES]
        cell = river.cells[index]
        fits = cell["depth"] > least_depth and cell["velocity"] < most_velocity
        if fits and is_linked(model, river, reach, cell["reach"], link):
            if attempt < _TRIES:
                return index
            seen += 1
            if whole_below(rng, seen) == 0:
                chosen = index
    return chosen


@kernel
def leave_by_chance(
    model: Model, river: River, stock: Stock, ledger: Ledger, rng: np.random.Generator
) -> None:
    """Gullspång's outmigration: a random removal from any reach, more likely with length."""
    days = model.steps[stock.progress[0]["step"]]["length"]
    for index in range(stock.progress[0]["fish"]):
        fish = stock.fish[index]
        species = model.species[fish["species"]]
        if fish["stage"] == JUVENILE and species["trout_outmigration_is_chance"]:
            stays = daily_chance_of_staying(species, fish["length"]) ** days
            reach = river.cells[fish["cell"]]["reach"]
            is_free = not fish["is_gone"] and is_linked(model, river, reach, reach, CAN_LEAVE)
            if is_free and rng.random() >= stays:
                record_outmigrant(model, stock, ledger, fish, reach)

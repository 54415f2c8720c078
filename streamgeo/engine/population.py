"""Adds fish to the arrays, splits superindividuals (§9.39) and closes the gaps left by the dead."""

from streamgeo.engine.growth import healthy_weight, set_size
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import SPLIT_OFF, note_fish_event, tally_row
from streamgeo.engine.records import (
    JUVENILE,
    MATURITY_LENGTH,
    MEMORY_KINDS,
    RESIDENT,
    UNDECIDED,
    Record,
)
from streamgeo.engine.state import Ledger, Model, River, Stock


@kernel
def new_fish(
    model: Model, river: River, stock: Stock, kind: int, cell: int, length: float
) -> Record:
    """One healthy fish of age 0 with no memories (§7.3). The caller has made room for it."""
    progress, species = stock.progress[0], model.species[kind]
    index = progress["fish"]
    progress["fish"] += 1
    fish = stock.fish[index]
    _give_id(stock, fish)
    fish["species"], fish["cell"], fish["natal_reach"] = kind, cell, river.cells[cell]["reach"]
    fish["count"], fish["age"], fish["redd"] = 1, 0, -1
    fish["stage"] = JUVENILE if species["trout_is_anadromous"] else RESIDENT
    fish["fry_until"] = fish["days_remembered"] = fish["next_migration"] = 0
    fish["phenotype"][MATURITY_LENGTH] = species["trout_spawn_min_length"]
    fish["activity"], fish["growth_rate"], fish["survival"] = UNDECIDED, 0.0, 1.0
    fish["is_gone"] = fish["has_spawned"] = fish["spawns_today"] = False
    set_size(fish, species, length, healthy_weight(species, length))
    for slot in range(stock.memory.shape[1]):
        for memory_kind in range(MEMORY_KINDS):
            stock.memory[index, slot, memory_kind] = 0.0
    return fish


@inlined
def record_recruit(
    model: Model, river: River, stock: Stock, ledger: Ledger, fish: Record, source: int
) -> None:
    row, reach = tally_row(model, stock, ledger), river.cells[fish["cell"]]["reach"]
    ledger.recruits[row, reach, fish["species"], source] += fish["count"]
    note_fish_event(ledger, stock.progress[0]["step"], fish, source)


@inlined
def is_due_to_split(model: Model, fish: Record) -> bool:
    if fish["count"] == 1:
        return False
    species = model.species[fish["species"]]
    if species["trout_superind_split_at_new_year"]:
        return fish["age"] > 0
    return fish["length"] > species["trout_superind_max_length"]


@kernel
def split_superindividuals(model: Model, stock: Stock, ledger: Ledger) -> None:
    progress = stock.progress[0]
    for index in range(progress["fish"]):
        fish = stock.fish[index]
        if is_due_to_split(model, fish):
            others, fish["count"] = fish["count"] - 1, 1
            for twin in range(progress["fish"], progress["fish"] + others):
                _copy_fish(stock, index, twin)
                _give_id(stock, stock.fish[twin])
                note_fish_event(ledger, progress["step"], stock.fish[twin], SPLIT_OFF)
            progress["fish"] += others


@kernel
def drop_gone_fish(stock: Stock) -> None:
    progress, index = stock.progress[0], 0
    while index < progress["fish"]:
        if stock.fish[index]["is_gone"]:
            progress["fish"] -= 1
            _copy_fish(stock, progress["fish"], index)
        else:
            index += 1


@inlined
def _give_id(stock: Stock, fish: Record) -> None:
    fish["id"] = stock.progress[0]["next_id"]
    stock.progress[0]["next_id"] += 1


@inlined
def _copy_fish(stock: Stock, source: int, target: int) -> None:
    stock.fish[target] = stock.fish[source]
    for slot in range(stock.memory.shape[1]):
        for kind in range(MEMORY_KINDS):
            stock.memory[target, slot, kind] = stock.memory[source, slot, kind]
    for day in range(stock.history.shape[1]):
        for kind in range(stock.history.shape[2]):
            stock.history[target, day, kind] = stock.history[source, day, kind]

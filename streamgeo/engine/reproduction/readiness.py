"""Which females spawn today, and why the others do not (§9.27)."""

import numpy as np

from streamgeo.engine import records
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import tally_row
from streamgeo.engine.records import FEMALE, SPAWNS, Record
from streamgeo.engine.state import Ledger, Model, River, Stock


@inlined
def bodily_readiness(fish: Record, species: Record, may_repeat: bool) -> int:
    """`SPAWNS`, or the first criterion of its own that a fish of either sex fails."""
    if fish["stage"] == records.PRESPAWNER and species["trout_prespawners_spawn"]:
        if fish["age"] < 2:  # the age that it stayed for (inSALMO-FA §2.3.3.5)
            return records.TOO_YOUNG
        may_repeat = False
    elif records.RESIDENT < fish["stage"] < records.ADULT:
        return records.WRONG_STAGE
    if fish["stage"] == records.SPENT_ADULT or (fish["has_spawned"] and not may_repeat):
        return records.ALREADY_SPAWNED
    if fish["age"] < species["trout_spawn_min_age"]:
        return records.TOO_YOUNG
    if fish["length"] <= fish["phenotype"][records.MATURITY_LENGTH]:
        return records.TOO_SHORT
    if fish["condition"] <= species["trout_spawn_min_cond"]:
        return records.TOO_THIN
    return SPAWNS


@inlined
def spawning_outcome(
    fish: Record, species: Record, season: Record, gate: Record, rng: np.random.Generator
) -> int:
    if not season["is_open"]:
        return records.OUT_OF_SEASON
    outcome = bodily_readiness(fish, species, False)
    if outcome != SPAWNS:
        return outcome
    if not gate["temperature_fits"]:
        return records.WRONG_TEMPERATURE
    if not gate["flow_is_low"]:
        return records.FLOW_TOO_HIGH
    if not gate["flow_is_steady"]:
        return records.FLOW_UNSTEADY
    return SPAWNS if rng.random() < species["trout_spawn_prob"] else records.NOT_TODAY


@kernel
def pick_spawners(
    model: Model, river: River, stock: Stock, ledger: Ledger, rng: np.random.Generator
) -> int:
    """Set `spawns_today`, and return for how many."""
    day, row = model.steps[stock.progress[0]["step"]]["day"], tally_row(model, stock, ledger)
    spawners = 0
    for index in range(stock.progress[0]["fish"]):
        fish = stock.fish[index]
        kind, reach = fish["species"], river.cells[fish["cell"]]["reach"]
        season = model.seasons[day, kind]
        if season["opens_today"]:
            fish["has_spawned"] = False
        if fish["sex"] == FEMALE:
            gate = model.gates[day, reach, kind]
            outcome = spawning_outcome(fish, model.species[kind], season, gate, rng)
            ledger.spawning[row, reach, kind, outcome] += fish["count"]
            fish["spawns_today"] = outcome == SPAWNS
            spawners += outcome == SPAWNS
    return spawners

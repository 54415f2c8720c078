"""Fry leave their redds (§9.38)."""

import numpy as np

from streamgeo.engine.draws import triangular, whole_below
from streamgeo.engine.growth import healthy_weight, set_size
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import EMERGENCE_ENDED, EMERGENCE_STARTED, note_redd_event
from streamgeo.engine.population import new_fish, record_recruit
from streamgeo.engine.records import EMERGENCE, EMERGENCE_LENGTH, Record
from streamgeo.engine.reproduction.genetics import draw_founder, inherit
from streamgeo.engine.state import Ledger, Model, River, Stock


@inlined
def emerging_today(redd: Record) -> int:
    """10% of the eggs on the first day, 20% of the rest on the second, and so on, rounded up."""
    if redd["development"] < 1:
        return 0
    return (redd["eggs"] * min(redd["emergence_days"] + 1, 10) + 9) // 10


@kernel
def agents_emerging(model: Model, stock: Stock) -> int:
    agents = 0
    for index in range(stock.progress[0]["first_live_redd"], stock.progress[0]["redds"]):
        redd = stock.redds[index]
        most = int(model.species[redd["species"]]["trout_superind_max_rep"])
        agents += (emerging_today(redd) + most - 1) // most
    return agents


@kernel
def emerge(
    model: Model, river: River, stock: Stock, ledger: Ledger, rng: np.random.Generator
) -> None:
    progress = stock.progress[0]
    for index in range(progress["first_live_redd"], progress["redds"]):
        redd = stock.redds[index]
        species, fry = model.species[redd["species"]], emerging_today(redd)
        if fry == 0:
            continue
        if redd["emergence_days"] == 0:
            note_redd_event(ledger, stock, index, EMERGENCE_STARTED, redd["eggs"])
        redd["emergence_days"] += 1
        redd["eggs"] -= fry
        redd["eggs_emerged"] += fry
        while fry > 0:
            fish = _new_fry(model, river, stock, index, rng)
            fish["count"] = min(fry, int(species["trout_superind_max_rep"]))
            fry -= fish["count"]
            record_recruit(model, river, stock, ledger, fish, EMERGENCE)
        if redd["eggs"] == 0:
            redd["last_step"] = progress["step"]
            note_redd_event(ledger, stock, index, EMERGENCE_ENDED, redd["eggs_emerged"])


@inlined
def _new_fry(
    model: Model, river: River, stock: Stock, index: int, rng: np.random.Generator
) -> Record:
    redd, settings = stock.redds[index], model.settings[0]
    species, day = model.species[redd["species"]], model.steps[stock.progress[0]["step"]]["day"]
    length = triangular(
        rng,
        species["trout_emerge_length_min"],
        species["trout_emerge_length_mode"],
        species["trout_emerge_length_max"],
    )
    fish = new_fish(model, river, stock, redd["species"], redd["cell"], length)
    fish["sex"], fish["fry_until"] = whole_below(rng, 2), day + int(species["trout_memory_days"])
    if settings["inheritance"]:
        if settings["genetic_transmission"]:
            sire = 1 + whole_below(rng, redd["sires"]) if redd["sires"] else 0
            parents = stock.parents[index, 0], stock.parents[index, sire]
            breeders = stock.breeders[redd["season"], redd["species"]]
            is_dynamic = settings["additive_variance_is_dynamic"] != 0
            inherit(fish, species, parents[0], parents[1], breeders, is_dynamic, rng)
        else:
            draw_founder(fish, species, rng)
        length = fish["phenotype"][EMERGENCE_LENGTH]
        set_size(fish, species, length, healthy_weight(species, length))
    return fish

"""Anglers, whom fish do not sense (inSTREAM-Gen §2.7.5.7)."""

import math

import numpy as np

from streamgeo.engine.curves import logistic
from streamgeo.engine.draws import poisson
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import HARVEST_WEIGHT, HOOKINGS, age_class, record_death, tally_row
from streamgeo.engine.records import ALIVE, ANGLING, HOOKING, Record
from streamgeo.engine.state import Ledger, Model, River, Stock


@inlined
def is_legal(species: Record, length: float) -> bool:
    in_slot = species["mort_angling_slot_lower"] < length < species["mort_angling_slot_upper"]
    return in_slot != (species["mort_angling_slot_is_protected"] != 0)


@inlined
def mean_hookings(species: Record, reach: Record, length: float, effort: float) -> float:
    """`effort` is in angler-hours, or with an exploitation rate the step's share of the season.

    Each hooking ends a legal fish's life with the chance `fatal`, so that after n of them on
    average it has been kept with the chance kept / fatal x (1 - exp(-n x fatal)).
    """
    catchable = logistic(length, species["mort_angling_L1"], species["mort_angling_L9"])
    if math.isnan(reach["reach_exploitation_rate"]):
        return species["mort_angling_success"] * effort * catchable
    kept = species["mort_angling_kept_legal"]
    if kept == 0:
        return 0.0
    fatal = 1 - (1 - kept) * species["mort_angling_hooking_survival"]
    in_season = -math.log1p(-reach["reach_exploitation_rate"] * fatal / kept) / fatal
    return in_season * effort * (1.0 if is_legal(species, length) else catchable)


@inlined
def meet_anglers(
    species: Record, length: float, mean: float, rng: np.random.Generator
) -> tuple[int, int]:
    """How often a fish is caught, and then `ALIVE`, `ANGLING` (kept) or `HOOKING`."""
    hookings = poisson(rng, mean)
    kept = species["mort_angling_kept_illegal"]
    if is_legal(species, length):
        kept = species["mort_angling_kept_legal"]
    for caught in range(1, hookings + 1):
        if rng.random() < kept:
            return caught, ANGLING
        if rng.random() >= species["mort_angling_hooking_survival"]:
            return caught, HOOKING
    return hookings, ALIVE


@kernel
def angle(
    model: Model, river: River, stock: Stock, ledger: Ledger, rng: np.random.Generator
) -> None:
    """The fish of a superindividual share their fate."""
    step, row, total_effort = stock.progress[0]["step"], tally_row(model, stock, ledger), 0.0
    for reach in range(len(model.reaches)):
        total_effort += model.conditions[step, reach]["angling_effort"]
    for index in range(stock.progress[0]["fish"] if total_effort > 0 else 0):
        fish = stock.fish[index]
        kind, reach = fish["species"], river.cells[fish["cell"]]["reach"]
        effort = model.conditions[step, reach]["angling_effort"]
        if effort > 0 and not fish["is_gone"]:
            species, length = model.species[kind], fish["length"]
            mean = mean_hookings(species, model.reaches[reach], length, effort)
            caught, fate = meet_anglers(species, length, mean, rng)
            age = age_class(ledger, fish)
            ledger.creel[row, reach, kind, age, HOOKINGS] += caught * fish["count"]
            if fate == ANGLING:
                ledger.creel[row, reach, kind, age, HARVEST_WEIGHT] += (
                    fish["weight"] * fish["count"]
                )
            if fate != ALIVE:
                record_death(ledger, row, step, fish, reach, fate)

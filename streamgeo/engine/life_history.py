"""Young that choose between the sea and the river (inSALMO-FA §2.3.3.5-2.3.3.8)."""

import math

from streamgeo.engine.choice.fitness import days_to_age_two_spawning
from streamgeo.engine.curves import log_or_minus_infinity
from streamgeo.engine.growth import fecundity, healthy_weight
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import DECIDED, note_fish_event
from streamgeo.engine.memory import recall
from streamgeo.engine.records import (
    FEMALE,
    JUVENILE,
    LOG_SURVIVAL,
    PRESMOLT,
    PRESPAWNER,
    SMOLT,
    Record,
)
from streamgeo.engine.starvation import mean_condition_survival
from streamgeo.engine.state import Ledger, Model, Stock
from streamgeo.engine.survival import ocean_survival

PAST_LENGTH, PAST_SURVIVAL = range(2)


@inlined
def _projection(
    fish: Record, species: Record, growth: float, survival: float, days: float
) -> tuple[float, float]:
    """The log of survival, and the length, after `days` of steady growth in length (cm/d)."""
    length, final_condition = fish["length"] + growth * days, fish["condition"]
    if growth > 0:
        final_condition += (healthy_weight(species, length) - fish["weight"]) / fish[
            "healthy_weight"
        ]
    fed = mean_condition_survival(species, fish["condition"], final_condition)
    return days * log_or_minus_infinity(survival * fed), length


@kernel
def log_anadromy_fitness(fish: Record, species: Record, growth: float, survival: float) -> float:
    """The log of the expected offspring of a fish that decides to smolt today."""
    log_survival, length = _projection(
        fish, species, growth, survival, species["trout_smolt_delay"]
    )
    offspring = species["trout_ocean_offspring_male"]
    if fish["sex"] == FEMALE:
        offspring = species["trout_ocean_offspring_female"]
    return log_survival + log_or_minus_infinity(ocean_survival(species, length) * offspring)


@kernel
def log_residence_fitness(
    fish: Record, species: Record, growth: float, survival: float, days: float
) -> float:
    """The log of the expected offspring of a fish that stays to spawn in `days`."""
    log_survival, length = _projection(fish, species, growth, survival, days)
    return log_survival + log_or_minus_infinity(fecundity(species, length))


@kernel
def update_life_histories(model: Model, stock: Stock, ledger: Ledger) -> None:
    """Once a day, after the fish have acted."""
    progress = stock.progress[0]
    day = model.steps[progress["step"]]["day"]
    for index in range(progress["fish"]):
        fish = stock.fish[index]
        species = model.species[fish["species"]]
        if fish["stage"] == PRESMOLT and day >= fish["smolt_day"]:
            fish["stage"] = SMOLT
        if fish["stage"] != JUVENILE or not species["trout_is_facultative"]:
            continue
        growth, survival = _updated_memory(stock, index, int(species["trout_memory_days"]))
        if math.isnan(growth) or fish["age"] >= 2:
            continue
        season = model.seasons[day, fish["species"]]
        days = days_to_age_two_spawning(fish["age"], season)
        at_sea = log_anadromy_fitness(fish, species, growth, survival)
        in_river = log_residence_fitness(fish, species, growth, survival, days)
        if at_sea > in_river:
            fish["stage"], fish["smolt_day"] = PRESMOLT, day + int(species["trout_smolt_delay"])
        elif (
            fish["age"] == 1
            and season["days_to_opening"] <= species["trout_maturity_decision_interval"]
        ):
            fish["stage"] = PRESPAWNER
        elif not model.settings[0]["daily_decisions_output"]:
            continue
        reasons = note_fish_event(ledger, progress["step"], fish, DECIDED)["details"]
        reasons[0], reasons[1], reasons[2] = growth, survival, days
        reasons[3], reasons[4] = math.exp(at_sea), math.exp(in_river)


@inlined
def _updated_memory(stock: Stock, index: int, days: int) -> tuple[float, float]:
    """Add today. Returns mean growth (cm/d) and daily survival; NaN until the memory is full."""
    fish, history = stock.fish[index], stock.history
    this_step = stock.memory[index, stock.progress[0]["step"] % stock.memory.shape[1], LOG_SURVIVAL]
    slot = fish["days_remembered"] % days
    history[index, slot, PAST_LENGTH] = fish["length"]
    history[index, slot, PAST_SURVIVAL] = math.exp(recall(stock, index, LOG_SURVIVAL) + this_step)
    fish["days_remembered"] += 1
    if fish["days_remembered"] < days:
        return math.nan, math.nan
    total = 0.0
    for earlier in range(days):
        total += history[index, earlier, PAST_SURVIVAL]
    return (fish["length"] - history[index, (slot + 1) % days, PAST_LENGTH]) / (
        days - 1
    ), total / days

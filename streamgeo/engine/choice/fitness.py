"""The fitness measure F = P x S x R, as a logarithm (§9.13.2).

Life stages differ in their time horizon and in the size term R. A score leaves out the factors that
are the same for all options, such as the survival of earlier steps.
"""

import math

from streamgeo.engine.curves import log_or_minus_infinity
from streamgeo.engine.growth import healthy_length
from streamgeo.engine.jit import inlined
from streamgeo.engine.records import ADULT, MATURITY_LENGTH, PRESMOLT, PRESPAWNER, SMOLT, Record
from streamgeo.engine.starvation import mean_condition_survival
from streamgeo.engine.survival import ocean_survival_share

NEGLIGIBLE_GROWTH = 1e-4  # g/d

# What R measures: the share of a target length (§9.13.2), length against the longest fish
# (Gullspång), ocean survival and fecundity (inSALMO-FA §2.3.3.2-4).
TARGET_LENGTH, RELATIVE_LENGTH, OCEAN_SURVIVAL, FECUNDITY = range(4)


@inlined
def days_to_age_two_spawning(age: int, season: Record) -> float:
    """As inSALMO-FA counts them (§2.3.3.5, footnote); for older fish, to the next season."""
    is_next = age >= 2 or (age == 1 and season["opening_has_passed"])
    return max(season["days_to_opening"] + (0.0 if is_next else 365.0), 1.0)


@inlined
def set_objective(
    forager: Record,
    fish: Record,
    species: Record,
    settings: Record,
    season: Record,
    day: int,
    longest: float,
) -> None:
    """`longest` is the length of the longest fish alive."""
    objective, horizon = TARGET_LENGTH, species["trout_fitness_horizon"]
    target, stage = species["trout_fitness_length"], fish["stage"]
    if stage >= ADULT:
        target = fish["length"]
    elif PRESMOLT <= stage <= SMOLT:
        objective, horizon = OCEAN_SURVIVAL, max(fish["smolt_day"] - day, 1.0)
    elif stage == PRESPAWNER:
        objective, horizon = FECUNDITY, days_to_age_two_spawning(fish["age"], season)
    elif species["trout_fitness_is_relative"]:
        objective, target = RELATIVE_LENGTH, max(longest, 1.5 * species["trout_spawn_min_length"])
    elif settings["maturity_length_is_fitness_length"] and settings["inheritance"]:
        target = max(fish["phenotype"][MATURITY_LENGTH], fish["length"])
    forager["objective"], forager["horizon"], forager["target_length"] = objective, horizon, target
    forager["may_feed"] = stage < ADULT


@inlined
def daily_growth(forager: Record, growth_rate: float) -> float:
    """G_D, g/d: over the day that ends with this step, at `growth_rate` in it."""
    return forager["past_growth"] + growth_rate * forager["step_length"]


@inlined
def log_prospects(forager: Record, species: Record, growth_rate: float) -> float:
    """log(S x R) for an option that gives `growth_rate` (g/d) in this step."""
    growth = daily_growth(forager, growth_rate)
    gain = growth * forager["horizon"]
    condition = final_condition = forager["condition"]
    if abs(growth) >= NEGLIGIBLE_GROWTH:
        final_condition += gain / forager["healthy_weight"]
    mean_survival = mean_condition_survival(species, condition, final_condition)
    # Only a fish that is projected to reach full condition is projected to lengthen.
    size_term = _size_term(forager, species, forager["weight"] + gain * (final_condition >= 1))
    return forager["horizon"] * log_or_minus_infinity(mean_survival) + log_or_minus_infinity(
        size_term
    )


@inlined
def _size_term(forager: Record, species: Record, final_weight: float) -> float:
    length, target, objective = forager["length"], forager["target_length"], forager["objective"]
    if objective == TARGET_LENGTH and length >= target:
        return 1.0
    if final_weight > forager["healthy_weight"]:
        length = healthy_length(species, final_weight)
    if objective == TARGET_LENGTH:
        return min(length / target, 1.0)
    if objective == RELATIVE_LENGTH:
        return math.log1p(length / target)
    if objective == OCEAN_SURVIVAL:
        return ocean_survival_share(species, length)
    return (length / target) ** species["trout_spawn_fecund_exp"]


@inlined
def log_fitness(forager: Record, log_survival: float, prospects: float) -> float:
    """From the log of an option's daily survival of all risks but starvation, and its prospects."""
    return forager["horizon"] * forager["step_length"] * log_survival + prospects

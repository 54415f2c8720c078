"""Bounds on the part of a score that follows from the gain in weight, and on that from heat."""

import math
from typing import NamedTuple

from streamgeo.engine.choice import fitness
from streamgeo.engine.choice.scoring import hiding_prospects
from streamgeo.engine.choice.tuned.lane_math import (
    DOWN,
    UP,
    WELL_UP,
    exp,
    log,
    log_survival_bound,
    raised,
    raised_logit,
)
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import Lanes, greater, lesser, spread, where
from streamgeo.engine.records import Record
from streamgeo.engine.starvation import BEND, risk_line

# Every possible option has a bound of at least this, even if its fitness is zero.
LOWEST_BOUND = -1e30
_NO_SIZE_TERM = -1


class ProspectTerms(NamedTuple):
    heat: Lanes
    horizon: Lanes
    shortfall: Lanes
    negligible_loss: Lanes
    greatest_loss: Lanes
    first_slope: Lanes
    second_slope: Lanes
    level: Lanes
    is_straight: bool
    objective: int
    log_size: Lanes
    size_power: Lanes
    size_start: Lanes
    size_slope: Lanes


@inlined
def prospect_terms(forager: Record, species: Record) -> ProspectTerms:
    horizon, objective = forager["horizon"], forager["objective"]
    if objective == fitness.TARGET_LENGTH and forager["length"] >= forager["target_length"]:
        objective = _NO_SIZE_TERM
    size_start, size_slope = 0.0, species["trout_spawn_fecund_exp"]
    if objective == fitness.OCEAN_SURVIVAL:
        size_start, per_cm = raised_logit(
            species["trout_ocean_surv_L1"], species["trout_ocean_surv_L9"]
        )
        size_slope = per_cm * forager["target_length"] * WELL_UP
    first_slope, second_slope, level = risk_line(species, True)
    is_straight = level == 1 and abs(second_slope - first_slope) <= 1e-9 * first_slope
    # A greater loss is bounded as if it were this: where the risk levels off, or to limit rounding.
    greatest_loss = forager["condition"] if is_straight else 8.0
    heat = horizon * forager["step_length"] * forager["log_heat_survival"]
    return ProspectTerms(
        spread(max(heat * DOWN, LOWEST_BOUND / 2) + 1e-9),
        spread(horizon * DOWN),
        spread((1 - forager["condition"]) * DOWN),
        spread(-fitness.NEGLIGIBLE_GROWTH * UP * (horizon / forager["healthy_weight"])),
        spread(-greatest_loss),
        spread(first_slope),
        spread(second_slope),
        spread(level),
        is_straight,
        objective,
        log(spread(forager["length"] / forager["target_length"])) + 1e-5,
        spread(1 / species["trout_weight_B"]),
        spread(size_start),
        spread(size_slope),
    )


@inlined
def bound_prospects(terms: ProspectTerms, gain: Lanes) -> Lanes:
    bound = terms.heat + terms.horizon * log_survival_bound(_starvation_risk(terms, gain))
    if terms.objective == _NO_SIZE_TERM:
        return bound
    # The log of the final length over the forager's target length.
    size = terms.log_size + log(greater(1.0 - terms.shortfall + gain, 1.0)) * terms.size_power
    if terms.objective == fitness.TARGET_LENGTH:
        return bound + lesser(size, 0.0)
    if terms.objective == fitness.RELATIVE_LENGTH:
        return bound + log(log(1.0 + exp(size) * WELL_UP) + 5e-6) + 2e-5
    if terms.objective == fitness.OCEAN_SURVIVAL:
        odds_against = exp(0.0 - terms.size_start - terms.size_slope * exp(size))
        return bound + 5e-5 - log(1.0 + odds_against) * DOWN
    return bound + size * terms.size_slope + 1e-5


@inlined
def bound_hiding_prospects(
    terms: ProspectTerms, forager: Record, species: Record, gain: Lanes
) -> Lanes:
    if not forager["may_hide"]:
        return spread(-math.inf)
    if forager["may_feed"]:
        return bound_prospects(terms, gain)
    # A starving adult's bound would be loose, and so cause many cells to be scored.
    return terms.heat + max(raised(hiding_prospects(forager, species)), LOWEST_BOUND / 4)


@inlined
def _starvation_risk(terms: ProspectTerms, gain: Lanes) -> Lanes:
    change = greater(gain, where(terms.negligible_loss <= gain, 0.0, terms.greatest_loss))
    worst = terms.shortfall - lesser(change, 0.0)
    span = greater(greater(change, 0.0 - change), 1e-20)
    per_span = 1.0 / span
    risk = terms.first_slope * _mean_ramp(worst, span, per_span)
    if terms.is_straight:
        return risk * DOWN
    beyond_bend = _mean_ramp(greater(worst - BEND, 0.0), span, per_span)
    beyond_level = _mean_ramp(greater(worst - terms.level, 0.0), span, per_span)
    rising = risk + terms.second_slope * beyond_bend
    falling = terms.first_slope * beyond_bend + terms.second_slope * beyond_level
    # Near the bend, rounding decides on which side of it the trajectory lies.
    doubt = where(worst <= BEND * DOWN, 0.0, terms.second_slope * 2e-7)
    return greater(rising * DOWN - falling * UP - doubt, 0.0)


@inlined
def _mean_ramp(top: Lanes, span: Lanes, per_span: Lanes) -> Lanes:
    above = lesser(top, span)
    return above * (top - 0.5 * above) * per_span

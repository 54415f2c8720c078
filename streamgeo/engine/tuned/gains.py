"""Bounds on the weight that feeding would gain by the time horizon, in healthy weights."""

import numpy as np

from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import Lanes, Mask, greater, lesser, load, spread, where
from streamgeo.engine.records import Record
from streamgeo.engine.tuned import columns as column
from streamgeo.engine.tuned.lane_math import (
    DOWN,
    UP,
    WELL_DOWN,
    WELL_UP,
    exp,
    exp_from_below,
    raised,
    raised_logit,
)


@inlined
def set_gain_terms(terms: Record, forager: Record, species: Record) -> None:
    per_daily_gram = forager["horizon"] / forager["healthy_weight"]
    per_joule = per_daily_gram * forager["step_length"] / species["trout_energy_density"]
    capture_start, capture_slope = raised_logit(
        species["trout_capture_R1"], species["trout_capture_R9"]
    )
    terms["slowness"] = DOWN / forager["max_speed"]
    terms["shelter_need"] = forager["shelter_need"] * DOWN
    terms["sheltered"] = forager["shelter_speed_fraction"]
    terms["sight_range"] = forager["reaction_distance"]
    terms["flux"] = 2 * forager["drift_flux"] * WELL_UP
    terms["miss_at_rest"] = -capture_start
    terms["miss_per_speed"] = -capture_slope
    terms["search_rate"] = forager["search_rate"]
    terms["intake_limit"] = forager["intake_limit"]
    terms["share"] = 1 / forager["count"]
    terms["per_food"] = forager["prey_energy"] * per_joule * UP
    terms["loss_at_rest"] = forager["resting_respiration"] * per_joule * WELL_DOWN
    terms["eighth_of_effort"] = species["trout_resp_D"] / 8
    terms["earlier_steps"] = raised(forager["past_growth"] * per_daily_gram)


@inlined
def bound_gain(terms: Record, columns: np.ndarray, row: int, own_row: int) -> tuple[Lanes, Mask]:
    """The gain from the better way of feeding, and where feeding may be possible at all."""
    velocity = load(columns, row + column.VELOCITY)
    ratio = velocity * terms["slowness"]
    has_shelter = terms["shelter_need"] <= load(columns, row + column.SHELTER_LEFT)
    drift_ratio = where(has_shelter, ratio * terms["sheltered"], ratio)
    sight = terms["sight_range"] * load(columns, own_row + column.SIGHT)
    passing = sight * lesser(sight, load(columns, row + column.DEPTH)) * velocity * terms["flux"]
    caught = passing / (1.0 + exp(terms["miss_at_rest"] + terms["miss_per_speed"] * ratio))
    drifting = _gain(terms, caught, load(columns, row + column.DRIFT_LEFT), drift_ratio)
    found = terms["search_rate"] * (1.0 - ratio)
    searching = _gain(terms, found, load(columns, row + column.SEARCH_LEFT), ratio)
    return where(ratio <= 1.0, greater(drifting, searching), drifting), drift_ratio <= 1.0


@inlined
def bound_hiding_gain(terms: Record) -> Lanes:
    return spread(terms["earlier_steps"]) - terms["loss_at_rest"]


@inlined
def _gain(terms: Record, caught: Lanes, food_left: Lanes, speed_ratio: Lanes) -> Lanes:
    intake = lesser(caught, lesser(terms["intake_limit"], food_left * terms["share"]))
    speed_ratio = lesser(speed_ratio, 1.0)
    effort = exp_from_below(terms["eighth_of_effort"] * speed_ratio * speed_ratio)
    return intake * terms["per_food"] + (terms["earlier_steps"] - terms["loss_at_rest"] * effort)

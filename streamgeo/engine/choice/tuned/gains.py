"""Bounds on the weight that feeding would gain by the time horizon, in healthy weights."""

from typing import NamedTuple

import numpy as np

from streamgeo.engine.choice.tuned import columns as column
from streamgeo.engine.choice.tuned.lane_math import (
    DOWN,
    UP,
    WELL_DOWN,
    WELL_UP,
    exp_from_below,
    raised,
    raised_logit,
)
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import Lanes, Mask, greater, lesser, load, spread, where
from streamgeo.engine.records import Record


class GainTerms(NamedTuple):
    slowness: Lanes
    shelter_need: Lanes
    sheltered: Lanes
    sight_range: Lanes
    flux: Lanes
    miss_at_rest: Lanes
    miss_per_speed: Lanes
    search_rate: Lanes
    intake_limit: Lanes
    share: Lanes
    per_food: Lanes
    unfed: Lanes  # the gain of a fish at rest that eats nothing
    effort: tuple[Lanes, Lanes, Lanes, Lanes, Lanes]  # what swimming takes off it, as a series


@inlined
def gain_terms(forager: Record, species: Record) -> GainTerms:
    per_daily_gram = forager["horizon"] / forager["healthy_weight"]
    per_joule = per_daily_gram * forager["step_length"] / species["trout_energy_density"]
    capture_start, capture_slope = raised_logit(
        species["trout_capture_R1"], species["trout_capture_R9"]
    )
    loss, rate = forager["resting_respiration"] * per_joule * WELL_DOWN, species["trout_resp_D"]
    return GainTerms(
        spread(DOWN / forager["max_speed"]),
        spread(forager["shelter_need"] * DOWN),
        spread(forager["shelter_speed_fraction"]),
        spread(forager["reaction_distance"]),
        spread(2 * forager["drift_flux"] * WELL_UP),
        spread(-capture_start / 8),
        spread(-capture_slope / 8),
        spread(forager["search_rate"]),
        spread(forager["intake_limit"]),
        spread(1 / forager["count"]),
        spread(forager["prey_energy"] * per_joule * UP),
        spread(raised(forager["past_growth"] * per_daily_gram) - loss),
        (
            spread(-loss * rate),
            spread(-loss * rate**2 * (1 / 2)),
            spread(-loss * rate**3 * (1 / 6)),
            spread(-loss * rate**4 * (1 / 24)),
            spread(-loss * rate**5 * (1 / 120)),
        ),
    )


@inlined
def bound_gain(
    terms: GainTerms, columns: np.ndarray, row: int, own_row: int, fastest_row: int
) -> tuple[Lanes, Mask]:
    """The gain from the better way of feeding, and where feeding may be possible at all.

    It holds for any velocity from that of the row `VELOCITY` up to that of `fastest_row`.
    """
    ratio = load(columns, row + column.VELOCITY) * terms.slowness
    velocity = load(columns, row + fastest_row)
    has_shelter = terms.shelter_need <= load(columns, row + column.SHELTER_LEFT)
    drift_ratio = where(has_shelter, ratio * terms.sheltered, ratio)
    sight = terms.sight_range * load(columns, own_row + column.SIGHT)
    passing = sight * lesser(sight, load(columns, row + column.DEPTH)) * velocity * terms.flux
    by_speed = terms.miss_per_speed * ratio
    if fastest_row != column.VELOCITY:
        by_speed = lesser(by_speed, terms.miss_per_speed * (velocity * terms.slowness))
    odds_of_missing = exp_from_below(terms.miss_at_rest + by_speed)
    caught = passing / (1.0 + odds_of_missing)
    drifting = _gain(
        terms, caught, load(columns, row + column.DRIFT_LEFT), lesser(drift_ratio, 1.0)
    )
    found = terms.search_rate * (1.0 - ratio)
    searching = _gain(terms, found, load(columns, row + column.SEARCH_LEFT), ratio)
    # Beyond the top speed `searching` may overflow, but it is not used there.
    return where(ratio <= 1.0, greater(drifting, searching), drifting), drift_ratio <= 1.0


@inlined
def _gain(terms: GainTerms, caught: Lanes, food_left: Lanes, speed_ratio: Lanes) -> Lanes:
    intake = lesser(caught, lesser(terms.intake_limit, food_left * terms.share))
    # The series of exp, cut short, is below it: tight at the speeds that fish choose.
    square, (a, b, c, d, e) = speed_ratio * speed_ratio, terms.effort
    effort = a + square * (b + square * (c + square * (d + square * e)))
    return intake * terms.per_food + (terms.unfed + square * effort)

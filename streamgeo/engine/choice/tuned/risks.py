"""Bounds on the part of a score that comes from predation."""

from typing import NamedTuple

import numpy as np

from streamgeo.engine.choice.tuned import columns as column
from streamgeo.engine.choice.tuned.lane_math import DOWN, log_survival_bound
from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import Lanes, lesser, load, spread, where
from streamgeo.engine.records import Record


class RiskTerms(NamedTuple):
    days: Lanes
    count: Lanes
    land: Lanes
    fish: Lanes
    land_in_place: Lanes
    fish_hiding: Lanes


@inlined
def risk_terms(forager: Record, species: Record) -> RiskTerms:
    land, fish = forager["land_risk"], forager["fish_risk"]
    return RiskTerms(
        spread(forager["horizon"] * forager["step_length"] * DOWN),
        spread(forager["count"]),
        spread(land),
        spread(fish),
        spread(land * (1 - species["mort_terr_pred_hiding_factor"])),
        spread(fish * (1 - species["mort_fish_pred_hiding_factor"])),
    )


@inlined
def bound_feeding_survival(terms: RiskTerms, columns: np.ndarray, own_row: int) -> Lanes:
    land = terms.land * load(columns, own_row + column.LAND)
    return _log_survival(terms, land, terms.fish, columns, own_row)


@inlined
def bound_hiding_survival(
    terms: RiskTerms, columns: np.ndarray, row: int, own_row: int, in_place_row: int
) -> Lanes:
    """`in_place_row` has the exposure to land predators where there is a hiding place."""
    has_place = terms.count <= load(columns, row + column.PLACES_LEFT)
    land = terms.land * load(columns, own_row + column.LAND)
    in_place = terms.land_in_place * load(columns, own_row + in_place_row)
    land = where(
        has_place, in_place if in_place_row == column.LAND else lesser(in_place, land), land
    )
    return _log_survival(terms, land, terms.fish_hiding, columns, own_row)


@inlined
def _log_survival(
    terms: RiskTerms, land: Lanes, fish: Lanes, columns: np.ndarray, own_row: int
) -> Lanes:
    fish = fish * load(columns, own_row + column.FISH)
    return terms.days * log_survival_bound(land + fish * (1.0 - land))

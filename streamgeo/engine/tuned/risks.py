"""Bounds on the part of a score that comes from predation."""

import numpy as np

from streamgeo.engine.jit import inlined
from streamgeo.engine.lanes import Lanes, load, where
from streamgeo.engine.records import Record
from streamgeo.engine.tuned import columns as column
from streamgeo.engine.tuned.lane_math import DOWN, log_survival_bound


@inlined
def set_risk_terms(terms: Record, forager: Record, species: Record) -> None:
    land, fish = forager["land_risk"], forager["fish_risk"]
    terms["days"] = forager["horizon"] * forager["step_length"] * DOWN
    terms["count"] = forager["count"]
    terms["land"] = land
    terms["fish"] = fish
    terms["land_in_place"] = land * (1 - species["mort_terr_pred_hiding_factor"])
    terms["fish_hiding"] = fish * (1 - species["mort_fish_pred_hiding_factor"])


@inlined
def bound_feeding_survival(terms: Record, columns: np.ndarray, own_row: int) -> Lanes:
    return _log_survival(terms, terms["land"], terms["fish"], columns, own_row)


@inlined
def bound_hiding_survival(terms: Record, columns: np.ndarray, row: int, own_row: int) -> Lanes:
    has_place = terms["count"] <= load(columns, row + column.PLACES_LEFT)
    land = where(has_place, terms["land_in_place"], terms["land"])
    return _log_survival(terms, land, terms["fish_hiding"], columns, own_row)


@inlined
def _log_survival(
    terms: Record, land: Lanes, fish: float, columns: np.ndarray, own_row: int
) -> Lanes:
    land = land * load(columns, own_row + column.LAND)
    fishes = fish * load(columns, own_row + column.FISH)
    return terms["days"] * log_survival_bound(land + fishes * (1.0 - land))

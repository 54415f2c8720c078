"""What a result contains. It is a tree of groups, with the provenance at its root."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import described
from streamgeo.datasets.mesh import on_cells
from streamgeo.datasets.series import SERIES_VARIABLES

# The dimension along which each group grows during a run.
GROWING_DIMENSION = {
    "population": "time",
    "cells": "time",
    "redds": "redd",
    "events": "event_record",
    "fish": "fish_record",
    "outmigrations": "outmigration",
    "decisions": "decision",
    "breeders": "breeder",
}

_MEANS = {
    "mean_length": ("cm", "mean length"),
    "mean_weight": ("g", "mean weight"),
    "mean_condition": ("1", "mean condition"),
}


def _trait_variables() -> dict[str, tuple[str, str]]:
    variables = {}
    for trait, unit in (("emergence_length", "cm"), ("maturity_length", "cm"), ("neutral", "1")):
        words, squared = trait.replace("_", " "), unit.replace("cm", "cm2")
        for kind in ("genotype", "phenotype"):
            variables[f"{trait}_{kind}"] = (unit, f"{words} {kind}")
            variables[f"{trait}_{kind}_mean"] = (unit, f"mean {words} {kind}")
            variables[f"{trait}_{kind}_variance"] = (squared, f"variance of the {words} {kind}")
            variables[f"{trait}_{kind}_mean_by_age"] = (unit, f"mean {words} {kind} by age")
            variables[f"{trait}_{kind}_sd_by_age"] = (unit, f"SD of the {words} {kind} by age")
        by_sex = ("female_breeder", "male_breeder") if trait == "maturity_length" else ()
        for breeder in ("breeder", *by_sex):
            text = f"mean {words} genotype of the latest season's {breeder.replace('_', ' ')}s"
            variables[f"{breeder}_{trait}_genotype_mean"] = (unit, text)
    return variables


# What adds up over the steps between two outputs. Any other variable is a state at its time.
TOTALS_OVER_TIME = {
    "deaths": ("1", "deaths since the last output"),
    "recruits": ("1", "fish added since the last output"),
    "spawning_checks": (
        "1",
        "females checked for spawning, summed over days since the last output",
    ),
    "outmigrants": ("1", "fish that migrated out since the last output"),
    "outmigrants_by_stage": ("1", "outmigrants by life stage since the last output"),
    "outmigrants_by_natal_reach": ("1", "outmigrants by natal reach since the last output"),
    "expected_returns": ("1", "adults expected back, by natal reach, since the last output"),
    "returns": ("1", "adults back from the sea, by natal reach, since the last output"),
    "lost_at_sea": ("1", "fish that will not return, by natal reach, since the last output"),
    "deaths_by_stage": ("1", "deaths by life stage since the last output"),
    "catch": ("1", "times a fish was hooked, kept or not, since the last output"),
    "harvest": ("1", "fish kept by anglers since the last output"),
    "harvest_biomass": ("g", "weight kept by anglers since the last output"),
}
SUM_OVER_TIME = "time: sum"  # their `cell_methods`, as CF spells it

# Times have no unit here: xarray writes it.
VARIABLES: dict[str, tuple[str | None, str]] = {
    "time": (None, "end of the step, local standard time"),
    "reach": ("1", "reach"),
    "species": ("1", "species"),
    "age_class": ("year", "age; the last class includes older fish"),
    "activity": ("1", "activity"),
    "cause": ("1", "cause of death"),
    "source": ("1", "how fish entered the population"),
    "spawning_outcome": ("1", "spawned, or the first criterion that was not met"),
    "is_census": ("1", "whether this is a census"),
    "light_phase": ("1", "light phase of the step"),
    "abundance": ("1", "number of fish"),
    "biomass": ("g", "biomass"),
    **_MEANS,
    "sd_length": ("cm", "standard deviation of length"),
    "sd_weight": ("g", "standard deviation of weight"),
    "mature_abundance": ("1", "number of mature fish"),
    "at_sea": ("1", "fish at sea that will return, by natal reach"),
    "sea_years": ("year", "whole years spent at sea"),
    "activity_fraction": ("1", "share of fish in each activity"),
    "abundance_by_activity": ("1", "number of fish by activity"),
    **{
        f"{name}_by_activity": (unit, f"{text} by activity")
        for name, (unit, text) in _MEANS.items()
    },
    **{name: variable[:2] for name, variable in SERIES_VARIABLES.items()},
    "depth": ("m", "depth"),
    "velocity": ("m s-1", "velocity"),
    "fish_count": ("1", "number of fish"),
    "redd_count": ("1", "number of redds with live eggs"),
    "cell_id": ("1", "cell label"),
    "redd_id": ("1", "redd number"),
    "mother_id": ("1", "fish_id of the female"),
    "created": (None, "when the redd was dug"),
    "emptied": (None, "when its last egg died or emerged"),
    "eggs_laid": ("1", "viable eggs laid"),
    "eggs_emerged": ("1", "eggs that became fry"),
    "eggs_remaining": ("1", "eggs alive at the end of the run"),
    "eggs_lost": ("1", "eggs that died"),
    "egg_cause": ("1", "cause of egg death"),
    "event": ("1", "what happened"),
    "subject": ("1", "fish or redd"),
    "subject_id": ("1", "fish_id or redd_id"),
    "fish_id": ("1", "fish number"),
    "count": ("1", "number of fish, or of eggs, that the row stands for"),
    "sex": ("1", "sex"),
    "age": ("year", "age"),
    "length": ("cm", "length"),
    "weight": ("g", "weight"),
    "condition": ("1", "weight over the healthy weight"),
    "growth_rate": ("g d-1", "growth rate in the step"),
    "daily_survival": ("1", "daily survival probability in the step"),
    "stage": ("1", "life stage"),
    "natal_reach": ("1", "reach in which the fish emerged or entered"),
    "length_class": ("cm", "least length of the class"),
    "size_class": ("cm", "least length of the class"),
    "abundance_by_length": ("1", "number of fish by length"),
    "biomass_by_length": ("g", "biomass by length"),
    "mean_length_by_length": ("cm", "mean length within a class of length"),
    "abundance_by_stage": ("1", "number of fish by life stage"),
    "length_growth": ("cm d-1", "remembered growth in length"),
    "mean_survival": ("1", "remembered daily survival of all but starvation"),
    "days_to_spawning": ("1", "time horizon of residence, in days"),
    "anadromy_fitness": ("1", "expected offspring from going to sea"),
    "residence_fitness": ("1", "expected offspring from staying"),
    "year": ("1", "year in which the spawning season opened"),
    **TOTALS_OVER_TIME,
    **_trait_variables(),
}

Variables = Mapping[str, tuple[str | tuple[str, ...], Any]]


def labelled(variables: Variables, coordinates: Variables | None = None) -> xr.Dataset:
    """A dataset from `name: (dimensions, values)`, with each variable's attributes."""
    return xr.Dataset(_described(variables), _described(coordinates or {}))


def table(group: str, columns: Mapping[str, np.ndarray]) -> xr.Dataset:
    """A group that has one row per redd, event or record."""
    return labelled({name: (GROWING_DIMENSION[group], values) for name, values in columns.items()})


def _described(variables: Variables) -> dict[str, Any]:
    result = {}
    for name, (dimensions, values) in variables.items():
        units, long_name = VARIABLES[name]
        if units is None:
            attributes = {"long_name": long_name}
        else:
            attributes = (on_cells if "cell" in dimensions else described)(units, long_name)
        if name in TOTALS_OVER_TIME:
            attributes["cell_methods"] = SUM_OVER_TIME
        result[name] = (dimensions, values, attributes)
    return result

"""The variables that migration, angling and inheritance add to the `population` group."""

from typing import Any

import numpy as np

from streamgeo.datasets.conventions import labels
from streamgeo.engine import ledger, records
from streamgeo.project.inspection import has_migrants
from streamgeo.project.model import Project

GROUPS = ("time", "reach", "species")
AGES = (*GROUPS, "age_class")


def ratio(total: np.ndarray, count: np.ndarray) -> np.ndarray:
    """NaN where there are no fish."""
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)


def option_variables(project: Project, tallies: dict[str, np.ndarray]) -> dict[str, Any]:
    """Includes coordinates, which are named after their dimension."""
    variables = {
        "length_class": (
            "length_class",
            np.array([0.0, *project.settings.outmigrant_length_classes]),
        ),
        "outmigrants": ((*GROUPS, "length_class"), tallies["outmigrants"]),
        **_angling(tallies),
    }
    if has_migrants(project):
        variables |= _migration(tallies)
    if project.settings.inheritance:
        variables |= _traits(tallies) | _breeders(tallies["breeders"])
    return variables


def _migration(tallies: dict[str, np.ndarray]) -> dict[str, Any]:
    stages, dimensions = tallies["stages"], (*GROUPS, "stage")
    return {
        "stage": ("stage", labels(records.STAGES)),
        "abundance_by_stage": (dimensions, stages[..., ledger.LIVING]),
        "deaths_by_stage": (dimensions, stages[..., ledger.DEAD]),
        "outmigrants_by_stage": (dimensions, stages[..., ledger.LEFT]),
        "outmigrants_by_natal_reach": (GROUPS, tallies["natal_outmigrants"]),
        "expected_returns": (GROUPS, tallies["expected_returns"]),
    }


def _angling(tallies: dict[str, np.ndarray]) -> dict[str, Any]:
    return {
        "catch": (AGES, tallies["creel"][..., ledger.HOOKINGS].astype(np.int64)),
        "harvest": (AGES, tallies["deaths"][..., records.ANGLING]),
        "harvest_biomass": (AGES, tallies["creel"][..., ledger.HARVEST_WEIGHT]),
    }


def _traits(tallies: dict[str, np.ndarray]) -> dict[str, Any]:
    fish, variables = tallies["standing"][..., ledger.COUNT].sum(axis=(1, 3, 4)), {}
    for position, trait in enumerate(records.TRAITS):
        totals = tallies["traits"][:, :, position]
        for kind, plain, squared in (
            ("genotype", ledger.GENOTYPES, ledger.SQUARED_GENOTYPES),
            ("phenotype", ledger.PHENOTYPES, ledger.SQUARED_PHENOTYPES),
        ):
            mean = ratio(totals[..., plain], fish)
            variance = np.maximum(ratio(totals[..., squared], fish) - mean**2, 0)
            variables[f"{trait}_{kind}_mean"] = (("time", "species"), mean)
            variables[f"{trait}_{kind}_variance"] = (("time", "species"), variance)
    return variables


def _breeders(breeders: np.ndarray) -> dict[str, Any]:
    number, total = breeders["number"], breeders["total"]
    means = {
        f"breeder_{trait}": ratio(total[..., position].sum(-1), number.sum(-1))
        for position, trait in enumerate(records.TRAITS)
    }
    for position, sex in enumerate(records.SEXES):
        own = total[..., position, records.MATURITY_LENGTH]
        means[f"{sex}_breeder_maturity_length"] = ratio(own, number[..., position])
    return {f"{name}_genotype_mean": (("time", "species"), mean) for name, mean in means.items()}

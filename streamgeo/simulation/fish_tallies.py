"""Output on request that is summed from the live fish: counts by length, and spreads by age."""

from typing import Any

import numpy as np

from streamgeo.engine.records import ADULT, MATURITY_LENGTH, PRESPAWNER, RESIDENT, TRAITS
from streamgeo.project.model import Project
from streamgeo.simulation.option_outputs import AGES, ratio

_SIZES = (*AGES, "size_class")


def fish_tallies(project: Project, fish: np.ndarray, reach: np.ndarray) -> dict[str, np.ndarray]:
    """The values of those variables that the project asks for, at one output time."""
    settings, ages = project.settings, len(project.settings.age_class_list)
    shape = (len(project.reaches), len(project.species), ages)
    group = np.ravel_multi_index((reach, fish["species"], np.minimum(fish["age"], ages - 1)), shape)
    tallies = {}
    if limits := settings.length_classes:
        size = np.searchsorted(limits, fish["length"], side="right")
        by_size = _Groups(fish, group * (len(limits) + 1) + size, (*shape, len(limits) + 1))
        tallies["abundance_by_length"] = by_size.total(1).astype(np.int64)
        tallies["biomass_by_length"] = by_size.total(fish["weight"])
        tallies["mean_length_by_length"] = by_size.mean(fish["length"])
    if settings.writes_spread:
        by_age = _Groups(fish, group, shape)
        tallies["mature_abundance"] = by_age.total(_is_mature(fish)).astype(np.int64)
        tallies |= {f"sd_{name}": by_age.sd(fish[name]) for name in ("length", "weight")}
        for position, trait in enumerate(TRAITS if settings.inheritance else ()):
            for kind in ("genotype", "phenotype"):
                tallies[f"{trait}_{kind}_mean_by_age"] = by_age.mean(fish[kind][:, position])
                tallies[f"{trait}_{kind}_sd_by_age"] = by_age.sd(fish[kind][:, position])
    return tallies


def fish_variables(project: Project, tallies: dict[str, np.ndarray]) -> dict[str, Any]:
    """From `fish_tallies`, stacked over time. Includes the coordinate."""
    variables: dict[str, Any] = {name: (_SIZES[: v.ndim], v) for name, v in tallies.items()}
    if limits := project.settings.length_classes:
        variables["size_class"] = ("size_class", np.array([0.0, *limits]))
    return variables


def _is_mature(fish: np.ndarray) -> np.ndarray:
    """A resident is so once past its maturity length, whatever its age (inSTREAM-Gen §2.5)."""
    is_long = fish["length"] > fish["phenotype"][:, MATURITY_LENGTH]
    stage = fish["stage"]
    return (is_long & (stage == RESIDENT)) | (stage == PRESPAWNER) | (stage >= ADULT)


class _Groups:
    """Statistics over the fish, not the agents, of each group."""

    def __init__(self, fish: np.ndarray, group: np.ndarray, shape: tuple[int, ...]) -> None:
        self._count, self._group, self._shape = fish["count"], group, shape

    def total(self, values: Any) -> np.ndarray:
        totals = np.bincount(self._group, self._count * values, int(np.prod(self._shape)))
        return totals.astype(np.float64).reshape(self._shape)

    def mean(self, values: np.ndarray) -> np.ndarray:
        return ratio(self.total(values), self.total(1))

    def sd(self, values: np.ndarray) -> np.ndarray:
        return np.sqrt(self.mean((values - self.mean(values).ravel()[self._group]) ** 2))

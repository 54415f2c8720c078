"""Packs parameters into records for the engine."""

import typing
from collections.abc import Sequence
from functools import cache
from types import NoneType, UnionType

import numpy as np

from streamgeo.project.declaration import Parameters
from streamgeo.project.species import SpeciesParameters


def pack_parameters(sets: Sequence[Parameters]) -> np.ndarray:
    """One record per set, with every number and switch as a float, and NaN for unset.

    A choice among words becomes one switch per word, such as `additive_variance_is_fixed`.
    """
    dtype, sources = _record_of(type(sets[0]))
    rows = [
        [
            getattr(one, name) if word is None else getattr(one, name) == word
            for name, word in sources
        ]
        for one in sets
    ]
    return np.array(rows, float).view(dtype).ravel()


@cache
def _record_of(model: type[Parameters]) -> tuple[np.dtype, list[tuple[str, str | None]]]:
    """The type, and for each of its fields the parameter and the word that it stands for."""
    sources: dict[str, tuple[str, str | None]] = {}
    for name, field in model.model_fields.items():
        if typing.get_origin(field.annotation) is typing.Literal:
            sources |= {f"{name}_is_{w}": (name, w) for w in typing.get_args(field.annotation)}
        elif _is_number(field.annotation):
            sources[name] = name, None
    return np.dtype([(name, "f8") for name in sources], align=True), list(sources.values())


def pack_curves(all_species: Sequence[SpeciesParameters]) -> np.ndarray:
    """(species, curve, x or y, point), in the order of the engine's `..._CURVE` codes."""
    tables = [
        (species.trout_cmax_table, species.trout_spawn_depth_table, species.trout_spawn_vel_table)
        for species in all_species
    ]
    points = max(len(table) for own in tables for table in own)
    padded = [[table + table[-1:] * (points - len(table)) for table in own] for own in tables]
    return np.ascontiguousarray(np.array(padded, dtype=float).transpose(0, 1, 3, 2))


def _is_number(annotation: object) -> bool:
    kinds = typing.get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
    return all(kind in (float, int, bool, NoneType) for kind in kinds)

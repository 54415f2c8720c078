"""The reach network. A reach is downstream of those that end at the junction where it starts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from streamgeo.errors import InputError, Origin
from streamgeo.project.reach import ReachParameters

Reaches = Mapping[str, ReachParameters]


def check_network(reaches: Reaches, blocked: Sequence[int], origin: Origin) -> None:
    upper, lower = _ends(reaches)
    unset = [name for name, ends in zip(reaches, upper + lower, strict=True) if np.isnan(ends)]
    if unset and not np.isnan([upper, lower]).all():
        remedy = "Give every reach a reach-upstream-junction and a reach-downstream-junction."
        raise InputError(f"The junctions of {', '.join(unset)} are missing.", remedy, *origin)
    in_loop = [
        name
        for name, loops in zip(reaches, _closure(downstream_of(reaches)).diagonal(), strict=True)
        if loops
    ]
    if in_loop:
        cause = f"The reach network has a loop: water from {', '.join(in_loop)} returns there."
        raise InputError(cause, "Correct the junction numbers.", *origin)
    for junction in blocked:
        if junction not in upper or junction not in lower:
            cause = f"blocked-junctions has {junction}, but no two reaches meet there."
            raise InputError(cause, "List only junctions between reaches.", *origin)


def downstream_of(reaches: Reaches) -> np.ndarray:
    """(reach, other): whether the other is next downstream."""
    upper, lower = _ends(reaches)
    return lower[:, None] == upper


def is_unblocked(reaches: Reaches, blocked: Sequence[int]) -> np.ndarray:
    """(reach): whether its foot is at no blocked junction."""
    return ~np.isin(_ends(reaches)[1], blocked)


def adjoining(reaches: Reaches, up: Any = True, down: Any = True) -> np.ndarray:
    """(reach, other): whether it is the same, or a fish can cross a junction into it.

    `up` and `down` say of each reach whether its foot can be passed in that direction.
    """
    upper, lower = _ends(reaches)
    from_top = (upper[:, None] == upper) | ((upper[:, None] == lower) & up)
    from_foot = (lower[:, None] == upper) | ((lower[:, None] == lower) & up)
    return from_top | (from_foot & np.reshape(down, (-1, 1))) | np.eye(len(reaches), dtype=bool)


def enterable_from(reaches: Reaches, up: Any, down: Any, only_adjoining: bool) -> np.ndarray:
    """(reach, other): false if every way there is barred. Without any way, the map alone counts."""
    if only_adjoining and has_junctions(reaches):
        return adjoining(reaches, up, down)
    return _closure(adjoining(reaches, up, down)) | ~_closure(adjoining(reaches))


def has_way_out(reaches: Reaches, down: np.ndarray) -> np.ndarray:
    """(reach): whether a fish can pass every foot on some way from there to the sea."""
    below = downstream_of(reaches)
    ways = _closure(below & down[:, None]) | np.eye(len(reaches), dtype=bool)
    return ways @ (down & ~below.any(axis=1))


def has_junctions(reaches: Reaches) -> bool:
    return any(one.reach_upstream_junction is not None for one in reaches.values())


def _ends(reaches: Reaches) -> tuple[np.ndarray, np.ndarray]:
    ends = [
        (one.reach_upstream_junction, one.reach_downstream_junction) for one in reaches.values()
    ]
    upper, lower = np.array(ends, dtype=float).T
    return upper, lower


def _closure(links: np.ndarray) -> np.ndarray:
    """Where one or more links lead."""
    for _ in range(len(links).bit_length()):
        links = links | (links @ links)
    return links

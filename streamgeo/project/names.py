"""Finds the parameter that a user's spelling means."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from streamgeo.errors import InputError, suggestion
from streamgeo.project.declaration import Parameters, display_name, unit_of
from streamgeo.project.reach import ReachParameters
from streamgeo.project.settings import Settings
from streamgeo.project.species import SpeciesParameters

Scope = Literal["settings", "reach", "species"]
MODELS: dict[Scope, type[Parameters]] = {
    "settings": Settings,
    "reach": ReachParameters,
    "species": SpeciesParameters,
}
_OTHER_SPELLINGS = {
    "census-day": "census-days",
    "cmax-interpolation-table": "trout-cmax-table",
    "spawn-depth-interpolation-table": "trout-spawn-depth-table",
    "spawn-vel-interpolation-table": "trout-spawn-vel-table",
}


class Parameter(NamedTuple):
    scope: Scope
    field: str

    @property
    def name(self) -> str:
        return display_name(self.field)

    @property
    def unit(self) -> str:
        return unit_of(MODELS[self.scope], self.field)

    @property
    def meaning(self) -> str:
        return MODELS[self.scope].model_fields[self.field].description or ""


def _folded(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower()).removesuffix("?")


def _index() -> dict[str, Parameter]:
    index = {}
    for scope, model in MODELS.items():
        for field in model.model_fields:
            index[_folded(field)] = Parameter(scope, field)
            if scope == "reach":
                plural = re.sub("y$", "ie", field) + "s"
                index[_folded(plural)] = Parameter(scope, field)
    return index | {other: index[name] for other, name in _OTHER_SPELLINGS.items()}


_INDEX = _index()


def find_parameter(name: str) -> Parameter | None:
    """Ignores case, underscores, a final "?" and the plurals of NetLogo's reach parameters."""
    return _INDEX.get(_folded(name))


def nearest_parameter(name: str) -> str:
    """'Did you mean ...?', or where to look if no parameter is near."""
    known = {parameter.name for parameter in _INDEX.values()}
    return suggestion(_folded(name), sorted(known)) or "`streamgeo parameters` lists the names."


def one_of(kind: str, name: str | None, known: Collection[str]) -> str:
    """The reach or species that a user named, or the only one if they named none."""
    if name is None and len(known) == 1:
        return next(iter(known))
    if name is None or name not in known:
        cause = f"The {kind} is not given." if name is None else f"There is no {kind} {name!r}."
        near = "" if name is None else suggestion(str(name), known)
        raise InputError(cause, f"Choose one of {', '.join(known)}. {near}".strip())
    return name

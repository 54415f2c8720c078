"""Describes every parameter, for `streamgeo parameters` and the manual's reference."""

import json
import typing
from collections.abc import Iterator
from typing import NamedTuple

from streamgeo.project import evolution, migration, reach, settings, species
from streamgeo.project.declaration import Parameters, display_name, unit_of
from streamgeo.project.plausible import MUST_BE_SET, PLAUSIBLE, PLAUSIBLE_PEAKS, RISES
from streamgeo.project.validation import allowed_range

_SECTIONS: dict[str, tuple[type[Parameters], ...]] = {
    "the whole run": (settings.ModelSettings, settings.OutputSettings, settings.OptionSettings),
    "each reach": (reach.ReachParameters,),
    "each species": (
        species.Growth,
        species.Mortality,
        species.Reproduction,
        migration.Migration,
        migration.Facultative,
        migration.Sea,
        evolution.Inheritance,
        evolution.Angling,
    ),
}


class Description(NamedTuple):
    scope: str
    section: str
    name: str
    meaning: str
    default: str
    must_be_set: bool
    unit: str
    allowed: str
    plausible: str


def descriptions() -> Iterator[Description]:
    for scope, models in _SECTIONS.items():
        for model in models:
            for name in model.model_fields:
                yield _described(scope, model, name)


def _described(scope: str, model: type[Parameters], name: str) -> Description:
    field, unit = model.model_fields[name], unit_of(model, name)
    is_choice = typing.get_origin(field.annotation) is typing.Literal
    return Description(
        scope,
        section=model.__doc__ or "",
        name=display_name(name),
        meaning=field.description or "",
        default="unset" if field.default is None else json.dumps(field.default),
        must_be_set=any(name in names for names in MUST_BE_SET.values()),
        unit="" if unit == "1" else unit,
        allowed=(
            ", ".join(typing.get_args(field.annotation))
            if is_choice
            else allowed_range(model, name)
        ),
        plausible=_plausible(name),
    )


def _plausible(name: str) -> str:
    if name in PLAUSIBLE_PEAKS:
        return f"a peak at {PLAUSIBLE_PEAKS[name]}"
    if name == "reach_max_spawn_flow":
        return "up to twice the river's highest flow"
    order = ""
    if name[:-1] in RISES and name.endswith("9"):
        order = f"; {'above' if RISES[name[:-1]] else 'below'} {name[-2]}1"
    return f"{PLAUSIBLE.get(name, '')}{order}"

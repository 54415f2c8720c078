"""Applies named values to the parameters of a run, its reaches and its species."""

import json
from collections.abc import Container, Mapping
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from streamgeo.errors import InputError, Origin, Problems, suggestion
from streamgeo.project.declaration import Parameters
from streamgeo.project.names import Parameter, find_parameter, nearest_parameter
from streamgeo.project.validation import explain

Model = TypeVar("Model", bound=Parameters)


class Assignments:
    """Values for parameters, in the order given: a later one replaces an earlier one."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._given: list[tuple[Parameter, str | None, Any, Origin]] = []

    def add(self, name: str, value: Any, origin: Origin, owner: str | None = None) -> None:
        """`name` may start with a reach or species and a dot. Without an owner it sets all."""
        if owner is None and "." in name:
            owner, name = name.rsplit(".", 1)
        parameter = find_parameter(name)
        if parameter is None:
            cause = f"There is no parameter {name!r}."
            self._problems.add(InputError(cause, nearest_parameter(name), *origin))
        elif parameter.scope == "settings" and owner is not None:
            cause = f"{parameter.name} belongs to the whole run, not to {owner!r}."
            remedy = "Give it without a reach or species (in TOML, above the first [section])."
            self._problems.add(InputError(cause, remedy, *origin))
        else:
            self._given.append((parameter, owner, _plain(value), origin))

    def origins(self) -> dict[str, Origin]:
        """Where each parameter was last set."""
        return {parameter.field: origin for parameter, _, _, origin in self._given}

    def owners(self, scope: str) -> list[str]:
        return [
            owner for parameter, owner, _, _ in self._given if owner and parameter.scope == scope
        ]

    def check_owners(self, scope: str, known: list[str]) -> None:
        for parameter, owner, _, origin in self._given:
            if parameter.scope == scope and owner is not None and owner not in known:
                cause = f"{parameter.name} is set for {owner!r}, which is not a {scope} here."
                remedy = suggestion(owner, known) or f"Use one of {', '.join(known)}."
                self._problems.add(InputError(cause, remedy, *origin))

    def days(self) -> list[tuple[str, str, Origin]]:
        """The days of the year as they were written, each with its parameter and origin."""
        return [
            (parameter.name, str(day).strip(), origin)
            for parameter, _, value, origin in self._given
            if parameter.unit == "M/D"
            for day in (value if isinstance(value, list) else [value])
        ]

    def apply(
        self,
        model: type[Model],
        base: Mapping[str, Any],
        owner: str | None,
        set_before: Container[str] = (),
    ) -> Model:
        """`base` with the values for `owner`. A faulty value is reported and left out.

        What `base` has, and is not among the fields `set_before`, comes from a preset.
        """
        values, origins = {}, {}
        for parameter, target, value, origin in self._given:
            if parameter.field in model.model_fields and target in (None, owner):
                values[parameter.field] = value
                origins[parameter.field] = origin, target
        try:
            result = model(**{**base, **values})
        except ValidationError as error:
            for finding in error.errors():
                field = str(finding["loc"][0])
                if field in values:
                    origin, target = origins[field]
                    self._problems.add(InputError(*explain(finding, model, target), *origin))
                    del values[field]
            result = model(**{**base, **values})
        # A preset's bend in the starvation line gives way to a line that is set above it.
        bend, half = "mort_condition_S_at_K8", "mort_condition_S_at_K5"
        is_presets = base.get(bend) and bend not in values and bend not in set_before
        if is_presets and getattr(result, half) > base[bend]:
            result = model(**{**base, **values, bend: None})
        for fields, cause, remedy in result.conflicts():
            last_set = [origin for field, (origin, _) in origins.items() if field in fields]
            cause = f"For {owner}, {cause}" if owner else cause
            self._problems.add(InputError(cause, remedy, *(last_set or [Origin()])[-1]))
        return result


def _plain(value: Any) -> Any:
    """Undo the packaging of NumPy and of the command line."""
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[D]").item()
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, str) and value.strip().lower() == "unset":
        return None
    if isinstance(value, str) and value.lstrip().startswith("["):
        try:
            return json.loads(value)
        except (ValueError, RecursionError):
            return value
    return value

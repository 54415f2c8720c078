"""A project as the text of a short project.toml."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from streamgeo.datasets.conventions import FORMAT_VERSION
from streamgeo.io.projects.project_toml.fish import FISH_TABLES
from streamgeo.project.declaration import Parameters, display_name, unit_of
from streamgeo.project.fish_input import FishGroup
from streamgeo.project.inspection import own_findings, preset_of
from streamgeo.project.model import Project
from streamgeo.project.plausible import MUST_BE_SET
from streamgeo.project.presets import PRESETS
from streamgeo.project.species import SpeciesParameters

SITE_FILE, SERIES_FILE = "site.zarr", "series.zarr"
_ALWAYS = {"start_date", "end_date", "latitude"}
# Left unset, these are written as comments, so that their findings still hold.
_TO_SET = {field for fields in MUST_BE_SET.values() for field in fields}
# Those whose defaults follow other parameters.
_FOLLOWING = {"trout_superind_max_rep", "trout_prespawners_spawn", "trout_hides_by_day"}
_FOLLOWING |= {"trout_ocean_surv_L1", "trout_ocean_surv_L9"}
_IF_SET = _FOLLOWING | _TO_SET
_MOST_ROWS_AS_SECTIONS = 6


def project_text(project: Project) -> str:
    """Only what differs from the defaults and presets, besides what every study sets."""
    head = {"streamgeo_format": FORMAT_VERSION, "name": project.name}
    blocks = [
        ["# Parameters that are not here have their default, or the value of the species' preset."],
        _pairs(head | {"site": SITE_FILE, "series": SERIES_FILE}),
        _settings(project),
    ]
    sections = []
    for name, reach in project.reaches.items():
        sections.append([f"[reach.{_key(name)}]", *_parameters(reach, type(reach)())])
    presets = {name: preset_of(project, name) for name in project.species}
    bare = {name: SpeciesParameters(**PRESETS[preset].values) for name, preset in presets.items()}
    # Some defaults of a species follow the parameters of the run.
    standard = replace(project, species=bare).with_parameters().species
    for name, preset in presets.items():
        differences = _parameters(project.species[name], standard[name])
        sections.append([f"[species.{_key(name)}]", *_pairs({"preset": preset}), *differences])
    for field in FISH_TABLES:
        key, rows = display_name(field), [_row(group) for group in getattr(project, field)]
        if len(rows) > _MOST_ROWS_AS_SECTIONS:
            blocks.append([f"{key} = [", *(f"  {_value(row)}," for row in rows), "]"])
        else:
            sections += [[f"[[{key}]]", *_pairs(row)] for row in rows]
    for finding in own_findings(project):
        texts = {name: text for name, text in finding._asdict().items() if text}
        sections.append(["[[finding]]  # Delete this once it no longer holds.", *_pairs(texts)])
    return "\n\n".join("\n".join(lines) for lines in blocks + sections) + "\n"


def _settings(project: Project) -> list[str]:
    lines = _parameters(project.settings, type(project.settings)())
    # A date that is not set follows the series, and should go on doing so.
    return [
        f"# {key} = {getattr(project, key.replace('-', '_'))}  # now that of the series"
        if (key := line.partition(" ")[0]) in ("start-date", "end-date") and '"unset"' in line
        else line
        for line in lines
    ]


def _parameters(values: Parameters, standard: Parameters) -> list[str]:
    lines, defaults = [], standard.model_dump()
    for field, value in values.model_dump().items():
        is_asked_for = field in _IF_SET & values.model_fields_set - standard.model_fields_set
        unit = "" if (unit := unit_of(type(values), field)) in ("1", "date") else unit
        line = f"{display_name(field)} = {_value(value)}{'  # ' * bool(unit)}{unit}"
        follows = field in _FOLLOWING - values.model_fields_set
        differs = value != defaults[field] and not follows
        if field in _ALWAYS or is_asked_for or differs:
            lines.append(line)
        elif field in _TO_SET:
            lines.append(f"# {line}{';' if unit else '  #'} only a default: set it for your site")
    return lines


def _row(group: FishGroup) -> dict[str, Any]:
    values = group.model_dump(exclude_defaults=True)
    lengths_last = sorted(values, key=lambda field: field.startswith("length"))
    return {display_name(field): values[field] for field in lengths_last}


def _pairs(values: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in values.items()]


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _value(value: Any) -> str:
    """On one line, which tomli_w does only for single values."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "[" + ", ".join(map(_value, value)) + "]"
    return tomli_w.dumps({"v": "unset" if value is None else value})[len("v = ") : -1]

"""Writes parameters.md, and the codes in findings.md: `python docs/make_parameters.py`."""

import json
import typing
from pathlib import Path

from streamgeo.findings import codes
from streamgeo.project import evolution, migration, reach, settings, species
from streamgeo.project.declaration import display_name
from streamgeo.project.plausible import MUST_BE_SET, PLAUSIBLE, PLAUSIBLE_PEAKS, RISES
from streamgeo.project.presets import PRESETS
from streamgeo.project.validation import allowed_range

PAGE = Path(__file__).with_name("parameters.md")
FINDINGS_PAGE = PAGE.with_name("findings.md")
CODES_HEADING = "## Codes"
SCOPES = {
    "The whole run": (settings.ModelSettings, settings.OutputSettings, settings.OptionSettings),
    "Each reach": (reach.ReachParameters,),
    "Each species": (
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
INTRODUCTION = """# Parameters

`python docs/make_parameters.py` writes this page from the code.

Parameters keep inSTREAM 7's names and units, and § is a section of its manual. Case, underscores, a
final `?` and the plurals of `.nls` files are all accepted. A name that ends in 1 or 9 is the point
where a logistic curve is 0.1 or 0.9. A value applies to every reach or species unless it is
prefixed, as in `--set Upstream.reach-drift-conc=4e-10`. The value `unset` clears a parameter.

A value that is not allowed is refused. One that is not plausible draws a [finding](findings.md),
and so does a curve whose two points are in the wrong order.

The species defaults are the manual's rainbow trout, but those marked **set** must be set for each
site:

- Food and predation are only the manual's example. [Calibrate](calibration.md) them.
- So is `reach-max-spawn-flow`, and with `reach-shear-A` at 0 no flood scours a redd (§23.1).
- The manual has no standard `trout-fitness-length`, and 15 cm is our own choice. Give the length of
  a large adult at the site (§9.13.2, §23.2).
"""


def plausible(name):
    if name in PLAUSIBLE_PEAKS:
        return f"a peak at {PLAUSIBLE_PEAKS[name]}"
    if name == "reach_max_spawn_flow":
        return "up to twice the river's highest flow"
    order = ""
    if name[:-1] in RISES and name.endswith("9"):
        order = f"; {'above' if RISES[name[:-1]] else 'below'} {name[-2]}1"
    return f"{PLAUSIBLE.get(name, '')}{order}"


def table(model):
    rows = ["| Name | Default | Unit | Allowed | Plausible | Meaning |", "|---" * 6 + "|"]
    for name, field in model.model_fields.items():
        allowed = allowed_range(model, name)
        if typing.get_origin(field.annotation) is typing.Literal:
            allowed = ", ".join(typing.get_args(field.annotation))
        default = "unset" if field.default is None else json.dumps(field.default)
        unit = field.json_schema_extra["unit"]
        cells = (
            f"`{display_name(name)}`",
            default + " **set**" * any(name in names for names in MUST_BE_SET.values()),
            "" if unit == "1" else unit,
            allowed,
            plausible(name),
            field.description,
        )
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def page():
    parts = [INTRODUCTION.strip()]
    for scope, models in SCOPES.items():
        parts.append(f"## {scope}")
        for model in models:
            parts += [f"### {model.__doc__}"] * (len(models) > 1) + [table(model)]
    presets = [f"| `{name}` | {preset.source} |" for name, preset in PRESETS.items()]
    parts += ["## Species presets", "\n".join(["| Preset | Source |", "|---|---|", *presets])]
    parts.append("`project.parameters` lists the values that a project ends up with.")
    return "\n\n".join(parts) + "\n"


def findings_page():
    """The guide as it is written, and then a table for each module of codes."""
    parts = [FINDINGS_PAGE.read_text(encoding="utf-8").partition(CODES_HEADING)[0] + CODES_HEADING]
    modules = [module for module in vars(codes).values() if hasattr(module, "CODES")]
    for module in sorted(modules, key=lambda one: [*map(list(codes.CODES).index, one.CODES)]):
        if module.CODES:
            rows = [f"| `{code}` | {meaning} |" for code, meaning in module.CODES.items()]
            parts.append(f"### {module.__doc__.removeprefix('Codes of ').rstrip('.').capitalize()}")
            parts.append("\n".join(["| Code | Meaning |", "|---|---|", *rows]))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    FINDINGS_PAGE.write_text(findings_page(), encoding="utf-8")
    PAGE.write_text(page(), encoding="utf-8")

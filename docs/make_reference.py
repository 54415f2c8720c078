"""Writes the reference pages that come from the code: `python docs/make_reference.py`."""

import inspect
from importlib import import_module
from itertools import groupby
from pathlib import Path

from typer.main import get_command

from streamgeo.cli.app import build_app
from streamgeo.findings import codes
from streamgeo.project.listing import descriptions
from streamgeo.project.presets import PRESETS

FOLDER = Path(__file__).with_name("reference")
# Each page is written by hand down to this line.
MARK = "<!-- docs/make_reference.py writes the rest. -->"
PACKAGES = ("", ".sites", ".survey", ".experiments", ".plot")


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', ' or ') for c in line)} |" for line in lines)


def parameters():
    header = ["Name", "Meaning", "Default", "Unit", "Allowed", "Plausible"]
    for scope, in_scope in groupby(descriptions(), lambda one: one.scope):
        yield f"## {scope.capitalize()}"
        for section, listed in groupby(in_scope, lambda one: one.section):
            yield f"### {section.rstrip('.')}"
            yield table(header, map(parameter_row, listed))
    yield "## Species presets"
    yield table(["Preset", "Source"], ([f"`{name}`", one.source] for name, one in PRESETS.items()))


def parameter_row(one):
    default = one.default + " **set**" * one.must_be_set
    return [f"`{one.name}`", one.meaning, default, one.unit, one.allowed, one.plausible]


def findings():
    modules = [module for module in vars(codes).values() if getattr(module, "CODES", None)]
    for module in sorted(modules, key=lambda one: [*map(list(codes.CODES).index, one.CODES)]):
        yield f"### {module.__doc__.removeprefix('Codes of ').rstrip('.').capitalize()}"
        yield table(["Code", "Meaning"], ([f"`{c}`", text] for c, text in module.CODES.items()))


def commands(group=None, prefix="streamgeo"):
    for name, command in (group or get_command(build_app())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"## {prefix} {name}"
            yield inspect.cleandoc(command.help)
            yield table(["Argument", "Meaning"], map(argument_row, command.params))


def argument_row(one):
    if one.param_type_name == "argument":
        return [f"`{(one.metavar or one.name.upper()).strip('[].')}`", one.help or ""]
    value = "" if one.is_flag else f" {one.metavar or 'VALUE'}"
    has_default = not one.is_flag and isinstance(one.default, int | float | str)
    default = f" Default: {getattr(one.default, 'value', one.default)}." * has_default
    return [f"`{one.opts[0]}{value}`", (one.help or "") + default]


def public_objects():
    """By package and name, without the packages themselves."""
    for package in (import_module(f"streamgeo{name}") for name in PACKAGES):
        named = {name: getattr(package, name) for name in package.__all__}
        yield package.__name__, {name: one for name, one in named.items() if callable(one)}


def api():
    for package, objects in public_objects():
        yield f"## {package}"
        rows = ([f"`{name}`", summary(one)] for name, one in objects.items())
        yield table(["Name", "Purpose"], rows)


def summary(thing):
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split())


def pages():
    for parts in (parameters, findings, commands, api):
        path = FOLDER / f"{parts.__name__}.md"
        by_hand = path.read_text(encoding="utf-8").partition(MARK)[0]
        yield path, "\n\n".join([by_hand + MARK, *parts()]) + "\n"


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, encoding="utf-8", newline="\n")

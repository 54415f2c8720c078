"""The rules of docs/architecture.md."""

import ast
from pathlib import Path

import pytest

import streamgeo as sg

ROOT = Path(__file__).parents[1]
SHARED = {"errors", "findings", "limits", "progress", "sharing", "version"}
BELOW_SIMULATION = {"datasets", "project", "io", "gis", "schedule", "engine"}
MAY_IMPORT = {
    "datasets": SHARED,
    "project": SHARED | {"datasets"},
    "io": SHARED | {"datasets", "project"},
    "gis": SHARED | {"datasets"},
    "schedule": SHARED | {"datasets", "project"},
    "engine": set(),
    "simulation": SHARED | BELOW_SIMULATION,
    "sites": SHARED | BELOW_SIMULATION | {"simulation"},
}
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_text(encoding="utf-8")
    )
    for file in (ROOT / "streamgeo").rglob("*.py")
}


def imports_in(tree):
    """Each dotted name as its parts, also from inside functions and `if TYPE_CHECKING`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def imports_of(package):
    for name, tree in MODULES.items():
        if name.split(".")[1:2] == [package]:
            yield from imports_in(tree)


def modules_imported_by(tree):
    for parts in imports_in(tree):
        whole, parent = ".".join(parts), ".".join(parts[:-1])
        if whole in MODULES or parent in MODULES:
            yield whole if whole in MODULES else parent


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_follow_the_direction_of_flow(package):
    ours = {parts[1] for parts in imports_of(package) if parts[0] == "streamgeo"}
    assert ours - {package} <= MAY_IMPORT[package]


def test_the_engine_knows_no_labelled_data():
    assert not {parts[0] for parts in imports_of("engine")} & {"xarray", "pandas", "pydantic"}


def test_no_two_modules_import_each_other():
    imported = {name: set(modules_imported_by(tree)) - {name} for name, tree in MODULES.items()}
    pairs = [(one, other) for one in imported for other in imported[one] if one in imported[other]]
    assert not [(one, other) for one, other in pairs if one < other]


def names_reached_by(tree):
    """Attributes of other objects than `self`, and the names that `replace` or `getattr` get."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") != "self":
            yield node.attr
        elif isinstance(node, ast.keyword):
            yield node.arg
        elif isinstance(node, ast.Constant):
            yield node.value


def test_only_its_own_package_reaches_into_a_project():
    members = {*vars(sg.Project), *sg.Project.__annotations__}
    private = {name for name in members if name.startswith("_") and not name.endswith("_")}
    assert private
    assert not [
        (module, name)
        for module, tree in MODULES.items()
        if not module.startswith("streamgeo.project.")
        for name in private.intersection(names_reached_by(tree))
    ]

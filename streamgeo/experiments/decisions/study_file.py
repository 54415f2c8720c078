"""Reads a study file: an ensemble's project, replicates, varied parameters and scenarios."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from streamgeo.datasets.site import check_site
from streamgeo.errors import InputError, Problems, suggestion
from streamgeo.experiments.decisions.goal import checked_goal
from streamgeo.experiments.members.crossing import crossed
from streamgeo.experiments.members.flow_rules.amounts import is_number
from streamgeo.experiments.members.scenarios import flattened, scenario_project
from streamgeo.experiments.members.varied import Varied
from streamgeo.findings.finding import accepting, flag, held_findings
from streamgeo.io.files.paths import existing_file, user_path
from streamgeo.io.files.toml import read_toml
from streamgeo.io.projects.project_toml.fish import FISH_TABLES, implied_owners, read_fish
from streamgeo.io.projects.project_toml.reading import read_entries, read_series_entry
from streamgeo.io.projects.project_toml.section import Section
from streamgeo.io.projects.reading import read_project
from streamgeo.io.stores.store import read_dataset
from streamgeo.io.tables.dates import Period
from streamgeo.project.draft import Draft
from streamgeo.project.model import Project
from streamgeo.project.names import find_parameter
from streamgeo.sites.examples import EXAMPLES, example_draft
from streamgeo.sites.loading import load_draft

_SIMPLE = {
    "replicates": (int, "a whole number"),
    "seed": (int, "a whole number"),
    "max-replicates": (int, "a whole number"),
    "shuffle-years": (bool, "true or false"),
    "with-replacement": (bool, "true or false"),
    "draw-channels": (bool, "true or false"),
    "keep": (list, 'a list of groups, such as ["cells"]'),
}
_NAMED = {"scenario": "scenarios", "under": "under"}
_STUDY_TABLES = ("calibrate", "goal", "search")
_KEYS = [
    *("streamgeo-format", "project", *_SIMPLE, "draws", "precision"),
    *("set", "vary", *_NAMED, *_STUDY_TABLES),
]
# A setting of [goal] that only the search uses.
_CHANCE = "chance"


class StudyFile(NamedTuple):
    """The arguments of `ensemble`, and the tables of a whole study as they are written."""

    arguments: dict[str, Any]
    calibrate: Section | None
    goal: Section | None
    search: Section | None


def read_study(
    path: str | PathLike[str], *, parameters: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Read a study file, to run it as `streamgeo.ensemble(**read_study(path))`.

    Parameters
    ----------
    path
        The TOML file.
    parameters
        Values by name, which replace those of the project and of the file's [set] table.

    Returns
    -------
    dict[str, object]
        The arguments of `streamgeo.ensemble`.
    """
    study = read_study_file(path, parameters)
    if tables := [f"[{name}]" for name in ("calibrate", "search") if getattr(study, name)]:
        cause = f"An ensemble runs the scenarios alone, without {' and '.join(tables)}."
        with accepting(study.arguments["project"].settings.accept):
            flag("study-tables-not-run", cause, "`streamgeo study` carries out the rest.", path)
    return study.arguments


def read_study_file(
    path: str | PathLike[str], parameters: Mapping[str, Any] | None = None
) -> StudyFile:
    top = read_entries(user_path(path))
    _check_keys(top, path)
    arguments: dict[str, Any] = {}
    for key, (kind, wanted) in _SIMPLE.items():
        if key in top:
            if type(top[key].values) is not kind:
                raise top[key].error(wanted)
            arguments[key.replace("-", "_")] = top[key].values
    changes = (section_parameters(top.get("set")), str(path)), (parameters or {}, None)
    project, draft = load_draft(lambda: _draft(top["project"]), *changes)
    if "vary" in top:
        arguments["vary"] = section_parameters(top["vary"])
    problems = Problems()
    for key in filter(top.__contains__, _NAMED):
        arguments[_NAMED[key]] = named = {}
        for name, section in top[key].named_children(f'[{key}."A name"]'):
            with problems.gather():
                named[name] = _scenario(project, section, draft.date_order)
    problems.raise_any()
    if "under" in top:
        with located(top["under"]):
            crossed(arguments.get("scenarios"), arguments["under"])
    if "draws" in top:
        arguments["draws"] = top["draws"].path()
    if "precision" in top:
        arguments["precision"] = top["precision"].values
        if not is_number(arguments["precision"]) or arguments["precision"] <= 0:
            raise top["precision"].error("percentage points above 0, such as 5")
    if "goal" in top:
        arguments["goal"] = _goal(top["goal"])
    return StudyFile({"project": project, **arguments}, *map(top.get, _STUDY_TABLES))


def _goal(section: Section) -> dict[str, Any]:
    goal: dict[str, Any] = {}
    for key, entry in section.entries().items():
        if key != _CHANCE:
            with located(entry):
                goal |= checked_goal({key: entry.values})
    return goal


def is_study(path: Path) -> bool:
    """Whether a file is a study and not a project, which may be TOML too."""
    if path.suffix.lower() != ".toml" or not path.is_file():
        return False
    keys = Section(read_toml(path)).entries().keys()
    return "site" not in keys and bool(keys & {"project", "scenario", "vary", "replicates"})


def _check_keys(top: dict[str, Section], path: str | PathLike[str]) -> None:
    for key, entry in top.items():
        if key not in _KEYS:
            remedy = "Put it under [set]." if find_parameter(key) else suggestion(key, _KEYS)
            remedy = remedy or f"It takes {', '.join(_KEYS)}."
            raise InputError(f"A study has no setting {key!r}.", remedy, *entry.origin)
        if key in _STUDY_TABLES and not isinstance(entry.values, dict):
            raise entry.error(f"a table, under [{key}]")
    if "draws" in top and "calibrate" in top:
        cause = "The study has both draws and a [calibrate] that would make them."
        raise InputError(cause, "Keep one of them.", *top["draws"].origin)
    if "project" not in top:
        remedy = 'Add project = "project.toml" above the first [section].'
        raise InputError("The study names no project.", remedy, path)


def _draft(entry: Section) -> Draft:
    """What lies beside the study, or else an example. The working directory plays no part."""
    if entry.text() in EXAMPLES and not existing_file(entry.text(), [entry.folder]):
        return example_draft(entry.text())
    return read_project(entry.path())


def section_parameters(section: Section | None) -> dict[str, Any]:
    if section is None:
        return {}
    if not isinstance(section.values, dict):
        raise section.error(f"a table of parameters, under [{section.name}]")
    values: dict[str, Any] = {}
    for key, value in section.values.items():
        with located(section.child(key)):
            values |= {Varied.named(name).name: v for name, v in flattened({key: value}).items()}
    return values


def _scenario(project: Project, section: Section, date_order: str | None) -> dict[str, Any]:
    scenario: dict[str, Any] = {}
    section.entries()  # Refuses a key that is there in two spellings.
    for name in section.values:
        entry, key = section.child(name), name.lower().replace("-", "_")
        with located(entry):
            if key == "site":
                scenario[key] = read_dataset(entry.path(), "site")
                check_site(scenario[key], entry.path())
            elif key == "series":
                scenario[key] = _with_date_order(partial(read_series_entry, entry), date_order)
            elif key in FISH_TABLES:
                implied = implied_owners(list(project.reaches), list(project.species))
                period = Period(project.start_date, project.end_date)
                read = partial(read_fish, entry, FISH_TABLES[key], implied, period=period)
                scenario[key] = _with_date_order(read, date_order)
            else:
                scenario[name] = entry.values
    with located(section), held_findings():  # The plan tells them, with the scenario's name.
        scenario_project(project, scenario)
    return scenario


def _with_date_order(read: Callable[[str | None], Any], order: str | None) -> Any:
    """Read in the project's date order, unless a file from elsewhere proves the other."""
    try:
        return read(order)
    except InputError:
        if order is not None:
            with suppress(InputError):
                return read(None)
        raise


@contextmanager
def located(section: Section) -> Iterator[None]:
    """Give errors that name no file the line of `section`."""
    try:
        yield
    except InputError as error:
        problems = Problems()
        for part in error.parts or (error,):
            problems.add(
                part if part.file else InputError(part.cause, part.remedy, *section.origin)
            )
        problems.raise_any()

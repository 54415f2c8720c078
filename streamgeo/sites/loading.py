"""Loads a project from a file or from the bundled examples, and saves one."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from streamgeo.errors import InputError, suggestion
from streamgeo.io.files.paths import user_path
from streamgeo.project.draft import Draft, load_draft
from streamgeo.project.model import Project
from streamgeo.sites.examples import EXAMPLES, example_draft


def load(
    project: str | PathLike[str] = "trout", parameters: Mapping[str, Any] | None = None
) -> Project:
    """Read a project. Raises `InputError`, which lists every problem found.

    Parameters
    ----------
    project
        A project.toml, a NetLogo .nls file, the folder of one or of an older project, or an
        example: "trout", "salmon", "steelhead", "hydropeaking" or "evolution".
    parameters
        Values by name, which replace those of the file before any is checked.

    Returns
    -------
    Project
        The `Project`.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> list(project.species), str(project.end_date)
    (['Rainbow'], '2010-10-10')
    """
    return load_with_options(project, parameters or {}, None)


def save(project: Project, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a project as project.toml, site.zarr and series.zarr.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    folder
        Where to write them. It is made if need be.
    overwrite
        Whether to replace what is already at that path.

    Returns
    -------
    Path
        The path of project.toml.
    """
    from streamgeo.io.projects.project_toml.writing import write_project

    return write_project(project, folder, overwrite=overwrite)


def load_with_options(
    project: str | PathLike[str], parameters: Mapping[str, Any], source: str | None
) -> Project:
    """`source` names the origin of `parameters` in messages."""
    return load_draft(lambda: _draft(project), (parameters, source))[0]


def _draft(project: str | PathLike[str]) -> Draft:
    path = user_path(project)
    if path.exists():
        from streamgeo.io.projects.reading import read_project

        return read_project(path)
    if project in EXAMPLES:
        return example_draft(str(project))
    remedy = suggestion(str(project), EXAMPLES) if path.name == path.stem == str(path) else ""
    remedy = remedy or f"Check the path, or name an example: {', '.join(EXAMPLES)}."
    raise InputError("There is no such file, folder or example.", remedy, path)

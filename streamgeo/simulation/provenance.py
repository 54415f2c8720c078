"""The record, at the root of a result, of all that produced it."""

import json
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from streamgeo.datasets.conventions import root_attributes
from streamgeo.datasets.series import series_hash
from streamgeo.datasets.site import site_hash
from streamgeo.project.model import Project
from streamgeo.sharing import shared
from streamgeo.version import __version__, commit


@cache
def software_versions() -> str:
    """JSON of the code that makes a result. `engine` is the hash of the engine's source."""
    from streamgeo.engine.jit import source_hash

    ours = {"streamgeo": __version__, "commit": commit(), "engine": source_hash()}
    known = {name: text for name, text in ours.items() if text}
    libraries = {name: version(name) for name in ("numpy", "numba", "xarray")}
    return json.dumps({**known, "python": platform.python_version(), **libraries})


@shared
def input_attributes(project: Project) -> dict[str, str]:
    """Text that is equal for two projects exactly when their runs would be."""
    fish = {
        name: [group.model_dump(mode="json", exclude_none=True) for group in getattr(project, name)]
        for name in ("initial_population", "stocking", "arrivals")
    }
    return {
        "parameters": json.dumps(project.parameters),
        "fish_input": json.dumps(fish),
        "site_hash": site_hash(project.site),
        "series_hash": series_hash(project.series),
    }


def source_of(project: Project) -> str:
    """Says so if an example's river or records are in a project, whatever it is called now."""
    is_synthetic = "synthetic" in (
        project.site.attrs.get("source"),
        project.series.attrs.get("source"),
    )
    return f"streamgeo simulation{' of synthetic input' * is_synthetic}"


def result_attributes(project: Project, seed: int, year_order: dict[int, int]) -> dict[str, Any]:
    return {
        **root_attributes("result"),
        "title": project.name,
        "source": source_of(project),
        "seed": seed,
        "year_order": json.dumps(year_order),
        "versions": software_versions(),
        **input_attributes(project),
    }

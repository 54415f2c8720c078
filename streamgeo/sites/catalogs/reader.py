"""The one Intake reader that streamgeo's catalogs name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intake.readers import BaseReader

from streamgeo.errors import InputError
from streamgeo.io.series.reading import series_from_settings
from streamgeo.io.stores.store import open_result
from streamgeo.project.declaration import display_name
from streamgeo.project.names import one_of
from streamgeo.project.presets import PRESETS
from streamgeo.project.species import SpeciesParameters
from streamgeo.sites.catalogs.document import READER
from streamgeo.sites.examples import EXAMPLES, example_draft
from streamgeo.sites.loading import load
from streamgeo.sites.storing import open_site


class CatalogReader(BaseReader):
    """An entry of a catalog. Get one from `open_catalog`, and call its `read`."""

    @classmethod
    def qname(cls) -> str:
        """The public name, because catalogs store it."""
        return READER

    def read(self, *, parameters: Mapping[str, Any] | None = None) -> Any:
        """Read the entry.

        Parameters
        ----------
        parameters
            For a project, values that replace its own, by name.

        Returns
        -------
        object
            A site or series as a dataset, a project, a result, or a preset's values by name.
        """
        return read_entry(**self.kwargs, parameters=parameters)


def read_entry(
    kind: str,
    *,
    path: str | None = None,
    bundled: str | None = None,
    options: Mapping[str, Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Any:
    """What is at `path`, or else the example or preset called `bundled`."""
    if parameters and kind != "project":
        raise InputError(f"A {kind} takes no parameters.", "Give them to a project.")
    if path is None:
        return _bundled(kind, str(bundled), parameters)
    # Intake gives the catalog's folder as a URL.
    file = Path(path.removeprefix("file://"))
    if not file.exists():
        raise InputError("There is no such file or folder.", "Check the path.", file)
    if kind == "project":
        return load(file, parameters)
    if kind == "series":
        return series_from_settings({**(options or {}), "file": file.name}, file.parent)
    return open_site(file) if kind == "site" else open_result(file)


def _bundled(kind: str, name: str, parameters: Mapping[str, Any] | None) -> Any:
    if kind == "species":
        species = SpeciesParameters(**PRESETS[one_of("preset", name, list(PRESETS))].values)
        return {display_name(key): value for key, value in species.model_dump(mode="json").items()}
    # Not through `load`, which would prefer a folder of the same name.
    draft = example_draft(one_of("example", name, list(EXAMPLES)))
    draft.override(parameters or {})
    project = draft.finish()
    return {"site": project.site, "series": project.series, "project": project}[kind]

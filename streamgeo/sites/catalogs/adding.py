"""Adds a user's file to a catalog of their own."""

import json
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import filelock

from streamgeo.errors import InputError
from streamgeo.io.files.paths import user_path
from streamgeo.io.files.staging import staged, writing_errors
from streamgeo.io.stores.store import stored_attributes
from streamgeo.sites.catalogs import document as documents
from streamgeo.sites.catalogs.opening import check_entry
from streamgeo.sites.catalogs.reader import read_entry

_STORES = {"site": "site", "series": "series", "result": "result", "ensemble": "result"}
_PROJECT_SUFFIXES = (".toml", ".nls", ".setup")
_LOCK_SECONDS = 60


def add_to_catalog(
    catalog: str | PathLike[str],
    name: str,
    path: str | PathLike[str],
    *,
    source: str,
    description: str = "",
    options: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> None:
    """List the site, series, project, result or ensemble at `path` in a catalog file.

    The catalog is made if need be, and keeps its other entries. `path` is read once as a check, and
    recorded relative to the catalog; nothing is copied.

    Parameters
    ----------
    catalog
        The catalog's YAML file.
    name
        What to call the entry.
    path
        The data's file or folder.
    source
        Where the data came from: who measured or modelled it, and when.
    description
        A few words on what it is.
    options
        Of a series, those of `streamgeo.read_series`. Files in them are relative to its folder.
    overwrite
        Whether to replace an entry of this name.
    """
    catalog = user_path(catalog)
    if catalog.suffix not in (".yaml", ".yml"):
        remedy = "Give a file of your own, such as rivers.yaml."
        raise InputError("A catalog's name ends in .yaml.", remedy, catalog)
    for label, text in (("name", name), ("source", source)):
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"An entry's {label} cannot be {text!r:.60}.", "Give some text.")
    if not isinstance(path, str | PathLike):
        cause = f"A catalog lists files, and this is a {type(path).__name__}."
        raise InputError(cause, "Save it first, and give its path.")
    path, catalog = user_path(path).resolve(), catalog.resolve()
    arguments: dict[str, Any] = {"kind": _kind(path), "path": _relative(path, catalog)}
    if options:
        if arguments["kind"] != "series":
            raise InputError("Only a series takes options.", "Leave them out.", path)
        arguments["options"] = json.loads(json.dumps(dict(options), default=_as_text))
    metadata = {"source": source} | ({"description": str(description)} if description else {})
    check_entry(name, arguments, metadata, catalog)
    found = read_entry(arguments["kind"], path=str(path), options=arguments.get("options"))
    if arguments["kind"] == "result":
        found.close()

    with writing_errors(catalog):
        catalog.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(catalog.with_name(f".{catalog.name}.lock"), _LOCK_SECONDS):
            exists = catalog.exists()
            document = documents.read_document(catalog) if exists else documents.new_document()
            _check_name(document, name, overwrite, catalog)
            documents.put_entry(document, name, arguments, metadata)
            with staged(catalog) as partial:
                partial.write_text(documents.document_text(document), encoding="utf-8")


def _kind(path: Path) -> str:
    if not path.exists():
        raise InputError("There is no such file or folder.", "Check the path.", path)
    suffix = path.suffix.lower()
    stored = stored_attributes(path) if path.is_dir() or suffix in (".nc", ".zip") else {}
    if kind := stored.get("streamgeo_kind"):
        if kind not in _STORES:
            remedy = "Give a site, a series, a project, a result or an ensemble."
            raise InputError(f"A catalog cannot list a {kind}.", remedy, path)
        return _STORES[kind]
    is_project = suffix != ".zarr" if path.is_dir() else suffix in _PROJECT_SUFFIXES
    return "project" if is_project else "series"


def _relative(path: Path, catalog: Path) -> str:
    try:
        return documents.FOLDER + Path(os.path.relpath(path, catalog.parent)).as_posix()
    except ValueError:
        remedy = "Keep the catalog and its files on one drive."
        raise InputError("No relative path leads from the catalog to this.", remedy, path) from None


def _as_text(value: Any) -> str:
    return value.as_posix() if isinstance(value, Path) else str(value)


def _check_name(document: documents.Document, name: str, overwrite: bool, catalog: Path) -> None:
    taken = {str(key) for part in ("aliases", "entries", "data") for key in document[part]}
    if name in taken and not overwrite:
        remedy = "Choose another name, or replace it with overwrite=True."
        raise InputError(f"The catalog already has an entry {name!r}.", remedy, catalog)

"""Opens a catalog, giving Intake only the entries that can do nothing but read data."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from intake import Catalog, ReaderDescription

from streamgeo.errors import InputError, suggestion
from streamgeo.findings.finding import flag
from streamgeo.io.files.paths import user_path
from streamgeo.sites.catalogs.bundled import BUNDLED, bundled_document
from streamgeo.sites.catalogs.document import FOLDER, OUTPUTS, READER, read_document

_ARGUMENTS = {"kind": str, "path": str, "bundled": str, "options": dict}


def open_catalog(catalog: str | PathLike[str]) -> Catalog:
    """Open a catalog of sites, series, species, projects or results.

    Entries for other readers than streamgeo's could run any code, so they are left out, with a
    warning.

    Parameters
    ----------
    catalog
        A catalog file, or the bundled "sites", "series", "species" or "projects".

    Returns
    -------
    Catalog
        An Intake catalog. `list(catalog)` has the names, `catalog[name].metadata` an entry's
        source, and `catalog[name].read()` its data.
    """
    path = user_path(catalog)
    if isinstance(catalog, str) and catalog in BUNDLED:
        document = bundled_document(catalog)
    elif path.is_file():
        document = read_document(path)
    else:
        remedy = f"Give a .yaml file, or one of {', '.join(BUNDLED)}."
        near = "" if path.suffix else suggestion(str(catalog), BUNDLED)
        raise InputError("There is no such catalog.", near or remedy, path)
    # A name is an alias of an entry, or the key of an entry that has no alias.
    keys = {str(name): str(key) for name, key in document["aliases"].items()}
    stored = {str(key): entry for key, entry in document["entries"].items()}
    keys |= {key: key for key in stored if key not in keys and key not in keys.values()}
    entries = {}
    for name, key in keys.items():
        entry = stored.get(key)
        if isinstance(entry, dict) and entry.get("reader") == READER:
            entries[name] = _description(name, entry, path)
    if others := [name for name in keys if name not in entries]:
        flag(
            "foreign-catalog-entries",
            f"Left out, as they are not streamgeo's entries: {', '.join(others)}.",
            "If you trust this catalog, intake.open_catalog reads them.",
            path,
        )
    return Catalog(
        entries=entries,
        aliases={name: name for name in entries},
        user_parameters={"CATALOG_DIR": path.resolve().parent.as_posix()},
        metadata=document["metadata"],
    )


def check_entry(name: str, arguments: Any, metadata: Any, catalog: Path) -> None:
    """Refuse what `read_entry` cannot take, and text that Intake would evaluate."""
    if not _is_readable(arguments) or not isinstance(metadata, dict):
        remedy = f"Its kwargs need a kind and a path that starts with {FOLDER}. Add it again."
        raise InputError(f"The entry {name!r} is damaged.", remedy, catalog)
    own = arguments | {"path": arguments.get("path", "").removeprefix(FOLDER)}
    try:
        # Through JSON, so that nothing but mappings, lists and plain values is left to look in.
        texts, notes = (
            _texts(json.loads(json.dumps(part, default=str))) for part in (own, metadata)
        )
    except (TypeError, ValueError):
        raise InputError(f"The entry {name!r} is damaged.", "Add it again.", catalog) from None
    templates = [text for text in texts if "{" in text or "}" in text]
    templates += [text for text in texts + notes if re.match(r"{?data\(", text)]
    if templates:
        cause = f"Intake would take {templates[0]!r:.60}, in the entry {name!r}, for a template."
        raise InputError(cause, "Use no braces, and do not start with 'data('.", catalog)


def _description(name: str, entry: dict[str, Any], catalog: Path) -> ReaderDescription:
    arguments, metadata = entry.get("kwargs"), entry.get("metadata") or {}
    check_entry(name, arguments, metadata, catalog)
    plain = json.loads(json.dumps(arguments, default=str))
    return ReaderDescription(
        READER, plain, metadata=metadata, output_instance=OUTPUTS[plain["kind"]]
    )


def _is_readable(arguments: Any) -> bool:
    if not isinstance(arguments, dict):
        return False
    if not all(isinstance(value, _ARGUMENTS.get(key, ())) for key, value in arguments.items()):
        return False
    kind = arguments.get("kind")
    if "bundled" in arguments:
        return kind in BUNDLED.values() and "path" not in arguments
    return kind in OUTPUTS and kind != "species" and arguments.get("path", "").startswith(FOLDER)


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict):
        return _texts(list(value.values()))
    if isinstance(value, list):
        return [text for part in value for text in _texts(part)]
    return [value] if isinstance(value, str) else []

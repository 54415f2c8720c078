"""Writes and opens Zarr and NetCDF stores."""

import json
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import check_format, labels
from streamgeo.datasets.mesh import NO_NODE
from streamgeo.datasets.series import SOURCE_COORDINATES
from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.io.files import staging
from streamgeo.io.files.paths import refuse_url, shown, url_of, user_path
from streamgeo.io.stores.netcdf import netcdf_attributes, open_netcdf, write_netcdf
from streamgeo.io.stores.places import Place, exists, is_netcdf, place_of
from streamgeo.io.stores.publishing import partial_path, publish

_TIME_ENCODING = {"units": "seconds since 1970-01-01", "dtype": "float64"}
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, RuntimeError)


def stored_attributes(path: Path) -> dict[str, Any]:
    """The root attributes of a store; empty if `path` is not a readable store."""
    path = user_path(path)
    try:
        if (place := place_of(path)) is None:
            return netcdf_attributes(path)
        with closing(place):
            return _root_attributes(place)
    except _UNREADABLE:
        return {}


def _root_attributes(place: Place) -> dict[str, Any]:
    """From either of their two copies, so that a damaged store can be told and replaced."""
    with suppress(ValueError, TypeError):
        return dict(json.loads(place.read(".zattrs") or b""))
    with suppress(ValueError, TypeError, KeyError):
        return dict(json.loads(place.read(".zmetadata") or b"")["metadata"][".zattrs"])
    return {}


def check_destination(path: Path, overwrite: bool, kind: str) -> None:
    """Refuse a path that is taken, unless it holds our own store of this kind to overwrite."""
    path = user_path(path)
    if not url_of(path):
        refuse_url(path)
    if not exists(path):
        return
    found = stored_attributes(path)
    if "streamgeo_format" not in found or found.get("streamgeo_kind") != kind:
        cause = f"This exists and is not a streamgeo {kind}, so it will not be replaced."
        raise InputError(cause, "Choose another path.", shown(path))
    check_format(found, shown(path))
    if not overwrite:
        raise staging.already_exists(shown(path))


def encoded(dataset: xr.Dataset) -> xr.Dataset:
    """A copy with the encodings that Zarr, NetCDF and UGRID readers all accept."""
    dataset = dataset.drop_vars(SOURCE_COORDINATES, errors="ignore").drop_encoding()
    for name, variable in dataset.variables.items():
        if name == "cell_nodes":
            variable.encoding = {"dtype": "int32", "_FillValue": NO_NODE}
            # UGRID wants this in the variable's own type, which Zarr's attributes do not keep.
            variable.attrs = variable.attrs | {"start_index": np.int32(0)}
        elif variable.dtype == object and variable.size == 0:
            variable.data = variable.data.astype(str)
        elif variable.dtype.kind == "M":
            variable.encoding = dict(_TIME_ENCODING)
        elif variable.dtype.kind == "f" and name in dataset.coords:
            variable.encoding = {"_FillValue": None}
    return dataset


def stored_values(values: np.ndarray) -> np.ndarray:
    """Values as `encoded` has them stored, for adding to an existing variable."""
    if values.dtype.kind == "M":
        return (values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return values.astype(np.int8) if values.dtype == bool else values


def write_store(
    data: xr.Dataset | xr.DataTree, path: str | PathLike[str], overwrite: bool = False
) -> None:
    """Write Zarr format 2 with checksums, or NetCDF4 if `path` ends in .nc."""
    path = user_path(path)
    check_destination(path, overwrite, data.attrs["streamgeo_kind"])
    ready = encoded(data) if isinstance(data, xr.Dataset) else data.map_over_datasets(encoded)
    partial = partial_path(path)
    try:
        with staging.writing_errors(path):
            partial.parent.mkdir(parents=True, exist_ok=True)
            (write_netcdf if is_netcdf(path) else _write_zarr)(ready, partial)
    except BaseException:
        staging.remove(partial)
        raise
    publish(partial, path)


def _write_zarr(data: xr.Dataset | xr.DataTree, folder: Path) -> None:
    from streamgeo.io.stores.draft import Draft

    draft = Draft(folder)
    data.compute().to_zarr(draft.store, mode="w", zarr_format=2, consolidated=False)
    draft.set_attributes(json.loads(draft[".zattrs"].to_bytes()))
    draft.commit()


def open_store(path: str | PathLike[str], **options: Any) -> xr.DataTree:
    """Open any Zarr or NetCDF store lazily, refusing a damaged one or a newer format of ours."""
    path = user_path(path)
    name = shown(path)
    if not exists(path):
        raise InputError("There is no such file or folder.", "Check the path.", name)
    place = place_of(path)
    try:
        check_format(stored_attributes(path) if place is None else _root_attributes(place), name)
        tree = open_netcdf(path, **options) if place is None else _open_zarr(place, options)
    except _UNREADABLE as error:
        if place is not None:
            place.close()
        if isinstance(error, InputError):
            raise
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        cause = f"This cannot be read as a Zarr or NetCDF store ({error})."
        raise InputError(cause, "Check the path, or copy the store again.", name) from error
    tree.encoding["source"] = url_of(path) or str(path.resolve())
    return tree


def _open_zarr(place: Place, options: dict[str, Any]) -> xr.DataTree:
    from streamgeo.io.stores import unrecorded
    from streamgeo.io.stores.contents import Contents

    contents = Contents(place)
    contents.check()
    is_unrecorded = contents.manifest.files is None and contents.zarr_format == 2
    absent = unrecorded.absent_chunks(contents) if is_unrecorded else {}
    source: Any = contents.zarr_store()
    options |= {"zarr_format": contents.zarr_format, "consolidated": contents.zarr_format == 2}
    tree = xr.open_datatree(source, engine="zarr", **options)
    unrecorded.check_witnesses(tree, absent, place.name)
    tree.set_close(place.close)
    return tree


def read_dataset(path: str | PathLike[str], kind: str | None = None) -> xr.Dataset:
    """The root dataset of a store, in memory. `kind` refuses our stores of another kind."""
    with open_store(path) as tree:
        path = shown(user_path(path))
        found = tree.attrs.get("streamgeo_kind", kind)
        if kind is not None and found != kind:
            raise InputError(f"This is a {found}, not a {kind}.", "Check the path.", path)
        try:
            dataset = tree.to_dataset().load().drop_encoding()
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            cause = f"This store is damaged ({error})."
            raise InputError(cause, "Copy or make it again.", path) from error
    return with_plain_text(dataset)


def with_plain_text(dataset: xr.Dataset) -> xr.Dataset:
    """Text as Python strings, whichever way it was stored."""
    for name, variable in list(dataset.variables.items()):
        if variable.dtype.kind in "UT":
            text = labels(variable.to_numpy().ravel()).reshape(variable.shape)
            dataset[name] = (variable.dims, text, variable.attrs)
    return dataset


def open_result(path: str | PathLike[str]) -> xr.DataTree:
    """Open the stored result of a run or an ensemble. Warns if it did not finish.

    A missing or damaged file raises `InputError`: at once, or in a large store when it is read.

    Parameters
    ----------
    path
        A .zarr folder, a .zip or .nc file, or a URL of one, such as s3://bucket/run.zarr.

    Returns
    -------
    xarray.DataTree
        A tree of datasets, whose values are read when they are used.
    """
    tree, path = open_store(path), shown(user_path(path))
    if tree.attrs.get("streamgeo_kind") not in ("result", "ensemble"):
        tree.close()
        remedy = "Give the output of `streamgeo run` or `streamgeo ensemble`."
        raise InputError("This is not a streamgeo result.", remedy, path)
    if tree.attrs.get("status") != "complete":
        cause = f"This {tree.attrs['streamgeo_kind']} did not finish; it holds only a part."
        flag("store-unfinished", cause, "", path)
    return tree

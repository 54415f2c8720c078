"""Takes a result piece by piece into a store."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from streamgeo.datasets.result import GROWING_DIMENSION
from streamgeo.errors import InputError
from streamgeo.io.files import staging
from streamgeo.io.stores import store
from streamgeo.io.stores.manifest import MANIFEST, damage
from streamgeo.io.stores.netcdf import plain_stand_in
from streamgeo.io.stores.places import Folder, is_netcdf
from streamgeo.io.stores.publishing import local_path, partial_path, publish

if TYPE_CHECKING:
    from streamgeo.io.stores.draft import Draft

_CHUNK_BYTES = 2_000_000


class StoreStream:
    """Writes beside `path` under a name with "partial" in it, and moves there when finished."""

    def __init__(self, path: Path, overwrite: bool) -> None:
        store.check_destination(path, overwrite, "result")
        self.path, self.partial, self._overwrite = path, partial_path(path), overwrite
        self._is_netcdf = is_netcdf(path)
        if self._is_netcdf:
            self.partial = plain_stand_in(self.partial)
        self.rows: dict[str, int] = {}
        self._still_empty: dict[str, xr.Dataset] = {}
        self._arrays: dict[str, Any] = {}
        self._root_due: dict[str, Any] | None = None

    @cached_property
    def _draft(self) -> "Draft":
        from streamgeo.io.stores.draft import Draft

        return Draft(self.partial)

    def begin(self, attributes: dict[str, Any]) -> None:
        """Shows at once whether the place can be written to."""
        with staging.writing_errors(self.path):
            local_path(self.path).parent.mkdir(parents=True, exist_ok=True)
            if self._is_netcdf:
                self._set_root(attributes)
            else:
                # Zarr is slow to import, so the rest waits for the thread that writes.
                self.partial.mkdir(exist_ok=True)
                self._root_due = attributes

    def reopen(self, partial_name: str, rows: dict[str, int]) -> None:
        """Carry on in an earlier partial Zarr store, after these rows of each group."""
        self.partial, self.rows = self.partial.with_name(Path(partial_name).name), dict(rows)
        if store.stored_attributes(self.partial).get("streamgeo_kind") != "result":
            raise InputError("The output so far is missing.", "Start the run again.", self.partial)
        with staging.writing_errors(self.partial):
            self._draft = _reopened(self.partial, rows)

    def append(self, group: str, piece: xr.Dataset) -> None:
        dimension = GROWING_DIMENSION[group]
        if piece.sizes[dimension] == 0:
            # The first rows of a group settle its types, and no rows show none for text.
            self._still_empty[group] = piece
            return
        is_first = not self.rows
        with staging.writing_errors(self.partial):
            if self._root_due:
                self._set_root(self._root_due)
            try:
                (self._extend if group in self.rows else self._create)(group, piece, dimension)
            except BaseException:
                self._draft.take()  # or the variables of a group would differ in length
                raise
        self.rows[group] = self.rows.get(group, 0) + piece.sizes[dimension]
        if is_first:  # From now on a killed run leaves a store that says what it is.
            self.commit()

    def commit(self) -> None:
        """Put what has been appended on the disk."""
        if not self._is_netcdf and self.rows:
            with staging.writing_errors(self.partial):
                self._draft.commit()

    def replace(self, group: str, table: xr.Dataset) -> None:
        """Write a table again, whose rows may have changed but are no fewer."""
        if group in self.rows:
            self.rows[group] = 0
        self.append(group, table)

    def close(self, attributes: dict[str, Any]) -> None:
        """Make the store readable as it stands, and move it into place if the run is complete."""
        with staging.writing_errors(self.partial):
            for group, piece in self._still_empty.items():
                if group not in self.rows:
                    self._create(group, piece, GROWING_DIMENSION[group])
            self._set_root(attributes)
            if not self._is_netcdf:
                self._draft.commit()
        if attributes["status"] == "complete":
            self._move_into_place()

    def _move_into_place(self) -> None:
        try:
            store.check_destination(self.path, self._overwrite, "result")
        except InputError as error:  # The path was taken while the run went on.
            remedy = f"The complete result is in {self.partial}."
            raise InputError(error.cause, remedy, error.file) from error
        publish(self.partial, self.path)

    def _set_root(self, attributes: dict[str, Any]) -> None:
        self._root_due = None
        if self._is_netcdf:
            import netCDF4

            with netCDF4.Dataset(self.partial, "a" if self.partial.exists() else "w") as file:
                file.setncatts(attributes)
        else:
            self._draft.set_attributes(attributes)

    def _create(self, group: str, piece: xr.Dataset, dimension: str) -> None:
        piece, is_netcdf = store.encoded(piece), self._is_netcdf
        for variable in piece.variables.values():
            if variable.dims[:1] == (dimension,):
                row_bytes = variable.dtype.itemsize * int(np.prod(variable.shape[1:]))
                rows = int(np.clip(_CHUNK_BYTES // row_bytes, 1, 8192))
                variable.encoding["chunksizes" if is_netcdf else "chunks"] = (
                    rows,
                    *variable.shape[1:],
                )
                if is_netcdf and variable.dtype != object:
                    variable.encoding |= {"zlib": True, "complevel": 1}
        if is_netcdf:
            piece.to_netcdf(
                self.partial, "a", group=group, engine="netcdf4", unlimited_dims=[dimension]
            )
        else:
            self._draft.add_group(group, piece)

    def _extend(self, group: str, piece: xr.Dataset, dimension: str) -> None:
        first = self.rows[group]
        growing = {
            str(name): store.stored_values(variable.to_numpy())
            for name, variable in piece.variables.items()
            if dimension in variable.dims
        }
        if self._is_netcdf:
            import netCDF4

            with netCDF4.Dataset(self.partial, "a") as file:
                for name, values in growing.items():
                    file[group][name][first : first + len(values)] = values
        else:
            for name, values in growing.items():
                # A run that an earlier version began keeps the variables that it had then.
                if self._draft.has(f"{group}/{name}"):
                    self._extend_array(f"{group}/{name}", values, first)

    def _extend_array(self, path: str, values: np.ndarray, first: int) -> None:
        if path not in self._arrays:
            self._arrays[path] = self._draft.array(path)
        array = self._arrays[path]
        array.resize((first + len(values), *values.shape[1:]))
        array[first:] = values


def _reopened(folder: Path, rows: dict[str, int]) -> "Draft":
    """The draft of a partial store, after checking that these rows of each group are whole."""
    from streamgeo.io.stores.contents import Contents
    from streamgeo.io.stores.draft import Draft
    from streamgeo.io.stores.unrecorded import chunks_of

    contents = Contents(Folder(folder))
    manifest, present = contents.manifest, set(contents.place.keys()) - {MANIFEST}
    draft = Draft(folder, manifest)
    for group, count in rows.items():
        dimension = GROWING_DIMENSION[group]
        arrays = [path for path in manifest.arrays() if path.startswith(f"{group}/")]
        lengths = [
            manifest.arrays()[path]["shape"][0]
            for path in arrays
            if manifest.dimensions(path)[:1] == [dimension]
        ]
        if min(lengths, default=0) < count:
            raise damage(str(folder), {group: "has fewer rows than the checkpoint"})
        if manifest.files is None:
            chunks = [chunk for path in arrays for chunk in chunks_of(path, manifest)]
            contents.check_files(
                key
                for key, part in chunks
                if dimension not in part or part[dimension].start < count
            )
    if manifest.files is None:
        draft.adopt(key for key in present if not key.endswith(".partial"))
    else:
        contents.check(is_thorough=True)
        draft.settle()
    for stray in present - draft.files.keys():  # left by a kill
        draft.put(stray, None)
    return draft

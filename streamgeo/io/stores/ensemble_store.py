"""The Zarr store of an ensemble: made empty, then filled member by member by one writer."""

import json
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import xarray as xr
import zarr

from streamgeo.datasets.ensemble import COMPLETE, FAILED, MISSING, NOTES, RECORD, STOPPED
from streamgeo.errors import InputError
from streamgeo.findings.finding import Finding, flag
from streamgeo.io.files import staging
from streamgeo.io.files.paths import shown
from streamgeo.io.stores import store, unrecorded
from streamgeo.io.stores.contents import Contents
from streamgeo.io.stores.draft import Draft
from streamgeo.io.stores.manifest import ABSENT, ANY, MANIFEST, checksum, is_inside, is_metadata
from streamgeo.io.stores.member_log import MEMBER_LOG, log_line, owner
from streamgeo.io.stores.places import Folder, exists, is_netcdf, is_packed, place_of
from streamgeo.io.stores.publishing import local_path

FINDINGS = f"{NOTES}/findings"
# Members share the chunks of their labels. That loses nothing only because of the writer's lock.
_LABELS_PER_CHUNK = 256


def replacement_path(path: Path) -> Path:
    """Where an ensemble is built that is to replace the one at `path`, or be packed into it."""
    if is_packed(path):
        return local_path(path).with_name(f"{local_path(path).name}.partial.zarr")
    return path.with_name(f"{path.stem}.partial{path.suffix}")


def working_path(path: Path, overwrite: bool, resume: bool) -> Path:
    """The store to fill, after checking that `path` may be written."""
    if is_netcdf(path):
        remedy = "Use a .zarr path. Afterwards, to_netcdf of the opened ensemble writes one file."
        raise InputError("An ensemble is stored as Zarr, not NetCDF.", remedy, path)
    aside = replacement_path(path)
    found = store.stored_attributes(aside if is_packed(path) and not exists(path) else path)
    unfinished = found.get("streamgeo_kind") == "ensemble" and found.get("status") != COMPLETE
    if unfinished and not (overwrite or resume):
        remedy = "Finish it with --resume (resume=True in Python), or replace it with --overwrite."
        raise InputError("This ensemble exists, and is not complete.", remedy, shown(path))
    store.check_destination(path, overwrite or resume, "ensemble")
    if (aside.exists() if resume else exists(path)) or (is_packed(path) and not exists(path)):
        store.check_destination(aside, True, "ensemble")
        return aside
    return path


def unpacked(path: Path) -> Path:
    """A copy that can be filled, of an ensemble in a .zip file or at a URL."""
    place, folder = place_of(path), replacement_path(path)
    assert place is not None
    with closing(place), staging.staged(folder) as partial:
        copy = Draft(partial)
        for key in filter(is_inside, place.keys()):
            copy.put(key, place.read(key), is_in_use=False)
    return folder


def create_store(
    folder: Path,
    attributes: dict[str, Any],
    members: xr.Dataset,
    layout: Mapping[str, xr.Dataset],
    others: Mapping[str, xr.Dataset],
) -> None:
    """Make a store in which all members are missing.

    `layout` has the groups of one member. `others` are encoded, and are stored as they are.
    """
    count, draft = members.sizes["member"], Draft(folder)
    for name, group in {"": xr.Dataset(attrs=attributes), **layout}.items():
        frame = store.encoded(group.drop_vars(group.data_vars).assign_coords(members.coords))
        for label in members.coords.keys() - {"member"}:
            frame[label].encoding["chunks"] = (min(count, _LABELS_PER_CHUNK),)
        draft.add_group(name, frame)
        for key, variable in group.data_vars.items():
            dimensions = ["member", *map(str, variable.dims)]
            zarr.create_array(
                draft.store,
                name=f"{name}/{key}",
                shape=(count, *variable.shape),
                chunks=(1, *variable.shape),
                dtype="float64",
                fill_value=np.nan,
                attributes={**variable.attrs, "_ARRAY_DIMENSIONS": dimensions},
                zarr_format=2,
            )
    for name, group in others.items():
        draft.add_group(name, group)
    draft.set_attributes(json.loads(draft[".zattrs"].to_bytes()))
    draft.files[MEMBER_LOG] = f"{ANY}|{ABSENT}"
    draft.commit()


class EnsembleWriter:
    """Records members in an existing store, so that a kill at any moment loses at most one.

    A member that has lost a file counts as missing again, and `findings` says so.
    """

    def __init__(self, path: Path, groups: list[str]) -> None:
        self.path, self.findings = path, list[Finding]()
        contents = Contents(Folder(path))
        contents.list_kept_groups()
        self.attributes, self._manifest = contents.manifest.attributes, contents.manifest
        self._draft, self._is_open = Draft(path, contents.manifest), False
        # The root comes last: its `status` is what says that a member is whole.
        self._record_paths = [f"{g}/{name}".lstrip("/") for g in (*groups, "") for name in RECORD]
        self._labels: dict[str, np.ndarray] = {}
        with staging.writing_errors(path):
            if contents.has_log:
                self._take_up(contents)
            else:
                self._adopt(contents)

    def unfinished(self) -> np.ndarray:
        return np.flatnonzero(~np.isin(self.labels("status"), [COMPLETE, STOPPED]))

    def has(self, array: str) -> bool:
        return self._draft.has(array)

    def labels(self, array: str) -> np.ndarray:
        """The text that an array has for each member."""
        if array not in self._labels:
            self._labels[array] = self._draft.array(array)[:].astype(object)
        return self._labels[array]

    def label(self, array: str, member: int, text: str) -> None:
        texts = self.labels(array)
        if texts[member] == text:
            return
        size = self._draft.metadata[f"{array}/.zarray"]["chunks"][0]
        number, place = divmod(member, size)
        chunk = np.full(size, "", object)
        chunk[: len(texts) - number * size] = texts[number * size : (number + 1) * size]
        chunk[place] = text
        with staging.writing_errors(self.path):
            self._open()
            self._draft.put(*self._chunk(array, number, chunk))
        texts[member] = text

    def write(
        self,
        member: int,
        arrays: Mapping[tuple[str, str], np.ndarray],
        kept: Mapping[str, xr.Dataset],
        year_order: str,
        why_stopped: str = "",
    ) -> None:
        """`arrays` are by (group, variable). `kept` are whole groups of the member's own result."""
        files = dict(
            self._chunk(f"{group}/{name}", member, values[None])
            for (group, name), values in arrays.items()
            # An ensemble that an earlier version began keeps the variables that it had then.
            if values.size and self.has(f"{group}/{name}")
        )
        own = Draft(self.path)
        for group, dataset in kept.items():
            own.add_group(f"members/{member}/{group}", store.encoded(dataset))
        for key, data in own.take().items():
            if data is not None and key.startswith(f"members/{member}/"):
                files[key] = data
        with staging.writing_errors(self.path):
            self._open()
            for key, data in files.items():
                self._draft.put(key, data, is_in_use=False)
            self._log(member, {key: checksum(key, data) for key, data in files.items()})
        described = {key: json.loads(data) for key, data in files.items() if is_metadata(key)}
        self._draft.metadata |= described
        status = STOPPED if why_stopped else COMPLETE
        self._record(member, year_order=year_order, error=why_stopped, status=status)

    def fail(self, member: int, error: str) -> None:
        self._record(member, year_order="", error=error, status=FAILED)

    def close(self, **attributes: Any) -> None:
        """Mark the store as complete if it is, and add `attributes`."""
        draft, status = self._draft, "incomplete" if len(self.unfinished()) else COMPLETE
        with staging.writing_errors(self.path):
            draft.take()
            if any(key.startswith("members/") for key in draft.metadata):
                zarr.open_group(draft.store, path="members", mode="a", zarr_format=2)
            draft.adopt([key for key, sums in draft.files.items() if ANY in sums])
            draft.files.setdefault(MEMBER_LOG, ABSENT)
            draft.set_attributes(self.attributes | attributes | {"status": status})
            draft.commit()
        self._is_open = False

    def _take_up(self, contents: Contents) -> None:
        contents.check_files(self._draft.files.keys() - {MEMBER_LOG})
        self._draft.settle()
        self._draft.files[MEMBER_LOG] = f"{ANY}|{ABSENT}"
        lost = {m: faults for m in contents.finished if (faults := contents.member_faults(m))}
        for member in lost:
            self._record(member, year_order="", error="", status=MISSING)
            for key in contents.member_files(member):
                self._draft.metadata.pop(key, None)
                self._draft.put(key, None)
        if lost:
            key, what = next(iter(lost[min(lost)].items()))
            cause = f"{len(lost):,} of its members are damaged, and are run again: {key} {what}."
            self.findings.append(flag("members-damaged", cause, "", self.path))

    def _adopt(self, contents: Contents) -> None:
        """Give checksums to a store that has none for its members, as one of version 0.1.0."""
        contents.check(is_thorough=True)
        if contents.manifest.files is None:
            unrecorded.absent_chunks(contents, is_thorough=True)
        draft, place = self._draft, contents.place
        logs: dict[int, dict[str, str]] = {member: {} for member in contents.finished}
        for key in set(place.keys()) - {MANIFEST, MEMBER_LOG}:
            member = owner(key, self._manifest)
            is_ours = is_metadata(key) or key.rpartition("/")[2].replace(".", "").isdecimal()
            if is_ours and member is None:
                draft.adopt([key])
            elif is_ours and member in logs:
                logs[member][key] = checksum(key, place.read(key))
            else:
                continue
            if is_metadata(key) and key not in draft.metadata:
                draft.metadata[key] = json.loads(place.read(key) or b"")
        draft.put(MEMBER_LOG, b"".join(log_line(*entry) for entry in logs.items()))
        draft.files[MEMBER_LOG] = ANY

    def _open(self) -> None:
        """Take the checksums off the files that members share, until `close`."""
        if self._is_open:
            return
        files = self._draft.files
        for array in filter(self.has, [*self._record_paths, FINDINGS]):
            for key, _ in unrecorded.chunks_of(array, self._manifest):
                files[key] = ANY if key in files else f"{ANY}|{ABSENT}"
        files[MEMBER_LOG] = f"{ANY}|{ABSENT}"
        self._draft.set_attributes(self.attributes | {"status": "incomplete"})
        self._draft.commit()
        self._is_open = True

    def _chunk(self, array: str, number: int, values: np.ndarray) -> tuple[str, bytes]:
        """The key and bytes of a whole chunk. Zarr takes ten times as long to make them."""
        described = self._draft.metadata.get(f"{array}/.zarray", {})
        if described.get("chunks") != list(values.shape):
            cause = f"This ensemble has been changed, so that {array} cannot be added to."
            raise InputError(cause, "Run it afresh, with --overwrite.", self.path)
        data = np.asarray(values, described["dtype"]).ravel(described["order"])
        for codec in filter(None, [*(described["filters"] or ()), described["compressor"]]):
            data = numcodecs.get_codec(codec).encode(data)
        separator = described.get("dimension_separator") or "."
        return f"{array}/{number}{f'{separator}0' * (values.ndim - 1)}", bytes(data)

    def _log(self, member: int, files: dict[str, str]) -> None:
        def append() -> None:
            with (self.path / MEMBER_LOG).open("ab") as log:
                log.write(log_line(member, files))

        staging.patiently(append)

    def _record(self, member: int, **values: str) -> None:
        for array in self._record_paths:
            self.label(array, member, values[array.rpartition("/")[2]])

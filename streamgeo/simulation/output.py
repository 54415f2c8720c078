"""Where a run's output goes, and the checkpoints that let a stored run be resumed."""

from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.io.files import staging
from streamgeo.io.files.paths import shown, user_path
from streamgeo.io.stores import store
from streamgeo.io.stores.background import Background
from streamgeo.io.stores.checkpoint import checkpoint_path, read_checkpoint, write_checkpoint
from streamgeo.io.stores.locks import claim
from streamgeo.io.stores.places import is_netcdf
from streamgeo.io.stores.result_stream import StoreStream
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.machine import Machine
from streamgeo.simulation.preparation import Streams
from streamgeo.simulation.recorder import Recorder
from streamgeo.simulation.snapshots import check_same_run, restore_snapshot, take_snapshot

Interventions = list[dict[str, Any]]
KEPT_IN_MEMORY = "Simulation.result() has the output so far."


class Output:
    """Made before the run is set up, so that a bad destination is refused at once."""

    def __init__(
        self,
        out: str | PathLike[str] | None,
        overwrite: bool,
        checkpoint_days: float | None,
        resume: bool,
    ) -> None:
        self._stream = None if out is None else StoreStream(user_path(out), overwrite)
        # The NetCDF library is not safe in threads.
        self.writer = Background(out is not None and not is_netcdf(user_path(out)))
        self._days, self._checkpoint, self._saved = checkpoint_days, None, None
        self._claim, self._token = None if out is None else claim(user_path(out)), object()
        if checkpoint_days is None and not resume:
            return
        if out is None or self._claim is None or is_netcdf(user_path(out)):
            cause = "Checkpoints need a Zarr result, as a NetCDF file may not outlast a crash."
            raise InputError(cause, "Give an output path that ends in .zarr.")
        if checkpoint_days is not None and not checkpoint_days > 0:
            raise InputError(f"The checkpoint interval is {checkpoint_days}.", "Give days above 0.")
        self._claim.extend_to_other_users()
        self._checkpoint = checkpoint_path(user_path(out))
        if resume:
            self._saved = read_checkpoint(self._checkpoint)
            self._days = checkpoint_days or self._saved[0]["checkpoint_days"]
        elif self._checkpoint.exists() and not overwrite:
            remedy = "Carry on with --resume, or start again with --overwrite."
            raise InputError("An unfinished run left this checkpoint.", remedy, self._checkpoint)

    @property
    def begun_with(self) -> dict[str, Any]:
        """The provenance of the run being resumed, if any."""
        return self._saved[0]["provenance"] if self._saved else {}

    def open(
        self,
        project: Project,
        schedule: Schedule,
        machine: Machine,
        streams: Streams,
        provenance: dict[str, Any],
    ) -> Interventions:
        """Begin the output, or put the run back as it was. Returns the interventions so far."""
        self._machine, self._streams, self._provenance = machine, streams, provenance
        self.recorder = Recorder(
            project, schedule, machine, self._stream, self.writer, provenance["seed"]
        )
        periods = schedule.steps["end"][:-1] // (self._days or np.inf)
        self._checkpoint_steps = np.append(
            np.flatnonzero(np.diff(periods)) + 1, len(schedule.steps)
        )
        if self._checkpoint and not self._saved:
            staging.remove(self._checkpoint)  # that of the run being overwritten
        interventions = self._restore() if self._saved else []
        if self._claim and self._stream:
            self._claim.writer = self._token
            self._stream.begin(provenance)
        return interventions

    def check_claim(self) -> None:
        if self._claim and self._claim.writer is not self._token:
            assert self._stream
            cause = "A later simulation has taken over this path."
            remedy = "Carry on with that one, or give each its own `out`."
            raise InputError(cause, remedy, shown(self._stream.path))

    def pause(self, is_over: bool) -> None:
        """Wait for the writer. Of a run that goes on, what it has written can then be opened."""
        if self._stream and not is_over:
            self.writer.submit(self._stream.commit)
        self.writer.wait()

    def next_stop(self, step: int) -> int:
        """The first step, from `step` on, after which `read` must be called."""
        checkpoint = self._checkpoint_steps[np.searchsorted(self._checkpoint_steps, step)]
        return min(self.recorder.next_stop(step), int(checkpoint))

    def read(self, step: int, interventions: Interventions) -> None:
        self.recorder.read(step)
        if self._checkpoint and self._stream and step in self._checkpoint_steps:
            self.recorder.flush()
            note = {
                "provenance": self._provenance,
                "checkpoint_days": self._days,
                "partial": self._stream.partial.name,
                "rows": self._stream.rows,
                "interventions": interventions,
                "random": {
                    name: rng.bit_generator.state for name, rng in self._streams._asdict().items()
                },
            }
            write_checkpoint(self._checkpoint, note, take_snapshot(self._machine))

    def close(self, attributes: dict[str, Any]) -> None:
        try:
            self._close(attributes)
        finally:
            if self._claim:
                self._claim.release()

    def _close(self, attributes: dict[str, Any]) -> None:
        self.recorder.flush()
        if self.writer.has_failed and attributes["status"] == "complete":
            cause = "Some of the output was lost when an earlier call was interrupted."
            raise InputError(cause, "Run it again.")
        if self._stream:
            self._stream.close(attributes)
        if self._checkpoint and attributes["status"] == "complete":
            staging.remove(self._checkpoint)

    def result(self, attributes: dict[str, Any]) -> xr.DataTree:
        if not self._stream:
            groups = {name: self.recorder.labelled(name) for name in self.recorder.groups()}
            return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups})
        if attributes["status"] != "complete":
            cause = f"The result is not complete, and is being written to {self._stream.partial}."
            raise InputError(cause, "Call finish() first, or leave out `out`.")
        return store.open_result(self._stream.path)

    def whereabouts(self) -> str:
        """What to tell a user whose run has stopped early."""
        if not self._stream:
            return KEPT_IN_MEMORY
        advice = "; --resume carries on" if self._checkpoint and self._checkpoint.exists() else ""
        return f"The output so far is in {self._stream.partial}{advice}."

    def _restore(self) -> Interventions:
        assert self._saved and self._checkpoint and self._stream
        (note, arrays), self._saved = self._saved, None
        check_same_run(note["provenance"], self._provenance, self._checkpoint)
        self._stream.reopen(note["partial"], note["rows"])
        restore_snapshot(self._machine, arrays)
        self.recorder.rows_read = note["rows"]["population"]
        for name, rng in self._streams._asdict().items():
            rng.bit_generator.state = note["random"].get(name, rng.bit_generator.state)
        return note["interventions"]

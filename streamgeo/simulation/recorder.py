"""Reads the engine's output at the right steps, and passes it on in labelled pieces.

Without a store to pass it to, it is held as it is, and labelled only when it is asked for.
"""

import time
from collections import defaultdict

import numpy as np
import xarray as xr

from streamgeo.datasets.result import Variables
from streamgeo.engine.draws import lottery_ticket
from streamgeo.engine.ledger import STORED
from streamgeo.io.stores.background import Background
from streamgeo.io.stores.result_stream import StoreStream
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.arrays import TALLIES, TALLY_ROWS
from streamgeo.simulation.fish_tallies import fish_tallies
from streamgeo.simulation.labelling import cells_group, population_group, population_variables
from streamgeo.simulation.machine import Machine
from streamgeo.simulation.river import CM_PER_M
from streamgeo.simulation.tables import Tables

# A piece is passed on once it is this large or this old.
_PIECE_BYTES, _PIECE_SECONDS = 24_000_000, 20.0


class Recorder:
    def __init__(
        self,
        project: Project,
        schedule: Schedule,
        machine: Machine,
        stream: StoreStream | None,
        writer: Background,
        seed: int,
    ) -> None:
        self._project, self._schedule, self._machine = project, schedule, machine
        self._stream, self._writer, self._tracking_salt = stream, writer, seed % 2**32
        self.tables = Tables(project, schedule, machine.river)
        self.rows_read = 0
        self._output_steps = np.flatnonzero(schedule.steps["is_output"])
        self._is_tracked = schedule.steps["is_output"] & project.settings.individual_fish_output
        self._tallies_are_due = np.zeros(len(schedule.steps), bool)
        self._tallies_are_due[self._output_steps[TALLY_ROWS - 2 :: TALLY_ROWS - 1]] = True
        self._tallies_are_due[-1], self._last_read = True, -1
        counts_fish = bool(project.settings.length_classes) or project.settings.writes_spread
        self._is_counted = schedule.steps["is_output"] & counts_fish
        self._stops = np.flatnonzero(
            schedule.is_mapped | self._is_tracked | self._is_counted | self._tallies_are_due
        )
        self._counts: list[dict[str, np.ndarray]] = []  # of outputs whose tallies are not yet read
        self._held: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
        self._held_bytes, self._held_since = 0, time.monotonic()
        self._begun: set[str] = set()

    def next_stop(self, step: int) -> int:
        """The first step, from `step` on, after which `read` must be called."""
        return int(self._stops[np.searchsorted(self._stops, step)])

    def read(self, step: int) -> None:
        """Take what the engine has produced up to `step`, which it has just finished."""
        self._last_read, is_stored = step, self._stream is not None
        if self._is_counted[step]:
            fish = self._machine.fish
            reach = self._machine.river.cells["reach"][fish["cell"]]
            self._counts.append(fish_tallies(self._project, fish, reach))
        if self._tallies_are_due[step] or (is_stored and "population" not in self._begun):
            self._read_tallies()
        if self._schedule.is_mapped[step]:
            self._hold("cells", steps=np.array([step]), **self._maps())
        if self._is_tracked[step]:
            fish = self._machine.fish
            tickets = lottery_ticket(self._tracking_salt, fish["id"])  # type: ignore[arg-type]
            tracked = fish[tickets < self._project.settings.frac_trout_to_output]
            self._hold("fish", steps=np.full(len(tracked), step), fish=tracked)
        ledger = self._machine.ledger
        events = ledger.events[: ledger.event_counts[STORED]]
        for group, belongs in self.tables.groups_of(events).items():
            self._hold(group, events=events[belongs])
        ledger.event_counts[STORED] = 0
        if not is_stored:
            return
        self._writer.wait(unless_busy=True)
        if self._held_bytes > _PIECE_BYTES or time.monotonic() - self._held_since > _PIECE_SECONDS:
            self._writer.wait()  # or a slow disk would let pieces pile up in memory
            self._pass_on_all()
        elif step > 0:
            # Making a group's arrays is slow, so it is done early, while the engine has work.
            for group in [group for group in self._held if group not in self._begun]:
                self._pass_on(group)
            if "redds" not in self._begun and len(self._machine.redds):
                self._pass_on_redds()

    def flush(self) -> None:
        """Pass on all that is held, and wait until it is written."""
        if self._stream:
            self._pass_on_all()
            self._writer.wait()

    def groups(self) -> list[str]:
        """Those that are held in memory."""
        self._read_tallies()
        return [*self._held, "redds"]

    def labelled(self, group: str) -> xr.Dataset:
        """One of `groups`, as it is so far."""
        if group == "redds":
            return self.tables.redds(self._machine.redds)
        return self._labelled(group, _joined(self._held[group]))

    def population(self) -> Variables:
        """That group, with its coordinates, in plain arrays."""
        self._read_tallies()
        tallies = _joined(self._held["population"])
        return population_variables(self._project, self._schedule, tallies.pop("steps"), tallies)

    def _pass_on_all(self) -> None:
        assert self._stream
        self._read_tallies()
        for group in list(self._held):
            self._pass_on(group)
        self._pass_on_redds()
        self._writer.submit(self._stream.commit)
        self._held_bytes, self._held_since = 0, time.monotonic()

    def _pass_on(self, group: str) -> None:
        parts, stream = self._held.pop(group), self._stream
        assert stream
        self._begun.add(group)
        self._writer.submit(lambda: stream.append(group, self._labelled(group, _joined(parts))))

    def _pass_on_redds(self) -> None:
        """Their rows change until the run ends, so the table is always given whole."""
        redds, stream = self._machine.redds.copy(), self._stream
        assert stream
        if len(redds):
            self._begun.add("redds")
        self._writer.submit(lambda: stream.replace("redds", self.tables.redds(redds)))

    def _labelled(self, group: str, arrays: dict[str, np.ndarray]) -> xr.Dataset:
        if "events" in arrays:
            return self.tables.from_events(group, arrays["events"])
        steps = arrays.pop("steps")
        if group == "fish":
            return self.tables.tracked_fish(steps, arrays["fish"])
        if group == "cells":
            return cells_group(self._project, self._schedule, steps, arrays)
        return population_group(population_variables(self._project, self._schedule, steps, arrays))

    def _hold(self, group: str, **arrays: np.ndarray) -> None:
        for name, array in arrays.items():
            if len(array) or not self._held[group][name]:
                self._held[group][name].append(array)
                self._held_bytes += array.nbytes

    def _read_tallies(self) -> None:
        finished = int(np.searchsorted(self._output_steps, self._last_read, side="right"))
        if finished > self.rows_read:
            rows, tallies = np.arange(self.rows_read, finished), {}
            for name in TALLIES:
                tally = getattr(self._machine.ledger, name)
                tallies[name] = tally[rows % TALLY_ROWS]
                tally[rows % TALLY_ROWS] = 0
            for name in self._counts[0] if self._counts else ():
                tallies[name] = np.stack([counts[name] for counts in self._counts])
            self._counts = []
            if self._machine.sea:
                tallies |= self._machine.sea.tallies(rows, tallies["natal_outmigrants"])
            self._hold("population", steps=self._output_steps[rows], **tallies)
            self.rows_read = finished

    def _maps(self) -> dict[str, np.ndarray]:
        river, fish, redds = self._machine.river, self._machine.fish, self._machine.redds
        site_index, cell_count = river.cells["site_index"], len(river.in_site_order)
        species, ages = len(self._project.species), len(self._project.settings.age_class_list)
        place = site_index[fish["cell"]].astype(np.int64) * species + fish["species"]
        place = place * ages + np.minimum(fish["age"], ages - 1)
        fish_count = np.bincount(place, fish["count"], cell_count * species * ages)
        live = redds[self._machine.progress["first_live_redd"] :]
        place = (site_index[live["cell"]] * species + live["species"])[live["eggs"] > 0]
        redd_count = np.bincount(place, minlength=cell_count * species)
        return {
            **{
                name: (river.cells[name][river.in_site_order][None] / CM_PER_M).astype(np.float32)
                for name in ("depth", "velocity")
            },
            "fish_count": fish_count.astype(np.int32).reshape(1, cell_count, species, ages),
            "redd_count": redd_count.astype(np.int32).reshape(1, cell_count, species),
        }


def _joined(parts: dict[str, list[np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate(arrays) for name, arrays in parts.items()}

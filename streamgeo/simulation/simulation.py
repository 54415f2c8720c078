"""A run that can be paused, looked at, changed and continued."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.engine.records import STOCKING
from streamgeo.errors import InputError
from streamgeo.findings.finding import accepting, announce_inherited, flag, recorded_findings
from streamgeo.findings.stored import finding_attributes
from streamgeo.progress import progress_bar
from streamgeo.project.fish_checks import flag_groups
from streamgeo.project.fish_input import InitialFish
from streamgeo.project.inspection import findings_of
from streamgeo.project.model import Project
from streamgeo.project.revised import as_begun
from streamgeo.simulation import interventions, preparation
from streamgeo.simulation.entries import draw_entries, draw_group
from streamgeo.simulation.machine import Machine
from streamgeo.simulation.output import Output
from streamgeo.simulation.provenance import result_attributes
from streamgeo.simulation.result_checks import flag_result

# The engine returns after about this much work, so that Ctrl-C and the progress bar respond.
_AGENT_STEPS_PER_CALL = 200_000


class Simulation:
    """One run of a project that can be paused, looked at and changed. It starts at 00:00.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    seed
        Fixes all chance. Left out, it is the project's, or is drawn and recorded.
    out
        A .zarr, .zip or .nc path or URL, to which the result is written as the run goes on.
    overwrite
        Whether to replace a result that is at `out`.
    search
        "plain" scores every option of every fish. It is slow, and gives the same result.
    checkpoint_days
        With a Zarr `out`, save the state after every so many simulated days.
    resume
        Carry on from the last checkpoint of `out`, to the identical result.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> simulation = sg.Simulation(project, seed=1)
    >>> simulation.advance_to("2010-10-05")
    >>> simulation.add_fish(20, age=1, length=(12, 14, 16))
    >>> int(simulation.finish()["population"]["recruits"].sel(source="stocking").sum())
    20
    """

    def __init__(
        self,
        project: Project,
        *,
        seed: int | None = None,
        out: str | PathLike[str] | None = None,
        overwrite: bool = False,
        search: Literal["tuned", "plain"] = "tuned",
        checkpoint_days: float | None = None,
        resume: bool = False,
    ) -> None:
        if search not in ("tuned", "plain"):
            raise InputError(f"There is no search {search!r}.", 'Use "tuned" or "plain".')
        self._output = Output(out, overwrite, checkpoint_days, resume)
        project = preparation.as_project(project)
        with recorded_findings() as self._findings, accepting(project.settings.accept):
            self._project = project = as_begun(project, self._output.begun_with)
            announce_inherited(findings_of(project))
            self._seed = preparation.settled_seed(
                project, self._output.begun_with.get("seed") if seed is None else seed
            )
            self._streams = preparation.random_streams(project, self._seed)
            self._schedule = preparation.checked_schedule(project, self._streams.years)
            entries = draw_entries(project, self._schedule, self._streams.entries)
        self._provenance = result_attributes(project, self._seed, self._schedule.year_order)
        self._provenance["search"] = search
        self._interventions: list[dict[str, Any]] = []
        self._status = "running"
        self._machine = Machine(project, self._schedule, entries, self._streams, search == "plain")
        self._machine.compile()
        self._interventions = self._output.open(
            project, self._schedule, self._machine, self._streams, self._attributes()
        )
        if self._interventions:
            cause = (
                f"This run resumes at {self.time}, with the fish that were added or removed "
                "before then."
            )
            with accepting(project.settings.accept):
                flag("resumed-with-changes", cause, "Repeating those calls would apply them twice.")
        self._advance(0, lambda steps: None)

    @property
    def project(self) -> Project:
        return self._project

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def time(self) -> pd.Timestamp:
        """The end of the last step that was simulated."""
        return pd.Timestamp(self._schedule.time_of(self._last_step)[()])

    @property
    def fish(self) -> pd.DataFrame:
        """A copy of the live fish, by `fish_id`, in cm and g. A row stands for `count` fish."""
        columns = self._output.recorder.tables.fish_columns(self._machine.fish.copy())
        return pd.DataFrame(columns).set_index("fish_id").sort_index()

    def advance_to(self, when: str | dt.date | np.datetime64) -> None:
        """Simulate up to a date or time.

        Parameters
        ----------
        when
            A date means the end of its dusk. With a time, all steps that end by then are run.
        """
        self._advance(self._step_at(when), lambda steps: None)

    def add_fish(
        self,
        number: int,
        *,
        age: int,
        length: float | tuple[float, float, float],
        species: str | None = None,
        reach: str | None = None,
    ) -> None:
        """Release fish now into random wet cells.

        Parameters
        ----------
        number
            How many.
        age
            In years.
        length
            In cm: one length, or (least, commonest, greatest).
        species
            Its name in the project, which is needed only if there are several.
        reach
            Its name in the project, which is needed only if there are several.
        """
        self._check_running()
        group: InitialFish = interventions.fish_group(
            self._project, number, age, length, species, reach
        )
        with recorded_findings() as found, accepting(self._project.settings.accept):
            flag_groups(self._project, [group], "add_fish")
        self._findings += found
        step = self._last_step + 1
        entries = draw_group(self._project, group, step, STOCKING, self._streams.entries)
        interventions.release(self._machine, entries)
        self._note("added", **group.model_dump(mode="json", exclude_none=True))

    def remove_fish(self, fish: pd.DataFrame | Iterable[int]) -> None:
        """Remove fish, which count as deaths with the cause "removal".

        Parameters
        ----------
        fish
            Rows of `Simulation.fish`, or their ids.
        """
        self._check_running()
        ids = interventions.fish_ids(fish)
        self._note("removed", number=interventions.remove(self._machine, ids))

    def result(self) -> xr.DataTree:
        """The result so far.

        Returns
        -------
        xarray.DataTree
            A tree as from `streamgeo.run`. Its `status` is "complete" only after the last step.
        """
        return self._output.result(self._attributes())

    def finish(self, *, progress: bool = True) -> xr.DataTree:
        """Simulate to the end date.

        Parameters
        ----------
        progress
            Whether to show a progress bar.

        Returns
        -------
        xarray.DataTree
            The result, as from `streamgeo.run`.
        """
        last = len(self._schedule.steps) - 1
        with progress_bar(self._project.name, last - self._last_step, progress) as report:
            self._advance(last, report)
        return self.result()

    @property
    def _last_step(self) -> int:
        return int(self._machine.progress["step"]) - 1

    def _step_at(self, when: str | dt.date | np.datetime64) -> int:
        return interventions.step_at(self._schedule, when, self._last_step)

    def _advance(self, last_step: int, report: Callable[[float], None]) -> None:
        if last_step <= self._last_step:
            return
        self._check_running()
        self._output.check_claim()
        with self._keeping_output():
            while (done := self._last_step) < last_step:
                work = _AGENT_STEPS_PER_CALL // (
                    len(self._machine.fish) + len(self._machine.river.cells) // 8
                )
                stop = min(self._output.next_stop(done + 1), done + 1 + work, last_step)
                self._machine.advance(stop)
                self._output.read(stop, self._interventions)
                report(stop - done)
            self._output.pause(is_over=last_step == len(self._schedule.steps) - 1)
        if last_step == len(self._schedule.steps) - 1:
            self._close("complete")

    @contextmanager
    def _keeping_output(self) -> Iterator[None]:
        """Whatever stops the run, keep its output so far, marked as incomplete."""
        try:
            yield
        except BaseException as error:
            with suppress(InputError):
                self._close("incomplete")
            kept = self._output.whereabouts()
            if isinstance(error, InputError):
                remedy = f"{error.remedy} The run stopped at {self.time}. {kept}"
                raise InputError(error.cause, remedy, error.file) from error
            flag("run-stopped", f"The run stopped at {self.time}.", kept)
            raise

    def _close(self, status: str) -> None:
        self._status = "incomplete"
        with recorded_findings() as late, accepting(self._project.settings.accept):
            if misplaced := self._machine.progress["misplaced"]:
                cause = (
                    f"{misplaced:,} fish entered a reach that had no water deep enough for them."
                )
                flag("fish-misplaced", cause, "Check its flows and depths on those dates.")
            if held_back := self._machine.progress["held_back"]:
                cause = (
                    f"{held_back:,} times a migrant stayed, as no cell downstream was slow enough."
                )
                flag("migrants-held-back", cause, "Check the velocities of the lower reaches.")
            if status == "complete":
                flag_result(self._project, self._schedule, self._machine)
        self._findings += late
        self._output.close(self._attributes() | {"status": status})
        self._status = status

    def _check_running(self) -> None:
        if self._status != "running":
            raise InputError("This simulation has ended.", "Start a new one.")

    def _note(self, action: str, **details: Any) -> None:
        self._interventions.append({"time": self.time.isoformat(), "action": action, **details})

    def _attributes(self) -> dict[str, Any]:
        return self._provenance | {
            "status": self._status,
            **finding_attributes([*findings_of(self._project), *self._findings]),
            "interventions": json.dumps(self._interventions),
        }

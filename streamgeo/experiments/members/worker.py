"""Runs one member of a plan, in a Dask worker or in a thread of the user's own process."""

from concurrent.futures import CancelledError
from contextvars import ContextVar
from threading import Event
from typing import NamedTuple

import numpy as np
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.experiments.members.plan import Plan
from streamgeo.experiments.members.template import Layout
from streamgeo.experiments.members.totals import member_variables
from streamgeo.findings.finding import Finding, held_findings
from streamgeo.findings.stored import stored_findings
from streamgeo.simulation import inspection

MEMBERS_PER_THREAD = 2  # in flight at a time
# A thread cannot be interrupted, so its member looks at this between steps.
told_to_stop: ContextVar[Event | None] = ContextVar("stop", default=None)


class Finished(NamedTuple):
    arrays: dict[tuple[str, str], np.ndarray]
    kept: dict[str, xr.Dataset]
    year_order: str
    findings: list[Finding]
    why_stopped: str


def run_member(plan: Plan, layout: Layout, number: int) -> Finished | str:
    """A member's output, or the text of its error. It touches no file of the user's."""
    try:
        with held_findings():  # They go with the output, and are shown once for all members.
            return _run(plan, layout, number)
    except Exception as error:
        return error_text(error)


def error_text(error: BaseException) -> str:
    if isinstance(error, InputError):
        from streamgeo.simulation.output import KEPT_IN_MEMORY

        # A run's advice on finding its partial output does not hold for a member.
        return str(error).removesuffix(f" {KEPT_IN_MEMORY}")
    return f"{type(error).__name__}: {error}"


def _run(plan: Plan, layout: Layout, number: int) -> Finished:
    from streamgeo.simulation.simulation import Simulation

    project, seed = plan.member(number)
    simulation, watch, why_stopped = Simulation(project, seed=seed), plan.watch, ""
    for date in watch.dates if watch else ():
        inspection.advance(simulation, date, _stop_if_told)
        if watch and (why_stopped := watch.why_stop(date, simulation.fish)):
            break
    else:
        inspection.advance(simulation, project.end_date, _stop_if_told)
    attributes = inspection.attributes_of(simulation)
    return Finished(
        layout.arrays(member_variables(simulation), is_whole=not why_stopped),
        inspection.result_groups(simulation, plan.keep),
        attributes["year_order"],
        stored_findings(attributes),
        why_stopped,
    )


def _stop_if_told(steps: float) -> None:
    if (stop := told_to_stop.get()) and stop.is_set():
        raise CancelledError

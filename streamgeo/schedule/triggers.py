"""Extra steps within the light phases, when an input has changed enough (inSTREAM-SD)."""

from typing import NamedTuple

import numpy as np

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.errors import InputError
from streamgeo.limits import MAX_STEPS
from streamgeo.project.settings import Settings
from streamgeo.schedule.records import Records


class Trigger(NamedTuple):
    """Fires when a value leaves the band reference x (1 +- relative) +- absolute."""

    records: Records
    relative: float
    absolute: float


def triggers_of(inputs: dict[str, Records], settings: Settings) -> dict[str, Trigger]:
    """One reach's triggers by variable. Daily input has none: its steps stay the light phases."""
    bands = {
        "flow": (settings.step_flow_change, 0.0),
        "drift": (settings.step_drift_change, 0.0),
        "temperature": (0.0, settings.step_temperature_change),
    }
    return {
        name: Trigger(inputs[name], relative, absolute)
        for name, (relative, absolute) in bands.items()
        if relative is not None
        and absolute is not None
        and name in inputs
        and inputs[name].is_subdaily()
    }


def triggered_times(triggers: list[Trigger], boundaries: np.ndarray, shortest: float) -> np.ndarray:
    """Times between the phase `boundaries` at which a new step starts in all reaches.

    A trigger's reference is its value at the last boundary or when it last fired, so slow ramps add
    up. No step is under `shortest` days: an early trigger waits, and a late one leaves the change
    to the next phase.
    """
    if not triggers:
        return np.empty(0)
    seconds = np.unique(np.concatenate([trigger.records.seconds for trigger in triggers]))
    times = seconds / SECONDS_PER_DAY
    values = np.array([trigger.records.latest(times) for trigger in triggers]).T.tolist()
    references = np.array([trigger.records.latest(boundaries) for trigger in triggers]).T.tolist()
    edges = np.searchsorted(times, boundaries, side="right")
    found: list[float] = []
    for phase, reference in enumerate(references[:-1]):
        last = boundaries[phase]
        for record in range(edges[phase], edges[phase + 1]):
            fired = _fire(triggers, values[record], reference)
            start = max(times[record], last + shortest)
            if fired and times[record] > last and start < boundaries[phase + 1] - shortest:
                found.append(last := start)
    if len(found) + len(boundaries) > MAX_STEPS:
        cause = f"The triggers make {len(found):,} steps, and the limit is {MAX_STEPS:,}."
        raise InputError(cause, "Raise step-flow-change or step-min-minutes, or shorten the run.")
    return np.array(found)


def _fire(triggers: list[Trigger], values: list[float], references: list[float]) -> bool:
    """Whether any trigger fires. Each that does takes its value as its new reference."""
    fired = False
    for position, (trigger, value) in enumerate(zip(triggers, values, strict=True)):
        band = references[position] * trigger.relative + trigger.absolute
        # A change of exactly the threshold does not fire, whatever its rounding.
        if abs(value - references[position]) > band * (1 + 1e-12):
            references[position], fired = value, True
    return fired

"""What other parts of streamgeo may know of a simulation, beyond its public face."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.result import Variables
from streamgeo.schedule.table import Schedule

if TYPE_CHECKING:
    from streamgeo.simulation.simulation import Simulation


def wet_cells(simulation: "Simulation") -> np.ndarray:
    """Whether each cell has water now, in the order of the site."""
    river = simulation._machine.river
    return river.cells["depth"][river.in_site_order] > 0


def step_temperatures(simulation: "Simulation") -> pd.DataFrame:
    """°C by the end of each step and by reach. Unlike the series, it has the years as shuffled."""
    schedule = simulation._schedule
    ends = pd.DatetimeIndex(schedule.time_of(np.arange(len(schedule.steps))))
    return pd.DataFrame(schedule.conditions["temperature"], ends, list(simulation.project.reaches))


def advance(simulation: "Simulation", date: dt.date, between: Callable[[float], None]) -> None:
    """As `advance_to`. `between` is called about ten times a second, and may raise to stop it."""
    simulation._advance(simulation._step_at(date), between)


def schedule_of(simulation: "Simulation") -> Schedule:
    return simulation._schedule


def attributes_of(simulation: "Simulation") -> dict[str, Any]:
    """Those of its result, as it is so far."""
    return simulation._attributes()


def plain_population(simulation: "Simulation") -> Variables:
    """That group of a result in memory, with its coordinates, but without the cost of a Dataset."""
    return simulation._output.recorder.population()


def result_groups(simulation: "Simulation", names: Iterable[str]) -> dict[str, xr.Dataset]:
    """Those of these groups that a result in memory has."""
    recorder = simulation._output.recorder
    return {name: recorder.labelled(name) for name in names if name in recorder.groups()}


def redd_records(simulation: "Simulation") -> tuple[np.ndarray, np.ndarray]:
    """The engine's record of each redd, and the position of its reach."""
    machine = simulation._machine
    return machine.redds, machine.river.cells["reach"][machine.redds["cell"]]

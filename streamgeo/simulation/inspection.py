"""What other parts of streamgeo may know of a simulation's river, beyond its public face."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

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

"""How growth and survival respond to habitat, from the engine's own equations."""

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import described, labels
from streamgeo.engine import records
from streamgeo.engine.response import CASE, assess
from streamgeo.engine.state import Model, River
from streamgeo.errors import InputError
from streamgeo.project.model import Project
from streamgeo.project.names import one_of
from streamgeo.schedule.conditions import CONDITIONS
from streamgeo.schedule.records import in_seconds, series_records
from streamgeo.schedule.seasons import GATE, SEASON
from streamgeo.schedule.steps import STEP
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.arrays import empty_stock, pack_model
from streamgeo.simulation.compile_cache import compiled
from streamgeo.simulation.river import CM_PER_M

_UNLIMITED_AREA = 1e30  # cm2, so that the cell's food never limits the fish


def responses(
    project: Project,
    *,
    length: Any,
    depth: Any,
    velocity: Any,
    temperature: Any,
    turbidity: Any = 2.0,
    irradiance: Any = 400.0,
    condition: Any = 1.0,
    escape_distance: Any = 2.0,
    shelter: Any = False,
    hiding_place: Any = True,
    piscivore_density: Any = 0.01,
    species: str | None = None,
    reach: str | None = None,
) -> xr.Dataset:
    """Daily growth and survival of a fish that keeps to one activity all day, with no competitors.

    Each condition is a number or a DataArray, and all are broadcast together. Where the series
    gives a reach's drift, its mean over the run replaces reach-drift-conc, and `comment` says so.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    length
        Of the fish, in cm.
    depth
        In m.
    velocity
        In m/s.
    temperature
        In degC.
    turbidity
        In NTU.
    irradiance
        Sunlight above the shade, in W/m2.
    condition
        Weight over the healthy weight.
    escape_distance
        To cover, in m.
    shelter
        Whether the fish has a velocity shelter.
    hiding_place
        Whether it has a hiding place.
    piscivore_density
        Fish-eating trout per m2.
    species
        Its name in the project, which is needed only if there are several.
    reach
        Its name in the project, which is needed only if there are several.

    Returns
    -------
    xarray.Dataset
        `intake` and `growth_rate` (g/d) by activity, daily `survival` by activity and cause,
        `max_speed` (m/s) and `cell_light` (W/m2). Growth is NaN where the fish cannot swim fast
        enough.

    Examples
    --------
    >>> import streamgeo as sg
    >>> found = sg.responses(sg.load("trout"), length=15, depth=0.5, velocity=0.3, temperature=12)
    >>> float(found["intake"].sel(activity="hide"))
    0.0
    """
    given = {
        "length": length,
        "depth": depth * CM_PER_M,
        "velocity": velocity * CM_PER_M,
        "temperature": temperature,
        "turbidity": turbidity,
        "irradiance": irradiance,
        "condition": condition,
        "escape_distance": escape_distance * CM_PER_M,
        "shelter": shelter,
        "hiding_place": hiding_place,
        "piscivore_density": piscivore_density / CM_PER_M**2,
    }
    arrays = xr.broadcast(*(xr.DataArray(value) for value in given.values()))
    cases = np.zeros(arrays[0].shape, CASE)
    for name, array in zip(given, arrays, strict=True):
        cases[name] = array.to_numpy()
        if name != "temperature" and (cases[name] < 0).any():
            raise InputError(f"{name} is negative.", "It must be at least 0.")
    species = one_of("species", species, project.species)
    reach = one_of("reach", reach, project.reaches)
    drift, attributes = _mean_drift(project, reach), {}
    if drift is None:
        drift = project.reaches[reach].reach_drift_conc
    else:
        attributes["comment"] = f"Drift in {reach} is the series' mean, {drift:.3g} g/cm3."
    model = _model(project, species, reach, drift)
    forager = np.zeros(1, records.FORAGER)
    arguments = (model, _river(), empty_stock(model, 1), forager, cases.reshape(-1))
    compiled(assess, arguments)(*arguments)

    dims, by_activity = arrays[0].dims, (*arrays[0].dims, "activity")
    causes = labels(records.CAUSES[: records.FISH_PREDATION + 1])
    return xr.Dataset(
        {
            "intake": (by_activity, cases["intake"], described("g d-1", "food intake")),
            "growth_rate": (by_activity, cases["growth_rate"], described("g d-1", "growth rate")),
            "survival": (
                (*by_activity, "cause"),
                cases["survival"],
                described("1", "daily survival"),
            ),
            "max_speed": (dims, cases["max_speed"] / CM_PER_M, described("m s-1", "top speed")),
            "cell_light": (dims, cases["cell_light"], described("W m-2", "light at half depth")),
        },
        coords={**arrays[0].coords, "activity": labels(records.ACTIVITIES), "cause": causes},
        attrs=attributes,
    )


def _mean_drift(project: Project, reach: str) -> float | None:
    """g/cm3 over the dates of the run, if the series gives this reach's drift."""
    own = series_records(project, ["drift"])[list(project.reaches).index(reach)]
    if "drift" not in own:
        return None
    seconds = in_seconds(np.array([0, (project.end_date - project.start_date).days + 1]))
    return float(own["drift"].totals_between(seconds)[0] / seconds[1])


def _model(project: Project, species: str, reach: str, drift: float) -> Model:
    """One reach, one species and one step, a day long."""
    steps, conditions = np.zeros(1, STEP), np.zeros((1, 1), CONDITIONS)
    steps["length"], conditions["flow"] = 1.0, 1.0
    conditions["drift"] = drift
    seasons, gates, unused = np.zeros((1, 1), SEASON), np.zeros((1, 1, 1), GATE), np.empty(0)
    passages = np.ones((1, 2, 1), bool)
    schedule = Schedule(unused, steps, conditions, seasons, gates, passages, unused, unused, {})
    single = dataclasses.replace(
        project,
        reaches={reach: project.reaches[reach]},
        species={species: project.species[species]},
    )
    return pack_model(single, schedule, np.zeros(0, records.ENTRY), False)


def _river() -> River:
    cells, reaches = np.zeros(1, records.CELL), np.zeros(1, records.REACH_STATE)
    cells["area"], reaches["end_cell"], reaches["levels"] = _UNLIMITED_AREA, 1, 2
    return River(
        cells,
        np.zeros((1, 1), records.CELL_EFFECTS),
        reaches,
        np.zeros((1, 1), records.REACH_EFFECTS),
        np.array([[0.0, 1.0]]),
        np.zeros((2, 1, 2)),
        np.zeros(1, np.int64),
        np.zeros(1),
    )

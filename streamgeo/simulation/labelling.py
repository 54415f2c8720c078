"""Turns the engine's tallies and maps into the `population` and `cells` groups."""

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import labels
from streamgeo.datasets.mesh import mesh_of
from streamgeo.datasets.result import Variables, labelled
from streamgeo.datasets.series import SERIES_VARIABLES
from streamgeo.engine import records
from streamgeo.engine.ledger import CONDITION, COUNT, LENGTH, WEIGHT
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.arrays import TALLIES
from streamgeo.simulation.fish_tallies import fish_variables
from streamgeo.simulation.option_outputs import AGES, GROUPS, option_variables, ratio
from streamgeo.simulation.sea import sea_years

_MEANS = {"mean_length": LENGTH, "mean_weight": WEIGHT, "mean_condition": CONDITION}


def population_group(variables: Variables) -> xr.Dataset:
    return labelled(variables).set_coords(["light_phase", "is_census"])


def population_variables(
    project: Project, schedule: Schedule, steps: np.ndarray, tallies: dict[str, np.ndarray]
) -> Variables:
    """`tallies` are rows of the ledger's arrays and of finished variables, one for each step."""
    totals = tallies["standing"].sum(axis=4)
    # Fry that emerged in this step have not yet chosen an activity.
    by_activity = tallies["standing"][..., : len(records.ACTIVITIES), :]
    active = by_activity[..., COUNT]
    variables = {
        "abundance": (AGES, totals[..., COUNT].astype(np.int64)),
        "biomass": (AGES, totals[..., WEIGHT]),
        **{
            name: (AGES, ratio(totals[..., total], totals[..., COUNT]))
            for name, total in _MEANS.items()
        },
        "activity_fraction": ((*AGES, "activity"), ratio(active, active.sum(-1, keepdims=True))),
        "deaths": ((*AGES, "cause"), tallies["deaths"]),
        "recruits": ((*GROUPS, "source"), tallies["recruits"]),
        "spawning_checks": ((*GROUPS, "spawning_outcome"), tallies["spawning"]),
        **option_variables(project, tallies),
    }
    if project.settings.output_by_activity:
        variables["abundance_by_activity"] = ((*AGES, "activity"), active.astype(np.int64))
        for name, total in _MEANS.items():
            means = ratio(by_activity[..., total], active)
            variables[f"{name}_by_activity"] = ((*AGES, "activity"), means)
    variables |= fish_variables(project, {n: v for n, v in tallies.items() if n not in TALLIES})
    if years := sea_years(project):
        variables["returns"] = ((*GROUPS, "sea_years"), tallies["returns"])
        variables["sea_years"] = ("sea_years", np.array(years))
    for name in SERIES_VARIABLES:
        if name in project.series:
            variables[name] = (("time", "reach"), schedule.conditions[name][steps])
    categories = {
        "reach": project.reaches,
        "activity": records.ACTIVITIES,
        "cause": records.CAUSES,
        "source": records.SOURCES,
        "spawning_outcome": records.SPAWNING_OUTCOMES,
    }
    coordinates = {name: (name, labels(values)) for name, values in categories.items()}
    census = {"is_census": ("time", schedule.is_census[steps])}
    return {**variables, **_shared_coordinates(project, schedule, steps), **coordinates, **census}


def cells_group(
    project: Project, schedule: Schedule, steps: np.ndarray, maps: dict[str, np.ndarray]
) -> xr.Dataset:
    dimensions = ("time", "cell", "species", "age_class")
    variables = {name: (dimensions[: values.ndim], values) for name, values in maps.items()}
    variables["flow"] = (("time", "reach"), schedule.conditions["flow"][steps])
    reaches = {"reach": ("reach", labels(project.reaches))}
    group = labelled(variables, {**_shared_coordinates(project, schedule, steps), **reaches})
    static = mesh_of(project.site).assign(
        {name: project.site[name] for name in ("area", "cell_reach")}
    )
    return group.merge(static).assign_attrs(Conventions=project.site.attrs.get("Conventions", ""))


def _shared_coordinates(project: Project, schedule: Schedule, steps: np.ndarray) -> Variables:
    return {
        "time": ("time", schedule.time_of(steps)),
        "light_phase": ("time", schedule.phase_of(steps)),
        "species": ("species", labels(project.species)),
        "age_class": ("age_class", np.array(project.settings.age_class_list)),
    }

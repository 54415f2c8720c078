"""What an ensemble keeps of a run: `population`, the water used, and totals of the redds."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import described, labels
from streamgeo.datasets.ensemble import FLOW_VOLUME, REDD_TOTALS, RUN_YEAR
from streamgeo.datasets.result import Variables, labelled
from streamgeo.datasets.run_years import year_starts, years_of
from streamgeo.project.model import Project
from streamgeo.schedule import years
from streamgeo.schedule.records import series_records
from streamgeo.simulation import inspection

if TYPE_CHECKING:
    from streamgeo.simulation.simulation import Simulation

_OWN_ATTRIBUTES = {
    "flow_volume": FLOW_VOLUME,
    "run_year": RUN_YEAR,
    **{name: described("1", text) for name, text in REDD_TOTALS.items()},
}


def member_variables(simulation: "Simulation") -> dict[str, Variables]:
    """By group, the variables and coordinates of a run as far as it has gone."""
    population = dict(inspection.plain_population(simulation))
    order = inspection.schedule_of(simulation).year_order
    volumes = flow_volumes(simulation.project, order, population["time"][1])
    population["flow_volume"] = ("time", "reach"), volumes
    return {"population": population, "redds": _redd_totals(simulation)}


def labelled_group(variables: Variables) -> xr.Dataset:
    """One of the groups of `member_variables`."""
    own = {n: (*v, _OWN_ATTRIBUTES[n]) for n, v in variables.items() if n in _OWN_ATTRIBUTES}
    group = labelled({n: v for n, v in variables.items() if n not in own}).assign(own)
    return group.set_coords([name for name in ("light_phase", "is_census") if name in group])


def flow_volumes(project: Project, year_order: dict[int, int], times: np.ndarray) -> np.ndarray:
    """m3 up to each of `times` from the one before, on (time, reach).

    It comes from the records, each holding halfway to the next. The steps' flows are only a sample
    of them, which would miss the peaks of an hourly series.
    """
    seconds = (times - np.datetime64(project.start_date, "s")) / np.timedelta64(1, "s")
    reaches = years.in_year_order(project, series_records(project, ["flow"]), year_order)
    volumes = [np.r_[0, reach["flow"].totals_between(seconds)] for reach in reaches]
    return np.stack(volumes, axis=1)


def _redd_totals(simulation: "Simulation") -> Variables:
    from streamgeo.engine.records import EGG_CAUSES

    project, (redds, reach) = simulation.project, inspection.redd_records(simulation)
    starts = year_starts(project.start_date, project.end_date)
    coordinates = {
        "run_year": np.arange(len(starts)) + 1,
        "reach": labels(project.reaches),
        "species": labels(project.species),
        "egg_cause": labels(EGG_CAUSES),
    }
    created = inspection.schedule_of(simulation).time_of(redds["first_step"])
    place = years_of(created, starts), reach, redds["species"]
    columns = {"redd_count": np.ones(len(redds), np.int64), "eggs_remaining": redds["eggs"]}
    totals: dict[str, Any] = {name: (name, values) for name, values in coordinates.items()}
    for name in REDD_TOTALS:
        column = columns[name] if name in columns else redds[name]
        dimensions = tuple(coordinates)[: column.ndim + 2]
        values = np.zeros([len(coordinates[dimension]) for dimension in dimensions], np.int64)
        np.add.at(values, place, column)
        totals[name] = dimensions, values
    return totals

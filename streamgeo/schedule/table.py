"""Builds the whole schedule of a run."""

from dataclasses import dataclass

import numpy as np

from streamgeo.datasets.conventions import labels
from streamgeo.project.model import Project
from streamgeo.schedule import outputs, years
from streamgeo.schedule.angling import angling_effort
from streamgeo.schedule.barriers import passages_of
from streamgeo.schedule.conditions import reach_conditions
from streamgeo.schedule.daylight import DAY, PHASES
from streamgeo.schedule.records import in_seconds, series_records
from streamgeo.schedule.seasons import spawning_gates, species_seasons
from streamgeo.schedule.steps import make_steps, phase_boundaries
from streamgeo.schedule.triggers import triggered_times, triggers_of


@dataclass(frozen=True)
class Schedule:
    dates: np.ndarray  # (day)
    steps: np.ndarray  # (step)
    conditions: np.ndarray  # (step, reach)
    seasons: np.ndarray  # (day, species)
    gates: np.ndarray  # (day, reach, species)
    passages: np.ndarray  # (passage, up or down, reach): whether fish can pass the reach's foot
    is_census: np.ndarray  # (step)
    is_mapped: np.ndarray  # (step)
    year_order: dict[int, int]

    def time_of(self, step: np.ndarray | int) -> np.ndarray:
        """The end of a step, to the second."""
        elapsed = in_seconds(self.steps["end"][step]).astype("timedelta64[s]")
        return (self.dates[0] + elapsed).astype("datetime64[ns]")

    def phase_of(self, steps: np.ndarray) -> np.ndarray:
        """The names of the steps' light phases. Step 0 is the "setup"."""
        return labels((*PHASES, "setup"))[np.where(steps > 0, self.steps["phase"][steps], -1)]


def build_schedule(project: Project, shuffle_rng: np.random.Generator) -> Schedule:
    settings = project.settings
    start, end = np.datetime64(project.start_date, "D"), np.datetime64(project.end_date, "D")
    dates = np.arange(start, end + 1)
    inputs = series_records(project)
    year_order = years.draw_year_order(project, inputs, shuffle_rng)
    inputs = years.in_year_order(project, inputs, year_order)

    boundaries = phase_boundaries(dates, settings)
    triggers = [one for reach in inputs for one in triggers_of(reach, settings).values()]
    extra_ends = triggered_times(triggers, boundaries, settings.step_min_minutes / 1440)
    steps = make_steps(dates, boundaries, extra_ends, settings)
    steps["is_output"] = outputs.population_steps(steps, dates, settings)
    steps["output_row"] = np.cumsum(steps["is_output"]) - steps["is_output"]
    reaches = list(zip(inputs, project.reaches.values(), strict=True))
    conditions = np.stack([reach_conditions(steps, *reach, settings) for reach in reaches], axis=1)
    efforts = [angling_effort(steps, dates, one) for _, one in reaches]
    conditions["angling_effort"] = np.stack(efforts, axis=1)
    passages, passage = passages_of(project.reaches, conditions["flow"])
    conditions["passage"] = passage[:, None]
    # Females judge the day as at the end of its daytime, even if triggers divide that.
    spawning, species = (
        steps["ends_phase"] & (steps["phase"] == DAY),
        list(project.species.values()),
    )
    gates = [
        spawning_gates(
            steps["end"][spawning], current, *reach, species, settings.uses_daily_flow_rules
        )
        for current, reach in zip(conditions[spawning].T, reaches, strict=True)
    ]
    return Schedule(
        dates,
        steps,
        conditions,
        np.stack([species_seasons(dates, one) for one in species], axis=1),
        np.stack(gates, axis=1),
        passages,
        outputs.census_steps(steps, dates, settings),
        outputs.map_steps(steps, dates, settings),
        year_order,
    )

"""Turns the engine's records of fish, redds and events into tables."""

from functools import cached_property

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import labels
from streamgeo.datasets.result import labelled, table
from streamgeo.engine import ledger, records
from streamgeo.engine.state import River
from streamgeo.project.inspection import has_migrants
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule

_DECISION_DETAILS = (
    "length_growth",
    "mean_survival",
    "days_to_spawning",
    "anadromy_fitness",
    "residence_fitness",
)


class Tables:
    def __init__(self, project: Project, schedule: Schedule, river: River) -> None:
        self._schedule, self._project = schedule, project
        self._species, self._reaches = labels(project.species), labels(project.reaches)
        self._reach_of = river.cells["reach"]
        self._site_index = river.cells["site_index"]

    @cached_property
    def _cell_ids(self) -> np.ndarray:
        return labels(self._project.site["cell_id"].to_numpy())[self._site_index]

    def fish_columns(self, fish: np.ndarray) -> dict[str, np.ndarray]:
        traits = np.hstack([fish["genotype"], fish["phenotype"]])
        return {
            "fish_id": fish["id"],
            **self._places(fish),
            "sex": labels(records.SEXES)[fish["sex"]],
            **{name: fish[name] for name in ("age", "length", "weight", "condition", "count")},
            "activity": labels((*records.ACTIVITIES, "none"))[fish["activity"]],
            "growth_rate": fish["growth_rate"],
            "daily_survival": fish["survival"],
            **(self._origins(fish) if has_migrants(self._project) else {}),
            **(_trait_columns(traits) if self._project.settings.inheritance else {}),
        }

    def tracked_fish(self, steps: np.ndarray, fish: np.ndarray) -> xr.Dataset:
        return table("fish", {"time": self._schedule.time_of(steps), **self.fish_columns(fish)})

    def groups_of(self, events: np.ndarray) -> dict[str, np.ndarray]:
        """For each table that the run makes from events, which of them belong to it."""
        project, kind = self._project, events["event"]
        is_facultative = any(one.trout_is_facultative for one in project.species.values())
        is_undecided = (kind == ledger.DECIDED) & (events["stage"] == records.JUVENILE)
        groups = {
            "events": (project.settings.events_output, (kind != ledger.BRED) & ~is_undecided),
            "outmigrations": (has_migrants(project), kind == ledger.MIGRATED_OUT),
            "decisions": (is_facultative, kind == ledger.DECIDED),
            "breeders": (project.settings.inheritance, kind == ledger.BRED),
        }
        return {group: belongs for group, (is_made, belongs) in groups.items() if is_made}

    def from_events(self, group: str, events: np.ndarray) -> xr.Dataset:
        if group == "events":
            return self._all_events(events)
        time, details = self._schedule.time_of(events["step"]), events["details"]
        columns = {
            "time": time,
            "fish_id": events["subject"],
            **self._places(events),
            "sex": labels(records.SEXES)[events["sex"]],
            **{name: events[name] for name in ("age", "length", "weight", "condition", "count")},
        }
        if group == "breeders":
            columns["year"] = self._season_years(events)
            columns["redd_id"] = details[:, -1].astype(np.int64)
            return table(group, columns | _trait_columns(details[:, :-1]))
        if group == "decisions":
            columns |= dict(zip(_DECISION_DETAILS, details.T, strict=False))
        return table(group, columns | self._origins(events))

    def _season_years(self, events: np.ndarray) -> np.ndarray:
        """The calendar year in which each event's spawning season opened."""
        day = self._schedule.steps["day"][events["step"]]
        season = self._schedule.seasons[day, events["species"]]
        year = self._schedule.dates[day].astype("datetime64[Y]").astype(np.int64) + 1970
        return year - ~(season["opening_has_passed"] | season["opens_today"])

    def _origins(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "stage": labels(records.STAGES)[rows["stage"]],
            "natal_reach": self._reaches[rows["natal_reach"]],
        }

    def _all_events(self, events: np.ndarray) -> xr.Dataset:
        is_redd = events["event"] >= len(ledger.FISH_EVENTS)
        columns = {
            "time": self._schedule.time_of(events["step"]),
            "subject": labels(("fish", "redd"))[is_redd.astype(int)],
            "subject_id": events["subject"],
            "event": labels(ledger.EVENTS)[events["event"]],
            **self._places(events),
            "count": events["count"],
            "age": np.where(is_redd, np.nan, events["age"]),
            **{name: events[name] for name in ("length", "weight", "condition")},
        }
        return table("events", columns)

    def redds(self, redds: np.ndarray) -> xr.Dataset:
        emptied = self._schedule.time_of(redds["last_step"])
        emptied[redds["last_step"] < 0] = np.datetime64("NaT")
        columns = {
            "redd_id": np.arange(len(redds)),
            **self._places(redds),
            "mother_id": redds["mother"],
            "created": self._schedule.time_of(redds["first_step"]),
            "emptied": emptied,
            "eggs_laid": redds["eggs_laid"],
            "eggs_emerged": redds["eggs_emerged"],
            "eggs_remaining": redds["eggs"],
        }
        losses = labelled(
            {"eggs_lost": (("redd", "egg_cause"), redds["eggs_lost"])},
            {"egg_cause": ("egg_cause", labels(records.EGG_CAUSES))},
        )
        return table("redds", columns).merge(losses).copy(deep=True)

    def _places(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "species": self._species[rows["species"]],
            "reach": self._reaches[self._reach_of[rows["cell"]]],
            "cell_id": self._cell_ids[rows["cell"]],
        }


def _trait_columns(values: np.ndarray) -> dict[str, np.ndarray]:
    """From rows of all genotypes and then all phenotypes."""
    names = [f"{trait}_{kind}" for kind in ("genotype", "phenotype") for trait in records.TRAITS]
    return dict(zip(names, values.T, strict=True))

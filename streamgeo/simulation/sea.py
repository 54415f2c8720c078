"""The fish at sea: which outmigrants survive it, and when and where they come back.

A fish's fate is drawn as it leaves, so only those that will return count as being at sea.
"""

import datetime as dt

import numpy as np

from streamgeo.engine.ledger import MIGRATED_OUT
from streamgeo.engine.records import ARRIVAL, ENTRY, TRAIT_COUNT, Record
from streamgeo.project.declaration import month_and_day
from streamgeo.project.model import Project
from streamgeo.project.species import SpeciesParameters
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.ascent import OUTSIDE, Ascent

VOYAGE = np.dtype(
    [*((name, ENTRY[name]) for name in ENTRY.names or ()), ("left", "i8"), ("years", "i8")]
)
# No fish is back sooner, so the engine can run this long between two calls of `receive`.
SHORTEST_VOYAGE = 364  # d


def sea_years(project: Project) -> list[int]:
    """Those after which any species returns."""
    closed = (one for one in project.species.values() if one.trout_returns_from_sea)
    return sorted({row[0] for one in closed for row in one.trout_sea_years})


class Sea:
    def __init__(self, project: Project, schedule: Schedule, rng: np.random.Generator) -> None:
        self.voyages = np.zeros(0, VOYAGE)
        self._project, self._schedule, self._rng = project, schedule, rng
        self._ascent = Ascent(project, schedule, heeds_blocked=True)

    def receive(self, events: np.ndarray) -> None:
        """Settle the fate of the outmigrants among these events.

        They draw in turn, so that it does not matter how the run is divided into calls.
        """
        all_species, voyages = list(self._project.species.values()), []
        returns = np.array([one.trout_returns_from_sea for one in all_species])
        for event in events[(events["event"] == MIGRATED_OUT) & returns[events["species"]]]:
            survivors = self._rng.binomial(event["count"], event["details"][-1])
            species = all_species[event["species"]]
            voyages += [self._voyage(event, species) for _ in range(survivors)]
        if voyages:
            self.voyages = np.concatenate([self.voyages, *voyages])

    def with_returns(self, entries: np.ndarray) -> np.ndarray:
        """The entries from outside and the returning fish, in order of step."""
        returning = self.voyages[list(ENTRY.names or ())].astype(ENTRY)
        together = np.concatenate([entries, returning], dtype=ENTRY)
        return together[np.argsort(together["step"], kind="stable")]

    def tallies(self, rows: np.ndarray, outmigrants: np.ndarray) -> dict[str, np.ndarray]:
        """For these rows of the output, given their `outmigrants` by natal reach and species."""
        voyages, steps, years = self.voyages, self._schedule.steps, sea_years(self._project)
        row_of = np.append(steps["output_row"], len(steps))
        left, back = row_of[voyages["left"]], row_of[voyages["step"]]
        is_in, natal = voyages["reach"] != OUTSIDE, (voyages["natal_reach"], voyages["species"])

        def counted(row: np.ndarray, chosen: np.ndarray | bool, *place: np.ndarray) -> np.ndarray:
            counts = np.zeros((*outmigrants.shape, len(years))[: len(place) + 1], np.int64)
            chosen = chosen & (row >= rows[0]) & (row <= rows[-1])
            np.add.at(counts, tuple(axis[chosen] for axis in (row - rows[0], *place)), 1)
            return counts

        returns = np.array([one.trout_returns_from_sea for one in self._project.species.values()])
        lost = outmigrants * returns - counted(left, True, *natal) + counted(back, ~is_in, *natal)
        # Those that left or came back before these rows count in the first.
        gone, come = (counted(np.maximum(row, rows[0]), True, *natal) for row in (left, back))
        return {
            "returns": counted(back, is_in, *natal, np.searchsorted(years, voyages["years"])),
            "lost_at_sea": lost,
            "at_sea": np.cumsum(gone - come, axis=0),
        }

    def _voyage(self, event: Record, species: SpeciesParameters) -> np.ndarray:
        rng, start, table = self._rng, self._project.start_date, species.trout_sea_years
        shares = np.array([row[1] for row in table])
        years, _, mean_length = table[rng.choice(len(table), p=shares / shares.sum())]
        left = start + dt.timedelta(int(self._schedule.steps["day"][event["step"]]))
        opening = month_and_day(species.trout_return_start_day or species.trout_spawn_start_day)
        first = dt.date(left.year + years + ((left.month, left.day) > opening), *opening)
        wait, reach = int(rng.integers(species.trout_return_days)), int(event["natal_reach"])
        reaches = len(self._project.reaches)
        if rng.random() < species.trout_stray_fraction and reaches > 1:
            reach = (reach + int(rng.integers(1, reaches))) % reaches

        voyage, day = np.zeros(1, VOYAGE), (first - start).days
        last_day = day + species.trout_return_days - 1
        voyage["reach"], voyage["step"] = self._ascent.arrival(reach, day + wait, last_day)
        length = rng.normal(mean_length, species.trout_return_length_sd)
        voyage["length"] = max(length, event["length"])
        back = self._schedule.steps["day"][min(voyage["step"][0], len(self._schedule.steps) - 1)]
        voyage["age"] = event["age"] + (start + dt.timedelta(int(back))).year - left.year
        for name in ("species", "sex", "natal_reach"):
            voyage[name] = event[name]
        voyage["genotype"], voyage["phenotype"] = event["details"][:-1].reshape(2, TRAIT_COUNT)
        voyage["source"], voyage["is_returning"] = ARRIVAL, True
        voyage["left"], voyage["years"] = event["step"], years
        return voyage

"""The engine's arrays for one run, enlarged whenever the engine asks."""

from typing import Any

import numpy as np

from streamgeo import limits
from streamgeo.engine import ledger, records
from streamgeo.engine.step import advance
from streamgeo.errors import InputError
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.arrays import empty_ledger, empty_stock, pack_model
from streamgeo.simulation.compile_cache import compiled
from streamgeo.simulation.preparation import Streams
from streamgeo.simulation.river import fresh_river
from streamgeo.simulation.sea import SHORTEST_VOYAGE, Sea, sea_years


class Machine:
    def __init__(
        self,
        project: Project,
        schedule: Schedule,
        entries: np.ndarray,
        streams: Streams,
        uses_plain_search: bool,
    ) -> None:
        self.rng, self._engine, self._from_outside = streams.engine, advance, entries
        self.sea = Sea(project, schedule, streams.sea) if sea_years(project) else None
        self.model = pack_model(project, schedule, entries, uses_plain_search)
        radius = float(self.model.species["trout_move_radius_max"].max())
        self.river, self.search = fresh_river(
            project.site, len(project.species), project.settings.pools_keep_water, radius
        )
        self.stock = empty_stock(self.model)
        self.ledger = empty_ledger(project)

    @property
    def progress(self) -> Any:
        return self.stock.progress[0]

    @property
    def fish(self) -> np.ndarray:
        return self.stock.fish[: self.progress["fish"]]

    @property
    def redds(self) -> np.ndarray:
        return self.stock.redds[: self.progress["redds"]]

    def compile(self) -> None:
        # The types never change, and working them out on each call takes longer than a step.
        self._engine = compiled(advance, self._arguments(0), is_slow=True)

    def advance(self, last_step: int) -> None:
        if self.sea is None:
            self._run_engine(last_step)
            return
        ends, counts = self.model.steps["end"], self.ledger.event_counts
        while (step := self.progress["step"]) <= last_step:
            before, at_sea = counts[ledger.STORED], len(self.sea.voyages)
            self._run_engine(
                min(last_step, np.searchsorted(ends, ends[step] + SHORTEST_VOYAGE) - 1)
            )
            self.sea.receive(self.ledger.events[before : counts[ledger.STORED]])
            if len(self.sea.voyages) > at_sea:
                self.schedule_returns()

    def schedule_returns(self) -> None:
        assert self.sea is not None
        self.model = self.model._replace(entries=self.sea.with_returns(self._from_outside))

    def _run_engine(self, last_step: int) -> None:
        while not self._engine(*self._arguments(last_step)):
            self.make_room(self.progress["fish_needed"], self.progress["redds_needed"])

    def make_room(self, fish: int, redds: int) -> None:
        if fish > limits.MAX_AGENTS:
            raise InputError(
                f"The population exploded: it needs {fish:,} agents, and the limit is "
                f"{limits.MAX_AGENTS:,}.",
                "Check food, survival and fecundity, or raise trout-superind-max-rep.",
            )
        needs = dict(fish=fish, memory=fish, history=fish, redds=redds, parents=redds)
        arrays = {name: _enlarged(getattr(self.stock, name), need) for name, need in needs.items()}
        if len(arrays["fish"]) > len(self.stock.fish):
            arrays["ranks"] = np.zeros((2, len(arrays["fish"])), records.RANK)
        self.stock = self.stock._replace(**arrays)
        events = _enlarged(self.ledger.events, self.ledger.event_counts[ledger.NEEDED])
        self.ledger = self.ledger._replace(events=events)

    def _arguments(self, last_step: int) -> tuple[Any, ...]:
        return (
            self.model,
            self.river,
            self.search,
            self.stock,
            self.ledger,
            self.rng,
            int(last_step),
        )


def _enlarged(array: np.ndarray, needed: int) -> np.ndarray:
    if needed <= len(array):
        return array
    larger = np.zeros((int(needed * 1.5) + 16, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger

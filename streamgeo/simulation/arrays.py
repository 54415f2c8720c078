"""Lays out the engine's `Model`, `Stock` and `Ledger` for a project."""

import numpy as np

from streamgeo.engine import ledger, records
from streamgeo.engine.ranking import DIGITS
from streamgeo.engine.state import Ledger, Model, Stock
from streamgeo.project.model import Project
from streamgeo.project.network import downstream_of, enterable_from, has_way_out, is_unblocked
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.parameters import pack_curves, pack_parameters

# Output rows that the engine can fill before they must be read.
TALLY_ROWS = 128
TALLIES = Ledger._fields[: Ledger._fields.index("keeps_all_events")]


def pack_model(project: Project, schedule: Schedule, entries: np.ndarray, is_plain: bool) -> Model:
    species, settings = list(project.species.values()), project.settings
    return Model(
        pack_parameters([settings]),
        pack_parameters(species),
        pack_parameters(list(project.reaches.values())),
        pack_curves(species),
        np.ascontiguousarray([_links(project, *passage) for passage in schedule.passages]),
        np.array(settings.outmigrant_length_classes, dtype=float),
        schedule.steps,
        np.ascontiguousarray(schedule.conditions),
        np.ascontiguousarray(schedule.seasons),
        np.ascontiguousarray(schedule.gates),
        entries,
        is_plain,
    )


def _links(project: Project, up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """(reach, other, link), in the order of the engine's codes."""
    reaches, settings = project.reaches, project.settings
    up = up & is_unblocked(reaches, settings.blocked_junctions)
    links = (
        np.eye(len(reaches), dtype=bool),
        downstream_of(reaches),
        enterable_from(reaches, up, down, settings.adjoining_reaches_only),
        down[:, None],
        has_way_out(reaches, down)[:, None],
    )
    return np.stack(np.broadcast_arrays(*links), axis=2)


def empty_stock(model: Model, room: int = 0) -> Stock:
    """With room for this many fish. Arrays that no option of the run uses have no width."""
    species, inherits = model.species, int(model.settings["inheritance"][0])
    slots = int(model.steps["remembered"].max()) + 1
    days = int((species["trout_memory_days"] * species["trout_is_facultative"]).max())
    most_mates = int(species["trout_spawn_max_males"].max()) if inherits else 1
    return Stock(
        np.zeros(1, records.PROGRESS),
        np.zeros(room, records.FISH),
        np.zeros((room, slots, records.MEMORY_KINDS)),
        np.zeros(slots),
        np.zeros((room, days, 2)),
        np.zeros((2, room), records.RANK),
        np.zeros(DIGITS + 1, np.int64),
        np.zeros(0, records.REDD),
        np.zeros((0, (1 + most_mates) * inherits), records.PARENT),
        np.zeros((model.seasons["number"].max() + 1, len(species)), records.BREEDERS),
        np.zeros(most_mates, np.int64),
    )


def empty_ledger(project: Project) -> Ledger:
    settings, species = project.settings, len(project.species)
    rows, ages = (TALLY_ROWS, len(project.reaches), species), len(settings.age_class_list)
    return Ledger(
        np.zeros((*rows, ages, len(records.ACTIVITIES) + 1, len(ledger.TOTALS))),
        np.zeros((*rows, ages, len(records.CAUSES)), np.int64),
        np.zeros((*rows, len(records.SOURCES)), np.int64),
        np.zeros((*rows, len(records.SPAWNING_OUTCOMES)), np.int64),
        np.zeros((*rows, len(records.STAGES), ledger.STAGE_TOTALS), np.int64),
        np.zeros((*rows, len(settings.outmigrant_length_classes) + 1), np.int64),
        np.zeros(rows, np.int64),
        np.zeros(rows),
        np.zeros((*rows, ages, ledger.CREEL_TOTALS)),
        np.zeros(
            (TALLY_ROWS, species, records.TRAIT_COUNT * settings.inheritance, ledger.TRAIT_TOTALS)
        ),
        np.zeros((TALLY_ROWS, species * settings.inheritance), records.BREEDERS),
        settings.events_output,
        np.zeros(1, ledger.EVENT),
        np.zeros(2, np.int64),
    )

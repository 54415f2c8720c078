"""A float32 copy of the cells, laid out so that the search reads a block at a time."""

import numpy as np

from streamgeo.engine.choice.neighbours import FAR_AWAY
from streamgeo.engine.choice.tuned.lane_math import WELL_DOWN, WELL_UP, exp, raised_logit
from streamgeo.engine.habitat import full_resources
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.lanes import WIDTH, Lanes, greater, load, store
from streamgeo.engine.prefetch import prefetch
from streamgeo.engine.records import Record
from streamgeo.engine.state import Model, River, Search

# The rows of a block. The four that are left are each followed, four rows on, by their full value.
X, Y, DEPTH, VELOCITY, DRIFT_LEFT, SEARCH_LEFT, SHELTER_LEFT, PLACES_LEFT = range(8)
RESOURCES = 4
LIGHT_SHARE, ESCAPE_DISTANCE, SHARED_ROWS = range(12, 15)
# Then, for each species, the bounds of its `CELL_EFFECTS`.
LAND, FISH, SIGHT, LAND_UNLIT, FISH_UNLIT, ROWS_PER_SPECIES = range(6)
_CACHE_BYTES = 1_000_000  # about what a core keeps at hand


@inlined
def rows_per_block(species_count: int) -> int:
    return SHARED_ROWS + ROWS_PER_SPECIES * species_count


@kernel
def update_columns(model: Model, river: River, search: Search, irradiance: float) -> None:
    """At the start of a step."""
    columns, stride = search.columns, rows_per_block(len(model.species))
    for group in range(len(search.stale)):
        search.stale[group] = (1 << WIDTH) - 1
    for reach in range(len(model.reaches)):
        state = river.reaches[reach]
        is_new_water = state["water_update"] == state["update"]
        if is_new_water:
            _copy_water(model, river, search, reach)
        first, end = state["first_cell"] // WIDTH * stride, state["end_cell"] // WIDTH * stride
        for row in range(first, end, stride):
            for left in range(row + DRIFT_LEFT, row + DRIFT_LEFT + RESOURCES):
                store(columns, left, load(columns, left + RESOURCES))
        for kind in range(len(model.species)):
            species, offset = model.species[kind], rows_per_block(kind)
            for row in range(first, end if is_new_water else first, stride):
                _bound_unlit_exposures(search, species, row, row + offset)
            for row in range(first, end, stride):
                light = load(columns, row + LIGHT_SHARE) * irradiance
                _bound_light_effects(search, species, light, row + offset)


@inlined
def copy_resources(river: River, search: Search, index: int) -> None:
    cell, lane = river.cells[index], index & (WIDTH - 1)
    row = index // WIDTH * rows_per_block(river.cell_effects.shape[1])
    search.columns[row + DRIFT_LEFT, lane] = cell["drift_left"]
    search.columns[row + SEARCH_LEFT, lane] = cell["search_left"]
    search.columns[row + SHELTER_LEFT, lane] = cell["shelter_left"]
    search.columns[row + PLACES_LEFT, lane] = cell["places_left"]
    search.stale[np.uint64(index // (WIDTH * WIDTH))] |= 1 << (index // WIDTH & WIDTH - 1)


@inlined
def outgrows_cache(search: Search) -> bool:
    return search.columns.nbytes > _CACHE_BYTES


@inlined
def fetch_coming_block(river: River, search: Search, number: int) -> None:
    """Ask for the rows that screening will read of one of the next fish's blocks."""
    coming = search.coming[0]
    if coming["start"] + number < coming["end"] and not coming["by_group"]:
        block = search.nearby[coming["start"] + number]
        row = block * rows_per_block(river.cell_effects.shape[1])
        own_row = row + rows_per_block(coming["species"])
        for line in range(PLACES_LEFT + 1):
            prefetch(search.columns, row, line)
        for line in range(SIGHT + 1):
            prefetch(search.columns, own_row, line)


@inlined
def _copy_water(model: Model, river: River, search: Search, reach: int) -> None:
    columns, state = search.columns, river.reaches[reach]
    for index in range(state["first_cell"], state["end_cell"]):
        cell, lane = river.cells[index], index % WIDTH
        row = index // WIDTH * rows_per_block(len(model.species))
        # A dry cell is moved out of every radius.
        columns[row + X, lane] = cell["x"] if cell["depth"] > 0 else FAR_AWAY
        columns[row + Y, lane] = cell["y"]
        columns[row + DEPTH, lane], columns[row + VELOCITY, lane] = cell["depth"], cell["velocity"]
        columns[row + LIGHT_SHARE, lane] = cell["light_share"]
        columns[row + ESCAPE_DISTANCE, lane] = cell["escape_distance"]
        full = full_resources(cell, state)
        for resource in range(RESOURCES):
            columns[row + DRIFT_LEFT + RESOURCES + resource, lane] = full[resource]


@inlined
def _exposure(x: Lanes, x1: float, x9: float) -> Lanes:
    """At most 1 - logistic(x), give or take 1e-15. Tiny values become 0, which is faster."""
    start, slope = raised_logit(x1, x9)
    return greater(WELL_DOWN / (1.0 + exp(start + slope * x)) - 1e-10, 0.0)


@inlined
def _bound_unlit_exposures(search: Search, species: Record, row: int, own_row: int) -> None:
    columns = search.columns
    depth, velocity = load(columns, row + DEPTH), load(columns, row + VELOCITY)
    escape = load(columns, row + ESCAPE_DISTANCE)
    land = _exposure(depth, species["mort_terr_pred_D1"], species["mort_terr_pred_D9"])
    land = land * _exposure(velocity, species["mort_terr_pred_V1"], species["mort_terr_pred_V9"])
    land = land * _exposure(escape, species["mort_terr_pred_H1"], species["mort_terr_pred_H9"])
    store(columns, own_row + LAND_UNLIT, land)
    fish = _exposure(depth, species["mort_fish_pred_D1"], species["mort_fish_pred_D9"])
    store(columns, own_row + FISH_UNLIT, fish)


@inlined
def _bound_light_effects(search: Search, species: Record, light: Lanes, own_row: int) -> None:
    columns, least = search.columns, species["trout_light_min"]
    land = _exposure(light, species["mort_terr_pred_I1"], species["mort_terr_pred_I9"])
    store(columns, own_row + LAND, land * load(columns, own_row + LAND_UNLIT))
    fish = _exposure(light, species["mort_fish_pred_I1"], species["mort_fish_pred_I9"])
    store(columns, own_row + FISH, fish * load(columns, own_row + FISH_UNLIT))
    darkness = greater(species["trout_light_threshold"] * (1 - 1e-6) - light, 0.0)
    fading = exp(darkness * species["trout_light_exp"])
    store(columns, own_row + SIGHT, least + fading * ((1 - least) * WELL_UP))

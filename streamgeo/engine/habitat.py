"""A step's light and resources, and what follows from them for each species (§9.8-9.11)."""

import math

from streamgeo.engine import bioenergetics, survival
from streamgeo.engine.curves import interpolate, log_or_minus_infinity
from streamgeo.engine.hydraulics import update_hydraulics
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.records import Record
from streamgeo.engine.state import CMAX_CURVE, Model, River


@kernel
def update_habitat(model: Model, river: River, step: int) -> bool:
    """Returns whether depths or velocities changed. Cells follow when they are looked at."""
    any_flow_changed = False
    for reach in range(len(model.reaches)):
        now, state = model.conditions[step, reach], river.reaches[reach]
        state["update"] += 1
        state["passage"] = now["passage"]
        flow_changed = now["flow"] != state["flow"]
        if flow_changed:
            update_hydraulics(river, reach, now["flow"])
            any_flow_changed = True
        if flow_changed or now["turbidity"] != state["turbidity"] or now["drift"] != state["drift"]:
            _update_water(river, state, model.reaches[reach], now)
        _update_reach_effects(model, river, reach, now)
        state["irradiance"], state["piscivores"] = model.steps[step]["irradiance"], 0.0
        count_piscivores(model, river, reach, 0)
    return any_flow_changed


@inlined
def is_linked(model: Model, river: River, reach: int, other: int, link: int) -> bool:
    return model.links[river.reaches[reach]["passage"], reach, other, link]


@inlined
def light_share(reach: Record, depth: float, turbidity: float) -> float:
    """The share of surface light that reaches half the depth (§9.10)."""
    attenuation = reach["reach_light_turbid_coef"] * turbidity + reach["reach_light_turbid_const"]
    return reach["reach_shading"] * math.exp(-max(attenuation, 0.0) * depth / 2)


@inlined
def count_piscivores(model: Model, river: River, reach: int, more: int) -> None:
    """Add to the piscivores that are longer than the fish whose turn it is (§9.19.5)."""
    state = river.reaches[reach]
    state["piscivores"] += more
    density = state["piscivores"] / state["wet_area"] if state["wet_area"] > 0 else 0.0
    for kind in range(len(model.species)):
        exposure = survival.fish_exposure_of_piscivores(model.species[kind], density)
        river.reach_effects[reach, kind]["piscivore_exposure"] = exposure


@inlined
def full_resources(cell: Record, state: Record) -> tuple[float, float, float, float]:
    """Drift food and search food (g/d), shelter (cm2) and hiding places, undepleted (§9.11.1)."""
    drift = cell["area"] * cell["depth"] * cell["velocity"] * state["drift_renewal"]
    return drift, cell["area"] * state["search_production"], cell["shelter"], cell["hiding_places"]


@inlined
def refresh_cell(cell: Record, effects: Record, state: Record, species: Record) -> None:
    """Bring a cell, and its effects on a species, up to this step. `state` is its reach's."""
    if effects["update"] == state["update"]:
        return
    if cell["update"] != state["update"]:
        full, cell["update"] = full_resources(cell, state), state["update"]
        cell["drift_left"], cell["search_left"], cell["shelter_left"], cell["places_left"] = full
    if effects["update"] < state["water_update"]:
        depth, velocity, escape = cell["depth"], cell["velocity"], cell["escape_distance"]
        effects["land_unlit"] = survival.land_exposure_of_place(species, depth, velocity, escape)
        effects["fish_unlit"] = survival.fish_exposure_of_depth(species, depth)
    light, effects["update"] = state["irradiance"] * cell["light_share"], state["update"]
    effects["land"] = effects["land_unlit"] * survival.land_exposure_of_light(species, light)
    effects["fish"] = effects["fish_unlit"] * survival.fish_exposure_of_light(species, light)
    effects["sight"] = bioenergetics.light_factor(species, light)


@inlined
def _update_water(river: River, state: Record, parameters: Record, now: Record) -> None:
    state["turbidity"], state["drift"], state["water_update"] = (
        now["turbidity"],
        now["drift"],
        state["update"],
    )
    passing = bioenergetics.SECONDS_PER_DAY * now["drift"]
    state["drift_renewal"] = passing / parameters["reach_drift_regen_distance"]
    state["search_production"] = parameters["reach_search_prod"]
    for index in range(state["first_cell"], state["end_cell"]):
        cell = river.cells[index]
        cell["light_share"] = light_share(parameters, cell["depth"], now["turbidity"])


@inlined
def _update_reach_effects(model: Model, river: River, reach: int, now: Record) -> None:
    temperature = now["temperature"]
    for kind in range(len(model.species)):
        species, effects = model.species[kind], river.reach_effects[reach, kind]
        effects["heat_survival"] = survival.heat_survival(species, temperature)
        effects["log_heat_survival"] = log_or_minus_infinity(effects["heat_survival"])
        effects["speed_factor"] = bioenergetics.speed_factor(species, temperature)
        effects["cmax_factor"] = interpolate(model.curves, kind, CMAX_CURVE, temperature)
        effects["respiration_factor"] = bioenergetics.respiration_factor(species, temperature)
        effects["turbidity_factor"] = bioenergetics.turbidity_factor(species, now["turbidity"])
        effects["cold_exposure"] = survival.fish_exposure_of_temperature(species, temperature)

"""Works out the terms that all of a fish's options in one reach share."""

import math

from streamgeo.engine import bioenergetics
from streamgeo.engine.choice.fitness import set_objective
from streamgeo.engine.jit import inlined
from streamgeo.engine.memory import recall
from streamgeo.engine.ranking import RANKED
from streamgeo.engine.records import FOOD_EATEN, WEIGHT_GAINED, Record
from streamgeo.engine.state import Model, River, Stock


@inlined
def prepare_forager(
    forager: Record, model: Model, river: River, stock: Stock, index: int, reach: int
) -> None:
    fish, progress = stock.fish[index], stock.progress[0]
    species, effects = model.species[fish["species"]], river.reach_effects[reach, fish["species"]]
    parameters, length, weight = model.reaches[reach], fish["length"], fish["weight"]
    step_length, day = model.steps[progress["step"]]["length"], model.steps[progress["step"]]["day"]
    season, longest = model.seasons[day, fish["species"]], stock.ranks[RANKED, 0]["length"]

    forager["step_length"] = step_length
    forager["count"], forager["length"], forager["weight"] = fish["count"], length, weight
    forager["condition"], forager["healthy_weight"] = fish["condition"], fish["healthy_weight"]
    set_objective(forager, fish, species, model.settings[0], season, day, longest)
    must_feed = forager["may_feed"] and not species["trout_hides_by_day"]
    forager["may_hide"] = not must_feed or model.steps[progress["step"]]["is_night"]
    forager["past_growth"] = recall(stock, index, WEIGHT_GAINED)

    forager["max_speed"] = bioenergetics.max_speed(species, length, effects["speed_factor"])
    forager["shelter_need"] = length * length * fish["count"]
    forager["shelter_speed_fraction"] = parameters["reach_shelter_speed_frac"]
    cmax = fish["cmax"] * effects["cmax_factor"]
    eaten = recall(stock, index, FOOD_EATEN)
    forager["intake_limit"] = bioenergetics.step_cmax(cmax, eaten, step_length)
    in_clear_water = bioenergetics.clear_reaction_distance(species, length)
    forager["reaction_distance"] = in_clear_water * effects["turbidity_factor"]
    forager["drift_flux"] = river.reaches[reach]["drift"] * bioenergetics.SECONDS_PER_DAY
    forager["search_rate"] = parameters["reach_search_prod"] * species["trout_search_area"]
    forager["prey_energy"] = parameters["reach_prey_energy_density"]
    forager["resting_respiration"] = fish["respiration"] * effects["respiration_factor"]

    forager["log_heat_survival"] = effects["log_heat_survival"]
    forager["land_risk"] = (1 - parameters["reach_terr_pred_min"]) * fish["land_exposure"]
    fish_exposure = fish["fish_exposure"] * effects["cold_exposure"] * effects["piscivore_exposure"]
    forager["fish_risk"] = (1 - parameters["reach_fish_pred_min"]) * fish_exposure

    forager["hiding_prospects"] = math.nan

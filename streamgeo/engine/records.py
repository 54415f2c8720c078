"""The engine's records and the codes in them.

Parameters arrive as records too, with one float field per parameter and NaN for "unset".
"""

from typing import Any

import numpy as np

Record = Any  # one element of a structured array, read as record["field"]

ACTIVITIES = ("drift", "search", "hide")
DRIFT, SEARCH, HIDE, UNDECIDED = range(4)

FEMALE, MALE = range(2)
SEXES = ("female", "male")

CAUSES = (
    "high_temperature",
    "stranding",
    "condition",
    "land_predation",
    "fish_predation",
    "angling",
    "hooking",
    "removal",
)
HEAT, STRANDING, CONDITION, LAND_PREDATION, FISH_PREDATION, ANGLING, HOOKING, REMOVAL = range(8)
ALIVE = -1

EGG_CAUSES = ("low_temperature", "high_temperature", "dewatering", "scour", "superimposition")
COLD, WARMTH, DEWATERING, SCOUR, SUPERIMPOSITION = range(5)

SOURCES = ("initial", "emergence", "stocking", "arrival")
INITIAL, EMERGENCE, STOCKING, ARRIVAL = range(4)

# Every fish of a species that is not anadromous is a resident. Adults are those that arrive.
STAGES = ("resident", "juvenile", "presmolt", "smolt", "prespawner", "adult", "spent_adult")
RESIDENT, JUVENILE, PRESMOLT, SMOLT, PRESPAWNER, ADULT, SPENT_ADULT = range(7)

TRAITS = ("emergence_length", "maturity_length", "neutral")
EMERGENCE_LENGTH, MATURITY_LENGTH, NEUTRAL = range(3)
TRAIT_COUNT = len(TRAITS)

# The first criterion that stops a female on a day, in the order tested.
SPAWNING_OUTCOMES = (
    "season",
    "life_stage",
    "already_spawned",
    "age",
    "length",
    "condition",
    "temperature",
    "flow_limit",
    "flow_change",
    "chance",
    "spawned",
)
OUT_OF_SEASON, WRONG_STAGE, ALREADY_SPAWNED, TOO_YOUNG, TOO_SHORT, TOO_THIN = range(6)
WRONG_TEMPERATURE, FLOW_TOO_HIGH, FLOW_UNSTEADY, NOT_TODAY, SPAWNS = range(6, 11)

_TYPES = {
    "floats": "f8",
    "wholes": "i8",
    "small_wholes": "i4",
    "indexes": "u4",
    "codes": "i1",
    "flags": "?",
    "later_floats": "f8",
    "later_wholes": "i8",
    "padding": ("u1", 32),
    "per_trait": ("f8", len(TRAITS)),
    "per_egg_cause": ("i8", len(EGG_CAUSES)),
    "per_sex": ("f8", len(SEXES)),
    "per_sex_and_trait": ("f8", (len(SEXES), len(TRAITS))),
}


def _record(**names_by_type: str) -> np.dtype:
    """A dtype from the names of its fields, grouped by type."""
    fields = [
        (name, _TYPES[kind]) for kind, names in names_by_type.items() for name in names.split()
    ]
    return np.dtype(fields, align=True)


# An agent: `count` identical fish. `radius` and the exposures follow from its length; `cmax` and
# `respiration`, before their temperature factors, from its weight. The fields that only options use
# come last, where they stay out of the processor's cache.
FISH = _record(
    floats="length weight condition healthy_weight radius land_exposure fish_exposure "
    "cmax respiration growth_rate survival",
    wholes="cell count species age",
    codes="sex activity stage",
    flags="is_gone has_spawned spawns_today",
    later_wholes="id natal_reach redd fry_until smolt_day days_remembered",
    later_floats="next_migration",
    per_trait="genotype phenotype",
)

# The third axis of the memory array: each is a total over one step (§9.12).
MEMORY_KINDS = 3
FOOD_EATEN, WEIGHT_GAINED, LOG_SURVIVAL = range(MEMORY_KINDS)

# Fish as they were when they were ranked, longest first.
RANK = _record(floats="length", indexes="fish reach", small_wholes="piscivores sort_key")

# `last_step` is -1 until the redd is empty.
REDD = _record(
    floats="development",
    wholes="eggs eggs_laid eggs_emerged mother sires cell species season first_step last_step "
    "emergence_days",
    per_egg_cause="eggs_lost",
    flags="is_guarded",
)

PARENT = _record(per_trait="genotype", codes="sex")

# The genotypes of one season's breeders, each counted once.
BREEDERS = _record(per_sex="number", per_sex_and_trait="total squares")

# Fish that enter from outside the model, each at the start of a step.
# One that returns from the sea has a `natal_reach` and traits of its own. Its `reach` is -1 if it
# cannot get into the river.
ENTRY = _record(
    floats="length",
    wholes="step reach species age natal_reach",
    codes="sex source",
    flags="is_returning",
    per_trait="genotype phenotype",
)

# Cells fill blocks of `lanes.WIDTH`; `site_index` is -1 in the gaps, which stay dry.
# The padding starts each cell on a cache line.
CELL = _record(
    wholes="reach site_index update",
    floats="x y farthest_adjacent depth velocity "
    "light_share drift_left search_left shelter_left places_left area shelter hiding_places "
    "escape_distance gravel defended wetting_flow",
    padding="unused",
)

# For one species in one cell. An exposure is the share of a risk that is left: a product of the
# manual's (1 - survival increase). `sight` scales the reaction distance.
CELL_EFFECTS = _record(floats="land fish sight land_unlit fish_unlit", wholes="update")

# `update` counts the updates of the habitat, and `water_update` is the last that changed the water.
# A cell and its effects note the update that they were last brought up to. `passage` is the first
# index of `Model.links` in this step.
REACH_STATE = _record(
    floats="flow turbidity drift irradiance drift_renewal search_production wet_area piscivores",
    wholes="first_cell end_cell levels update water_update passage",
)

# For one species in one reach in one step.
REACH_EFFECTS = _record(
    floats="heat_survival log_heat_survival speed_factor cmax_factor respiration_factor "
    "turbidity_factor cold_exposure piscivore_exposure"
)

# All that one fish's options in one reach have in common, worked out once per step.
FORAGER = _record(
    floats="count length weight condition healthy_weight shelter_need step_length past_growth "
    "horizon max_speed intake_limit resting_respiration reaction_distance drift_flux search_rate "
    "shelter_speed_fraction prey_energy land_risk fish_risk log_heat_survival hiding_growth "
    "hiding_prospects target_length",
    wholes="objective",
    flags="may_feed may_hide",
)

# The fish whose turn is next: where `Search.nearby` lists its blocks.
COMING = _record(wholes="start end species", flags="by_group")

# `part` is the part of `step` to do next. The `..._needed` fields ask the caller for room.
PROGRESS = _record(
    wholes="step part fish redds first_live_redd entries next_id agent_steps misplaced "
    "held_back spawners fish_needed redds_needed"
)

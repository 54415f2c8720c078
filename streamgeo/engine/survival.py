"""Daily survival of the five sources of mortality (§9.15-9.19).

The manual's 1 - survival increase is called an exposure here: predation survival is
1 - (1 - minimum survival) x the product of the exposures.
"""

from streamgeo.engine.curves import logistic
from streamgeo.engine.jit import inlined
from streamgeo.engine.records import Record


@inlined
def heat_survival(species: Record, temperature: float) -> float:
    return logistic(temperature, species["mort_high_temp_T1"], species["mort_high_temp_T9"])


@inlined
def stranding_survival(species: Record, depth: float) -> float:
    return 1.0 if depth > 0 else species["mort_strand_survival_when_dry"]


@inlined
def land_exposure_of_length(species: Record, length: float) -> float:
    return 1 - logistic(length, species["mort_terr_pred_L1"], species["mort_terr_pred_L9"])


@inlined
def land_exposure_of_place(species: Record, depth: float, velocity: float, escape: float) -> float:
    """`escape` is the distance to cover (cm)."""
    return (
        (1 - logistic(depth, species["mort_terr_pred_D1"], species["mort_terr_pred_D9"]))
        * (1 - logistic(velocity, species["mort_terr_pred_V1"], species["mort_terr_pred_V9"]))
        * (1 - logistic(escape, species["mort_terr_pred_H1"], species["mort_terr_pred_H9"]))
    )


@inlined
def land_exposure_of_light(species: Record, light: float) -> float:
    return 1 - logistic(light, species["mort_terr_pred_I1"], species["mort_terr_pred_I9"])


@inlined
def fish_exposure_of_length(species: Record, length: float) -> float:
    return 1 - logistic(length, species["mort_fish_pred_L1"], species["mort_fish_pred_L9"])


@inlined
def fish_exposure_of_depth(species: Record, depth: float) -> float:
    return 1 - logistic(depth, species["mort_fish_pred_D1"], species["mort_fish_pred_D9"])


@inlined
def fish_exposure_of_light(species: Record, light: float) -> float:
    return 1 - logistic(light, species["mort_fish_pred_I1"], species["mort_fish_pred_I9"])


@inlined
def fish_exposure_of_temperature(species: Record, temperature: float) -> float:
    return 1 - logistic(temperature, species["mort_fish_pred_T1"], species["mort_fish_pred_T9"])


@inlined
def fish_exposure_of_piscivores(species: Record, density: float) -> float:
    """`density` is in piscivores per cm2 of wetted reach."""
    return 1 - logistic(density, species["mort_fish_pred_P1"], species["mort_fish_pred_P9"])


@inlined
def predation_survivals(
    species: Record, land_risk: float, fish_risk: float, is_hiding: bool, has_place: bool
) -> tuple[float, float]:
    """Survival of land and of fish predators, from the daily risks of a fish that feeds.

    Hiding helps against land predators only in a hiding place, and against fish anywhere.
    """
    if is_hiding:
        fish_risk *= 1 - species["mort_fish_pred_hiding_factor"]
        if has_place:
            land_risk *= 1 - species["mort_terr_pred_hiding_factor"]
    return 1 - land_risk, 1 - fish_risk


@inlined
def ocean_survival_share(species: Record, length: float) -> float:
    return logistic(length, species["trout_ocean_surv_L1"], species["trout_ocean_surv_L9"])


@inlined
def ocean_survival(species: Record, length: float) -> float:
    """The chance that an outmigrant of this length returns (inSALMO-FA §2.3.3.5)."""
    return species["trout_ocean_surv_max"] * ocean_survival_share(species, length)

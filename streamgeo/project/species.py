"""Parameters of a species. The defaults are the manual's rainbow trout (§14.3, Table 22).

A name that ends in 1 or 9 is a point where a logistic curve is 0.1 or 0.9 (§2.2.11).
"""

from typing import Any, Literal

from streamgeo.project.declaration import (
    DayOfYear,
    Parameters,
    Table,
    display_name,
    fraction,
    parameter,
)
from streamgeo.project.evolution import Angling, Inheritance
from streamgeo.project.migration import Facultative, Migration, Sea


class Growth(Parameters):
    """Habitat selection, feeding and growth"""

    trout_fitness_horizon: float = parameter(60.0, "d", "Time horizon (§9.13.2)", ge=1, le=3650)
    trout_fitness_length: float = parameter(
        15.0,
        "cm",
        "Length past which size is no gain: that of a large adult. 15 is our own choice",
        gt=0,
    )
    trout_hides_by_day: bool = parameter(
        True, "", "If off, fish feed from dawn to dusk; off with maturity-length-is-fitness-length"
    )
    trout_fitness_starvation: Literal["real", "straight"] = parameter(
        "real", "", "Fish expect the real risk of starving, or the straight line through K5"
    )
    trout_move_radius_max: float = parameter(15000.0, "cm", "Largest search radius (§9.13.1)", ge=0)
    trout_move_radius_L1: float = parameter(6.0, "cm", "Length with 0.1 of the largest radius")
    trout_move_radius_L9: float = parameter(20.0, "cm", "Length with 0.9 of the largest radius")
    trout_weight_A: float = parameter(0.0185, "g", "Healthy weight at 1 cm (§9.20)", ge=1e-4, le=1)
    trout_weight_B: float = parameter(2.90, "1", "Exponent of weight on length", ge=1, le=5)
    trout_energy_density: float = parameter(5900.0, "J/g", "Energy in body weight (§9.21)", ge=1)
    trout_react_dist_A: float = parameter(4.0, "cm", "Reaction distance: constant (§9.22)", ge=0)
    trout_react_dist_B: float = parameter(2.0, "1", "Reaction distance: per length", ge=0)
    trout_turbid_threshold: float = parameter(5.0, "NTU", "Turbidity that starts to blind", ge=0)
    trout_turbid_min: float = fraction(0.1, "Reaction distance left in the most turbid water")
    trout_turbid_exp: float = parameter(-0.116, "1/NTU", "Decline of sight with turbidity", le=0)
    trout_light_threshold: float = parameter(20.0, "W/m2", "Light that is enough to see", ge=0)
    trout_light_min: float = fraction(0.5, "Reaction distance left in the dark")
    trout_light_exp: float = parameter(-0.2, "m2/W", "Decline of sight with darkness", le=0)
    trout_capture_R1: float = parameter(1.3, "1", "Velocity over top speed with 0.1 captured")
    trout_capture_R9: float = parameter(0.4, "1", "Velocity over top speed with 0.9 captured")
    trout_search_area: float = parameter(20000.0, "cm2", "Area searched for food (§9.23)", ge=0)
    trout_cmax_A: float = parameter(0.628, "g/d", "Most food eaten at 1 g (§9.24)", ge=0)
    trout_cmax_B: float = parameter(0.7, "1", "Exponent of most food on weight", gt=0, le=3)
    trout_cmax_table: Table = parameter(
        ((0, 0.05), (2, 0.05), (10, 0.5), (22, 1), (23, 0.8), (25, 0.5), (30, 0)),
        "degC, 1",
        "Factor on most food, by temperature",
    )
    trout_resp_A: float = parameter(36.0, "J/d", "Standard respiration at 1 g (§9.25)", ge=0)
    trout_resp_B: float = parameter(0.783, "1", "Exponent of respiration on weight", gt=0, le=3)
    trout_resp_C: float = parameter(
        0.002, "1/degC2", "Rise of respiration with temperature", ge=0, le=0.02
    )
    trout_resp_D: float = parameter(
        1.4, "1", "Rise of respiration with swimming speed", ge=0, le=20
    )
    trout_max_speed_A: float = parameter(2.8, "1/s", "Top speed: per length (§9.26)", ge=0)
    trout_max_speed_B: float = parameter(21.0, "cm/s", "Top speed: constant", ge=0)
    trout_max_speed_C: float = parameter(
        -0.0029, "1/degC2", "Top speed by temperature: quadratic term"
    )
    trout_max_speed_D: float = parameter(0.084, "1/degC", "Top speed by temperature: linear term")
    trout_max_speed_E: float = parameter(0.37, "1", "Top speed by temperature: constant")


class Mortality(Parameters):
    """Mortality"""

    mort_high_temp_T1: float = parameter(30.0, "degC", "Daily survival of heat is 0.1 (§9.15)")
    mort_high_temp_T9: float = parameter(25.8, "degC", "Daily survival of heat is 0.9")
    mort_strand_survival_when_dry: float = fraction(0.5, "Daily survival in a dry cell (§9.16)")
    mort_condition_S_at_K5: float = fraction(0.98, "Daily survival at condition 0.5 (§9.17)")
    mort_condition_S_at_K8: float | None = fraction(
        None, "Daily survival at condition 0.8; unset, on the line through K5"
    )
    mort_terr_pred_L1: float = parameter(6.0, "cm", "Length that averts 0.1 of land risk (§9.18)")
    mort_terr_pred_L9: float = parameter(3.0, "cm", "Length that averts 0.9 of the land risk")
    mort_terr_pred_D1: float = parameter(0.0, "cm", "Depth that averts 0.1 of the land risk")
    mort_terr_pred_D9: float = parameter(200.0, "cm", "Depth that averts 0.9 of the land risk")
    mort_terr_pred_V1: float = parameter(20.0, "cm/s", "Velocity that averts 0.1 of the land risk")
    mort_terr_pred_V9: float = parameter(300.0, "cm/s", "Velocity that averts 0.9 of the land risk")
    mort_terr_pred_I1: float = parameter(50.0, "W/m2", "Light that averts 0.1 of the land risk")
    mort_terr_pred_I9: float = parameter(-10.0, "W/m2", "Light that averts 0.9 of the land risk")
    mort_terr_pred_H1: float = parameter(
        200.0, "cm", "Distance to cover that averts 0.1 of the land risk"
    )
    mort_terr_pred_H9: float = parameter(
        -50.0, "cm", "Distance to cover that averts 0.9 of the land risk"
    )
    mort_terr_pred_hiding_factor: float = fraction(0.8, "Land risk averted in a hiding place")
    mort_fish_pred_L1: float = parameter(3.0, "cm", "Length that averts 0.1 of fish risk (§9.19)")
    mort_fish_pred_L9: float = parameter(6.0, "cm", "Length that averts 0.9 of the fish risk")
    mort_fish_pred_D1: float = parameter(35.0, "cm", "Depth that averts 0.1 of the fish risk")
    mort_fish_pred_D9: float = parameter(5.0, "cm", "Depth that averts 0.9 of the fish risk")
    mort_fish_pred_I1: float = parameter(50.0, "W/m2", "Light that averts 0.1 of the fish risk")
    mort_fish_pred_I9: float = parameter(-50.0, "W/m2", "Light that averts 0.9 of the fish risk")
    mort_fish_pred_P1: float = parameter(
        5e-6, "1/cm2", "Piscivore density that averts 0.1 of the fish risk"
    )
    mort_fish_pred_P9: float = parameter(
        5e-7, "1/cm2", "Piscivore density that averts 0.9 of the fish risk"
    )
    mort_fish_pred_T1: float = parameter(
        6.0, "degC", "Temperature that averts 0.1 of the fish risk"
    )
    mort_fish_pred_T9: float = parameter(
        2.0, "degC", "Temperature that averts 0.9 of the fish risk"
    )
    mort_fish_pred_hiding_factor: float = fraction(0.5, "Fish risk averted by hiding")
    trout_pisciv_length: float = parameter(20.0, "cm", "Length past which it eats fish", ge=0)


class Reproduction(Parameters):
    """Spawning, redds and emergence"""

    trout_spawn_start_day: DayOfYear = parameter("4/1", "M/D", "First day of the season (§9.27)")
    trout_spawn_end_day: DayOfYear = parameter("6/30", "M/D", "Last day of the season")
    trout_spawn_min_age: int = parameter(2, "years", "Least age of a spawner")
    trout_spawn_min_length: float = parameter(12.0, "cm", "Length a spawner must exceed")
    trout_spawn_min_cond: float = parameter(0.98, "1", "Condition a spawner must exceed", le=1)
    trout_spawn_min_temp: float = parameter(8.0, "degC", "Lowest temperature for spawning")
    trout_spawn_max_temp: float = parameter(15.0, "degC", "Highest temperature for spawning")
    trout_spawn_max_flow_change: float = parameter(
        0.2, "1", "Most change of flow in two days", ge=0
    )
    trout_spawn_prob: float = fraction(0.1, "Daily chance that a ready female spawns")
    trout_spawn_wt_loss_fraction: float = fraction(0.2, "Weight lost in spawning (§9.28)")
    trout_spawn_fecund_mult: float = parameter(0.18, "1", "Eggs at 1 cm", ge=0, le=1e6)
    trout_spawn_fecund_exp: float = parameter(2.51, "1", "Exponent of eggs on length", ge=0, le=5)
    trout_spawn_egg_viability: float = fraction(0.8, "Share of eggs that are viable")
    trout_spawn_suitability_tol: float = fraction(0.1, "Shortfall from the best site allowed")
    trout_spawn_depth_table: Table = parameter(
        ((0, 0), (9, 0), (18, 1), (37, 1), (100, 0)), "cm, 1", "Suitability by depth (§9.29)"
    )
    trout_spawn_vel_table: Table = parameter(
        ((0, 0), (10, 0), (20, 1), (75, 1), (100, 0), (1000, 0)),
        "cm/s, 1",
        "Suitability by velocity",
    )
    redd_area: float = parameter(1200.0, "cm2", "Area of a redd", ge=0)
    mort_redd_lo_temp_T1: float = parameter(-3.0, "degC", "Eggs' daily survival of cold is 0.1")
    mort_redd_lo_temp_T9: float = parameter(0.0, "degC", "Eggs' daily survival of cold is 0.9")
    mort_redd_hi_temp_T1: float = parameter(30.0, "degC", "Eggs' daily survival of heat is 0.1")
    mort_redd_hi_temp_T9: float = parameter(21.0, "degC", "Eggs' daily survival of heat is 0.9")
    mort_redd_dewater_surv: float = fraction(0.9, "Eggs' daily survival in a dry cell (§9.34)")
    mort_redd_scour_depth: float = parameter(5.0, "cm", "Depth at which eggs lie (§9.35)", ge=0)
    redd_devel_A: float = parameter(0.0, "1/d", "Development rate at 0 degC (§9.37)")
    redd_devel_B: float = parameter(0.00126, "1/d/degC", "Egg development: linear term")
    redd_devel_C: float = parameter(3.72e-5, "1/d/degC2", "Egg development: quadratic term")
    trout_emerge_length_min: float = parameter(2.6, "cm", "Shortest fry (§9.38)", ge=0.1)
    trout_emerge_length_mode: float = parameter(2.8, "cm", "Commonest fry length", ge=0.1)
    trout_emerge_length_max: float = parameter(3.0, "cm", "Longest fry", ge=0.1, le=300)
    trout_superind_max_rep: int = parameter(
        20, "1", "Most fry in one agent; 1 by default with inheritance", ge=1, le=100_000
    )
    trout_superind_max_length: float = parameter(
        5.0, "cm", "Length at which a superindividual splits", ge=0
    )


class SpeciesParameters(
    Angling, Inheritance, Sea, Facultative, Migration, Reproduction, Mortality, Growth
):
    """All parameters of one species."""

    ORDERED = (
        ("mort_condition_S_at_K5", "mort_condition_S_at_K8"),
        ("trout_spawn_min_temp", "trout_spawn_max_temp"),
        ("trout_emerge_length_min", "trout_emerge_length_mode", "trout_emerge_length_max"),
        ("trout_ocean_surv_L1", "trout_ocean_surv_L9"),
        ("trait_emergence_length_min", "trait_emergence_length_mean", "trait_emergence_length_max"),
    )

    def conflicts(self) -> list[tuple[tuple[str, ...], str, str]]:
        found = super().conflicts()
        slot = ("mort_angling_slot_lower", "mort_angling_slot_upper")
        if self.mort_angling_slot_lower >= self.mort_angling_slot_upper:
            cause = f"the slot from {self._stated(slot[0])} to {self._stated(slot[1])} is empty."
            remedy = "Widen it; for catch and release only, set mort-angling-kept-legal to 0."
            found.append((slot, cause, remedy))
        for option in ("trout_is_facultative", "trout_returns_from_sea"):
            if getattr(self, option) and not self.trout_is_anadromous:
                cause = f"{display_name(option)} is on, but trout-is-anadromous is off."
                found.append(((option, "trout_is_anadromous"), cause, "Turn both on."))
        compares_fitness = self.trout_is_anadromous and self.trout_outmigration == "fitness"
        if compares_fitness and self.trout_fitness_is_relative:
            cause = "trout-fitness-is-relative is on a scale that the fitness of leaving is not."
            remedy = 'Turn it off, or set trout-outmigration to "chance".'
            found.append((("trout_fitness_is_relative", "trout_outmigration"), cause, remedy))
        return found

    def with_following_defaults(
        self, inherits: bool, aims_at_maturity: bool
    ) -> "SpeciesParameters":
        """With those defaults filled in that follow other parameters. They still count as unset."""
        following: dict[str, Any] = {"trout_prespawners_spawn": self.trout_returns_from_sea}
        if inherits:  # Superindividuals clone genotypes, so they must be asked for.
            following["trout_superind_max_rep"] = 1
        if inherits and aims_at_maturity:  # or a mature fish would hide, and stop growing
            following["trout_hides_by_day"] = False
        leaves_small = self.trout_outmigration == "fitness" and not self.trout_is_facultative
        if self.trout_is_anadromous and leaves_small:  # inSALMO-FA §7.2.5
            following |= {"trout_ocean_surv_L1": 5.0, "trout_ocean_surv_L9": 12.0}
        given = self.model_fields_set
        if given & {"trout_ocean_surv_L1", "trout_ocean_surv_L9"}:  # They make one curve.
            given = given | {"trout_ocean_surv_L1", "trout_ocean_surv_L9"}
        changes = {name: value for name, value in following.items() if name not in given}
        return self.model_construct(self.model_fields_set, **dict(self) | changes)

"""The plausible values of each parameter, and the slips of unit that lead outside them.

A range holds the values of the manual (§9, §14, §23 and its Tables 32-35), of inSALMO, inSTREAM-Gen
and the Gullspång model, with room for calibration. It is no estimate: it only tells a slip.
"""

import math
from typing import NamedTuple

from streamgeo.datasets.units import FOOT


class Plausible(NamedTuple):
    """From `low` to `high`, in the parameter's unit."""

    low: float
    high: float
    may_be_off: bool = False  # by 0 or less
    either_sign: bool = False  # as a curve's point may lie at or below 0

    def holds(self, value: float) -> bool:
        if (self.may_be_off and value <= 0) or (self.either_sign and value == 0):
            return True
        return self.low <= (abs(value) if self.either_sign else value) <= self.high

    def __str__(self) -> str:
        span = f"{self.low:g} to {self.high:g}"
        if self.high == math.inf:
            span = f"{self.low:g} or more"
        return span + " either side of 0" * self.either_sign + ", or 0" * self.may_be_off


def _or_off(low: float, high: float) -> Plausible:
    return Plausible(low, high, may_be_off=True)


def _signed(low: float, high: float) -> Plausible:
    return Plausible(low, high, either_sign=True)


class Slip(NamedTuple):
    """A value typed in `unit` is (value + shift) * scale in the parameter's own."""

    unit: str
    scale: float
    shift: float = 0.0


# By the parameter's own unit, the likeliest first.
SLIPS = {
    "cm": (Slip("m", 100), Slip("mm", 0.1)),
    "cm/s": (Slip("m/s", 100), Slip("mm/s", 0.1)),
    "cm2": (Slip("m2", 1e4), Slip("mm2", 0.01)),
    "1/cm": (Slip("1/m", 0.01),),
    "1/cm2": (Slip("1/m2", 1e-4),),
    "1/cm/NTU": (Slip("1/m/NTU", 0.01),),
    "m": (Slip("km", 1000), Slip("cm", 0.01)),
    "m3/s": (Slip("cfs", FOOT**3), Slip("L/s", 1e-3)),
    "degC": (Slip("°F", 5 / 9, -32), Slip("K", 1, -273.15)),
    "degrees": (Slip("radians", 180 / math.pi),),
    "g/cm3": (Slip("g/m3", 1e-6), Slip("g/L", 1e-3)),
    "g/cm2/d": (Slip("g/m2/d", 1e-4), Slip("g/cm2/h", 24)),
    "g/d": (Slip("mg/d", 1e-3),),
    "J/g": (Slip("kJ/g", 1000), Slip("J/kg", 1e-3)),
    "J/d": (Slip("kJ/d", 1000),),
    "W/m2": (Slip("lux", 1 / 120),),  # of daylight
    "d": (Slip("hours", 1 / 24),),
    "min": (Slip("seconds", 1 / 60),),
    "years": (Slip("months", 1 / 12), Slip("days", 1 / 365)),
    "1/d": (Slip("per cent a day", 0.01),),
    "1/d/degC": (Slip("per cent a day", 0.01),),
    "1/d/degC2": (Slip("per cent a day", 0.01),),
    "1": (Slip("per cent", 0.01),),
}

_ANY_SHARE = Plausible(0, 1)
_FRY = Plausible(1.2, 6)
_ADULT = Plausible(5, 100)
_SMOLT = Plausible(3, 60)
# An X1 or X9 point of light, whose unit leaves no room for slips but lux.
_LIGHT = Plausible(-500, 500)
_BY_NAMES = {
    "max_days_between_time_series_inputs": Plausible(0.001, math.inf),
    "latitude": Plausible(-56, 83),
    "light_correction": Plausible(0.2, 1),
    "light_at_night": Plausible(0, 20),
    "twilight_angle": Plausible(1, 18),
    "step_flow_change step_drift_change": Plausible(0, 2),
    "step_temperature_change": Plausible(0, 10),
    "step_min_minutes": Plausible(0.5, 240),
    "migration_interval": Plausible(0, 20),
    "length_classes": Plausible(1, 100),
    "outmigrant_length_classes": Plausible(1, 40),
    "frac_trout_to_output": _ANY_SHARE,
    # Calibration commonly gives 1e-10 to 1e-9, and 500 to 2000 cm (§9.11).
    "reach_drift_conc": _or_off(2e-11, 1e-8),
    "reach_drift_regen_distance": Plausible(50, 8000),
    "reach_search_prod": _or_off(2e-7, 5e-4),
    # Wet weight. Dry invertebrates have about 20,000 J/g.
    "reach_prey_energy_density": Plausible(1000, 8000),
    "reach_shelter_speed_frac": Plausible(0.05, 1),
    "reach_shading": Plausible(0.05, 1),
    "reach_light_turbid_coef": _or_off(1e-4, 0.02),
    "reach_light_turbid_const": Plausible(-0.1, 0.1),
    "reach_terr_pred_min": Plausible(0.5, 1),
    "reach_fish_pred_min": Plausible(0.05, 1),
    "reach_max_spawn_flow": Plausible(0.01, math.inf),
    # Whether they fit the river is checked against its flows.
    "reach_pass_up_min_flow reach_pass_up_max_flow": Plausible(0, math.inf),
    "reach_pass_down_min_flow reach_pass_down_max_flow": Plausible(0, math.inf),
    "reach_shear_A": _or_off(2e-4, 0.2),
    # 9.999 stands in the files of a project without scour.
    "reach_shear_B": Plausible(0.1, 10),
    "reach_exploitation_rate": _ANY_SHARE,
    "reach_length": Plausible(10, 20_000),
    "reach_angling_pressure": Plausible(0, 500),
    "trout_fitness_horizon": Plausible(10, 365),
    "trout_fitness_length": _ADULT,
    "trout_move_radius_max": _or_off(500, 100_000),
    "trout_move_radius_L1": Plausible(1, 40),
    "trout_move_radius_L9": Plausible(3, 100),
    "trout_weight_A": Plausible(0.002, 0.05),
    "trout_weight_B": Plausible(2.5, 3.6),
    "trout_energy_density": Plausible(3000, 12_000),
    "trout_react_dist_A": _or_off(0.5, 30),
    "trout_react_dist_B": _or_off(0.3, 10),
    "trout_turbid_threshold": Plausible(0, 100),
    "trout_turbid_min trout_light_min": _ANY_SHARE,
    "trout_turbid_exp": Plausible(-1, 0),
    "trout_light_threshold": Plausible(0, 300),
    "trout_light_exp": Plausible(-2, 0),
    "trout_capture_R1": Plausible(0.5, 4),
    "trout_capture_R9": Plausible(0, 1.5),
    "trout_search_area": _or_off(1000, 500_000),
    "trout_cmax_A": Plausible(0.05, 3),
    "trout_cmax_B trout_resp_B": Plausible(0.5, 1.1),
    "trout_resp_A": Plausible(10, 120),
    "trout_resp_C": Plausible(0, 0.006),
    "trout_resp_D": Plausible(0, 5),
    "trout_max_speed_A": Plausible(0.5, 10),
    "trout_max_speed_B": _or_off(2, 100),
    "trout_max_speed_C": Plausible(-0.01, 0),
    "trout_max_speed_D": Plausible(0, 0.3),
    "trout_max_speed_E": Plausible(0.05, 1),
    "mort_high_temp_T1": Plausible(20, 36),
    "mort_high_temp_T9": Plausible(17, 32),
    "mort_strand_survival_when_dry": _ANY_SHARE,
    "mort_condition_S_at_K5": Plausible(0.3, 1),
    "mort_condition_S_at_K8": Plausible(0.8, 1),
    "mort_terr_pred_L1": Plausible(1, 50),
    "mort_terr_pred_L9": Plausible(1, 80),
    "mort_terr_pred_D1": _signed(2, 200),
    "mort_terr_pred_D9": Plausible(20, 1000),
    "mort_terr_pred_V1": _signed(2, 150),
    "mort_terr_pred_V9": Plausible(30, 1000),
    "mort_terr_pred_I1 mort_terr_pred_I9 mort_fish_pred_I1 mort_fish_pred_I9": _LIGHT,
    "mort_terr_pred_H1": Plausible(20, 1500),
    "mort_terr_pred_H9": _signed(5, 400),
    "mort_terr_pred_hiding_factor mort_fish_pred_hiding_factor": _ANY_SHARE,
    "mort_fish_pred_L1": Plausible(1, 25),
    "mort_fish_pred_L9": Plausible(2, 50),
    "mort_fish_pred_D1": Plausible(5, 200),
    "mort_fish_pred_D9": _signed(1, 40),
    "mort_fish_pred_P1": _or_off(1e-7, 2e-4),
    "mort_fish_pred_P9": _or_off(1e-8, 2e-5),
    "mort_fish_pred_T1 mort_fish_pred_T9": Plausible(-10, 25),
    "trout_pisciv_length": Plausible(5, 120),
    "trout_spawn_min_age": _or_off(1, 8),
    "trout_spawn_min_length": _or_off(5, 100),
    # Condition never exceeds 1, so 1 stops all spawning.
    "trout_spawn_min_cond": _or_off(0.3, 0.999),
    "trout_spawn_min_temp": _or_off(0, 16),
    "trout_spawn_max_temp": Plausible(3, 25),
    "trout_spawn_max_flow_change": Plausible(0.01, 3),
    "trout_spawn_prob trout_spawn_egg_viability": _or_off(0.005, 1),
    "trout_spawn_wt_loss_fraction trout_prespawner_wt_loss_fraction": Plausible(0, 0.6),
    "trout_spawn_fecund_mult": Plausible(0.002, 20_000),
    "trout_spawn_fecund_exp": Plausible(0, 3.6),
    "trout_spawn_suitability_tol": _ANY_SHARE,
    "redd_area": _or_off(100, 100_000),
    "mort_redd_lo_temp_T1 mort_redd_lo_temp_T9": Plausible(-10, 8),
    "mort_redd_hi_temp_T1": Plausible(12, 36),
    "mort_redd_hi_temp_T9": Plausible(8, 28),
    "mort_redd_dewater_surv": _ANY_SHARE,
    "mort_redd_scour_depth": Plausible(1, 45),
    "redd_devel_A": Plausible(-0.01, 0.02),
    "redd_devel_B": Plausible(-0.002, 0.003),
    "redd_devel_C": Plausible(-1e-4, 5e-4),
    "trout_emerge_length_min trout_emerge_length_mode trout_emerge_length_max": _FRY,
    "trout_superind_max_length": _or_off(1, 30),
    "trout_migrate_fitness_L1": _or_off(1, 30),
    "trout_migrate_fitness_L9": Plausible(1, 60),
    "trout_migrate_stay_L1 trout_migrate_stay_L9 trout_ocean_surv_L1 trout_ocean_surv_L9": _SMOLT,
    "trout_spawn_defense_area": _or_off(1000, 2e6),
    "trout_spawn_site_noise": Plausible(0, 2),
    "trout_memory_days": Plausible(2, 180),
    "trout_smolt_delay": Plausible(10, 400),
    "trout_maturity_decision_interval": Plausible(0, 366),
    "trout_return_length_sd": _or_off(0.5, 20),
    "trout_return_days": Plausible(1, 240),
    "trout_stray_fraction": Plausible(0, 0.8),
    "trout_ocean_surv_max": Plausible(0.002, 0.7),
    "trout_ocean_offspring_female trout_ocean_offspring_male": _or_off(100, 30_000),
    "trait_emergence_length_mean": _FRY,
    "trait_emergence_length_variance": _or_off(5e-4, 1),
    "trait_emergence_length_min": Plausible(0.5, 5),
    "trait_emergence_length_max": Plausible(1.5, 20),
    "trait_maturity_length_mean_female trait_maturity_length_mean_male": _ADULT,
    "trait_maturity_length_variance_female trait_maturity_length_variance_male": _or_off(0.02, 100),
    "trait_emergence_length_heritability trait_maturity_length_heritability": _ANY_SHARE,
    "trait_neutral_heritability": _ANY_SHARE,
    "trait_mutation_variance": Plausible(0, 0.05),
    "trait_mutation_amplitude": Plausible(0, 50),
    "mort_angling_success": Plausible(0, 0.1),
    "mort_angling_L1": Plausible(2, 60),
    "mort_angling_L9": Plausible(5, 100),
    "mort_angling_slot_lower": _or_off(5, 100),
    # A slot is left open by a length that no fish has.
    "mort_angling_slot_upper": Plausible(10, math.inf),
    "mort_angling_kept_legal mort_angling_kept_illegal": _ANY_SHARE,
    "mort_angling_hooking_survival": Plausible(0.4, 1),
}
PLAUSIBLE = {name: span for names, span in _BY_NAMES.items() for name in names.split()}
# Where a table peaks, in the unit of its first column.
PLAUSIBLE_PEAKS = {
    "trout_cmax_table": Plausible(8, 28),
    "trout_spawn_depth_table": Plausible(8, 200),
    "trout_spawn_vel_table": Plausible(8, 150),
}
# No flow changes by this much, so it switches the criterion off.
SWITCHED_OFF = {"trout_spawn_max_flow_change": 99, "reach_max_spawn_flow": 1e6}

# Logistic curves by the name of their points, less the 1 or 9: whether X9 lies above X1.
RISES = {
    "trout_move_radius_L": True,
    "trout_capture_R": False,
    "mort_high_temp_T": False,
    "mort_terr_pred_L": False,
    "mort_terr_pred_D": True,
    "mort_terr_pred_V": True,
    "mort_terr_pred_I": False,
    "mort_terr_pred_H": False,
    "mort_fish_pred_L": True,
    "mort_fish_pred_D": False,
    "mort_fish_pred_I": False,
    "mort_fish_pred_P": False,
    "mort_fish_pred_T": False,
    "mort_redd_lo_temp_T": True,
    "mort_redd_hi_temp_T": False,
    "trout_migrate_fitness_L": True,
    "trout_migrate_stay_L": False,
    "trout_ocean_surv_L": True,
    "mort_angling_L": True,
}

# Defaults that are our own choice or only the manual's example, by the code that tells of them.
MUST_BE_SET = {
    "default-food-and-predation": (
        "reach_drift_conc",
        "reach_search_prod",
        "reach_terr_pred_min",
        "reach_fish_pred_min",
    ),
    "default-spawning-flows": ("reach_max_spawn_flow", "reach_shear_A"),
    "default-fitness-length": ("trout_fitness_length",),
}


def likely_slip(value: float, unit: str, plausible: Plausible) -> str:
    """'If it is in m, write 200.', or '' if no slip of unit explains the value."""
    for slip in SLIPS.get(unit, ()) if unit != "1" or value >= 2 else ():
        meant = (value + slip.shift) * slip.scale
        if plausible.holds(meant) and not (plausible.may_be_off and meant < 0):
            return f"If it is in {slip.unit}, write {meant:.4g}."
    return ""

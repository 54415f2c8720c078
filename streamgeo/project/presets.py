"""Published parameter sets, each given as its differences from the standard rainbow trout."""

from typing import Any, NamedTuple

from streamgeo.project import migrant_presets


class Preset(NamedTuple):
    source: str
    values: dict[str, Any]


_MANUAL = "inSTREAM 7 manual, section 14.3, which has no trout-fitness-length: 15 cm is our own"
_ADAPTED = "adapted to inSTREAM 7's equations, so food and predation need calibrating"
_INSALMO = "inSALMO 7 example projects; adapted, as migration follows inSALMO 1.5"
_GULLSPANG = f"Bjørnås et al. 2023, Gullspång River; {_ADAPTED}"

PRESETS = {
    "rainbow": Preset(_MANUAL, {}),
    "brown": Preset(
        f"{_MANUAL}; egg temperature limits from its Table 21",
        {
            "trout_pisciv_length": 15,
            "trout_spawn_fecund_mult": 0.11,
            "trout_spawn_fecund_exp": 2.54,
            "trout_spawn_start_day": "10/15",
            "trout_spawn_end_day": "1/15",
            "trout_spawn_min_temp": 5,
            "trout_spawn_max_temp": 10,
            "trout_spawn_min_length": 15,
            "trout_spawn_prob": 0.2,
            "trout_weight_A": 0.0157,
            "trout_weight_B": 2.91,
            "redd_devel_A": 0.00313,
            "redd_devel_B": 3.07e-5,
            "redd_devel_C": 9.34e-5,
            "mort_redd_lo_temp_T1": -0.8,
            "mort_redd_hi_temp_T1": 26,
            "mort_redd_hi_temp_T9": 16,
        },
    ),
    "cutthroat": Preset(
        _MANUAL,
        {
            "trout_spawn_start_day": "4/15",
            "trout_spawn_end_day": "5/30",
            "trout_spawn_min_temp": 10,
            "trout_spawn_max_temp": 18,
            "trout_spawn_min_length": 14,
            "trout_weight_A": 0.0124,
            "trout_weight_B": 2.98,
            "redd_devel_A": -0.000253,
            "redd_devel_B": 0.00134,
            "redd_devel_C": 3.21e-5,
        },
    ),
    "brown-belagua": Preset(
        f"inSTREAM-Gen (Ayllón et al. 2016), Belagua River; {_ADAPTED}",
        {
            "trout_weight_A": 0.01057,
            "trout_weight_B": 3.021,
            "trout_pisciv_length": 17,
            "trout_fitness_length": 16.7,
            "trout_hides_by_day": False,
            "trout_capture_R1": 1.6,
            "trout_capture_R9": 0.5,
            # Meets its logistic curve (0.1 at condition 0.3, 0.9 at 0.6) at 0.6 and 0.8.
            "mort_condition_S_at_K5": 0.853,
            "mort_condition_S_at_K8": 0.994,
            "mort_terr_pred_D1": 5,
            "mort_terr_pred_D9": 150,
            "mort_terr_pred_V9": 100,
            "mort_terr_pred_H1": 500,
            "mort_terr_pred_H9": -100,
            "mort_fish_pred_D1": 20,
            "mort_fish_pred_L1": 4,
            "mort_fish_pred_L9": 8,
            "mort_fish_pred_P1": 1e-5,
            "mort_fish_pred_P9": 2e-6,
            "trout_cmax_table": ((0, 0.05), (2, 0.05), (10, 0.5), (22, 1), (23, 0.8), (25, 0)),
            "trout_spawn_fecund_mult": 0.038,
            "trout_spawn_fecund_exp": 3.01,
            "trout_spawn_start_day": "11/1",
            "trout_spawn_end_day": "12/31",
            "trout_spawn_min_age": 1,
            "trout_spawn_min_length": 16.7,
            "trout_spawn_min_cond": 0.95,
            "trout_spawn_min_temp": 4,
            "trout_spawn_max_temp": 12,
            "trout_spawn_depth_table": ((0, 0), (5, 0), (50, 1), (100, 1), (1000, 0)),
            "trout_emerge_length_min": 1.93,
            "trout_emerge_length_mode": 2.3,
            "trout_emerge_length_max": 2.67,
            "trait_emergence_length_max": 3.5,
            "redd_devel_A": 0.00313,
            "redd_devel_B": 3.07e-5,
            "redd_devel_C": 9.34e-5,
            "mort_redd_lo_temp_T1": -0.8,
            "mort_redd_hi_temp_T1": 25,
            "mort_redd_hi_temp_T9": 16,
            "mort_redd_scour_depth": 15.2,
        },
    ),
    "chinook-fall": Preset(_INSALMO, migrant_presets.FALL_CHINOOK),
    "chinook-spring": Preset(_INSALMO, migrant_presets.SPRING_CHINOOK),
    "steelhead": Preset(
        f"inSALMO-FA, Tables 1 and 2, Clear Creek; {_ADAPTED}", migrant_presets.STEELHEAD
    ),
    "gullspang-salmon": Preset(_GULLSPANG, migrant_presets.GULLSPANG_SALMON),
    "gullspang-trout": Preset(_GULLSPANG, migrant_presets.GULLSPANG_TROUT),
}

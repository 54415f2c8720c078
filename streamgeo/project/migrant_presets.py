"""Values of the sea- and lake-going presets, as differences from the standard rainbow trout."""

from typing import Any

# Arriving adults spawn whatever their age and size. The starvation curve is inSALMO 7's, by which
# spent adults die within days.
_SEA_RUN: dict[str, Any] = {
    "trout_is_anadromous": True,
    "trout_spawn_defense_area": 200000,
    "trout_spawn_min_age": 0,
    "trout_spawn_min_length": 0,
    "trout_spawn_min_cond": 0,
    "trout_spawn_min_temp": 5,
    "trout_spawn_max_temp": 14,
    "trout_spawn_wt_loss_fraction": 0.4,
    "mort_high_temp_T1": 28,
    "mort_high_temp_T9": 24,
    "mort_condition_S_at_K5": 0.8,
    "mort_condition_S_at_K8": 0.992,
    "mort_fish_pred_P9": -5,  # fixes the piscivore term, as the predators are other species
    "mort_redd_scour_depth": 20,
}

_CHINOOK = _SEA_RUN | {
    "trout_emerge_length_min": 3.5,
    "trout_emerge_length_mode": 3.8,
    "trout_emerge_length_max": 4.1,
    "trout_move_radius_max": 20000,
    "trout_move_radius_L1": 7,
    "trout_spawn_fecund_mult": 690,
    "trout_spawn_fecund_exp": 0.552,
    "trout_spawn_depth_table": ((0, 0), (12, 0), (27, 0.95), (33.5, 1), (204, 0)),
    "trout_spawn_vel_table": ((0, 0), (2.3, 0), (3, 0.06), (54, 1), (61, 1), (192, 0)),
    "trout_weight_A": 0.0041,
    "trout_weight_B": 3.49,
    "trout_superind_max_length": 10,
    "mort_redd_hi_temp_T1": 23,
    "mort_redd_hi_temp_T9": 17.5,
    "mort_redd_lo_temp_T1": 1.7,
    "mort_redd_lo_temp_T9": 4,
    "redd_devel_A": 0.0019,
    "redd_devel_B": 0.0005,
    "redd_devel_C": 3.6e-5,
    "redd_area": 56000,
}
FALL_CHINOOK = _CHINOOK | {
    "trout_spawn_start_day": "10/1",
    "trout_spawn_end_day": "11/30",
    "trout_spawn_prob": 0.2,
}
SPRING_CHINOOK = _CHINOOK | {"trout_spawn_start_day": "9/1", "trout_spawn_end_day": "10/31"}

# As in the models before inSTREAM 7.
_OLDER_FEEDING: dict[str, Any] = {
    "trout_capture_R1": 1.6,
    "trout_capture_R9": 0.5,
    "trout_cmax_table": ((0, 0.05), (2, 0.05), (10, 0.5), (22, 1), (23, 0.8), (25, 0), (100, 0)),
}

STEELHEAD = (
    _SEA_RUN
    | _OLDER_FEEDING
    | {
        "trout_turbid_exp": -0.0868,  # gives the source's curve in the present equation
        "mort_terr_pred_D1": 5,
        "mort_terr_pred_V9": 200,
        "mort_terr_pred_H1": 500,
        "mort_terr_pred_H9": -100,
        "mort_fish_pred_D1": 20,
        "mort_fish_pred_D9": 10,
        "mort_fish_pred_L1": 4,
        "mort_fish_pred_L9": 18,
        "mort_fish_pred_T1": 15,
        "mort_fish_pred_T9": 8,
        "trout_is_facultative": True,
        "trout_fitness_horizon": 90,
        "trout_fitness_length": 12,
        "trout_migrate_fitness_L1": 5,
        "trout_migrate_fitness_L9": 12,
        "trout_emerge_length_min": 2.8,
        "trout_emerge_length_mode": 3.0,
        "trout_emerge_length_max": 3.2,
        "trout_spawn_start_day": "12/1",
        "trout_spawn_end_day": "4/30",
        "trout_spawn_prob": 0.2,
        "trout_spawn_fecund_mult": 0.11,
        "trout_spawn_fecund_exp": 2.54,
        "trout_spawn_in_best_cell": True,
        "trout_spawn_depth_table": ((0, 0), (9, 0), (30.5, 0.85), (40, 1), (878, 0)),
        "trout_spawn_vel_table": ((0, 0), (18, 0), (40, 0.87), (46, 1), (94, 0.66), (119, 0)),
        "trout_weight_A": 0.0134,
        "trout_weight_B": 2.96,
        "redd_area": 20000,
    }
)

_GULLSPANG = _OLDER_FEEDING | {
    "trout_is_anadromous": True,
    "trout_outmigration": "chance",
    "trout_guards_redd": False,
    "trout_unspawned_lose_weight": True,
    "trout_fitness_is_relative": True,
    "trout_fitness_horizon": 90,
    "trout_superind_split_at_new_year": True,
    "trout_superind_max_rep": 10,
    "trout_emerge_length_min": 1.51,
    "trout_emerge_length_mode": 2.0,
    "trout_emerge_length_max": 2.49,
    "trout_pisciv_length": 100,
    "trout_spawn_min_age": 4,
    "trout_spawn_min_length": 25,
    "trout_spawn_min_cond": 0.5,
    "trout_spawn_min_temp": 5,
    "trout_spawn_max_temp": 10,
    "trout_spawn_prob": 0.5,
    "trout_spawn_max_flow_change": 1e6,  # off
    "trout_spawn_egg_viability": 0.9,
    "trout_spawn_wt_loss_fraction": 0.4,
    "trout_spawn_in_best_cell": True,
    "trout_spawn_site_noise": 0.15,
    "trout_spawn_depth_table": ((0, 0), (15, 0.01), (40, 1), (50, 1), (120, 0)),
    "trout_spawn_vel_table": ((0, 0), (43, 1), (60, 1), (95, 0.6), (125, 0.1), (200, 0.1)),
    "mort_condition_S_at_K5": 0.675,
    "mort_condition_S_at_K8": 0.994,
    "mort_terr_pred_D1": 50,
    "mort_terr_pred_L1": 30,
    "mort_terr_pred_L9": 50,
    "mort_terr_pred_V1": 50,
    "mort_terr_pred_V9": 150,
    "mort_terr_pred_H1": 500,
    "mort_terr_pred_H9": -100,
    "mort_terr_pred_I9": -39,  # leaves the source's 44% of the daytime risk at night
    "mort_terr_pred_hiding_factor": 0.95,
    "mort_fish_pred_D1": 27,
    "mort_fish_pred_D9": 10,
    "mort_fish_pred_L1": 12,
    "mort_fish_pred_L9": 20,
    "mort_fish_pred_T1": 8,
    "mort_fish_pred_P1": -100,  # with P9, turns the piscivore term off
    "mort_fish_pred_P9": -120,
    "mort_fish_pred_hiding_factor": 0.95,
    "mort_redd_hi_temp_T1": 19,
    "mort_redd_hi_temp_T9": 15,
    "mort_redd_lo_temp_T1": -0.8,
    "mort_redd_scour_depth": 20,
    "redd_area": 20790,
}
GULLSPANG_TROUT = _GULLSPANG | {
    "trout_migrate_stay_L1": 32.55,
    "trout_migrate_stay_L9": 21.09,
    "trout_spawn_start_day": "10/5",
    "trout_spawn_end_day": "11/10",
    "trout_spawn_fecund_mult": 2.267,
    "trout_spawn_fecund_exp": 1.746,
    "trout_weight_A": 0.008476,
    "trout_weight_B": 3.073956,
    "redd_devel_A": 0.001492714,
    "redd_devel_B": 0.000813082,
    "redd_devel_C": 0.000036268,
}
GULLSPANG_SALMON = _GULLSPANG | {
    "trout_spawn_start_day": "11/1",
    "trout_spawn_end_day": "12/5",
    "trout_spawn_fecund_mult": 5210,
    "trout_spawn_fecund_exp": 0,
    "trout_weight_A": 0.012784,
    "trout_weight_B": 2.911403,
    "redd_devel_A": 0.002239196,
    "redd_devel_B": 0.00046686,
    "redd_devel_C": 0.00005409,
}

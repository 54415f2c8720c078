"""The presets against their published values, and the options that Gullspång's turn on."""

import numpy as np
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.engine.growth import healthy_weight
from streamgeo.engine.reproduction.redds import development_rate, egg_survivals
from streamgeo.engine.reproduction.spawning import viable_eggs
from streamgeo.engine.starvation import condition_survival
from streamgeo.project.presets import PRESETS
from tests.migration.builders import (
    CALM,
    SPAWNING,
    adults,
    assert_binomial,
    logistic,
    preset_record,
    river,
    run,
)
from tests.model.builders import make_project, row_site, table_of

SALMON, TROUT = "gullspang-salmon", "gullspang-trout"
MIGRANTS = ("chinook-fall", "chinook-spring", "steelhead", SALMON, TROUT)


def risks(preset, cause, **conditions):
    place = {"length": 5.0, "depth": 0.5, "velocity": 0.1, "temperature": 12.0}
    survival = sg.responses(river(species=(preset,)), **place | conditions)["survival"]
    return 1 - survival.sel(activity="drift", cause=cause).to_numpy()


@pytest.mark.parametrize("name", MIGRANTS)
def test_presets_say_that_they_are_adapted(name):
    assert "adapted" in PRESETS[name].source


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("chinook-fall", {5: 188.7, 10: 95.2, 14: 62.7}),
        ("steelhead", {10: 61.3}),
        (TROUT, {2: 306.4, 5: 154.7, 10: 75.5}),
        (SALMON, {2: 295.0, 5: 168.8, 10: 81.2}),
    ],
)
def test_days_of_incubation(name, days):
    found = {degrees: 1 / development_rate(preset_record(name), degrees) for degrees in days}
    assert found == pytest.approx(days, abs=0.05)


@pytest.mark.parametrize("degrees", [5, 10, 14])
def test_chinook_incubation_agrees_with_beacham_and_murray(degrees):
    days = 1 / development_rate(preset_record("chinook-spring"), degrees)
    assert days == pytest.approx(33000 * (degrees + 7.58) ** -2.04, rel=0.002)


@pytest.mark.parametrize(
    ("name", "length", "eggs", "weight"),
    [(TROUT, 77.38, 4048, 10.05), (SALMON, 76.79, 4689, 10.42)],
)
def test_gullspang_eggs_and_weights(name, length, eggs, weight):
    assert viable_eggs(preset_record(name), length) == pytest.approx(eggs, abs=0.5)
    assert healthy_weight(preset_record(name), 10.0) == pytest.approx(weight, abs=0.005)


def test_gullspang_starvation_and_cold_eggs_follow_the_published_curves():
    species = preset_record(SALMON)
    for condition in (0.5, 0.8):
        published = logistic(condition, 0.3, 0.6)
        assert condition_survival(species, condition) == pytest.approx(published, abs=5e-4)
    assert egg_survivals(species, 0.5, 30.0)[0] == pytest.approx(0.993, abs=5e-4)


@pytest.mark.parametrize(
    ("cause", "share"), [("land_predation", 0.01 / 0.0225), ("fish_predation", 0.01 / 0.02)]
)
def test_gullspang_night_risk_is_the_share_of_tables_19_and_21(cause, share):
    night, day = risks(SALMON, cause, irradiance=xr.DataArray([0.9, 500.0], dims="light"))
    assert night / day == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("name", MIGRANTS)
def test_fish_predation_needs_no_piscivorous_trout(name):
    """None of the sources' risks depends on them: their predators are other species."""
    density = xr.DataArray([0.0, 0.1], dims="density")
    without, among_many = risks(name, "fish_predation", piscivore_density=density)
    assert without == pytest.approx(among_many, rel=0.01)


def test_steelhead_feed_as_in_table_2():
    species = river(species=("steelhead",)).species["steelhead"]
    assert (species.trout_capture_R1, species.trout_capture_R9) == (1.6, 0.5)
    assert np.interp([10, 23, 25], *np.transpose(species.trout_cmax_table)).tolist() == [
        0.5,
        0.8,
        0,
    ]


@pytest.mark.parametrize("lose", [True, False])
def test_adults_that_miss_the_season_lose_weight_once_on_its_last_day(lose):
    project = river(
        days=4,
        start="2001-12-04",
        arrivals=[adults(2, 0.5, day="2001-12-04", species=SALMON)],
        species=(SALMON,),
        **CALM | {"trout_spawn_prob": 0, "trout_unspawned_lose_weight": lose},
    )
    simulation = sg.Simulation(project, seed=1)
    for day, condition in (("04", 1), ("05", 0.6), ("07", 0.6)):
        simulation.advance_to(f"2001-12-{day}")
        assert list(simulation.fish["condition"]) == pytest.approx([condition if lose else 1] * 2)


def test_site_noise_lets_a_slightly_worse_cell_win():
    project = river(
        row_site(0.45, 0.5, area=[10, 9.5, 8.6]),
        start="2001-11-01",
        arrivals=[adults(600, day="2001-11-01", species=SALMON)],
        species=(SALMON,),
        **SPAWNING,
    )
    cells = table_of(run(project), "redds")["cell_id"]
    bonus = 1 + 0.15 * (np.arange(1000) + 0.5) / 1000
    assert_binomial((cells == "1").sum(), 600, (9.5 * bonus[:, None] > 10 * bonus).mean())
    assert set(cells) == {"0", "1"}  # 8.6 x 1.15 < 10


def test_superindividuals_split_at_new_year_whatever_their_length():
    quick = {"redd_devel_A": 1, "trout_spawn_fecund_mult": 200, "trout_superind_max_length": 1}
    never_leave = {"trout_migrate_stay_L1": 100, "trout_migrate_stay_L9": 99}
    project = river(
        days=32,
        start="2001-12-01",
        arrivals=[adults(1, day="2001-12-01", species=SALMON)],
        species=(SALMON,),
        **SPAWNING | quick | never_leave,
    )
    simulation = sg.Simulation(project, seed=1)
    for date, most in (("2001-12-31", 10), ("2002-01-01", 1)):
        simulation.advance_to(date)
        counts = simulation.fish.query("stage == 'juvenile'")["count"]
        assert (counts.max(), counts.sum()) == (most, 180)


def test_a_starvation_line_that_is_set_replaces_a_presets_bend_below_it():
    for name in ("brown-belagua", "steelhead"):
        project = make_project(species=[name], mort_condition_S_at_K5=1)
        assert project.species[name].mort_condition_S_at_K8 is None
    with pytest.raises(sg.InputError, match="exceeds"):
        make_project(mort_condition_S_at_K8=0.99).with_parameters(mort_condition_S_at_K5=1)

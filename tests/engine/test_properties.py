"""What must hold in every run: with all life stages, floods, droughts and odd parameters."""

from functools import cache

import numpy as np
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.engine.records import CAUSES, EGG_CAUSES, STAGES
from streamgeo.simulation import river
from tests.engine.random_projects import random_project, random_site

SEEDS = range(30)
EVERYTHING = {
    "file-output-units": "steps",
    "events-output": True,
    "individual-fish-output": True,
    "frac-trout-to-output": 1,
    "output-by-activity": True,
    "map-output": "daily",
}
pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")


@cache
def full_result(seed):
    return sg.run(random_project(seed).with_parameters(EVERYTHING), seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tuned_and_the_plain_search_give_identical_runs(seed):
    plain = sg.run(random_project(seed).with_parameters(EVERYTHING), seed, search="plain")
    assert plain.attrs["search"] == "plain"
    for group in plain.children:
        xr.testing.assert_identical(
            plain[group].to_dataset(), full_result(seed)[group].to_dataset()
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_ruling_out_blocks_gives_identical_runs(seed, monkeypatch):
    expected = full_result(seed)
    monkeypatch.setattr(river, "MOST_LISTED", seed % 3)
    sifted = sg.run(random_project(seed).with_parameters(EVERYTHING), seed)
    xr.testing.assert_identical(sifted["fish"].to_dataset(), expected["fish"].to_dataset())


@pytest.mark.parametrize("seed", range(8))
def test_ruling_out_groups_gives_identical_runs_on_a_fine_mesh(seed):
    site = random_site(np.random.default_rng(seed), seed % 3 == 2, (210, 72), side=0.4)
    project = random_project(seed).replace(site=site)
    project = project.with_parameters(end_date="2001-12-14", trout_move_radius_max=6000)
    tuned, plain = (sg.Simulation(project, seed=seed, search=one) for one in ("tuned", "plain"))
    tuned.finish(), plain.finish()
    assert tuned._machine.search.summary_bounds.any()
    assert len(tuned.fish) and tuned.fish.equals(plain.fish)


@pytest.mark.parametrize("seed", SEEDS)
def test_fish_are_conserved_at_every_step(seed):
    population = full_result(seed)["population"]

    def total(name):
        return population[name].sum(
            [d for d in population[name].dims if d not in ("time", "species")]
        )

    change = total("recruits") - total("deaths") - total("outmigrants")
    np.testing.assert_array_equal(change.cumsum("time"), total("abundance"))
    for name in ("abundance", "deaths", "outmigrants"):
        np.testing.assert_array_equal(total(f"{name}_by_stage"), total(name))


@pytest.mark.parametrize("seed", SEEDS)
def test_eggs_are_conserved(seed):
    result = full_result(seed)
    redds = result["redds"]
    accounted = (
        redds["eggs_emerged"] + redds["eggs_remaining"] + redds["eggs_lost"].sum("egg_cause")
    )
    np.testing.assert_array_equal(accounted, redds["eggs_laid"])
    assert (redds["eggs_remaining"] >= 0).all()
    assert (
        redds["eggs_emerged"].sum()
        == result["population"]["recruits"].sel(source="emergence").sum()
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_fish_has_a_possible_state(seed):
    fish = full_result(seed)["fish"].to_dataset().to_dataframe()
    assert fish["condition"].between(0, 1).all() and fish["daily_survival"].between(0, 1).all()
    assert np.isfinite(fish[["length", "weight", "growth_rate"]]).all(axis=None)
    assert (fish.groupby("fish_id")["length"].diff().dropna() >= -1e-12).all()


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_no_resource_goes_negative(seed):
    simulation = sg.Simulation(random_project(seed), seed=seed)
    for end in full_result(seed)["population"]["time"].to_numpy():
        simulation.advance_to(end)
        for resource in ("drift_left", "search_left", "shelter_left", "places_left"):
            assert (simulation._machine.river.cells[resource] >= 0).all()


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_a_seed_fixes_the_run_whatever_is_written(seed, tmp_path):
    sparse = {"file-output-units": "weeks", "map-output": "none", "age-class-list": [0]}
    out = [None, tmp_path / "run.zarr", tmp_path / "run.nc"][seed % 3]
    with sg.run(random_project(seed).with_parameters(sparse), seed, out=out) as result:
        full = full_result(seed)["population"].to_dataset().sel(time=result["population"]["time"])
        np.testing.assert_array_equal(
            result["population"]["abundance"][..., 0], full["abundance"].sum("age_class")
        )
        np.testing.assert_allclose(
            result["population"]["biomass"][..., 0], full["biomass"].sum("age_class"), 1e-12
        )
        np.testing.assert_array_equal(
            result["redds"]["eggs_lost"], full_result(seed)["redds"]["eggs_lost"]
        )


def test_another_seed_gives_another_run():
    other = sg.run(random_project(0).with_parameters(EVERYTHING), 1)
    assert not other["population"]["abundance"].equals(full_result(0)["population"]["abundance"])


def test_the_random_projects_reach_every_stage_and_every_way_to_die():
    def seen(group, name, dimension):
        totals = [full_result(seed)[group][name] for seed in SEEDS]
        total = sum(one.sum([d for d in one.dims if d != dimension]) for one in totals)
        return set(total[dimension].to_numpy()[total > 0])

    assert seen("population", "abundance_by_stage", "stage") == set(STAGES)
    assert seen("population", "outmigrants_by_stage", "stage") == {"juvenile", "smolt"}
    assert seen("population", "deaths", "cause") == set(CAUSES) - {"removal"}
    assert seen("redds", "eggs_lost", "egg_cause") == set(EGG_CAUSES)
    assert any("split off" in full_result(seed)["events"]["event"] for seed in SEEDS)


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("Example-Project-A_1Reach-1Species/parameters-Trout.nls", {"end-date": "2011-12-31"}),
        ("Example-Project-B_3Reaches-3Species/parameters-ExampleB.nls", {"end-date": "2011-01-31"}),
    ],
)
def test_the_searches_agree_on_real_sites(real_data, file, changes):
    project = sg.load(real_data / "instream7" / file, changes)
    tuned, plain = (sg.Simulation(project, seed=1, search=search) for search in ("tuned", "plain"))
    xr.testing.assert_identical(
        tuned.finish()["cells"].to_dataset(), plain.finish()["cells"].to_dataset()
    )
    assert len(tuned.fish) > 100 and tuned.fish.equals(plain.fish)

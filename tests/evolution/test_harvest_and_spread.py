"""Harvest as an exploitation rate, inSTREAM-Gen's outputs by age, and fish that always feed."""

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.experiments import ensemble, measure
from tests.migration.builders import assert_binomial
from tests.model.builders import IMMORTAL, INERT, daily, fish, make_project, row_site

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
SEASON = {"reach_angling_seasons": [["4/1", "4/10", 1], ["4/11", "4/20", 3]], "trout_spawn_prob": 0}


@pytest.mark.parametrize(
    ("rate", "kept", "days", "share"),
    [(0.3, 1, 25, 0.3), (0.4, 0.2, 25, 0.4), (0.5, 1, 10, 1 - 0.5**0.25)],
)
def test_anglers_keep_the_rate_of_the_legal_fish_in_a_season(rate, kept, days, share):
    parameters = INERT | SEASON | {"reach_exploitation_rate": rate, "mort_angling_kept_legal": kept}
    project = make_project(series=daily(days), population=[fish(5000, 21.5)], **parameters)
    assert_binomial(sg.run(project, 1)["population"]["harvest"].sum(), 5000, share)


def test_a_rate_that_release_deaths_rule_out_is_refused():
    with pytest.raises(sg.InputError, match=r"beyond 0\.556"):
        sg.run(make_project(reach_exploitation_rate=0.6))


def mixed(**parameters):
    population = [fish(60, (8, 12, 25), 1), fish(40, (14, 20, 30), 2), fish(10, 4, 0, "B")]
    site = row_site(reach=["A", "B"], x=[0, 1000])
    return make_project(site, daily(2), population, **INERT | {"trout_spawn_prob": 0} | parameters)


def test_spreads_and_mature_fish_are_those_of_the_fish():
    simulation = sg.Simulation(mixed(inheritance=True, trout_spawn_min_length=16), seed=1)
    last = simulation.finish()["population"].to_dataset().isel(time=-1, species=0).sel(reach="A")
    for age, rows in simulation.fish.query("reach == 'A'").groupby("age"):
        found = last.sel(age_class=age)
        assert (
            found["mature_abundance"] == (rows["length"] > rows["maturity_length_phenotype"]).sum()
        )
        for name, expected in {
            "sd_length": rows["length"].std(ddof=0),
            "sd_weight": rows["weight"].std(ddof=0),
            "neutral_genotype_mean_by_age": rows["neutral_genotype"].mean(),
            "maturity_length_phenotype_sd_by_age": rows["maturity_length_phenotype"].std(ddof=0),
        }.items():
            assert float(found[name]) == pytest.approx(expected)
    assert np.isnan(last["sd_length"].sel(age_class=0))
    assert "sd_length" not in sg.run(mixed(), 1)["population"]


def test_an_sd_over_ages_and_reaches_is_that_of_all_their_fish():
    runs = ensemble(mixed(output_spread=True), seed=1, workers=1)
    lengths = sg.Simulation(mixed(), seed=int(runs["seed"][0])).fish["length"]
    assert float(measure(runs, "sd_length")[0]) == pytest.approx(lengths.std(ddof=0))


def activities(velocity=0.2, search="tuned", **parameters):
    """Of a fish past its fitness length, for which hiding is far safer, by light phase."""
    parameters = (
        IMMORTAL | {"reach_terr_pred_min": 0.9999, "file_output_units": "steps"} | parameters
    )
    site = row_site(0.3, [velocity] * 2, hiding_places=5)
    result = sg.run(make_project(site, daily(2), [fish(1, 25)], **parameters), 1, search=search)
    hiding = (
        result["population"]["activity_fraction"].sel(activity="hide").isel(time=slice(1, None))
    )
    return set(hiding["light_phase"].to_numpy()[hiding.max(["reach", "species", "age_class"]) > 0])


@pytest.mark.parametrize("search", ["tuned", "plain"])
def test_as_in_instream_gen_fish_feed_from_dawn_to_dusk_wherever_they_can(search):
    always = {"night", "dawn", "day", "dusk"}
    assert activities(search=search) == always
    assert activities(search=search, trout_hides_by_day=False) == {"night"}
    genes = {"inheritance": True, "maturity_length_is_fitness_length": True}
    assert activities(search=search, **genes) == {"night"}
    assert activities(search=search, **genes, trout_hides_by_day=True) == always
    assert activities(9, search, trout_hides_by_day=False) == always


def test_old_trout_of_the_belagua_reach_legal_size(real_data, command, tmp_path):
    """Gen's Table A13 has 24.1 cm for ages 3 and up; none of the initial adults is left by then."""
    assert command("convert", real_data / "belagua", tmp_path / "river")[0] == 0
    project = sg.load(tmp_path / "river", {"end-date": "2001-09-02"})
    assert project.site.sizes["cell"] == 312 and project.reaches["Belagua"].reach_length == 305.5
    assert float(project.site["area"][1]) == pytest.approx(2.6 * 10.9)
    young = [row for row in project.initial_population if row.age < 2]
    third = project.replace(site=project.site.isel(cell=slice(104)), initial_population=young)
    simulation = sg.Simulation(third, seed=1)
    simulation.finish()
    old = simulation.fish.query("age >= 3")["length"]
    assert len(old) > 5 and (old > 21).mean() > 0.4

"""The switches of inheritance, the Belagua preset, bad values, and the bundled example."""

import warnings

import numpy as np
import pytest
from scipy import stats

import streamgeo as sg
from streamgeo.findings.codes import CODES
from tests.evolution.helpers import BELAGUA, QUICK_BREEDING, project, trout
from tests.model import builders


def test_inheritance_turns_superindividuals_off_without_a_warning():
    plain = project([trout(20, 25)], **QUICK_BREEDING | {"inheritance": False})
    plain = plain.with_parameters(accept=sorted(CODES.keys() - {"cloned-genotypes"}))
    inheriting = plain.with_parameters(inheritance=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", sg.StreamgeoWarning)
        simulations = [
            sg.Simulation(one, seed=1)
            for one in (plain, inheriting, inheriting.with_parameters(inheritance=False))
        ]
    for simulation in simulations:
        simulation.finish(progress=False)
    assert [one.fish["count"].max() > 1 for one in simulations] == [True, False, True]


@pytest.mark.parametrize("is_target", [False, True])
def test_a_fish_below_its_own_fitness_length_takes_risks_to_grow(is_target):
    """All exceed trout-fitness-length and none can starve, so only their own target is left."""
    rules = builders.IMMORTAL | {
        "inheritance": True,
        "maturity_length_is_fitness_length": is_target,
        "reach_terr_pred_min": 0.999999,
        "trout_hides_by_day": True,
        "trout_fitness_length": 5,
        "trout_spawn_min_length": 5,
        "trait_maturity_length_mean_female": 16.7,
        "trait_maturity_length_mean_male": 16.7,
        "trout_resp_A": 0,
    }
    site = builders.row_site(area=1e4, hiding_places=1000)
    simulation = sg.Simulation(project([trout(200, 16.7)], days=2, site=site, **rules), seed=1)
    simulation.advance_to("2001-11-01")
    fish = simulation.fish
    is_short = fish["length"] < fish["maturity_length_phenotype"]
    has_grown = fish["length"] > 16.7 + 1e-9
    assert 50 < is_short.sum() < 150
    assert list(has_grown) == list((fish["maturity_length_phenotype"] > 16.7) & is_target)


def test_reduces_to_the_plain_model():
    """inSTREAM-Gen's own check: no transmission, one male, and one maturity length for all."""
    example = sg.load("evolution").with_parameters(end_date="2002-09-30", trout_superind_max_rep=1)
    reduced = example.with_parameters(
        genetic_transmission=False,
        trout_spawn_max_males=1,
        trait_maturity_length_variance_female=0,
        trait_maturity_length_variance_male=0,
    )
    plain = example.with_parameters(inheritance=False)

    def figures(one, seed):
        result = sg.run(one, seed, progress=False)
        last, redds = result["population"].isel(time=-1), result["redds"]
        by_age = [last[name][0, 0, :3] for name in ("abundance", "mean_length")]
        return np.hstack([*by_age, redds["eggs_laid"].sum(), redds["eggs_emerged"].sum()])

    first = [figures(reduced, seed) for seed in range(10)]
    second = [figures(plain, seed) for seed in range(10, 20)]
    assert stats.ttest_ind(first, second).pvalue.min() > builders.LEAST_P


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"trait-maturity-length-heritability": 1.2}, "heritability.* is 1.2.*at most 1"),
        ({"trait-emergence-length-heritability": -0.1}, "heritability.* is -0.1.*at least 0"),
        ({"trait-neutral-heritability": 18}, "heritability.* is 18.*at most 1"),
        ({"trait-emergence-length-variance": -1}, "length-variance.* is -1.*at least 0"),
        ({"trait-maturity-length-variance-male": -1}, "variance-male.* is -1.*at least 0"),
        ({"trait-maturity-length-variance-female": -1}, "variance-female.* is -1.*at least 0"),
        ({"trait-neutral-variance": -1}, "neutral-variance.* is -1.*at least 0"),
        ({"mort-angling-slot-upper": 21}, "slot-lower .21.*slot-upper .21.* is empty"),
        ({"mort-angling-slot-upper": 15}, "is empty.*catch and release"),
        ({"reach-angling-pressure": 1}, "no length.*reach-length"),
        ({"trait-emergence-length-mean": 4}, "mean .4.*exceeds trait-emergence-length-max"),
        # The mode stands in for the mean. Every fry would be cut to 3.5 cm, from 50% more eggs.
        (
            {"trout-emerge-length-mode": 4, "trout-emerge-length-max": 4.4},
            "trait-emergence-length-max",
        ),
    ],
)
def test_bad_values_get_a_clear_message(values, words):
    with pytest.raises(sg.InputError, match=f"(?s){words}"):
        sg.Simulation(project([trout(1)], inheritance=True, **values))


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("trout_pisciv_length", 17),
        ("trout_spawn_start_day", "11/1"),
        ("trout_spawn_end_day", "12/31"),
        ("trout_spawn_min_temp", 4),
        ("trout_spawn_max_temp", 12),
        ("trout_spawn_min_cond", 0.95),
        ("trout_spawn_prob", 0.1),
        ("trout_spawn_depth_table", ((0, 0), (5, 0), (50, 1), (100, 1), (1000, 0))),
        ("trout_spawn_vel_table", ((0, 0), (10, 0), (20, 1), (75, 1), (100, 0), (1000, 0))),
        ("mort_redd_lo_temp_T1", -0.8),
        ("mort_redd_hi_temp_T1", 25),
        ("mort_redd_hi_temp_T9", 16),
        ("mort_redd_scour_depth", 15.2),
    ],
)
def test_the_preset_has_the_values_of_instream_gen(name, published):
    """Its §3.2 and §3.3, with Tables A2, A3 and A10."""
    assert getattr(project([]).species[BELAGUA], name) == published


def test_a_copy_of_the_example_runs_as_the_example_does(command, tmp_path):
    assert command("init", tmp_path / "copy", "--example", "evolution")[0] == 0
    results = []
    for source in (tmp_path / "copy" / "project.toml", "evolution"):
        out = tmp_path / f"{len(results)}.zarr"
        options = ["--seed", 1, "--end", "2001-09-30", "--set", "reach-angling-pressure=50"]
        code, _, errors = command("run", source, *options, "--out", out)
        assert (code, "arning" in errors) == (0, False), errors
        results.append(sg.open_result(out))
    assert results[0]["breeders"].sizes["breeder"] > 10
    assert results[0]["population"]["harvest"].sum() > 0
    for group in ("population", "breeders"):
        assert results[0][group].to_dataset().equals(results[1][group].to_dataset())

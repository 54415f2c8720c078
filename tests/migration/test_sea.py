"""Adults that come back, and the returns that any sea-run project expects."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.experiments import compare, ensemble
from streamgeo.experiments.members.outputs import extinct
from tests.migration.builders import (
    CALM,
    EAGER,
    SPAWNING,
    assert_binomial,
    far_apart,
    junctions,
    logistic,
    river,
    run,
    total,
    young,
)
from tests.model.builders import assert_in_proportion, daily, table_of

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
CHAIN = junctions({"A": (1, 2), "B": (2, 3), "C": (3, 4)})
# All leave at once, all survive, and they are back from 1 to 10 October of the next year.
RETURNING = {
    "trout_returns_from_sea": True,
    "trout_ocean_surv_max": 1,
    "trout_ocean_surv_L1": -2,
    "trout_ocean_surv_L9": -1.9,
    "trout_sea_years": [[1, 1, 60]],
    "trout_return_days": 10,
    "trout_spawn_prob": 0,
    "events_output": True,
}


def sea_run(fish, days=620, **changes):
    parameters = CALM | EAGER | CHAIN | RETURNING | changes
    return river(far_apart("ABC"), days=days, start="2001-03-01", fish=fish, **parameters)


def arrivals(result):
    return table_of(result, "events").query("event == 'arrived'")


def test_returns_are_expected_by_length_without_closing_the_cycle():
    curve = {"trout_ocean_surv_max": 0.1, "trout_ocean_surv_L1": 15, "trout_ocean_surv_L9": 20}
    fish = [young(300, 15, "A"), young(200, 17.5, "B"), young(100, 20, "C")]
    parameters = CALM | EAGER | CHAIN | curve | {"trout_fitness_length": 50}
    result = run(river(far_apart("ABC"), days=5, fish=fish, **parameters))
    # Ocean survival is 0.01, 0.05 and 0.09 at these lengths (FA §2.3.3.5).
    np.testing.assert_allclose(total(result, "expected_returns", "reach"), [3, 10, 9])
    assert "returns" not in result["population"]


def test_salmon_that_leave_small_have_the_curve_of_their_source_unless_one_is_set():
    def curve(**changes):
        species = next(iter(river(**changes).species.values()))
        return species.trout_ocean_surv_L1, species.trout_ocean_surv_L9

    assert curve() == (5, 12)  # FA §7.2.5
    assert curve(species=("steelhead",)) == (15, 20)
    assert curve(trout_ocean_surv_L1=13) == (13, 20)


def test_survival_follows_length():
    curve = {"trout_ocean_surv_max": 0.5, "trout_ocean_surv_L1": 6, "trout_ocean_surv_L9": 12}
    result = run(sea_run([young(2000, 7, "A"), young(2000, 11, "B")], **curve))
    returns = total(result, "returns", "reach")
    for reach, length in (("A", 7), ("B", 11)):
        assert_binomial(returns[reach], 2000, 0.5 * logistic(length, 6, 12))
    assert (returns + total(result, "lost_at_sea", "reach")).tolist() == [2000, 2000, 0]


def test_years_dates_lengths_and_ages_on_return():
    table = [[1, 0.25, 50], [2, 0.75, 80]]
    result = run(sea_run([young(800)], 1000, trout_sea_years=table, trout_return_length_sd=0))
    back = arrivals(result)
    assert_in_proportion(total(result, "returns", "sea_years"), [0.25, 0.75])
    assert set(zip(back["time"].dt.year, back["length"], back["age"], strict=True)) == {
        (2002, 50, 1),
        (2003, 80, 2),
    }
    assert set(back["time"].dt.month) == {10}
    assert_in_proportion(np.bincount(back["time"].dt.day, minlength=12), [0, *[1] * 10, 0])


def test_strays_share_the_other_reaches_and_keep_their_natal_reach():
    result = run(sea_run([young(1500, reach="B")], trout_stray_fraction=0.3))
    assert_in_proportion(arrivals(result)["reach"].value_counts().sort_index(), [0.15, 0.7, 0.15])
    assert total(result, "returns", "reach").tolist() == [0, 1500, 0]


def test_genes_and_sex_come_back():
    simulation = sg.Simulation(sea_run([young(40)], inheritance=True), seed=1)
    columns = ["sex", *(name for name in simulation.fish if name.endswith("type"))]
    before = simulation.fish[columns].sort_values(columns, ignore_index=True)
    simulation.advance_to("2002-10-20")
    assert len(columns) == 7 and set(simulation.fish["stage"]) == {"adult"}
    after = simulation.fish[columns].sort_values(columns, ignore_index=True)
    pd.testing.assert_frame_equal(before, after)


def generations(**changes):
    """Eighty fry, of which each female that returns leaves eight more, for six years."""
    eggs = {"trout_spawn_fecund_mult": 10, "trout_spawn_fecund_exp": 0, "trout_spawn_prob": 1}
    sea = {"trout_ocean_surv_max": 0.4, "trout_sea_years": [[1, 0.6, 60], [2, 0.4, 70]]}
    more = {"trout_stray_fraction": 0.2, "trout_superind_max_rep": 3, "file_output_units": "weeks"}
    more |= {f"trout_emerge_length_{point}": 5 for point in ("min", "mode", "max")}
    return sea_run([young(80)], 2200, **SPAWNING | eggs | sea | more | changes)


@pytest.mark.parametrize("seed", range(4))
def test_fish_are_conserved_through_the_sea(seed):
    barrier = {"C.reach-pass-up-min-flow": 6} if seed % 2 else {}
    flow = np.random.default_rng(seed).uniform(5.5, 6.4, 2200)  # steady enough to spawn
    project = generations(**barrier).replace(series=daily(2200, "2001-03-01", flow))
    result = sg.run(project, seed)
    fish = result["population"].to_dataset().sum(["species", "sea_years", "age_class"])
    change = fish["outmigrants_by_natal_reach"] - fish["lost_at_sea"] - fish["returns"]
    np.testing.assert_array_equal(change.cumsum("time"), fish["at_sea"])
    arrived = fish["recruits"].sel(source="arrival").sum("reach")
    np.testing.assert_array_equal(arrived, fish["returns"].sum("reach"))
    assert arrivals(result)["time"].dt.year.max() >= 2005  # at least the second generation


def test_a_checkpoint_holds_the_fish_at_sea(tmp_path):
    project, out = generations(inheritance=True), tmp_path / "run.zarr"
    whole = sg.run(project, 1)
    stopped = sg.Simulation(project, seed=1, out=out, checkpoint_days=100)
    stopped.advance_to("2003-08-01")
    assert whole["population"]["at_sea"].sel(time="2003-05").sum(["reach", "species"]).min() > 0
    with sg.run(project, out=out, resume=True) as resumed:
        for group in ("population", "breeders"):
            xr.testing.assert_equal(resumed[group].to_dataset().load(), whole[group].to_dataset())


def test_the_searches_agree_and_pauses_and_output_change_nothing():
    often = sg.Simulation(generations(file_output_units="days"), seed=2, search="plain")
    for day in pd.date_range("2001-03-05", "2006-12-01", freq="37D"):
        often.advance_to(day.date())
    seldom = sg.run(generations(file_output_units="years"), 2)
    xr.testing.assert_equal(often.finish()["events"].to_dataset(), seldom["events"].to_dataset())


def test_a_closed_population_is_extinct_only_with_none_at_sea():
    project = sea_run([young(5)], 200).replace(arrivals=[])
    runs = ensemble(
        project,
        scenarios={"Kind": {}, "Cruel": {"trout-ocean-surv-max": 0}},
        replicates=2,
        workers=1,
    )
    assert extinct(runs, None, None).tolist() == [0, 0, 1, 1]


def test_scenarios_can_be_ranked_by_expected_returns():
    project = river(fish=[young(100, 8.5)], **CALM | EAGER)
    scenarios = {"Now": {}, "Larger": {"initial_population": [young(100, 12)]}}
    runs = ensemble(project, scenarios=scenarios, replicates=2, workers=1)
    table = compare(runs, "expected_returns")
    assert table.loc["Larger", "percent"] == pytest.approx(100 * 0.9 / 0.5)


@pytest.mark.parametrize(
    "rows", [[], [[0, 1, 60]], [[1, 0.5, 60]], [[1, 0.5, 60], [1, 0.5, 70]], [[2, 1, 600]]]
)
def test_impossible_years_at_sea_are_refused(rows):
    with pytest.raises(sg.InputError, match="trout-sea-years"):
        river(trout_sea_years=rows)


@pytest.mark.filterwarnings("default")
def test_the_default_sea_is_told_of():
    with pytest.warns(sg.StreamgeoWarning, match=r"trout-ocean-surv-max.*\[default-sea\]"):
        run(river(fish=[young(1)], trout_returns_from_sea=True))

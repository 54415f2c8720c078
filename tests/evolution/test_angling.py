"""Hooking, keeping and releasing (inSTREAM-Gen §2.7.5.7)."""

import numba
import numpy as np
import pandas as pd
import pytest

from streamgeo.engine.angling import is_legal, mean_hookings, meet_anglers
from streamgeo.engine.records import ALIVE, ANGLING
from streamgeo.schedule.daylight import DAY
from tests.evolution.helpers import assert_close, assert_share, run, species, trout
from tests.model import builders
from tests.model.manual import logistic

BY_PRESSURE = np.array([(np.nan,)], [("reach_exploitation_rate", "f8")])
FISHED = builders.INERT | {"reach_length": 200, "trout_spawn_prob": 0}


def hookings_a_day(length, pressure, km=0.2):
    """Eq. 45."""
    return 0.003 * pressure * km * logistic(length, 10, 20)


def totals(result, name):
    return result["population"][name].sum("time").squeeze("species", drop=True)


@numba.njit
def fates_after(kind, length, daily_hours, days, fish, rng):
    fates, mean = np.full(fish, ALIVE), mean_hookings(kind, BY_PRESSURE[0], length, daily_hours)
    for index in range(fish):
        for _ in range(days):
            if fates[index] == ALIVE:
                fates[index] = meet_anglers(kind, length, mean, rng)[1]
    return fates


@pytest.mark.parametrize(
    ("length", "pressure", "days", "survival", "kept_share"),
    [
        (25.0, 0.22, 183, 0.99145, 0.2 / 0.36),
        (25.0, 15, 183, 0.5567, 0.2 / 0.36),
        (25.0, 15 * 183, 1, 0.5567, 0.2 / 0.36),  # Several hookings in one step.
        (15.0, 15, 183, np.exp(-0.003 * 15 * 0.2 * 0.5 * 183 * 0.24), 0.05 / 0.24),
    ],
)
def test_survival_of_a_season_in_200_m(length, pressure, days, survival, kept_share):
    fates = fates_after(species(), length, pressure * 0.2, days, 100_000, np.random.default_rng(1))
    dead = fates[fates != ALIVE]
    assert_share(len(dead), len(fates), 1 - survival)
    assert_share((dead == ANGLING).sum(), len(dead), kept_share)


@pytest.mark.parametrize("protected", [False, True])
def test_only_one_side_of_a_slot_is_legal(protected):
    kind = species(mort_angling_slot_upper=30, mort_angling_slot_is_protected=protected)
    assert [is_legal(kind, length) != protected for length in (20.9, 21.1, 29.9, 30.1)] == [
        False,
        True,
        True,
        False,
    ]


def test_catch_harvest_and_deaths_of_a_run_by_size():
    groups = [trout(3000, 15, age=0), trout(3000, 25, age=1), trout(3000, 35, age=2)]
    result = run(groups, days=10, reach_angling_pressure=300, mort_angling_slot_upper=30, **FISHED)
    deaths = totals(result, "deaths").squeeze()
    kept, hooked = deaths.sel(cause="angling"), deaths.sel(cause="hooking")
    catch, left = totals(result, "catch")[0], result["population"]["abundance"][-1, 0, 0]
    for age, (length, keeping) in enumerate([(15, 0.05), (25, 0.2), (35, 0.05)]):
        deadly = keeping + (1 - keeping) * 0.2
        dead = int(kept[age] + hooked[age])
        assert_share(dead, 3000, 1 - np.exp(-hookings_a_day(length, 300) * 10 * deadly))
        assert_share(kept[age], dead, keeping / deadly)
        # Each hooking is a trial, so deaths less their expected number have a binomial variance.
        trials = int(catch[age])
        assert_close(dead, trials * deadly, np.sqrt(trials * deadly * (1 - deadly)))
        assert left[age] == 3000 - dead
    np.testing.assert_array_equal(totals(result, "harvest")[0], kept)
    weights = 0.01057 * np.array([15, 25, 35]) ** 3.021
    np.testing.assert_allclose(totals(result, "harvest_biomass")[0], kept * weights)
    assert "breeders" not in result.children


def test_effort_follows_each_reachs_seasons_pressure_and_length():
    site = builders.row_site(reach=["A", "B", "C"], x=[0, 1000, 2000])
    rules = FISHED | {
        "mort_angling_kept_legal": 0,
        "mort_angling_hooking_survival": 1,
        "A.reach_angling_pressure": 1000,
        "A.reach_angling_seasons": [["12/30", "1/1", 1], ["1/3", "1/3", 0.25]],
        "B.reach_angling_pressure": 100,
        "B.reach_length": 500,
        "file_output_units": "steps",
    }
    groups = [trout(1000, 25, reach=reach) for reach in "ABC"]
    population = run(groups, site=site, start="2001-12-29", days=7, **rules)["population"]
    catch = population["catch"].sum(["species", "age_class"]).to_pandas()
    expected = pd.DataFrame(
        {
            "A": 1000 * hookings_a_day(25, 1000) * np.array([0, 1, 1, 1, 0, 0.25, 0]),
            "B": 1000 * hookings_a_day(25, 100, km=0.5),
            "C": 0,
        }
    ).to_numpy()
    assert_close(catch.resample("D").sum().to_numpy(), expected, np.sqrt(expected))
    assert not catch[population["light_phase"].to_numpy() != "day"].any(axis=None)
    assert not population["deaths"].any()


def test_triggered_steps_share_the_days_effort():
    hours = pd.date_range("2001-06-01", periods=49, freq="h")
    series = builders.make_series(hours, flow=5.0 + 5 * (np.arange(49) % 2), temperature=10.0)
    rules = {"reach_length": 200, "reach_angling_pressure": 15, "end_date": "2001-06-02"}
    schedule = builders.schedule_of(series, step_flow_change=0.1, **rules)
    steps, effort = schedule.steps, schedule.conditions["angling_effort"][:, 0]
    assert (steps["phase"] == DAY).sum() > 20
    np.testing.assert_allclose(np.bincount(steps["day"], effort), [3, 3])


def test_superindividuals_are_caught_whole():
    rules = FISHED | builders.SPAWNING | {"redd_devel_A": 1, "reach_angling_pressure": 2000}
    every_size = {"mort_angling_L1": -2, "mort_angling_L9": -1, "mort_angling_kept_illegal": 1}
    result = run(
        [trout(20)], mort_angling_kept_legal=1, **rules | every_size | {"reach_length": 50}
    )
    fry = result["redds"]["eggs_emerged"].sum() - result["population"]["abundance"][-1, 0, 0, 0]
    assert totals(result, "harvest")[0, 0] == totals(result, "catch")[0, 0] == fry > 200

"""The choice between sea and river (inSALMO-FA §2.3.3)."""

import math

import numpy as np
import pandas as pd
import pytest

import streamgeo as sg
from streamgeo.engine import records
from streamgeo.engine.choice.fitness import (
    days_to_age_two_spawning,
    log_fitness,
    log_prospects,
    set_objective,
)
from streamgeo.engine.life_history import log_anadromy_fitness, log_residence_fitness
from streamgeo.engine.records import FEMALE, MALE
from streamgeo.engine.survival import ocean_survival_share
from streamgeo.project.presets import PRESETS
from streamgeo.project.settings import Settings
from streamgeo.project.species import SpeciesParameters
from streamgeo.schedule.seasons import species_seasons
from streamgeo.simulation.parameters import pack_parameters
from tests.migration.builders import (
    CALM,
    EAGER,
    SPAWNING,
    adults,
    daily_survival,
    far_apart,
    fish_record,
    junctions,
    logistic,
    preset_record,
    river,
    run,
    total,
    young,
)
from tests.model.builders import row_site, table_of

STEELHEAD = preset_record("steelhead")
ONLY_STEELHEAD = {"species": ("steelhead",), "start": "2001-04-02"}


def fitnesses(length, growth, survival, days, sex=FEMALE):
    one = fish_record(STEELHEAD, length, sex=sex)
    return (
        math.exp(log_anadromy_fitness(one, STEELHEAD, growth, survival)),
        math.exp(log_residence_fitness(one, STEELHEAD, growth, survival, days)),
    )


def season_on(date):
    dates = np.array([date], "datetime64[D]")
    return species_seasons(dates, SpeciesParameters(**PRESETS["steelhead"].values))[0]


def test_ocean_survival():
    def survival(length):
        return STEELHEAD["trout_ocean_surv_max"] * ocean_survival_share(STEELHEAD, length)

    assert [survival(length) for length in (15, 17.5, 20)] == pytest.approx([0.01, 0.05, 0.09])
    assert survival(9) / survival(8) == pytest.approx(2.4, abs=0.05)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ((5, 0.05, 0.99, 487), (0.700, 4.40)),
        ((8, 0.05, 0.99, 487), (9.37, 5.63)),
        ((8, 0.05, 0.999, 487), (27.8, 462)),
        ((15, 0.02, 0.999, 579), (301, 256)),
        ((15, 0.02, 0.999, 579, MALE), (148, 256)),
    ],
)
def test_worked_fitnesses_of_anadromy_and_residence(case, expected):
    assert fitnesses(*case) == pytest.approx(expected, rel=0.004)


def test_regions_of_anadromy_are_those_of_figures_2_to_5():
    # Below (0.012 / 6.56)^(1 / 367) = 0.983, the equations send even a 5 cm fish that does not
    # grow to sea. The figures' range is not in the text.
    growths, survivals = np.linspace(0, 0.1, 11), np.linspace(0.985, 1, 11)

    def region(length, days, sex=FEMALE):
        pairs = [[fitnesses(length, g, s, days, sex) for g in growths] for s in survivals]
        return np.greater(*np.moveaxis(pairs, -1, 0))

    small, larger = region(5, 487), region(8, 487)
    assert small[0, -1]
    assert not small[-1].any()
    assert not small[:, 0].any()
    for narrow, wide in ((small, larger), (region(15, 579, MALE), region(15, 579))):
        assert (wide >= narrow).all()
        assert wide.sum() > narrow.sum()


def test_a_thin_fish_that_does_not_grow_expects_to_stay_thin():
    thin = fish_record(STEELHEAD, 15.0, condition=0.8)
    thin["weight"] *= 0.8
    expected = (0.999 * 0.992) ** 120 * 0.01 * 7100
    assert math.exp(log_anadromy_fitness(thin, STEELHEAD, 0.0, 0.999)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("age", "date", "days"),
    [
        (0, "2001-08-01", 487),
        (1, "2001-05-01", 579),
        (1, "2001-11-30", 366),
        (1, "2001-12-02", 364),
        (2, "2001-11-01", 30),
        (2, "2001-12-02", 364),
    ],
)
def test_days_to_spawning_follow_the_footnote(age, date, days):
    assert days_to_age_two_spawning(age, season_on(date)) == days


def grown(length, gain):
    return (length**2.96 + gain / 0.0134) ** (1 / 2.96)


@pytest.mark.parametrize(
    ("stage", "more", "days", "value_of_length"),
    [
        ("juvenile", {}, 90, lambda length: min(length / 12, 1)),
        (
            "juvenile",
            {"trout_fitness_is_relative": True},
            90,
            lambda length: math.log1p(length / 70),
        ),
        ("presmolt", {}, 40, lambda length: logistic(length, 15, 20)),
        ("prespawner", {}, 487, lambda length: length**2.54),
        ("adult", {}, 90, lambda length: 1),
    ],
)
def test_each_stage_weighs_growth_against_risk_by_its_own_objective(
    stage, more, days, value_of_length
):
    species = preset_record("steelhead", **more)
    one = fish_record(species, 9.0, stage=records.STAGES.index(stage), age=1, smolt_day=140)
    forager, settings = np.zeros(1, records.FORAGER)[0], pack_parameters([Settings()])[0]
    for name in ("length", "weight", "condition", "healthy_weight"):
        forager[name] = one[name]
    forager["step_length"] = 1.0
    set_objective(forager, one, species, settings, season_on("2001-08-01"), 100, 70.0)

    def score(growth, survival):
        return log_fitness(forager, math.log(survival), log_prospects(forager, species, growth))

    def published(growth, survival):
        return survival**days * value_of_length(grown(9.0, growth * days))

    expected = published(0.1, 0.99) / published(0.02, 0.999)
    assert math.exp(score(0.1, 0.99) - score(0.02, 0.999)) == pytest.approx(expected)


@pytest.fixture(scope="module")
def yearlings():
    """At 15.5 cm, a survival of 0.999 and no growth, the sea pays for females alone."""
    project = river(
        far_apart("ABC", velocity=0.1),
        days=260,
        fish=[young(60, 15.5, species="steelhead", age=1), young(5, 18, "C", "steelhead", age=2)],
        **ONLY_STEELHEAD
        | CALM
        | daily_survival(0.999)
        | junctions({"A": (1, 2), "B": (2, 3), "C": (3, 4)}),
    )
    return run(project)


def test_the_log_has_each_decision_once_with_its_reasons(yearlings):
    log = table_of(yearlings, "decisions")
    assert log["fish_id"].is_unique
    assert set(zip(log["sex"], log["stage"], log["time"].dt.strftime("%m-%d"), strict=True)) == {
        ("female", "presmolt", "05-01"),  # the thirtieth day
        ("male", "prespawner", "06-04"),  # 180 days before 1 December
    }
    assert set(log["age"]) == {1}
    assert (log["length_growth"] == 0).all()
    # The first day remembered is only three quarters of a day.
    assert log["mean_survival"].to_numpy() == pytest.approx(0.999, abs=1e-5)
    is_female, survival = log["sex"] == "female", log["mean_survival"].to_numpy()
    days = np.where(is_female, 579, 545)
    assert (log["days_to_spawning"] == days).all()
    at_sea = survival**120 * 0.1 * logistic(15.5, 15, 20) * np.where(is_female, 7100, 3500)
    assert log["anadromy_fitness"].to_numpy() == pytest.approx(at_sea)
    assert log["residence_fitness"].to_numpy() == pytest.approx(survival**days * 0.11 * 15.5**2.54)


def test_smolts_set_off_120_days_after_deciding_and_pass_one_reach_a_day(yearlings):
    smolts = yearlings["population"]["abundance_by_stage"].sel(stage="smolt").sum("species")
    # Counts are of the dawn after the day.
    seen = {
        reach: list(on[on > 0].index.strftime("%m-%d")) for reach, on in smolts.to_pandas().items()
    }
    assert seen == {"A": ["08-30"], "B": ["08-31"], "C": ["09-01"]}
    leaving = table_of(yearlings, "outmigrations")
    assert set(leaving["time"].dt.normalize()) == {pd.Timestamp("2001-09-01")}
    assert set(zip(leaving["stage"], leaving["sex"], strict=True)) == {("smolt", "female")}


def test_prespawners_stay_and_never_spawn(yearlings):
    stages = yearlings["population"]["abundance_by_stage"].isel(time=-1).sum(["reach", "species"])
    assert set(stages["stage"][stages > 0].to_numpy()) == {"juvenile", "prespawner"}
    assert total(yearlings, "outmigrants_by_stage", "stage")["prespawner"] == 0
    assert yearlings["redds"].sizes["redd"] == 0


def test_remembered_growth_is_that_of_the_last_29_days():
    food = {"reach_drift_conc": 1e-8, "trout_resp_A": 36, "trout_fitness_length": 50}
    project = river(
        row_site(velocity=0.1, area=100),
        days=70,
        fish=[young(1, 10, species="steelhead", age=1)],
        trout_ocean_surv_max=0,
        file_output_units="steps",
        **ONLY_STEELHEAD | CALM | food,
    )
    result = run(project)
    decision, population = table_of(result, "decisions").iloc[0], result["population"].to_dataset()
    lengths = population["mean_length"].sel(age_class=1).squeeze()
    by_day = lengths[population["light_phase"] == "day"].to_series()[: decision["time"]]
    assert len(by_day) == 64
    assert decision["length_growth"] > 0.01
    assert decision["length_growth"] == pytest.approx((by_day.iloc[-1] - by_day.iloc[-30]) / 29)


def test_facultative_fry_may_drift_down_only_in_their_first_days():
    """Eager fry pass a reach a day until their window of three days closes."""
    network = {reach: (number, number + 1) for number, reach in enumerate("ABCDEF")}
    quick = {"redd_devel_A": 1, "trout_memory_days": 3, "trout_spawn_fecund_mult": 0.001}
    project = river(
        far_apart(network, velocity=0.1),
        days=20,
        arrivals=[adults(1, day="2001-04-02", species="steelhead")],
        **ONLY_STEELHEAD | SPAWNING | EAGER | junctions(network) | quick,
    )
    simulation = sg.Simulation(project, seed=1)
    simulation.finish(progress=False)
    # They emerge late on day 0, and move that dusk and once on each of days 1 and 2 at most.
    assert set(simulation.fish.query("age == 0")["reach"]) in ({"C"}, {"D"}, {"C", "D"})


def stayers(**parameters):
    """Age-1 fish that have no prospect at sea, from April until the season after next."""
    no_sea = {"trout_ocean_offspring_female": 0, "trout_ocean_offspring_male": 0}
    fish = [young(30, 20, species="steelhead", age=1)]
    parameters = SPAWNING | ONLY_STEELHEAD | no_sea | {"trout_migrate_fitness_L1": 99} | parameters
    return river(fish=fish, trout_migrate_fitness_L9=100, **parameters)


@pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
def test_prespawners_spawn_at_age_two_if_asked():
    assert not len(table_of(run(stayers(days=280)), "redds"))
    simulation = sg.Simulation(stayers(days=280, trout_returns_from_sea=True), seed=1)
    redds = table_of(simulation.finish(), "redds")
    females = simulation.fish.query("sex == 'female'")
    assert sorted(redds["mother_id"]) == list(females.index)
    assert set(redds["created"].dt.date.astype(str)) == {"2002-01-01"}
    assert set(redds["eggs_laid"]) == {round(0.11 * 20**2.54 * 0.8)}
    np.testing.assert_allclose(females["condition"], 0.8)
    assert set(females["stage"]) == {"prespawner"}


@pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
def test_every_days_decision_is_reported_on_request():
    """FA §3.2. The memory is full on 1 May, and 4 June is 180 days before the season."""
    brief = table_of(run(stayers(days=70)), "decisions")
    result = run(stayers(days=70, daily_decisions_output=True, events_output=True))
    every = table_of(result, "decisions")
    assert list(every["time"].dt.date.unique()) == list(
        pd.date_range("2001-05-01", "2001-06-04").date
    )
    assert len(every) == 30 * 35
    pd.testing.assert_frame_equal(
        every.query("stage != 'juvenile'").reset_index(drop=True), brief.reset_index(drop=True)
    )
    assert (table_of(result, "events")["event"] == "decided").sum() == 30

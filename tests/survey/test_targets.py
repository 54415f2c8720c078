"""Targets by length class, against rivers whose every fish is known."""

import doctest
import json

import numpy as np
import pandas as pd
import pytest

import streamgeo as sg
from streamgeo.findings.stored import stored_findings
from streamgeo.io.files.companion import read_findings_beside
from streamgeo.io.tables.targets import read_targets
from streamgeo.survey import initial_fish, survey_targets
from streamgeo.survey.targets import table as targets_module
from studies import survey_classes

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
MEANS, NUMBERS = np.array([55, 105, 150]), np.array([300, 120, 60])  # mm; of ages 0, 1 and 2


def river(years, seed, passes=3):
    """Every fish of site A, with the pass that took it or 0. Capture falls by a fifth a pass."""
    random, rows = np.random.default_rng(seed), []
    for year in range(2001, 2001 + years):
        age = np.repeat([0, 1, 2], random.poisson(NUMBERS * random.lognormal(0, 0.3, 3)))
        length = random.normal(MEANS[age], 0.12 * MEANS[age]).round()
        chance = 1 / (1 + np.exp(-length / 150 - random.normal(0, 0.25)))
        taken = random.random((passes, len(age))) < chance * 0.8 ** np.arange(passes)[:, None]
        weight = 1e-5 * length**3 * random.lognormal(random.normal(0, 0.05), 0.1, len(age))
        fish = {"pass": (taken.argmax(axis=0) + 1) * taken.any(axis=0), "length_mm": length}
        rows.append(pd.DataFrame(fish | {"weight": weight, "age": age, "date": f"{year}-09-15"}))
    return pd.concat(rows, ignore_index=True).assign(site="A")


def sheet(fish, *more):
    return fish[fish["pass"] > 0][["site", "date", "pass", "length_mm", *more]].copy()


def complete(**changes):
    """Two sites whose fish were all caught on the first of three passes."""
    rows = [("A", 50, 52, 300), ("A", 50, 118, 100), ("B", 150, 58, 100), ("B", 150, 124, 300)]
    table = pd.DataFrame(rows, columns=["site", "reach_length", "length_mm", "count"])
    return table.assign(**{"date": "2020-09-01", "pass": 1, "passes": 3, "width": 4, **changes})


def values(targets, variable="abundance"):
    return targets[targets["variable"] == variable]["value"].tolist()


def codes(targets):
    return {finding.code for finding in stored_findings(targets.attrs)}


def covered(targets, truth):
    return (np.abs(targets["value"].to_numpy() - truth) <= 1.96 * targets["sd"].to_numpy()).mean()


def test_virtual_surveys_cover_the_truth_when_capture_falls():
    rows = pd.DataFrame({"age": [0, 1, 2], "number": [600, 250, 80], "length_mean": [6, 11, 16]})
    rows = rows.assign(length_sd=0.12 * rows["length_mean"], species="Rainbow", reach="Meander")
    project = sg.load().with_parameters(start_date="2011-09-01", end_date="2011-09-30")
    simulation = sg.Simulation(project.replace(initial_population=rows), seed=1)
    designs = {"": survey_classes.FIFTH}
    surveys, truth = survey_classes.fished(simulation, ["2011-09-01"], designs, repeats=20)
    found = pd.concat(survey_classes.compared(survey, truth) for survey in surveys.values())
    assert found.groupby("variable")["covered"].agg(["size", "mean"]).ge([60, 0.9]).all(axis=None)
    steady = pd.concat(survey_classes.classical(survey, truth) for survey in surveys.values())
    assert steady["covered"].mean() < 0.9  # so the test can tell


def test_many_surveys_learn_the_fall_and_lend_it_to_single_passes():
    fish = river(40, seed=1)
    is_single = fish["date"] > "2031"
    targets = survey_targets(sheet(fish[~is_single | (fish["pass"] == 1)]), split_at=[8, 13])
    numbers = targets[targets["variable"] == "abundance"]
    truth = fish.groupby(["date", np.digitize(fish["length_mm"], [80, 130])]).size().to_numpy()
    assert covered(numbers, truth) >= 0.9 and "survey-single-pass" in codes(targets)
    # Pass 1 alone has under two thirds of the fish, and three passes with steady capture 92%.
    assert numbers["value"][-30:].sum() == pytest.approx(truth[-30:].sum(), rel=0.1)
    assert numbers["value"][:90].sum() == pytest.approx(truth[:90].sum(), rel=0.05)
    relative = (numbers["sd"] / numbers["value"]).to_numpy()
    assert relative[:90].mean() < 0.1 and relative[-30:].mean() > 1.3 * relative[:90].mean()
    assert "survey-lack-of-fit" not in codes(targets)


def test_biomass_and_ages_from_the_fish_that_were_weighed_and_aged():
    fish = river(30, seed=2)
    catch, random = sheet(fish, "weight", "age"), np.random.default_rng(0)
    catch["weight"] = catch["weight"].where((random.random(len(catch)) < 0.3) & (catch["age"] > 0))
    # Crews age mostly the larger fish.
    share = np.where(catch["length_mm"] > 80, 0.12, 0.02)
    catch["age"] = catch["age"].where(random.random(len(catch)) < share)
    catch.loc[catch["date"] > "2030", ["weight", "age"]] = np.nan
    targets, fish = survey_targets(catch), fish[fish["date"] < "2030"]
    grams, truth = targets.query("variable == 'biomass'"), fish.groupby("date")["weight"].sum()
    assert covered(grams, truth) >= 0.9 and (grams["sd"] < 0.1 * grams["value"]).all()
    by_age = targets[targets["age"] != ""]
    assert by_age["age"].unique().tolist() == ["0", "1", "2+"]
    true = fish.groupby(["date", "age"])["length_mm"].agg(["size", "mean"])
    for variable, truth in (("abundance", true["size"]), ("mean_length", true["mean"] / 10)):
        rows = by_age[by_age["variable"] == variable]
        assert covered(rows, truth) >= 0.9, variable
        assert np.abs(rows["value"].to_numpy() / truth - 1).mean() < 0.1


def test_unaged_fry_are_not_given_the_youngest_age_that_was_read():
    catch = sheet(river(2, seed=3), "age")
    targets = survey_targets(catch.assign(age=catch["age"].where(catch["age"] > 0)))
    assert (targets["age"] == "").all() and "survey-ages" in codes(targets)


def test_impossible_weights_are_left_out():
    catch = complete().loc[lambda rows: rows.index.repeat(2)].reset_index(drop=True)
    each = 1e-5 * catch["length_mm"] ** 3
    true = each @ catch["count"]
    # The weight of a batch, a code for none and a slipped decimal point.
    weights = each * [300, 1, 1, 1, 1, 10, 1, 1] - 1000 * (catch.index == 2)
    targets = survey_targets(catch.assign(weight=weights), per="reach")
    assert values(targets, "biomass") == pytest.approx([true], rel=0.01)
    assert "survey-odd-fish" in codes(targets)
    in_kg = survey_targets(catch.assign(weight_g=each / 1000))
    assert not values(in_kg, "biomass") and "survey-weights-unused" in codes(in_kg)


@pytest.mark.parametrize(
    ("per", "size"), [(None, 8), ("100 m2", 8), ("100 m", 2), ("ha", 0.08), ("reach", 1)]
)
def test_sites_are_added_per_length_or_area(per, size):
    targets = survey_targets(complete(), split_at=[8], per=per)
    assert values(targets) == pytest.approx([400 / size] * 2, rel=0.005)
    assert values(targets, "mean_length") == pytest.approx([5.35, 12.25], abs=0.005)
    assert targets["per"][0] == {None: "100 m2", "reach": ""}.get(per, per)
    np.testing.assert_equal(targets["length_max"].to_numpy(), [8, 8, np.nan, np.nan])


def test_reaches_species_and_seasons_are_kept_apart():
    options = {"split_at": [], "per": "100 m"}
    by_site = survey_targets(complete(), by="site", **options)
    assert by_site["reach"].unique().tolist() == ["A", "B"]
    assert values(by_site) == pytest.approx([800, 266.7], rel=0.005)
    named = survey_targets(complete(), reach={"B*": "Lower"}, species="Brown", **options)
    assert named.iloc[0][["reach", "species"]].tolist() == ["Lower", "Brown"] and len(named) == 2
    two = complete(species=["BNT", "RBT", "RBT", "RBT"])
    assert values(survey_targets(two, species="RBT", **options)) == pytest.approx([250], rel=0.005)
    renamed = survey_targets(two, species={"bnt": "Brown", "RBT": "Rainbow"}, **options)
    assert renamed["species"].unique().tolist() == ["Brown", "Rainbow"]
    assert values(renamed) == pytest.approx([150, 250], rel=0.005)
    seasons = pd.concat([complete(), complete(date="2020-05-01", count=50)])
    assert values(survey_targets(seasons, **options)) == pytest.approx([100, 400], rel=0.005)


def test_life_stages_have_their_own_capture_and_stand_for_ages(folder):
    targets = survey_targets(folder / "survey-passes.csv", by="stage", per="reach")
    assert targets["age"].tolist() == ["0", "1+"] * 2
    caught = np.array([52 + 30 + 21 + 71 + 40 + 26, 38 + 26 + 12 + 60 + 21 + 9])
    fry, parr = values(targets)[:2] / caught
    assert fry > parr > 1


def test_a_date_without_lengths_has_one_target_for_all_fish():
    catch = pd.concat([complete(), complete(date="2021-09-01", length_mm=np.nan)])
    targets = survey_targets(catch, split_at=[8], per="reach").query("date > '2021'")
    assert targets[["length_min", "length_max"]].isna().all(axis=None)
    assert targets["value"].tolist() == pytest.approx([800], rel=0.005)


def test_classes_are_suggested_between_the_peaks_and_can_be_chosen():
    catch = sheet(river(3, seed=4))
    first, second = survey_targets(catch)["length_max"].dropna().unique()
    assert 6.5 <= first <= 8.5 and 11.5 <= second <= 14
    chosen = survey_targets(catch, split_at=[7.3, 130])
    assert chosen["length_max"].dropna().unique().tolist() == [7.3, 130]
    assert "survey-split-empty" in codes(chosen)


def test_a_survey_whose_catches_rise_is_reported():
    catch = sheet(river(6, seed=5))
    catch.loc[catch["date"] == "2003-09-15", "pass"] = 4 - catch["pass"]
    targets = survey_targets(catch)
    (found,) = (f for f in stored_findings(targets.attrs) if f.code == "survey-lack-of-fit")
    assert found.cause.startswith("In A 2003, the")
    assert min(json.loads(targets.attrs["capture"]), key=lambda row: row["capture"])["year"] == 2003


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"passes": 1}, {}, "two or more passes"),
        ({}, {"per": "mile"}, "per cannot be"),
        ({}, {"split_at": [-3]}, "cannot be split"),
        ({}, {"reach": {"C": "Upper"}}, "No site is called"),
        ({"length_mm": np.nan}, {"split_at": [8]}, "No fish has a length"),
    ],
)
def test_what_gives_no_targets(changes, options, cause):
    with pytest.raises(sg.InputError, match=cause):
        survey_targets(complete(**changes), **options)


def test_initial_fish_have_the_surveys_numbers_and_lengths():
    fish = river(2, seed=6, passes=8)
    names = {"species": "Rainbow", "reach": "Meander", "reach_length": 100, "split_at": [8, 13]}
    rows = initial_fish(sheet(fish), date="2002-09-10", simulated_length=200, **names)
    project = sg.load().with_parameters(start_date="2011-09-15", end_date="2011-09-30")
    started = sg.Simulation(project.replace(initial_population=rows), seed=1).fish
    started = started.loc[started.index.repeat(started["count"])].groupby("age")["length"]
    true = fish.query("date > '2002'")["length_mm"] / 10
    true = true.groupby(np.digitize(true, [8, 13]))
    np.testing.assert_allclose(started.size(), 2 * true.size(), rtol=0.1)
    np.testing.assert_allclose(started.mean(), true.mean(), rtol=0.03)
    assert started.max()[1] < 13 <= started.min()[2]
    spring = initial_fish(sheet(fish).assign(date="2002-04-01"), **names)
    assert spring["age"].tolist() == [1, 2, 3]


def test_the_command_writes_targets_findings_and_initial_fish(command, folder, tmp_path):
    out = tmp_path / "targets.csv"
    arguments = ["survey", "targets", folder / "survey-fish.csv", "--split-at", 8, "--out", out]
    code, output, _ = command(*arguments, "--simulated-length", 260)
    assert code == 0 and "under 8" in output
    twin = survey_targets(folder / "survey-fish.csv", split_at=[8])
    assert [target.value for target in read_targets(out)] == twin["value"].tolist()
    assert "survey-single-pass" in {finding.code for finding in read_findings_beside(out)}
    assert pd.read_csv(tmp_path / "targets-capture.csv")["catch"].tolist() == [12, 3, 2]
    assert pd.read_csv(tmp_path / "targets-initial-fish.csv")["number"].sum() > 2 * 14
    assert "already exists" in command(*arguments)[2]


def test_the_example_in_the_docstring():
    assert doctest.testmod(targets_module) == (0, 4)


def test_mack_creek_becomes_targets_in_one_command(command, real_data, tmp_path):
    catch = real_data / "electrofishing" / "mack_creek_trout.csv"
    out = tmp_path / "targets.csv"
    assert command("survey", "targets", catch, "--reach-length", 50, "--out", out)[0] == 0
    targets = pd.read_csv(out, parse_dates=["date"]).query("variable == 'abundance'")
    found = 3 * targets.groupby(targets["date"].dt.year)["value"].sum()
    # Carle-Strub for the same 300 m, which is a little low if capture falls.
    yearly = pd.read_csv(real_data / "mack-creek" / "mack_creek_yearly.csv")
    ratio = found / yearly.groupby("year")["abundance"].sum()
    # Its 1989 takes a pass without rows as empty, where we take it as not fished.
    assert len(ratio) == 33 and ratio.drop(1989).between(0.95, 1.1).all() and ratio.mean() > 1
    assert 5.8 <= targets["length_max"].iloc[0] <= 7.9  # where its source puts the trough


@pytest.mark.parametrize("label", ["Pool", "sample"])
def test_groups_that_may_be_separate_water_are_pointed_out(label):
    """Each of two pools of 50 m has 100 fish."""
    table = pd.DataFrame({label: ["a", "b"], "pass1": 100, "pass2": 0, "pass3": 0})
    table = table.assign(date="2020-09-01", reach_length=50)
    assert "survey-one-water" in codes(survey_targets(table, by=label))
    apart = survey_targets(table, columns={"place": label}, reach="Creek")
    assert values(apart) == pytest.approx([200], rel=0.005) and not codes(apart)


def test_two_surveys_of_one_day_are_not_added():
    table = pd.DataFrame({"turn": [1, 2], "pass1": 100, "pass2": 0, "pass3": 0})
    table = table.assign(date="2020-09-01", reach_length=50)
    targets = survey_targets(table, columns={"survey": "turn"})
    assert values(targets) == pytest.approx([200, 200], rel=0.005)


def test_unaged_autumn_fry_are_not_taken_for_the_yearlings_of_spring():
    autumn = sheet(river(2, seed=3), "age")
    spring = autumn.assign(date=autumn["date"].str.replace("-09-", "-04-"), age=autumn["age"] + 1)
    targets = survey_targets(pd.concat([spring, autumn.replace({"age": {0: np.nan}})]))
    assert (targets["age"] == "").all() and "survey-ages" in codes(targets)


@pytest.mark.parametrize("step", [25, 50])
def test_the_middles_of_wide_classes_are_no_mean_length(step):
    catch = sheet(river(1, seed=3)).query("length_mm < 200")
    catch["length_mm"] = (catch["length_mm"] // step + 0.5) * step
    targets = survey_targets(catch, split_at=[10], per="reach")
    fry = targets[targets["length_max"].notna()]
    assert fry["variable"].tolist() == ["abundance"]
    assert "survey-lengths-rounded" in codes(targets)


def test_the_command_names_the_sites_that_it_adds_or_leaves_out(command, tmp_path):
    complete().to_csv(tmp_path / "catch.csv", index=False)
    start = ["survey", "targets", tmp_path / "catch.csv", "--out"]
    assert "add up A, B" in command(*start, tmp_path / "all.csv")[1]
    assert "no reach was given: A" in command(*start, tmp_path / "b.csv", "--reach", "B=Lower")[1]

import datetime as dt

import numpy as np
import pytest

from streamgeo.schedule.angling import DAY, angling_effort
from tests.io.projects.editing import content, load


def project_of(legacy):
    project, message = legacy.warning()
    assert "Only some parameters" in message
    return project


def test_site(legacy):
    site = project_of(legacy).site
    assert site["cell_id"].to_numpy().tolist() == ["Upper-1", "Upper-2", "Lower-1", "Lower-2"]
    # A rectangle of 5 by 4 m, and a triangle of 6 by 4 m.
    np.testing.assert_array_equal(site["area"], [20, 12, 20, 12])
    np.testing.assert_array_equal(site["table_flow"][0], [1, 4, 9])
    np.testing.assert_array_equal(site["depth_table"][:2], [[0.4, 0.7, 1], [0, 0.1, 0.4]])
    np.testing.assert_array_equal(site["velocity_table"][1], [0, 0.15, 0.3])
    cover = ("shelter_fraction", "escape_distance", "gravel_fraction", "hiding_places")
    assert [site[name][0].item() for name in cover] == [0.2, 1.5, 0.5, 2]
    # The reaches share their coordinates in the files, but must not share their fish.
    assert site["cell_x"][2] - site["cell_x"][0] > 1000


def test_hourly_and_daily_series_keep_their_own_times(legacy):
    series = project_of(legacy).series.sel(reach="Lower")
    assert series["flow"].to_numpy().tolist() == [2, 2, 6, 2] * 2
    temperature = series["temperature"].dropna("time")
    assert temperature.to_numpy().tolist() == [11, 10.5]
    assert str(temperature["time"].to_numpy()[0])[:16] == "2020-10-01T12:00"


def test_fish(legacy):
    project = project_of(legacy)
    initial = [(f.reach, f.age, f.number, f.length_mean) for f in project.initial_population]
    assert initial == [("Upper", 0, 8, 6.5), ("Lower", 2, 2, 20)]
    [stocked], [adults] = project.stocking, project.arrivals
    assert (stocked.species, stocked.date, stocked.number) == ("Brown", dt.date(2020, 10, 2), 4)
    assert (adults.species, adults.reach, adults.number) == ("FallChinook", "Lower", 2)
    assert (adults.peak, adults.edge_ratio, adults.length_sd) == (None, 0.1, 4)


def test_parameters_of_the_same_meaning_are_carried_with_their_units(legacy):
    project = project_of(legacy)
    assert (project.settings.latitude, project.end_date) == (44, dt.date(2020, 10, 2))
    reach, trout = project.reaches["Lower"], project.species["Brown"]
    assert (reach.reach_drift_conc, reach.reach_search_prod) == (7e-10, 1.2e-5)
    assert (trout.trout_cmax_A, trout.trout_cmax_B) == (0.6, 0.75)
    assert trout.trout_cmax_table == ((0, 0.1), (20, 1))
    assert (trout.trout_spawn_start_day, trout.redd_devel_A) == ("10/20", 0.003)
    points = (trout.trout_emerge_length_min, 2.5, trout.trout_emerge_length_max)
    fry = np.random.default_rng(1).triangular(*points, 100_000)
    assert (fry.mean(), fry.std()) == pytest.approx((2.5, 0.1), rel=0.01)


def test_namesakes_from_other_equations_are_not_copied(legacy):
    project = project_of(legacy)
    trout, salmon = project.species.values()
    # The manual's value (§14.3), not the file's 0.07.
    assert trout.trout_resp_C == 0.002
    # inSALMO 7's quadratic, not the file's power law.
    assert (salmon.redd_devel_A, salmon.redd_devel_B) == (0.0019, 0.0005)


def test_network_and_triggered_steps(legacy):
    project = project_of(legacy)
    lower, salmon = project.reaches["Lower"], project.species["FallChinook"]
    assert (lower.reach_upstream_junction, lower.reach_downstream_junction) == (2, 3)
    assert project.settings.step_flow_change == 0.15
    assert (salmon.trout_is_anadromous, salmon.trout_migrate_fitness_L9) == (True, 11)


@pytest.mark.parametrize(
    ("name", "has_memory", "is_facultative"),
    [("OMykiss", True, True), ("Steelhead", False, False), ("FallChinook", True, False)],
)
def test_only_the_mykiss_of_insalmo_fa_is_facultative(legacy, name, has_memory, is_facultative):
    legacy.edit("FallChinook", name, "Species.Setup")
    legacy.edit("@end", "fishMemoryListLength 21\n" * has_memory + "@end", "Salmon.Params")
    species = project_of(legacy).species[name]
    assert species.trout_is_facultative == is_facultative
    assert species.trout_memory_days == (21 if is_facultative else 30)


def test_monthly_anglers_fish_on_every_day_of_a_leap_year(legacy):
    months = [f"{dt.date(2020, month, 1):%b} {month}" for month in range(1, 13)]
    legacy.edit("@end", "".join(f"habAnglePress{m}\n" for m in months) + "@end", "Habitat.Params")
    legacy.edit("REACHEND", "reachLength 500\nREACHEND", "Reach.Setup")
    dates = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]")
    steps = np.rec.fromarrays([range(366), [0.5] * 366, [DAY] * 366], names="day,length,phase")
    hours = angling_effort(steps, dates, project_of(legacy).reaches["Upper"])
    assert hours == pytest.approx([0.5 * day.month for day in dates.tolist()], rel=1e-5)


def test_convert_prints_and_saves_the_account(legacy, command, tmp_path):
    code, printed, warned = command("convert", legacy.folder, tmp_path / "out")
    account = (tmp_path / "out" / "conversion.txt").read_text(encoding="utf-8")
    assert code == 0 and all(line.endswith("[flow-not-carried]") for line in warned.splitlines())
    assert printed.startswith(account)
    assert content(load(tmp_path / "out")[0]) == content(project_of(legacy))
    trout = account.partition("Species Brown")[2].partition("Species Fall")[0]
    carried, _, rest = trout.partition("Not carried over")
    left, _, from_preset = rest.partition("From the preset brown")
    assert "fishCmaxParamA->trout-cmax-A" in carried
    assert "fishRespParamC: respiration" in left
    assert "trout-resp-C" in from_preset
    assert "trout-cmax-A" not in from_preset
    assert "reddDevelParamA, reddDevelParamB, reddDevelParamC: development" in account
    assert "ASSUMED" in account


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("Flow.csv", "10/2/2020,6,", "10/2/2020,0,", "daylight saving"),
        ("Flow.csv", "10/1/2020,0,2", "10/1/2020,0,", "1 values, where 2"),
        ("Temperature.csv", "9/30/2020,11.5", "9/30/2020,warm", "not a number"),
        ("Cells.csv", "1,0.2,", "1,20,", "shelter fraction of cell 1 is 20"),
        ("Hydraulics.csv", "1,0.8\n", "1\n", "5 values, where 6"),
        ("Geom.Data", "2 7 1.3", "1 7 1.3", "repeated"),
        ("Trout.Params", "0.6", "0.6 g", "not a number"),
        ("Trout.Params", "10/20", "20/10", "a month and day"),
        ("Spawners.csv", "Lower", "Lowr", "Did you mean 'Lower'"),
        ("Spawners.csv", "0.5", "NA", "not a number"),
        ("Species.Setup", "Stocking.Data", "Stock.Data", "Did you mean 'Stocking.Data'"),
    ],
)
def test_a_fault_is_named_with_its_line(legacy, name, old, new, words):
    legacy.refuses(name, legacy.edit(old, new, name), words)


def test_a_start_without_a_census(legacy):
    legacy.edit("popInitDate 10/1/2020", "popInitDate 10/1/2018")
    legacy.refuses("Population.Data", None, "no fish for 2018-10-01")


def test_as_people_save_them(legacy):
    clean = content(project_of(legacy))
    for file in list(legacy.folder.iterdir()):
        text = legacy.text(file.name).replace("\n", " \r\n")
        file.unlink()
        legacy.write(file.name.upper(), text.replace(" ", "\t "), "utf-16")
    assert content(load(legacy.folder)[0]) == clean

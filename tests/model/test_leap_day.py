"""Seasons that end on 2/28, in a leap year."""

from streamgeo.experiments.members.scenarios import scenario_project
from streamgeo.schedule.daylight import DAY
from tests.model.builders import daily, make_project, schedule_of

FEBRUARY_27_TO_MARCH_1 = daily(4, "2004-02-27", flow=1)


def test_anglers_fish_to_the_end_of_february():
    anglers = {"reach_angling_pressure": 6, "reach_length": 1000}
    seasons = [["1/1", "2/28", 1], ["3/1", "3/31", 0.5]]
    schedule = schedule_of(FEBRUARY_27_TO_MARCH_1, reach_angling_seasons=seasons, **anglers)
    hours = schedule.conditions["angling_effort"][schedule.steps["phase"] == DAY]
    assert hours.ravel().tolist() == [6, 6, 6, 3]


def test_a_change_of_flow_lasts_to_the_end_of_february():
    change = {"flow": {"floor": 2, "season": ["12/1", "2/28"]}}
    series = scenario_project(make_project(series=FEBRUARY_27_TO_MARCH_1), change).series
    assert series["flow"].to_numpy().ravel().tolist() == [2, 2, 2, 1]


def test_spawning_ends_on_its_last_date():
    """Manual §9.27.3: the parameters are the first and last dates of spawning in all years."""
    season = {"trout_spawn_start_day": "12/1", "trout_spawn_end_day": "2/28"}
    seasons = schedule_of(FEBRUARY_27_TO_MARCH_1, **season).seasons[:, 0]
    assert seasons["is_open"].tolist() == [True, True, False, False]
    assert seasons["closes_today"].tolist() == [False, True, False, False]

"""Barriers that open with flow, and reaches that are near on the map but do not adjoin."""

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.simulation.preparation import project_findings
from tests.migration.builders import CALM, EAGER, adults, far_apart, junctions, river, run, young
from tests.migration.test_sea import CHAIN, arrivals, sea_run
from tests.model.builders import IMMORTAL, daily, fish, make_project, row_site, table_of

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
FLOWS = [2, 2, 2, 9, 5, 2, 2, 2]


def first_day_in(result, reach):
    present = result["population"]["abundance"].sel(reach=reach).sum(["species", "age_class"])
    days = present["time"].dt.day.to_numpy()[present > 0]
    return days[0] if len(days) else None


def trout_between(home, rich, **parameters):
    """Three cells side by side, of which one has food. Output is at the end of each day."""
    site = row_site(reach=["A", "B", "C"])
    food = {"reach_drift_conc": 0, "reach_search_prod": 0, f"{rich}.reach-drift-conc": 2e-9}
    always = IMMORTAL | food | CHAIN | {"trout_fitness_length": 50, "output_light_phase": "day"}
    return make_project(site, daily(8, flow=FLOWS), [fish(1, reach=home)], **always | parameters)


@pytest.mark.parametrize(
    ("home", "rich", "limits", "day"),
    [
        ("B", "A", {}, 1),
        ("B", "A", {"A.reach-pass-up-min-flow": 4}, 4),
        ("B", "A", {"A.reach-pass-up-min-flow": 4, "A.reach-pass-up-max-flow": 5}, 5),
        ("B", "A", {"A.reach-pass-up-max-flow": 0}, None),
        ("B", "A", {"A.reach-pass-down-min-flow": 4}, 1),
        ("C", "A", {"B.reach-pass-up-min-flow": 9}, 4),
        ("A", "B", {"A.reach-pass-down-min-flow": 4}, 4),
        ("A", "B", {"A.reach-pass-up-min-flow": 4, "B.reach-pass-down-min-flow": 4}, 1),
    ],
)
def test_a_trout_crosses_only_within_the_range(home, rich, limits, day):
    assert first_day_in(run(trout_between(home, rich, **limits)), rich) == day


def test_a_culvert_on_a_tributary_leaves_the_main_stem_open():
    fork = junctions({"A": (1, 3), "B": (2, 3), "C": (3, 4)}) | {"A.reach-pass-up-max-flow": 0}
    assert first_day_in(run(trout_between("C", "B", **fork)), "B") == 1
    assert first_day_in(run(trout_between("B", "A", **fork)), "A") is None


@pytest.mark.parametrize(
    "rule",
    [
        EAGER,
        {"trout_outmigration": "chance", "trout_migrate_stay_L1": -1, "trout_migrate_stay_L9": -2},
    ],
)
def test_migrants_wait_for_the_mouth_to_open(rule):
    parameters = CALM | CHAIN | rule | {"C.reach-pass-down-min-flow": 9}
    series = daily(8, "2001-10-01", FLOWS)
    result = run(river(far_apart("ABC"), series=series, fish=[young(20)], **parameters))
    left = table_of(result, "outmigrations")
    assert len(left) == 20 and set(left["time"].dt.day) == {4}


@pytest.mark.parametrize(
    ("limits", "arrival"),
    [
        ({"B.reach-pass-up-min-flow": 9}, ("A", 4)),
        ({"C.reach-pass-up-min-flow": 9, "A.reach-pass-up-max-flow": 2}, ("A", 6)),
        ({"B.reach-pass-up-min-flow": 10}, ("C", 7)),
        ({"C.reach-pass-up-min-flow": 10}, None),
    ],
)
def test_adults_wait_below_a_barrier_until_their_window_closes(limits, arrival):
    window = {"peak": "2001-10-01", "end": "2001-10-07"}
    parameters = CALM | CHAIN | limits | {"events_output": True, "trout_spawn_prob": 0}
    series = daily(8, "2001-10-01", FLOWS)
    project = river(far_apart("ABC"), series=series, arrivals=[adults(60, **window)], **parameters)
    back = arrivals(run(project))
    first = (back["reach"].iloc[0], back["time"].dt.day.min()) if len(back) else None
    assert first == arrival


def test_returning_adults_stop_at_a_blocked_junction():
    assert set(arrivals(run(sea_run([young(9)], blocked_junctions=[2])))["reach"]) == {"B"}


def codes(project):
    return {finding.code: finding.text for finding in project_findings(project)}


def test_a_barrier_that_never_opens_is_told_of():
    found = codes(trout_between("A", "B", **{"A.reach-pass-up-min-flow": 150}))
    assert "2 to 9 m3/s" in found["barrier-never-opens"]
    closed = trout_between("A", "B", **{"A.reach-pass-up-max-flow": 0})
    assert "barrier-never-opens" not in codes(closed)


@pytest.mark.parametrize("search", ["tuned", "plain"])
def test_a_fish_keeps_to_the_reaches_that_adjoin_its_own(search):
    """inSALMO §7.2.2.2. A and C lie side by side, and B, which joins them, is far off."""
    site = row_site(reach=["A", "B", "C"], x=[0, 5000, 7])
    project = trout_between("C", "A").replace(site=site)
    assert first_day_in(sg.run(project, 1, search=search), "A") == 1
    assert "A and C are 7 m apart" in codes(project)["unjoined-reaches-near"]
    kept = project.with_parameters(adjoining_reaches_only=True)
    assert first_day_in(sg.run(kept, 1, search=search), "A") is None
    assert "unjoined-reaches-near" not in codes(kept)
    apart = project.replace(site=row_site(reach=["A", "B", "C"], x=np.array([0, 5000, 151])))
    assert "unjoined-reaches-near" not in codes(apart)

"""An older project keeps the daily risks of its source, and the limits on where its fish go."""

import math

import pytest

import streamgeo as sg
from tests.model.builders import make_project
from tests.model.manual import logistic

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
PLACE = {"depth": 0.45, "velocity": 0.2, "temperature": 15, "escape_distance": 1.5}


def risk(project, cause, **case):
    found = sg.responses(project, reach=next(iter(project.reaches)), **PLACE | case)
    return 1 - float(found["survival"].sel(activity="drift", cause=cause))


@pytest.fixture(scope="module")
def clear_creek(real_data):
    return sg.load(real_data / "legacy/clear-creek-steelhead")


def assert_risks_are_near_the_sources(project, species=None):
    """FA Table 2 and §7.4.5-6, for a fish that feeds 14 hours. Protections combine otherwise."""
    for length in (4, 8, 12):
        others = logistic(14, 18, 0), logistic(150, 200, 0)
        by_fish = 0.06 * (1 - max(logistic(length, 4, 18), *others))
        assert risk(project, "fish_predation", length=length, species=species) == pytest.approx(
            by_fish, rel=0.25
        )
    by_land = 0.02 * (1 - logistic(150, 500, -100))
    assert risk(project, "land_predation", length=12, species=species) == pytest.approx(
        by_land, rel=0.35
    )
    for turbidity in (10, 20, 30):  # FA §7.3.3; in water this deep, intake goes with sight squared
        clear, turbid = (
            sg.responses(
                project,
                reach=next(iter(project.reaches)),
                species=species,
                length=12,
                **PLACE | {"velocity": 0.03},
                turbidity=one,
            )["intake"][0]
            for one in (0, turbidity)
        )
        assert math.sqrt(turbid / clear) == pytest.approx(
            math.exp(-0.0711 * (turbidity - 5)), abs=0.04
        )


def test_the_steelhead_preset_has_its_sources_risks():
    least = {"reach_fish_pred_min": 0.94, "reach_terr_pred_min": 0.98}
    assert_risks_are_near_the_sources(make_project(species=["steelhead"], **least))


def test_so_have_both_species_of_clear_creek(clear_creek):
    assert clear_creek.settings.adjoining_reaches_only
    for species in clear_creek.species:
        assert_risks_are_near_the_sources(clear_creek, species)
        for condition in (0.6, 0.8):
            found = risk(clear_creek, "condition", length=12, species=species, condition=condition)
            assert found == pytest.approx(1 - logistic(condition, 0.3, 0.6), abs=5e-4)


def test_instream_6_keeps_its_risk_by_day_and_by_night(real_data):
    project = sg.load(real_data / "legacy/green-river-hourly")
    reach, name = next(iter(project.reaches.values())), next(iter(project.species))
    assert (reach.reach_terr_pred_min, reach.reach_fish_pred_min) == (0.99, 0.95)
    for cause, share in (("land_predation", 0.003 / 0.01), ("fish_predation", 1)):
        day, night = (
            risk(project, cause, length=6, species=name, irradiance=light) for light in (900, 0)
        )
        assert night / day == pytest.approx(share, rel=0.02)
    assert project.species[name].mort_terr_pred_hiding_factor == 0.99


def test_the_account_names_reaches_that_only_the_map_brings_together(legacy, command, tmp_path):
    setup = legacy.folder / "Reach.Setup"
    text = setup.read_text(encoding="utf-8")
    last = (
        text[text.rindex("REACHBEGIN") :].replace("Lower", "Last").replace("Geom.Data", "Last.Data")
    )
    last = last.replace("Number 3", "Number 4").replace("Number 2", "Number 3")
    setup.write_text(f"{text}\n{last}", encoding="utf-8")
    rows = [row.split() for row in (legacy.folder / "Geom.Data").read_text("utf-8").splitlines()]
    moved = [[*row[:-1], str(float(row[-1]) + 30)] if len(row) > 1 else row for row in rows]
    (legacy.folder / "Last.Data").write_text("\n".join(map(" ".join, moved)), encoding="utf-8")
    code, printed, _ = command("convert", legacy.folder, tmp_path / "new")
    assert code == 0 and "Upper and Last are " in printed
    assert sg.load(tmp_path / "new").settings.adjoining_reaches_only

"""The input files of inSTREAM-Gen."""

import json
import shutil

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.project.revised import as_begun

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")


@pytest.fixture
def folder(samples, tmp_path):
    return shutil.copytree(samples / "samples" / "instream-gen", tmp_path / "gen")


def test_cells_cover_and_series(folder):
    project = sg.load(folder)
    np.testing.assert_allclose(project.site["area"], [5, 20, 16, 24])
    np.testing.assert_array_equal(project.site["hiding_places"], [5, 0, 8, 0])
    # Cell 0 is dry at the median flow, so the way is to cell 2, half of whose 16 m2 is open.
    within = 0.5 * np.sqrt(8 / np.pi) / 3
    distances = [0, np.hypot(2, 6.5) + within, within, 2.5 + within]
    np.testing.assert_allclose(project.site["escape_distance"], distances)
    np.testing.assert_allclose(project.series["flow"][:, 0], [0.9, 1, 1.2, 1.4, 1.1], rtol=0.02)
    assert project.reaches["Belagua"].reach_length == 13
    assert sum(row.number for row in project.initial_population) == 696  # Table A2


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("cellshabitat.txt", "0.3\t0\t", "30\t0\t", r"line 5: The shelter of cell 3 is 30"),
        ("cellscoord.txt", "1\t10\t49\t49", "1\t49\t49\t10", r"line 3: Cell 1 has its left beyond"),
        ("cellscoord.txt", "2\t3\t", "2\t2\t", r"line 5: Cell 2 already has a row"),
        ("Lookup-Tables-Vel.csv", "3,0.15,0.5,1.1\n", "", r"no row for cell 3"),
    ],
)
def test_faults_are_located(folder, file, old, new, message):
    (folder / file).write_text((folder / file).read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(sg.InputError, match=f"{file}.*{message}"):
        sg.load(folder)


def test_a_run_begun_with_the_former_preset_goes_on_with_it(folder):
    project = sg.load(folder, {"mort-fish-pred-D1": 30})
    added = ("pools-keep-water", "Brown.trout-hides-by-day")
    then = {name: value for name, value in project.parameters.items() if name not in added}
    then |= {"Brown.mort-fish-pred-L9": 6.0, "Brown.mort-fish-pred-D1": 35.0}
    brown = as_begun(project, {"parameters": json.dumps(then)}).species["Brown"]
    # What the user has set since then stays, and so is refused as another input.
    assert (brown.mort_fish_pred_L9, brown.trout_hides_by_day, brown.mort_fish_pred_D1) == (
        6,
        True,
        30,
    )
    assert as_begun(project, {"parameters": json.dumps(project.parameters)}) is project

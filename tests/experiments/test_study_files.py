"""What a study file takes from its folder, its project and the command line."""

import shutil

import pytest

import streamgeo as sg
from streamgeo.experiments import read_study


@pytest.fixture
def study(samples, tmp_path):
    """Reads a study that lies beside a copy of the sample project, in a folder called trout."""
    shutil.copytree(samples / "samples/project", tmp_path / "trout")

    def read(text="", folder=tmp_path, **options):
        folder.mkdir(exist_ok=True)
        (folder / "study.toml").write_text(f"project = 'trout'\n{text}", encoding="utf-8")
        return read_study(folder / "study.toml", **options)

    return read


@pytest.mark.parametrize("working", [".", "elsewhere"])
def test_the_project_does_not_depend_on_the_working_directory(
    study, tmp_path, monkeypatch, working
):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / working)
    assert list(study()["project"].reaches) == ["Upper", "Lower"]
    assert list(study(folder=tmp_path / "elsewhere")["project"].reaches) == ["Meander"]


def test_options_replace_what_the_file_sets_for_one_reach(study):
    text = "[set]\nreach-shading = 0.1\nUpper.reach-shading = 0.2"
    reaches = study(text, parameters={"reach-shading": 0.3})["project"].reaches
    assert [reach.reach_shading for reach in reaches.values()] == [0.3, 0.3]


def test_a_fault_under_set_names_the_file_despite_options(study):
    with pytest.raises(sg.InputError, match=r"study\.toml.*reach-shading"):
        study("[set]\nreach-shading = 7", parameters={"latitude": 40})

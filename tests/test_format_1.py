"""What users stored with format 1 must open whole in every later version."""

import json
import shutil

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.datasets.conventions import content_hash
from streamgeo.datasets.ensemble import is_total_over_time


@pytest.fixture
def stored(samples):
    return samples / "samples" / "format-1"


def test_every_variable_opens_with_the_values_it_was_stored_with(stored):
    project = sg.load(stored)
    trees = {name: sg.open_result(stored / f"{name}.zarr") for name in ("result", "ensemble")}
    for path, contents in json.loads(
        (stored / "contents.json").read_text(encoding="utf-8")
    ).items():
        store, group = path.split("/")
        dataset = (
            trees[store][f"/{group}"].to_dataset() if store in trees else getattr(project, store)
        )
        assert content_hash(dataset, contents["variables"].split()) == contents["sha256"], path


def test_the_result_is_still_known_to_be_of_the_project(stored):
    then, now = sg.open_result(stored / "result.zarr").attrs, sg.run(sg.load(stored), 1).attrs
    assert [then[name] for name in ("site_hash", "series_hash")] == [
        now["site_hash"],
        now["series_hash"],
    ]
    assert json.loads(then["parameters"]).items() <= json.loads(now["parameters"]).items()


def test_the_result_exports_as_the_sample_file(stored, command, tmp_path):
    assert command("export", stored / "result.zarr", "--out", tmp_path)[0] == 0
    assert (tmp_path / "BriefPopOut.csv").read_bytes() == (
        stored.parent / "BriefPopOut.csv"
    ).read_bytes()


def test_a_member_of_the_ensemble_can_still_be_rerun(stored):
    ensemble = sg.open_result(stored / "ensemble.zarr")
    member = sg.experiments.member_project(ensemble, 3, sg.load(stored))
    assert member.reaches["Brook"].reach_drift_conc == 6e-10
    assert sg.run(member).attrs["seed"] == ensemble["seed"][3]


@pytest.mark.filterwarnings("ignore:.*Other software versions")
def test_the_interrupted_run_resumes(stored, tmp_path):
    shutil.unpack_archive(stored / "interrupted.zip", tmp_path)
    resumed = sg.run(sg.load(stored), out=tmp_path / "run.zarr", resume=True)["population"]
    whole = sg.open_result(stored / "result.zarr")["population"]
    np.testing.assert_array_equal(resumed["time"], whole["time"])
    np.testing.assert_array_equal(resumed["biomass"][:4], whole["biomass"][:4])
    assert resumed["abundance"][-1].sum() == resumed["recruits"].sum() - resumed["deaths"].sum() > 0


def test_what_was_stored_as_a_total_is_still_one(stored):
    for variable in sg.open_result(stored / "ensemble.zarr")["population"].data_vars.values():
        was_total = variable.attrs["long_name"].endswith("since the last output")
        assert is_total_over_time(variable) == was_total, variable.name


def test_the_samples_with_checksums_open_and_are_checked(stored, tmp_path):
    newer = shutil.copytree(stored.with_name("format-1-checksums"), tmp_path / "copy")
    assert sg.sites.open_site(newer / "site.zarr").equals(sg.load(stored).site)
    for name in ("result", "ensemble"):
        with sg.open_result(newer / f"{name}.zip") as tree:
            counts = tree.load()["population"]["abundance"]
        assert counts.equals(sg.open_result(stored / f"{name}.zarr")["population"]["abundance"])
    (newer / "site.zarr/crs/.zattrs").unlink()
    with pytest.raises(sg.InputError, match=r"crs/\.zattrs is missing"):
        sg.sites.open_site(newer / "site.zarr")


@pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
def test_the_samples_with_fish_at_sea_open_and_resume(stored, tmp_path):
    folder = stored.with_name("format-1-sea")
    with sg.open_result(folder / "result.zip") as tree:
        whole = tree.load()["population"].to_dataset()
    shutil.unpack_archive(folder / "interrupted.zip", tmp_path)
    with sg.run(sg.load(tmp_path), out=tmp_path / "run.zarr", resume=True) as tree:
        resumed = tree.load()["population"].to_dataset()
    # All that were at sea at the checkpoint are back by the end, and no other fish is.
    at_sea = whole["at_sea"].sel(time="2001-09").sum()
    assert resumed["returns"].sum() == whole["returns"].sum() == at_sea > 0
    assert resumed["neutral_genotype_mean"].count() > 0

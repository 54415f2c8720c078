"""Results on disk: streaming, replacing, interruptions and checkpoints."""

import errno
import json
import subprocess
import sys
import threading
import time
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.io.projects.project_toml.writing import write_project
from streamgeo.io.stores.result_stream import StoreStream
from streamgeo.simulation import recorder
from streamgeo.simulation.machine import Machine

SUFFIXES = (".zarr", ".nc")


def assert_same_values(stored, expected):
    assert set(stored.children) == set(expected.children)
    for group in expected.children:
        xr.testing.assert_equal(stored[group].to_dataset(), expected[group].to_dataset())


def interrupt_at(monkeypatch, step):
    advance = Machine.advance

    def interrupted(machine, last_step):
        if last_step >= step:
            raise KeyboardInterrupt
        advance(machine, last_step)

    monkeypatch.setattr(Machine, "advance", interrupted)


# No library may warn. Our own findings are about the made-up project.
@pytest.mark.filterwarnings(
    "error", "ignore:numpy.ndarray size changed", "ignore::streamgeo.StreamgeoWarning"
)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_streamed_in_pieces_opens_with_plain_xarray(
    project, tmp_path, monkeypatch, suffix
):
    monkeypatch.setattr(recorder, "_PIECE_BYTES", 20_000)
    path = tmp_path / f"run{suffix}"
    simulation = sg.Simulation(project, seed=1, out=path)
    simulation.advance_to("2001-04-30")
    [partial] = tmp_path.iterdir()
    with (
        pytest.warns(sg.StreamgeoWarning, match="did not finish"),
        sg.open_result(partial) as so_far,
    ):
        assert 5 < so_far["population"].sizes["time"] < 41
    simulation.finish().close()
    assert list(tmp_path.iterdir()) == [path]
    with xr.open_datatree(path) as stored:
        assert stored.attrs["status"] == "complete" and stored.attrs["streamgeo_format"] == 1
        assert_same_values(stored, sg.run(project, 1))


def test_every_variable_has_a_name_and_a_unit(project):
    for group in sg.run(project, 1).children.values():
        for name, variable in group.variables.items():
            has_no_unit = variable.dtype.kind == "M" or name in ("mesh", "crs", "cell_nodes")
            assert variable.attrs["long_name"] and (has_no_unit or variable.attrs["units"])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_table_may_be_empty_at_first_or_throughout(project, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(recorder, "_PIECE_BYTES", 20_000)
    for chance in (0, 0.02):
        late = project.with_parameters(
            inheritance=True, trout_spawn_prob=chance, trout_spawn_start_day="4/20"
        )
        with sg.run(late, 1, out=tmp_path / f"{chance}{suffix}") as stored:
            assert (stored["breeders"].sizes["breeder"] > 0) == (chance > 0)
            assert stored["breeders"]["sex"].dtype.kind in "OUT"
            assert stored["redds"]["species"].dtype.kind in "OUT"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_is_replaced_only_on_request_and_once_the_new_is_whole(
    project, tmp_path, monkeypatch, suffix
):
    path = tmp_path / f"run{suffix}"
    sg.run(project, 1, out=path).close()
    with pytest.raises(sg.InputError, match="--overwrite"):
        sg.run(project, 2, out=path)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        interrupt_at(patch, 60)
        with pytest.warns(sg.StreamgeoWarning, match="The output so far is in"):
            sg.run(project, 2, out=path, overwrite=True)
    with sg.open_result(path) as kept:
        assert_same_values(kept, sg.run(project, 1))
    [partial] = set(tmp_path.iterdir()) - {path}
    with xr.open_datatree(partial) as unfinished:
        assert "partial" in partial.name and unfinished.attrs["status"] == "incomplete"
    with sg.run(project, 2, out=path, overwrite=True) as replaced:
        assert replaced.attrs["seed"] == 2


def test_overwrite_never_replaces_what_is_not_a_result(project, tmp_path):
    write_project(project, tmp_path)
    (tmp_path / "thesis.zarr").mkdir()
    (tmp_path / "thesis.zarr" / "chapter.txt").write_text("precious")
    for name in ("thesis.zarr", "site.zarr", "project.toml"):
        with pytest.raises(sg.InputError, match="not a streamgeo result"):
            sg.run(project, 1, out=tmp_path / name, overwrite=True)
    assert (tmp_path / "thesis.zarr" / "chapter.txt").read_text() == "precious"


def test_a_full_disk_gets_a_message_and_leaves_the_earlier_result(project, tmp_path, monkeypatch):
    path = tmp_path / "run.zarr"
    sg.run(project, 1, out=path)
    write = Path.write_bytes

    def until_full(file, data):
        if "population/biomass" in file.as_posix():
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(file, data)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(sg.InputError, match="No space left"):
        sg.run(project, 2, out=path, overwrite=True)
    assert_same_values(sg.open_result(path), sg.run(project, 1))


def test_a_write_that_fails_once_stops_the_run_and_leaves_no_gap(project, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "_PIECE_BYTES", 1)
    append, calls = StoreStream.append, count()

    def fails_once(stream, group, piece):
        if group == "population" and next(calls) == 3:
            time.sleep(0.2)  # so that later pieces are on their way
            raise sg.InputError("The network drive was lost.")
        append(stream, group, piece)

    monkeypatch.setattr(StoreStream, "append", fails_once)
    with pytest.raises(sg.InputError, match=r"drive was lost.*output so far"):
        sg.run(project, 1, out=tmp_path / "run.zarr")
    [partial] = tmp_path.iterdir()
    with xr.open_datatree(partial) as kept:
        assert kept.attrs["status"] == "incomplete"
        first_rows = sg.run(project, 1)["population"].to_dataset().isel(time=slice(3))
        xr.testing.assert_equal(kept["population"].to_dataset(), first_rows)


def test_an_interrupt_while_a_result_is_labelled_loses_nothing(project, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    simulation = sg.Simulation(project, seed=1)
    simulation.advance_to("2001-04-10")
    simulation.result()
    simulation.advance_to("2001-04-20")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(recorder, "population_group", interrupted)
        simulation.result()
    assert simulation.finish()["population"].identical(sg.run(project, 1)["population"])


def test_nothing_is_still_being_written_when_a_run_pauses(project, tmp_path):
    simulation = sg.Simulation(project, seed=1, out=tmp_path / "run.zarr")
    simulation.advance_to("2001-04-10")
    assert list(tmp_path.glob("*/population/abundance/0*"))
    assert not [thread for thread in threading.enumerate() if "streamgeo" in thread.name]


def test_a_newer_format_is_refused(project, tmp_path):
    path = tmp_path / "run.zarr"
    sg.run(project, 1, out=path)
    attributes = json.loads((path / ".zattrs").read_text())
    (path / ".zattrs").write_text(json.dumps(attributes | {"streamgeo_format": 2}))
    with pytest.raises(sg.InputError, match=r"format 2.*Upgrade"):
        sg.open_result(path)
    with pytest.raises(sg.InputError, match="format 2"):
        sg.run(project, 1, out=path, overwrite=True)


@pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
@pytest.mark.parametrize("seed", [0, 4, 6])
def test_a_resumed_run_is_identical_with_every_option_on(tmp_path, monkeypatch, seed):
    from tests.engine.random_projects import random_project

    project = random_project(seed).with_parameters(events_output=True, file_output_frequency=5)
    path = tmp_path / "run.zarr"
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        interrupt_at(patch, 100)
        sg.run(project, seed, out=path, checkpoint_days=6.3)
    with np.load(tmp_path / "run.checkpoint.npz", allow_pickle=False) as checkpoint:
        assert len(checkpoint["fish"]) > 0
    with pytest.raises(sg.InputError, match="another latitude"):
        sg.run(project.with_parameters(latitude=3), out=path, resume=True)
    with pytest.raises(sg.InputError, match="--resume"):
        sg.run(project, seed, out=path, checkpoint_days=6)
    assert_same_values(sg.run(project, out=path, resume=True), sg.run(project, seed))
    assert list(tmp_path.iterdir()) == [path]


def test_a_resumed_run_says_that_its_stocking_is_done(project, tmp_path):
    first = sg.Simulation(project, seed=1, out=tmp_path / "run.zarr", checkpoint_days=5)
    first.add_fish(9, age=1, length=10)
    first.advance_to("2001-04-08")
    with pytest.warns(sg.StreamgeoWarning, match="resumes at 2001-04-06.*twice"):
        resumed = sg.Simulation(project, out=tmp_path / "run.zarr", resume=True)
    assert resumed.finish()["population"]["recruits"].sel(source="stocking").sum() == 9


def test_a_killed_command_resumes_to_the_identical_result(tmp_path, command):
    path = tmp_path / "run.zarr"
    arguments = ["run", "--end", "2012-09-30", "--seed", "1", "--out", str(path)]
    expected = sg.run(sg.load("trout", {"end-date": "2012-09-30"}), 1)
    started = [sys.executable, "-m", "streamgeo", *arguments, "--checkpoint-days", "3"]
    with subprocess.Popen(started, cwd=Path(__file__).parents[2]) as process:
        while process.poll() is None and not (tmp_path / "run.checkpoint.npz").exists():
            time.sleep(0.05)
        time.sleep(0.5)
        process.kill()
    assert not path.exists()
    assert command(*arguments, "--resume", "--checkpoint-days", "400")[0] == 0
    assert_same_values(sg.open_result(path), expected)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("run.nc", {"checkpoint_days": 5}, "need a Zarr result"),
        ("run.zarr", {"checkpoint_days": 0}, "days above 0"),
        ("run.zarr", {"resume": True}, "no checkpoint"),
        ("damaged.zarr", {"resume": True}, "damaged"),
    ],
)
def test_misuse_of_checkpoints_gets_a_message(project, tmp_path, name, options, message):
    (tmp_path / "damaged.checkpoint.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(sg.InputError, match=message):
        sg.run(project, 1, out=tmp_path / name, **options)


def test_an_open_result_never_shows_the_numbers_of_the_run_that_replaced_it(project, tmp_path):
    former = sg.run(project, 1, out=tmp_path / "run.zarr")
    sg.run(project, 2, out=tmp_path / "run.zarr", overwrite=True)
    with pytest.raises(sg.InputError, match="has been replaced"):
        former["population"]["biomass"].load()

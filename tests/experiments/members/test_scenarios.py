import numpy as np
import pandas as pd
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.datasets.series import make_series
from streamgeo.experiments import ensemble, read_study
from streamgeo.experiments.members.scenarios import scenario_project
from streamgeo.experiments.members.template import Layout, _joined
from streamgeo.experiments.members.totals import flow_volumes
from streamgeo.io.stores.store import write_store
from tests.experiments.stream import small_site


def with_flows(project, times, flow):
    return project.replace(series=make_series(times, flow=flow, temperature=10, turbidity=0))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"floor": 2.5}, [2.5, 2.5, 3, 4]),
        ({"cap": 3, "floor": 1, "offset": -3, "scale": 2}, [1, 1, 3, 3]),
        ({"scale": 10, "season": ["12/31", "1/1"]}, [1, 20, 30, 4]),
        ([{"cap": 2}, {"offset": 1, "season": ("1/2", "2/1")}], [1, 2, 2, 3]),
    ],
)
def test_changes_of_flow(project, change, expected):
    days = with_flows(project, pd.date_range("2009-12-30 12:00", periods=4), [1, 2, 3, 4])
    assert (
        scenario_project(days, {"flow": change}).series["flow"][:, 0].to_numpy().tolist()
        == expected
    )
    assert days.series["flow"][:, 0].to_numpy().tolist() == [1, 2, 3, 4]


def test_a_change_can_be_for_one_reach(samples):
    project = sg.load(samples / "samples/project")
    changed = scenario_project(project, {"temperature": {"offset": 2, "reach": "Lower"}})
    warming = (changed.series["temperature"] - project.series["temperature"]).mean("time")
    assert warming.to_series().to_dict() == {"Upper": 0, "Lower": 2}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"flow": 3}, "A change has any of"),
        ({"flow": {"flor": 3}}, "Did you mean 'floor'"),
        ({"flow": {"floor": "3 cfs"}}, "must be a number"),
        ({"flow": {"floor": 3, "cap": 2}}, "above its cap"),
        ({"flow": {"offset": -5}}, "Add a floor"),
        ({"flow": {"floor": 1, "season": "summer"}}, "month/day"),
        ({"flow": {"floor": 1, "reach": "Upper"}}, "no reach 'Upper'"),
        ({"flows": {"floor": 1}}, "Did you mean 'flow'"),
        ({"drift": {"scale": 2}}, "no drift to change"),
        ({"site": "site.zarr"}, "not a dataset"),
    ],
)
def test_faulty_scenarios(project, scenario, message):
    with pytest.raises(sg.InputError, match=message):
        scenario_project(project, scenario)


def test_a_scenario_that_changes_nothing_is_pointed_out(project, on):
    with pytest.warns(sg.StreamgeoWarning, match="'Now' and 'Floor' have the same inputs"):
        ensemble(project, scenarios={"Now": {}, "Floor": {"flow": {"floor": 0.01}}}, **on)


def test_water_includes_the_peaks_between_steps(project):
    hours = pd.date_range("2010-09-24 00:30", periods=24 * 12, freq="h")
    peaking = with_flows(project, hours, np.where(hours.hour == 15, 25, 1))
    times = pd.to_datetime(["2010-09-25", "2010-09-26", "2010-09-28"]).to_numpy()
    daily = (23 + 25) * 3600
    np.testing.assert_allclose(flow_volumes(peaking, {}, times)[:, 0], [0, daily, 2 * daily])


def test_a_cause_that_a_scenario_lacks_has_no_deaths():
    def group(causes):
        rows = {"light_phase": ("time", ["setup"]), "is_census": ("time", [False])}
        coordinates = {"time": pd.to_datetime(["2001-01-01"]), "cause": causes, **rows}
        return xr.Dataset({"deaths": (("time", "cause"), [[4, 7][: len(causes)]])}, coordinates)

    few, more = group(["heat"]), group(["angling", "heat"])
    layout = Layout({"population": _joined(_joined(None, few), more)}, [])
    assert layout.groups["population"]["cause"].to_numpy().tolist() == ["heat", "angling"]
    for member, deaths in ((few, [[4, 0]]), (more, [[7, 4]])):
        plain = {
            n: (v.dims if v.ndim > 1 else v.dims[0], v.data) for n, v in member.variables.items()
        }
        assert layout.arrays({"population": plain})["population", "deaths"].tolist() == deaths


def test_the_sample_study(samples, on):
    study = read_study(samples / "samples/study/study.toml")
    result = ensemble(**study | {"replicates": 1}, **on)
    assert result["Upper_reach_terr_pred_min"].to_numpy().tolist() == [0.9, 0.95] * 3
    last = result["population"].isel(time=-1, reach=0, member=[0, 2, 4])
    assert last["flow"].to_numpy().tolist() == [3.25, 3.25, 2]
    # The other file has only flow, so the project's temperature stays.
    assert last["temperature"].to_numpy().tolist() == [9.5, 9.5, 11]
    first_of_october = result["population"]["flow"].sel(time="2020-10-01").isel(reach=0, time=0)
    assert first_of_october[[0, 2]].to_numpy().tolist() == [2.75, 3]


def test_a_study_reads_a_site_and_fish(project_file, tmp_path):
    write_store(small_site(20), tmp_path / "restored.zarr")
    (tmp_path / "study.toml").write_text(
        f"project = '{project_file}'\n[scenario.Restored]\nsite = 'restored.zarr'\n"
        "stocking = [{date = 2010-09-27, age = 1, number = 9, length-mean = 12, length-sd = 1}]",
        encoding="utf-8",
    )
    study = read_study(tmp_path / "study.toml")
    changed = scenario_project(study["project"], study["scenarios"]["Restored"])
    assert changed.site.sizes["cell"] == small_site(20).sizes["cell"]
    assert [(row.species, row.number) for row in changed.stocking] == [("Rainbow", 9)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicate = 3", "line 2: .*Did you mean 'replicates'"),
        ("replicates = '3'", "line 2: .*whole number"),
        ("latitude = 3", r"line 2: .*under \[set\]"),
        ("[vary]\nreach-shade = [1]", "line 3: .*no parameter"),
        ("[scenario]\nlatitude = 3", "line 2: .*not under a name"),
        ("[scenario.A]\nflow = {flor = 3}", "line 2: .*Did you mean 'floor'"),
        ("[scenario.A]\nseries = 'lost.csv'", "line 3: There is no 'lost.csv'"),
        ("streamgeo-format = 99", "line 2: .*Upgrade"),
        ("streamgeo-format = 0", "line 2: .*whole number"),
    ],
)
def test_faults_in_a_study_file_have_their_line(project_file, tmp_path, text, message):
    (tmp_path / "study.toml").write_text(f"project = '{project_file}'\n{text}", encoding="utf-8")
    with pytest.raises(sg.InputError, match=message):
        read_study(tmp_path / "study.toml")

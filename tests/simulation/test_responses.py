import numpy as np
import pytest
import xarray as xr

import streamgeo as sg
from streamgeo.datasets.series import join_reaches, make_series
from tests.model.builders import daily, make_project, row_site

FISH = {"length": 10, "depth": 0.5, "velocity": 0.2, "temperature": 10}


def drift_intake(project, **more):
    return sg.responses(project, **FISH, **more)["intake"].sel(activity="drift").item()


def with_drift(drift):
    return daily(len(drift)).assign(drift=("time", drift))


def test_drift_is_the_mean_of_the_series_over_the_run():
    series = with_drift([1e-10, 3e-10, 9e-10])
    project = make_project(series=series, end_date="2001-04-02")
    constant = make_project(reach_drift_conc=2e-10)
    assert drift_intake(project) == pytest.approx(drift_intake(constant))
    found, expected = (sg.sites.potential_growth(p.site, p) for p in (project, constant))
    xr.testing.assert_allclose(found, expected)
    assert found.attrs["comment"].endswith("mean, 2e-10 g/cm3.")


def test_records_of_drift_count_for_the_time_that_they_stand_for():
    # The last record is the nearest for 15 hours, and the others for 9 together.
    times = [f"2001-04-01T{hour}:00" for hour in ("00", "01", "02", "16")]
    drift = np.array([1, 1, 1, 3]) * 1e-10
    series = make_series(times, flow=5, temperature=10, turbidity=2, drift=drift)
    expected = drift_intake(make_project(reach_drift_conc=(9 + 3 * 15) / 24 * 1e-10))
    assert drift_intake(make_project(series=series)) == pytest.approx(expected)


def test_a_reach_without_a_drift_series_keeps_its_parameter():
    series = join_reaches({"A": with_drift([1e-10]), "B": daily()})
    project = make_project(row_site(reach=["A", "B"]), series, reach_drift_conc=2e-10)
    intakes = [drift_intake(project, reach=reach) for reach in "AB"]
    assert intakes[1] == drift_intake(make_project(reach_drift_conc=2e-10))
    assert intakes[0] == pytest.approx(intakes[1] / 2)

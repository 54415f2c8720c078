"""Two readings of the sources that are offered beside the defaults."""

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.engine.starvation import condition_survival, mean_condition_survival
from tests.model.builders import IMMORTAL, daily, fish, make_project, row_site, species_record

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
BENT = {"mort_condition_S_at_K5": 0.8, "mort_condition_S_at_K8": 0.992}


def test_fish_may_expect_the_straight_line_and_still_die_by_the_broken_one():
    real = species_record(make_project(**BENT))
    straight = species_record(make_project(**BENT, trout_fitness_starvation="straight"))
    # The mean condition is 0.9, where the lines have lost 0.1 x 0.04 and 0.1 x 0.4.
    assert mean_condition_survival(real, 1.0, 0.8) == pytest.approx(0.996)
    assert mean_condition_survival(straight, 1.0, 0.8) == pytest.approx(0.96)
    assert condition_survival(straight, 0.8) == pytest.approx(0.992)


def test_with_the_straight_line_k8_changes_no_choice():
    def shares(**changes):
        day = {
            "end-date": "2010-10-01",
            "file-output-units": "steps",
            "mort-condition-S-at-K5": 0.8,
        }
        project = sg.load("trout", day | {"reach-terr-pred-min": 0.9}).with_parameters(**changes)
        return sg.run(project, 1)["population"]["activity_fraction"][1].to_numpy()

    assert not np.array_equal(shares(), shares(**BENT), equal_nan=True)
    np.testing.assert_array_equal(shares(), shares(**BENT, trout_fitness_starvation="straight"))


@pytest.mark.parametrize(("keeps", "depths"), [(False, [0, 0]), (True, [0.4, 0])])
def test_at_zero_flow_a_pool_can_keep_the_depth_that_its_table_leads_to(keeps, depths):
    """§9.2: the line through the two lowest flows meets zero flow at 0.4 m, and at -0.1 m."""
    site = row_site([[0.5, 0.6], [0.1, 0.3]], flows=(1, 2))
    parameters = IMMORTAL | {"mort_strand_survival_when_dry": 0, "pools_keep_water": keeps}
    project = make_project(site, daily(3, flow=[1, 0, 0]), [fish(10)], **parameters)
    result = sg.run(project.with_parameters(map_output="daily"), 1)
    np.testing.assert_allclose(result["cells"]["depth"][-1], depths, atol=1e-6)
    assert result["population"]["abundance"][-1].sum() == 10 * keeps
    assert ("zero-flow" in result.attrs["findings"]) != keeps

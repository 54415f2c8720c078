"""Many runs: ensembles, scenario comparisons, calibration and sensitivity analysis."""

from streamgeo.experiments.calibration.calibrating import calibrate
from streamgeo.experiments.calibration.result import Calibration
from streamgeo.experiments.decisions.comparison import compare, measure, rank_scenarios
from streamgeo.experiments.decisions.life_tables.explaining import Why, why
from streamgeo.experiments.decisions.study_file import read_study
from streamgeo.experiments.decisions.uncertainty import uncertainty
from streamgeo.experiments.members.ensembles import ensemble, member_project, unstack
from streamgeo.experiments.netlogo import NetLogoComparison, compare_netlogo
from streamgeo.experiments.sensitivities.analysis import sensitivity
from streamgeo.experiments.studies.result import Study
from streamgeo.experiments.studies.studying import study

__all__ = [
    "Calibration",
    "NetLogoComparison",
    "Study",
    "Why",
    "calibrate",
    "compare",
    "compare_netlogo",
    "ensemble",
    "measure",
    "member_project",
    "rank_scenarios",
    "read_study",
    "sensitivity",
    "study",
    "uncertainty",
    "unstack",
    "why",
]

"""Lets a run that an earlier version began go on with the presets that it had then."""

import json
import re
from collections.abc import Mapping
from typing import Any

from streamgeo.findings.finding import flag
from streamgeo.project.model import Project
from streamgeo.project.names import find_parameter
from streamgeo.project.wording import listed

# The parameters whose preset values changed in the version that added the setting below.
_REVISED = re.compile(
    r"mort_(terr_pred|fish_pred|condition)_.*|trout_(ocean_surv_L.|capture_R.|turbid_exp)"
)
_ADDED_THEN = "pools-keep-water"


def as_begun(project: Project, provenance: Mapping[str, Any]) -> Project:
    """`provenance` is that of the run or ensemble to resume, or is empty."""
    then = json.loads(provenance.get("parameters", "{}"))
    if not then or _ADDED_THEN in then:
        return project
    kept = {
        name: then[name]
        for name, value in project.parameters.items()
        if then.get(name, value) != value
        and (parameter := find_parameter(name.rpartition(".")[2]))
        and _REVISED.fullmatch(parameter.field)
        and parameter.field not in project._origins
    }
    hiders = (name for name, one in project.species.items() if not one.trout_hides_by_day)
    kept |= {f"{name}.trout-hides-by-day": True for name in hiders}
    if kept:
        cause = f"It goes on with the former preset values of {listed(kept, 4)}."
        flag("resumed-with-former-presets", cause, "To use the present ones, run it afresh.")
    return project.with_parameters(kept)

"""Findings about how the reaches are joined: short cuts across the map, and barriers."""

import numpy as np

from streamgeo.findings.finding import flag
from streamgeo.project.model import Project
from streamgeo.project.short_cuts import short_cuts
from streamgeo.project.wording import listed
from streamgeo.schedule.table import Schedule


def flag_network(project: Project, schedule: Schedule) -> None:
    if not project.settings.adjoining_reaches_only and (pairs := short_cuts(project)):
        cause = f"Fish can jump between reaches that share no junction: {listed(pairs, 4)}."
        remedy = "Set adjoining-reaches-only, unless real fish swim from one to the other."
        flag("unjoined-reaches-near", cause, remedy)
    for position, (name, reach) in enumerate(project.reaches.items()):
        flows = schedule.conditions["flow"][:, position]
        for way, (low, high) in zip(("up", "down"), reach.passable_flows, strict=True):
            # A greatest flow of 0 says that it is meant to stay closed.
            if high > 0 and not np.any((flows >= low) & (flows <= high)):
                cause = (
                    f"No fish can ever pass {way}stream at its foot, as its flow is "
                    f"{flows.min():.4g} to {flows.max():.4g} m3/s."
                )
                remedy = f"Check reach-pass-{way}-min-flow and -max-flow, and their unit."
                flag("barrier-never-opens", cause, remedy, name)

"""About how long a study's runs will take."""

import datetime as dt
import time

from streamgeo.findings.finding import held_findings
from streamgeo.project.model import Project

_TRIAL_DAYS = 365
_SECONDS_TO_STORE = 0.03  # for each member


def seconds_per_run(project: Project) -> float:
    """From the time of its first year, which has every season's fish."""
    from streamgeo.simulation.simulation import Simulation

    days = (project.end_date - project.start_date).days + 1
    with held_findings():
        simulation = Simulation(project, seed=0)
        started = time.perf_counter()
        simulation.advance_to(project.start_date + dt.timedelta(min(days, _TRIAL_DAYS) - 1))
    return _SECONDS_TO_STORE + (time.perf_counter() - started) * max(days / _TRIAL_DAYS, 1)


def duration_words(seconds: float) -> str:
    minutes = seconds / 60
    if minutes < 1.5:
        return "a minute"
    if minutes < 90:
        return f"{round(minutes) if minutes < 15 else 5 * round(minutes / 5)} minutes"
    return f"{float(f'{minutes / 60:.2g}'):g} hours"

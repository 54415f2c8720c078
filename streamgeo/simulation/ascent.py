"""The way of an adult from the sea to its reach, past the barriers that are open."""

import numpy as np

from streamgeo.project.model import Project
from streamgeo.project.network import downstream_of, is_unblocked
from streamgeo.schedule.barriers import UP
from streamgeo.schedule.table import Schedule

OUTSIDE = -1


class Ascent:
    """Adults move once a day, in the first daytime step. Only waiting takes time."""

    def __init__(self, project: Project, schedule: Schedule, heeds_blocked: bool) -> None:
        self._steps = np.flatnonzero(schedule.steps["is_first_daytime"])
        self._never = len(schedule.steps)
        is_open = schedule.passages[schedule.conditions["passage"][self._steps, 0], UP]
        if heeds_blocked:
            is_open &= is_unblocked(project.reaches, project.settings.blocked_junctions)
        # After the run, so that a fish that is still waiting then stays at sea.
        self._open_days = [np.append(np.flatnonzero(own), len(own)) for own in is_open.T]
        self._below = [np.flatnonzero(row).tolist() for row in downstream_of(project.reaches)]

    def arrival(self, reach: int, day: int, last_day: int) -> tuple[int, int]:
        """The reach entered and the step, for a fish that sets out on `day` and waits to the last.

        One that has not got through by then stays below the barrier, which may be `OUTSIDE`.
        """
        entered = self._earliest(reach, day)
        while entered > last_day and reach != OUTSIDE:
            ways = self._below[reach] or [OUTSIDE]
            reach = min(ways, key=lambda below: self._earliest(below, day))
            entered = max(self._earliest(reach, day), last_day)
        return reach, int(self._steps[entered]) if entered < len(self._steps) else self._never

    def _earliest(self, reach: int, day: int) -> int:
        if reach == OUTSIDE or day >= len(self._steps):
            return day
        at_foot = min(self._earliest(below, day) for below in self._below[reach] or [OUTSIDE])
        open_days = self._open_days[reach]
        return int(open_days[np.searchsorted(open_days, at_foot)])

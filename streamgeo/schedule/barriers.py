"""Which of the barriers that open with flow can be passed in each step."""

import numpy as np

from streamgeo.project.network import Reaches

UP, DOWN = range(2)


def passages_of(reaches: Reaches, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The states that occur, on (state, up or down, reach), and the state of each step.

    `flows` are on (step, reach). A barrier is open at both ends of its range.
    """
    limits = np.array([one.passable_flows for one in reaches.values()]).transpose(2, 1, 0)
    is_open = (flows[:, None] >= limits[0]) & (flows[:, None] <= limits[1])
    if is_open.all():
        return is_open[:1], np.zeros(len(flows), np.int64)
    states, state_of_step = np.unique(is_open, axis=0, return_inverse=True)
    return states, state_of_step.ravel()

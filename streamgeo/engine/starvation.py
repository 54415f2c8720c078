"""Survival of low condition, now (§9.17) and on average until the time horizon (§9.13.2).

Daily risk is a broken line in the shortfall, 1 - condition: through (0, 0), the point given for
condition 0.8 and that for 0.5, and level from where the risk or the shortfall reaches 1. Such a
line is a sum of ramps, max(0, shortfall - corner), and each has a simple mean along a trajectory.
"""

import math

from streamgeo.engine.jit import inlined
from streamgeo.engine.records import Record

BEND = 0.2  # the shortfall at condition 0.8


@inlined
def risk_line(species: Record, is_expected: bool) -> tuple[float, float, float]:
    """The slope before the bend, the slope after it, and the shortfall at which the line levels.

    With `is_expected` it is the line of the fitness measure, which may leave out the bend.
    """
    at_half, at_bend = species["mort_condition_S_at_K5"], species["mort_condition_S_at_K8"]
    if math.isnan(at_bend) or (is_expected and species["trout_fitness_starvation_is_straight"]):
        at_bend = 1 - (1 - at_half) * (BEND / 0.5)
    second_slope = (at_bend - at_half) * (1 / (0.5 - BEND))
    reaches_zero = at_bend < second_slope * (1 - BEND)
    level = BEND + at_bend / second_slope if reaches_zero else 1.0
    return (1 - at_bend) * (1 / BEND), second_slope, level


@inlined
def mean_condition_survival(species: Record, first: float, last: float) -> float:
    """The mean daily survival that a fish expects as condition goes from `first` to `last`.

    Condition stops at 0 and at 1, so `last` may lie beyond either.
    """
    return _mean_survival(species, first, last, True)


@inlined
def condition_survival(species: Record, condition: float) -> float:
    return _mean_survival(species, condition, condition, False)


@inlined
def _mean_survival(species: Record, first: float, last: float, is_expected: bool) -> float:
    last = max(last, -1e6)  # further down, the ramps cancel to rounding error
    worst, span = 1 - min(first, last), abs(last - first)
    if worst <= 0:
        return 1.0
    first_slope, second_slope, level = risk_line(species, is_expected)
    risk = first_slope * _mean_ramp(worst, span)
    if worst > BEND:
        risk += (second_slope - first_slope) * _mean_ramp(worst - BEND, span)
        risk -= second_slope * _mean_ramp(worst - level, span)
    return min(max(1 - risk, 0.0), 1.0)


@inlined
def _mean_ramp(top: float, span: float) -> float:
    """The mean of max(0, x) for x uniform between `top - span` and `top`."""
    if top <= 0:
        return 0.0
    return top - span / 2 if span <= top else top * top / (2 * span)

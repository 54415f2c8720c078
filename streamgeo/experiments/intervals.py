"""Confidence intervals over replicates."""

from typing import Any


def t_margin(sd: Any, count: Any, confidence: float) -> Any:
    """Half the t interval of a mean of `count` values, whose sample standard deviation is `sd`."""
    from scipy import stats

    return sd / count**0.5 * stats.t.ppf((1 + confidence) / 2, count - 1)

"""What is believed of parameters before calibration: their ranges, and a scale within each."""

from typing import NamedTuple

import numpy as np

from streamgeo.experiments.members.varied import Design, Range
from streamgeo.project.model import Project

# docs/guides/calibration.md gives the source of each bound.
STANDARD_RANGES = {
    "reach-drift-conc": (1e-10, 1.2e-9),
    "reach-search-prod": (4.8e-6, 4e-5),
    "reach-terr-pred-min": (0.9, 0.996),
    "reach-fish-pred-min": (0.72, 0.984),
    "trout-spawn-egg-viability": (0.05, 0.9),
}
_SURVIVALS = ("reach_terr_pred_min", "reach_fish_pred_min")
_DIGITS = 6


def standard_ranges(project: Project) -> dict[str, tuple[float, float]]:
    """Those that can have an effect in a project."""
    idle = ["reach-drift-conc"] * ("drift" in project.series)
    return {name: ends for name, ends in STANDARD_RANGES.items() if name not in idle}


class Prior(NamedTuple):
    """Uniform in the logarithm of an amount or of a daily risk, in which responses are smooth.

    A range that reaches zero amount or zero risk is uniform as it stands.
    """

    range: Range

    @property
    def name(self) -> str:
        return self.range.varied.name

    def share_of(self, values: np.ndarray) -> np.ndarray:
        """The prior probability of a lower value."""
        low, high = self._scaled(np.array([self.range.low, self.range.high]))
        return (self._scaled(np.asarray(values, float)) - low) / (high - low)

    def at(self, shares: np.ndarray) -> np.ndarray:
        low, high = self._scaled(np.array([self.range.low, self.range.high]))
        values = low + np.asarray(shares) * (high - low)
        if self._is_logarithmic:
            values = -np.expm1(values) if self._is_survival else np.exp(values)
        # Without the last digits' noise, however narrow the range.
        decimals = _DIGITS - int(np.floor(np.log10(self.range.high - self.range.low)))
        values = np.vectorize(lambda value: round(float(value), decimals))(values)
        values = np.clip(values, self.range.low, self.range.high)
        return np.rint(values).astype(int) if self.range.is_whole else values

    @property
    def _is_survival(self) -> bool:
        return self.range.varied.parameter.field in _SURVIVALS

    @property
    def _is_logarithmic(self) -> bool:
        return self.range.high < 1 if self._is_survival else self.range.low > 0

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        if not self._is_logarithmic:
            return values
        return np.log1p(-values) if self._is_survival else np.log(values)


def design_at(priors: list[Prior], points: np.ndarray) -> Design:
    columns = [prior.at(shares).tolist() for prior, shares in zip(priors, points.T, strict=True)]
    return Design([prior.range.varied for prior in priors], list(zip(*columns, strict=True)))


def points_of(priors: list[Prior], design: Design) -> np.ndarray:
    columns = np.array(design.sets, float).T
    return np.transpose([p.share_of(values) for p, values in zip(priors, columns, strict=True)])

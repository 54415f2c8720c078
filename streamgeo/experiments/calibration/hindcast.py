"""Predicts the years that a calibration was not shown, and scores that against two baselines."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from streamgeo.datasets.listed_years import Years, check_held_out, listed_years
from streamgeo.errors import InputError
from streamgeo.experiments.calibration.diagnosis import BAND
from streamgeo.experiments.calibration.misfit import Misfit
from streamgeo.experiments.calibration.patterns import Patterns
from streamgeo.experiments.calibration.readings import Readings
from streamgeo.experiments.intervals import t_margin
from streamgeo.findings.finding import flag
from streamgeo.io.tables.targets import Target

RUNS = 30
BASELINES = {"mean": "the mean of the fitted years", "last_year": "last year's value"}
_FEWEST_YEARS = 3  # for an interval of a score, or a correlation
_YEAR_BEFORE = pd.Timedelta(days=240)  # at least; no season of surveys is so long
_NO_FISH = 0.5  # stands for none, which has no logarithm


def split_targets(targets: list[Target], hold_out: Years) -> tuple[list[Target], list[Target]]:
    """Those to fit, and those to predict."""
    years, fitted, held = listed_years(hold_out), list[Target](), list[Target]()
    for target in targets:
        if target.date is None:
            cause = "A target without a date may stand for the years that are held out too."
            raise InputError(cause, "Give it a date, or remove it.", *target.origin)
        (held if target.date.year in years else fitted).append(target)
    check_held_out(years, (target.date.year for target in targets if target.date), "targets")
    if all(np.isnan(one.value) and np.isnan(one.low + one.high) for one in held):
        cause = "The targets held out have only one bound each, so no error can be measured."
        raise InputError(cause, "Give them values.", *held[0].origin)
    return fitted, held


def prediction_table(readings: Readings, is_held: np.ndarray, runs: np.ndarray) -> pd.DataFrame:
    """A row per target, from fresh runs on (run, target). No prediction uses a held-out value.

    The 90% interval is for what a survey will find. To the spread of the runs it adds the survey's
    error or, if that is more, all the error of the fitted years that the runs do not explain.
    """
    misfit, targets = Misfit(readings, known=~is_held), readings.targets
    patterns, fresh = Patterns(readings, misfit), pd.DataFrame(misfit.scaled(runs))

    def of_fitted(values: Any, how: str = "mean") -> pd.Series:
        return pd.Series(values).where(~is_held).groupby(patterns.of_target).transform(how)

    errors = misfit.centre - fresh.mean()
    unexplained = of_fitted(errors**2) - of_fitted(fresh.var())
    is_stated = targets[["sd", "low"]].notna().any(axis=1)
    survey = of_fitted(misfit.standard_error**2 * is_stated)
    added = np.fmax(unexplained, survey).fillna(0)
    # Each part is known from a sample, of runs or of years (Welch and Satterthwaite).
    variance, years = fresh.var() + added, of_fitted(errors, "count").clip(lower=1)
    freedom = variance**2 / (fresh.var() ** 2 / (fresh.count() - 1) + added**2 / years)
    half = (stdtrit(freedom.fillna(1), (1 + BAND) / 2) * np.sqrt(variance)).to_numpy()
    centre = fresh.mean().to_numpy()
    table = pd.DataFrame(
        {
            "pattern": np.take(patterns.names, patterns.of_target),
            "date": pd.to_datetime(targets["date"]),
            "held_out": is_held,
            "observed": targets["value"].fillna((targets["low"] + targets["high"]) / 2),
            "sd": targets["sd"],
            "predicted": misfit.unscaled(centre),
            "predicted_low": misfit.unscaled(centre - half),
            "predicted_high": misfit.unscaled(centre + half),
        }
    )
    least = _NO_FISH / readings.extents
    typical = np.exp(of_fitted(np.log(np.maximum(table["observed"], least))))
    table["mean"] = typical.where(readings.is_count, of_fitted(table["observed"]))
    table["last_year"] = [_last_year(table, row) for row in table.itertuples()]
    return table.assign(variable=targets["variable"])


def _last_year(table: pd.DataFrame, row: Any) -> float:
    """After a gap in the surveys, the latest before it."""
    earlier = table[(table["pattern"] == row.pattern) & (table["date"] <= row.date - _YEAR_BEFORE)]
    earlier = earlier.dropna(subset="observed").sort_values("date")
    return earlier["observed"].iloc[-1] if len(earlier) else np.nan


def score_table(readings: Readings, predictions: pd.DataFrame) -> pd.DataFrame:
    """A row per pattern that was held out. Counts are scored as natural logarithms."""
    scaled = predictions[["observed", "predicted", *BASELINES]].copy()
    counts, least = readings.is_count, _NO_FISH / readings.extents
    scaled.loc[counts] = np.log(np.maximum(scaled[counts], least[counts, None]))
    is_scored = predictions["held_out"] & predictions["observed"].notna()
    rows = []
    for pattern, own in predictions[is_scored].groupby("pattern", sort=False):
        is_within = own["observed"].between(own["predicted_low"], own["predicted_high"])
        row = {
            "pattern": pattern,
            "scale": "log" if counts[own.index[0]] else readings.outputs[own.index[0]].units,
            "targets": len(own),
            "within": is_within.sum(),
        }
        rows.append(row | scores_of(scaled.loc[own.index], own["date"].dt.year))
    return pd.DataFrame(rows)


def scores_of(values: pd.DataFrame, years: pd.Series) -> dict[str, float]:
    """Root mean square errors of the columns `predicted`, `mean` and `last_year` from `observed`.

    A ratio is the model's error over a baseline's, in the years that have both.
    """
    errors = values.drop(columns="observed").sub(values["observed"], axis=0)
    varies = (values[["observed", "predicted"]].dropna().nunique() >= _FEWEST_YEARS).all()
    scores = {
        # Where no run has such fish there is no prediction, and leaving that out would flatter.
        "error": (errors["predicted"] ** 2).mean(skipna=False) ** 0.5,
        "bias": errors["predicted"].mean(skipna=False),
        "correlation": values["observed"].corr(values["predicted"]) if varies else np.nan,
    }
    for name in BASELINES:
        squares = (errors[["predicted", name]] ** 2)[errors[name].notna()]
        by_year = squares.groupby(years).sum().mask(squares.isna().groupby(years).any())
        ratio, low, high = _error_ratio(by_year.to_numpy())
        scores[f"{name}_error"] = squares[name].mean() ** 0.5
        scores |= {f"{name}_ratio": ratio, f"{name}_ratio_low": low, f"{name}_ratio_high": high}
    return scores


def _error_ratio(squares: np.ndarray) -> tuple[float, float, float]:
    """From squared errors on (year, model or baseline), with a jackknife over the years."""
    years, totals = len(squares), squares.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = float(np.sqrt(totals[0] / totals[1]))
        if years < _FEWEST_YEARS:
            return ratio, np.nan, np.nan
        without_each = np.log(totals - squares) @ [0.5, -0.5]
        factor = np.exp(t_margin((years - 1) * without_each.std(ddof=1), years, BAND))
        return ratio, float(ratio / factor), float(ratio * factor)


def verdict(score: Any) -> str:
    """Of a row of `score_table`: how the model stands to each baseline."""
    if np.isnan(score.error):
        return "The model has no such fish in some of these years."
    words: dict[str, list[str]] = {}
    for name, baseline in BASELINES.items():
        low, high = getattr(score, f"{name}_ratio_low"), getattr(score, f"{name}_ratio_high")
        if not np.isnan(low):
            word = "better" if high < 1 else "worse" if low > 1 else "not clearly better or worse"
            words.setdefault(word, []).append(baseline)
    text = "; ".join(f"{word} than {' and '.join(names)}" for word, names in words.items())
    return f"{text.capitalize() or 'Too few years to judge'}."


def score_cells(score: Any) -> dict[str, str]:
    """A row of `score_table` in words, by heading."""

    def text(name: str, form: str = ".2f") -> str:
        return "-" if np.isnan(value := getattr(score, name)) else f"{value:{form}}"

    unit = {"log": " in the logarithm", "1": ""}.get(score.scale, f" {score.scale}")
    cells = {
        "Model's error": f"{text('error', '.3g')}{unit}, with a bias of {text('bias', '+.2g')}"
    }
    for name, heading in zip(BASELINES, ("Fitted years' mean", "Last year's value"), strict=True):
        cells[heading] = text(f"{name}_error", ".3g")
        if (ratio := text(f"{name}_ratio")) != "-":
            ends = f" ({text(f'{name}_ratio_low')} to {text(f'{name}_ratio_high')})"
            cells[heading] += f"; the model has {ratio}{ends * ('-' not in ends)} times that"
    within = f"{score.within} of {score.targets}"
    return cells | {"Correlation": text("correlation"), "Within the interval": within}


def flag_poor_hindcast(scores: pd.DataFrame) -> None:
    def misses() -> Iterator[str]:
        for row in scores.itertuples():
            if np.isnan(row.error):
                yield f"{row.pattern} (no such fish)"
            elif row.mean_ratio_low > 1:
                yield f"{row.pattern} ({row.mean_ratio:.2g} times its error)"

    if missed := list(misses()):
        cause = (
            f"In the years held out, the model does worse than {BASELINES['mean']} on: "
            f"{'; '.join(missed)}."
        )
        flag("poor-hindcast", cause, "Do not rely on what it says of these from year to year.")

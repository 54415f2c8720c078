"""What a calibration could not do: targets that it misses, and parameters that it cannot settle."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from streamgeo.experiments.calibration.hypercube import is_near_edge
from streamgeo.experiments.calibration.misfit import Misfit
from streamgeo.experiments.calibration.patterns import Patterns
from streamgeo.experiments.calibration.priors import Prior
from streamgeo.experiments.calibration.readings import Readings
from streamgeo.experiments.calibration.trials import Outcome
from streamgeo.experiments.members.outputs import defined_mean, parse_age
from streamgeo.findings.finding import flag

BAND = 0.9
DRIFTS = "only on average"
_MISSED = 2.5  # standard deviations of survey, chance and the usual discrepancy
# As a standard deviation. Runs that scatter more, as when some die out, would excuse any miss.
_MOST_CHANCE = 0.3
_DYING_SHARE = 0.25
_EDGE, _CROWDED = 0.1, 0.4  # that share of the prior, holding this share of the draws
_UNSETTLED, _TIED = 0.75, 0.6
_LONGEST_FRY = 10  # cm, as the upper limit of a class
_NAMED, _BEST_RUNS = 3, 3
# What governs each pattern, by (whether it is a count, whether of fry). Manual §24.3 and §9.28.
_LEVERS = {
    (True, True): ("trout-spawn-egg-viability", "reach-fish-pred-min", "trout-pisciv-length"),
    (False, True): ("reach-search-prod", "reach-drift-conc", "trout-spawn-egg-viability"),
    (True, False): ("reach-terr-pred-min", "reach-drift-regen-distance", "reach-drift-conc"),
    (False, False): ("reach-drift-conc", "trout-fitness-length", "reach-prey-energy-density"),
}


def fit_table(readings: Readings, misfit: Misfit, outcome: Outcome) -> pd.DataFrame:
    """A row per target. The band is where 90% of further runs of the answer would lie."""
    fresh = pd.DataFrame(misfit.scaled(outcome.check.simulated))
    count = fresh.count().where(fresh.count() > 1).to_numpy()
    half = stdtrit(count - 1, (1 + BAND) / 2) * fresh.std().to_numpy() * np.sqrt(1 + 1 / count)
    scores = {
        "simulated": outcome.simulated,
        "error": misfit.errors(outcome.simulated, outcome.chance),
        "met": misfit.met(outcome.simulated, outcome.chance),
        "simulated_low": misfit.unscaled(fresh.mean().to_numpy() - half),
        "simulated_high": misfit.unscaled(fresh.mean().to_numpy() + half),
    }
    split = list(readings.targets).index("length_min")
    table = readings.targets.iloc[:, :split].assign(**scores).join(readings.targets.iloc[:, split:])
    return table.assign(pattern=[readings.name_of(position) for position in range(len(table))])


def pattern_table(
    readings: Readings, patterns: Patterns, outcome: Outcome, varied: list[str]
) -> pd.DataFrame:
    """A row per pattern: its `ratio` of simulated to observed, if it is `met`, and what to try."""
    fresh = pd.DataFrame(patterns.offsets(outcome.check.simulated))
    chance = fresh.var().fillna(0).to_numpy().clip(max=_MOST_CHANCE**2)
    variance = patterns.survey_variance + patterns.usual_variance + chance
    variance += patterns.yearly_variance(outcome.check.simulated, of_river=True)
    allowed = _MISSED * np.sqrt(variance)

    def is_near(offsets: np.ndarray) -> np.ndarray:
        return (np.abs(offsets) <= allowed) | (offsets * patterns.sides > 0)

    offsets = fresh.mean().to_numpy()
    is_met, tried = is_near(offsets), patterns.offsets(outcome.tried)
    # Sets on both sides of a pattern have a set between them that meets it.
    can_be_met = is_near(tried).any(axis=0) | ((tried > 0).any(axis=0) & (tried < 0).any(axis=0))
    missed = np.where(can_be_met, "only at the cost of others", "by no set tried")
    drift, sd = patterns.drifts(outcome.check.simulated)
    met = np.where(is_met, np.where(np.abs(drift) > _MISSED * sd, DRIFTS, "yes"), missed)
    advice = [
        "" if verdict == "yes" else _advice(readings, position, varied)
        for verdict, position in zip(met, patterns.first_target, strict=True)
    ]
    return pd.DataFrame(
        {
            "pattern": patterns.names,
            "targets": np.bincount(patterns.of_target),
            "ratio": np.where(patterns.is_count, np.exp(offsets), 1 + offsets),
            "met": met,
            "advice": advice,
        }
    )


def _advice(readings: Readings, position: int, varied: list[str]) -> str:
    target, output = readings.targets.iloc[position], readings.outputs[position]
    if not output.variable.startswith(("abundance", "biomass", "mean_length", "mean_weight")):
        return f"Find what governs {output.variable} with `streamgeo sensitivity`."
    age = parse_age(target["age"] if pd.notna(target["age"]) else None)
    is_fry = age == (0, False) or bool(target["length_max"] <= _LONGEST_FRY)
    levers = _LEVERS[bool(readings.is_count[position]), is_fry]
    fixed = [name for name in levers if not any(one.endswith(name) for one in varied)]
    if fixed:
        return f"Also vary {' or '.join(fixed)}."
    return f"Widen the range of {levers[0]}, and check the site's flow, temperature and cover."


def parameter_table(
    priors: list[Prior], posterior: pd.DataFrame, poor_ranking: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row per parameter. `narrowed` is the share of its prior within the 90% interval.

    A poor fit flattens the posterior, so then the ranking must show which way the data push.
    """

    def shares_of(sets: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({one.name: one.share_of(sets[one.name].to_numpy()) for one in priors})

    shares = shares_of(posterior)
    levels, correlation = [(1 - BAND) / 2, (1 + BAND) / 2], shares.corr()
    narrowed = shares.quantile(levels).diff().iloc[-1]
    remarks = {
        name: ["The data say little about it."] * bool(narrowed[name] > _UNSETTLED)
        for name in shares
    }
    for pair in combinations(shares, 2):
        if abs(r := correlation.loc[pair]) > _TIED:
            for name, other in (pair, pair[::-1]):
                remarks[name].append(f"The data cannot tell it apart from {other} (r = {r:.2f}).")
    lower, upper = (shares < _EDGE).mean() > _CROWDED, (shares > 1 - _EDGE).mean() > _CROWDED
    if poor_ranking is not None:
        best = shares_of(poor_ranking.head(_BEST_RUNS)).median()
        lower, upper = lower | (best < _EDGE), upper | (best > 1 - _EDGE)
    return pd.DataFrame(
        {
            "median": posterior.median(),
            "low": posterior.quantile(levels[0]),
            "high": posterior.quantile(levels[1]),
            "range_low": [prior.range.low for prior in priors],
            "range_high": [prior.range.high for prior in priors],
            "narrowed": narrowed,
            "against": np.where(lower, "lower", np.where(upper, "upper", "")),
            "remark": [" ".join(remarks[name]) for name in shares],
        }
    ).rename_axis("parameter")


def flag_poor_fit(patterns: pd.DataFrame, outcome: Outcome) -> None:
    if len(missed := patterns[patterns["met"] != "yes"]):
        texts = [
            f"{row.pattern} ({_miss_words(row.met, row.ratio)})"
            for row in missed.head(_NAMED).itertuples()
        ]
        cause = (
            f"The calibrated model misses {len(missed)} of {len(patterns)} kinds of target: "
            f"{'; '.join(texts)}."
        )
        flag("poor-fit", cause, missed["advice"].iloc[0])
    dying = outcome.check.is_dying
    if dying is not None and dying.mean() >= _DYING_SHARE:
        cause = (
            f"The population dies out, or nearly, in {dying.sum()} of {len(dying)} fresh runs of "
            "the calibrated project."
        )
        flag("calibrated-population-dies", cause, "Add targets from later years, or for fry.")


def _miss_words(met: str, ratio: float) -> str:
    if met == DRIFTS:
        return "right on average, with another trend"
    return "no such fish" if np.isnan(ratio) else f"{ratio:.2g} times the observed"


def flag_bounds(parameters: pd.DataFrame) -> None:
    for name, row in parameters[parameters["against"] != ""].iterrows():
        bound = row["range_low" if row["against"] == "lower" else "range_high"]
        cause = f"The calibration pushes {name} against its {row['against']} bound, {bound:g}."
        flag(
            "calibrated-at-bound",
            cause,
            "Widen the range if it can be, or vary another parameter too.",
        )


def flag_edges(outcome: Outcome, priors: list[Prior]) -> None:
    for name, value in outcome.parameters.items():
        if priors:
            at_edge = any(
                is_near_edge(prior.range, value) for prior in priors if prior.name == name
            )
        else:
            tried = outcome.ranking[name]
            is_scale = tried.dtype.kind in "if" and tried.nunique() > 2
            at_edge = is_scale and value in (tried.min(), tried.max())
        if at_edge:
            cause = f"The best {name}, {value:g}, is at the edge of those tried."
            flag("calibrated-at-bound", cause, "Try beyond it.")
    if undefined := int(np.isnan(outcome.simulated).sum()):
        flag("poor-fit", f"Even the best parameter set has no fish for {undefined} of the targets.")


def flag_ranking(readings: Readings, outcome: Outcome, rank_by: str) -> None:
    """Remarks on the search, which say nothing against the set that it chose."""
    ranking = outcome.ranking
    if rank_by == "pattern" and not ranking["accepted"].any():
        met = f"{ranking['targets_met'].iloc[0]} of {len(readings.targets)}"
        flag("no-set-accepted", f"No parameter set meets every target. The best meets {met}.")
    observed = readings.is_count & (readings.targets["value"].to_numpy() > 0)
    if observed.any() and (lost := (defined_mean(outcome.tried[:, observed] == 0, 1) > 0).sum()):
        cause = (
            f"{lost} of {len(ranking)} parameter sets have none of the fish that were observed "
            "for some target: their population died out, or nearly."
        )
        flag("sets-lose-fish", cause, "Counts are compared as ratios, so such sets rank low.")

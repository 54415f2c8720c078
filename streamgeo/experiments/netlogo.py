"""Judges whether runs of NetLogo's inSTREAM could pass for replicates of ours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.ensemble import COMPLETE, plain_values
from streamgeo.errors import InputError
from streamgeo.experiments.members.opening import Ensemble, as_ensemble
from streamgeo.findings.finding import flag
from streamgeo.io.projects.netlogo.brief_output import (
    FISH,
    INPUTS,
    MEASURES,
    Files,
    read_brief_output,
)

ACTIVITIES = ("drift", "search", "hide")
_WHEN = ["date", "light_phase"]
_FEWEST_REPLICATES, _FALSE_ALARMS = 5, 0.05
# Differences too small to matter, however sure: as a share of the value, or of all the fish.
_NEGLIGIBLE = {"abundance": 0.05, "mean_length": 0.01, "mean_weight": 0.03, "mean_condition": 0.01}
_NEGLIGIBLE_SHARE = 0.03
_INPUT_TOLERANCE, _INPUTS_ASTRAY = 0.02, 0.1  # relative, and the share of outputs beyond it


@dataclass(frozen=True, repr=False)
class NetLogoComparison:
    """What `compare_netlogo` found.

    Attributes
    ----------
    agrees, verdict
        Whether no comparison differs, and that in sentences.
    table
        A row per comparison, the furthest apart first: the mean of each program from `first` to
        `last`, the range `low` to `high` that chance allows NetLogo's, and whether it `differs`.
    values
        A row per program, run, time, class of fish and variable, at the times that all runs have.
    """

    agrees: bool
    verdict: str
    table: pd.DataFrame
    values: pd.DataFrame

    def __repr__(self) -> str:
        return f"<NetLogoComparison: {self.verdict}>"


def compare_netlogo(ensemble: Ensemble, files: Files) -> NetLogoComparison:
    """Set NetLogo's BriefPopOut files beside replicates of the same project.

    Each column of those files is averaged over each half of the run, for each reach, species and
    age class. If the programs are alike, the chance that any such mean differs is about 5% at most.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path: one scenario, with 5 replicates or more.
    files
        A BriefPopOut file, a folder of them, or a list. Their runs must differ in their seeds only.

    Returns
    -------
    NetLogoComparison
        A `NetLogoComparison`, which `streamgeo.plot.netlogo` draws.
    """
    theirs, ours = read_brief_output(files), _replicates(as_ensemble(ensemble))
    _check_classes(theirs, ours)
    both = _at_shared_times(theirs, ours)
    _flag_other_inputs(both)
    labels = ["program", "run", "time", *_WHEN, *FISH]
    values = both.melt(labels, [name for name in MEASURES if name in theirs], "variable")
    table = _comparisons(values)
    values = values.drop(columns="date")
    return NetLogoComparison(not table["differs"].any(), _verdict(table, both), table, values)


def _replicates(tree: xr.DataTree) -> pd.DataFrame:
    """As `read_brief_output` gives NetLogo's."""
    data = tree["population"].to_dataset()
    if any(len(set(plain_values(data[name]))) > 1 for name in ("scenario", "parameter_set")):
        cause = "This ensemble has several scenarios or parameter sets."
        raise InputError(cause, "Run replicates of NetLogo's project alone.")
    data = data.isel(member=plain_values(data["status"]) == COMPLETE)
    if data.sizes["member"] < _FEWEST_REPLICATES:
        cause = f"Chance cannot be measured from {data.sizes['member']} of our runs."
        raise InputError(cause, f"Give --replicates {_FEWEST_REPLICATES} or more; 20 is better.")
    columns = data[[name for name in (*MEASURES, *INPUTS) if name in data]]
    columns = columns.assign(
        {a: data["activity_fraction"].sel(activity=a, drop=True) for a in ACTIVITIES}
    )
    columns = columns.reset_coords("light_phase").reset_coords(drop=True)
    rows = columns.to_dataframe().reset_index().rename(columns={"member": "run"})
    ages = rows.pop("age_class")
    rows["age"] = ages.astype(str) + np.where(ages == ages.max(), "+", "")
    return rows[rows["light_phase"] != "setup"]


def _check_classes(theirs: pd.DataFrame, ours: pd.DataFrame) -> None:
    for name in FISH:
        known = list(dict.fromkeys(ours[name]))
        if unknown := [one for one in dict.fromkeys(theirs[name]) if one not in known]:
            cause = f"NetLogo has the {name} {unknown[0]!r:.40}, and we have {', '.join(known)}."
            remedy = "the same age-class-list" if name == "age" else "the same project"
            raise InputError(cause, f"Run both programs with {remedy}.")


def _at_shared_times(theirs: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """The two programs' clocks differ by seconds, so a time is a date and a phase of its light."""
    both = pd.concat([theirs.assign(program="NetLogo"), ours.assign(program="streamgeo")])
    both["date"] = both["time"].dt.normalize()
    both = both.sort_values("time", kind="stable")
    both = both.drop_duplicates(["program", "run", *_WHEN, *FISH], keep="last")
    runs = theirs["run"].nunique() + ours["run"].nunique()
    both = both[both.groupby([*_WHEN, *FISH])["run"].transform("size") == runs]
    spans = [
        f"{one['time'].min():%Y-%m-%d} to {one['time'].max():%Y-%m-%d}" for one in (theirs, ours)
    ]
    if both.empty:
        cause = f"NetLogo's runs ({spans[0]}) and ours ({spans[1]}) have no output time in common."
        raise InputError(cause, "Run both with the same dates and census-days.")
    if theirs["time"].max() - both["time"].max() > (both["time"].max() - theirs["time"].min()) / 4:
        cause = (
            f"NetLogo ran from {spans[0]}, but only to {both['time'].max():%Y-%m-%d} is compared."
        )
        remedy = "Leave out runs that stopped early, and give ours the same dates and census-days."
        flag("netlogo-runs", cause, remedy)
    return both.reset_index(drop=True)


def _flag_other_inputs(both: pd.DataFrame) -> None:
    for name in INPUTS:
        inputs = both.groupby([*_WHEN, "reach", "program"])[name].mean().unstack().dropna()
        if inputs.empty:
            continue
        apart = (inputs["NetLogo"] - inputs["streamgeo"]).abs()
        is_astray = apart > _INPUT_TOLERANCE * inputs["streamgeo"].abs().mean()
        if is_astray.mean() > _INPUTS_ASTRAY:
            cause = f"The two programs had another {name} at {is_astray.mean():.0%} of the outputs."
            flag("netlogo-runs", cause, "Give both the same series, with shuffle-years off.")


def _comparisons(values: pd.DataFrame) -> pd.DataFrame:
    """Student's test of two samples, which one NetLogo run allows, with Bonferroni's correction."""
    from scipy import stats

    is_late = values["date"].rank(method="dense") > np.ceil(values["date"].nunique() / 2)
    halves = values.groupby(is_late)["date"]
    values = values.assign(
        first=halves.transform("min").dt.date, last=halves.transform("max").dt.date
    )
    # Fish do other things by night than by day, and opposite differences must not cancel.
    values["light_phase"] = values["light_phase"].where(values["variable"].isin(ACTIVITIES), "")
    keys = ["variable", *FISH, "light_phase", "first", "last"]
    means = values.groupby([*keys, "program", "run"])["value"].mean().reset_index()
    means["value"] = means["value"].mask(means["variable"] == "abundance", np.log1p)
    summary = means.groupby([*keys, "program"])["value"].agg(["mean", "var", "count"]).unstack()
    count = summary["count"]
    summary = summary[(count["NetLogo"] > 0) & (count["streamgeo"] >= _FEWEST_REPLICATES)]
    count, theirs, ours = summary["count"], summary["mean", "NetLogo"], summary["mean", "streamgeo"]
    freedom = (count - 1).sum(axis=1)
    variance = (summary["var"] * (count - 1)).sum(axis=1) / freedom * (1 / count).sum(axis=1)
    half = stats.t.isf(_FALSE_ALARMS / 2 / len(summary), freedom) * np.sqrt(variance)
    variable = summary.index.get_level_values("variable").to_series(index=summary.index)
    is_count = variable == "abundance"
    negligible = (variable.map(_NEGLIGIBLE) * ours.mask(is_count, 1)).fillna(_NEGLIGIBLE_SHARE)
    # Of a class with next to no fish, one more is no difference.
    half = np.maximum(
        half, negligible.mask(is_count, np.maximum(negligible, np.log1p(np.exp(-ours))))
    )
    table = pd.DataFrame(
        {"netlogo": theirs, "streamgeo": ours, "low": ours - half, "high": ours + half}
    )
    table.loc[is_count] = np.expm1(table[is_count])
    table = table.clip(lower=0).assign(distance=(theirs - ours).abs() / half)
    table["differs"] = table["distance"] > 1
    return table.sort_values("distance", ascending=False, kind="stable").reset_index()


def _verdict(table: pd.DataFrame, both: pd.DataFrame) -> str:
    runs, differing = both.groupby("program")["run"].nunique(), table[table["differs"]]
    times = len(both.drop_duplicates(_WHEN))
    text = (
        f"NetLogo {'differs from' if len(differing) else 'agrees with'} streamgeo in "
        f"{len(differing) or 'all'}{' of' * bool(len(differing))} {len(table)} comparisons, of "
        f"{runs['NetLogo']} and {runs['streamgeo']} runs at {times} time{'s' * (times > 1)}."
    )
    present = table[table["streamgeo"] > 0]
    unseen = (present["high"] / present["streamgeo"] - 1).groupby(present["variable"]).median()
    names = {"abundance": "number", "mean_length": "length"}
    limits = [f"{unseen[name]:.0%} in {word}" for name, word in names.items() if name in unseen]
    if limits:
        text += f" So many runs cannot show a difference of less than about {' or '.join(limits)}."
    if ((differing["age"].str[0] == "0") & (differing["variable"] != "abundance")).any():
        text += " Means of fry can differ because NetLogo counts a superindividual as one fish."
    return text

"""Compares the scenarios of an ensemble (manual §25.3.1 and §26.5)."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.ensemble import COMPLETE, plain_values, varied_parameters
from streamgeo.experiments.decisions.goal import Goal, goal_of
from streamgeo.experiments.decisions.pairs import (
    against_baseline,
    of_partners,
    paired_members,
    rows_of,
    share_of_wins,
)
from streamgeo.experiments.intervals import spread, t_margin
from streamgeo.experiments.members.opening import Ensemble, as_ensemble
from streamgeo.experiments.members.outputs import (
    Age,
    Groups,
    Output,
    extinct,
    first_row,
    groups_of,
    member_values,
)
from streamgeo.findings.finding import flag, held_findings

_MILLION = 1e6  # m3 in a hm3, and kWh in a GWh
_ADDED_COLUMNS = [
    *("percent", "percent_low", "percent_high", "chance_best", "chance_kept", "diverted", "energy"),
    *("chance_kept_low", "chance_kept_high", "futures_low", "futures_high"),
    *("futures_percent_low", "futures_percent_high"),
]
_YEAR = pd.Timedelta(days=365.25)


def measure(
    ensemble: Ensemble,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
) -> xr.DataArray:
    """One number per member: the mean over the censuses after the warm-up, or the total since.

    Totals are taken of what a result counts "since the last output", and of redds and eggs.
    Counts are summed over the chosen fish, and means are weighted by their abundance. A member
    that is not complete gives NaN, as does a mean of no fish.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    output
        A variable of `population` or `redds`. Labels select a part, as in "deaths:condition".
        By default it is that of the ensemble's goal, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older. Like `species` and `reach`, it is the goal's if left
        out, or else all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or the project's census-years-to-skip.

    Returns
    -------
    xarray.DataArray
        The values on `member`, in the variable's unit.
    """
    tree = as_ensemble(ensemble)
    goal = goal_of(tree, variable=output, age=age, species=species, reach=reach, warm_up=warm_up)
    return _measured(tree, goal)


def compare(
    ensemble: Ensemble,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
    keep: float | None = None,
) -> pd.DataFrame:
    """A row per scenario and parameter set, of the values that `measure` gives.

    Parameters
    ----------
    ensemble
        The result of `streamgeo.ensemble`, or its path. Its goal supplies what is left out here.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        By default the first scenario, under the same condition and with the same parameter set.
        In an ensemble of one scenario it is the first parameter set.
    confidence
        Of the intervals; by default 0.95.
    keep
        The share of the baseline that a future must have to count as kept; by default 0.9.

    Returns
    -------
    pandas.DataFrame
        The `replicates` that have a value; their `mean`, `sd` and t interval (`low`, `high`); the
        mean `difference` from the baseline over the `pairs` that share a replicate; the share of
        runs that ended `extinct`; `water` and `diverted`, in hm3 (GL) a year; `energy`, in GWh a
        year; the mean as a `percent` of the baseline's; and the shares of replicates in which the
        scenario has the highest value (`chance_best`) and at least `keep` of the baseline's
        (`chance_kept`).

    Columns that end in `_low` and `_high` bound an estimate, and narrow with more replicates.
    Those that start with `futures_` bound single replicates, and do not.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> scenarios = {"Natural": {}, "Intake": {"flow": {"divert": 2, "leave": 0.4}}}
    >>> runs = sg.ensemble(project, scenarios=scenarios, replicates=3, seed=1, progress=False)
    >>> float(sg.experiments.compare(runs, "biomass", age="1+").loc["Natural", "percent"])
    100.0
    """
    tree = as_ensemble(ensemble)
    fish = {"age": age, "species": species, "reach": reach, "warm_up": warm_up}
    goal = goal_of(
        tree, variable=output, **fish, baseline=baseline, confidence=confidence, keep=keep
    )
    return comparison_of(tree, goal, *measured_members(tree, goal))


def measured_members(tree: xr.DataTree, goal: Goal) -> tuple[pd.DataFrame, dict[str, Any]]:
    """`paired_members` with each one's `value`, `base` and `difference`; and what these are."""
    members, measured = paired_members(tree, goal.baseline), _measured(tree, goal)
    members["value"] = measured.to_numpy()
    members["base"] = of_partners(members, measured.to_numpy())
    members["difference"] = members["value"] - members["base"]
    unfinished = members["status"] != COMPLETE
    for left_out, why in (
        (unfinished, "are missing or failed"),
        (
            members["value"].isna() & ~unfinished,
            f"have no {measured.name} (no fish, or no such option)",
        ),
    ):
        if left_out.any():
            cause = f"{left_out.sum():,} of {len(members):,} members {why}, and are left out."
            flag("members-left-out", cause)
    return members, {**measured.attrs, **goal._asdict()}


def comparison_of(
    tree: xr.DataTree, goal: Goal, members: pd.DataFrame, attributes: dict[str, Any]
) -> pd.DataFrame:
    """The table of `compare`, from what `measured_members` gave."""
    members = members.assign(
        extinct=extinct(tree, goal.species, goal.reach),
        wins=share_of_wins(members),
        **_yearly_water(groups_of(tree), goal.reach, attributes["warm_up"]),
    )
    rows, confidence = rows_of(members, tree), goal.confidence
    table = rows["value"].agg(replicates="count", mean="mean", sd="std")
    table["low"], table["high"] = _interval(rows["value"], confidence)
    table["pairs"], table["difference"] = rows["difference"].count(), rows["difference"].mean()
    table["difference_low"], table["difference_high"] = _interval(rows["difference"], confidence)
    table[["extinct", "water"]] = rows[["extinct", "water"]].mean()
    added = pd.DataFrame([_added_columns(row, goal) for _, row in rows], table.index)
    if goal.is_loss:
        added[[name for name in added if name.startswith("chance_")]] = np.nan
    elif len(table) > 1:
        _flag_empty_baselines(members)
    table[_ADDED_COLUMNS] = added[_ADDED_COLUMNS]
    if members["baseline"].nunique() > 1:
        table["baseline"] = rows["baseline"].first()
    table.attrs = attributes
    return table


def judged_futures(tree: xr.DataTree) -> pd.Series:
    """For each row of `compare`, the futures of `chance_kept`: those whose baseline has fish."""
    with held_findings():
        members = measured_members(tree, goal_of(tree))[0]
    members["is_judged"] = members["value"].notna() & (members["base"] > 0)
    return rows_of(members, tree)["is_judged"].sum()


def rank_scenarios(
    ensemble: Ensemble,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
) -> pd.DataFrame:
    """Whether the order of the scenarios survives other parameter values (§26.5).

    Only replicates that have a value in every scenario count, and ties share the mean of their
    ranks.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.

    Returns
    -------
    pandas.DataFrame
        The rank of each scenario (columns), 1 being the lowest, under each parameter set. Where no
        parameter is varied, the rows are the replicates.
    """
    tree = as_ensemble(ensemble)
    goal = goal_of(tree, variable=output, age=age, species=species, reach=reach, warm_up=warm_up)
    return ranks_of(tree, measured_members(tree, goal)[0])


def ranks_of(tree: xr.DataTree, members: pd.DataFrame) -> pd.DataFrame:
    varied = list(varied_parameters(tree))
    values = members.set_index([*varied, "replicate", "scenario"])["value"]
    values = values.unstack("scenario")[members["scenario"].unique()].dropna()
    if varied:
        values = values.groupby(level=varied).mean()
    return values.rank(axis="columns")


def _measured(tree: xr.DataTree, goal: Goal) -> xr.DataArray:
    groups = groups_of(tree)
    found = Output.find(groups, goal.variable, goal.age, goal.species, goal.reach)
    return member_values(groups, found, goal.warm_up or 0)


def _added_columns(row: pd.DataFrame, goal: Goal) -> dict[str, float]:
    values = row["value"].to_numpy()
    low, high = spread(values[~np.isnan(values)], goal.confidence)
    ratios = against_baseline(values, row["base"].to_numpy(), goal.keep, goal.confidence)
    if (row["partner"] == row.index).all():  # Of the baseline against itself there is no doubt.
        ratios["chance_kept_low"] = ratios["chance_kept_high"] = ratios["chance_kept"]
    return {
        **ratios,
        **{name: row[name].mean() for name in ("diverted", "energy")},
        "chance_best": row["wins"].mean(),
        "futures_low": low,
        "futures_high": high,
    }


def _flag_empty_baselines(members: pd.DataFrame) -> None:
    own = members.loc[members["partner"] == members.index, "value"].dropna()
    if empty := int((own == 0).sum()):
        cause = (
            f"The baseline has a value of 0 in {empty:,} of its {len(own):,} runs. "
            "The chance of keeping a share of it is taken over the others."
        )
        flag("baseline-without-fish", cause)


def _interval(values: pd.api.typing.SeriesGroupBy, confidence: float) -> tuple[pd.Series, ...]:
    half = t_margin(values.std(), values.count(), confidence)
    return values.mean() - half, values.mean() + half


def _yearly_water(groups: Groups, reach: str | None, warm_up: int) -> dict[str, np.ndarray]:
    """Each member's `water`, `diverted` and `energy`."""
    population = groups["population"]
    times = population.indexes["time"]
    years = (times[-1] - times[first_row(population, warm_up)]) / _YEAR

    def yearly(variable: str, reach: str | None = None) -> np.ndarray:
        if variable not in population:  # No scenario has a rule.
            return np.zeros(population.sizes["member"])
        total = Output.find(groups, variable, None, None, reach)
        return total.over(groups, total.rows_after(groups, warm_up)) / years / _MILLION

    reaches = [reach] if reach else plain_values(population["reach"])
    return {
        # The same water passes reaches in turn, so of several it is the one that carries most.
        "water": np.max([yearly("flow_volume", name) for name in reaches], axis=0),
        "diverted": yearly("diverted_volume"),
        "energy": yearly("energy"),
    }

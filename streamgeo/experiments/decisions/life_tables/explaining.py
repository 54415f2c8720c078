"""`why`: each scenario's life table, and the stages and seasons that set it apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.ensemble import COMPLETE, plain_values, varied_parameters
from streamgeo.errors import InputError
from streamgeo.experiments.decisions.comparison import measured_members
from streamgeo.experiments.decisions.goal import Goal, goal_of
from streamgeo.experiments.decisions.life_tables import words
from streamgeo.experiments.decisions.life_tables.accounts import (
    Accounts,
    Eggs,
    Reader,
    accounts_of,
    share,
    stacked,
)
from streamgeo.experiments.decisions.life_tables.contributions import (
    Names,
    Part,
    Target,
    contributions,
)
from streamgeo.experiments.decisions.life_tables.periods import periods_of, seasons_from
from streamgeo.experiments.decisions.life_tables.rates import ALL_YEAR, egg_rows, fish_rows
from streamgeo.experiments.decisions.pairs import rows_of
from streamgeo.experiments.intervals import ratio_interval, t_margin
from streamgeo.experiments.members.opening import Ensemble, as_ensemble
from streamgeo.experiments.members.outputs import Age, Output, first_row, groups_of
from streamgeo.findings.finding import held_findings

_STANDING, _LEAVING = ("biomass", "abundance"), ("outmigrants", "outmigrants_by_stage")
_LIFE_COLUMNS = [
    *("species", "stage", "season", "days", "at_risk", "survival", "survival_low"),
    *("survival_high", "growth", "weight", "left"),
]
_PART_COLUMNS = [
    *("species", "stage", "season", "process", "points", "points_low", "points_high"),
    *("cause", "label", "is_named"),
]


@dataclass(frozen=True, repr=False)
class Why:
    """What `why` found.

    Attributes
    ----------
    sentences
        For each row of `compare` but the baselines, the stage and season that do most.
    life_table
        A row per scenario, species, stage and season, as a mean year after the warm-up. Of those
        `at_risk`, who were there at its start or came during its `days`, the share `survival`
        did not die, `died_<cause>` died of each cause, and `left` migrated. `growth` is the gain
        of mean weight in percent, and `weight` the mean at the season's end, in g.
    contributions
        The `points` (percent of the baseline) that each `process` adds in each stage and season,
        largest first. A scenario's add up to its `percent` in `compare`, less 100.
    variable
        What the points are of, in words.
    """

    sentences: pd.Series
    life_table: pd.DataFrame
    contributions: pd.DataFrame
    variable: str

    def __repr__(self) -> str:
        return "\n".join(self.sentences) or "<Why: a life table, and nothing to compare it with>"


def why(
    ensemble: Ensemble,
    output: str | None = None,
    *,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
    seasons: Iterable[str] | None = None,
) -> Why:
    """Give each scenario's life table, and name the stage and season that set it apart.

    Rates are per fish at risk, since the worst regime has the fewest fish and so the fewest deaths.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path. It needs output at least monthly.
    output
        "biomass", "abundance" or "outmigrants"; by default the goal's. If the goal is of anything
        else, biomass is explained.
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.
    seasons
        Their first days, as `["3/15", "6/1", "10/1"]`; by default the quarters of the year. One
        always starts on 1 January, when fish turn a year older.

    Returns
    -------
    Why
        A `Why`, with `sentences`, the `life_table` and the `contributions`.
    """
    tree = as_ensemble(ensemble)
    fish = {"age": age, "species": species, "reach": reach, "warm_up": warm_up}
    goal = goal_of(tree, variable=output, **fish, baseline=baseline, confidence=confidence)
    return why_of(tree, goal, seasons, may_substitute=output is None)


def why_of(
    tree: xr.DataTree, goal: Goal, seasons: Iterable[str] | None, may_substitute: bool
) -> Why:
    groups = groups_of(tree)
    found = Output.find(groups, goal.variable, goal.age, goal.species, goal.reach)
    if found.variable not in _STANDING + _LEAVING:
        if not may_substitute:
            cause = f"A life table cannot account for {found.variable}."
            raise InputError(cause, "Ask why of biomass, abundance or outmigrants.")
        goal = goal._replace(variable="biomass")
    members = measured_members(tree, goal)[0]
    if not (members["status"] == COMPLETE).any():
        raise InputError("No member of the ensemble is complete.", "Resume it first.")
    with held_findings():  # Measuring the members has told them.
        books = _Books(tree, goal, members, seasons)
    labels = ["scenario", *map(str, varied_parameters(tree))]
    rows = dict(iter(rows_of(members, tree)))
    tables = {key: books.life_table(row) for key, row in rows.items()}
    key_of = {member: key for key, row in rows.items() for member in row.index}
    parts, sentences = {}, {}
    for key, row in rows.items():
        if (row["partner"] == row.index).all():
            continue
        if (pairs := row.dropna(subset="difference")).empty:
            sentences[key] = f"“{_name(labels, key)}” has no complete pair of runs to compare."
            continue
        other = key_of[pairs["partner"].iloc[0]]
        parts[key] = books.parts(pairs)
        ratio = ratio_interval(pairs["value"].to_numpy(), pairs["base"].to_numpy(), goal.confidence)
        names = _name(labels, key), _name(labels, other)
        difference = words.Difference(*names, books.variable, *(100 * (one - 1) for one in ratio))
        parts[key]["is_named"] = parts[key].index == words.chief_part(difference, parts[key])
        in_words = {season.name: season.words for season in books.names.seasons}
        sentences[key] = words.sentences(
            difference, parts[key], (tables[key], tables[other]), in_words
        )
    life_table = _joined(tables, labels, _LIFE_COLUMNS)
    causes = life_table.filter(like="died_").fillna(0)
    life_table = life_table[labels + _LIFE_COLUMNS].join(causes.loc[:, causes.any()])
    index = pd.DataFrame(list(sentences), columns=labels).set_index(labels).index
    return Why(
        pd.Series(list(sentences.values()), index, dtype=object, name="why"),
        life_table,
        _joined(parts, labels, _PART_COLUMNS),
        books.variable,
    )


class _Book(NamedTuple):
    """Of one member and species."""

    by_season: Accounts
    by_census: Accounts  # cut at the censuses too
    eggs: Eggs


class _Books:
    """The accounts of all complete members."""

    def __init__(
        self, tree: xr.DataTree, goal: Goal, members: pd.DataFrame, seasons: Iterable[str] | None
    ) -> None:
        groups, self._goal = groups_of(tree), goal
        population, self._warm_up = groups["population"], goal.warm_up or 0
        self._output = output = Output.find(
            groups, goal.variable, goal.age, goal.species, goal.reach
        )
        causes = list(plain_values(population["cause"]))
        self.names = Names(
            seasons_from(seasons), causes, list(plain_values(groups["redds"]["egg_cause"]))
        )
        times, self._first = population.indexes["time"], first_row(population, self._warm_up)
        counted = output.rows_after(groups, self._warm_up)
        cuts = [self._first, *([] if output.is_total else counted)]
        self._by_season = periods_of(times, self.names.seasons, [self._first])
        self._by_census = periods_of(times, self.names.seasons, cuts)
        self._target = self._target_of(counted, population.sizes["age_class"])
        known = list(plain_values(population["species"]))
        self._species = {known[n]: n for n in output.positions.get("species", range(len(known)))}
        reader, self._books = Reader(tree, groups, output.positions.get("reach")), {}
        for member in members.index[members["status"] == COMPLETE]:
            outputs = reader.read(member)
            for name, position in self._species.items():
                own = outputs[position]
                self._books[member, name] = _Book(
                    accounts_of(own, self._by_season), accounts_of(own, self._by_census), own.eggs
                )

    @property
    def variable(self) -> str:
        goal, name = self._goal, self._output.variable
        text = {"biomass": "biomass", "abundance": "the number of fish"}.get(name)
        labels = goal.variable.partition(":")[2]
        text = text or f"the number of outmigrants{f' ({labels})' * bool(labels)}"
        has_age = "age_class" in self._output.positions
        of = " ".join(filter(None, [f"age {goal.age}" * has_age, goal.species]))
        return text + f" of {of}" * bool(of) + f" in {goal.reach}" * bool(goal.reach)

    def life_table(self, row: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(self._life_rows(row.index[row["status"] == COMPLETE])).pipe(
            lambda table: table.reindex(columns=list(dict.fromkeys([*_LIFE_COLUMNS, *table])))
        )

    def parts(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """The contributions, with the jackknife's intervals."""
        sides = pairs.index, pairs["partner"]
        values = _samples(pairs[["value", "base"]].to_numpy().T)
        found: dict[tuple[str, ...], np.ndarray] = {}
        leavers = np.zeros_like(values)
        for species in self._species:
            books = [[self._books[member, species] for member in side] for side in sides]
            accounts, eggs = (_paired(books, field) for field in ("by_census", "eggs"))
            parts = contributions(accounts, eggs, self._by_census, self._target, self.names)
            found |= {(species, *part): one for part, one in parts.items()}
            leavers += (accounts.left * self._target.of_leaving).sum(axis=(2, 3))
        if self._output.is_total:
            # Of all that leave, the goal may count only some, such as the long ones.
            counts = share(values, leavers)
            counts = np.nan_to_num(np.where(np.isnan(counts), counts[::-1], counts))
            found = {key: one * counts.mean(axis=0) for key, one in found.items()}
            size = (" and ".join(self._species), *Part("outmigrants", ALL_YEAR, "size"))
            found[size] = (counts[0] - counts[1]) * leavers.mean(axis=0)
        index = pd.MultiIndex.from_tuples(found, names=["species", *Part._fields])
        points = pd.DataFrame(100 * share(np.array(list(found.values())), values[1]), index)
        return self._part_table(points[points[0].abs() > 1e-9])

    def _part_table(self, points: pd.DataFrame) -> pd.DataFrame:
        """From the points by part and cause (rows) in each sample (columns)."""
        grouped = points.groupby(level=_PART_COLUMNS[:4], sort=False)
        rows = []
        for (species, stage, season, process), own in grouped:
            total = own.to_numpy().sum(axis=0)
            cause = (own[0] * np.sign(total[0])).idxmax()[-1]
            label = words.label(stage, season, process, species * (len(self._species) > 1))
            limited = _with_limits(total, self._goal.confidence)
            rows.append((species, stage, season, process, *limited, cause, label, False))
        table = pd.DataFrame(rows, columns=_PART_COLUMNS)
        return table.sort_values("points", key=abs, ascending=False, ignore_index=True)

    def _life_rows(self, members: pd.Index) -> Iterator[dict[str, Any]]:
        seasons, causes, egg_causes = self.names
        confidence = self._goal.confidence
        for species in self._species if len(members) else ():
            books = [self._books[member, species] for member in members]
            accounts, eggs = stacked([b.by_season for b in books]), stacked([b.eggs for b in books])
            rows = (
                *egg_rows(eggs, self._warm_up, egg_causes, confidence),
                *fish_rows(accounts, self._by_season, self._first, seasons, causes, confidence),
            )
            yield from ({"species": species, **row} for row in rows)

    def _target_of(self, counted: np.ndarray, classes: int) -> Target:
        is_counted = np.isin(self._by_census.rows[1:], counted)[:, None]
        ages = np.isin(np.arange(classes), self._output.positions.get("age_class", range(classes)))
        weights = (is_counted & ages).astype(float)
        if self._output.is_total:
            return Target(False, 0 * weights, weights)
        return Target(self._output.variable == "biomass", weights / len(counted), 0 * weights)


def _paired(books: list[list[_Book]], field: str) -> Any:
    """A field of the books of a scenario and its baseline, as `contributions` takes it."""
    both = stacked([stacked([getattr(book, field) for book in side]) for side in books])
    return type(both)(*map(_samples, both))


def _samples(values: np.ndarray) -> np.ndarray:
    """From (side, replicate, ...): the mean of all replicates, then that without each in turn."""
    count, total = values.shape[1], values.sum(axis=1, keepdims=True)
    if count == 1:
        return total
    return np.concatenate([total / count, (total - values) / (count - 1)], axis=1)


def _with_limits(samples: np.ndarray, confidence: float) -> tuple[float, float, float]:
    """From a figure for each of `_samples`, the estimate and its two limits."""
    count, margin = len(samples) - 1, np.nan
    if count:
        margin = t_margin(samples[1:].std(ddof=1) * (count - 1), count, confidence)
    return samples[0], samples[0] - margin, samples[0] + margin


def _name(labels: list[str], key: tuple[Any, ...]) -> str:
    values = zip(labels[1:], key[1:], strict=True)
    return ", ".join([key[0], *(f"{name.replace('_', '-')} = {value}" for name, value in values)])


def _joined(tables: dict[Any, pd.DataFrame], labels: list[str], columns: list[str]) -> pd.DataFrame:
    filled = {key: table for key, table in tables.items() if len(table)}
    if not filled:
        return pd.DataFrame(columns=labels + columns)
    return pd.concat(filled, names=[*labels, None]).reset_index(labels).reset_index(drop=True)

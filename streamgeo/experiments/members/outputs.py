"""Reduces a variable of an ensemble to one number per member (manual §25.2)."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.conventions import described
from streamgeo.datasets.ensemble import COMPLETE, is_total_over_time, plain_values, pooling_of
from streamgeo.errors import InputError, suggestion
from streamgeo.experiments.members.varied import whole_number
from streamgeo.findings.finding import flag
from streamgeo.project.names import one_of

Groups = Mapping[str, xr.Dataset]
Age = int | str | None

_STANDARD = ("member", "time", "run_year", "reach", "species", "age_class")
_VALUES_PER_READ = 5_000_000


def groups_of(ensemble: xr.DataTree) -> dict[str, xr.Dataset]:
    return {name: ensemble[name].to_dataset() for name in ("population", "redds")}


def parse_age(age: Age) -> tuple[int, bool] | None:
    """(age, whether older fish count too), or None for all ages."""
    text = "" if age is None else str(age).strip().lower()
    if text in ("", "all"):
        return None
    found = re.fullmatch(r"(\d{1,2})(?:[.,]0*)?\s*(\+?)", text)
    if not found:
        raise InputError(f"The age is {age!r:.40}.", "Give one such as 1, or 1+ for 1 and older.")
    return int(found[1]), bool(found[2])


@dataclass(frozen=True)
class Output:
    """A variable, and the fish for which it is wanted."""

    group: str
    variable: str
    positions: dict[str, list[int]]
    is_total: bool
    units: str
    long_name: str

    @classmethod
    def find(
        cls, groups: Groups, output: str, age: Age, species: str | None, reach: str | None
    ) -> "Output":
        """`output` is a variable, which labels may follow, as in "deaths:condition"."""
        name, *wanted = (part.strip() for part in str(output).split(":"))
        name = re.sub(r"[\s-]+", "_", name.lower())
        homes = {str(v).lower(): (g, str(v)) for g, data in groups.items() for v in data.data_vars}
        if name not in homes:
            remedy = f"{suggestion(name, homes)} There are {', '.join(sorted(homes))}.".strip()
            raise InputError(f"There is no output {name!r}.", remedy)
        group, name = homes[name]
        variable, positions = groups[group][name], {}
        for dimension, label in (("species", species), ("reach", reach)):
            if label is None:
                continue
            if dimension not in variable.dims:
                raise InputError(f"{name} is not given by {dimension}.", f"Leave {dimension} out.")
            known = list(plain_values(variable[dimension]))
            label = next((one for one in known if one.lower() == str(label).lower()), label)
            positions[dimension] = [known.index(one_of(dimension, label, known))]
        if "species" not in variable.dims and variable.sizes.get("reach", 1) > 1 and reach is None:
            one_of("reach", None, list(plain_values(variable["reach"])))
        if ages := parse_age(age):
            positions["age_class"] = _age_positions(variable, *ages)
        positions |= _label_positions(variable, wanted)
        is_total = group == "redds" or is_total_over_time(variable)
        text = str(variable.attrs["long_name"]).removesuffix(" since the last output")
        return cls(group, name, positions, is_total, variable.attrs["units"], text)

    def at(self, groups: Groups, rows: np.ndarray) -> np.ndarray:
        """Values on (member, row), pooled over the fish. NaN where a member is not complete."""
        data = groups[self.group]
        along = "time" if self.group == "population" else "run_year"
        count = data.sizes["member"]
        batch = max(_VALUES_PER_READ * count // data[self.variable].size, 1)
        chosen = data.isel({**self.positions, along: rows})
        parts = [
            self._pooled(chosen.isel(member=slice(first, first + batch)), along)
            for first in range(0, count, batch)
        ]
        values = np.concatenate([part.transpose("member", along).to_numpy() for part in parts])
        return np.where((plain_values(data["status"]) == COMPLETE)[:, None], values, np.nan)

    def over(self, groups: Groups, rows: np.ndarray) -> np.ndarray:
        return self.reduced(self.at(groups, rows))

    def reduced(self, values: np.ndarray) -> np.ndarray:
        """Per member, the total over the rows, or else the mean of those that have a value."""
        return values.sum(axis=1) if self.is_total else defined_mean(values, axis=1)

    def rows_after(self, groups: Groups, warm_up: int) -> np.ndarray:
        """For totals, all that follows the warm-up; for anything else, the censuses."""
        population = groups["population"]
        first = first_row(population, warm_up)
        if self.group == "redds":
            return np.arange(warm_up, groups["redds"].sizes["run_year"])
        if self.is_total:
            return np.arange(first + (warm_up > 0), population.sizes["time"])
        return census_rows(population, population["is_census"].to_numpy(), warm_up)

    def _pooled(self, data: xr.Dataset, along: str) -> xr.DataArray:
        def read(name: str) -> xr.DataArray:
            return xr.DataArray(data[name].to_numpy(), dims=data[name].dims)

        values = read(self.variable)
        others = [dimension for dimension in values.dims if dimension not in ("member", along)]
        # Variables of the river have one reach left by now.
        if pooling_of(data[self.variable]) == "sum" or "species" not in values.dims:
            return values.sum(others, skipna=False)
        fish = read(_weights_of(self.variable))
        fish = fish.sum([d for d in fish.dims if d not in values.dims], skipna=False)
        fish = fish.where(values.notnull(), 0)

        def mean(of: xr.DataArray) -> xr.DataArray:
            total = fish.sum(others)
            return (of * fish).sum(others) / total.where(total > 0)

        centre, is_spread = re.subn(r"(?<![a-z])(sd|variance)(?![a-z])", "mean", self.variable)
        if not (is_spread and centre in data):
            return mean(values)
        # Groups that differ in their means add to the variance of all their fish.
        power = 1 if self.variable.endswith("_variance") else 2
        return mean(values**power + (read(centre) - mean(read(centre))) ** 2) ** (1 / power)


def member_values(groups: Groups, output: Output, warm_up: int) -> xr.DataArray:
    population = groups["population"]
    values = output.over(groups, output.rows_after(groups, warm_up))
    on_member = {name: c.variable for name, c in population.coords.items() if c.dims == ("member",)}
    how = "total" if output.is_total else "mean over censuses"
    attributes = described(output.units, f"{output.long_name}, {how}")
    return xr.DataArray(values, on_member, ("member",), output.variable, attributes)


def extinct(tree: xr.DataTree, species: str | None, reach: str | None) -> np.ndarray:
    """Per member, 1 if neither a fish nor an egg is alive at the end, else 0; NaN if unknown."""
    groups = groups_of(tree)
    last = np.array([groups["population"].sizes["time"] - 1])
    fish = Output.find(groups, "abundance", None, species, reach).at(groups, last)[:, 0]
    eggs = Output.find(groups, "eggs_remaining", None, species, reach)
    alive = fish + eggs.over(groups, eggs.rows_after(groups, 0))
    if "at_sea" in groups["population"]:
        alive += np.nan_to_num(
            Output.find(groups, "at_sea", None, species, reach).at(groups, last)[:, 0]
        )
    is_fed = np.isin(plain_values(groups["population"]["scenario"]), _fed(tree, species))
    return np.where(np.isnan(alive) | is_fed, np.nan, alive == 0)


def _fed(tree: xr.DataTree, species: str | None) -> list[str]:
    """Scenarios whose spawners all come from outside: an empty river is no extinction there."""
    wanted = [species] if species else plain_values(groups_of(tree)["population"]["species"])
    found = []
    for name, inputs in json.loads(tree.attrs["scenarios"]).items():
        arriving = {row["species"].lower() for row in json.loads(inputs["fish_input"])["arrivals"]}
        parameters = {key.lower(): v for key, v in json.loads(inputs["parameters"]).items()}
        arriving -= {one for one in arriving if parameters.get(f"{one}.trout-returns-from-sea")}
        if all(one.lower() in arriving for one in wanted):
            found.append(name)
    return found


def defined_mean(values: np.ndarray, axis: int) -> np.ndarray:
    """The mean of what is not NaN, and quietly NaN where all is."""
    counts = (~np.isnan(values)).sum(axis)
    return np.nansum(values, axis) / np.where(counts > 0, counts, np.nan)


def first_row(population: xr.Dataset, warm_up: int) -> int:
    """The first output after a warm-up of whole years."""
    times = population.indexes["time"]
    years = min(
        whole_number("The warm-up, in years,", warm_up, 0), times[-1].year - times[0].year + 1
    )
    first = int(times.searchsorted(times[0] + pd.DateOffset(years=years)))
    if first >= len(times) - 1:
        cause = f"The runs end on {times[-1]:%Y-%m-%d}, within the warm-up of {warm_up} years."
        raise InputError(cause, "Shorten the warm-up, or lengthen the runs.")
    return first


def census_rows(population: xr.Dataset, is_census: np.ndarray, warm_up: int) -> np.ndarray:
    """As with census-years-to-skip, a census on the day the warm-up ends still belongs to it."""
    rows = np.flatnonzero(is_census)
    if not len(rows):
        cause = "The runs include no census day, so their last step is used."
        flag("no-census-to-compare", cause, "Lengthen them, or set census-days.")
        return np.array([population.sizes["time"] - 1])
    times = population.indexes["time"]
    rows = rows[times[rows].normalize() > times[0] + pd.DateOffset(years=warm_up)]
    if not len(rows):
        raise InputError("No census follows the warm-up.", "Shorten it, or lengthen the runs.")
    return rows


def _weights_of(variable: str) -> str:
    split = next((end for end in ("_by_activity", "_by_length") if variable.endswith(end)), "")
    return f"abundance{split}"


def _age_positions(variable: xr.DataArray, age: int, or_older: bool) -> list[int]:
    if "age_class" not in variable.dims:
        raise InputError(f"{variable.name} is not given by age.", "Leave the age out.")
    oldest = variable.sizes["age_class"] - 1
    if age > oldest or (age == oldest and not or_older):
        cause = f"Fish of age {oldest} and older are counted together."
        raise InputError(cause, f"Ask for {oldest}+, or run with a longer age-class-list.")
    return list(range(age, oldest + 1)) if or_older else [age]


def _label_positions(variable: xr.DataArray, wanted: list[str]) -> dict[str, list[int]]:
    """Where labels lie on the variable's further dimensions, such as `cause`. 7+ is 7 and up."""
    further = [str(dimension) for dimension in variable.dims if dimension not in _STANDARD]
    places = {
        f"{label:g}" if isinstance(label, float) else str(label): (dimension, position)
        for dimension in further
        for position, label in enumerate(plain_values(variable[dimension]).tolist())
    }
    choices = f"It has {', '.join(places)}." if places else "Leave out the colon and what follows."
    positions: dict[str, list[int]] = {}
    for label in wanted:
        or_above = label not in places and re.fullmatch(r"[\d.]+\+", label)
        if (key := label[:-1] if or_above else label) not in places:
            raise InputError(f"{variable.name} has no part {label!r}.", choices)
        dimension, first = places[key]
        chosen = range(first, variable.sizes[dimension] if or_above else first + 1)
        positions[dimension] = sorted({*positions.get(dimension, ()), *chosen})
    if pooling_of(variable) == "mean" and _weights_of(str(variable.name)) == "abundance":
        for dimension in further:
            if len(positions.get(dimension, ())) != 1:
                cause = f"{variable.name} needs one {dimension}, written after a colon."
                raise InputError(cause, choices)
    return positions

"""The variables, labels and times that the members of an ensemble share, found before any runs."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import labels
from streamgeo.datasets.ensemble import MISSING, WATER_USE, pooling_of
from streamgeo.datasets.result import Variables
from streamgeo.errors import InputError, Problems
from streamgeo.experiments.members.plan import Plan
from streamgeo.experiments.members.scenarios import about
from streamgeo.experiments.members.totals import labelled_group, member_variables
from streamgeo.findings.finding import (
    Finding,
    accepting,
    announce,
    announce_inherited,
    held_findings,
)
from streamgeo.findings.stored import stored_findings
from streamgeo.project.inspection import findings_of
from streamgeo.project.model import Project
from streamgeo.schedule.records import series_records
from streamgeo.schedule.years import draw_year_order
from streamgeo.sharing import sharing
from streamgeo.simulation import inspection, preparation

_SHARED = "Members share their dates, output times, reaches, species and classes."
_MOST_ORDERS_COMPARED = 50
_ON_TIME = ("time", "light_phase", "is_census")


class Layout(NamedTuple):
    """The groups of one member, with every variable that any member has. Values mean nothing."""

    groups: dict[str, xr.Dataset]
    # Those of the project and its scenarios: as they are told, and as a member has them.
    findings: list[Finding]
    at_start: tuple[Finding, ...] = ()

    @property
    def member_bytes(self) -> int:
        return 8 * sum(v.size for group in self.groups.values() for v in group.data_vars.values())

    def with_water_use(self) -> "Layout":
        population = self.groups["population"]
        unknown = np.full(population.sizes["time"], np.nan)
        added = {name: ("time", unknown, a | {"pooling": "sum"}) for name, a in WATER_USE.items()}
        return self._replace(groups=self.groups | {"population": population.assign(added)})

    def as_missing_member(self) -> dict[str, xr.Dataset]:
        """An ensemble of one, on which an analysis can be tried before anything runs."""
        status = ("member", labels([MISSING]))
        return {
            g: d.expand_dims("member").assign_coords(status=status) for g, d in self.groups.items()
        }

    def arrays(
        self, groups: Mapping[str, Variables], is_whole: bool = True
    ) -> dict[tuple[str, str], np.ndarray]:
        """A member's values by (group, variable), in the shapes that the store has.

        One that was stopped early has NaN from then on.
        """
        theirs = [groups["population"][name][1] for name in _ON_TIME]
        ours = _on_time(self.groups["population"])
        _check_times([one[: None if is_whole else len(theirs[0])] for one in ours], theirs)
        arrays = {}
        for group, variables in groups.items():
            shared = self.groups[group].variables
            places = {
                name: _places(values, shared[name].to_numpy() if name in shared else [])
                for name, (dimensions, values) in variables.items()
                if dimensions == name != "time"
            }
            for name, (dimensions, values) in variables.items():
                if isinstance(dimensions, str):
                    continue
                moved = {d: places[d] for d in dimensions if places.get(d) is not None}
                if name not in shared or any(-1 in one for one in moved.values()):
                    cause = f"This member has output in {name} for which the ensemble has no room."
                    raise InputError(cause, "Make this combination of parameters a scenario.")
                arrays[group, name] = whole = np.full(shared[name].shape, np.nan)
                if not moved:
                    whole[tuple(map(slice, values.shape))] = values
                    continue
                # Nothing dies of a cause that is switched off, but a mean of no fish is unknown.
                if shared[name].attrs["pooling"] == "sum":
                    whole[: len(values)] = 0
                axes = zip(dimensions, values.shape, strict=True)
                whole[np.ix_(*(moved.get(d, range(size)) for d, size in axes))] = values
        return arrays


def _places(own: np.ndarray, known: Any) -> Any:
    """The position of each label among those known, or -1. None if both are the same."""
    own, known = own.tolist(), list(known)
    return None if own == known else [known.index(one) if one in known else -1 for one in own]


def find_layout(plan: Plan) -> Layout:
    """Start each scenario with its most unlike parameter sets, which also checks them in full."""
    problems, groups = Problems(), dict[str, xr.Dataset]()
    doubts: dict[Finding, set[str]] = defaultdict(set)
    trials = [(index, 0) for index in _unlike_sets(plan.design.sets)]
    trials += [(0, draw) for draw in _unlike_sets(plan.draws.sets[: plan.replicates])[1:]]
    with held_findings(), sharing():
        for scenario in plan.scenarios:
            with problems.gather():
                for index, draw in trials:
                    with about(plan.describe(scenario, index)):
                        found, findings = _empty_groups(
                            plan.variant(scenario, index, draw), plan.seed_of(0)
                        )
                        groups = {g: _joined(groups.get(g), found[g]) for g in found}
                    # What only some draws give is told with the members that have it.
                    for finding in () if draw else findings:
                        doubts[finding._replace(accepted=False)].add(scenario)
        problems.raise_any()
        _check_year_orders(plan)
    inherited = [one._replace(accepted=False) for one in findings_of(plan.project)]
    if plan.draws.varied:
        doubts = _without_those_of_the_draw(plan, doubts)
    told = list(inherited)
    with accepting(plan.project.settings.accept):
        announce_inherited(findings_of(plan.project))
        for finding, scenarios in doubts.items():
            if finding not in inherited:
                some = len(scenarios) < len(plan.scenarios)
                where = f"In {', '.join(map(repr, sorted(scenarios)))}"
                told.append(announce(finding.within(where) if some else finding))
    layout = Layout(groups, told, (*inherited, *doubts))
    return layout.with_water_use() if any(plan.intakes.values()) else layout


def _without_those_of_the_draw(
    plan: Plan, doubts: dict[Finding, set[str]]
) -> dict[Finding, set[str]]:
    """Those that the scenarios give with the project's own parameters too."""
    general = {
        finding._replace(accepted=False)
        for project in plan.scenarios.values()
        for finding in preparation.project_findings(project)
    }
    return {finding: scenarios for finding, scenarios in doubts.items() if finding in general}


def _unlike_sets(sets: list[tuple[Any, ...]]) -> list[int]:
    """Sets with the extremes of each number, and each value of any other parameter."""
    chosen = {0, len(sets) - 1}
    for column in zip(*sets, strict=True):
        if all(isinstance(value, int | float) for value in column):
            chosen |= {column.index(min(column)), column.index(max(column))}
        else:
            texts = list(map(repr, column))
            chosen |= set(map(texts.index, set(texts)))
    return sorted(chosen)


def _empty_groups(project: Project, seed: int) -> tuple[dict[str, xr.Dataset], list[Finding]]:
    from streamgeo.simulation.simulation import Simulation

    start = Simulation(project, seed=seed)
    groups = {name: labelled_group(one) for name, one in member_variables(start).items()}
    schedule = inspection.schedule_of(start)
    steps = np.flatnonzero(schedule.steps["is_output"])
    population = groups["population"].isel(time=np.zeros(len(steps), int))
    on_time = {
        "time": schedule.time_of(steps),
        "is_census": schedule.is_census[steps],
        "light_phase": schedule.phase_of(steps),
    }
    groups["population"] = population.assign_coords(
        {name: ("time", values, population[name].attrs) for name, values in on_time.items()}
    )
    return groups, stored_findings(inspection.attributes_of(start))


def _numeric(dataset: xr.Dataset) -> dict[Hashable, xr.DataArray]:
    return {name: v for name, v in dataset.data_vars.items() if v.dtype.kind in "iufb"}


def _joined(known: xr.Dataset | None, new: xr.Dataset) -> xr.Dataset:
    """The variables and labels of both."""
    known = new if known is None else known
    if "time" in new.dims:
        _check_times(_on_time(known), _on_time(new))
    coordinates = {name: c.variable for name, c in (*new.coords.items(), *known.coords.items())}
    for name in (known.indexes.keys() & new.indexes.keys()) - {"time"}:
        first, second = list(known.indexes[name]), list(new.indexes[name])
        is_fixed = name in ("reach", "species") or str(name).endswith("_class")
        if is_fixed and set(first) != set(second):
            raise InputError(f"Its {name} values are {second}, and others' are {first}.", _SHARED)
        if more := [label for label in second if label not in first]:
            values = (labels if isinstance(first[0], str) else np.array)(first + more)
            coordinates[name] = xr.Variable((name,), values, known[name].attrs)
    joined = xr.Dataset(coords=coordinates)
    for name, variable in {**_numeric(new), **_numeric(known)}.items():
        shape = [joined.sizes[dimension] for dimension in variable.dims]
        attributes = {**variable.attrs, "pooling": pooling_of(variable)}
        joined[name] = (variable.dims, np.broadcast_to(np.nan, shape), attributes)
    return joined


def _on_time(population: xr.Dataset) -> list[np.ndarray]:
    return [population.variables[name].to_numpy() for name in _ON_TIME]


def _check_times(known: list[np.ndarray], new: list[np.ndarray]) -> None:
    """Dawn moves with the latitude, so it is enough that rows end the same phase of a day."""
    if all(map(np.array_equal, known, new)):
        return

    def rows(time: np.ndarray, *marks: np.ndarray) -> list[tuple[object, ...]]:
        return list(zip(time.astype("datetime64[D]").tolist(), *map(list, marks), strict=True))

    ours, theirs = rows(*known), rows(*new)
    divides_phases = len(set(ours)) < len(ours)
    if ours != theirs or divides_phases:
        raise InputError("Its output is at other times than that of the others.", _SHARED)


def _check_year_orders(plan: Plan) -> None:
    """Equal seeds give equal orders only if the scenarios have the same years to draw from."""
    first: list[dict[int, int]] = []
    for name, project in plan.scenarios.items():
        if not project.settings.shuffle_years:
            continue
        inputs = series_records(project)
        seeds = map(plan.seed_of, range(min(plan.replicates, _MOST_ORDERS_COMPARED)))
        streams = (preparation.random_streams(project, seed).years for seed in seeds)
        orders = [draw_year_order(project, inputs, stream) for stream in streams]
        first = first or orders
        if orders != first:
            cause = f"Scenario {name!r} would get other year orders than the ones before it."
            raise InputError(cause, "Give all series the same whole water years to shuffle.")

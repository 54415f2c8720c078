"""The members of an ensemble: scenarios, parameter sets and replicates, crossed."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.conventions import labels, root_attributes
from streamgeo.datasets.ensemble import member_labels
from streamgeo.datasets.result import GROWING_DIMENSION
from streamgeo.errors import InputError, Problems, suggestion
from streamgeo.experiments.members.channels import check_channels, is_sketch, with_channel
from streamgeo.experiments.members.crossing import Crossing, crossed
from streamgeo.experiments.members.descriptions import scenario_words
from streamgeo.experiments.members.flow_rules.operation import Operated
from streamgeo.experiments.members.scenarios import (
    BASELINE,
    Scenarios,
    about,
    applied_scenario,
    scenario_parameters,
)
from streamgeo.experiments.members.varied import NO_DRAWS, Design, Varied, check_size
from streamgeo.findings.finding import (
    Finding,
    accepting,
    announce,
    flag,
    held_findings,
    recorded_findings,
)
from streamgeo.project.model import Project
from streamgeo.sharing import shared
from streamgeo.simulation.provenance import input_attributes, software_versions, source_of

_MOST_FAULTY_SETS = 5
# The settings that switch on a group of the result.
_GROUP_SWITCHES = {"events": "events_output", "fish": "individual_fish_output"}


class Watch(Protocol):
    """Looks at each member on some dates, and may end it there."""

    @property
    def dates(self) -> list[dt.date]: ...

    def why_stop(self, date: dt.date, fish: pd.DataFrame) -> str:
        """The reason, or "" to go on. `fish` is as `Simulation.fish` gives it."""


@dataclass(frozen=True)
class Plan:
    """Members count through the replicates fastest, then the sets, then the scenarios."""

    project: Project
    scenarios: dict[str, Project]
    design: Design
    replicates: int
    seed: int
    keep: tuple[str, ...]
    # Replicate i has joint draw i in every scenario and set, and they repeat if too few.
    draws: Design = NO_DRAWS
    watch: Watch | None = None
    intakes: dict[str, list[Operated]] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    crossing: Crossing = field(default_factory=dict)
    # What `compare` takes by default.
    goal: dict[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    # Whether each replicate has the channel that its seed gives, where the site is a sketch.
    draw_channels: bool = False

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.scenarios), len(self.design.sets), self.replicates

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def seed_of(self, replicate: int) -> int:
        """48 bits: too many to repeat by chance, and few enough for a spreadsheet's digits."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(replicate,))
        return int(sequence.generate_state(1, np.uint64)[0]) >> 16

    def scenario_of(self, member: int) -> str:
        return list(self.scenarios)[member // (self.size // len(self.scenarios))]

    def keys(self, members: Iterable[int]) -> dict[int, str]:
        """Members of any two plans have equal keys only if their runs are the same."""
        versions = json.loads(software_versions())
        software = [versions[name] for name in ("streamgeo", "engine", "numpy")]
        inputs = [
            _hash(one, software, self.keep, repr(self.watch)) for one in self._inputs.values()
        ]
        seeds, keys = list(map(self.seed_of, range(self.replicates))), {}
        for member in map(int, members):
            scenario, index, replicate = map(int, np.unravel_index(member, self.shape))
            values = self.design.values(index) | self.draws.values(replicate % len(self.draws.sets))
            values |= {"channel": "drawn"} if self._has_channels(scenario) else {}
            keys[member] = _hash(inputs[scenario], sorted(values.items()), seeds[replicate])[:32]
        return keys

    def member(self, number: int) -> tuple[Project, int]:
        """A member's project and seed."""
        scenario, index, replicate = map(int, np.unravel_index(number, self.shape))
        project = self.variant(
            list(self.scenarios)[scenario], index, replicate % len(self.draws.sets)
        )
        seed = self.seed_of(replicate)
        return with_channel(project, seed) if self.draw_channels else project, seed

    def _has_channels(self, scenario: int) -> bool:
        return self.draw_channels and is_sketch(list(self.scenarios.values())[scenario].site)

    @shared
    def variant(self, scenario: str, index: int, replicate: int = 0) -> Project:
        """The project of a scenario and a parameter set, with only the output that is kept."""
        output: dict[str, Any] = {on: group in self.keep for group, on in _GROUP_SWITCHES.items()}
        project = self.scenarios[scenario]
        if "cells" not in self.keep:
            output["map_output"] = "none"
        elif project.settings.map_output == "none":
            output["map_output"] = "census"
        drawn = self.draws.values(replicate % len(self.draws.sets))
        return project.with_parameters(self.design.values(index) | drawn, **output)

    def describe(self, scenario: str, index: int) -> str:
        values = self.design.describe(index)
        if list(self.scenarios) == [BASELINE]:
            return values and f"With {values}"
        return f"Scenario {scenario!r}{values and ' with '}{values}"

    def labels(self) -> xr.Dataset:
        scenario, index, replicate = np.indices(self.shape).reshape(3, -1)
        varied = {}
        for position, one in enumerate(self.design.varied):
            name, column = one.coordinate([row[position] for row in self.design.sets], position)
            varied[name] = column[index]
        for position, one in enumerate(self.draws.varied):
            name, column = one.coordinate([row[position] for row in self.draws.sets], position)
            column.attrs["drawn"] = column.attrs.pop("parameter")
            varied[name] = column[replicate % len(self.draws.sets)]
        return member_labels(
            varied,
            member=np.arange(self.size),
            scenario=labels(self.scenarios)[scenario],
            parameter_set=index,
            replicate=replicate,
            seed=np.array([self.seed_of(number) for number in range(self.replicates)])[replicate],
        )

    def attributes(self) -> dict[str, Any]:
        """The provenance. Resuming compares it."""
        design = json.dumps([[one.name for one in self.design.varied], self.design.sets])
        if self.draws.varied:
            design += json.dumps([[one.name for one in self.draws.varied], self.draws.sets])
        water = hashlib.sha256()
        for name, intakes in self.intakes.items():
            for one in intakes:
                water.update(name.encode() + one.taken.tobytes() + one.power.tobytes())
        keys = list(self.keys(range(self.size)).values())
        return {
            **root_attributes("ensemble"),
            "title": self.project.name,
            "source": source_of(self.project),
            "seed": self.seed,
            "replicates": self.replicates,
            "versions": software_versions(),
            **input_attributes(self.project),
            "scenarios": json.dumps(self._inputs),
            "design_hash": hashlib.sha256(design.encode()).hexdigest(),
            "kept_groups": json.dumps(self.keep),
            **({"channels": "drawn"} if self.draw_channels else {}),
            **({"water_hash": water.hexdigest()} if any(self.intakes.values()) else {}),
            # Equal for two plans if the store of one can serve as that of the other.
            "plan_hash": _hash(keys, list(self.scenarios), design, self.shape, water.hexdigest()),
            "status": "incomplete",
        }

    def annotations(self) -> dict[str, str]:
        """Attributes that change no run, and so may change when a store is continued."""
        names = ("descriptions", "crossing", "goal")
        return {name: json.dumps(getattr(self, name)) for name in names}

    @cached_property
    def _inputs(self) -> dict[str, dict[str, str]]:
        return {name: input_attributes(project) for name, project in self.scenarios.items()}


def _hash(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def make_plan(
    project: Project,
    design: Design,
    replicates: int,
    seed: int,
    *,
    scenarios: Scenarios | None = None,
    settings: Mapping[str, Any] | None = None,
    keep: Iterable[str] = (),
    draws: Design = NO_DRAWS,
    watch: Watch | None = None,
    under: Scenarios | None = None,
    goal: Mapping[str, Any] | None = None,
    findings: Iterable[Finding] = (),
    draw_channels: bool = False,
) -> Plan:
    """Check the values of every scenario and set. `settings` apply to all scenarios.

    The ensemble keeps `findings`, such as those of the draws, with its own.
    """
    scenarios, crossing = crossed(scenarios, under)
    check_size(len(scenarios) * len(design.sets) * replicates)
    # Dates that follow the series must not move with a scenario's own series.
    period = {"start_date": project.start_date, "end_date": project.end_date}
    project = project.with_parameters({**period, **(settings or {})})
    problems, projects, intakes, doubts = Problems(), {}, {}, dict[Finding, list[str]]()
    for name, scenario in scenarios.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A scenario is called {name!r}.", "Name each with text.")
        with problems.gather(), about(f"Scenario {name!r}"), held_findings() as found:
            projects[name], intakes[name] = applied_scenario(project, scenario)
            if isinstance(scenario, Project):
                projects[name] = scenario.with_parameters(settings or {})
            else:
                _check_apart(scenario_parameters(scenario), design.varied, draws.varied)
            for finding in found:
                doubts.setdefault(finding, []).append(name)
    problems.raise_any()
    _check_apart({}, design.varied, draws.varied)
    if draw_channels:
        check_channels(projects)
    plan = Plan(project, projects, design, replicates, seed, _kept_groups(keep), draws, watch)
    with accepting(project.settings.accept), recorded_findings() as found:
        for finding, names in doubts.items():
            announce(finding.within(f"In {', '.join(map(repr, names))}"))
        _flag_doubts(plan)
    return replace(
        plan,
        design=_validated(plan),
        intakes=intakes,
        descriptions={name: scenario_words(one) for name, one in scenarios.items()},
        crossing=crossing,
        goal=dict(goal or {}),
        findings=(*findings, *found),
        draw_channels=draw_channels,
    )


def _check_apart(names: Iterable[str], varied: list[Varied], drawn: list[Varied]) -> None:
    fixed = [Varied.named(name) for name in names]
    for one in (*fixed, *varied, *drawn):
        if one.parameter.field == "random_number_seed":
            cause = "An ensemble gives each replicate its own seed."
            raise InputError(cause, "Set seed and replicates in place of random-number-seed.")
    for these, those, both in (
        (fixed, varied, "set and varied"),
        (fixed, drawn, "set and drawn"),
        (varied, drawn, "varied and drawn"),
    ):
        for one in these:
            if any(map(one.overlaps, those)):
                raise InputError(f"{one.name} is both {both}.", "Do one or the other.")


def _kept_groups(keep: Iterable[str]) -> tuple[str, ...]:
    groups = sorted({keep} if isinstance(keep, str) else set(keep))
    known = [group for group in GROWING_DIMENSION if group != "population"]
    for group in groups:
        if group not in known:
            remedy = suggestion(group, known) or f"Choose from {', '.join(known)}."
            raise InputError(f"There is no further group {group!r} to keep.", remedy)
    return tuple(groups)


def _validated(plan: Plan) -> Design:
    """The design with its values as the project reads them, such as 0.5 for "0.5"."""
    problems, design, sets = Problems(), plan.design, []
    for index in range(len(design.sets)):
        with problems.gather():
            for scenario in plan.scenarios:
                with about(plan.describe(scenario, index)):
                    variant = plan.scenarios[scenario].with_parameters(design.values(index))
            sets.append(tuple(one.values_in(variant)[0] for one in design.varied))
        if len(problems.errors) >= _MOST_FAULTY_SETS:
            break
    problems.raise_any()
    if len(set(map(repr, sets))) < len(sets):
        raise InputError("A parameter has the same value twice.", "List each value once.")
    return Design(design.varied, sets)


def _flag_doubts(plan: Plan) -> None:
    first_with: dict[str, str] = {}
    for name, inputs in plan._inputs.items():
        twin = first_with.setdefault(json.dumps(inputs), name)
        if twin != name:
            flag("equal-scenarios", f"The scenarios {twin!r} and {name!r} have the same inputs.")
    settings = plan.project.settings
    if settings.shuffle_years and settings.shuffle_rand_seed and plan.replicates > 1:
        cause = "All replicates have one year order, as shuffle-rand-seed is set."
        flag("one-year-order", cause, "Set it to 0.")
    for one in plan.draws.varied:
        for name, project in plan.scenarios.items():
            if one.values_in(project) != one.values_in(plan.project):
                cause = f"Scenario {name!r} has its own {one.name}, which the draws replace."
                flag("drawn-over-scenario", cause, "Take that column out of the draws.")
    fields = {one.parameter.field for one in (*plan.design.varied, *plan.draws.varied)}
    if "reach_drift_conc" in fields and "drift" in plan.project.series:
        cause = "reach-drift-conc is varied, but has no effect where the series gives drift."
        flag("varied-without-effect", cause)

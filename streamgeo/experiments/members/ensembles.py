"""Many runs of a project as one labelled result (manual §8.2, §15 and §25)."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.ensemble import drawn_parameters, plain_values, varied_parameters
from streamgeo.errors import InputError
from streamgeo.experiments.decisions.goal import Goal, checked_goal
from streamgeo.experiments.decisions.pairs import baselines
from streamgeo.experiments.decisions.precision import (
    FEWEST_REPLICATES,
    check_precision,
    run_to_precision,
)
from streamgeo.experiments.members.channels import with_channel
from streamgeo.experiments.members.crossing import crossed
from streamgeo.experiments.members.draws import Draws, in_fair_order, read_draws
from streamgeo.experiments.members.opening import Ensemble, as_ensemble
from streamgeo.experiments.members.outputs import Output
from streamgeo.experiments.members.plan import Plan, make_plan
from streamgeo.experiments.members.runner import Runner
from streamgeo.experiments.members.scenarios import Scenarios, about, scenario_project
from streamgeo.experiments.members.template import Layout, find_layout
from streamgeo.experiments.members.varied import NO_DRAWS, check_size, grid, whole_number
from streamgeo.findings.finding import accepting, held_findings, recorded_findings
from streamgeo.project.model import Project
from streamgeo.project.names import one_of
from streamgeo.project.option_checks import flag_sea
from streamgeo.project.revised import as_begun
from streamgeo.simulation.preparation import as_project
from streamgeo.simulation.provenance import input_attributes

if TYPE_CHECKING:
    from distributed import Client


def ensemble(
    project: Project,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    shuffle_years: bool = False,
    with_replacement: bool = False,
    vary: Mapping[str, Iterable[Any]] | None = None,
    scenarios: Scenarios | None = None,
    under: Scenarios | None = None,
    draws: Draws | None = None,
    draw_channels: bool = False,
    goal: Mapping[str, Any] | None = None,
    precision: float | None = None,
    max_replicates: int = 200,
    keep: Iterable[str] = (),
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    workers: int | None = None,
    client: "Client | str | None" = None,
    progress: bool = True,
) -> xr.DataTree:
    """Run every scenario with every combination of `vary`, `replicates` times.

    A replicate has the same seed, draw, channel and year order throughout, so runs are paired.
    Members that fail or are missing hold NaN, and their `status` says so.

    Parameters
    ----------
    project
        From `streamgeo.load`.
    replicates
        Runs of each scenario and combination. Left out, it is one, or one for each of `draws`.
    seed
        Fixes the seeds of all replicates. Left out, it is the project's, or is drawn.
    shuffle_years, with_replacement
        Give each replicate its own order of the run's water years, or its own draw from all whole
        water years of the series.
    vary
        Values by parameter, as `{"reach-drift-conc": [3e-10, 6e-10]}`.
    scenarios
        By name, a project or a mapping of changes: parameters; `site` or `series` (datasets);
        `stocking`, `arrivals` or `initial_population` (rows); and `flow`, `temperature`,
        `turbidity` or `drift`, as `{"floor": 2, "season": ("6/1", "9/30")}` with any of `scale`,
        `offset`, `floor`, `cap`, `season` and `reach`. `flow` also takes rules, such as
        `{"divert": 2, "leave": 0.4, "head": 12}`. The first is the baseline.
    under
        Conditions such as climates, written like scenarios. Each scenario runs under each.
    draws
        A CSV file or DataFrame with a column per parameter and a row per joint draw, such as a
        calibration's posterior.csv. Replicates take the rows in an order that `seed` shuffles.
    draw_channels
        Sketch the site anew for each replicate, with the replicate's seed. It must be a site from
        `streamgeo.sites.sketch_site`.
    goal
        What `compare` takes by default: any of `variable`, `age`, `species`, `reach`, `warm_up`,
        `baseline`, `confidence` and `keep`.
    precision, max_replicates
        Add replicates, up to that many, until each scenario's percentage of the baseline is known
        to ± `precision` points.
    keep
        Further groups of each member's result, such as "cells", to store under `members/N`.
    out, overwrite, resume
        A .zarr path, which is returned unloaded. `resume` runs only the members that it lacks.
    workers, client
        How many members run at once on this computer (by default one per core), or else a Dask
        client or the address of a scheduler.
    progress
        Whether to show the number of runs and a progress bar.

    Returns
    -------
    xarray.DataTree
        A tree with the groups `population` and `redds` on the dimension `member`.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> scenarios = {"Natural": {}, "Intake": {"flow": {"divert": 2, "leave": 0.4}}}
    >>> runs = sg.ensemble(project, scenarios=scenarios, replicates=3, seed=1, progress=False)
    >>> runs["population"].sizes["member"]
    6
    """
    runner = Runner(
        overwrite=overwrite, resume=resume, workers=workers, client=client, progress=progress
    )
    project = as_begun(as_project(project), runner.resumed(out))
    if precision is not None:
        most = whole_number("max-replicates", max_replicates, 2)
        replicates = whole_number("replicates", 1 if replicates is None else replicates, 1)
        resumed = runner.resumed(out).get("replicates")
        replicates = resumed or max(replicates, min(FEWEST_REPLICATES, most))
    plan, layout = ensemble_plan(
        project,
        runner.seed(project, seed, out),
        replicates=replicates,
        shuffle_years=shuffle_years,
        with_replacement=with_replacement,
        vary=vary,
        scenarios=scenarios,
        under=under,
        draws=draws,
        draw_channels=draw_channels,
        goal=goal,
        precision=precision,
        max_replicates=max_replicates,
        keep=keep,
    )
    with accepting(project.settings.accept), runner:
        runner.announce(plan.size, layout, plan)
        if precision is None:
            return runner.run(plan, layout, out)
        return run_to_precision(runner, plan, layout, out, precision, most)


def ensemble_plan(
    project: Project,
    seed: int,
    *,
    replicates: int | None = None,
    shuffle_years: bool = False,
    with_replacement: bool = False,
    vary: Mapping[str, Iterable[Any]] | None = None,
    scenarios: Scenarios | None = None,
    under: Scenarios | None = None,
    draws: Draws | None = None,
    draw_channels: bool = False,
    goal: Mapping[str, Any] | None = None,
    precision: float | None = None,
    max_replicates: int = 200,
    keep: Iterable[str] = (),
) -> tuple[Plan, Layout]:
    """What `ensemble` would run, with all its input checked."""
    goal = checked_goal(goal)
    settings: dict[str, Any] = {}
    if shuffle_years or with_replacement:
        settings = {"shuffle-years": True, "shuffle-rand-seed": 0}
    if with_replacement:
        settings["shuffle-with-replacement"] = True
    with accepting(project.settings.accept):
        with recorded_findings() as inherited:
            drawn = NO_DRAWS if draws is None else read_draws(draws, project)
        count = whole_number("replicates", len(drawn.sets) if replicates is None else replicates, 1)
        plan = make_plan(
            project,
            grid(vary, count * len(crossed(scenarios, under)[0])),
            count,
            seed,
            scenarios=scenarios,
            under=under,
            settings=settings,
            keep=keep,
            draws=in_fair_order(drawn, seed),
            goal=goal,
            findings=inherited,
            draw_channels=draw_channels,
        )
        if precision is not None:
            check_precision(precision, plan)
            check_size(plan.size // count * whole_number("max-replicates", max_replicates, 2))
        layout = find_layout(plan)
        if goal or precision is not None:
            check_goal(plan, layout)
    return plan, layout


def planned_goal(plan: Plan) -> Goal:
    return Goal(warm_up=plan.project.settings.census_years_to_skip)._replace(**plan.goal)


def check_goal(plan: Plan, layout: Layout) -> None:
    """Refuse, before anything runs, a goal that could not be measured."""
    goal = planned_goal(plan)
    with about("The goal"), held_findings():
        output = Output.find(layout.groups, goal.variable, goal.age, goal.species, goal.reach)
        output.rows_after(layout.groups, goal.warm_up or 0)
        baselines(list(plan.scenarios), plan.crossing, goal.baseline)
    if output.variable == "expected_returns":
        species = plan.project.species.items()
        flag_sea(plan.project, [name for name, one in species if one.trout_is_anadromous])


def member_project(
    ensemble: Ensemble,
    member: int,
    project: Project,
    *,
    scenarios: Scenarios | None = None,
    under: Scenarios | None = None,
) -> Project:
    """The project of one member, seed included.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    member
        Its number, from 0.
    project
        The project that made the ensemble, which is checked.
    scenarios
        The scenarios that made it.
    under
        The conditions that made it.

    Returns
    -------
    Project
        A project whose `streamgeo.run` repeats that member.
    """
    tree = as_ensemble(ensemble)
    if whole_number("member", member, 0) >= tree.sizes["member"]:
        cause = f"There is no member {member}."
        raise InputError(cause, f"They are numbered from 0 to {tree.sizes['member'] - 1}.")
    labels = tree.to_dataset().isel(member=member)
    name = str(labels["scenario"].to_numpy())
    stored = json.loads(tree.attrs["scenarios"])[name]
    scenarios, _ = crossed(scenarios, under)
    if name not in scenarios:
        cause = f"Member {member} is of the scenario {name!r}."
        raise InputError(cause, "Give the `scenarios` (and `under`) that made the ensemble.")
    parameters = json.loads(stored["parameters"])
    found = scenario_project(as_project(project), scenarios[name])
    # All parameters come from the store, since a study may have set some of its own.
    given = found.parameters
    found = found.with_parameters({k: v for k, v in parameters.items() if given.get(k) != v})
    differing = [
        key
        for key, text in input_attributes(found).items()
        if key != "parameters" and text != stored[key]
    ]
    if differing:
        inputs = " and ".join(key.split("_")[0] for key in differing)
        cause = f"The ensemble was made with other inputs: {inputs}."
        raise InputError(cause, "Give the project and scenarios that made it.")
    if "channels" in tree.attrs:
        found = with_channel(found, int(labels["seed"]))
    names = varied_parameters(tree) | drawn_parameters(tree)
    varied = {name: labels[key].to_numpy().item() for key, name in names.items()}
    return found.with_parameters(varied, random_number_seed=int(labels["seed"]))


def unstack(ensemble: Ensemble, *, group: str = "population") -> xr.Dataset:
    """An ensemble as a grid.

    Parameters
    ----------
    ensemble
        What `streamgeo.ensemble` returned, or its path.
    group
        "population" or "redds".

    Returns
    -------
    xarray.Dataset
        The group, with `scenario`, each varied parameter and `replicate` in place of `member`.
    """
    tree = as_ensemble(ensemble)
    dataset = tree[one_of("group", group, ["population", "redds"])].to_dataset()
    dimensions = ["scenario", *map(str, varied_parameters(tree)), "replicate"]
    levels = {name: pd.unique(plain_values(dataset[name])) for name in dimensions}
    if np.prod([float(len(values)) for values in levels.values()]) != dataset.sizes["member"]:
        remedy = "Select its members by their coordinates."
        raise InputError("This ensemble is a sample, not a full grid.", remedy)
    if any("chunks" in variable.encoding for variable in dataset.data_vars.values()):
        dataset = dataset.chunk(member=1)  # Stays on disk until it is used.
    # The members are already in the order of the grid, so this only reshapes.
    grid_index = pd.MultiIndex.from_product(
        [range(len(values)) for values in levels.values()], names=dimensions
    )
    coordinates = {name: (name, values, dataset[name].attrs) for name, values in levels.items()}
    flat = dataset.drop_vars(["member", *dimensions]).assign_coords(
        number=dataset["member"].variable.to_base_variable()
    )
    flat = flat.assign_coords(xr.Coordinates.from_pandas_multiindex(grid_index, "member"))
    unstacked = flat.unstack("member").rename(number="member").assign_coords(coordinates)
    return unstacked.transpose(*dimensions, ...)

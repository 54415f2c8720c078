"""Seeds, checks and the schedule: all that comes before the engine."""

import secrets
from numbers import Integral
from typing import NamedTuple

import numpy as np

from streamgeo.errors import InputError
from streamgeo.findings.finding import Finding, accepting, held_findings, marked
from streamgeo.project.checks import check_project
from streamgeo.project.cover_checks import flag_cover
from streamgeo.project.fish_checks import flag_fish
from streamgeo.project.inspection import findings_of
from streamgeo.project.model import Project
from streamgeo.project.option_checks import flag_options
from streamgeo.project.parameter_checks import flag_defaults, flag_parameters
from streamgeo.schedule.table import Schedule, build_schedule
from streamgeo.sharing import shared
from streamgeo.simulation.input_checks import flag_series, in_natural_order
from streamgeo.simulation.latitude_checks import flag_latitude
from streamgeo.simulation.network_checks import flag_network
from streamgeo.simulation.ratings import reach_ratings
from streamgeo.simulation.spawning_checks import flag_spawning


class Streams(NamedTuple):
    """Separate random streams, so that a change in one part leaves the draws of the others."""

    engine: np.random.Generator
    entries: np.random.Generator
    years: np.random.Generator
    sea: np.random.Generator


def as_project(project: object) -> Project:
    if not isinstance(project, Project):
        raise InputError(f"{project!r:.80} is not a project.", "Load it with streamgeo.load first.")
    return project


def settled_seed(project: Project, seed: int | None) -> int:
    """The seed given, or the project's, or a new one."""
    seed = project.settings.random_number_seed if seed is None else seed
    if seed is None:
        return secrets.randbits(32)
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**63:
        raise InputError(f"The seed is {seed!r}.", "It must be a whole number from 0 to 2^63 - 1.")
    return int(seed)


def random_streams(project: Project, seed: int) -> Streams:
    engine, entries, years, sea = np.random.default_rng(seed).spawn(4)
    if project.settings.shuffle_rand_seed:
        years = np.random.default_rng(project.settings.shuffle_rand_seed)
    return Streams(engine, entries, years, sea)


def checked_schedule(project: Project, years: np.random.Generator) -> Schedule:
    """Raise `InputError` for all that would stop a run, and warn of what is doubtful."""
    _check_project(project)
    with accepting(project.settings.accept):
        natural = None if project.settings.shuffle_years else _natural(project)
        schedule = natural[1] if natural else build_schedule(project, years)
        _check_initial_water(project, schedule.conditions["flow"][0])
        has_spawning = bool(schedule.seasons["is_open"].any())
        _flag_project(project, natural or _natural(project), has_spawning)
    return schedule


_check_project, _natural = shared(check_project), shared(in_natural_order)


@shared
def _flag_project(project: Project, natural: tuple[Project, Schedule], has_spawning: bool) -> None:
    flag_series(*natural)
    flag_latitude(project)
    flag_parameters(project)
    flag_cover(project.site)
    flag_fish(project)
    flag_spawning(*natural, has_real_dates=not project.settings.shuffle_years)
    flag_options(project)
    flag_network(*natural)
    flag_defaults(project, has_spawning)


def project_findings(project: Project) -> list[Finding]:
    """All that is doubtful in a project, found without running it and without showing anything.

    Raises `InputError` if the project cannot run.
    """
    with held_findings() as found:
        checked_schedule(project, random_streams(project, 0).years)
    return marked([*findings_of(project), *found], project.settings.accept)


def _check_initial_water(project: Project, first_flows: np.ndarray) -> None:
    for position, name in enumerate(project.reaches):
        groups = [
            group for group in project.initial_population if group.reach == name and group.number
        ]
        ratings = reach_ratings(project.site, position, project.settings.pools_keep_water)
        if groups and ratings.wetting_flows.min(initial=np.inf) >= first_flows[position]:
            cause = f"These fish cannot be placed: {name} is dry at {first_flows[position]:g} m3/s."
            raise InputError(
                cause, "Check its flows and depths, or start later.", *groups[0].origin
            )

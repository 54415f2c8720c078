"""Checks that the options of migration, triggered steps, inheritance and angling fit a project."""

from collections.abc import Iterable

import numpy as np

from streamgeo.errors import InputError, Origin, Problems
from streamgeo.findings.finding import flag
from streamgeo.project.declaration import display_name
from streamgeo.project.model import Project
from streamgeo.project.network import check_network, has_junctions
from streamgeo.project.wording import listed


def check_options(project: Project) -> None:
    problems, origins = Problems(), project._origins
    with problems.gather():
        origin = origins.get("reach_downstream_junction", Origin())
        check_network(project.reaches, project.settings.blocked_junctions, origin)
    for arrival in project.arrivals:
        species = project.species.get(arrival.species)
        if species is not None and not species.trout_is_anadromous:
            cause = f"{arrival.species} has arrivals, but is not anadromous."
            remedy = "Set trout-is-anadromous for it, or add resident fish as stocking."
            problems.add(InputError(cause, remedy, *arrival.origin))
            break
    for name, species in project.species.items():
        usual = species.trait_emergence_length_mean or species.trout_emerge_length_mode
        low, high = species.trait_emergence_length_min, species.trait_emergence_length_max
        if project.settings.inheritance and not low <= usual <= high:
            cause = f"Fry of {name} emerge at {usual:g} cm, but can only be {low:g} to {high:g} cm."
            remedy = "Change trait-emergence-length-min or trait-emergence-length-max."
            problems.add(
                InputError(cause, remedy, *origins.get("trout_emerge_length_mode", Origin()))
            )
    for name, reach in project.reaches.items():
        if reach.reach_exploitation_rate is not None:
            with problems.gather():
                _check_exploitation(project, name, reach.reach_exploitation_rate)
        elif reach.reach_angling_pressure > 0 and reach.reach_length is None:
            cause = f"{name} has anglers per km, but no length."
            origin = origins.get("reach_angling_pressure", Origin())
            problems.add(InputError(cause, "Set reach-length, in m.", *origin))
    problems.raise_any()


def _check_exploitation(project: Project, reach: str, rate: float) -> None:
    """A species of which none is kept is not fished for."""
    origin = project._origins.get("reach_exploitation_rate", Origin())
    kept = {name: one for name, one in project.species.items() if one.mort_angling_kept_legal}
    if rate and not kept:
        cause = f"{reach} has an exploitation rate, but mort-angling-kept-legal is 0."
        raise InputError(cause, "For catch and release, set reach-angling-pressure.", *origin)
    for name, species in kept.items():
        share = species.mort_angling_kept_legal
        most = share / (1 - (1 - share) * species.mort_angling_hooking_survival)
        if rate >= most:
            cause = (
                f"Anglers cannot keep {rate:g} of the legal {name} in {reach}: beyond {most:.3g}, "
                "the rest would have died after release."
            )
            remedy = "Lower reach-exploitation-rate, or raise mort-angling-kept-legal."
            raise InputError(cause, remedy, *origin)


def flag_sea(project: Project, names: Iterable[str]) -> None:
    """For species whose returns matter."""
    for name in names:
        species = project.species[name]
        wanted = {"trout_ocean_surv_max"} | (
            {"trout_sea_years"} if species.trout_returns_from_sea else set()
        )
        if unset := sorted(map(display_name, wanted - species.model_fields_set)):
            cause = f"The returns of {name} rest on the default {listed(unset)}."
            flag("default-sea", cause, "Set values for this stock, such as from tag returns.")


def flag_options(project: Project) -> None:
    settings = project.settings
    migrates = any(
        species.trout_is_anadromous and species.trout_outmigration == "fitness"
        for species in project.species.values()
    )
    if migrates and len(project.reaches) > 1 and not has_junctions(project.reaches):
        cause = "The reaches have no junctions, so migrants leave the model straight from each."
        flag("no-junctions", cause, "Set reach-upstream-junction and reach-downstream-junction.")
    for name, species in project.species.items():
        if settings.inheritance and species.trout_superind_max_rep > 1:
            cause = f"{name} has superindividuals, whose fish share one genotype."
            remedy = "That inflates genetic drift; set trout-superind-max-rep to 1."
            flag("cloned-genotypes", cause, remedy)
    flag_sea(project, [name for name, one in project.species.items() if one.trout_returns_from_sea])
    _flag_unused_input(project)
    if (
        settings.daily_flow_rules is None
        and not settings.uses_daily_flow_rules
        and _flow_is_hourly(project)
    ):
        cause = (
            "With flows this frequent, inSTREAM 7's rules let daily peaks block all spawning, and "
            "miss most scouring floods."
        )
        flag(
            "subdaily-flow-rules", cause, "Set daily-flow-rules to true, or to false to keep them."
        )


def _flag_unused_input(project: Project) -> None:
    start, end = project.start_date, project.end_date
    windows = {
        "stocking": [(row.date, row.date, row.origin) for row in project.stocking],
        "arrivals": [(row.start, row.end, row.origin) for row in project.arrivals],
    }
    for what, rows in windows.items():
        if rows and not any(first <= end and last >= start for first, last, _ in rows):
            cause = f"None of the {what} falls in the run, {start} to {end}."
            flag("fish-outside-run", cause, "Check their dates.", rows[0][2].file)
    for row in project.arrivals:
        if row.number and row.start < start <= row.end:
            cause = (
                f"Of the {row.number:,} adults due from {row.start}, those that would arrive "
                "before the run are left out."
            )
            flag("fish-outside-run", cause, "Start the run earlier to have them.", *row.origin)
    for position, (name, reach) in enumerate(project.reaches.items()):
        has_series = "drift" in project.series and project.series["drift"][:, position].count() > 0
        if has_series and reach.reach_drift_conc != type(reach)().reach_drift_conc:
            cause = f"reach-drift-conc has no effect in {name}, whose series gives the drift."
            flag("parameter-without-effect", cause)
    if project.settings.adjoining_reaches_only and not has_junctions(project.reaches):
        cause = "adjoining-reaches-only has no effect, because the reaches have no junctions."
        flag("parameter-without-effect", cause)
    spacing = np.diff(project.series["time"].to_numpy()) / np.timedelta64(1, "D")
    if project.settings.step_flow_change is not None and not (spacing < 1).any():
        cause = "step-flow-change has no effect on steps, because the series is daily."
        flag("parameter-without-effect", cause)


def _flow_is_hourly(project: Project) -> bool:
    """Whether flow changes more than once a day on average."""
    flow = project.series["flow"].dropna("time")
    changes = (np.diff(flow.to_numpy(), axis=0) != 0).any(axis=1).sum()
    return changes > np.ptp(project.series["time"].to_numpy()) / np.timedelta64(1, "D") + 1

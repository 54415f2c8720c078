"""Findings about inputs that rule out spawning, whatever the fish do."""

from collections import defaultdict

import numpy as np

from streamgeo.datasets.conventions import SECONDS_PER_DAY
from streamgeo.datasets.site import hydraulic_tables, reach_of_cells
from streamgeo.findings.finding import flag
from streamgeo.project.model import Project
from streamgeo.project.parameter_checks import aims_at_fitness_length
from streamgeo.project.species import SpeciesParameters
from streamgeo.project.wording import listed
from streamgeo.schedule.daylight import DAY
from streamgeo.schedule.records import series_records
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.ratings import reach_ratings

_LONGEST_LIFE, _GROWTH_STEP = 12 * 365, 10  # d
_CM_PER_M = 100.0


def flag_spawning(project: Project, schedule: Schedule, has_real_dates: bool) -> None:
    """Without `has_real_dates`, the schedule has years that any year of the run may draw."""
    losses = []
    for kind, (name, species) in enumerate(project.species.items()):
        if not _flag_fitness_length(project, name, species):
            _flag_growth(project, schedule, name)
        reaches = _spawning_reaches(project, name)
        if reaches and schedule.seasons["is_open"][:, kind].any():
            _flag_gravel(project, schedule, kind, reaches)
            seasons = whole_seasons(schedule, kind)
            if has_real_dates:
                seasons = [
                    one for one in seasons if has_spawners(project, name, schedule.dates[one])
                ]
            losses.append(_lost_seasons(project, schedule, kind, reaches, seasons))
    if any(losses):
        cause = f"The inputs alone rule out spawning. {' '.join(filter(None, losses))}"
        remedy = "If real fish spawn in such years, set these limits and the season for this site."
        flag("spawning-ruled-out", cause, remedy)


def whole_seasons(schedule: Schedule, kind: int) -> list[slice]:
    """The days of each spawning season that the run has from its first day to its last."""
    seasons = schedule.seasons[:, kind]
    openings, closings = (np.flatnonzero(seasons[day]) for day in ("opens_today", "closes_today"))
    return [
        slice(first, closings[following] + 1)
        for first, following in zip(openings, np.searchsorted(closings, openings), strict=True)
        if following < len(closings)
    ]


def has_spawners(project: Project, name: str, season: np.ndarray) -> bool:
    """Whether adults can be there on these dates. Those of a sea-run species must arrive."""
    species = project.species[name]
    if not species.trout_is_anadromous:
        return True
    last = season[-1].item()
    longest = max(row[0] for row in species.trout_sea_years)
    if species.trout_returns_from_sea and last.year > project.start_date.year + longest:
        return True
    return any(
        row.species == name and row.number and 0 <= (last - row.start).days < 365
        for row in project.arrivals
    )


def _spawning_reaches(project: Project, name: str) -> list[int]:
    """Resident fish may move to any reach, but sea-run adults keep to theirs."""
    if project.species[name].trout_is_anadromous:
        entered = {row.reach for row in project.arrivals if row.species == name and row.number}
        return [position for position, reach in enumerate(project.reaches) if reach in entered]
    groups = (*project.initial_population, *project.stocking)
    is_present = any(group.species == name and group.number for group in groups)
    return list(range(len(project.reaches))) * is_present


def _daytimes(schedule: Schedule) -> np.ndarray:
    """Each day's step on which females decide."""
    return np.flatnonzero(schedule.steps["ends_phase"] & (schedule.steps["phase"] == DAY))


def _lost_seasons(
    project: Project, schedule: Schedule, kind: int, reaches: list[int], seasons: list[slice]
) -> str:
    """Which seasons have no day for spawning, and why; empty if all have one."""
    gates = schedule.gates[:, reaches, kind]
    allowed = gates["temperature_fits"] & gates["flow_is_low"] & gates["flow_is_steady"]
    lost = [season for season in seasons if not allowed[season].any()]
    if not lost:
        return ""
    name, species = list(project.species.items())[kind]
    steps, records = _daytimes(schedule), series_records(project, ["temperature"])
    now, current = schedule.steps["end"][steps], schedule.conditions[steps]
    means = np.column_stack(
        [
            records[r]["temperature"].mean(now - 1, now, current["temperature"][:, r])
            for r in reaches
        ]
    )
    low, high = species.trout_spawn_min_temp, species.trout_spawn_max_temp
    limits = listed(f"{list(project.reaches.values())[r].reach_max_spawn_flow:g}" for r in reaches)
    reasons = defaultdict(list)
    for season in lost:
        first, last = (schedule.dates[day].item().year for day in (season.start, season.stop - 1))
        year = str(first) if first == last else f"{first}-{last}"
        mild = gates["temperature_fits"][season]
        if means[season].max() < low:
            reason = f"no day is as warm as trout-spawn-min-temp ({low:g} degC)"
            year += f" (at most {means[season].max():.1f})"
        elif means[season].min() > high:
            reason = f"no day is as cool as trout-spawn-max-temp ({high:g} degC)"
            year += f" (at least {means[season].min():.1f})"
        elif not mild.any():
            reason = "no day is between trout-spawn-min-temp and trout-spawn-max-temp"
        elif not (mild & gates["flow_is_low"][season]).any():
            reason = f"flow exceeds reach-max-spawn-flow ({limits} m3/s) on every day mild enough"
        else:
            reason = (
                "flow changes by more than trout-spawn-max-flow-change "
                f"({species.trout_spawn_max_flow_change:g}) on every day that would do"
            )
        reasons[reason].append(year)
    why = "; ".join(f"in {listed(years, 24)} {reason}" for reason, years in reasons.items())
    return f"{name} loses {len(lost)} of {len(seasons)} seasons: {why}."


def _flag_gravel(project: Project, schedule: Schedule, kind: int, reaches: list[int]) -> None:
    name, species = list(project.species.items())[kind]
    in_season = _daytimes(schedule)[schedule.seasons["is_open"][:, kind]]
    gravel, reach_of = project.site["gravel_fraction"].to_numpy(), reach_of_cells(project.site)
    without = []
    for reach in reaches:
        reach_name, values = list(project.reaches.items())[reach]
        flows = schedule.conditions["flow"][in_season, reach]
        highest = flows[flows <= values.reach_max_spawn_flow].max(initial=flows.min())
        is_wet = reach_ratings(project.site, reach).wetting_flows < highest
        if not gravel[reach_of == reach][is_wet].any():
            without.append(reach_name)
    if len(without) == len(reaches) or (without and species.trout_is_anadromous):
        cause = (
            f"No gravel in {listed(without)} is under water at any flow at which fish may spawn. "
            "They spawn all the same, in cells without any."
        )
        flag("no-wet-gravel", cause, "Check gravel_fraction in the site.", name)


def _spawning_length(project: Project, species: SpeciesParameters) -> tuple[str, float]:
    inherited = species.trait_maturity_length_mean_female
    if project.settings.inheritance and inherited is not None:
        return "trait-maturity-length-mean-female", inherited
    return "trout-spawn-min-length", species.trout_spawn_min_length


def _flag_fitness_length(project: Project, name: str, species: SpeciesParameters) -> bool:
    parameter, needed = _spawning_length(project, species)
    if not (aims_at_fitness_length(project, species) and species.trout_fitness_length < needed):
        return False
    cause = (
        f"{name} has no reason to grow past trout-fitness-length "
        f"({species.trout_fitness_length:g} cm), yet must exceed {parameter} ({needed:g} cm) "
        "to spawn."
    )
    flag("spawning-length-out-of-reach", cause, "Raise the first.")
    return True


def _flag_growth(project: Project, schedule: Schedule, name: str) -> None:
    species = project.species[name]
    parameter, needed = _spawning_length(project, species)
    # Part of a year says nothing of a life.
    if species.trout_is_anadromous or len(schedule.dates) < 365:
        return
    reached = 0.0
    for reach in _spawning_reaches(project, name):
        reached = max(reached, greatest_length(project, schedule, species, reach, needed))
        if reached > needed:
            return
    if reached:
        cause = (
            f"Fry cannot grow to {parameter} ({needed:g} cm) on this food at these temperatures: "
            f"with the best cell to itself, one would reach {reached:.3g} cm at most."
        )
        remedy = "Check that length, reach-drift-conc, reach-search-prod and the temperatures."
        flag("spawning-length-out-of-reach", cause, remedy, name)


def greatest_length(
    project: Project, schedule: Schedule, species: SpeciesParameters, reach: int, enough: float
) -> float:
    """An upper bound (cm) on a life's growth, given up once it is past `enough`.

    The fish feeds all day in clear water, catches all that it sees, swims at no cost and never
    loses weight. It is limited only by §9.11 and §9.22-9.25.
    """
    values, site = list(project.reaches.values())[reach], project.site
    days = schedule.conditions[_daytimes(schedule), reach]
    own, flows = reach_of_cells(site) == reach, site["table_flow"].to_numpy()[reach]
    levels = min(np.searchsorted(flows, days["flow"].max()) + 1, np.isfinite(flows).sum())
    depth, velocity = (table[own, :levels] * _CM_PER_M for table in hydraulic_tables(site))
    area = site["area"].to_numpy()[own, None] * _CM_PER_M**2
    # Each in cm3/s of water, or in g/d.
    renewed = float((area * depth * velocity).max()) / values.reach_drift_regen_distance
    fastest, searched = float(velocity.max()), values.reach_search_prod * species.trout_search_area
    appetite = np.interp(days["temperature"], *np.transpose(species.trout_cmax_table))
    costs = species.trout_resp_A * np.exp(species.trout_resp_C * days["temperature"] ** 2)
    length = species.trout_emerge_length_max
    weight = species.trout_weight_A * length**species.trout_weight_B
    for day in np.arange(0, _LONGEST_LIFE, _GROWTH_STEP) % len(days):
        sight = species.trout_react_dist_A + species.trout_react_dist_B * length
        drift = min(2 * sight**2 * fastest, renewed) * days["drift"][day] * SECONDS_PER_DAY
        most = species.trout_cmax_A * weight**species.trout_cmax_B * appetite[day]
        energy = min(most, max(drift, searched)) * values.reach_prey_energy_density
        energy -= costs[day] * weight**species.trout_resp_B
        weight += max(energy, 0) * _GROWTH_STEP / species.trout_energy_density
        length = (weight / species.trout_weight_A) ** (1 / species.trout_weight_B)
        if length > enough:
            break
    return float(length)

"""Findings about how a run ended. They rest on its final state, so a resumed run has the same."""

import numpy as np

from streamgeo.datasets.site import reach_of_cells
from streamgeo.engine.records import ADULT
from streamgeo.findings.finding import flag
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.machine import Machine
from streamgeo.simulation.spawning_checks import has_spawners, whole_seasons

# Per m2 of water. Few trout streams hold over 40 g, and the richest about 200.
_RICH_GRAMS, _RICHEST_GRAMS, _MOST_FISH = 40.0, 200.0, 20.0
# Wild fry gain 1 cm or more in a month of summer, and little in water near freezing.
_DEGREE_DAYS_TO_GROW, _DAYS_TO_GROW, _LEAST_GROWTH = 900.0, 60, 0.5  # degC d, d, cm
_FEWEST_FRY = 20
# A remnant is under this many fish, and under this share of those at the start.
_REMNANT, _REMNANT_SHARE = 10, 0.02


def flag_result(project: Project, schedule: Schedule, machine: Machine) -> None:
    for kind, name in enumerate(project.species):
        fish = machine.fish[machine.fish["species"] == kind]
        redds = machine.redds[machine.redds["species"] == kind]
        entries = machine.model.entries[machine.model.entries["species"] == kind]
        to_come = int((entries["step"] >= len(schedule.steps)).sum())
        if _flag_dying_out(project, name, fish, redds, entries, to_come):
            continue
        if len(entries) and not len(redds):
            _flag_no_spawning(project, schedule, kind)
        _flag_running_away(project, schedule, name, fish[fish["stage"] < ADULT], entries)
        _flag_stunting(project, schedule, machine, name, fish[fish["fry_until"] > 0])


def _flag_dying_out(
    project: Project,
    name: str,
    fish: np.ndarray,
    redds: np.ndarray,
    entries: np.ndarray,
    at_sea: int,
) -> bool:
    """Where the young leave for good, an empty river is no sign."""
    species = project.species[name]
    left, eggs = int(fish["count"].sum()) + at_sea, int(redds["eggs"].sum())
    first = sum(group.number for group in project.initial_population if group.species == name)
    if not len(entries) or left >= max(1, min(_REMNANT, _REMNANT_SHARE * first)):
        return False
    if not species.trout_is_anadromous or (species.trout_returns_from_sea and not eggs):
        cause = (
            f"The population {'nearly ' * bool(left or eggs)}died out: the run ends with "
            f"{left or 'no'} fish and {f'{eggs:,}' if eggs else 'no'} eggs."
        )
        remedy = "The result's `deaths` has the causes. Check food, predation and spawning."
    elif len(redds) and not left and not eggs and not redds["eggs_emerged"].any():
        cause = f"The population died out: no fry emerged from any of {len(redds):,} redds."
        remedy = (
            "The result's `redds` has the causes. Check the eggs' temperature limits and scour."
        )
    else:
        return False
    flag("population-died-out", cause, remedy, name)
    return True


def _flag_no_spawning(project: Project, schedule: Schedule, kind: int) -> None:
    name, species = list(project.species.items())[kind]
    seasons = [schedule.dates[days] for days in whole_seasons(schedule, kind)]
    # Fish that enter as fry need some years to mature.
    ages = [g.age for g in (*project.initial_population, *project.stocking) if g.species == name]
    wait = 0 if species.trout_is_anadromous else species.trout_spawn_min_age - max(ages, default=0)
    count = sum(
        has_spawners(project, name, dates)
        and dates[-1].item().year >= project.start_date.year + wait
        for dates in seasons
    )
    if count:
        cause = f"No female spawned, in {count} whole season{'s' * (count > 1)}."
        flag("no-spawning", cause, "The result's `spawning_checks` has what stopped them.", name)


def _flag_running_away(
    project: Project, schedule: Schedule, name: str, fish: np.ndarray, entries: np.ndarray
) -> None:
    species, area = project.species[name], _usual_wet_area(project, schedule)
    entered = species.trout_weight_A * (entries["length"] ** species.trout_weight_B).sum()
    grams, number = fish["count"] @ fish["weight"], fish["count"].sum()
    # Newly emerged fry are many for a few weeks in any river.
    grown = fish["count"][fish["length"] > 1.5 * species.trout_emerge_length_max].sum()
    is_heavy = grams > max(_RICH_GRAMS * area, 10 * entered) or grams > max(
        _RICHEST_GRAMS * area, 2 * entered
    )
    if area and (is_heavy or grown > max(_MOST_FISH * area, 2 * len(entries))):
        cause = (
            f"The population runs away: it ends at {grams / area:,.0f} g and {number / area:.2g} "
            f"fish per m2 of water, {grams / entered:,.1f} times the weight that was put in."
        )
        remedy = f"Few streams hold over {_RICH_GRAMS:g} g per m2. Check food and predation."
        flag("population-runs-away", cause, remedy, name)


def _usual_wet_area(project: Project, schedule: Schedule) -> float:
    """m2, at the table flow nearest to each reach's median flow."""
    site, flows = project.site, np.median(schedule.conditions["flow"], axis=0)
    levels = np.nanargmin(np.abs(site["table_flow"].to_numpy() - flows[:, None]), axis=1)
    depths = site["depth_table"].to_numpy()[
        np.arange(site.sizes["cell"]), levels[reach_of_cells(site)]
    ]
    return float(site["area"].to_numpy()[depths > 0].sum())


def _flag_stunting(
    project: Project, schedule: Schedule, machine: Machine, name: str, born: np.ndarray
) -> None:
    """Judges the youngest year class that has had the time and the warmth to grow."""
    steps, species = schedule.steps, project.species[name]
    emerged = np.searchsorted(steps["day"], born["fry_until"] - species.trout_memory_days)
    warmth = np.cumsum(
        schedule.conditions["temperature"].clip(0) * steps["length"][:, None], axis=0
    )
    reach = machine.river.cells["reach"][born["cell"]]
    days = steps["end"][-1] - steps["end"][emerged]
    had_time = days >= _DAYS_TO_GROW
    had_time &= warmth[-1, reach] - warmth[emerged, reach] >= _DEGREE_DAYS_TO_GROW
    if not had_time.any():
        return
    chosen = had_time & (born["age"] == born["age"][had_time].min())
    counts = born["count"][chosen]
    length, start = (
        np.average(born["length"][chosen], weights=counts),
        species.trout_emerge_length_mode,
    )
    if counts.sum() >= _FEWEST_FRY and length < start + _LEAST_GROWTH:
        cause = (
            f"Fry do not grow: {np.average(days[chosen], weights=counts):.0f} days after emerging "
            f"at {start:g} cm, they are {length:.1f} cm long."
        )
        remedy = (
            "They have too little food, or are too many. Check reach-search-prod and predation."
        )
        flag("fry-do-not-grow", cause, remedy, name)

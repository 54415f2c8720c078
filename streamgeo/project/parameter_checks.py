"""Findings about parameters: unlikely values, reversed curves, and defaults that must be set."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache

from streamgeo.findings.finding import Finding, announce, flag
from streamgeo.project.declaration import Parameters, display_name, month_and_day, unit_of
from streamgeo.project.model import Project
from streamgeo.project.plausible import (
    MUST_BE_SET,
    PLAUSIBLE,
    PLAUSIBLE_PEAKS,
    RISES,
    SWITCHED_OFF,
    Plausible,
    likely_slip,
)
from streamgeo.project.species import SpeciesParameters
from streamgeo.project.wording import listed

_CODE, _NO_SLIP = "implausible-parameter", "Check the value and its unit."
# Fish this long (cm) may outgrow their land predators, as in the Gullspång model.
_OUTGROWING_LENGTH = 15.0
_SHORTEST_SEASON, _LONGEST_SEASON = 12, 210  # d


def flag_parameters(project: Project) -> None:
    """One finding for all the reaches or species that share a doubt."""
    for owned in ({"": project.settings}, project.reaches, project.species):
        owners = defaultdict(list)
        for owner, values in owned.items():
            for finding in _findings(values):
                owners[finding].append(owner)
        for finding, names in owners.items():
            whose = f" of {listed(names)}" if len(names) < len(owned) else ""
            announce(finding._replace(about=finding.about + whose))
    _flag_spawning_flow(project)


def flag_defaults(project: Project, has_spawning: bool) -> None:
    """Tell of defaults that no site should keep unawares. Any stated value counts as set."""
    code = "default-food-and-predation"
    if unset := _unset(project, MUST_BE_SET[code]):
        cause = (
            f"Food and predation are not calibrated: {listed(unset)} "
            f"{'are' if len(unset) > 1 else 'is'} left at the manual's example."
        )
        remedy = (
            "Numbers and sizes of fish then predict no real river. Calibrate them, or set them."
        )
        flag(code, cause, remedy)
    code = "default-spawning-flows"
    if has_spawning and (unset := _unset(project, MUST_BE_SET[code])):
        meanings = {
            "reach-max-spawn-flow": "fish spawn at up to 40 m3/s (reach-max-spawn-flow)",
            "reach-shear-A": "no flood scours a redd (reach-shear-A is 0)",
        }
        cause = f"By default, {listed(meanings[name] for name in unset)}."
        flag(code, cause, "Set values for this site (manual section 23.1), even if the same.")
    for name, species in project.species.items():
        groups = (*project.initial_population, *project.stocking)
        longest = max(
            (one.longest for one in groups if one.species == name and one.number), default=0
        )
        is_default = "trout_fitness_length" not in species.model_fields_set
        length = species.trout_fitness_length
        if is_default and aims_at_fitness_length(project, species) and longest > length:
            cause = (
                f"trout-fitness-length is left at {length:g} cm, which is our own choice, but fish "
                f"enter at up to {longest:.3g} cm. Past it, fish avoid risk and hardly grow."
            )
            remedy = "Set it to the length of a large adult at this site (manual section 9.13.2)."
            flag("default-fitness-length", cause, remedy, name)


def aims_at_fitness_length(project: Project, species: SpeciesParameters) -> bool:
    settings = project.settings
    return not (
        species.trout_is_anadromous
        or species.trout_fitness_is_relative
        or not species.trout_hides_by_day
        or (settings.inheritance and settings.maturity_length_is_fitness_length)
    )


def _unset(project: Project, fields: Iterable[str]) -> list[str]:
    unset = []
    for position, reach in enumerate(project.reaches.values()):
        stated = set(reach.model_fields_set)
        if "drift" in project.series and project.series["drift"][:, position].count() > 0:
            stated.add("reach_drift_conc")
        unset += [display_name(field) for field in fields if field not in stated]
    return list(dict.fromkeys(unset))


@lru_cache(maxsize=64)
def _findings(values: Parameters) -> tuple[Finding, ...]:
    if not isinstance(values, SpeciesParameters):
        return tuple(_outside_ranges(values))
    # Points that are only swapped need no other remark, and one out of range explains the rest.
    swapped = {f"{curve}{point}" for curve in RISES if _is_swapped(values, curve) for point in "19"}
    found = list(_outside_ranges(values, skipped=swapped))
    named = {finding.about for finding in found}
    slipped = {finding.about for finding in found if finding.remedy != _NO_SLIP}
    for findings, explained in (
        (_reversed_curves(values), slipped),
        (_odd_outcomes(values), named),
    ):
        found += [one for one in findings if not explained & set(re.split("[, ]", one.about))]
    return (*found, *_odd_tables(values))


def _outside_ranges(values: Parameters, skipped: Container[str] = ()) -> Iterator[Finding]:
    for field, given in values:
        if field not in PLAUSIBLE or given is None or field in skipped:
            continue
        plausible, unit = PLAUSIBLE[field], unit_of(type(values), field)
        for value in given if isinstance(given, tuple) else (given,):
            if not plausible.holds(value) and value < SWITCHED_OFF.get(field, float("inf")):
                yield _implausible(display_name(field), "It is", value, unit, plausible)
                break


def _implausible(name: str, what: str, value: float, unit: str, plausible: Plausible) -> Finding:
    cause = f"{what} {value:g}{f' {unit}' * (unit != '1')}; plausible is {plausible}."
    remedy = likely_slip(value, unit, plausible)
    if re.search("pred-min|S-at|survival", name) and plausible.holds(1 - value):
        remedy = f"It is a survival, not a risk: for a risk of {value:g}, write {1 - value:.6g}."
    return Finding(_CODE, cause, remedy or _NO_SLIP, name)


def _points(species: SpeciesParameters, curve: str) -> tuple[float, float, bool]:
    """X1, X9, and whether X9 should be the greater."""
    first, second = (getattr(species, f"{curve}{point}") for point in "19")
    is_outgrown = curve == "mort_terr_pred_L" and min(first, second) >= _OUTGROWING_LENGTH
    return first, second, RISES[curve] or is_outgrown


def _is_swapped(species: SpeciesParameters, curve: str) -> bool:
    first, second, rises = _points(species, curve)
    would_fit = PLAUSIBLE[f"{curve}1"].holds(second) and PLAUSIBLE[f"{curve}9"].holds(first)
    return would_fit and (second > first) != rises


def _reversed_curves(species: SpeciesParameters) -> Iterator[Finding]:
    for curve in RISES:
        first, second, rises = _points(species, curve)
        if (second > first) != rises:
            name, unit = display_name(curve), unit_of(SpeciesParameters, f"{curve}1")
            cause = (
                f"The curve is reversed: it is 0.1 at {first:g} and 0.9 at {second:g}"
                f"{f' {unit}' * (unit != '1')}, so it {'falls' if rises else 'rises'} where it "
                f"should {'rise' if rises else 'fall'}."
            )
            remedy = (
                f"Keep {name}1 {'below' if rises else 'above'} {name}9: move both, or swap them."
            )
            yield Finding("reversed-curve", cause, remedy, f"{name}1 and {name}9")


def _odd_tables(species: SpeciesParameters) -> Iterator[Finding]:
    for field, plausible in PLAUSIBLE_PEAKS.items():
        table, name = getattr(species, field), display_name(field)
        top = max(y for _, y in table)
        best = [x for x, y in table if y == top]
        unit = unit_of(SpeciesParameters, field).partition(",")[0]
        middle = (best[0] + best[-1]) / 2
        # A table that stays at its best to the end has no middle.
        is_open = best[-1] == table[-1][0] and best[0] <= plausible.high <= 10 * best[-1]
        if len(best) < len(table) and not is_open and not plausible.holds(middle):
            yield _implausible(name, "It peaks at", middle, unit, plausible)
        elif field == "trout_cmax_table" and not (factor := Plausible(0.3, 2)).holds(top):
            yield _implausible(name, "Its highest factor is", top, "1", factor)


def _odd_outcomes(species: SpeciesParameters) -> Iterator[Finding]:
    """Coefficients that are each in range, as when one is from a fit in other units."""
    weight = species.trout_weight_A * 10**species.trout_weight_B
    if not 5 <= weight <= 25:
        cause = f"A fish of 10 cm would weigh {weight:.3g} g; plausible is 5 to 25."
        remedy = "Take both from one fit of weight in g on length in cm."
        yield Finding(_CODE, cause, remedy, "trout-weight-A and trout-weight-B")
    eggs = species.trout_spawn_fecund_mult * 30**species.trout_spawn_fecund_exp
    if not 100 <= eggs <= 20_000:
        cause = f"A female of 30 cm would lay {eggs:,.0f} eggs; plausible is 100 to 20,000."
        remedy = "Take both from one fit of eggs on length in cm."
        yield Finding(_CODE, cause, remedy, "trout-spawn-fecund-mult and trout-spawn-fecund-exp")
    rate = species.redd_devel_A + 10 * species.redd_devel_B + 100 * species.redd_devel_C
    if not 1 / 250 <= rate <= 1 / 25:
        pace = f"take {1 / rate:,.0f} days to" if rate > 0 else "never"
        cause = f"At 10 degC eggs would {pace} develop; plausible is 25 to 250 days."
        remedy = "Take all three from one fit of the daily share of development on degC."
        yield Finding(_CODE, cause, remedy, "redd-devel-A, redd-devel-B and redd-devel-C")
    first, last = species.trout_spawn_start_day, species.trout_spawn_end_day
    opening, closing = (dt.date(2001, *month_and_day(day)) for day in (first, last))
    days = (closing - opening).days % 365 + 1
    # Read day first, 4/1 to 6/1 is three days of January.
    if days < _SHORTEST_SEASON or _LONGEST_SEASON < days < 365:
        cause = f"The spawning season, {first} to {last}, lasts {days} day{'s' * (days > 1)}."
        remedy = "Check their order, and that the month comes first."
        yield Finding(_CODE, cause, remedy, "trout-spawn-start-day and trout-spawn-end-day")


def _flag_spawning_flow(project: Project) -> None:
    """Its plausible range is that of the river."""
    for position, (name, reach) in enumerate(project.reaches.items()):
        limit = reach.reach_max_spawn_flow
        if limit == type(reach).model_fields["reach_max_spawn_flow"].default:
            continue
        flows = project.site["table_flow"][position], project.series["flow"][:, position]
        highest = max(float(values.max()) for values in flows)
        if 2 * highest < limit < SWITCHED_OFF["reach_max_spawn_flow"]:
            cause = f"It is {limit:g} m3/s, but no flow of {name} is above {highest:.4g}."
            remedy = likely_slip(limit, "m3/s", Plausible(0, highest))
            flag(_CODE, cause, f"{remedy} For no limit, write 1e6.".strip(), "reach-max-spawn-flow")

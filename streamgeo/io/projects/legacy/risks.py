"""Carries over what sets a fish's daily risk in an older project."""

import math
from statistics import fmean

from streamgeo.errors import InputError
from streamgeo.io.projects.legacy import vocabulary
from streamgeo.io.projects.legacy.account import Transfer
from streamgeo.io.projects.legacy.setup_files import Values

_LOG_9 = math.log(9)
# W/m2: the light that averts 0.1 of a risk, and a curve that averts none at any light.
_DAYLIGHT, _NO_CURVE = 50.0, (-400.0, -450.0)


def carry_least_survivals(transfer: Transfer, species: list[Values], notes: list[str]) -> None:
    """They belonged to each species, and now to the reach. inSTREAM 6 had one for the day."""
    for start, word in vocabulary.PREDATORS.items():
        names = (f"{start}Min", f"{start}DayMin")
        given = [(values, old) for values in species for old in names if old in values]
        if not given:
            continue
        survivals, (first, old) = [values.number(old) for values, old in given], given[0]
        new, how = f"reach-{word}-pred-min", f"every species' {old}"
        if len(set(survivals)) > 1:
            how = f"the mean of the species' {old}"
            notes.append(f"The species differ in {old}, but now share one {new}: their mean.")
        how += ", the daily survival with no protection"
        transfer.derive(new, round(fmean(survivals), 10), first.origin(old), how)


def carry_risks(transfer: Transfer, values: Values) -> None:
    transfer.copy(values, vocabulary.PROTECTIONS)
    for start, word in vocabulary.PREDATORS.items():
        if f"{start}DayMin" in values and f"{start}NightMin" in values:
            _derive_light_curve(transfer, values, start, f"mort-{word}-pred-I")
    if "mortFishConditionK1" in values:
        _derive_starvation(transfer, values)


def _derive_light_curve(transfer: Transfer, values: Values, start: str, curve: str) -> None:
    by_day, by_night = (1 - values.number(f"{start}{time}Min") for time in ("Day", "Night"))
    share = max(by_night / by_day, 0.01) if by_day > 0 else 1.0
    points, how = _NO_CURVE, f"no protection by darkness, as {start}NightMin gives next to none"
    if share < 0.85:
        dark = _DAYLIGHT * (1 - 2 * _LOG_9 / (math.log(1 / share - 1) + _LOG_9))
        points = _DAYLIGHT, round(dark, 1)
        how = f"darkness leaves {share:.0%} of the risk, as {start}NightMin does"
    for point, light in zip("19", points, strict=True):
        transfer.derive(curve + point, light, values.origin(f"{start}NightMin"), how)


def _derive_starvation(transfer: Transfer, values: Values) -> None:
    low, high = (values.number(f"mortFishConditionK{point}") for point in "19")
    origin = values.origin("mortFishConditionK1")
    if not 0 <= low < high:
        cause = (
            f"mortFishConditionK1 ({low:g}) is not between 0 and mortFishConditionK9 ({high:g})."
        )
        raise InputError(cause, "Correct one of them.", *origin)
    at_low, at_bend = (
        (1 + math.tanh(_LOG_9 * ((condition - low) / (high - low) - 0.5))) / 2
        for condition in (0.6, 0.8)
    )
    # 0.6 is the condition of a spent adult, and few fish live to fall further.
    how = "of the broken line that meets mortFishCondition's curve at conditions 0.6 and 0.8"
    for name, survival in {"K5": max(1.5 * at_low - 0.5 * at_bend, 0), "K8": at_bend}.items():
        transfer.derive(f"mort-condition-S-at-{name}", round(survival, 4), origin, how)

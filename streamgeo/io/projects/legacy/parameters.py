"""Turns the parameters of an older project into those of the run, its reaches and its species."""

import calendar
import math
import re
from itertools import count, takewhile

from streamgeo.io.projects.legacy import vocabulary
from streamgeo.io.projects.legacy.account import Transfer
from streamgeo.io.projects.legacy.risks import carry_least_survivals, carry_risks
from streamgeo.io.projects.legacy.setup_files import SpeciesFiles, Values
from streamgeo.io.projects.netlogo.parameters import standard_preset
from streamgeo.project.draft import Draft

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def carry_model(draft: Draft, model: Values, reach_count: int) -> Transfer:
    transfer = Transfer(draft, "settings", None, "the defaults", model)
    transfer.copy(model, vocabulary.MODEL)
    if reach_count > 1:
        how = "as in the older models, wherever the reaches lie on the map"
        transfer.derive("adjoining-reaches-only", True, model.origin(""), how)
    return transfer


def carry_reach(
    draft: Draft,
    name: str,
    setup: Values,
    habitat: Values,
    species: list[SpeciesFiles],
    notes: list[str],
) -> Transfer:
    transfer = Transfer(draft, "reach", name, "the defaults", setup, habitat)
    transfer.copy(setup, vocabulary.REACH_SETUP)
    transfer.copy(habitat, vocabulary.REACH)
    if "habSearchProd" in habitat:
        daily = _tidy(24 * habitat.number("habSearchProd"))
        how = "24 times habSearchProd, which was per hour"
        transfer.derive("reach-search-prod", daily, habitat.origin("habSearchProd"), how)
    carry_least_survivals(transfer, [files.parameters for files in species], notes)
    if "habAnglePressJan" in habitat:
        _derive_angling_seasons(transfer, habitat)
    return transfer


def carry_species(
    draft: Draft, species: SpeciesFiles, model: Values, is_salmon: bool, notes: list[str]
) -> Transfer:
    values = species.parameters
    preset = _salmon_preset(species.name) if is_salmon else standard_preset(species.name)
    draft.add_species(species.name, preset)
    transfer = Transfer(draft, "species", species.name, f"the preset {preset}", values)
    transfer.copy(values, vocabulary.SPECIES)
    for step in (
        _derive_growth,
        _derive_turbidity,
        _derive_tables,
        _derive_eggs_and_fry,
        carry_risks,
    ):
        with draft.problems.gather():
            step(transfer, values)
    transfer.copy(model, {"juvenileSuperindividualRatio": "trout-superind-max-rep"})
    if is_salmon:
        transfer.copy(values, vocabulary.SALMON)
    if preset == "steelhead":
        is_facultative, origin = "fishMemoryListLength" in values, values.origin("fishSmoltDelay")
        how = "whether the file has the parameters of inSALMO-FA"
        transfer.derive("trout-is-facultative", is_facultative, origin, how)
        transfer.copy(values, vocabulary.FACULTATIVE)
    transfer.copy(values, vocabulary.ANGLING)
    if "mortFishAngleSlotLower" in values:
        # inSTREAM 6's example has 33 to 51 cm, its river's catch-and-release slot of 13 to 20 in.
        origin, how = values.origin("mortFishAngleSlotLower"), "see the last section"
        transfer.derive("mort-angling-slot-is-protected", True, origin, how)
        notes.append(
            "The anglers' slot is ASSUMED to be protected: fish within it are not legal to keep. "
            "If only those are legal, set mort-angling-slot-is-protected to false."
        )
    return transfer


def _salmon_preset(name: str) -> str:
    if re.search("mykiss|steelhead", name, re.IGNORECASE):
        return "steelhead"
    return "chinook-spring" if "spring" in name.lower() else "chinook-fall"


def _derive_angling_seasons(transfer: Transfer, habitat: Values) -> None:
    pressures = [habitat.number(f"habAnglePress{month}") for month in _MONTHS]
    highest, origin = max(pressures), habitat.origin("habAnglePressJan")
    transfer.derive("reach-angling-pressure", highest, origin, "the highest of habAnglePress")
    if highest > 0:
        ends = [f"{month}/{calendar.monthrange(2001, month)[1]}" for month in range(1, 13)]
        rows = enumerate(zip(ends, pressures, strict=True), start=1)
        seasons = [[f"{month}/1", end, round(each / highest, 6)] for month, (end, each) in rows]
        transfer.derive("reach-angling-seasons", seasons, origin, "each month's share of that")


def _derive_growth(transfer: Transfer, values: Values) -> None:
    if "fishCmaxParamB" in values:
        exponent = _tidy(values.number("fishCmaxParamB") + 1)
        how = "fishCmaxParamB + 1 (manual section 9.24)"
        transfer.derive("trout-cmax-B", exponent, values.origin("fishCmaxParamB"), how)
    # The target length of inSTREAM before 7.3 (manual §9.13.2), and that of inSALMO (its §7.2.3.1).
    for target in ("fishSpawnMinLength", "fishOutmigrateSuccessL9"):
        if target in values:
            how = f"{target}, which was also the length that fish aimed at"
            transfer.derive(
                "trout-fitness-length", values.number(target), values.origin(target), how
            )
            break


def _derive_turbidity(transfer: Transfer, values: Values) -> None:
    """The minimum cut the curve off, and is now its asymptote, so the exponent must be steeper."""
    transfer.copy(values, {"fishTurbidMin": "trout-turbid-min"})
    least = values.number("fishTurbidMin") if "fishTurbidMin" in values else 0.1
    if "fishTurbidExp" in values and 0 <= least < 1:
        left = 0.25 / 0.9  # of the way from the minimum to clear water
        steeper = math.log(left) / math.log(least + (1 - least) * left)
        how = "fishTurbidExp, steepened so that the two curves cross"
        rate = round(values.number("fishTurbidExp") * steeper, 4)
        transfer.derive("trout-turbid-exp", rate, values.origin("fishTurbidExp"), how)


def _derive_tables(transfer: Transfer, values: Values) -> None:
    for table, (x, y) in vocabulary.TABLES.items():
        rows = list(takewhile(values.__contains__, (f"{x}{row}" for row in count(1))))
        if rows:
            points = [[values.number(row), values.number(y + row[len(x) :])] for row in rows]
            how = f"the pairs of {x} and {y}, 1 to {len(rows)}"
            transfer.derive(table, points, values.origin(rows[0]), how)


def _derive_eggs_and_fry(transfer: Transfer, values: Values) -> None:
    # A is a daily rate in inSTREAM's quadratic, but thousands of days in inSALMO's power law.
    if "reddDevelParamA" in values and abs(values.number("reddDevelParamA")) < 1:
        transfer.copy(values, vocabulary.QUADRATIC_DEVELOPMENT)
    elif "reddDevelParamA" in values:
        values.leave_unused("reddDevelParamA")
    if "reddNewLengthMean" in values:
        origin, mode = values.origin("reddNewLengthMean"), values.number("reddNewLengthMean")
        spread = math.sqrt(6) * values.number("reddNewLengthStdDev")
        how = "of the triangle with reddNewLengthMean and reddNewLengthStdDev"
    elif "reddNewLengthMin" in values:
        origin = values.origin("reddNewLengthMin")
        least, most = values.number("reddNewLengthMin"), values.number("reddNewLengthMax")
        mode, spread = (least + most) / 2, (most - least) / 2
        how = "of the triangle from reddNewLengthMin to reddNewLengthMax"
    else:
        return
    for point, length in {"min": mode - spread, "mode": mode, "max": mode + spread}.items():
        transfer.derive(f"trout-emerge-length-{point}", round(length, 4), origin, f"{point} {how}")


def _tidy(value: float) -> float:
    """Without the last digits that binary arithmetic adds."""
    return float(f"{value:.12g}")

"""Tallies and events. Nothing here draws a random number, so output cannot change a run."""

import numpy as np

from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.records import CAUSES, EGG_CAUSES, TRAIT_COUNT, Record
from streamgeo.engine.state import Ledger, Model, River, Stock
from streamgeo.engine.survival import ocean_survival

TOTALS = ("count", "length", "weight", "condition")
COUNT, LENGTH, WEIGHT, CONDITION = range(len(TOTALS))
STAGE_TOTALS = 3
LIVING, DEAD, LEFT = range(STAGE_TOTALS)
CREEL_TOTALS = 2
HOOKINGS, HARVEST_WEIGHT = range(CREEL_TOTALS)
TRAIT_TOTALS = 4
GENOTYPES, SQUARED_GENOTYPES, PHENOTYPES, SQUARED_PHENOTYPES = range(TRAIT_TOTALS)

# The first events are in the order of `SOURCES`.
_ENTERING = ("initialized", "emerged", "stocked", "arrived")
_DYING = tuple(f"died of {cause}" for cause in CAUSES)
FISH_EVENTS = (*_ENTERING, "spawned", "split off", *_DYING, "migrated out", "decided", "bred")
_EGGS_DYING = tuple(f"eggs died of {cause}" for cause in EGG_CAUSES)
EVENTS = (*FISH_EVENTS, "redd created", "emergence started", "emergence ended", *_EGGS_DYING)
SPAWNED, SPLIT_OFF, DIED = range(len(_ENTERING), len(_ENTERING) + 3)
# These three have tables of their own, so they are kept even when events are off.
MIGRATED_OUT, DECIDED, BRED = range(len(FISH_EVENTS) - 3, len(FISH_EVENTS))
REDD_CREATED, EMERGENCE_STARTED, EMERGENCE_ENDED, EGGS_DIED = range(BRED + 1, BRED + 5)

# `subject` is the id of a fish or a redd, and `count` the fish or eggs concerned. The `details` of
# a decision are its five figures; of a breeder, its genotypes, its phenotypes and its redd; of an
# outmigrant, the same with its chance of returning in place of the redd.
EVENT = np.dtype(
    [
        *((name, "f8") for name in ("length", "weight", "condition")),
        ("details", "f8", 2 * TRAIT_COUNT + 1),
        *((name, "i8") for name in ("subject", "count")),
        *((name, "i4") for name in ("event", "step", "cell", "species", "age", "natal_reach")),
        *((name, "i1") for name in ("sex", "stage")),
    ],
    align=True,
)
STORED, NEEDED = range(2)


@inlined
def tally_row(model: Model, stock: Stock, ledger: Ledger) -> int:
    return model.steps[stock.progress[0]["step"]]["output_row"] % len(ledger.deaths)


@inlined
def age_class(ledger: Ledger, fish: Record) -> int:
    return min(fish["age"], ledger.deaths.shape[3] - 1)


@kernel
def tally_standing_stock(model: Model, river: River, stock: Stock, ledger: Ledger) -> None:
    row, totals = tally_row(model, stock, ledger), ledger.standing
    for index in range(stock.progress[0]["fish"]):
        fish = stock.fish[index]
        reach, count = river.cells[fish["cell"]]["reach"], fish["count"]
        kind, age, activity = fish["species"], age_class(ledger, fish), fish["activity"]
        totals[row, reach, kind, age, activity, COUNT] += count
        totals[row, reach, kind, age, activity, LENGTH] += count * fish["length"]
        totals[row, reach, kind, age, activity, WEIGHT] += count * fish["weight"]
        totals[row, reach, kind, age, activity, CONDITION] += count * fish["condition"]
        ledger.stages[row, reach, kind, fish["stage"], LIVING] += count
        for trait in range(ledger.traits.shape[2]):
            genotype, phenotype = fish["genotype"][trait], fish["phenotype"][trait]
            ledger.traits[row, kind, trait, GENOTYPES] += count * genotype
            ledger.traits[row, kind, trait, SQUARED_GENOTYPES] += count * genotype * genotype
            ledger.traits[row, kind, trait, PHENOTYPES] += count * phenotype
            ledger.traits[row, kind, trait, SQUARED_PHENOTYPES] += count * phenotype * phenotype
    day = model.steps[stock.progress[0]["step"]]["day"]
    for kind in range(ledger.breeders.shape[1]):
        ledger.breeders[row, kind] = stock.breeders[model.seasons[day, kind]["number"], kind]


@kernel
def record_death(ledger: Ledger, row: int, step: int, fish: Record, reach: int, cause: int) -> None:
    fish["is_gone"] = True
    ledger.deaths[row, reach, fish["species"], age_class(ledger, fish), cause] += fish["count"]
    ledger.stages[row, reach, fish["species"], fish["stage"], DEAD] += fish["count"]
    note_fish_event(ledger, step, fish, DIED + cause)


@kernel
def record_outmigrant(model: Model, stock: Stock, ledger: Ledger, fish: Record, reach: int) -> None:
    fish["is_gone"] = True
    row, kind, length_class = tally_row(model, stock, ledger), fish["species"], 0
    for position in range(len(model.length_classes)):
        length_class += fish["length"] >= model.length_classes[position]
    ledger.outmigrants[row, reach, kind, length_class] += fish["count"]
    ledger.natal_outmigrants[row, fish["natal_reach"], kind] += fish["count"]
    ledger.stages[row, reach, kind, fish["stage"], LEFT] += fish["count"]
    chance = ocean_survival(model.species[kind], fish["length"])
    ledger.expected_returns[row, fish["natal_reach"], kind] += fish["count"] * chance
    note_with_traits(ledger, stock.progress[0]["step"], fish, MIGRATED_OUT, chance)


@kernel
def note_with_traits(ledger: Ledger, step: int, fish: Record, event: int, last: float) -> None:
    details = note_fish_event(ledger, step, fish, event)["details"]
    for trait in range(TRAIT_COUNT):
        details[trait] = fish["genotype"][trait]
        details[TRAIT_COUNT + trait] = fish["phenotype"][trait]
    details[2 * TRAIT_COUNT] = last


@kernel
def note_fish_event(ledger: Ledger, step: int, fish: Record, event: int) -> Record:
    note = _new_note(ledger, step, fish, event)
    note["subject"], note["count"], note["age"] = fish["id"], fish["count"], fish["age"]
    note["length"], note["weight"] = fish["length"], fish["weight"]
    note["condition"], note["natal_reach"] = fish["condition"], fish["natal_reach"]
    note["sex"], note["stage"] = fish["sex"], fish["stage"]
    return note


@kernel
def note_redd_event(ledger: Ledger, stock: Stock, redd: int, event: int, eggs: int) -> None:
    note = _new_note(ledger, stock.progress[0]["step"], stock.redds[redd], event)
    note["subject"], note["count"], note["age"] = redd, eggs, -1
    note["length"] = note["weight"] = note["condition"] = np.nan


@inlined
def _new_note(ledger: Ledger, step: int, subject: Record, event: int) -> Record:
    """The next free row, which the next note takes over unless this kind of event is kept."""
    note = ledger.events[ledger.event_counts[STORED]]
    if ledger.keeps_all_events or MIGRATED_OUT <= event <= BRED:
        ledger.event_counts[STORED] += 1
    note["event"], note["step"] = event, step
    note["cell"], note["species"] = subject["cell"], subject["species"]
    return note

"""Places the fish that enter from outside the model (§7.3)."""

import numpy as np

from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.migration import random_cell
from streamgeo.engine.population import new_fish, record_recruit
from streamgeo.engine.records import ADULT, ARRIVAL, TRAIT_COUNT
from streamgeo.engine.reproduction.genetics import draw_founder
from streamgeo.engine.state import SAME, Ledger, Model, River, Stock


@inlined
def entries_due(model: Model, stock: Stock) -> int:
    progress = stock.progress[0]
    end = progress["entries"]
    while end < len(model.entries) and model.entries[end]["step"] <= progress["step"]:
        end += 1
    return end - progress["entries"]


@kernel
def admit_entries(
    model: Model, river: River, stock: Stock, ledger: Ledger, rng: np.random.Generator
) -> None:
    """Each goes to a wet cell of its reach, with a chance in proportion to the cell's area.

    An arriving adult takes any cell deeper than a tenth of its length (inSALMO-FA §9.2.2).
    """
    progress, summed_reach, total = stock.progress[0], -1, 0.0
    for _ in range(entries_due(model, stock)):
        entry, cell = model.entries[progress["entries"]], -1
        progress["entries"] += 1
        reach, is_adult = entry["reach"], entry["source"] == ARRIVAL
        if reach < 0:
            continue
        if is_adult:
            cell = random_cell(model, river, reach, SAME, entry["length"] / 10, np.inf, rng)
        if cell < 0:
            progress["misplaced"] += is_adult or river.reaches[reach]["wet_area"] == 0
            if reach != summed_reach:
                summed_reach, total = reach, _sum_areas(river, reach)
            cell = river.in_site_order[_first_above(river.running_total, rng.random() * total)]
        fish = new_fish(model, river, stock, entry["species"], cell, entry["length"])
        fish["age"], fish["sex"] = entry["age"], entry["sex"]
        if is_adult:
            fish["stage"] = ADULT
        if entry["is_returning"]:
            fish["natal_reach"] = entry["natal_reach"]
            for trait in range(TRAIT_COUNT):
                fish["genotype"][trait] = entry["genotype"][trait]
                fish["phenotype"][trait] = entry["phenotype"][trait]
        elif model.settings[0]["inheritance"]:
            draw_founder(fish, model.species[entry["species"]], rng)
        record_recruit(model, river, stock, ledger, fish, entry["source"])


@inlined
def _sum_areas(river: River, reach: int) -> float:
    """Fill `river.running_total`. In a reach that is all dry, every cell counts."""
    total, is_dry = 0.0, river.reaches[reach]["wet_area"] == 0
    for position in range(len(river.in_site_order)):
        cell = river.cells[river.in_site_order[position]]
        if cell["reach"] == reach and (cell["depth"] > 0 or is_dry):
            total += cell["area"]
        river.running_total[position] = total
    return total


@inlined
def _first_above(rising: np.ndarray, value: float) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low

"""Females dig redds, longest first, and they and their mates lose weight (§9.28, §9.36)."""

import numpy as np

from streamgeo.engine.draws import whole_below
from streamgeo.engine.growth import change_weight, fecundity
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.ledger import (
    BRED,
    REDD_CREATED,
    SPAWNED,
    note_fish_event,
    note_redd_event,
    note_with_traits,
)
from streamgeo.engine.ranking import RANKED
from streamgeo.engine.records import (
    ADULT,
    PRESPAWNER,
    SPENT_ADULT,
    SUPERIMPOSITION,
    TRAIT_COUNT,
    Record,
)
from streamgeo.engine.reproduction.genetics import add_breeder, egg_number_factor
from streamgeo.engine.reproduction.mating import choose_mates
from streamgeo.engine.reproduction.redd_site import choose_redd_site, undefended_gravel
from streamgeo.engine.reproduction.redds import lose_eggs
from streamgeo.engine.state import Ledger, Model, River, Search, Stock


@inlined
def viable_eggs(species: Record, length: float) -> float:
    return fecundity(species, length) * species["trout_spawn_egg_viability"]


@kernel
def spawn(
    model: Model,
    river: River,
    search: Search,
    stock: Stock,
    ledger: Ledger,
    rng: np.random.Generator,
) -> None:
    """The fish have just been ranked."""
    inherits = model.settings[0]["inheritance"] != 0
    _post_guards(model, river, stock)
    for position in range(stock.progress[0]["fish"]):
        female = stock.fish[stock.ranks[RANKED, position]["fish"]]
        if not female["spawns_today"]:
            continue
        female["spawns_today"] = False
        species = model.species[female["species"]]
        female["cell"] = choose_redd_site(model, river, search, female, rng)
        eggs = viable_eggs(species, female["length"])
        eggs *= egg_number_factor(species, female) if inherits else 1.0
        redd = female["redd"] = _dig_redd(model, stock, ledger, female, int(eggs + 0.5))
        if female["stage"] == ADULT:
            _guard(river, stock, species, female)
        _superimpose(river, stock, ledger, species, redd, rng)
        mates = stock.redds[redd]["sires"] = choose_mates(
            river, stock, species, female, inherits, rng
        )
        for parent in range(1 + mates):
            fish = stock.fish[stock.mates[parent - 1]] if parent else female
            if inherits:
                fish["cell"] = female["cell"]
                _record_parent(stock, ledger, fish, redd, parent)
            note_fish_event(ledger, stock.progress[0]["step"], fish, SPAWNED)
            _pay_for_spawning(fish, species)


@kernel
def end_missed_seasons(model: Model, stock: Stock) -> None:
    """Gullspång's adults that have not spawned by the season's last day are spent all the same."""
    day = model.steps[stock.progress[0]["step"]]["day"]
    for index in range(stock.progress[0]["fish"]):
        fish = stock.fish[index]
        species, season = model.species[fish["species"]], model.seasons[day, fish["species"]]
        if (
            fish["stage"] == ADULT
            and species["trout_unspawned_lose_weight"]
            and season["closes_today"]
        ):
            _pay_for_spawning(fish, species)


@inlined
def _pay_for_spawning(fish: Record, species: Record) -> None:
    fish["has_spawned"] = True
    if fish["stage"] == ADULT:
        fish["stage"] = SPENT_ADULT
    loss = species["trout_spawn_wt_loss_fraction"]
    if fish["stage"] == PRESPAWNER:
        loss = species["trout_prespawner_wt_loss_fraction"]
    change_weight(fish, species, -fish["weight"] * loss)


@inlined
def _post_guards(model: Model, river: River, stock: Stock) -> None:
    """A redd is guarded for as long as its sea-run mother lives (inSALMO-FA §7.1.2, §8.1.5)."""
    progress = stock.progress[0]
    for index in range(len(river.cells)):
        river.cells[index]["defended"] = 0.0
    for index in range(progress["first_live_redd"], progress["redds"]):
        stock.redds[index]["is_guarded"] = False
    for index in range(progress["fish"]):
        fish = stock.fish[index]
        if fish["stage"] == SPENT_ADULT and fish["redd"] >= 0:
            _guard(river, stock, model.species[fish["species"]], fish)


@inlined
def _guard(river: River, stock: Stock, species: Record, female: Record) -> None:
    if species["trout_guards_redd"]:
        stock.redds[female["redd"]]["is_guarded"] = True
        river.cells[female["cell"]]["defended"] += species["trout_spawn_defense_area"]


@inlined
def superimposition_chance(species: Record, cell: Record) -> float:
    """That a new redd of this species digs up any one unguarded redd of the cell."""
    if cell["gravel"] == 0 or species["redd_area"] == 0:
        return 0.0
    return species["redd_area"] / max(undefended_gravel(cell), species["redd_area"])


@inlined
def _superimpose(
    river: River,
    stock: Stock,
    ledger: Ledger,
    species: Record,
    newest: int,
    rng: np.random.Generator,
) -> None:
    cell = stock.redds[newest]["cell"]
    chance = superimposition_chance(species, river.cells[cell])
    for index in range(stock.progress[0]["first_live_redd"], newest):
        redd = stock.redds[index]
        is_exposed = redd["cell"] == cell and redd["eggs"] > 0 and not redd["is_guarded"]
        if is_exposed and rng.random() < chance:
            lose_eggs(stock, ledger, index, SUPERIMPOSITION, whole_below(rng, redd["eggs"] + 1))


@inlined
def _dig_redd(model: Model, stock: Stock, ledger: Ledger, female: Record, eggs: int) -> int:
    progress = stock.progress[0]
    index = progress["redds"]
    progress["redds"] += 1
    redd = stock.redds[index]
    redd["eggs"] = redd["eggs_laid"] = eggs * female["count"]
    redd["cell"], redd["species"], redd["mother"] = female["cell"], female["species"], female["id"]
    redd["first_step"], redd["last_step"] = progress["step"], -1 if eggs else progress["step"]
    redd["season"] = model.seasons[model.steps[progress["step"]]["day"], female["species"]][
        "number"
    ]
    note_redd_event(ledger, stock, index, REDD_CREATED, redd["eggs"])
    return index


@inlined
def _record_parent(stock: Stock, ledger: Ledger, fish: Record, redd: int, parent: int) -> None:
    """The redd keeps the genotypes, since its parents may die first."""
    kept = stock.parents[redd, parent]
    kept["sex"] = fish["sex"]
    note_with_traits(ledger, stock.progress[0]["step"], fish, BRED, float(redd))
    for trait in range(TRAIT_COUNT):
        kept["genotype"][trait] = fish["genotype"][trait]
    if not fish["has_spawned"]:
        add_breeder(stock.breeders[stock.redds[redd]["season"], fish["species"]], fish)

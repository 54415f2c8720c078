"""Species parameters of sea- and lake-going fish. "FA §" is the description of inSALMO-FA."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from streamgeo.project.declaration import DayOfYear, Parameters, fraction, parameter

_Voyages = tuple[tuple[int, float, float], ...]


def _possible_voyages(rows: _Voyages) -> _Voyages:
    years, shares, lengths = zip(*rows, strict=True) if rows else ((), (), ())
    is_sound = all(1 <= one <= 20 for one in years) and len(set(years)) == len(years)
    is_sound &= all(one >= 0 for one in shares) and abs(sum(shares) - 1) <= 0.011
    if not (is_sound and all(5 <= one <= 200 for one in lengths)):
        raise ValueError(
            "rows [years, share, length], with each of 1 to 20 years at most once, shares that "
            "add up to 1, and lengths of 5 to 200 cm"
        )
    return rows


class Migration(Parameters):
    """Anadromy and outmigration"""

    trout_is_anadromous: bool = parameter(False, "", "Young migrate out; only arrivals spawn")
    trout_outmigration: Literal["fitness", "chance"] = parameter(
        "fitness", "", "Leave when that is fitter (inSALMO), or by chance (Gullspång)"
    )
    trout_migrate_fitness_L1: float = parameter(
        4.0, "cm", "Length with a fitness of leaving of 0.1"
    )
    trout_migrate_fitness_L9: float = parameter(
        10.0, "cm", "Length at which leaving has a fitness of 0.9"
    )
    trout_migrate_stay_L1: float = parameter(
        28.08, "cm", "Length with a daily chance to stay of 0.1"
    )
    trout_migrate_stay_L9: float = parameter(
        18.67, "cm", "Length with a daily chance of staying of 0.9"
    )
    trout_guards_redd: bool = parameter(
        True, "", "Spent adults stay put; females guard their redds"
    )
    trout_spawn_defense_area: float = parameter(0.0, "cm2", "Gravel that a guard defends", ge=0)
    trout_spawn_in_best_cell: bool = parameter(
        False, "", "Spawn where suitability times gravel is highest, in place of §9.29"
    )
    trout_spawn_site_noise: float = parameter(
        0.0, "1", "Most random bonus on a redd site's score", ge=0
    )
    trout_unspawned_lose_weight: bool = parameter(
        False, "", "Adults that miss the season lose the spawning weight at its end"
    )
    trout_fitness_is_relative: bool = parameter(
        False, "", "Value size against the longest fish alive, in place of trout-fitness-length"
    )
    trout_superind_split_at_new_year: bool = parameter(
        False, "", "Superindividuals split at age 1, in place of trout-superind-max-length"
    )


class Facultative(Parameters):
    """The choice between sea and river"""

    trout_is_facultative: bool = parameter(False, "", "Anadromous young may stay (FA §2.3.3)")
    trout_memory_days: int = parameter(30, "d", "Days of growth and risk remembered", ge=2, le=365)
    trout_smolt_delay: int = parameter(120, "d", "From the decision to smolting", ge=1, le=3650)
    trout_maturity_decision_interval: int = parameter(
        180, "d", "From the last decision, at age 1, to the spawning season", ge=0, le=366
    )
    trout_ocean_offspring_female: float = parameter(
        7100.0, "1", "Offspring of a sea-run female", ge=0
    )
    trout_ocean_offspring_male: float = parameter(3500.0, "1", "Offspring of a sea-run male", ge=0)
    trout_prespawners_spawn: bool = parameter(
        False, "", "Fish that stay spawn each year from age 2; on with trout-returns-from-sea"
    )
    trout_prespawner_wt_loss_fraction: float = fraction(
        0.2, "Weight that fish which stay lose in spawning"
    )


class Sea(Parameters):
    """The sea, and the return from it"""

    trout_ocean_surv_max: float = fraction(0.1, "Ocean survival of the largest smolts")
    trout_ocean_surv_L1: float = parameter(
        15.0, "cm", "Smolt length with 0.1 of the best survival; 5 for salmon that leave by fitness"
    )
    trout_ocean_surv_L9: float = parameter(
        20.0,
        "cm",
        "Smolt length with 0.9 of the best survival; 12 for salmon that leave by fitness",
    )
    trout_returns_from_sea: bool = parameter(False, "", "Outmigrants that survive return to spawn")
    trout_sea_years: Annotated[_Voyages, AfterValidator(_possible_voyages)] = parameter(
        ((1, 0.2, 55.0), (2, 0.55, 72.0), (3, 0.25, 85.0)),
        "years, 1, cm",
        "Whole years at sea, their share of the returns, and the mean length on return",
    )
    trout_return_length_sd: float = parameter(5.0, "cm", "SD of the length on return", ge=0, le=30)
    trout_return_start_day: DayOfYear | None = parameter(
        None, "M/D", "First day of the return; unset, that of the spawning season"
    )
    trout_return_days: int = parameter(30, "d", "Days over which adults return", ge=1, le=365)
    trout_stray_fraction: float = fraction(0.0, "Share that make for another than the natal reach")

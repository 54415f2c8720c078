"""Ten years of rainbow trout in 240 m of a synthetic stream.

Calibrated to believable sizes and a lasting population.
"""

import numpy as np

from streamgeo.project.draft import Draft
from streamgeo.project.fish_input import InitialFish
from streamgeo.sites.examples.channel import synthetic_site
from streamgeo.sites.examples.weather import synthetic_series

TABLE_FLOWS = np.array([0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 6, 9, 13, 20, 30, 50])


def initial_fish(species: str, reach: str, ages: dict[int, tuple[int, float]]) -> list[InitialFish]:
    """From `age: (number, commonest length in cm)`."""
    return [
        InitialFish(
            species=species,
            reach=reach,
            age=age,
            number=number,
            length_min=round(0.8 * length, 1),
            length_mode=length,
            length_max=round(1.2 * length, 1),
        )
        for age, (number, length) in ages.items()
    ]


def draft() -> Draft:
    example = Draft("Synthetic trout stream")
    example.site = synthetic_site({"Meander": 240.0}, TABLE_FLOWS)
    example.series = synthetic_series(2000, 20)
    example.add_species("Rainbow", "rainbow")
    example.initial_population = initial_fish(
        "Rainbow", "Meander", {0: (300, 7.3), 1: (75, 13.5), 2: (30, 19.0)}
    )
    example.override(
        {
            "start-date": "2010-10-01",
            "end-date": "2020-09-30",
            "reach-drift-conc": 8e-10,
            "reach-drift-regen-distance": 2000,
            "reach-search-prod": 1e-5,
            "reach-terr-pred-min": 0.965,
            "reach-fish-pred-min": 0.8,
            "reach-max-spawn-flow": 6,
            "reach-shear-A": 0.013,
            "reach-shear-B": 0.4,
            "trout-fitness-length": 25,
            # This stands for all losses in the gravel. With more fry, crowding stunts them.
            "trout-spawn-egg-viability": 0.12,
            "trout-superind-max-rep": 10,
        }
    )
    return example

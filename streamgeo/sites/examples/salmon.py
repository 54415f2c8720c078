"""Two runs of fall Chinook in a synthetic river of three reaches, which their young descend."""

import datetime as dt

from streamgeo.project.draft import Draft
from streamgeo.project.fish_input import Arrival
from streamgeo.sites.examples.channel import Channel, synthetic_site
from streamgeo.sites.examples.trout import TABLE_FLOWS
from streamgeo.sites.examples.weather import synthetic_series


def yearly_arrivals(
    species: str, reach: str, number: int, years: range, window: str, length: tuple[float, float]
) -> list[Arrival]:
    """Spread evenly over a `window` such as "10-01 10-31". `length` is the mean and SD (cm)."""
    first, last = window.split()
    return [
        Arrival(
            species=species,
            reach=reach,
            number=number,
            start=dt.date.fromisoformat(f"{year}-{first}"),
            end=dt.date.fromisoformat(f"{year}-{last}"),
            length_mean=length[0],
            length_sd=length[1],
        )
        for year in years
    ]


def draft() -> Draft:
    example = Draft("Synthetic salmon river")
    reaches = {"Upper": 120.0, "Middle": 120.0, "Lower": 120.0}
    channel = Channel(width=24, bank_height=2.6, slope=0.002)
    example.site = synthetic_site(reaches, 2 * TABLE_FLOWS, channel=channel, cell_area=9)
    example.series = synthetic_series(2010, 2, base_flow=2.0, mean_temperature=12.5)
    example.add_species("Chinook", "chinook-fall")
    for reach, number in {"Upper": 8, "Middle": 4}.items():
        example.arrivals += yearly_arrivals(
            "Chinook", reach, number, range(2010, 2012), "10-01 10-31", (75, 7)
        )
    for junction, reach in enumerate(reaches, 1):
        example.override(
            {
                f"{reach}.reach-upstream-junction": junction,
                f"{reach}.reach-downstream-junction": junction + 1,
            }
        )
    example.override(
        {
            "adjoining-reaches-only": True,
            "census-days": ["3/1", "5/1"],
            "reach-drift-conc": 6e-10,
            "reach-search-prod": 1e-5,
            "reach-terr-pred-min": 0.98,
            "reach-fish-pred-min": 0.98,
            "reach-max-spawn-flow": 12,
            "reach-shear-A": 0.009,
            "reach-shear-B": 0.4,
        }
    )
    return example

"""Reads inSTREAM-Gen's input files. They hold no parameters, so it takes the Belagua's."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.mesh import metres_per_unit
from streamgeo.errors import Origin
from streamgeo.io.files.paths import find_file
from streamgeo.io.projects.gen.site import read_site
from streamgeo.io.projects.legacy.account import listing
from streamgeo.io.series.reading import read_series_to_check
from streamgeo.io.tables.reading import read_table
from streamgeo.project.draft import Draft
from streamgeo.project.fish_input import InitialFish

REACH, SPECIES = "Belagua", "Brown"
_SERIES_FILE = "environmentTimeseries.txt"
_TURBIDITY = 2.0  # NTU; too little to affect feeding

# From the TRACE document: Table A2, and its sections 3.2 and 6.
PUBLISHED: dict[str, Any] = {
    "inheritance": True,
    "maturity-length-is-fitness-length": True,
    "reach-prey-energy-density": 5200,
    "reach-max-spawn-flow": 4.5,
    "reach-shear-A": 0.006,
    "reach-shear-B": 0.683,
    "reach-angling-pressure": 0.22,
    "reach-angling-seasons": [["4/4", "10/3", 1]],
    "census-days": ["9/1"],
    "age-class-list": [0, 1, 2, 3],
}
# By studies/belagua.py. The published values, fitted to the daily model, stunt the fry here.
CALIBRATED: dict[str, Any] = {
    "reach-drift-conc": 3.95e-10,
    "reach-drift-regen-distance": 4500,
    "reach-search-prod": 7.2e-6,
    "reach-terr-pred-min": 0.982,
    "reach-fish-pred-min": 0.15,
}
_OURS = {"latitude": 42.9, "file-output-units": "months", "map-output": "census"}
# By age: the number, and the mean and SD of length (cm).
_FISH = (
    (508, 6.5, 0.7),
    (132, 13.4, 1.2),
    (42, 17.1, 1.2),
    (6, 22.5, 1.4),
    (6, 27.5, 1.7),
    (2, 36.5, 1.6),
)


def read_gen_project(folder: Path) -> tuple[Draft, str]:
    """The project, and an account of what was assumed."""
    draft, usual_flow = Draft(folder.resolve().name, folder), 0.0
    with draft.problems.gather():
        file = find_file(_SERIES_FILE, [folder], Origin())
        # The program reads m3/s, though its files do not say so, and its years lack 29 February.
        unit = None if read_table(file, ["flow"], whitespace=True).unit("flow") else "m3/s"
        draft.series = read_series_to_check(
            file, ("gaps", "range"), turbidity=_TURBIDITY, flow_unit=unit, fill_gaps=2
        )
        usual_flow = float(draft.series["flow"].median())
    with draft.problems.gather():
        draft.site = read_site(folder, REACH, usual_flow)
        draft.override({"reach-length": _length(draft.site)})
    draft.add_species(SPECIES, "brown-belagua")
    draft.override(PUBLISHED | CALIBRATED | _OURS)
    draft.initial_population = [
        InitialFish(
            species=SPECIES, reach=REACH, age=age, number=number, length_mean=mean, length_sd=sd
        )
        for age, (number, mean, sd) in enumerate(_FISH)
    ]
    notes = [
        "inSTREAM-Gen's files hold no parameters and no fish. Those here are the Belagua's: for "
        "another river, replace them, and the latitude.",
        f"From inSTREAM-Gen's description: the preset brown-belagua, the initial fish, and "
        f"{', '.join(PUBLISHED)}.",
        f"Calibrated for the Belagua on this engine: {', '.join(CALIBRATED)}.",
        f"Turbidity is ASSUMED to be {_TURBIDITY:g} NTU, which does not affect feeding.",
        "Hiding places are ASSUMED to be one in each m2 of cover.",
        "The distance to cover is that to the nearest cover that is wet at the median flow, "
        f"{usual_flow:.3g} m3/s. It does not change with flow.",
    ]
    return draft, listing("To review", notes) + "\n"


def _length(site: xr.Dataset) -> float:
    """In m: transects follow each other along y."""
    return round(float(np.ptp(site["node_y"].to_numpy())) * metres_per_unit(site), 1)

"""The daily risk and growth that the older models' equations give, against our presets.

    python -m studies.older_models

The older fish feeds for 14 hours, with no shelter. Ours feeds for as long in daylight, and then
hides in the same cell without a hiding place. Each line has the median ratio of ours to theirs over
a grid of fish and habitat, and the range that holds four fifths of the grid.
"""

import warnings

import numpy as np
import xarray as xr
from scipy.special import expit

import streamgeo as sg
from streamgeo.project.draft import Draft

HOURS, PISCIVORES = 14, 0.05  # a day; per m2
GRID = {
    "length": [4, 8, 12, 20],
    "depth": [0.15, 0.45, 1.0],
    "velocity": [0.1, 0.3],
    "temperature": [8, 14, 19],
    "escape_distance": [0.5, 1.5, 5],
}
# The points at which each protection is 0.1 and 0.9: FA Table 2, and Gen's Tables A7 and A8.
FEEDING = {"hours": (18, 0)}
SOURCES = {
    "steelhead": {
        "land_predation": FEEDING
        | {"length": (6, 3), "depth": (5, 200), "velocity": (20, 200)}
        | {"escape_distance": (500, -100), "turbidity": (10, 50)},
        "fish_predation": FEEDING
        | {"length": (4, 18), "depth": (20, 10), "temperature": (15, 8)}
        | {"escape_distance": (200, 0), "turbidity": (5, 80)},
    },
    "brown-belagua": {
        "land_predation": FEEDING
        | {"length": (6, 3), "depth": (5, 150), "velocity": (20, 100)}
        | {"escape_distance": (500, -100)},
        "fish_predation": FEEDING
        | {"length": (4, 8), "depth": (20, 5), "temperature": (6, 2), "piscivores": (1e-5, 2e-6)},
    },
}
RIVER = {"reach-terr-pred-min": 0.98, "reach-fish-pred-min": 0.94, "reach-drift-conc": 5e-10}
RIVER |= {"reach-light-turbid-coef": 0.0017}


def logistic(x, x1, x9):
    return expit(np.log(81) * (x - x1) / (x9 - x1) - np.log(9))


def project_of(preset):
    example, draft = sg.load("trout"), Draft(preset)
    draft.site, draft.series = example.site, example.series
    draft.add_species(preset, preset)
    draft.override(RIVER)
    return draft.finish()


def older_risk(curves, least, case):
    """FA §7.4.5-6: only the best protection counts."""
    protections = xr.broadcast(
        *(logistic(xr.DataArray(case[x]), *ends) for x, ends in curves.items())
    )
    return (1 - least) * (1 - xr.concat(protections, "curve").max("curve"))


def older_feeding(species, case):
    """FA §7.3: drift intake (g/d), and respiration (J/d)."""
    length, velocity, temperature = case["length"], case["velocity"], case["temperature"]
    weight = species.trout_weight_A * length**species.trout_weight_B
    clarity = max(np.exp(-0.0711 * max(case["turbidity"] - 5, 0)), 0.1)
    sight = (4 + 2 * length) * clarity
    top_speed = (2.8 * length + 21) * (-0.0029 * temperature**2 + 0.084 * temperature + 0.37)
    success = logistic(velocity / top_speed, 1.6, 0.5)
    hourly = (
        success
        * RIVER["reach-drift-conc"]
        * velocity
        * 2
        * sight
        * np.minimum(sight, case["depth"])
        * 3600
    )
    appetite = temperature.copy(data=np.interp(temperature, (2, 10, 22), (0.05, 0.5, 1)))
    standard = 30 * weight**0.784 * np.exp(0.0693 * temperature)
    respiration = standard * (1 + HOURS / 24 * (np.exp(0.03 * velocity) - 1))
    return np.minimum(hourly * HOURS, 0.628 * weight**0.7 * appetite), respiration, weight


def show(title, values, unit="times"):
    low, middle, high = np.nanquantile(values, [0.1, 0.5, 0.9])
    print(f"  {title}: {middle:.2f} {unit} ({low:.2f} to {high:.2f})")


def audit(preset, turbidity):
    grid = {name: xr.DataArray(values, dims=name) for name, values in GRID.items()}
    case = grid | {name: 100 * grid[name] for name in ("depth", "velocity", "escape_distance")}
    case |= {"hours": HOURS, "turbidity": turbidity, "piscivores": PISCIVORES / 1e4}
    project, share = project_of(preset), HOURS / 24
    others = {"turbidity": turbidity, "piscivore_density": PISCIVORES, "hiding_place": False}
    day = sg.responses(project, **grid, **others).sel(activity="drift")
    night = sg.responses(project, **grid, **others, irradiance=0.9).sel(activity="hide")
    print(f"{preset}, at {turbidity} NTU")
    for cause, least in (("land_predation", 0.98), ("fish_predation", 0.94)):
        theirs = older_risk(SOURCES[preset][cause], least, case)
        by_day, by_night = (one["survival"].sel(cause=cause) for one in (day, night))
        ratio = (1 - by_day**share * by_night ** (1 - share)) / theirs
        show(cause, ratio.where(theirs > 1e-4))
    intake, respiration, weight = older_feeding(project.species[preset], case)
    growth = share * day["growth_rate"] + (1 - share) * night["growth_rate"]
    show("intake", share * day["intake"] / intake)
    show("respiration", (share * day["intake"] * 2500 - growth * 5900) / respiration)
    gap = growth - (intake * 2500 - respiration) / 5900
    show("growth", 100 * gap / weight, "% of weight a day more")


def single_curves():
    project = project_of("steelhead")
    species, place = (
        project.species["steelhead"],
        {"depth": 0.5, "velocity": 0.1, "temperature": 10},
    )
    for condition in (1, 0.9, 0.8, 0.7, 0.6, 0.5):
        print(f"Starvation at {condition}: theirs {1 - logistic(condition, 0.3, 0.6):.2%} a day")
        for preset in ("steelhead", "brown-belagua"):
            found = sg.responses(project_of(preset), length=10, condition=condition, **place)
            found = found["survival"]
            print(f"  {preset}: {1 - float(found.sel(cause='condition')[0]):.2%}")
    for ratio in (0, 0.5, 1, 2):
        print(
            f"Stranding at a depth of {ratio} lengths: theirs {1 - logistic(ratio, -0.3, 0.3):.2%}"
        )
    for length in (3, 10, 20):
        ours = species.trout_move_radius_max * logistic(length, 6, 20) / 100
        print(f"Radius at {length} cm: {ours:.0f} m against {length**2 / 2:.0f}")
    for degrees in (5, 10, 15):
        ours = 1 / (species.redd_devel_B * degrees + species.redd_devel_C * degrees**2)
        theirs = 33000 * (degrees + 8.22) ** -2.16
        print(f"Incubation at {degrees} °C: {ours:.0f} d against {theirs:.0f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    for preset, turbidity in (("steelhead", 2), ("steelhead", 25), ("brown-belagua", 2)):
        audit(preset, turbidity)
    single_curves()

"""Small projects drawn from a seed, with a life cycle squeezed into a few weeks."""

import numpy as np
import pandas as pd
import shapely

from streamgeo.datasets.mesh import make_mesh
from streamgeo.datasets.series import make_series
from streamgeo.datasets.site import make_site
from streamgeo.project.draft import Draft
from streamgeo.project.fish_input import Arrival, InitialFish, Stocking

START, DAYS = pd.Timestamp("2001-12-12"), 36
REACHES = ("Upper", "Middle", "Lower")
FLOWS = np.array([0.5, 1, 2, 4, 8])
SPECIES = {
    "Trout": "brown",
    "Salmon": "chinook-fall",
    "Steelhead": "steelhead",
    "Lake": "gullspang-trout",
}

# Values at and beyond the edges of sense, all of which a project accepts.
ODD_VALUES = {
    "trout-fitness-horizon": [1, 400, 3650],
    "trout-fitness-length": [0.5, 6, 200],
    "trout-move-radius-max": [0, 150, 1e9],
    "trout-weight-B": [1, 4.5],
    "trout-capture-R1": [0.3999, 0.1, 50],
    "trout-resp-A": [0, 3000],
    "trout-resp-D": [0, 20],
    "trout-cmax-A": [0, 100],
    "trout-max-speed-E": [-5, 30],
    "trout-react-dist-B": [0, 300],
    "trout-light-min": [0, 1],
    "trout-light-exp": [0, -50],
    "trout-search-area": [0, 1e8],
    "trout-spawn-suitability-tol": [0, 1],
    "trout-ocean-surv-L1": [-5, 19.99],
    "mort-high-temp-T1": [25.81, 8],
    "mort-condition-S-at-K5": [0, 0.5],
    "mort-condition-S-at-K8": [0.98, 1],
    "mort-terr-pred-D9": [1e-3, -40],
    "mort-terr-pred-I9": [49.99, 400],
    "mort-terr-pred-hiding-factor": [0, 1],
    "mort-fish-pred-L9": [3.01, 500],
    "mort-fish-pred-hiding-factor": [0, 1],
    "reach-drift-conc": [0, 1e-6],
    "reach-search-prod": [0, 1],
    "reach-shelter-speed-frac": [0, 1],
    "reach-terr-pred-min": [0, 1],
    "reach-fish-pred-min": [0, 1],
    "reach-light-turbid-coef": [0, 2],
    "latitude": [-75, 0, 80],
}


def random_site(rng, is_uniform, shape=None, side=None):
    """A grid of squares. In a uniform one every cell is alike, so that options tie exactly."""
    columns, rows = shape or (rng.integers(6, 40), rng.integers(2, 9))
    side = side or rng.uniform(1, 4)
    x, y = (side * axis.ravel() for axis in np.mgrid[:columns, :rows])

    def per_cell(low, high):
        return np.resize(rng.uniform(low, high, 1 if is_uniform else len(x)), len(x))

    depths = np.maximum(
        per_cell(0.1 if is_uniform else -0.3, 0.9)[:, None] + 0.15 * np.log2(FLOWS), 0
    )
    return make_site(
        make_mesh(shapely.box(x, y, x + side, y + side), np.arange(len(x)), None, 1),
        area=side**2,
        cell_reach=np.array(REACHES)[np.arange(len(x)) // rows * 3 // columns],
        cover={
            "shelter_fraction": per_cell(0, 0.6) ** 3,
            "gravel_fraction": np.maximum(per_cell(-0.3, 1), 0),
            "escape_distance": per_cell(0, 5),
            "hiding_places": np.floor(per_cell(0, 4)),
        },
        table_flow=dict.fromkeys(REACHES, FLOWS),
        depth_table=depths,
        velocity_table=per_cell(0, 0.75)[:, None] ** 2 * np.sqrt(FLOWS) * (depths > 0),
    )


def random_series(rng, is_hourly):
    """With a flood far beyond the tables, and a day on which the river is dry."""
    flow = rng.lognormal(0.7, 0.1, DAYS)
    flow[rng.integers(8, DAYS)], flow[rng.integers(8, DAYS)] = 60, 0
    temperature = rng.uniform(6, 9.5, DAYS)
    temperature[rng.integers(8, DAYS, 2)] = rng.choice([-1, 2, 24, 27], 2)
    times = pd.date_range(START + pd.Timedelta(hours=12), periods=DAYS)
    if is_hourly:
        times = pd.date_range(START, periods=24 * DAYS, freq="h")
        flow, temperature = (
            np.repeat(flow, 24) * (1.5 + np.sin(times.hour / 3)),
            np.repeat(temperature, 24),
        )
    return make_series(times, flow=flow, temperature=temperature, turbidity=3 * flow)


def lengths(low, high):
    return {"length_min": low, "length_mode": (low + high) / 2, "length_max": high}


def add_fish(draft, rng):
    def reach():
        return str(rng.choice(REACHES))

    for species, age, low, high in [
        ("Trout", 0, 3, 7),
        ("Trout", 3, 16, 30),
        ("Steelhead", 0, 4, 16),
        ("Steelhead", 1, 8, 20),
        ("Lake", 1, 15, 30),
    ]:
        row = {"species": species, "reach": reach(), "age": age, "number": 20}
        draft.initial_population.append(InitialFish(**row, **lengths(low, high)))
    when = {"start": START.date(), "end": (START + pd.Timedelta(days=6)).date()}
    for species in ("Salmon", "Steelhead", "Lake"):
        draft.arrivals.append(
            Arrival(species=species, reach=reach(), number=6, **when, **lengths(40, 60))
        )
    release = {"species": "Trout", "reach": reach(), "age": 1, "number": 15, "date": when["end"]}
    draft.stocking.append(Stocking(**release, **lengths(12, 12)))


def random_project(seed):
    """By turns with odd parameters, uniform cells, hourly peaking and inheritance."""
    rng, draft = np.random.default_rng(seed), Draft(f"Random {seed}")
    is_odd, is_uniform, is_hourly, inherits = (
        seed % 2 == 1,
        seed % 3 == 2,
        seed % 5 == 4,
        seed % 4 > 1,
    )
    draft.site, draft.series = random_site(rng, is_uniform), random_series(rng, is_hourly)
    for name, preset in SPECIES.items():
        draft.add_species(name, preset)
    add_fish(draft, rng)
    for position, name in enumerate(REACHES):
        draft.override({f"{name}.reach-upstream-junction": position})
        draft.override({f"{name}.reach-downstream-junction": position + 1})
    draft.override(
        {
            "trout-spawn-start-day": "12/14",
            "trout-spawn-end-day": "12/24",
            "trout-spawn-max-flow-change": 5,
            "trout-spawn-fecund-mult": 3,
            "trout-spawn-fecund-exp": 1,
            "trout-superind-max-length": 3.2,
            "trout-superind-max-rep": int(rng.choice([1, 4, 25])),
            "trout-memory-days": 3,
            "trout-smolt-delay": 8,
            "trout-maturity-decision-interval": 345,
            "trout-ocean-offspring-female": 10 ** rng.uniform(1, 6),
            "trout-ocean-offspring-male": 10 ** rng.uniform(-3, 2),
            "redd-devel-A": 0.12,
            "reach-drift-conc": 1e-9,
            "reach-terr-pred-min": 0.97,
            "reach-shear-A": 0.01,
            "reach-shear-B": 0.5,
            "reach-length": 500,
            "reach-angling-pressure": 20,
            "blocked-junctions": [1] * (seed % 7 == 3),
            "step-flow-change": 0.3 if is_hourly else None,
            "inheritance": inherits,
            "maturity-length-is-fitness-length": inherits,
        }
    )
    for name in rng.choice(list(ODD_VALUES), rng.integers(2, 9) * is_odd, replace=False):
        draft.override({name: rng.choice(ODD_VALUES[name])})
    draft.override(further_options(seed))
    return draft.finish()


def further_options(seed):
    """Each in a few projects, and in varying company."""
    options = [
        {"trout-fitness-starvation": "straight"},
        {"trout-hides-by-day": False},
        {"pools-keep-water": True},
        {"adjoining-reaches-only": True},
        {"Upper.reach-pass-up-min-flow": 2, "Middle.reach-pass-down-max-flow": 2},
        {"reach-exploitation-rate": 0.5, "reach-angling-seasons": [["12/1", "12/31", 1]]},
        {"trout-prespawners-spawn": True, "daily-decisions-output": True},
        {"Salmon.trout-returns-from-sea": True, "Steelhead.trout-returns-from-sea": True},
    ]
    chosen = np.random.default_rng([seed, 1]).random(len(options)) < 0.3
    return {
        name: v
        for is_on, one in zip(chosen, options, strict=True)
        if is_on
        for name, v in one.items()
    }

"""A small project, and an ensemble whose numbers are chosen by the test."""

import json
import time

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.sites.examples.channel import synthetic_site
from streamgeo.sites.examples.trout import TABLE_FLOWS, initial_fish
from studies.fixed_stream import fixed_stream


def small_site(length=30.0):
    return synthetic_site({"Meander": length}, TABLE_FLOWS)


def small_project():
    """Ten days, with a census on the sixth."""
    fish = initial_fish("Rainbow", "Meander", {0: (60, 6.0), 1: (20, 11.0), 2: (5, 17.0)})
    example = fixed_stream({"start-date": "2010-09-25", "end-date": "2010-10-04"})
    return example.replace(site=small_site(), initial_population=fish)


def assert_same_runs(first, second):
    for group in ("population", "redds"):
        for name, variable in first[group].data_vars.items():
            np.testing.assert_array_equal(variable.to_numpy(), second[group][name].to_numpy())


def wait_until(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def made_up(scenarios, replicates, shading=(), arriving=(), **variables):
    """Two years of half-yearly rows, with censuses in rows 1 and 3, and two age classes.

    `variables` are (values, attributes), which are broadcast to (member, time, age_class).
    """
    grid = [scenarios, range(len(shading) or 1), range(replicates)]
    members = pd.MultiIndex.from_product(grid).to_frame(name=["scenario", "set", "replicate"])
    labels = {
        "member": np.arange(len(members)),
        "scenario": ("member", members["scenario"].to_numpy(object)),
        "parameter_set": ("member", members["set"].to_numpy()),
        "replicate": ("member", members["replicate"].to_numpy()),
        "status": ("member", np.full(len(members), "complete", object)),
    }
    if shading:
        attributes = {"parameter": "reach-shading", "position": 0}
        labels["reach_shading"] = ("member", np.array(shading)[members["set"]], attributes)
    places = {"reach": ["Only"], "species": ["Trout"]}
    times = pd.date_range("2001-01-01", periods=5, freq="6MS")
    population = xr.Dataset(coords={**labels, **places, "time": times, "age_class": [0, 1]})
    population.coords["is_census"] = ("time", [False, True, False, True, False])
    count = {"units": "1", "long_name": "fish", "pooling": "sum"}
    for name, (values, attributes) in ({"abundance": (1, {})} | variables).items():
        full = np.broadcast_to(values, (len(members), 5, 2))[:, :, None, None].astype(float)
        dimensions = ("member", "time", "reach", "species", "age_class")
        population[name] = (dimensions, full, count | attributes)
    seconds = np.r_[0, np.diff(times) / np.timedelta64(1, "s")]
    population["flow_volume"] = (
        ("member", "time", "reach"),
        np.broadcast_to(2 * seconds[:, None], (len(members), 5, 1)),
        count | {"long_name": "water since the last output"},
    )
    redds = xr.Dataset(coords={**labels, **places, "run_year": [1, 2]})
    eggs = np.zeros((len(members), 2, 1, 1))
    redds["eggs_remaining"] = (("member", "run_year", "reach", "species"), eggs, count)
    root = {"streamgeo_kind": "ensemble", "parameters": json.dumps({"census-years-to-skip": 0})}
    fish = {"fish_input": json.dumps({"arrivals": [{"species": name} for name in arriving]})}
    fish["parameters"] = "{}"
    root["scenarios"] = json.dumps(dict.fromkeys(scenarios, fish))
    groups = {"/": xr.Dataset(coords=labels, attrs=root), "population": population, "redds": redds}
    return xr.DataTree.from_dict(groups)

"""Sets sketches beside the full sites that they were reduced from. See docs/evidence/rivers.md.

    python studies/sketch_against_full.py FOLDER [--water-only]

Needs STREAMGEO_TEST_DATA. Runs are kept in FOLDER and used again. The design was fixed before any
sketch of these sites was made:

- Five reaches: inSTREAM's Example A, the three of Example B, and the River Architect reach. Each
  is surveyed at the table flow nearest twice its lowest, and bankfull is five times that flow.
- Three surveys: widths and pools; those with mean depth and bank height; 15 cross-sections. All
  have the site's mean cover. Examples A and B have no bed levels or stones, so they get the ranges
  of a gravel river. The baseline is the bundled example's meander, scaled to the bankfull width.
- Water: mean depth and speed, and the share that is shallow and slow, at the table flows nearest
  0.5, 1, 2 and 4 times that of the survey.
- Fish: Example A's trout, at its density, under one synthetic record scaled to each river. The
  measure is the biomass of age 1+ in the last three of four years, under five regimes. The score
  is the share of pairs of regimes in the full site's order, of those that it tells apart (paired
  t test, 90%). The baseline ranks them by mean flow. Example B's runs take ten times as long, so
  only its upstream reach has fish, in four replicates. That was settled before any was scored.
"""

import argparse
import os
import warnings
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import rasterio
from river_architect_study import build_site
from scipy.stats import ttest_rel
from virtual_crew import WET, survey

import streamgeo as sg
from streamgeo.datasets.reach_tables import reach_tables
from streamgeo.datasets.units import FOOT
from streamgeo.plot.page.parts import small_png
from streamgeo.sites.examples.channel import Channel, synthetic_site
from streamgeo.sites.examples.weather import synthetic_series

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "evidence-sketch.png"
EXAMPLE_A = "instream7/Example-Project-A_1Reach-1Species/parameters-Trout.nls"
EXAMPLE_B = "instream7/Example-Project-B_3Reaches-3Species/parameters-ExampleB.nls"
GRAVEL_RIVER = {"slope": [0.001, 0.005], "d84": [64, 180]}
TIMES_SURVEY = (0.5, 1, 2, 4)
SHALLOW, SLOW = 0.3, 0.15  # m and m/s: water for fry
REPLICATES = 6
FISH_REPLICATES = {"A": 6, "B Upstream": 4, "River Architect": 6}
FULL, WIDTHS, DEPTHS, SECTIONS = "Full site", "Widths and pools", "With depths", "Cross-sections"
BASELINE = "Scaled meander"


def full_sites(data, folder):
    """By name: a site of one reach, and its slope and stones."""
    sites = {"A": (sg.load(data / EXAMPLE_A).site, GRAVEL_RIVER)}
    whole = sg.load(data / EXAMPLE_B).site
    for number, name in enumerate(whole["reach"].to_numpy()):
        site = whole.isel(reach=[number], cell=(whole["cell_reach"] == name).to_numpy())
        sites[f"B {name}"] = site, GRAVEL_RIVER
    if not (folder / "site.zarr").exists():
        build_site(folder)
    rasters = {}
    for name in ("dem", "dmean", "h000600"):
        with rasterio.open(data / "hydraulics" / "river_architect" / f"{name}.tif") as raster:
            rasters[name] = raster.read(1, masked=True).filled(np.nan) * FOOT
    wet = (rasters["h000600"] > 0.1) & np.isfinite(rasters["dem"] + rasters["dmean"])
    places = np.column_stack([*np.nonzero(wet), np.ones(wet.sum())]) * 3 * FOOT
    plane = np.linalg.lstsq(places, (rasters["dem"] + rasters["h000600"])[wet], rcond=None)[0]
    # Along the long axis of the water, since the level also varies across it.
    axis = np.linalg.eigh(np.cov(places[:, :2].T))[1][:, -1]
    bed = {"slope": abs(plane[:2] @ axis), "d50": 1000 * np.median(rasters["dmean"][wet])}
    return sites | {"River Architect": (sg.sites.open_site(folder / "site.zarr"), bed)}


def table_flows(site):
    return next(reach_tables(site)).flow


def nearest_flow(site, flow):
    return min(table_flows(site), key=lambda one: abs(np.log(one / flow)))


def channels(name, site, bed, folder):
    """The contents of a channel file for each kind of survey."""
    flows = table_flows(site)
    flow = nearest_flow(site, 2 * flows[0])
    figures, sections = survey(site, flow, nearest_flow(site, 5 * flow))
    sections.to_csv(table := folder / f"{name} sections.csv", index=False)
    figures |= bed | {"lowest-flow": flows[0], "highest-flow": min(flows[-1], 20 * flow)}
    shape = ("wetted", "width", "bank", "pool", "mean")
    return {
        WIDTHS: {k: v for k, v in figures.items() if k not in ("mean-depth", "bank-height")},
        DEPTHS: figures,
        SECTIONS: {k: v for k, v in figures.items() if not k.startswith(shape)}
        | {"cross-sections": str(table)},
    }


def scaled_meander(figures, flows):
    times, usual = figures["bankfull-width"] / Channel.width, Channel()
    sizes = (usual.width, usual.wavelength, usual.bank_height, usual.pool_depth)
    # Depth grows more slowly than width from one river to another.
    scaled = np.array(sizes) * times ** np.array([1, 1, 0.8, 0.8])
    channel = Channel(*scaled, slope=np.mean(figures["slope"]))
    return synthetic_site({"Meander": scaled[1]}, flows, channel=channel, cell_area=4 * times**2)


def water(site, flow):
    (reach,) = reach_tables(site)
    depth, speed = (
        np.array([np.interp(flow, reach.flow, row) for row in table])
        for table in (reach.depth, reach.speed)
    )
    area = reach.area * (depth > WET)
    return {
        "depth": np.average(depth, weights=area),
        "speed": np.average(speed, weights=area),
        "fry": np.average((depth < SHALLOW) & (speed < SLOW), weights=area),
    }


def compare_water(name, site, surveys):
    flows = [nearest_flow(site, times * surveys[DEPTHS]["flow"]) for times in TIMES_SURVEY]
    made = {FULL: [site], BASELINE: [scaled_meander(surveys[DEPTHS], np.array(flows))]}
    for kind, channel in surveys.items():
        made[kind] = [sg.sites.sketch_site(channel, seed=seed) for seed in range(REPLICATES)]
    return [
        {"reach": name, "times": times, "kind": kind, **water(one, flow)}
        for kind, sites in made.items()
        for one in sites
        for times, flow in zip(TIMES_SURVEY, flows, strict=True)
    ]


def regimes(lowest):
    return {
        "Natural": {},
        "Half": {"flow": {"scale": 0.5, "floor": lowest}},
        "Minimum": {"flow": {"cap": lowest}},
        "Dry summer": {"flow": {"cap": lowest, "season": ("6/1", "9/30")}},
        "Raised": {"flow": {"floor": 4 * lowest}},
    }


def wet_area(site):
    return next(reach_tables(site)).wet_area[0]


def compare_fish(name, site, surveys, trout, folder):
    flows = table_flows(site)
    series = synthetic_series(2011, 4, base_flow=2 * flows[0])
    series["flow"] = series["flow"].clip(max=surveys[DEPTHS]["highest-flow"])
    times = wet_area(site) / wet_area(trout.site)
    fish = [
        group.model_copy(update={"number": round(times * group.number)})
        for group in trout.initial_population
    ]
    # Spawning and scour depend on flow as a multiple of the river's own.
    size = flows[0] / table_flows(trout.site)[0]
    project = trout.replace(series=series, initial_population=fish).with_parameters(
        end_date="2015-09-30",
        file_output_units="months",
        reach_max_spawn_flow=10 * size,
        reach_shear_A=0.013 * size**-0.4,
    )
    rows = []
    for kind in (FULL, WIDTHS, DEPTHS):
        with sg.ensemble(
            project.replace(site=site if kind == FULL else sg.sites.sketch_site(surveys[kind])),
            scenarios=regimes(flows[0]),
            replicates=FISH_REPLICATES[name],
            draw_channels=kind != FULL,
            seed=1,
            out=folder / f"{name}, {kind}.zarr",
            resume=True,
            workers=1,
            progress=False,
        ) as runs:
            biomass = sg.experiments.measure(runs, "biomass", age="1+", warm_up=1)
            table = biomass.to_dataframe("biomass")[["scenario", "replicate", "biomass"]]
        rows.append(table.assign(reach=name, kind=kind))
    return pd.concat(rows)


def water_scores(table):
    """The mean of the sketches against the full site, by reach and flow; and the errors."""
    means = table.groupby(["kind", "reach", "times"]).mean()
    full = means.loc[FULL]
    errors = 100 * (means[["depth", "speed"]] / full[["depth", "speed"]] - 1)
    errors = errors.assign(fry=100 * (means["fry"] - full["fry"])).sort_index()
    print("Errors in % of the full site's depth and speed, and in points of its water for fry")
    print(errors.drop(FULL).unstack("times").round().to_string(), "\n")
    print(errors.drop(FULL).abs().groupby("kind").agg(["mean", "max"]).round(1), "\n")
    print("The full sites\n", full.unstack("times").round(2).to_string(), "\n")
    return means


def fish_scores(table):
    runs = table.pivot(index=["kind", "reach", "replicate"], columns="scenario", values="biomass")
    means = runs.groupby(["kind", "reach"]).mean()
    percent = 100 * means.div(means["Natural"], axis=0)
    flow = synthetic_series(2011, 4, base_flow=2)["flow"].to_series()
    summer = flow.index.month.isin([6, 7, 8, 9])
    changed = [flow, (flow / 2).clip(1), flow.clip(upper=1), flow.where(~summer, 1), flow.clip(4)]
    mean_flow = {name: one.mean() for name, one in zip(regimes(1), changed, strict=True)}
    pairs = [
        {"reach": reach, "pair": f"{one} / {other}", "told apart": 1}
        | {
            kind: int((order[one] > order[other]) == (full[one].mean() > full[other].mean()))
            for kind, order in {
                WIDTHS: means.loc[WIDTHS, reach],
                DEPTHS: means.loc[DEPTHS, reach],
                "By mean flow": mean_flow,
            }.items()
        }
        for reach, full in runs.loc[FULL].groupby("reach")
        for one, other in combinations(runs.columns, 2)
        if ttest_rel(full[one], full[other]).pvalue < 0.1
    ]
    right = pd.DataFrame(pairs).drop(columns="pair").groupby("reach").sum()
    print("Biomass in % of Natural\n", percent.swaplevel().sort_index().round().to_string(), "\n")
    print("Natural biomass, kg\n", (means["Natural"].unstack("kind") / 1000).round(2), "\n")
    print("Pairs in the full site's order\n", right, "\n", right.sum(), "\n")
    others = percent.drop(columns="Natural")
    print(
        "Mean error, points\n",
        (others - others.loc[FULL]).abs().groupby("kind").mean().mean(axis=1),
    )
    return others.stack()


def draw(means, percent):
    figure, axes = plt.subplots(1, 3, figsize=(9, 3.2), layout="constrained")
    panels = {
        "Mean depth (m)": means["depth"],
        "Mean speed (m/s)": means["speed"],
        "Biomass (% of natural flow's)": percent,
    }
    for panel, (title, values) in zip(axes, panels.items(), strict=True):
        for kind, marker in zip((WIDTHS, DEPTHS, SECTIONS), "xo+", strict=True):
            if kind in values:
                panel.plot(values[FULL], values[kind], marker, markersize=4, label=kind)
        limits = 0, 1.05 * values.drop(BASELINE, errors="ignore").max()
        panel.plot(limits, limits, color="0.6", linewidth=0.8, zorder=0)
        panel.set(title=title, xlabel="Full site", xlim=limits, ylim=limits, aspect="equal")
    axes[0].set_ylabel("Sketch")
    axes[0].legend(frameon=False, fontsize=8)
    IMAGE.write_bytes(small_png(figure))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--water-only", action="store_true", help="run no fish, and draw nothing")
    options, data = parser.parse_args(), Path(os.environ["STREAMGEO_TEST_DATA"])
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    (folder := options.folder).mkdir(parents=True, exist_ok=True)
    cases = [
        (name, site, channels(name, site, bed, folder))
        for name, (site, bed) in full_sites(data, folder).items()
    ]
    figures = pd.DataFrame({name: surveys[DEPTHS] for name, _, surveys in cases})
    print(figures.map(lambda value: np.round(value, 4)).to_string(), "\n")
    means = water_scores(pd.DataFrame([row for case in cases for row in compare_water(*case)]))
    if not options.water_only:
        trout = sg.load(data / EXAMPLE_A)
        runs = [compare_fish(*one, trout, folder) for one in cases if one[0] in FISH_REPLICATES]
        draw(means, fish_scores(pd.concat(runs)))


if __name__ == "__main__":
    main()

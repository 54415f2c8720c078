"""What streamgeo gives back and writes, seen by running it on the samples.

This must also run on the last release, so it keeps to the public API where it can.
"""

import contextlib
import io
from functools import partial

import numpy as np
import pandas as pd
import pyogrio
import rasterio
import xarray as xr
from distributed import Client

import streamgeo as sg
from streamgeo.cli.app import main
from streamgeo.engine.ledger import EVENTS
from tests.experiments.stream import made_up
from tests.promises import describing as say
from tests.promises.inputs import SAMPLES

_EVERY_OUTPUT = {
    "events-output": True,
    "individual-fish-output": True,
    "frac-trout-to-output": 1,
    "output-by-activity": True,
}


def lines(folder):
    project = sg.load(SAMPLES / "format-1")
    yield from _sites(folder, project)
    yield from _results(folder, project)
    yield from _surveys(folder, project)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with Client(
        processes=False, n_workers=1, threads_per_worker=1, set_as_default=False, **local
    ) as client:
        yield from _experiments(folder, project, {"client": client, "progress": False, "seed": 1})


def _command(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()) as why,
    ):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stopped:
            assert not stopped.code, why.getvalue()


def _sites(folder, project):
    runs = SAMPLES / "hydraulics" / "runs.csv"
    site = sg.sites.build_site(
        runs, cell_area=40, length_unit="m", out=folder / "site.zarr", progress=False
    )
    yield from say.dataset(sg.sites.open_site(folder / "site.zarr"), "site")
    yield from say.attributes(site, "site")
    series = sg.read_series(SAMPLES / "series.csv", drift=3e-10)
    yield from say.dataset(series, "series")
    yield from say.dataset(project.replace(series=series).series, "Project.series")
    yield from say.dataset(sg.sites.read_hydraulics(runs.with_name("map.nc")), "read_hydraulics")
    growth = sg.sites.potential_growth(site, project)
    yield from say.dataset(growth, "potential_growth")
    yield from say.dataset(sg.sites.usable_area(site).to_dataset(), "usable_area")
    yield from say.dataset(sg.sites.suggest_flows(series).to_dataset(), "suggest_flows")
    yield from say.table(sg.sites.quality_report(site, growth=growth).table, "quality_report")
    responses = sg.responses(project, length=10, depth=0.5, velocity=0.3, temperature=12)
    yield from say.dataset(responses, "responses")

    curves = runs.with_name("suitability.csv")
    options = ("--cell-area", 40, "--suitability", curves, "--out", folder / "built.zarr")
    _command("build-site", runs, "--length-unit", "m", *options)
    yield "suitability table has variable, value, suitability"
    for form in ("netcdf", "gpkg", "geotiff", "instream"):
        _command("export", folder / "site.zarr", "--to", form)
    with xr.open_dataset(folder / "site-cells.nc") as flat:
        yield from say.dataset(flat, "export netcdf")
    layer = pyogrio.read_info(folder / "site-cells.gpkg", layer="cells")
    yield from say.columns(layer["fields"], "export gpkg")
    with rasterio.open(folder / "site-cells.tif") as raster:
        yield from say.columns(raster.descriptions, "export geotiff")
    yield from _files(folder / "site-instream", "export instream")
    sg.save(project, folder / "saved")
    yield from _files(folder / "saved", "save")


def _files(folder, path):
    return (f"{path} file {file.name}" for file in folder.iterdir())


def _results(folder, project):
    # Long enough for eggs to hatch, and fry to have no activity yet.
    days = pd.date_range("2011-04-28 12:00", "2011-07-10 12:00")
    steady = project.series.isel(time=[0] * len(days)).assign_coords(time=days)
    steady["temperature"] = steady["temperature"].copy(data=steady["temperature"] * 0 + 13)
    steady["drift"] = (steady["flow"] * 0 + 5e-10).assign_attrs(units="g cm-3")
    project = project.replace(series=steady.reset_coords(drop=True)).with_parameters(_EVERY_OUTPUT)
    short = {"end-date": "2011-05-03"}
    kinds = {
        "result": project.with_parameters({"end-date": "2011-07-09", "file-output-units": "weeks"}),
        "result with inheritance": project.with_parameters(short, inheritance=True),
        "result with migrants": _with_migrants(project).with_parameters(short),
        "result with returns": _with_migrants(project).with_parameters(
            short, trout_returns_from_sea=True
        ),
    }
    for name, one in kinds.items():
        simulation = sg.Simulation(one, seed=1)
        yield from say.table(simulation.fish, f"{name}: Simulation.fish")
        result = simulation.finish(progress=False)
        yield from say.tree(result, name)
        yield from _row_labels(result)
    # No short run has every kind of event.
    yield from say.labels(EVENTS, "result/events variable event")
    yield from say.json_keys(result.attrs["fish_input"], "result fish_input")
    sg.run(kinds["result with migrants"], 1, out=folder / "run.zarr", progress=False)
    _command("export", folder / "run.zarr")
    for file in (folder / "run-csv").iterdir():
        # Scripts written for inSTREAM's files count their columns.
        for position, name in enumerate(say.csv_rows(file, titles=1)[0]):
            yield f"export {file.name} column {position:02} {say.shown(name)}"


def _with_migrants(project):
    young = {"species": "Rainbow", "reach": "Brook", "number": 30, "age": 1}
    young |= {"length_mean": 12, "length_sd": 3}
    migrating = {"trout-is-anadromous": True, "trout-is-facultative": True}
    migrating |= {"trout-memory-days": 2, "trout-smolt-delay": 1}
    return project.replace(initial_population=[young]).with_parameters(migrating)


def _row_labels(result):
    for group, names in {
        "events": ("event", "subject"),
        "fish": ("sex", "activity"),
        "population": ("light_phase",),
        "cells": ("light_phase",),
    }.items():
        for name in names:
            yield from say.labels(result[group][name].to_numpy(), f"result/{group} variable {name}")


def _experiments(folder, project, on):
    project = project.with_parameters({"end-date": "2011-05-02"})
    change = {"scale": 2, "offset": 1, "floor": 3, "cap": 9, "season": ["5/1", "5/2"]}
    ensemble = sg.ensemble(
        project,
        scenarios={"baseline": {}, "other": {"flow": change | {"reach": "Brook"}}},
        vary={"reach-drift-conc": [4e-10]},
        keep=["cells"],
        out=folder / "ensemble.zarr",
        **on,
    )
    yield from say.tree(ensemble, "ensemble")
    yield from say.labels(ensemble["status"].to_numpy(), "ensemble variable status")
    yield from (f"ensemble/members/0 group {name}" for name in ensemble["members/0"].children)
    yield from say.dataset(sg.experiments.unstack(ensemble)[["abundance"]], "unstack")
    yield from say.dataset(sg.experiments.measure(ensemble).to_dataset(), "measure")
    yield from say.table(sg.experiments.compare(ensemble), "compare")
    yield from say.table(sg.experiments.rank_scenarios(ensemble), "rank_scenarios")
    _command("compare", folder / "ensemble.zarr", "--csv", folder / "compare.csv")
    yield from say.csv_columns(folder / "compare.csv", "compare --csv")
    for path in ("sg.ensemble", "sg.experiments.ensemble"):
        yield f"{path}(replicates) default {len(set(ensemble['replicate'].to_numpy()))}"
    yield from _defaults_in_effect(folder, project, on)

    target = {"date": "2011-05-02", "species": "Rainbow", "reach": "Brook", "age": "1+"}
    target |= {"variable": "abundance", "value": 8, "low": 5, "high": 20}
    targets = folder / "targets.csv"
    pd.DataFrame([target]).to_csv(targets, index=False)
    out, vary = folder / "calibrated", {"reach-drift-conc": [4e-10]}
    found = sg.experiments.calibrate(project, targets, vary=vary, out=out, **on)
    yield from (f"targets column {name} gives {found.fit[name][0]}" for name in target)
    yield from _files(out, "calibrate")
    for name in ("ranking", "fit"):
        yield from say.table(getattr(found, name), f"Calibration.{name}")
        yield from say.csv_columns(out / f"{name}.csv", f"calibrate {name}.csv")
    ranges = {"reach-drift-conc": (3e-10, 6e-10)}
    for method, samples in {"slopes": 3, "morris": 2, "sobol": 2}.items():
        found = sg.experiments.sensitivity(project, ranges, method=method, samples=samples, **on)
        yield from say.table(found, f"sensitivity {method}")


def _defaults_in_effect(folder, project, on):
    """A default that has become None holds if leaving it out does what its old value does."""
    by_scenario = np.array([1.0, 2, 4, 7])[:, None, None]
    chosen = made_up(["A", "B"], 2, biomass=(by_scenario, {}), abundance=(9 - by_scenario, {}))
    sg.ensemble(project, replicates=2, out=folder / "pair.zarr", **on)

    def compare_command(**flags):
        flags = [f"--{name}={value}" for name, value in flags.items()]
        _command("compare", folder / "pair.zarr", *flags, "--csv", folder / "t.csv", "--overwrite")
        return pd.read_csv(folder / "t.csv")

    def left_out(call, name, values):
        usual = call()
        return [say.shown(value) for value in values if call(**{name: value}).equals(usual)]

    outputs, levels = ("biomass", "abundance"), (0.95, 0.9)
    for function, name, values in [
        *((function, "output", outputs) for function in ("measure", "compare", "rank_scenarios")),
        ("compare", "confidence", levels),
    ]:
        found = left_out(partial(getattr(sg.experiments, function), chosen), name, values)
        yield f"sg.experiments.{function}({name}) default {' or '.join(found)}"
    for name, values in {"variable": outputs, "confidence": levels}.items():
        found = left_out(compare_command, name, values)
        yield f"streamgeo compare --{name} default {' or '.join(found)}"


def _surveys(folder, project):
    catches = SAMPLES / "survey-classes.csv"
    survey = sg.survey.read_survey(catches, temperature=SAMPLES / "survey-temperature.csv")
    yield from say.dataset(survey, "survey")
    yield from say.table(sg.survey.removal_table(survey, split_at=[10]), "removal_table")
    by_length = pd.read_csv(catches).rename(columns={"area": "reach_length"})
    by_length = sg.survey.read_survey(by_length)
    yield from say.dataset(by_length[["reach_length"]], "survey")
    yield from say.table(sg.survey.removal_table(by_length), "removal_table")
    _command("survey", "estimate", catches, "--out", folder / "estimates.csv")
    yield from say.csv_columns(folder / "estimates.csv", "survey estimate --out")
    simulation = sg.Simulation(project, seed=1)
    yield from say.dataset(sg.survey.electrofish(simulation, seed=1), "electrofish")

    fit = sg.survey.open_fit(SAMPLES / "survey-fit.nc")
    place = {"species": "Rainbow", "reach": "Brook", "area": 100, "site": "Mill"}
    yield from say.dataset(sg.survey.predictive_checks(fit), "predictive_checks")
    variance = sg.survey.growth_variance(fit)
    yield from say.table(variance, "growth_variance")
    yield from say.labels(variance.index, "growth_variance")
    yield from say.table(sg.survey.initial_population(fit, **place), "initial_population")
    targets = sg.survey.calibration_targets(fit, **place)
    yield from say.table(targets, "calibration_targets")
    yield from say.labels(targets["variable"], "calibration_targets variable")

"""Do the posterior's 90% intervals hold the truth? The figures are in docs/evidence/methods.md.

    python -m studies.calibration_recovery FOLDER [--truths 20] [--workers N]

Each truth is drawn from the prior, simulated with a new seed, fished on three autumns and
calibrated. It is then simulated again in another channel, and calibrated in the first. To save
runs, all calibrations begin with the same first wave, and the second of a pair resumes the first.
The script carries on from whatever FOLDER holds.
"""

import argparse
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import qmc

import streamgeo as sg
from streamgeo.experiments import calibrate
from streamgeo.experiments.calibration.calibrating import Calibrator, posterior_method
from streamgeo.experiments.calibration.priors import Prior, design_at
from streamgeo.experiments.calibration.trials import Stores
from streamgeo.experiments.members.runner import Runner
from streamgeo.sites.examples.channel import Channel, synthetic_site
from streamgeo.sites.examples.trout import TABLE_FLOWS, initial_fish
from streamgeo.survey import electrofish, survey_targets
from studies.fixed_stream import fixed_stream

RANGES = {
    "reach-drift-conc": (2e-10, 1e-9),
    "reach-terr-pred-min": (0.9, 0.99),
    "trout-spawn-egg-viability": (0.1, 0.9),
}
SURVEYS = ["2011-09-15", "2012-09-15", "2013-09-15"]
LENGTH, FIRST_WAVE, SEED = 60.0, 66, 1
RUNS = {"same channel": 135, "another channel": 165}
OTHER_CHANNEL = Channel(width=Channel().width * 0.8, pool_depth=Channel().pool_depth * 1.4)
FEWEST_CAUGHT = 20  # in each survey. Choosing cases by their data leaves the coverage fair.


def stream(channel=None):
    fish = initial_fish("Rainbow", "Meander", {0: (150, 6.0), 1: (25, 11.0), 2: (8, 17.0)})
    site = synthetic_site({"Meander": LENGTH}, TABLE_FLOWS, channel=channel)
    return fixed_stream({"end-date": SURVEYS[-1]}).replace(site=site, initial_population=fish)


def surveyed(project, seed):
    """Targets, or None if there were too few fish for anyone to calibrate on."""
    simulation = sg.Simulation(project, seed=seed)
    survey = electrofish(simulation, SURVEYS, passes=3, capture_fall=0.2)
    if (survey["true_abundance"].sum(["site", "age"]) < FEWEST_CAUGHT).any():
        return None
    return survey_targets(survey, split_at=[8, 13])


def run_first_wave(project, targets, folder, workers):
    """With no run stopped early, so that it serves any targets."""
    how = posterior_method(project, RANGES, None)
    runner = Runner(overwrite=False, resume=True, workers=workers, client=None, progress=False)
    trials = Calibrator(project, targets, how, None, SEED, runner, Stores(folder, True)).trials
    points = qmc.LatinHypercube(len(RANGES), rng=SEED).random(FIRST_WAVE)
    with runner:
        trials.run(
            "wave-1", trials.independent_plan(design_at(list(map(Prior, how.ranges)), points), 1)
        )


def cases(project, count):
    """Each true set, with its targets in both channels."""
    priors = list(map(Prior, posterior_method(project, RANGES, None).ranges))
    random, rivers = (
        np.random.default_rng(2026),
        dict(zip(RUNS, (project, stream(OTHER_CHANNEL)), strict=True)),
    )
    while count:
        truth = design_at(priors, random.random((1, len(priors)))).values(0)
        seed = int(random.integers(2**31))
        targets = {
            name: surveyed(river.with_parameters(truth), seed) for name, river in rivers.items()
        }
        if targets["same channel"] is not None:
            count -= 1
            yield truth, {name: table for name, table in targets.items() if table is not None}


def intervals(project, truth, targets, folder, workers):
    for river, table in targets.items():
        options = {"ranges": RANGES, "runs": RUNS[river], "workers": workers, "progress": False}
        found = calibrate(project, table, method="posterior", out=folder, resume=True, **options)
        is_poor = (found.patterns["met"] != "yes").any()
        yield found.estimates.assign(truth=pd.Series(truth), river=river, poor_fit=is_poor)


def summary(table):
    table = table.assign(
        held=table["truth"].between(table["low"], table["high"]),
        width=(table["high"] - table["low"]) / (table["range_high"] - table["range_low"]),
    )
    columns = {
        "cases": ("held", "size"),
        "held": ("held", "mean"),
        "median_width": ("width", "median"),
        "under_half": ("width", lambda width: (width < 0.5).mean()),
        "poor_fit": ("poor_fit", "mean"),
    }
    by_parameter = table.groupby(["river", "parameter"], sort=False).agg(**columns)
    overall = table.groupby("river", sort=False)["held"].mean()
    return f"{by_parameter.round(2).to_string()}\n\n{overall.round(3).to_string()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--truths", type=int, default=20)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    project, tables = stream(), []
    for number, (truth, targets) in enumerate(cases(project, given.truths)):
        folder, file = given.folder / f"truth-{number}", given.folder / f"truth-{number}.csv"
        if number == 0:
            run_first_wave(project, targets["same channel"], given.folder, given.workers)
        if not file.exists():
            if not folder.exists():
                shutil.copytree(given.folder / "wave-1.zarr", folder / "wave-1.zarr")
            pd.concat(intervals(project, truth, targets, folder, given.workers)).to_csv(file)
        tables.append(pd.read_csv(file))
        print(f"After {number + 1} truths:\n{summary(pd.concat(tables))}\n", flush=True)


if __name__ == "__main__":
    main()

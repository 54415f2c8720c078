"""`calibrate`: the parameter values, or their posterior, that reproduce observations (§24)."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from streamgeo.datasets.listed_years import Years, years_text
from streamgeo.errors import InputError
from streamgeo.experiments.calibration import diagnosis, hindcast
from streamgeo.experiments.calibration.hypercube import hypercube
from streamgeo.experiments.calibration.misfit import Misfit
from streamgeo.experiments.calibration.patterns import Patterns
from streamgeo.experiments.calibration.priors import Prior, standard_ranges
from streamgeo.experiments.calibration.readings import output_settings
from streamgeo.experiments.calibration.result import (
    REPORT_FILE,
    Calibration,
    check_folder,
    write_calibration,
)
from streamgeo.experiments.calibration.rounds import CHECK_RUNS, search_rounds
from streamgeo.experiments.calibration.trials import Outcome, Stores, Trials
from streamgeo.experiments.calibration.waves import fewest_runs, sample_posterior
from streamgeo.experiments.members.runner import Runner
from streamgeo.experiments.members.varied import (
    Design,
    Range,
    check_size,
    grid,
    parameter_ranges,
    whole_number,
)
from streamgeo.findings.finding import (
    Finding,
    accepting,
    announce_inherited,
    held_findings,
    recorded_findings,
)
from streamgeo.findings.stored import finding_attributes
from streamgeo.io.files.paths import user_path
from streamgeo.io.tables.targets import Target, read_targets
from streamgeo.project.inspection import with_findings
from streamgeo.project.model import Project
from streamgeo.project.names import one_of
from streamgeo.simulation.preparation import as_project, project_findings

if TYPE_CHECKING:
    from distributed import Client

Targets: TypeAlias = str | PathLike[str] | pd.DataFrame
RUNS = 300


def calibrate(
    project: Project,
    targets: Targets,
    *,
    method: Literal["search", "posterior"] = "search",
    vary: Mapping[str, Iterable[Any]] | None = None,
    ranges: Mapping[str, Any] | None = None,
    runs: int | None = None,
    samples: int = 50,
    rounds: int = 2,
    rank_by: Literal["misfit", "pattern"] = "misfit",
    warm_up: int | None = None,
    hold_out: Years | None = None,
    replicates: int = 1,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    workers: int | None = None,
    client: "Client | str | None" = None,
    progress: bool = True,
) -> Calibration:
    """Find the parameter values whose runs reproduce `targets`.

    Parameters
    ----------
    project
        What `streamgeo.load` returns. Its dates must cover those of the targets.
    targets
        A table of date, variable and value, such as `streamgeo.survey.survey_targets` makes.
    method
        "posterior" gives draws of all values that the targets allow, to carry into a comparison.
        "search" gives the one best set of a grid or of Latin hypercubes.
    vary
        Values by parameter, of which a search runs every combination. Give this or `ranges`.
    ranges
        (low, high) or a percentage by parameter. Without them, a posterior is of five parameters
        of food, predation and egg viability.
    runs
        The budget of a posterior; by default 300.
    samples, rounds
        Each round of a search of `ranges` runs a Latin hypercube of `samples` sets: the first over
        the ranges, the later ones around the best sets so far.
    rank_by
        "misfit" is the mean squared error, in tolerances. "pattern" prefers the sets that meet
        most targets, and among those the lowest misfit.
    warm_up
        Years that targets without a date leave out; by default census-years-to-skip.
    hold_out
        Calendar years, as "2008-2019" or a list, whose targets are not fitted. Thirty more runs
        predict them, and are scored against the mean of the fitted years and last year's value.
    replicates
        Runs of each set of a search.
    seed
        Fixes all chance. Left out, it is the project's, or is drawn and recorded.
    out, overwrite, resume
        A folder for the calibrated project.toml, the tables, a report and the runs. `resume` uses
        the runs that are there, also for other targets, another ranking or a larger budget.
    workers
        How many runs go on at once on this computer; by default one for each core.
    client
        In place of `workers`: a Dask client, or the address of a scheduler.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Calibration
        A `Calibration`, whose project carries any finding of a poor fit.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> import pandas as pd
    >>> targets = pd.DataFrame({"date": ["2010-10-10"], "variable": "mean_length", "value": 9.0})
    >>> food = {"reach-drift-conc": [4e-10, 8e-10]}
    >>> len(sg.experiments.calibrate(project, targets, vary=food, progress=False).ranking)
    2
    """
    runner = Runner(
        overwrite=overwrite, resume=resume, workers=workers, client=client, progress=progress
    )
    project = as_project(project)
    if one_of("method", method, ["search", "posterior"]) == "posterior":
        if vary or (samples, rounds, rank_by, replicates) != (50, 2, "misfit", 1):
            cause = "A posterior takes no --vary, --samples, --rounds, --rank-by or --replicates."
            raise InputError(cause, "Give --range and --runs (ranges= and runs= in Python).")
        how = posterior_method(project, ranges, runs)
    elif runs is not None:
        raise InputError("--runs is the budget of a posterior.", "Add --method posterior.")
    else:
        how = _search_method(project, vary, ranges, samples, rounds, replicates, rank_by)
    stores = Stores(None if out is None else user_path(out), resume)
    if stores.folder:
        check_folder(stores.folder, overwrite or bool(stores.parameters(how.first_store)))
    seed = runner.seed(project, seed, stores.path(how.first_store))
    calibrator = Calibrator(project, targets, how, warm_up, seed, runner, stores, hold_out)
    runs = how.runs + hindcast.RUNS * (hold_out is not None)
    with runner, accepting(project.settings.accept):
        runner.announce(runs, calibrator.trials.layout, calibrator.trials.example)
        return calibrator.finish()


class Method(NamedTuple):
    """A search has `rounds`, and a posterior has none."""

    ranges: list[Range]
    runs: int
    grid: Design | None = None
    samples: int = 0
    rounds: int = 0
    replicates: int = 1
    rank_by: str = "misfit"

    @property
    def first_store(self) -> str:
        return "round-1" if self.rounds else "wave-1"

    @property
    def extremes(self) -> Design:
        """The ends of the ranges must be valid too, wherever the samples happen to fall."""
        ends = [tuple(one.at(share) for one in self.ranges) for share in (0, 1)]
        return self.grid or Design([one.varied for one in self.ranges], list(dict.fromkeys(ends)))


def posterior_method(
    project: Project, ranges: Mapping[str, Any] | None, runs: int | None
) -> Method:
    whole = parameter_ranges(project, ranges or standard_ranges(project))
    runs = whole_number("runs", RUNS if runs is None else runs, fewest_runs(len(whole)))
    check_size(runs)
    return Method(whole, runs)


def _search_method(
    project: Project,
    vary: Mapping[str, Iterable[Any]] | None,
    ranges: Mapping[str, Any] | None,
    samples: int,
    rounds: int,
    replicates: int,
    rank_by: str,
) -> Method:
    replicates = whole_number("replicates", replicates, 1)
    one_of("ranking", rank_by, ["misfit", "pattern"])
    if bool(vary) == bool(ranges):
        cause = "A search needs either a grid of values or ranges to sample."
        remedy = (
            "Give --vary or --range (vary= or ranges= in Python), not both; or --method posterior."
        )
        raise InputError(cause, remedy)
    whole, sets = [], None
    if ranges:
        whole = parameter_ranges(project, ranges)
        samples, rounds = whole_number("samples", samples, 2), whole_number("rounds", rounds, 1)
    else:
        sets = grid(vary, replicates)
        samples, rounds = len(sets.sets), 1
    check_size(samples * rounds * replicates)
    runs = rounds * (samples * replicates + CHECK_RUNS)
    return Method(whole, runs, sets, samples, rounds, replicates, rank_by)


class Calibrator:
    """Making one checks all the input. `finish` does the runs, within the runner."""

    def __init__(
        self,
        project: Project,
        targets: Targets,
        how: Method,
        warm_up: int | None,
        seed: int,
        runner: Runner,
        stores: Stores,
        hold_out: Years | None = None,
    ) -> None:
        with accepting(project.settings.accept), recorded_findings() as self._of_targets:
            observed, held = read_targets(targets), list[Target]()
            if hold_out is not None:
                observed, held = hindcast.split_targets(observed, hold_out)
            settings = output_settings(project, observed, stores.parameters(how.first_store))
        warm_up = project.settings.census_years_to_skip if warm_up is None else warm_up
        self.trials = Trials(
            project, observed, settings, how.extremes, warm_up, seed, runner, stores
        )
        self._held, self._all_years = held, None
        if held:
            # Its own runs and readings, so that the fit has no way to the targets held out.
            with held_findings():
                both = [*observed, *held]
                settings = output_settings(project, both, {})
                self._all_years = Trials(
                    project, both, settings, how.extremes, warm_up, seed, runner, stores
                ).until_last_target()
        self._how, self._priors = how, list(map(Prior, how.ranges))
        if isinstance(targets, pd.DataFrame):
            self._source = targets.attrs.get("source", "a table")
        else:
            self._source = Path(targets).name
        self._misfit = Misfit(self.trials.readings)
        self._patterns = Patterns(self.trials.readings, self._misfit)

    def finish(self) -> Calibration:
        trials, readings, estimates = self.trials, self.trials.readings, None
        with recorded_findings() as of_runs:
            outcome = self._outcome()
            predictions, scores = self._hindcast(outcome)
        with recorded_findings() as of_fit:
            varied = list(outcome.parameters)
            patterns = diagnosis.pattern_table(readings, self._patterns, outcome, varied)
            diagnosis.flag_poor_fit(patterns, outcome)
            if outcome.posterior is None:
                diagnosis.flag_edges(outcome, self._priors)
            else:
                if_poor = outcome.ranking if (patterns["met"] != "yes").any() else None
                estimates = diagnosis.parameter_table(self._priors, outcome.posterior, if_poor)
                diagnosis.flag_bounds(estimates)
            if scores is not None:
                hindcast.flag_poor_hindcast(scores)
        calibrated = trials.project.with_parameters(outcome.parameters)
        announce_inherited(project_findings(calibrated))
        if outcome.posterior is None:
            diagnosis.flag_ranking(readings, outcome, self._how.rank_by)
        # What the runs of rejected values gave is no doubt about the answer.
        unconfirmed = [one for one in of_runs if one.code == "posterior-unconfirmed"]
        findings: list[Finding] = [*self._of_targets, *unconfirmed, *of_fit]
        if outcome.posterior is not None:
            outcome.posterior.attrs.update(finding_attributes(findings))
        record = {"targets": self._source, "seed": trials.seed}
        if self._held:
            record["years_held_out"] = years_text(one.date.year for one in self._held if one.date)
        found = Calibration(
            with_findings(calibrated, findings),
            outcome.parameters,
            outcome.ranking.set_axis(pd.RangeIndex(1, len(outcome.ranking) + 1, name="rank")),
            diagnosis.fit_table(readings, self._misfit, outcome),
            outcome.posterior,
            estimates,
            patterns,
            record | {"fresh_runs": len(outcome.check.status)},
            predictions=predictions,
            scores=scores,
        )
        if trials.stores.folder:
            from streamgeo.plot.page.calibration import write_calibration_report

            write_calibration(found, findings, trials.stores.folder)
            write_calibration_report(found, trials.stores.folder / REPORT_FILE)
            trials.stores.remove_unused("check")
            trials.stores.remove_unused("hindcast")
        return found

    def _hindcast(self, outcome: Outcome) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
        """The predictions and the scores, if years were held out."""
        if self._all_years is None:
            return None, None
        sets = [tuple(outcome.parameters.values())] * hindcast.RUNS
        if outcome.posterior is not None:
            sets = list(outcome.posterior.head(hindcast.RUNS).itertuples(index=False, name=None))
        ran = self._all_years.hindcast(Design(self._how.extremes.varied, sets))
        readings = self._all_years.readings
        is_held = np.arange(len(readings.targets)) >= len(self.trials.readings.targets)
        predictions = hindcast.prediction_table(readings, is_held, ran.simulated)
        scores = hindcast.score_table(readings, predictions)
        predictions = predictions.sort_values("date", kind="stable", ignore_index=True)
        return predictions.assign(date=predictions["date"].dt.date), scores

    def _outcome(self) -> Outcome:
        how, trials = self._how, self.trials
        if not how.rounds:
            return sample_posterior(trials, self._misfit, self._patterns, self._priors, how.runs)
        first = how.grid or hypercube(how.ranges, how.samples, trials.seed, 1, None)
        return search_rounds(
            trials, self._misfit, first, how.ranges, how.rounds, how.replicates, how.rank_by
        )

"""`study`: from one file to the answer and its report."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.experiments.calibration.calibrating import Calibrator
from streamgeo.experiments.calibration.result import POSTERIOR_FILE, Calibration
from streamgeo.experiments.calibration.trials import Stores
from streamgeo.experiments.decisions.comparison import compare, judged_futures
from streamgeo.experiments.decisions.goal import goal_of
from streamgeo.experiments.decisions.pairs import baselines
from streamgeo.experiments.decisions.precision import run_to_precision
from streamgeo.experiments.decisions.study_file import read_study_file
from streamgeo.experiments.members.ensembles import ensemble_plan, planned_goal
from streamgeo.experiments.members.plan import Plan
from streamgeo.experiments.members.runner import Runner
from streamgeo.experiments.studies import answer, estimate, reading
from streamgeo.experiments.studies.folder import (
    CALIBRATION,
    COMPARISON,
    ENSEMBLE,
    FRONTIER,
    REPORT,
    SEARCH,
    Folder,
    key_of,
)
from streamgeo.experiments.studies.result import Details, FoundRule, Study
from streamgeo.experiments.studies.searching import SHOWN, Reference, Searching
from streamgeo.findings.finding import (
    Finding,
    accepting,
    announce_inherited,
    held_findings,
    marked,
    recorded_findings,
)
from streamgeo.findings.stored import stored_findings
from streamgeo.io.exports.csv_writer import write_csv
from streamgeo.io.files.paths import user_path
from streamgeo.io.files.text import read_text
from streamgeo.io.stores import store
from streamgeo.project.model import Project
from streamgeo.simulation.preparation import settled_seed

if TYPE_CHECKING:
    from distributed import Client

REPLICATES = 30


def study(
    file: str | PathLike[str],
    *,
    out: str | PathLike[str],
    seed: int | None = None,
    overwrite: bool = False,
    resume: bool = False,
    workers: int | None = None,
    client: "Client | str | None" = None,
    progress: bool = True,
) -> Study:
    """Check, calibrate, compare, search and report, as a study file says.

    Parameters
    ----------
    file
        The study's TOML file. Each of [calibrate], [scenario] and [search] may be left out.
    out
        A folder for report.html, comparison.csv, frontier.csv and the runs behind them.
    seed
        Fixes all runs. Left out, it is the file's, that of the study being resumed, or is drawn.
    overwrite, resume
        If `out` holds a study, `resume` makes only the runs that it lacks, also after an edit of
        the file. `overwrite` starts again.
    workers
        How many runs go on at once on this computer; by default one for each core.
    client
        In place of `workers`: a Dask client, or the address of a scheduler.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Study
        A `Study`, with the answer in words and the tables.

    Examples
    --------
    >>> import pathlib
    >>> import streamgeo as sg
    >>> text = '''
    ... project = "trout"
    ... replicates = 3
    ... set.end-date = 2010-10-10
    ... scenario.Natural = {}
    ... scenario.Intake.flow = {divert = 2, leave = 0.4}
    ... '''
    >>> _ = pathlib.Path("study.toml").write_text(text)
    >>> sg.study("study.toml", out="results", progress=False).report.name
    'report.html'
    """
    runner = Runner(overwrite=False, resume=True, workers=workers, client=client, progress=progress)
    folder = Folder(user_path(out), overwrite, resume)
    stages = _Stages(user_path(file), seed, folder, runner)
    with accepting(stages.plan.project.settings.accept), runner:
        stages.announce(progress)
        folder.begin(stages.seed, stages.keys)
        calibration = stages.calibrate()
        ensemble = stages.compare()
        found, frontier = stages.search()
    with accepting(stages.plan.project.settings.accept):
        return stages.conclude(calibration, ensemble, found, frontier)


def check_study(file: Path, parameters: Mapping[str, Any]) -> Plan:
    """All the checks that `study` begins with. `parameters` replace those of the file."""
    runner = Runner(overwrite=False, resume=True, workers=1, client=None, progress=False)
    with TemporaryDirectory(prefix="streamgeo-") as empty:
        return _Stages(file, 0, Folder(Path(empty), False, False), runner, parameters).plan


class _Stages:
    """Making them checks all the input. They are then carried out in their order."""

    def __init__(
        self,
        file: Path,
        seed: int | None,
        folder: Folder,
        runner: Runner,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self._file, self._folder, self._runner = file, folder, runner
        with recorded_findings() as self._findings:
            self._tables = tables = read_study_file(file, parameters)
        self._arguments: dict[str, Any] = {"replicates": REPLICATES, **tables.arguments}
        project, written = self._arguments["project"], self._arguments.pop("seed", None)
        given = (seed, written, folder.record.get("seed"))
        self.seed = settled_seed(project, next((one for one in given if one is not None), None))
        self._chance, self.keys = reading.read_chance(tables.goal, tables.search), dict[str, str]()
        self._calibrator: Calibrator | None = None
        self._waiting: dict[str, int] = {}
        with accepting(project.settings.accept):
            if tables.calibrate:
                self._prepare_calibration(reading.read_calibration(tables.calibrate, project))
            self.plan, self._layout = ensemble_plan(seed=self.seed, **self._arguments)
        self._waiting[ENSEMBLE] = runner.runs_needed(self.plan, self._layout, self._reusable())
        if tables.search:
            if self.plan.design.varied:
                cause = "A search cannot be crossed with [vary]."
                raise InputError(cause, "Give the values as draws.", *tables.search.origin)
            if (goal := planned_goal(self.plan)).is_loss:
                cause = f"A search keeps a share of the goal, but {goal.variable} is a loss."
                raise InputError(cause, "Choose such as biomass.", *tables.search.origin)
            self._reference = Reference(self.plan, self._arguments)
            river, replicates = self._reference.river, self.plan.replicates
            self._rules, self._budget = reading.read_search(
                tables.search, river, replicates, goal.warm_up or 0
            )
            done = folder.finished_runs(SEARCH, self._search_key())
            self._waiting[SEARCH] = max(self._budget.runs - done, 0)

    def _prepare_calibration(self, stage: reading.CalibrationStage) -> None:
        folder, method = self._folder.path / CALIBRATION, stage.method
        stores = Stores(folder, resume=False)
        self._calibrator = calibrator = Calibrator(
            stage.project, stage.targets, method, stage.warm_up, self.seed, self._runner, stores
        )
        stores.resume = True  # The folder drops the waves of other inputs before they are read.
        self.keys[CALIBRATION] = key = key_of(
            calibrator.trials.example.attributes()["plan_hash"],
            calibrator.trials.readings.targets.to_csv(),
            stage.warm_up,
        )
        done = self._folder.finished_runs(CALIBRATION, key)
        self._waiting[CALIBRATION] = max(method.runs - done, 0)
        if not self._waiting[CALIBRATION] and (folder / POSTERIOR_FILE).exists():
            self._arguments["draws"] = folder / POSTERIOR_FILE
        else:
            middle = {one.varied.name: [one.at(0.5)] for one in method.ranges}
            self._arguments["draws"] = pd.DataFrame(middle)

    def announce(self, progress: bool) -> None:
        runs = sum(self._waiting.values())
        if progress and runs:
            with_draws = self.plan.variant(next(iter(self.plan.scenarios)), 0)
            each = estimate.seconds_per_run(with_draws)
            lengths = dict.fromkeys(self._waiting, 1.0)
            if self._calibrator:
                lengths[CALIBRATION] = _days(
                    self._calibrator.trials.until_last_target().project
                ) / _days(self.plan.project)
            work = each * sum(count * lengths[stage] for stage, count in self._waiting.items())
            purposes = {CALIBRATION: "calibrate", ENSEMBLE: "compare", SEARCH: "search"}
            parts = ", ".join(f"{n:,} to {purposes[stage]}" for stage, n in self._waiting.items())
            workers = self._runner.worker_count()
            self._runner.tell(
                f"About {runs:,} runs ({parts}), with seed {self.seed}. On {workers} "
                f"worker{'s' * (workers > 1)} they take roughly "
                f"{estimate.duration_words(work / workers)}."
            )
        elif progress:
            self._runner.tell("All the runs are there already.")
        self._runner.expect(runs, self.plan.project.name)

    def calibrate(self) -> Calibration | None:
        if self._calibrator is None:
            return None
        calibration = self._calibrator.finish()
        self._arguments["draws"] = calibration.posterior
        with held_findings() as found:
            self.plan, self._layout = ensemble_plan(seed=self.seed, **self._arguments)
        announce_inherited(found)
        return calibration

    def compare(self) -> xr.DataTree:
        path, runner = self._folder.path / ENSEMBLE, self._runner
        needed = runner.runs_needed(self.plan, self._layout, [path])
        runner.expect(needed + self._waiting.get(SEARCH, 0))
        if (precision := self._arguments.get("precision")) is None:
            return runner.run(self.plan, self._layout, path, [path])
        # Starting small again would drop the replicates that were added.
        stored = store.stored_attributes(path).get("replicates", 0)
        plan = replace(self.plan, replicates=max(self.plan.replicates, stored))
        most = self._arguments.get("max_replicates", 200)
        return run_to_precision(runner, plan, self._layout, path, precision, most, [path])

    def search(self) -> tuple[FoundRule | None, pd.DataFrame | None]:
        if not self._tables.search:
            return None, None
        self._folder.note(**{SEARCH: self._search_key()})
        self._runner.expect(self._waiting[SEARCH])
        reuse = [*self._reusable(), *self._folder.stores(SEARCH)]
        inputs = self._runner, self.plan, self._layout, self._reference, self._rules
        with recorded_findings() as found:
            result = Searching(*inputs, self._folder.path / SEARCH, reuse).run(
                self._chance, self._budget
            )
        self._findings += found
        return result

    def conclude(
        self,
        calibration: Calibration | None,
        ensemble: xr.DataTree,
        found: FoundRule | None,
        frontier: pd.DataFrame | None,
    ) -> Study:
        from streamgeo.plot.page.study import write_study_report

        goal, folder = goal_of(ensemble), self._folder.path
        with recorded_findings() as of_comparison:
            table = compare(ensemble)
        bases = baselines(list(self.plan.scenarios), self.plan.crossing, goal.baseline)
        first = next(iter(bases.values()))
        if found:
            wanted = answer.goal_words(goal, first)
            words = answer.search_answer(found, wanted, self._chance, goal.keep)
        else:
            plain = self.plan.crossing[first][0] if len(set(bases.values())) > 1 else first
            wanted = answer.goal_words(goal, plain)
            judged = table.assign(judged=judged_futures(ensemble))
            words = answer.comparison_answer(
                judged, list(set(bases.values())), wanted, self._chance
            )
        points = table[SHOWN].assign(
            name=table.index.get_level_values("scenario"), source="scenario"
        )
        frontier = pd.concat([frontier, points], ignore_index=True)
        frontier = frontier[["name", *frontier.columns.drop("name")]]
        frontier = frontier.sort_values("diverted", kind="stable", ignore_index=True)
        findings: list[Finding] = [
            *stored_findings(ensemble.attrs),
            *self._findings,
            *of_comparison,
        ]
        if found:
            known = {finding.code for finding in findings}
            findings += [one for one in stored_findings(found.fresh.attrs) if one.code not in known]
        findings = marked(findings, self.plan.project.settings.accept)
        details = Details(self._file, read_text(self._file), wanted, self._chance, found, findings)
        rule = found.flow if found and found.outcome in ("found", "all") else None
        done = Study(
            words, table, frontier, rule, ensemble, calibration, folder / REPORT, _details=details
        )
        for name, flat in ((COMPARISON, table.reset_index()), (FRONTIER, frontier)):
            write_csv(folder / name, list(flat), flat.itertuples(index=False), overwrite=True)
        write_study_report(done, done.report)
        return done

    def _reusable(self) -> list[Path]:
        return self._folder.stores("")

    def _search_key(self) -> str:
        baseline = list(self.plan.scenarios).index(self._reference.name) * self.plan.replicates
        inputs = self._tables.search and self._tables.search.values, self.plan.goal, self._chance
        return key_of(self.plan.keys([baseline])[baseline], *inputs, self._budget)


def _days(project: Project) -> int:
    return (project.end_date - project.start_date).days + 1

"""`report`: chooses the page for what it is given, and writes it."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from streamgeo.errors import InputError
from streamgeo.experiments.calibration.result import Calibration
from streamgeo.experiments.decisions.goal import checked_goal
from streamgeo.experiments.members.outputs import Age
from streamgeo.experiments.studies.folder import ENSEMBLE as STUDY_ENSEMBLE
from streamgeo.experiments.studies.folder import RECORD, REPORT
from streamgeo.experiments.studies.result import Study
from streamgeo.findings.finding import held_findings
from streamgeo.io.files.paths import url_of, user_path
from streamgeo.plot import source
from streamgeo.plot.destination import checked_file
from streamgeo.plot.page.calibration import calibration_page
from streamgeo.plot.page.ensemble import ensemble_page
from streamgeo.plot.page.frame import Page, write_page
from streamgeo.plot.page.run import run_page
from streamgeo.plot.page.site import input_page, site_page
from streamgeo.plot.page.study import study_page
from streamgeo.plot.source import ENSEMBLE, RUN, Result
from streamgeo.project.model import Project
from streamgeo.project.wording import listed
from streamgeo.sites.examples import EXAMPLES
from streamgeo.sites.loading import load

_STORES, _PROJECT_FILES = (".zarr", ".nc", ".zip"), (".toml", ".nls", ".setup")
_PAGES: dict[type, Callable[[Any], Page]] = {
    Project: input_page,
    Study: study_page,
    Calibration: calibration_page,
}


def report(
    result: Result | Project | xr.Dataset | Study | Calibration,
    out: str | PathLike[str] | None = None,
    *,
    output: str | None = None,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    baseline: str | None = None,
    confidence: float | None = None,
    keep: float | None = None,
    overwrite: bool = False,
) -> Path:
    """Write one HTML page of findings, figures and provenance, which works offline.

    Parameters
    ----------
    result
        A site, a project, a run or an ensemble, or the path of one. Or what `streamgeo.study` or
        `experiments.calibrate` returned.
    out, overwrite
        The page's path, and whether it may be replaced. By default it is beside `result`.
    output
        The variable to measure, such as "abundance" or "deaths:stranding". By default it is the
        goal's, or else "biomass".
    age
        Such as 1, or "1+" for 1 and older; by default the goal's, or all.
    species
        Its name in the project; by default the goal's, or all.
    reach
        Its name in the project; by default the goal's, or all.
    warm_up
        Whole years to leave out; by default the goal's, or census-years-to-skip.
    baseline
        The scenario to compare with; by default the first.
    confidence
        The share that an interval should hold; by default 0.95.
    keep
        The share of the baseline that a future must have to count as kept; by default 0.9.

    Returns
    -------
    Path
        The path of the page.
    """
    file = user_path(result) if isinstance(result, str | PathLike) else None
    if file is not None and (file / RECORD).is_file():
        remedy = (
            f"Its report is {file / REPORT}. To rank by another measure, edit [goal] and resume "
            f"the study, or report {file / STUDY_ENSEMBLE}."
        )
        raise InputError("This is the folder of a study.", remedy, file)
    path = checked_file(_beside(file) if out is None else out, (".html", ".htm"), overwrite)
    fish = {"variable": output, "age": age, "species": species, "reach": reach, "warm_up": warm_up}
    choices = checked_goal({**fish, "baseline": baseline, "confidence": confidence, "keep": keep})
    return write_page(_page(result, file, choices), path)


def _page(given: Any, file: Path | None, choices: dict[str, Any]) -> Page:
    """A page itself lists what its plots would warn of."""
    with held_findings():
        if (page := _page_without_choices(given, file)) is not None:
            _refuse(choices, file)
            return page()
    with source.opened(given, RUN, ENSEMBLE) as tree, held_findings():
        try:
            if source.is_ensemble(tree):
                return ensemble_page(tree, file, choices)
            _refuse(choices, file)
            return run_page(tree, file)
        except InputError:
            raise
        except (OSError, RuntimeError) as error:
            cause = f"This result cannot be read ({error})."
            raise InputError(cause, "Copy or make it again.", file) from error


def _page_without_choices(given: Any, file: Path | None) -> Callable[[], Page] | None:
    """What makes the page of anything but a run or an ensemble."""
    if file is not None and _is_project(file):
        given = load(given)
    for kind, page in _PAGES.items():
        if isinstance(given, kind):
            return partial(page, given)
    site = source.site_of(given)
    return None if site is None else partial(site_page, site, file)


def _refuse(choices: dict[str, Any], file: Path | None) -> None:
    if choices:
        names = listed(name.replace("_", "-") for name in choices)
        cause = f"Only the report of an ensemble has a measure to choose ({names})."
        raise InputError(cause, "Leave that out. A study is ranked by its [goal].", file)


def _is_project(file: Path) -> bool:
    if url_of(file) or file.suffix.lower() in _STORES:
        return False
    if file.is_dir():
        return not any((file / name).exists() for name in (".zgroup", "zarr.json"))
    return file.suffix.lower() in _PROJECT_FILES or (str(file) in EXAMPLES and not file.exists())


def _beside(file: Path | None) -> Path:
    if file is None:
        raise InputError("The report has no path.", 'Give one, as in report(result, "run.html").')
    if url_of(file):
        file = Path(file.name)
    file = file if file.name not in ("", "..") else file.resolve()
    name = file.stem if file.suffix.lower() in (*_STORES, *_PROJECT_FILES) else file.name
    return file.with_name(f"{name}.html")

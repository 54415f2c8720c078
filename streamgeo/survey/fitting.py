"""Fit the model to a survey, and store or reopen the fit."""

import time
from importlib.util import find_spec
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import content_hash, root_attributes
from streamgeo.errors import InputError
from streamgeo.findings.finding import flag, recorded_findings
from streamgeo.findings.stored import finding_attributes, stored_findings
from streamgeo.io.stores.store import check_destination, open_store, write_store
from streamgeo.survey.convergence import diagnose, warn_if_doubtful
from streamgeo.survey.dataset import KIND as LIFE_STAGE
from streamgeo.survey.dataset import (
    check_survey,
    class_edges,
    extent_of,
    groupings,
    site_labels,
    site_names,
    surveyed,
)
from streamgeo.survey.design import make_design, modelled_days
from streamgeo.survey.posterior import KIND, labelled_posterior, labelled_statistics
from streamgeo.survey.settings import SurveyModel
from streamgeo.survey.temperature import filled_temperature

_MOST_STORED_NUMBERS = 1_000_000_000
_MOST_COHORT_AGES = 1_500  # of one site; the work grows with its cube


def fit_survey(
    survey: xr.Dataset,
    model: SurveyModel,
    *,
    method: str = "nuts",
    chains: int = 4,
    warmup: int = 300,
    draws: int = 500,
    target_accept: float = 0.85,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> xr.DataTree:
    """Estimate growth, emergence, density by age and survival (Laplanche et al. 2019).

    Parameters
    ----------
    survey
        From `read_survey`, with temperatures.
    model
        A `SurveyModel`.
    method
        "nuts" for the answer, or "laplace", a normal approximation, for a first look.
    chains, warmup, draws, target_accept
        Of NUTS; `warmup` and `draws` are per chain. "laplace" makes `draws` in all.
    seed
        Drawn at random if None, and recorded either way.
    out
        Where to store the fit: Zarr, or NetCDF if it ends in .nc.
    overwrite
        Whether to replace what is already at that path.
    progress
        Whether to show a progress bar.

    Returns
    -------
    xarray.DataTree
        A tree in ArviZ's layout: posterior, sample_stats, observed_data (the survey) and
        constant_data (the temperatures used). Its attribute `problems` repeats any warning about
        the fit.
    """
    _check_plan(method, chains, warmup, draws, target_accept, seed)
    if not isinstance(model, SurveyModel):
        raise InputError("`model` is not a SurveyModel.", "Give SurveyModel(emergence_day=...).")
    chains = chains if method == "nuts" else 1
    with recorded_findings() as findings:
        survey = _fittable(check_survey(survey), model, chains * draws)
        if out is not None:
            check_destination(Path(out), overwrite, KIND)
        _require_bayes()
        temperature = filled_temperature(survey, modelled_days(survey, model))
    design = make_design(survey, temperature["temperature"], model)

    from streamgeo.survey.sampling import Plan, draw, versions

    seed = int(np.random.default_rng().integers(2**31)) if seed is None else int(seed)
    random = np.random.default_rng(seed)
    started = time.perf_counter()
    plan = Plan(method, chains, warmup, draws, target_accept)
    found = draw(design, model, plan, random, progress)
    groups = {
        "posterior": labelled_posterior(found.quantities, survey, model, random),
        "observed_data": survey.drop_dims("time").drop_attrs(deep=False),
        "constant_data": temperature,
    }
    if found.statistics:
        groups["sample_stats"] = labelled_statistics(found.statistics)
    fit = xr.DataTree.from_dict(groups)
    fit.attrs = root_attributes(KIND) | plan._asdict() | versions()
    fit.attrs |= {"seed": seed, "model": model.model_dump_json()}
    fit.attrs["survey_hash"] = content_hash(survey, map(str, survey.variables))
    fit.attrs |= diagnose(fit, found.mode_found)
    fit.attrs["seconds"] = time.perf_counter() - started
    fit.attrs |= finding_attributes([*stored_findings(survey.attrs), *findings])
    if out is not None:
        write_store(fit, out, overwrite)
    warn_if_doubtful(fit)
    return fit


def open_fit(path: str | PathLike[str]) -> xr.DataTree:
    """Read a stored fit into memory, repeating its warnings. Needs no extra.

    Parameters
    ----------
    path
        The .nc file.

    Returns
    -------
    xarray.DataTree
        The fit, as `fit_survey` returned it.
    """
    with open_store(path) as fit:
        if fit.attrs.get("streamgeo_kind") != KIND:
            remedy = "Give the output of `streamgeo survey fit`."
            raise InputError("This is not a survey fit.", remedy, path)
        try:
            fit.load()
        except (OSError, ValueError, RuntimeError) as error:
            cause = f"This store is damaged ({error})."
            raise InputError(cause, "Copy or make it again.", path) from error
    warn_if_doubtful(fit, path)
    return fit


def _require_bayes() -> None:
    if missing := [name for name in ("numpyro", "jax", "arviz") if find_spec(name) is None]:
        raise InputError(
            f"Fitting the survey model needs {', '.join(missing)}.",
            'Install the extra with: pip install "streamgeo[bayes]"',
        )


def _check_plan(
    method: str, chains: int, warmup: int, draws: int, target_accept: float, seed: int | None
) -> None:
    if method not in ("nuts", "laplace"):
        raise InputError(f"There is no method {method!r}.", "Use nuts or laplace.")
    for name, value, least, most in (
        ("chains", chains, 2, 64),
        ("warmup", warmup, 10, 100_000),
        ("draws", draws, 10, 100_000),
        ("seed", seed or 0, 0, 2**63 - 1),
    ):
        if not isinstance(value, int | np.integer) or not least <= value <= most:
            remedy = f"Give a whole number from {least} to {most:,}."
            raise InputError(f"{name} cannot be {value!r}.", remedy)
    if not 0.5 <= target_accept < 1:
        raise InputError(f"target_accept cannot be {target_accept}.", "Give 0.5 to 0.999.")


def _fittable(survey: xr.Dataset, model: SurveyModel, draws: int) -> xr.Dataset:
    """The sites that have surveys, over an unbroken run of years; or why they cannot be fitted."""
    extent_of(survey)
    done = surveyed(survey)
    years = survey["year"].to_numpy()[done.any("site").to_numpy()]
    survey = survey.isel(site=done.any("year")).reindex(year=range(years.min(), years.max() + 1))
    survey = survey.assign_coords(year=survey["year"].assign_attrs(done["year"].attrs))
    places = site_labels(survey)["place"]
    if places.duplicated().any() or groupings(survey, LIFE_STAGE):
        raise InputError(
            "The model takes one survey a year at each site, of all the fish of one species.",
            "Keep one season with `months` (--months), and one `species`. `by` may name places.",
        )
    if (survey["date"].isnull() & surveyed(survey)).any():
        raise InputError("The model needs the day of each survey.", "Add a column 'date'.")
    if class_edges(survey)[0] > np.diff(class_edges(survey))[0] or survey["catch"][..., -1].sum():
        raise InputError("Some length classes have been cut off.", "Fit the survey with them all.")
    measured, unmeasured = float(survey["catch"].sum()), float(survey["unmeasured"].sum())
    if not measured:
        raise InputError("No fish in the survey has a length.", "Add a column 'length_mm'.")
    if unmeasured > 0.1 * (measured + unmeasured):
        flag(
            "survey-unmeasured",
            f"{unmeasured / (measured + unmeasured):.0%} of the fish were not measured, and are "
            "taken to be like the measured fish of their pass. If they were mostly fry, say, "
            "the densities by age will be wrong.",
        )
    repeated = survey["unmeasured"].count("pass").max("year").to_numpy() > 1
    if not repeated.any():
        cause = "No survey has a second pass, so the chance of capture cannot be estimated."
        raise InputError(cause, "Add surveys of two or more passes.")
    if model.priors == "paper" and not repeated.all():
        raise InputError(
            f"Site {site_names(survey)[repeated.argmin()]} has only single passes, and the "
            "paper's priors share nothing about capture between sites.",
            "Use the weak priors, or leave the site out.",
        )
    per_site = (survey.sizes["year"] + model.ages) * model.ages
    numbers = survey.sizes["site"] * per_site * (8 * draws + 10 * per_site)
    if per_site > _MOST_COHORT_AGES or numbers > _MOST_STORED_NUMBERS:
        cause = f"A fit of {years.min()} to {years.max()} with {draws:,} draws is too large."
        raise InputError(cause, "Check the years, ask for fewer draws, or fit fewer sites.")
    return survey

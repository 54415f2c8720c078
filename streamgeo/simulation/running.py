"""Runs a project from start to end."""

from os import PathLike
from typing import Literal

import xarray as xr

from streamgeo.project.model import Project
from streamgeo.simulation.simulation import Simulation


def run(
    project: Project,
    seed: int | None = None,
    *,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    search: Literal["tuned", "plain"] = "tuned",
    progress: bool = True,
    checkpoint_days: float | None = None,
    resume: bool = False,
) -> xr.DataTree:
    """Simulate a project from its start date to its end date.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    seed
        Fixes all chance. Left out, it is the project's, or is drawn and recorded.
    out
        A .zarr, .zip or .nc path or URL, to which the result is written as the run goes on.
    overwrite
        Whether to replace a result that is at `out`.
    search
        "plain" scores every option of every fish. It is slow, and gives the same result.
    progress
        Whether to show a progress bar.
    checkpoint_days
        With a Zarr `out`, save the state after every so many simulated days.
    resume
        Carry on from the last checkpoint of `out`, to the identical result.

    Returns
    -------
    xarray.DataTree
        A tree of datasets. `population` has `abundance`, `biomass` (g), `mean_length` (cm),
        `deaths` and more by time, reach, species and age. `cells` has maps of `depth` (m),
        `velocity` (m/s) and fish, and `redds` a row for each redd. A stored result is returned
        unloaded.

    Examples
    --------
    >>> import streamgeo as sg
    >>> project = sg.load("trout", {"end-date": "2010-10-10"})
    >>> result = sg.run(project, seed=1)
    >>> result["population"]["abundance"].dims
    ('time', 'reach', 'species', 'age_class')
    """
    simulation = Simulation(
        project,
        seed=seed,
        out=out,
        overwrite=overwrite,
        search=search,
        checkpoint_days=checkpoint_days,
        resume=resume,
    )
    return simulation.finish(progress=progress)

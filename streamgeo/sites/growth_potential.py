"""Where a lone fish could grow at each flow, without a population."""

import itertools

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import described
from streamgeo.datasets.edited import tidy_site
from streamgeo.datasets.site import (
    hydraulic_tables,
    reach_names,
    reach_of_cells,
    reach_totals,
)
from streamgeo.errors import InputError
from streamgeo.project.model import Project


def potential_growth(
    site: xr.Dataset,
    project: Project,
    *,
    length: float = 15.0,
    temperature: float = 12.0,
    turbidity: float = 2.0,
    species: str | None = None,
) -> xr.Dataset:
    """Where, and how fast, a lone fish could grow at each table flow.

    It feeds for a whole day in daylight, by drift or by search, whichever pays better. The
    sheltered share of each cell counts apart from the rest. Drift is as in `streamgeo.responses`.

    Parameters
    ----------
    site
        A site, such as `build_site` or `open_site` returns.
    project
        The project whose parameters it has.
    length
        Of the fish, in cm.
    temperature
        In degC.
    turbidity
        In NTU.
    species
        Its name in the project, which is needed only if there are several.

    Returns
    -------
    xarray.Dataset
        On (`reach`, `level`): `growth_area` (m2), where it gains weight, and `growth` (g/d), its
        mean gain there.
    """
    from streamgeo.simulation.response import responses

    site = tidy_site(site)
    if not (0 < length < np.inf and np.isfinite(temperature)):
        cause = f"A fish of {length:g} cm at {temperature:g} degC is impossible."
        raise InputError(cause, "Give a length above 0, and a temperature.")
    species = species or next(iter(project.species))
    depths, speeds = hydraulic_tables(site)
    best, notes = np.zeros((2, *depths.shape)), {}
    reach_of, reaches = reach_of_cells(site), enumerate(reach_names(site))
    for (index, reach), level in itertools.product(reaches, range(depths.shape[1])):
        wet = (depths[:, level] > 0) & (reach_of == index)
        if not wet.any():
            continue
        found = responses(
            project,
            length=length,
            depth=xr.DataArray(depths[wet, level], dims="case"),
            velocity=xr.DataArray(speeds[wet, level], dims="case"),
            temperature=temperature,
            turbidity=turbidity,
            shelter=xr.DataArray([True, False], dims="shelter"),
            species=species,
            reach=reach if len(project.reaches) > 1 else None,
        )
        rates, notes[reach] = found["growth_rate"], found.attrs.get("comment")
        best[:, wet, level] = (
            rates.fillna(0).max("activity").transpose("shelter", "case").clip(min=0)
        )
    sheltered = site["shelter_fraction"].to_numpy()
    areas = (site["area"].to_numpy() * np.array([sheltered, 1 - sheltered]))[..., None]
    area = reach_totals(site, (areas * (best > 0)).sum(axis=0))
    growth = reach_totals(site, (areas * best).sum(axis=0)) / area.where(area > 0)
    comment = (
        f"Growth is of a lone {length:g} cm {species} feeding all day at {temperature:g} degC and "
        f"{turbidity:g} NTU, with the parameters of the project {project.name!r}."
    )
    return xr.Dataset(
        {
            "growth_area": area.assign_attrs(described("m2", "area where the fish gains weight")),
            "growth": growth.assign_attrs(described("g d-1", "mean growth rate in that area")),
        },
        attrs={"comment": " ".join([comment, *filter(None, notes.values())])},
    )

"""Habitat against flow, without a population: weighted usable area and potential growth."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from streamgeo.datasets.conventions import described
from streamgeo.datasets.site import check_site, reach_names, reach_of_cells
from streamgeo.errors import InputError
from streamgeo.project.model import Project
from streamgeo.project.species import SpeciesParameters


def usable_area(
    site: xr.Dataset,
    *,
    depth: ArrayLike | None = None,
    velocity: ArrayLike | None = None,
    substrate: ArrayLike = 1.0,
) -> xr.DataArray:
    """Weighted usable area (m2) at each table flow, on (`reach`, `level`) with `flow` beside it.

    It is the sum over wet cells of area times the suitabilities of depth, velocity and substrate.

    Parameters
    ----------
    depth, velocity
        Curves, as (value in m or m/s, suitability from 0 to 1) pairs with rising values. They are
        linear between the pairs and level beyond them. Without either, both are inSTREAM's
        standard curves for spawning trout (§9.29).
    substrate
        A suitability for each cell, such as `site["gravel_fraction"]`.
    """
    check_site(site)
    if depth is None and velocity is None:
        standard = SpeciesParameters.model_fields
        depth, velocity = (
            np.array(standard[f"trout_spawn_{name}_table"].default) / (100, 1)
            for name in ("depth", "vel")
        )
    bed = np.asarray(substrate, dtype=float)
    if bed.shape not in ((), (site.sizes["cell"],)) or not ((bed >= 0) & (bed <= 1)).all():
        raise InputError("The substrate is not a suitability.", "Give 0 to 1 for each cell.")
    depths, speeds = _tables(site)
    suitability = _suitability(depths, depth, "depth") * _suitability(speeds, velocity, "velocity")
    weighted = np.where(depths > 0, suitability, 0) * (site["area"].to_numpy() * bed)[:, None]
    return reach_totals(site, weighted, described("m2", "weighted usable area")).rename(
        "usable_area"
    )


def potential_growth(
    site: xr.Dataset,
    project: Project,
    *,
    length: float = 15.0,
    temperature: float = 12.0,
    turbidity: float = 2.0,
    species: str | None = None,
) -> xr.Dataset:
    """Where, and how fast, a lone fish could grow at each table flow, on (`reach`, `level`).

    The fish has the `length` (cm) and the project's parameters, and feeds for a whole day in
    daylight at the `temperature` (degC) and `turbidity` (NTU), by drift or by search, whichever
    pays better. The sheltered share of each cell counts apart from the rest. `growth_area` (m2)
    is where it gains weight, and `growth` (g/d) its mean gain there. Drift is as in
    `streamgeo.responses`.
    """
    from streamgeo.simulation.response import responses

    check_site(site)
    if not (0 < length < np.inf and np.isfinite(temperature)):
        cause = f"A fish of {length:g} cm at {temperature:g} degC is impossible."
        raise InputError(cause, "Give a length above 0, and a temperature.")
    species = species or next(iter(project.species))
    depths, speeds = _tables(site)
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


def reach_totals(site: xr.Dataset, values: np.ndarray, attributes: Any = None) -> xr.DataArray:
    """The sums of (cell, level) values over each reach, with NaN where it has no flow."""
    flow = site["table_flow"].transpose("reach", "level")
    totals = np.zeros(flow.shape)
    np.add.at(totals, reach_of_cells(site), np.nan_to_num(values))
    return xr.DataArray(
        np.where(flow.notnull(), totals, np.nan),
        dims=flow.dims,
        coords={"reach": site["reach"].variable, "flow": flow.variable},
        attrs=attributes,
    )


def _tables(site: xr.Dataset) -> list[np.ndarray]:
    names = ("depth_table", "velocity_table")
    return [site[name].transpose("cell", "level").to_numpy() for name in names]


def _suitability(values: np.ndarray, curve: Any, name: str) -> np.ndarray:
    try:
        value, suitability = np.asarray(curve, dtype=float).reshape(len(curve), 2).T
    except (TypeError, ValueError):
        value = suitability = np.array([])
    rising = len(value) > 1 and (np.diff(value) > 0).all()
    if not (rising and ((suitability >= 0) & (suitability <= 1)).all()):
        remedy = "Give two or more pairs of a rising value and a suitability from 0 to 1."
        raise InputError(f"The suitability curve of {name} is missing or faulty.", remedy)
    return np.interp(values, value, suitability)

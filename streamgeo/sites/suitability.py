"""Weighted usable area against flow, from curves of habitat suitability."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from streamgeo.datasets.conventions import described
from streamgeo.datasets.edited import tidy_site
from streamgeo.datasets.site import hydraulic_tables, reach_totals
from streamgeo.errors import InputError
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
    site
        A site, such as `build_site` or `open_site` returns.
    depth, velocity
        Curves, as (value in m or m/s, suitability from 0 to 1) pairs with rising values. They are
        linear between the pairs and level beyond them. Without either, both are inSTREAM's
        standard curves for spawning trout (§9.29).
    substrate
        A suitability for each cell, such as `site["gravel_fraction"]`.

    Returns
    -------
    xarray.DataArray
        The area (m2) on (`reach`, `level`), with each level's `flow` (m3/s).
    """
    site = tidy_site(site)
    if depth is None and velocity is None:
        standard = SpeciesParameters.model_fields
        depth, velocity = (
            np.array(standard[f"trout_spawn_{name}_table"].default) / (100, 1)
            for name in ("depth", "vel")
        )
    bed = np.asarray(substrate, dtype=float)
    if bed.shape not in ((), (site.sizes["cell"],)) or not ((bed >= 0) & (bed <= 1)).all():
        raise InputError("The substrate is not a suitability.", "Give 0 to 1 for each cell.")
    depths, speeds = hydraulic_tables(site)
    suitability = _suitability(depths, depth, "depth") * _suitability(speeds, velocity, "velocity")
    weighted = np.where(depths > 0, suitability, 0) * (site["area"].to_numpy() * bed)[:, None]
    return reach_totals(site, weighted, described("m2", "weighted usable area")).rename(
        "usable_area"
    )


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

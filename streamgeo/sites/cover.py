"""Gives a site its four cover variables, from constants, GIS layers or rasters (§22.2)."""

from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from streamgeo.datasets.default_cover import DEFAULT_MARK, DEFAULTS
from streamgeo.datasets.edited import tidy_site
from streamgeo.datasets.mesh import cell_polygons, crs_wkt, make_mesh, metres_per_unit
from streamgeo.datasets.site import COVER
from streamgeo.errors import InputError
from streamgeo.findings.finding import flag, recorded_findings
from streamgeo.findings.stored import carrying
from streamgeo.gis import cover as overlay
from streamgeo.gis.weights import mended, transformed
from streamgeo.io.files.paths import user_path
from streamgeo.io.vectors.layers import (
    Layer,
    apart,
    is_raster,
    read_layer,
    reprojected,
    split_source,
)
from streamgeo.sites.cover_units import cover_scale, unit_in_column
from streamgeo.sites.doubts import build_findings, reviewed
from streamgeo.sites.grain_size import GrainSizes, gravel_source
from streamgeo.sites.reaches import cells_in

_UNITS = {"escape_distance": " m", "hiding_density": " per m2", "hiding_places": " per cell"}
# Escape cover may be on the bank, but none this far from every cell belongs to the site.
_FARTHEST_COVER_METRES = 100.0


def add_cover(
    site: xr.Dataset,
    *,
    shelter_fraction: Any = None,
    gravel_fraction: Any = None,
    escape_distance: Any = None,
    hiding_places: Any = None,
    hiding_density: Any = None,
    grain_size: str | PathLike[str] | None = None,
    grain_unit: str | None = None,
    gravel_sizes: Sequence[float] | None = None,
) -> xr.Dataset:
    """A copy of a site with other cover. What is left out stays as it is.

    Each kind of cover is a number, one number per cell, a raster of the values, or a vector layer:
    a file, a GeoDataFrame or shapely geometries. A layer's values are in the column of the same
    name, or in the one chosen by "file#column" or (layer, column).

    Parameters
    ----------
    site
        A site, such as `build_site` or `open_site` returns.
    shelter_fraction
        The share of a cell with velocity shelter. A layer without values maps the patches.
    gravel_fraction
        The same for spawning gravel.
    escape_distance
        To escape cover, in m. A layer without values maps the cover itself.
    hiding_places
        Per cell. A layer without values has a point for each.
    hiding_density
        In place of that, places per m2.
    grain_size
        In place of `gravel_fraction`, a raster of the diameter of the bed's grains.
    grain_unit
        Its unit: "mm", "cm", "m" or "ft".
    gravel_sizes
        The least and greatest diameter of gravel, in mm; by default 5.4 and 78.

    Returns
    -------
    xarray.Dataset
        The new site.
    """
    given = {
        "shelter_fraction": shelter_fraction,
        "gravel_fraction": gravel_source(gravel_fraction, grain_size, grain_unit, gravel_sizes),
        "escape_distance": escape_distance,
        "hiding_places": hiding_places,
        "hiding_density": hiding_density,
    }
    site = tidy_site(site)
    return reviewed(_with_cover(site, given))


def add_cover_to_reaches(
    sites: Mapping[str, xr.Dataset], given: Mapping[str, Any]
) -> dict[str, xr.Dataset]:
    """`add_cover` on all the reaches at once, because a layer need not touch each of them."""
    first = next(iter(sites.values()))
    cells = np.concatenate([cells_in(site, first, name) for name, site in sites.items()])
    whole = make_mesh(cells, np.arange(len(cells)), crs_wkt(first), metres_per_unit(first))
    for name in ("area", *COVER):
        whole[name] = xr.Variable.concat([site[name].variable for site in sites.values()], "cell")
    whole = _with_cover(whole, given)
    covered, start = {}, 0
    for reach, site in sites.items():
        span = slice(start, start := start + site.sizes["cell"])
        site = site.assign({name: whole[name].variable[span] for name in COVER})
        covered[reach] = carrying(site, build_findings(whole))
    return covered


def _with_cover(site: xr.Dataset, given: Mapping[str, Any]) -> xr.Dataset:
    if given["hiding_places"] is not None and given["hiding_density"] is not None:
        raise InputError("Hiding places are given as both numbers and a density.", "Give one.")
    site = site.copy()
    with recorded_findings() as found:
        for name, source in given.items():
            if source is not None:
                _assign(site, name, *_values(site, name, source))
    return carrying(site, found)


def with_default_cover(site: xr.Dataset) -> xr.Dataset:
    """A copy of a site with `DEFAULTS`, each marked as one in its `source` attribute."""
    site = site.copy()
    for name, value in DEFAULTS.items():
        label = f"{DEFAULT_MARK}{value:g}{_UNITS.get(name, '')}"
        _assign(site, name, np.full(site.sizes["cell"], value), label)
    return site


def _assign(site: xr.Dataset, name: str, values: np.ndarray, source: str) -> None:
    if name == "hiding_density":
        name, values = "hiding_places", values * site["area"].to_numpy()
    if name == "hiding_places":
        values = overlay.whole_numbers(values)
    values = np.clip(values, 0, COVER[name].maximum)
    site[name] = site[name].copy(data=values).assign_attrs(source=source)


def _values(site: xr.Dataset, name: str, source: Any) -> tuple[np.ndarray, str]:
    """One value for each cell, and words for where they came from."""
    if isinstance(source, GrainSizes):
        label = "grains of {:g} to {:g} mm in ".format(*source.sizes) + source.path.name
        return _from_raster(site, mended(cell_polygons(site)), name, source.path, source), label
    source, column = split_source(source)
    if isinstance(source, Real):
        constant = _checked([source], name, None)[0]
        return np.full(site.sizes["cell"], constant), f"{constant:g}{_UNITS.get(name, '')}"
    listed = isinstance(source, list | tuple | np.ndarray | pd.Series | xr.DataArray)
    if listed and np.asarray(source).dtype.kind in "biuf":
        if np.shape(source) != (site.sizes["cell"],):
            cause = f"{name} has {np.size(source):,} values for {site.sizes['cell']:,} cells."
            raise InputError(cause, "Give one number, or one for each cell.")
        unit = str(getattr(source, "attrs", {}).get("units", ""))
        return _checked(source, name, None, unit), "a value for each cell"
    cells = mended(cell_polygons(site))
    if is_raster(source):
        return _from_raster(site, cells, name, user_path(source)), f"the raster {Path(source).name}"
    layer = read_layer(source, site, name)
    reach = _FARTHEST_COVER_METRES / metres_per_unit(site) if name == "escape_distance" else 0.0
    layer.require_overlap(cells, "the cells", within=reach)
    found = layer.column(column or name, required=bool(column) or name == "hiding_density")
    label = Path(layer.name).name if layer.name != name else "a layer"
    if found is None:
        return _from_features(site, cells, name, layer), f"the features of {label}"
    unit = unit_in_column(name, str(found.name))
    values = _checked(pd.to_numeric(found, errors="coerce"), name, layer.name, unit)
    return _from_patches(site, cells, name, layer, values), f"column {found.name} of {label}"


def _checked(values: Any, name: str, file: Any, unit: str = "") -> np.ndarray:
    numbers = np.asarray(values, dtype=float)
    numbers = numbers * cover_scale(name, unit, np.fmax.reduce(numbers, initial=0), file)
    most = COVER[name].maximum if name in COVER else np.inf
    wrong = ~(np.isfinite(numbers) & (numbers >= 0) & (numbers <= most))
    if wrong.any():
        first = numbers[wrong][0]
        cause = f"{name} {'is missing or not a number' if np.isnan(first) else f'is {first:g}'}."
        remedy = "Give fractions from 0 to 1, not percentages." if most == 1 else "Give 0 or more."
        raise InputError(cause, remedy, file)
    return numbers


def _from_features(site: xr.Dataset, cells: np.ndarray, name: str, layer: Layer) -> np.ndarray:
    if name == "escape_distance":
        return overlay.mean_distance(cells, layer.shapes) * metres_per_unit(site)
    if name == "hiding_places":
        layer.require("points", "hiding places, unless they have a column hiding_places")
        return _counted(cells, layer, np.ones(len(layer.shapes)))
    layer.require("polygons", name)
    return overlay.covered_fraction(cells, layer.shapes)


def _from_patches(
    site: xr.Dataset, cells: np.ndarray, name: str, layer: Layer, values: np.ndarray
) -> np.ndarray:
    if name == "hiding_places" and not shapely.get_dimensions(layer.shapes).any():
        return _counted(cells, layer, values)
    layer.require("polygons", f"values of {name}")
    areas = shapely.area(layer.shapes)
    twice = 1 - shapely.union_all(layer.shapes).area / areas.sum()
    if twice > 0.01:
        cause = f"The polygons overlap by {twice:.0%}, so some places have two values of {name}."
        raise InputError(cause, "Cut the overlaps out of one of each pair.", layer.name)
    if name == "escape_distance":
        return _filled(site, overlay.patch_at_centre(cells, layer.shapes, values), layer.name)
    if name == "hiding_places":
        density = np.divide(values, areas, out=np.zeros_like(areas), where=areas > 0)
        return overlay.patch_mean(cells, layer.shapes, density) * shapely.area(cells)
    return overlay.patch_mean(cells, layer.shapes, values)


def _counted(cells: np.ndarray, layer: Layer, counts: np.ndarray) -> np.ndarray:
    inside = overlay.count_points(cells, layer.shapes, counts)
    outside = counts @ shapely.get_num_geometries(layer.shapes) - inside.sum()
    if outside >= 0.5:
        cause = f"{outside:,.0f} of the hiding places are in no cell, and are left out."
        flag("cover-outside-cells", cause, "", layer.name)
    return inside


def _from_raster(
    site: xr.Dataset, cells: np.ndarray, name: str, path: Path, grains: GrainSizes | None = None
) -> np.ndarray:
    from streamgeo.io.hydraulics.raster import grid_of, lazy_band, opened, stated_unit

    if name == "hiding_places":
        remedy = "Give a raster of places per m2 as hiding_density."
        raise InputError("A raster cannot give the number in each cell.", remedy, path)
    with opened(path) as raster:
        cells = reprojected(cells, raster.crs, site, str(path), to_layer=True)
        grid = grid_of(raster, site["crs"].variable)
        unit = stated_unit(raster)
        scale = grains.millimetres(unit) if grains else 1.0
        grid["value"] = xr.Variable(("y", "x"), lazy_band(path, raster.shape, scale))
        frame = transformed(shapely.box(0, 0, raster.width, raster.height), raster.transform)
    if not shapely.intersects(frame, cells).any():
        raise apart(str(path), frame, "the cells", cells)
    means, share, extremes = overlay.raster_means(cells, grid)
    if not share.any():
        raise InputError("The raster has no data in any cell.", "Check its no-data value.", path)
    scale = 1.0 if grains else cover_scale(name, unit, extremes[1], path)
    _checked(extremes * scale, "The grain size" if grains else name, path)
    means = means * scale
    if grains:
        sizes, means = means, overlay.raster_means(cells, grid, grains.is_gravel)[0]
        grains.check(sizes, np.nan_to_num(means))
    if name == "escape_distance":
        return _filled(site, means, path)
    beyond = ~shapely.intersects(frame, cells)
    if beyond.any():
        cause = f"{beyond.sum():,} of the cells are beyond the raster, and get a {name} of 0."
        flag("cover-not-mapped", cause, "", path)
    return np.nan_to_num(means) * share


def _filled(site: xr.Dataset, distances: np.ndarray, file: Any) -> np.ndarray:
    """Zero would be the best of cover, so cells without a distance keep the one that they had."""
    missing = np.isnan(distances)
    if missing.any():
        before = site["escape_distance"].attrs.get("source", "value before")
        cause = f"{missing.sum():,} of the cells have no escape distance, and keep the {before}."
        flag("cover-not-mapped", cause, "", file)
    return np.where(missing, site["escape_distance"].to_numpy(), distances)

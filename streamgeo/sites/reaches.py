"""Joins the sites of single reaches into one site (§19.2)."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from rasterio import Affine

from streamgeo.datasets.conventions import labels
from streamgeo.datasets.edited import tidy_site
from streamgeo.datasets.mesh import cell_polygons, crs_wkt, make_mesh, metres_per_unit
from streamgeo.datasets.site import COVER, check_site, make_site
from streamgeo.errors import InputError, suggestion
from streamgeo.gis.end_to_end import channel_ends, placement
from streamgeo.gis.neighbours import adjacent_cells
from streamgeo.gis.weights import mended, transformed
from streamgeo.io.vectors.layers import reprojected
from streamgeo.sites.doubts import build_findings, reviewed


def join_reaches(
    sites: Mapping[str, xr.Dataset],
    *,
    end_to_end: bool = False,
    gap: float = 0.0,
    upstream: Mapping[str, Sequence[float]] | None = None,
) -> xr.Dataset:
    """One site from sites of one reach each, by name and from upstream down.

    Parameters
    ----------
    sites
        By the names of their reaches, upstream first.
    end_to_end
        Turn and move each reach but the first to where the one before it ends, so that fish can
        swim between them. Otherwise the reaches stay in their true places.
    gap
        The distance (m) left between reaches that are laid end to end.
    upstream
        For any reach, an (x, y) near its upstream end, in its own coordinates. Depths and speeds
        do not show which way a river runs, so by default it is the western end.

    Returns
    -------
    xarray.Dataset
        One site with all the reaches.
    """
    _check(sites, end_to_end, gap, upstream or {})
    sites = {name: tidy_site(site) for name, site in sites.items()}
    first = next(iter(sites.values()))
    cells = _end_to_end(sites, gap, upstream or {}) if end_to_end else _in_place(sites)
    levels = max(site.sizes["level"] for site in sites.values())

    def stacked(name: str, padding: Any = np.nan) -> np.ndarray:
        parts = [site[name] for site in sites.values()]
        if "level" in first[name].dims:
            parts = [
                part.pad(level=(0, levels - part.sizes["level"]), constant_values=padding)
                for part in parts
            ]
        return np.concatenate(
            [part.transpose(..., "level", missing_dims="ignore") for part in parts]
        )

    reach = np.repeat(labels(sites), [site.sizes["cell"] for site in sites.values()])
    ids = stacked("cell_id")
    if len(set(ids)) < len(ids):
        ids = reach + "-" + labels(ids)
    joined = make_site(
        make_mesh(np.concatenate(cells), ids, crs_wkt(first), metres_per_unit(first)),
        area=stacked("area"),
        cell_reach=reach,
        cover={name: stacked(name) for name in COVER},
        table_flow=dict(zip(sites, stacked("table_flow"), strict=True)),
        depth_table=stacked("depth_table"),
        velocity_table=stacked("velocity_table"),
    )
    for name, padding in (("model_volume", np.nan), ("model_file", "")):
        if all(name in site for site in sites.values()):
            joined[name] = (("reach", "level"), stacked(name, padding), first[name].attrs)
    for name in COVER:
        sources = dict.fromkeys(site[name].attrs.get("source") for site in sites.values())
        if any(sources):
            joined[name].attrs["source"] = "; ".join(filter(None, sources))
    hashes = [json.loads(site.attrs.get("input_hashes", "[]")) for site in sites.values()]
    joined.attrs["input_hashes"] = json.dumps([pair for pairs in hashes for pair in pairs])
    joined.attrs["listed_flow_unit"] = first.attrs.get("listed_flow_unit", "m3/s")
    if end_to_end:
        joined.attrs["comment"] = "Reaches after the first are moved from their true places."
    if dry_depth := max(site.attrs.get("dry_depth", 0) for site in sites.values()):
        joined.attrs["dry_depth"] = dry_depth
    return reviewed(joined, [one for site in sites.values() for one in build_findings(site)])


def cells_in(site: xr.Dataset, first: xr.Dataset, name: str) -> np.ndarray:
    """The cells of the reach `name` in the coordinates of the `first` reach."""
    if (crs_wkt(site) is None) != (crs_wkt(first) is None):
        cause = f"Of {name!r} and the first reach, only one has a coordinate reference system."
        raise InputError(cause, "Name the other's with --crs (crs in Python).")
    if crs_wkt(first) is None:
        scale = metres_per_unit(site) / metres_per_unit(first)
        return transformed(cell_polygons(site), Affine.scale(scale))
    return reprojected(cell_polygons(site), crs_wkt(site), first, f"reach {name}")


def _check(
    sites: Mapping[str, xr.Dataset], end_to_end: bool, gap: float, upstream: Mapping[str, object]
) -> None:
    if not (isinstance(sites, Mapping) and sites):
        raise InputError("There are no reaches to join.", 'Give {"Upper": site, "Lower": site}.')
    for name, site in sites.items():
        check_site(site)
        if site.sizes["reach"] != 1:
            raise InputError(f"{name!r} already has several reaches.", "Join them all at once.")
    if not 0 <= gap < np.inf:
        raise InputError(f"The gap is {gap:g} m.", "Give 0 or more.")
    if (gap or upstream) and not end_to_end:
        remedy = "Add --end-to-end (end_to_end=True in Python)."
        raise InputError("Reaches in their true places take no gap or upstream end.", remedy)
    for name in upstream.keys() - sites.keys():
        raise InputError(f"There is no reach {name!r}.", suggestion(name, sites))


def _in_place(sites: Mapping[str, xr.Dataset]) -> list[np.ndarray]:
    first = next(iter(sites.values()))
    cells = []
    outlines: dict[str, shapely.Geometry] = {}
    for name, site in sites.items():
        polygons = cells_in(site, first, name)
        outline = shapely.union_all(mended(polygons))
        for other, taken in outlines.items():
            if outline.intersection(taken).area > 0.01 * min(outline.area, taken.area):
                remedy = "Give each its own outline, or lay them out with --end-to-end."
                raise InputError(f"The reaches {other!r} and {name!r} overlap.", remedy)
        cells.append(polygons)
        outlines[name] = outline
    return cells


def _end_to_end(
    sites: Mapping[str, xr.Dataset], gap: float, upstream: Mapping[str, Sequence[float]]
) -> list[np.ndarray]:
    unit = metres_per_unit(next(iter(sites.values())))
    cells: list[np.ndarray] = []
    placed, placed_ends = shapely.Polygon(), np.zeros((2, 2))
    for name, site in sites.items():
        ends = _ends(site)
        if name in upstream:
            ends = ends[np.argsort(np.linalg.norm(ends - upstream[name], axis=1))]
        scale = metres_per_unit(site) / unit
        polygons, ends = transformed(cell_polygons(site), Affine.scale(scale)), ends * scale
        outline = shapely.union_all(mended(polygons))
        move = (
            placement(outline, ends, placed, placed_ends, gap / unit)
            if cells
            else Affine.identity()
        )
        cells.append(transformed(polygons, move))
        placed = shapely.union_all(mended(np.array([placed, transformed(outline, move)])))
        placed_ends = shapely.get_coordinates(transformed(shapely.points(ends), move))
    return cells


def _ends(site: xr.Dataset) -> np.ndarray:
    """The ends of the channel at the middle flow of the table, when it is likely to be whole."""
    depths = site["depth_table"].transpose("level", "cell").to_numpy()
    depths = depths[(depths > 0).any(axis=1)]
    depth = depths[(len(depths) - 1) // 2] if len(depths) else np.ones(site.sizes["cell"])
    centres = np.column_stack([site["cell_x"], site["cell_y"]])
    area = site["area"].to_numpy() / metres_per_unit(site) ** 2
    return channel_ends(centres, area, depth, adjacent_cells(site))

"""Makes a site of one reach, by averaging its hydraulic results on to its cells (§21.2)."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely
import xarray as xr

from streamgeo.datasets.conventions import described, labels
from streamgeo.datasets.hydraulics import is_grid, pixel_transform, source_of
from streamgeo.datasets.mesh import cell_polygons, mesh_of
from streamgeo.datasets.site import COVER, check_site, make_site
from streamgeo.errors import InputError
from streamgeo.findings.finding import flag, recorded_findings
from streamgeo.gis.averaging import average
from streamgeo.gis.weights import mended
from streamgeo.io.hydraulics.runs import DEFAULT_REACH
from streamgeo.io.vectors.layers import apart
from streamgeo.progress import progress_bar
from streamgeo.sites.coordinates import footprint, in_flow_order, require_same_coordinates
from streamgeo.sites.cover import with_default_cover
from streamgeo.sites.doubts import announce_review, build_findings, reviewed


def average_hydraulics(
    cells: xr.Dataset,
    runs: Mapping[float, xr.Dataset],
    *,
    reach: str = DEFAULT_REACH,
    progress: bool = True,
) -> xr.Dataset:
    """Give cells their depth and velocity at each flow.

    A cell's depth is the volume of water in it over its whole area. Its velocity is the mean speed
    of that water, weighted by volume.

    Parameters
    ----------
    cells
        From `make_cells`.
    runs
        Results from `read_hydraulics`, by flow (m3/s).
    reach
        What to call the reach.
    progress
        Whether to show a progress bar.

    Returns
    -------
    xarray.Dataset
        A site with default cover. It keeps the findings of the cells and the runs.
    """
    site = averaged(cells, runs, reach, progress)
    # Cover is the next step, and `make_cells` has spoken of the cells.
    announce_review(site, but=("default-cover", "small-cells"))
    return site


def averaged(
    cells: xr.Dataset, runs: Mapping[float, xr.Dataset], reach: str, progress: bool
) -> xr.Dataset:
    """`average_hydraulics`, without announcing what the site's values show."""
    results = in_flow_order(runs)
    require_same_coordinates(cells, results[0], "the cells'")
    polygons = mended(cell_polygons(cells))
    for result in results:
        if not shapely.intersects(footprint(result), polygons).any():
            raise apart(source_of(result), footprint(result), "the cells", polygons)
    bar = progress_bar("Averaging depth and velocity", 1, progress)
    with recorded_findings() as found, bar as advance:
        averages = average(polygons, results, advance)
        _flag_if_coarser(results[-1], polygons)
    if not averages.depth.any():
        remedy = "Check that the cells lie on the channel, and that these are depths."
        raise InputError("No cell holds water at any flow.", remedy, source_of(results[-1]))

    site = make_site(
        mesh_of(cells),
        area=cells["area"],
        cell_reach=[reach] * len(polygons),
        cover=dict.fromkeys(COVER, 0.0),
        table_flow={reach: sorted(runs)},
        depth_table=averages.depth,
        velocity_table=averages.velocity,
    )
    files = labels(Path(source_of(result) or "").name for result in results)
    per_flow = ("reach", "level")
    site["model_file"] = (per_flow, files[None], described("1", "file of the hydraulic result"))
    volume = described("m3", "volume of water in the hydraulic result")
    site["model_volume"] = (per_flow, averages.model_volume[None], volume)
    site.attrs["listed_flow_unit"] = results[0].attrs.get("flow_unit", "m3/s")
    site.attrs["input_hashes"] = json.dumps(_hashes(results))
    if dry_depth := max(result.attrs.get("dry_depth", 0) for result in results):
        site.attrs["dry_depth"] = dry_depth
    check_site(site := with_default_cover(site))
    inherited = [one for made_from in (*results, cells) for one in build_findings(made_from)]
    return reviewed(site, [*inherited, *found])


def _hashes(results: Sequence[xr.Dataset]) -> list[list[str]]:
    """The name and SHA-256 of each file."""
    hashes = []
    sources = (Path(name) for result in results for name in result.attrs.get("sources", ()))
    for path in filter(Path.is_file, dict.fromkeys(sources)):
        with path.open("rb") as file:
            hashes.append([path.name, hashlib.file_digest(file, "sha256").hexdigest()])
    return hashes


def _flag_if_coarser(result: xr.Dataset, cells: np.ndarray) -> None:
    if is_grid(result):
        element = abs(pixel_transform(result).determinant)
    else:
        wet = result.isel(face=result["depth"].to_numpy() > 0)
        element = np.median(shapely.area(cell_polygons(wet))) if wet.sizes["face"] else 0.0
    ratio = element / np.median(shapely.area(cells))
    if ratio > 2:
        cause = (
            f"The model's elements are {ratio:.0f} times the area of the cells, so that many "
            "cells repeat one value."
        )
        flag("coarse-model", cause, "Use larger cells.", source_of(result))

"""Lays out the cells of one reach: hexagons, Voronoi cells or the user's own polygons (§22.1)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr

from streamgeo.datasets.crs import parse_crs
from streamgeo.datasets.hydraulics import source_of
from streamgeo.datasets.mesh import crs_wkt, make_mesh, metres_per_unit, on_cells
from streamgeo.datasets.site_layout import SMALL_CELL_M2, small_cells
from streamgeo.errors import InputError
from streamgeo.findings.finding import announce, flag
from streamgeo.gis.extent import tidied, wetted_extent
from streamgeo.gis.hexagons import hexagons
from streamgeo.gis.voronoi import voronoi_cells
from streamgeo.io.hydraulics.keeping import keeping_findings
from streamgeo.io.vectors.layers import Layer, read_layer
from streamgeo.progress import progress_bar
from streamgeo.sites.coordinates import check_scale, footprint, in_flow_order

BANK_WIDTH_METRES = 3.0


@keeping_findings
def make_cells(
    runs: Mapping[float, xr.Dataset],
    *,
    cell_area: float | None = None,
    points: Any = None,
    polygons: Any = None,
    outline: Any = None,
    bank_cell_area: float | None = None,
    bank_width: float = BANK_WIDTH_METRES,
    progress: bool = True,
) -> xr.Dataset:
    """The cells of a reach, as a mesh with their `area`, in the coordinates of its `runs`.

    Parameters
    ----------
    runs
        Results from `read_hydraulics`, by flow.
    cell_area, points, polygons
        One of: the area of hexagons (m2); a layer of points for Voronoi cells; a layer of the
        cells themselves, labelled by its column `cell_id` if it has one.
    outline
        A layer of polygons to fill with cells. By default, all that is wet at any flow.
    bank_cell_area, bank_width
        Hexagons of this area (m2) lie within `bank_width` (m) of the water's edge at the lowest
        flow, and of the edge of `outline`.
    progress
        Whether to show a progress bar.

    Returns
    -------
    xarray.Dataset
        A mesh with each cell's `area` (m2), for `average_hydraulics`.
    """
    _check_choice(cell_area, points, polygons, outline, bank_cell_area, bank_width)
    results = in_flow_order(runs)
    frame, unit = results[0], metres_per_unit(results[0])
    labels = None
    if polygons is not None:
        layer = _layer(polygons, results, "polygons", "the cells")
        cells, labels = layer.shapes, _own_labels(layer)
    else:
        region = _region(results, outline, cell_area, progress)
        if cell_area is None:
            layer = _layer(points, results, "points", "the cell centres")
            layer.require_overlap(np.array([region]), "the channel")
            cells = voronoi_cells(layer.shapes, region)
        elif bank_cell_area is None:
            cells = hexagons(region, cell_area / unit**2)
        else:
            low_water = tidied(wetted_extent(results[:1]), *[cell_area / unit**2] * 2)
            banks = [low_water] if outline is None else [low_water, region]
            width = bank_width / unit
            edges = shapely.boundary(shapely.simplify(banks, width / 10))
            zone = shapely.union_all(shapely.buffer(edges, width))
            fine_area = bank_cell_area / unit**2
            cells = hexagons(region, cell_area / unit**2, fine_zone=zone, fine_area=fine_area)

    labels = np.arange(1, len(cells) + 1) if labels is None else labels
    mesh = make_mesh(cells, labels, crs_wkt(frame), unit)
    mesh["area"] = ("cell", shapely.area(cells) * unit**2, on_cells("m2", "cell area"))
    check_scale(mesh)
    for finding in small_cells(mesh):
        announce(finding)
    return mesh


def _check_choice(
    cell_area: Any, points: Any, polygons: Any, outline: Any, bank_area: Any, bank_width: Any
) -> None:
    if sum(choice is not None for choice in (cell_area, points, polygons)) != 1:
        remedy = "Give one of --cell-area, --points and --polygons (cell_area, ... in Python)."
        raise InputError("There must be one way to make the cells.", remedy)
    if polygons is not None and outline is not None:
        raise InputError("Your own polygons are not clipped to an outline.", "Leave it out.")
    sizes = {"cell area": cell_area, "bank cell area": bank_area, "bank width": bank_width}
    for name, size in sizes.items():
        if size is not None and not 0 < size < np.inf:
            raise InputError(f"The {name} is {size:g}.", "Give a number above 0.")
    if bank_area is not None and not bank_area < (cell_area or 0):
        remedy = "Give a --cell-area larger than --bank-cell-area."
        raise InputError("Bank cells are hexagons smaller than the others.", remedy)


def _layer(source: Any, results: Sequence[xr.Dataset], kind: str, purpose: str) -> Layer:
    layer = read_layer(source, results[0], purpose)
    layer.require(kind, purpose)
    layer.require_overlap(np.array([footprint(result) for result in results]), "the hydraulics")
    if layer.was_in_degrees:
        system = parse_crs(crs_wkt(results[0])).name
        cause = f"The layer is in degrees, and is reprojected to {system}."
        remedy = "Check that it lines up with the hydraulics; if not, reproject it yourself."
        flag("layer-in-degrees", cause, remedy, layer.name)
    return layer


def _region(
    results: Sequence[xr.Dataset], outline: Any, cell_area: float | None, progress: bool
) -> Any:
    if outline is not None:
        return shapely.union_all(_layer(outline, results, "polygons", "the outline").shapes)
    with progress_bar("Finding the water", 1, progress) as advance:
        extent = wetted_extent(results, advance)
    if extent.is_empty:
        remedy = "Check that these are depths, and that the time is not the dry start of a run."
        raise InputError("The results hold no water.", remedy, source_of(results[-1]))
    island = cell_area or SMALL_CELL_M2
    unit_area = metres_per_unit(results[0]) ** 2
    return tidied(extent, island / unit_area, min(island / 2, SMALL_CELL_M2) / unit_area)


def _own_labels(layer: Layer) -> np.ndarray | None:
    """The labels of the user's own cells, which are also checked here."""
    cells, areas = layer.shapes, shapely.area(layer.shapes)
    if not areas.all():
        raise InputError("Some polygons have no area.", "Delete them.", layer.name)
    twice = 1 - shapely.union_all(cells).area / areas.sum()
    if twice > 0.05:
        cause = f"The cells overlap by {twice:.0%} of their area."
        raise InputError(cause, "Delete the duplicates, and cut out the overlaps.", layer.name)
    if twice > 1e-3:
        cause = f"The cells overlap, so {twice:.1%} of their area is counted twice."
        flag("overlapping-cells", cause, "Cut out the overlaps.", layer.name)
    broken = (shapely.get_num_geometries(cells) > 1) | (shapely.get_num_interior_rings(cells) > 0)
    if broken.any():
        cause = f"{broken.sum():,} of the cells have holes or several parts."
        remedy = "Each keeps its area, but is drawn and averaged as its largest outline."
        flag("cells-with-holes", cause, remedy, layer.name)
    labels = layer.column("cell_id")
    if labels is None:
        return None
    if labels.isna().any() or labels.duplicated().any():
        remedy = "Give each cell a label of its own, or delete the column."
        raise InputError("Some values of cell_id are missing or repeated.", remedy, layer.name)
    return np.asarray(labels)

"""The rectangular cells of inSTREAM-Gen, with their cover and hydraulics."""

from pathlib import Path

import numpy as np
import shapely
import xarray as xr

from streamgeo.datasets.mesh import make_mesh
from streamgeo.errors import InputError, Origin
from streamgeo.io.files.paths import find_file
from streamgeo.io.projects.cell_tables import Hydraulics, in_cell_order, site_from_reaches
from streamgeo.io.projects.legacy.site import AREA_OF_HIDING_PLACE
from streamgeo.io.projects.netlogo.hydraulics import read_hydraulic_tables
from streamgeo.io.tables.reading import read_table

CELL_FILE = "cellscoord.txt"
_COVER_FILE = "cellshabitat.txt"
_TABLE_FILES = {"depth": "Lookup-Tables-Depth.csv", "velocity": "Lookup-Tables-Vel.csv"}
_EDGES, _SHARES = ("left", "top", "right", "bottom"), ("shelter", "cover", "gravel")
_GRID = 0.1  # m
_NO_COVER = 100.0  # m; too far to help


def read_site(folder: Path, reach: str, usual_flow: float) -> xr.Dataset:
    """Distances to cover are those at `usual_flow` (m3/s)."""
    file = find_file(CELL_FILE, [folder], Origin())
    ids, polygons = _read_cells(file)
    shelter, cover, gravel = _read_shares(
        find_file(_COVER_FILE, [folder], Origin()), ids, reach, file
    )
    tables = read_hydraulic_tables(
        lambda what: find_file(_TABLE_FILES[what], [folder], Origin()),
        lambda what: Origin(folder / _TABLE_FILES[what]),
        reach,
        ids,
        file,
    )
    area = shapely.area(polygons)
    return site_from_reaches(
        make_mesh(polygons, ids, metres_per_unit=1.0),
        np.full(len(ids), reach, dtype=object),
        area,
        {
            "shelter_fraction": shelter,
            "gravel_fraction": gravel,
            "escape_distance": distances_to_cover(polygons, cover, _is_wet(tables, usual_flow)),
            "hiding_places": np.round(cover * area / AREA_OF_HIDING_PLACE),
        },
        {reach: tables},
    )


def distances_to_cover(polygons: np.ndarray, cover: np.ndarray, is_wet: np.ndarray) -> np.ndarray:
    """In m, to the nearest wet cell that has cover, and then within it (Gen §2.7.1.2).

    The open part of a cell is taken as a circle, whose points lie a third of its radius from
    its edge on average.
    """
    from scipy.spatial import KDTree

    within = (1 - cover) * np.sqrt((1 - cover) * shapely.area(polygons) / np.pi) / 3
    centres = shapely.get_coordinates(shapely.centroid(polygons))
    covered = np.flatnonzero((cover > 0) & is_wet)
    if not len(covered):
        return np.where(cover > 0, within, _NO_COVER)
    apart, nearest = KDTree(centres[covered]).query(centres)
    # Whenever a fish can be in a covered cell, that cell is wet.
    return np.where(cover > 0, within, apart + within[covered[nearest]])


def _is_wet(tables: Hydraulics, flow: float) -> np.ndarray:
    return tables.depth[:, np.abs(tables.flows - flow).argmin()] > 0


def _read_cells(path: Path) -> tuple[list[str], np.ndarray]:
    """Edges are the first and last square of a 10 cm grid, so from 1 to 26 is 2.6 m."""
    table = read_table(path, ["transect", "cell", *_EDGES], positional=True, whitespace=True)
    if not len(table):
        raise InputError("There are no cells.", "Check that the file is whole.", path)
    ids = [str(label) for label in table.integers("cell")]
    table = in_cell_order(table, ids, "", path, "cell")  # refuses a cell that is there twice
    left, top, right, bottom = (table.integers(name) for name in _EDGES)
    for row in np.flatnonzero((left > right) | (bottom > top)).tolist():
        cause = f"Cell {ids[row]} has its left beyond its right, or its bottom above its top."
        raise table.error(row, cause, "Give the transect, cell, left, top, right and bottom.")
    return ids, shapely.box(*(_GRID * edge for edge in (left, bottom, right + 1, top + 1)))


def _read_shares(path: Path, ids: list[str], reach: str, cells: Path) -> list[np.ndarray]:
    """They are fractions, although their labels say %."""
    table = read_table(path, ["transect", "cell", *_SHARES], positional=True, whitespace=True)
    table = in_cell_order(table, ids, reach, cells, "cell")
    shares = [table.numbers(name) for name in _SHARES]
    for name, values in zip(_SHARES, shares, strict=True):
        for row in np.flatnonzero((values < 0) | (values > 1)).tolist():
            cause = f"The {name} of cell {ids[row]} is {values[row]:g}."
            raise table.error(row, cause, "Give a fraction from 0 to 1, in spite of the label's %.")
    return shares

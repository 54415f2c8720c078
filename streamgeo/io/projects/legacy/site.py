"""The cells, cover and hydraulics of an older project."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from streamgeo.datasets.mesh import make_mesh
from streamgeo.datasets.site import COVER
from streamgeo.datasets.units import UNITS
from streamgeo.errors import InputError, Problems
from streamgeo.io.projects.cell_tables import (
    Hydraulics,
    check_flows,
    first_few,
    in_cell_order,
    in_metres,
    site_from_reaches,
)
from streamgeo.io.projects.labels import stated_unit
from streamgeo.io.projects.legacy.setup_files import Values
from streamgeo.io.projects.legacy.tables import read_body
from streamgeo.io.tables.reading import read_table
from streamgeo.io.tables.rows import is_value
from streamgeo.io.tables.stated_units import column_unit, unit_above
from streamgeo.limits import MAX_CELLS

# inSTREAM 6 gives hiding cover as an area, and no source says how many fish that conceals.
AREA_OF_HIDING_PLACE = 1.0
# Metres between reaches that have to be moved apart: far beyond any fish's search radius.
_GAP = 1000.0


class _Reach(NamedTuple):
    ids: list[str]
    polygons: np.ndarray
    cover: dict[str, np.ndarray]
    hydraulics: Hydraulics


def read_site(setups: Mapping[str, Values], notes: list[str]) -> xr.Dataset:
    """Cell 7 of the reach Upper is called Upper-7. What had to be assumed is added to `notes`."""
    problems, reaches = Problems(), {}
    for name, setup in setups.items():
        with problems.gather():
            file = setup.file("cellGeomFile")
            ids, polygons = _read_polygons(file)
            cover = _read_cover(setup.file("cellHabVarsFile"), ids, polygons, name, file, notes)
            hydraulics = _read_hydraulics(setup.file("cellHydraulicFile"), ids, name, file, notes)
            reaches[name] = _Reach(ids, polygons, cover, hydraulics)
    problems.raise_any()
    polygons = np.concatenate(_without_overlap(reaches, notes))
    labels = [f"{name}-{label}" for name, reach in reaches.items() for label in reach.ids]
    if len(reaches) > 1:
        notes.append(
            "The codes for the ends of reaches are not used. Fish choose among the cells within "
            "their radius on the map, in their own reach and those that share a junction with it. "
            "Distant reaches exchange fish only by migration."
        )
    return site_from_reaches(
        make_mesh(polygons, labels, metres_per_unit=1.0),
        np.array([name for name, reach in reaches.items() for _ in reach.ids], dtype=object),
        shapely.area(polygons),
        {name: np.concatenate([reach.cover[name] for reach in reaches.values()]) for name in COVER},
        {name: reach.hydraulics for name, reach in reaches.items()},
    )


def _read_polygons(path: Path) -> tuple[list[str], np.ndarray]:
    """ArcInfo's generate format: a cell's number and centre, its corners (m), and END."""
    table = read_table(path, whitespace=True)
    table = replace(table, rows=[[cell for cell in row if cell] for row in table.rows])
    heads: dict[str, int] = {}
    corners: list[list[int]] = []
    is_open = False
    for index, row in enumerate(table.rows):
        if row[0].upper() == "END":
            if is_open and len(corners[-1]) < 3:
                raise table.error(index, "This cell has under three corners.", "Add the others.")
            is_open = False
        elif is_open:
            corners[-1].append(index)
        elif row[0] in heads or not is_value(row[0]):
            remedy = "Start each cell with a number of its own."
            raise table.error(index, f"{row[0]:.40} is repeated, or is no cell number.", remedy)
        else:
            heads[row[0]], is_open = index, True
            corners.append([])
    if is_open or not 0 < len(heads) <= MAX_CELLS:
        remedy = f"Check that the file is whole; it needs 1 to {MAX_CELLS:,} cells, each with END."
        raise table.error(-1, "The list of cells is not complete, or is too long.", remedy)
    points = table[[row for rows in corners for row in rows]].matrix(0, 2)
    owner = np.repeat(np.arange(len(corners)), [len(rows) for rows in corners])
    polygons = np.asarray(shapely.polygons(shapely.linearrings(points, indices=owner)))
    with np.errstate(all="ignore"):
        area = shapely.area(polygons)
    faulty = np.array(list(heads))[~(np.isfinite(area) & (area > 0))]
    if len(faulty):
        cause = f"Cell {first_few(faulty)} has no area."
        raise table.error(heads[faulty[0]], cause, "Correct its corners.")
    return list(heads), polygons


def _read_cover(
    path: Path, ids: list[str], polygons: np.ndarray, reach: str, cells: Path, notes: list[str]
) -> dict[str, np.ndarray]:
    table = read_body(path)
    distance_unit = stated_unit(table, 2, "length", "distance")
    table = in_cell_order(table, ids, reach, cells)
    columns = ["shelter_fraction", "escape_distance", "gravel_fraction"]
    has_hiding = any(len(row) > 4 and is_value(row[4]) for row in table.rows)
    columns += ["hiding_fraction"] * has_hiding
    table = table.named("cell", *columns)
    cover = {"escape_distance": distance_unit.to_ours(table.numbers("escape_distance"))}
    for name in (name for name in columns if name.endswith("fraction")):
        unit = column_unit(table, name, "fraction") or UNITS["fraction"][0]
        cover[name] = unit.to_ours(table.numbers(name))
    for name, values in cover.items():
        is_fraction = name.endswith("fraction")
        for row in np.flatnonzero((values < 0) | (is_fraction & (values > 1))).tolist():
            cause = f"The {name.replace('_', ' ')} of cell {ids[row]} is {values[row]:g}."
            raise table.error(row, cause, f"Give {'0 to 1' if is_fraction else '0 or more'}.")
    hiding_area = cover.pop("hiding_fraction", 0.0) * shapely.area(polygons)
    if has_hiding:
        notes.append(
            f"Hiding cover is now a count of places, ASSUMED to be one in each "
            f"{AREA_OF_HIDING_PLACE:g} m2 of it. Review hiding_places in the site."
        )
    else:
        notes.append("The cells had no hiding cover, so hiding_places in the site is 0.")
    return cover | {"hiding_places": np.round(hiding_area / AREA_OF_HIDING_PLACE)}


def _read_hydraulics(
    path: Path, ids: list[str], reach: str, cells: Path, notes: list[str]
) -> Hydraulics:
    """A row of flows, a row of labels, and then a depth and a velocity for each flow."""
    whole, body = read_table(path, whitespace=True), read_body(path)
    for index in reversed(range(whole.lines.index(body.lines[0]))):
        values = [cell for cell in whole.rows[index][1:] if cell]
        if values and all(map(is_value, values)):
            flow_row = replace(whole[index : index + 1], rows=[values])
            break
    else:
        remedy = "Above the column labels, add a row like Flows,1.5,,3,,6."
        raise InputError("There is no row of flows.", remedy, path)
    flows = unit_above(body, "flow", flow_row.lines).to_ours(flow_row.matrix()[0])
    check_flows(flows, flow_row)
    depth_unit = stated_unit(body, 1, "length", "depth")
    velocity_unit = stated_unit(body, 2, "speed", "velocity")
    body = in_cell_order(body, ids, reach, cells)
    pairs = body.matrix(1, 2 * len(flows))
    depth, velocity = pairs[:, 0::2], pairs[:, 1::2]
    if (depth < 0).any() or velocity[depth <= 0].any():
        notes.append("Where a cell is dry, its depth and velocity are set to 0.")
    return Hydraulics(
        flows,
        in_metres(np.where(depth > 0, depth, 0.0), depth_unit, body, "depth"),
        in_metres(np.where(depth > 0, velocity, 0.0), velocity_unit, body, "velocity"),
    )


def _without_overlap(reaches: Mapping[str, _Reach], notes: list[str]) -> list[np.ndarray]:
    """Each reach could have coordinates of its own, but here all are on one map."""
    placed: list[np.ndarray] = []
    for name, reach in reaches.items():
        polygons = reach.polygons
        others = np.concatenate(placed) if placed else polygons[:0]
        if shapely.STRtree(others).query(shapely.centroid(polygons), "within").size:
            east = shapely.total_bounds(others)[2] + _GAP - shapely.total_bounds(polygons)[0]
            polygons = shapely.transform(polygons, np.array([east, 0.0]).__add__)
            notes.append(f"{name} lay on top of another reach, and is moved {east:.0f} m east.")
        placed.append(polygons)
    return placed

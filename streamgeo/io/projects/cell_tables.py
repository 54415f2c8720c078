"""What the readers of all inSTREAM versions do with tables that have one row for each cell."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from streamgeo.datasets.site import make_site
from streamgeo.datasets.units import Unit
from streamgeo.errors import InputError, suggestion
from streamgeo.io.tables.reading import Table
from streamgeo.io.tables.sentinels import looks_like_sentinel

# A number like 99 or 9999 is a code from here on: in m or m/s, or as it is written.
_LEAST_CODE, _LEAST_WRITTEN_CODE = 30.0, 9998.0


class Hydraulics(NamedTuple):
    """A reach's flows (m3/s), and its depths (m) and velocities (m/s) on (cell, flow)."""

    flows: np.ndarray
    depth: np.ndarray
    velocity: np.ndarray


def first_few(names: Sequence[Any] | np.ndarray) -> str:
    """Up to five names, for a message."""
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(f"{name!s:.40}" for name in names[:5]) + more


def in_cell_order(
    table: Table, ids: Sequence[str], reach: str, cell_file: Path, column: int | str = 0
) -> Table:
    """The rows for `ids`, which the `column` must hold once each, and nothing else."""
    row_of: dict[str, int] = {}
    known = set(ids)
    for row, label in enumerate(table.text(column)):
        if label not in known:
            # A program that takes the IDs for numbers writes 7 as 7.0.
            label = re.sub(r"^(\d+)[.,]0+$", r"\1", label)
        if label in row_of:
            cause = f"Cell {label} already has a row, on line {table.lines[row_of[label]]}."
            raise table.error(row, cause, "Give each cell one row.")
        row_of[label] = row
    missing = [label for label in ids if label not in row_of]
    extra = [label for label in row_of if label not in known]
    if extra:
        cause = f"{cell_file.name} has no cell {first_few(extra)} in the reach {reach}."
        remedy = suggestion(extra[0], missing[:2000]) or "Check that the two files belong together."
        raise table.error(row_of[extra[0]], cause, remedy)
    if missing:
        cause = f"There is no row for cell {first_few(missing)} of the reach {reach}."
        remedy = f"Add a row for each cell of {cell_file.name}, and check that the file is whole."
        raise InputError(cause, remedy, table.path, table.lines[-1] if len(table) else None)
    return table[[row_of[label] for label in ids]]


def check_flows(flows: np.ndarray, row: Table) -> None:
    if not (len(flows) and flows[0] >= 0 and (np.diff(flows) > 0).all()):
        cause = "The flows of this table do not rise from left to right."
        raise row.error(0, cause, "Give each flow once, in m3/s, lowest first.")


def in_metres(values: np.ndarray, unit: Unit, table: Table, what: str) -> np.ndarray:
    """Depths in m or velocities in m/s, unless one is negative or is a code for a missing value."""
    converted = unit.to_ours(values)
    is_large = (converted >= _LEAST_CODE) | (values >= _LEAST_WRITTEN_CODE)
    is_code = looks_like_sentinel(values * is_large)
    rows = np.flatnonzero(((values < 0) | is_code).any(axis=1))
    if len(rows):
        row = min(rows.tolist(), key=table.lines.__getitem__)
        if is_code[row].any():
            value = values[row][is_code[row]][0]
            remedy = f"That is a code for a missing value. Give the true {what}, or 0 if dry."
        else:
            value, remedy = (
                values[row].min(),
                "Give 0 where a cell is dry; no value may be negative.",
            )
        raise table.error(row, f"Cell {table.rows[row][0]} has a {what} of {value:g}.", remedy)
    return converted


def site_from_reaches(
    mesh: xr.Dataset,
    cell_reach: np.ndarray,
    area: np.ndarray,
    cover: Mapping[str, np.ndarray],
    hydraulics: Mapping[str, Hydraulics],
) -> xr.Dataset:
    """A site from each reach's tables, whose rows are in the order of its cells."""
    levels = max(len(tables.flows) for tables in hydraulics.values())
    depth, velocity = np.full((2, len(area), levels), np.nan)
    for reach, tables in hydraulics.items():
        cells = cell_reach == reach
        depth[cells, : len(tables.flows)] = tables.depth
        velocity[cells, : len(tables.flows)] = tables.velocity
    return make_site(
        mesh,
        area=area,
        cell_reach=cell_reach,
        cover=cover,
        table_flow={reach: tables.flows for reach, tables in hydraulics.items()},
        depth_table=depth,
        velocity_table=velocity,
    )

"""The depth and velocity tables of a reach (manual §13.3)."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from streamgeo.datasets.units import UNITS, Unit, unit_named
from streamgeo.errors import InputError, Origin, Problems
from streamgeo.findings.finding import flag
from streamgeo.io.projects.cell_tables import (
    Hydraulics,
    check_flows,
    in_cell_order,
    in_metres,
)
from streamgeo.io.projects.netlogo.parameter_file import ParameterFile
from streamgeo.io.tables.headers import unit_of
from streamgeo.io.tables.reading import Table, read_table
from streamgeo.io.tables.rows import is_value
from streamgeo.io.tables.stated_units import rows_above, unit_above

_QUANTITIES = {"flow": "flow", "depth": "length", "velocity": "speed"}


def read_hydraulics(
    parameters: ParameterFile, reach: str, ids: Sequence[str], cell_file: Path
) -> Hydraulics:
    """The tables of `reach`, with rows in the order of `ids`."""
    return read_hydraulic_tables(
        lambda what: parameters.file_of_reach(f"{what}-file-names", reach),
        lambda what: parameters.origin(f"{what}-file-names"),
        reach,
        ids,
        cell_file,
    )


def read_hydraulic_tables(
    file_of: Callable[[str], Path],
    origin_of: Callable[[str], Origin],
    reach: str,
    ids: Sequence[str],
    cell_file: Path,
) -> Hydraulics:
    """The two functions give the file of "depth" or "velocity", and where it was named."""
    problems, found, subjects = Problems(), [], []
    for what in ("depth", "velocity"):
        with problems.gather():
            flow_row, rows = _parts(read_table(file_of(what)))
            flows = _unit(rows, "flow").to_ours(flow_row.matrix()[0])
            check_flows(flows, flow_row)
            unit = _unit(rows, what)
            subjects.append(_subjects(rows))
            rows = in_cell_order(rows, ids, reach, cell_file)
            values = in_metres(rows.matrix(1, len(flows)), unit, rows, what)
            found.append((flow_row, flows, values))
    problems.raise_any()
    (depth_row, flows, depth), (velocity_row, velocity_flows, velocity) = found
    if depth_row.path == velocity_row.path:
        cause = f"The depths and the velocities of {reach} are the same file."
        raise InputError(cause, "Name the right one.", *origin_of("velocity"))
    if flows.shape != velocity_flows.shape or not np.allclose(flows, velocity_flows, 1e-6, 0):
        cause = f"These flows differ from those of {Path(depth_row.path).name}."
        raise velocity_row.error(0, cause, "Give depths and velocities at the same flows.")
    if subjects == [{"veloc"}, {"depth"}]:
        cause = f"The depth file of {reach} speaks of velocity, and its velocity file of depth."
        remedy = "Exchange their names here, or correct their titles."
        flag("tables-swapped", cause, remedy, *origin_of("depth"))
    return Hydraulics(flows, depth, velocity)


def _unit(cells: Table, subject: str) -> Unit:
    """As it is stated above the cells, where the number of flows and the flows bear labels."""
    labels = [row for row in rows_above(cells) if row.line in cells.sheet.lines[:200]][-2:]
    quantity, named = _QUANTITIES[subject], unit_above(cells, subject, [r.line for r in labels])
    # "Depth (cm)" names its subject, but "cm" and "Tiefe (cm)" do not.
    words = (unit_of(cell) or cell for row in labels for cell in row.cells[:2])
    bare = next(filter(None, (unit_named(quantity, word) for word in words)), named)
    return bare if named == UNITS[quantity][0] else named


def _subjects(cells: Table) -> set[str]:
    text = " ".join(cell for row in rows_above(cells) for cell in row.cells)
    return set(re.findall("depth|veloc", text.lower()))


def _parts(table: Table) -> tuple[Table, Table]:
    """The row of flows, and those of the cells, both without blank columns."""
    filled = [[cell for cell in row if cell] for row in table.rows[:200]]
    for index, row in enumerate(filled[:-1]):
        count = re.fullmatch(r"(\d{1,6})(?:[.,]0*)?(?:\s+\D.*)?", row[0])
        flows = filled[index + 1][0 if is_value(filled[index + 1][0]) else 1 :]
        if count and not any(map(is_value, row[1:])) and flows and is_value(flows[0]):
            if len(flows) != int(count[1]):
                cause = f"This row has {len(flows)} flows, but the row above says {count[1]}."
                raise table.error(index + 1, cause, "Correct the number of flows, or the row.")
            flow_row = replace(table[index + 1 : index + 2], rows=[flows])
            return flow_row, _without_blank_columns(table[index + 2 :])
    remedy = "Start with a row that gives the number of flows, then a row of the flows."
    raise table.error(0, "The number of flows and the row of flows are missing.", remedy)


def _without_blank_columns(table: Table) -> Table:
    if not any("" in row for row in table.rows):
        return table
    used = {index for row in table.rows for index, cell in enumerate(row) if cell}
    rows = [[cell for index, cell in enumerate(row) if index in used] for row in table.rows]
    return replace(table, rows=rows)

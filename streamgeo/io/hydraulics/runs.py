"""RUNS.csv: the list of a hydraulic model's results, and the flow of each."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.crs import parse_crs
from streamgeo.datasets.units import UNITS, Unit, choices, is_feet, metres_in, spellings, unit_named
from streamgeo.errors import InputError, Problems
from streamgeo.findings.finding import recorded_findings
from streamgeo.findings.stored import carrying
from streamgeo.io.files.paths import find_file, user_path
from streamgeo.io.hydraulics.quantities import labels_for
from streamgeo.io.hydraulics.reading import read_result
from streamgeo.io.hydraulics.request import ReadOptions
from streamgeo.io.hydraulics.table_units import QUANTITIES, flag_other_titles, units_in_columns
from streamgeo.io.tables.headers import plain
from streamgeo.io.tables.reading import Table, read_table
from streamgeo.io.tables.rows import is_value
from streamgeo.io.tables.stated_units import column_unit

DEFAULT_REACH = "Reach"
_FLOW_UNITS = {plain(spelling): unit for unit in UNITS["flow"] for spelling in spellings(unit)}
_FLOW_LABELS = {
    name + ending: _FLOW_UNITS.get(ending)
    for name in ("flow", "discharge", "q")
    for ending in ("", *_FLOW_UNITS)
}
_TIME_UNITS = {
    word: words[0]
    for words in map(str.split, ("s sec seconds", "min minutes", "h hr hrs hours", "D d days"))
    for word in words
}
_OPTIONAL = {
    "depth": ["depth file", "depth raster", *labels_for("depth", {}, ["depth"])],
    "level": [
        "level file",
        "level raster",
        *labels_for("level", {}, ["level", "water level", "wse"]),
    ],
    "bed": ["bed file", "bed raster", *labels_for("bed", {}, ["bed", "dem", "terrain"])],
    "mesh": ["mesh file"],
    "velocity": [
        "velocity file",
        "velocity raster",
        *labels_for("velocity", {}, ["velocity", "speed"]),
    ],
    "file": ["path", "result"],
    "reach": ["reach name"],
    "time": [f"time {word}" for word in _TIME_UNITS],
}
# The argument of `read_hydraulics` that each column gives, and the columns that make a result.
_FILE_COLUMNS = {"file": "file", "depth": "file", "level": "file"} | {
    name: name for name in ("velocity", "bed", "mesh")
}
_WAYS = (("file",), ("depth", "velocity"), ("level", "bed", "velocity"))


def read_runs(
    path: str | PathLike[str],
    *,
    flow_unit: str | None = None,
    length_unit: str | None = None,
    crs: Any = None,
    time: Any = None,
    variables: Mapping[str, str] | None = None,
    dry_depth: float = 0.0,
) -> dict[str, dict[float, xr.Dataset]]:
    """Read the results of a hydraulic model that a RUNS.csv lists.

    Parameters
    ----------
    path
        That table, of each flow with its files.
    flow_unit
        "m3/s", "cfs", "kcfs" or "l/s". With results in feet it must be given, here or in the
        header.
    length_unit
        "m" or "ft": the unit of depth and velocity, where the files state none.
    crs
        A code such as "EPSG:32610", where the files have none.
    time
        Of unsteady results: a position, a time such as "2h", or a date; by default the last.
    variables
        The files' own names for variables, such as {"depth": "D"}.
    dry_depth
        Ground with no more than this depth of water (m) is dry.

    Returns
    -------
    dict[str, dict[float, xarray.Dataset]]
        Datasets of `depth` (m) and `velocity` (m/s), by reach and then by rising flow (m3/s).
    """
    # Faults of the options are reported once, and not for every row.
    options = ReadOptions(length_unit, crs, time, variables or {}, dry_depth)
    parse_crs(crs)
    path = user_path(path)
    with recorded_findings() as of_list:
        table = read_table(path, {"flow": list(_FLOW_LABELS)}, optional=_OPTIONAL)
        units = _units(table, flow_unit, length_unit)
        flow_units = [row.get("flow", UNITS["flow"][0]) for row in units]
        flows = table.numbers("flow") * [unit.scale for unit in flow_units]
        flag_other_titles(table, "flow", flow_units[0].scale)
    reaches = table.text("reach") if "reach" in table else [DEFAULT_REACH] * len(table)
    times, files = _times(table), _files(table, flows.tolist(), reaches)

    runs: dict[str, dict[float, xr.Dataset]] = {reach: {} for reach in reaches}
    for order, row in enumerate(flows.argsort()):
        own = replace(options, time=times[row] or time, listed=units[row])
        result = read_result(own, **files[row])
        if "flow" not in units[row] and is_feet(result.attrs["source_unit"]):
            cause = "The results are in feet, and nothing says what unit the flows are in."
            remedy = "Give --flow-unit cfs or --flow-unit m3/s (flow_unit in Python)."
            raise InputError(cause, remedy, path)
        if order == 0:
            with recorded_findings() as of_titles:
                flag_other_titles(table, "depth", result.attrs["source_unit"])
            result = carrying(result, [*of_list, *of_titles])
        runs[reaches[row]][float(flows[row])] = result.assign_attrs(flow_unit=flow_units[row].name)
    return runs


def _units(table: Table, flow_unit: str | None, length_unit: str | None) -> list[dict[str, Unit]]:
    """For each row, the units that the header, the columns of units and `flow_unit` agree on."""
    rows = units_in_columns(table)
    # The level and the bed may be the user's notes, with units that say nothing of the results.
    roles = ["flow"] if "file" in table and "velocity" not in table else ["flow", "velocity"]
    roles += [] if len(roles) == 1 else ["depth"] if "depth" in table else ["level", "bed"]
    header = {role: _header_unit(table, role) for role in roles if role in table}
    given = _flow_unit(flow_unit, table) if flow_unit else None
    if given and header["flow"] not in (None, given):
        cause = f"The header gives flows in {header['flow'].name}, not in {flow_unit}."
        remedy = "Leave out --flow-unit, or correct the header."
        raise InputError(cause, remedy, table.path, table.header_line)
    stated = {role: unit for role, unit in header.items() if unit} | (
        {"flow": given} if given else {}
    )
    for row, beside in enumerate(rows):
        for role, unit in (stated | beside).items():
            if stated.get(role, unit) != unit:
                cause = f"The {role} is given both in {stated[role].name} and in {unit.name}."
                raise table.error(row, cause, "State one unit.")
            in_feet = is_feet(metres_in(length_unit or "") or 0)
            if role != "flow" and length_unit and is_feet(unit.scale) != in_feet:
                cause = f"This gives the {role} in {unit.name}, not in {length_unit}."
                remedy = "Leave out --length-unit, or correct the list."
                raise InputError(cause, remedy, table.path)
    units = [stated | beside for beside in rows]
    with_flow = ["flow" in row for row in units]
    if any(with_flow) and not all(with_flow):
        raise table.error(with_flow.index(False), "This flow has no unit, as others do.", "Add it.")
    return units


def _header_unit(table: Table, role: str) -> Unit | None:
    if role != "flow":
        return column_unit(table, role, QUANTITIES[role])
    if written := table.unit("flow"):
        return _flow_unit(written, table)
    return _FLOW_LABELS.get(plain(table.label("flow")))


def _flow_unit(written: str, table: Table) -> Unit:
    if unit := unit_named("flow", written) or unit_named("flow", plain(written)):
        return unit
    cause = f"The flow unit {written!r} is unknown."
    raise InputError(cause, f"Give flows in {choices('flow')}.", table.path)


def _times(table: Table) -> list[str]:
    """A bare number is a position, unless the header gives it a unit."""
    if "time" not in table:
        return [""] * len(table)
    written = plain(table.unit("time")) or plain(table.label("time")).removeprefix("time")
    unit = _TIME_UNITS.get(written, "")
    times = table.text("time", blank="")
    if not unit:
        return times
    is_bare = [bool(re.fullmatch(r"[\d.,]+", text)) for text in times]
    numbers = iter(table[np.flatnonzero(is_bare).tolist()].numbers("time"))
    return [
        f"{next(numbers):f}{unit}" if bare else t for t, bare in zip(times, is_bare, strict=True)
    ]


def _files(table: Table, flows: list[float], reaches: list[str]) -> list[dict[str, Any]]:
    """The files of each row, as arguments of `read_hydraulics`, once all rows are sound."""
    present = [column for column in _FILE_COLUMNS if column in table]
    names = {column: table.text(column, blank="") for column in present}
    if not any(set(way) <= set(present) for way in _WAYS):
        remedy = (
            "Use flow,depth,velocity or flow,level,bed,velocity for rasters, and flow,file for "
            "other results."
        )
        cause = "A level needs a bed." if "level" in present else "The header names no files."
        raise InputError(cause, remedy, table.path, table.header_line)
    problems, files = Problems(), []
    first_line: dict[tuple[str, float], int] = {}
    for row in range(len(table)):
        with problems.gather():
            line = first_line.setdefault((reaches[row], flows[row]), table.lines[row])
            if line != table.lines[row]:
                cause = f"The flow {table.text('flow')[row]} is also on line {line}."
                raise table.error(row, cause, "List each flow once for each reach.")
            if flows[row] < 0:
                raise table.error(row, f"The flow is {table.text('flow')[row]}.", "Give 0 or more.")
            given = {column: names[column][row] for column in present if names[column][row]}
            # Beside a result, these may be the user's notes, such as the level at a gauge.
            if "file" in given:
                given = {c: name for c, name in given.items() if c == "file" or not is_value(name)}
            if given.keys() & {"file", "depth"}:
                given = {c: name for c, name in given.items() if c not in ("level", "bed")}
            if not given.get("mesh", "").lower().endswith((".2dm", ".srhgeom")):
                given.pop("mesh", None)
            if not any(set(way) == given.keys() - {"mesh"} for way in _WAYS):
                remedy = "Give a file, or rasters of velocity and of either depth or level and bed."
                raise table.error(row, "This row does not name one result.", remedy)
            folders, origin = [Path(table.path).parent], table.origin(row)
            files.append(
                {_FILE_COLUMNS[c]: find_file(n, folders, origin) for c, n in given.items()}
            )
    problems.raise_any()
    return files

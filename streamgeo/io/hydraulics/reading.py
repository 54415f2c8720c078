"""Picks the reader for a hydraulic result by what the file holds, whatever it is called."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.io.files.gdal import TIFF, require_self_contained
from streamgeo.io.files.paths import user_path
from streamgeo.io.hydraulics import mike, selafin
from streamgeo.io.hydraulics.keeping import keeping_findings
from streamgeo.io.hydraulics.other_formats import not_read, other_format
from streamgeo.io.hydraulics.request import ReadOptions


def read_hydraulics(
    file: str | PathLike[str],
    velocity: str | PathLike[str] | None = None,
    *,
    bed: str | PathLike[str] | None = None,
    mesh: str | PathLike[str] | None = None,
    length_unit: str | None = None,
    crs: Any = None,
    time: Any = None,
    variables: Mapping[str, str] | None = None,
    dry_depth: float = 0.0,
) -> xr.Dataset:
    """Read one result of a 2-D hydraulic model.

    Parameters
    ----------
    file, velocity
        A UGRID NetCDF, HEC-RAS plan HDF, Selafin, XMDF or MIKE dfsu file or a table of points; or
        else a raster of depth and one of speed, which stay on disk until they are used.
    bed
        A raster of the bed's level. `file` is then a raster of the water's level, not of depth.
    mesh
        The .2dm or .srhgeom file of an XMDF result. By default it is found in the same folder.
    length_unit
        "m" or "ft": the unit of depth and velocity (and of coordinates that have no CRS), where
        the file does not state it.
    crs
        The coordinate reference system, where the file has none. Nothing is reprojected.
    time
        Of an unsteady result: a position (0, or by default -1), a time on the model's clock
        ("3600s", "2h"), or a date and time.
    variables
        The file's own names for any of x, y, depth, level, bed, velocity, velocity_x and
        velocity_y.
    dry_depth
        Ground with no more than this depth of water (m, whatever the file's unit) is dry.

    Returns
    -------
    xarray.Dataset
        A dataset of `depth` (m) and `velocity` (speed, m/s), on pixels or on the faces of a mesh.
    """
    options = ReadOptions(length_unit, crs, time, variables or {}, dry_depth)
    return read_result(options, file, velocity, bed, mesh)


@keeping_findings
def read_result(
    options: ReadOptions, file: Any, velocity: Any = None, bed: Any = None, mesh: Any = None
) -> xr.Dataset:
    """`read_hydraulics`, with its options gathered."""
    path, time, variables = _existing(file), options.time, options.variables
    kind = "rasters" if velocity is not None else _format(path)
    if bed is not None and kind != "rasters":
        remedy = "Leave it out. A bed within the file is named with --variable bed=NAME."
        raise InputError("A raster of the bed goes only with rasters.", remedy, path)
    if mesh is not None and kind != "xmdf":
        raise InputError("Only an XMDF result takes a mesh.", "Leave it out.", path)
    if time is not None and kind in ("rasters", "table"):
        cause = f"A {kind.removesuffix('s')} has no times to choose from."
        raise InputError(cause, "Leave out the time.", path)
    if variables and kind in ("rasters", "hecras"):
        cause = f"Rasters and HEC-RAS results have no choice of {', '.join(variables)}."
        flag("variable-not-used", cause, "Leave out --variable.")
    if velocity is not None:
        from streamgeo.io.hydraulics.raster import read_rasters

        result = read_rasters(path, _existing(velocity), _existing(bed) if bed else None, options)
    else:
        result = _read(kind, path, _existing(mesh) if mesh else None, options)
    return result.assign_attrs(dry_depth=float(options.dry_depth)) if options.dry_depth else result


def _existing(given: str | PathLike[str]) -> Path:
    if not (path := user_path(given)).exists():
        raise InputError("There is no such file.", "Check the path.", path)
    return path


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as opened:
            return opened.read(512)
    except OSError as error:
        remedy = "Give a file, and close any program that has it open."
        raise InputError(f"This cannot be opened ({error.strerror}).", remedy, path) from None


def _format(path: Path) -> str:
    start = _start(path)
    if start.startswith(TIFF):
        remedy = "Give one raster of each, under the columns flow,depth,velocity."
        raise InputError("A raster holds only depth or only velocity.", remedy, path)
    if start[:4] in selafin.SIGNATURES:
        return "selafin"
    if start.startswith(mike.SIGNATURE):
        return "mike"
    if start.startswith(b"\x89HDF"):
        from streamgeo.io.hydraulics.hdf import hdf_format

        require_self_contained(path)
        return hdf_format(path)
    return "ugrid" if start.startswith(b"CDF") else "table"


def _read(kind: str, path: Path, mesh: Path | None, options: ReadOptions) -> xr.Dataset:
    if kind == "selafin":
        return selafin.read_selafin(path, options)
    if kind == "mike":
        return mike.read_dfsu(path, options)
    if kind == "hecras":
        from streamgeo.io.hydraulics.hecras import read_hecras

        return read_hecras(path, options)
    if kind == "ugrid":
        from streamgeo.io.hydraulics.ugrid import read_ugrid

        return read_ugrid(path, options)
    if kind == "xmdf":
        from streamgeo.io.hydraulics.xmdf import read_xmdf

        return read_xmdf(path, mesh, options)
    if kind != "table":
        raise not_read(kind, path)
    from streamgeo.io.hydraulics.points import read_points

    try:
        return read_points(path, options)
    except InputError as error:
        # A table that another model exported may bear its name, and keeps its own message.
        known = other_format(path, _start(path))
        if known is None or path.suffix.lower() == ".csv":
            raise
        raise not_read(known, path) from error

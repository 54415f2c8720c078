"""Cell variables for other tools: flat UGRID NetCDF, GeoPackage and GeoTIFF."""

import io
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.conventions import described, labels
from streamgeo.datasets.mesh import MESH_VARIABLES, cell_polygons, crs_wkt, metres_per_unit
from streamgeo.errors import InputError, suggestion
from streamgeo.findings.finding import flag
from streamgeo.io.exports.layers import labels_along, layers_of
from streamgeo.io.exports.ugrid_export import write_ugrid
from streamgeo.io.files.paths import user_path
from streamgeo.io.files.staging import check_file_destination, staged

GIS_SUFFIXES = (".nc", ".gpkg", ".tif", ".tiff")
# SQLite, and so a GeoPackage, allows 2,000 columns.
_MOST_LAYERS = 1990
_MOST_PIXELS = 400_000_000
_PIXELS_ACROSS_A_CELL = 8
_BLOCK = 512


def export_cells(
    data: xr.Dataset | xr.DataTree,
    path: str | PathLike[str],
    *,
    variables: str | Sequence[str] | None = None,
    select: Mapping[str, Any] | None = None,
    resolution: float | None = None,
    overwrite: bool = False,
) -> None:
    """Write the cells of a site or a result as UGRID NetCDF (.nc), .gpkg or GeoTIFF (.tif).

    Parameters
    ----------
    data
        A site, a project or a result, or the path of one.
    path
        The file to write. Its ending gives the format.
    variables
        The cell variables to write; by default all. Each flow, time or species of a variable is
        a column of a GeoPackage or a band of a GeoTIFF.
    select
        Keeps a part, such as {"time": "2001-07-01", "species": "Rainbow"} or {"flow": 8.5}.
    resolution
        The side of a GeoTIFF's pixels (m); by default an eighth of a typical cell's.
    overwrite
        Whether to replace what is already at that path.
    """
    path = user_path(path)
    suffix = path.suffix.lower()
    if suffix not in GIS_SUFFIXES:
        raise InputError("The format is unknown.", "End the name in .nc, .gpkg or .tif.", path)
    check_file_destination(path, overwrite)
    cells = _cells_of(data)
    names = _cell_variables(cells, [variables] if isinstance(variables, str) else variables)
    for dimension, wanted in (select or {}).items():
        cells = _selected(cells, dimension, wanted)
    if crs_wkt(cells) is None:
        cause = "The cells have no coordinate reference system, so a GIS cannot place them."
        flag("export-no-crs", cause, "", path)
    with staged(path) as partial:
        if suffix == ".nc":
            write_ugrid(cells, names, partial)
        # GDAL loses an error that comes as it closes a file, so it writes only to memory.
        elif suffix == ".gpkg":
            partial.write_bytes(_geopackage(cells, names))
        else:
            partial.write_bytes(_geotiff(cells, names, resolution))


def _cells_of(data: xr.Dataset | xr.DataTree) -> xr.Dataset:
    if isinstance(data, xr.DataTree):
        data = data.children.get("cells", data).to_dataset().assign_attrs(data.attrs)
    if not isinstance(data, xr.Dataset) or not all(name in data for name in MESH_VARIABLES):
        raise InputError("This holds no cells.", "Give a site, or a result with cell output.")
    return data


def _cell_variables(cells: xr.Dataset, wanted: Sequence[str] | None) -> list[str]:
    known = [
        str(name)
        for name, variable in cells.variables.items()
        if "cell" in variable.dims and name not in MESH_VARIABLES
    ]
    for name in wanted or ():
        if name not in known:
            remedy = f"{suggestion(name, known)} There are {', '.join(known)}."
            raise InputError(f"There is no cell variable {name!r}.", remedy.strip())
    return list(dict.fromkeys(wanted or known))


def _selected(cells: xr.Dataset, dimension: str, wanted: Any) -> xr.Dataset:
    if "level" in cells.dims and "level" not in cells.coords:
        levels = np.arange(cells.sizes["level"], dtype=np.int32)
        cells = cells.assign_coords(
            level=("level", levels, described("1", "position in the tables"))
        )
    choices = [str(d) for d in cells.dims if d not in ("cell", "corner", "node", "reach")]
    choices += ["flow"] * ("table_flow" in cells)
    if dimension not in choices:
        raise InputError(f"{dimension!r} cannot be selected.", f"Choose by {', '.join(choices)}.")
    if dimension == "flow":
        flows = cells["table_flow"].transpose("reach", "level").to_numpy()
        offered = [f"{flow:.4g}" for flow in np.unique(flows[np.isfinite(flows)])]
        # The quality report prints flows to four figures.
        number = pd.to_numeric(wanted, errors="coerce")
        keep, dimension = np.isclose(flows, number, rtol=1e-3).all(axis=0), "level"
        what = f"flow of {wanted} m3/s in every reach"
    else:
        by_level = dimension == "level"
        offered = (
            list(labels(cells["level"].to_numpy())) if by_level else labels_along(cells, dimension)
        )
        if dimension == "time":
            start = str(wanted).replace(" ", "T").split(".")[0]
            keep = np.array([label.startswith(start) for label in offered])
        else:
            keep = np.array(offered) == str(wanted)
        what = f"{dimension} {wanted}"
    if not keep.any():
        shown = offered if len(offered) <= 60 else [*offered[:5], "...", offered[-1]]
        raise InputError(f"There is no {what}.", f"Choose from {', '.join(shown)}.")
    return cells.isel({dimension: np.flatnonzero(keep)})


def _layers(cells: xr.Dataset, names: Sequence[str]) -> dict[str, xr.DataArray]:
    """Each variable at each flow, time, species and so on, with only `cell` left."""
    count = sum(cells[name].size for name in names) // cells.sizes["cell"]
    if count > _MOST_LAYERS:
        remedy = "Choose a variable or select a time, or write NetCDF."
        raise InputError(f"That makes {count:,} columns or bands, which is too many.", remedy)
    layers: dict[str, xr.DataArray] = {}
    for name in names:
        variable = cells[name].reset_coords(drop=True).compute()
        for place, layer in layers_of(cells, variable, kept=["cell"]):
            title = "_".join([name, *place.values()])
            layers[title + f"_{len(layers)}" * (title in layers)] = layer
    return layers


def _geopackage(cells: xr.Dataset, names: Sequence[str]) -> bytes:
    import geopandas
    import pyogrio

    layers = _layers(cells, names)
    columns = {"cell_id": labels(cells["cell_id"].to_numpy())}
    for title, layer in layers.items():
        values = layer.to_numpy()
        columns[title] = values if values.dtype.kind in "biuf" else labels(values)
    frame = geopandas.GeoDataFrame(columns, geometry=cell_polygons(cells), crs=crs_wkt(cells))
    units = {f"units of {name}": str(cells[name].attrs.get("units", "")) for name in names}
    file = io.BytesIO()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            pyogrio.write_dataframe(frame, file, driver="GPKG", layer="cells", layer_metadata=units)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error
    return file.getvalue()


def _geotiff(cells: xr.Dataset, names: Sequence[str], resolution: float | None) -> bytes:
    import rasterio
    import shapely
    from rasterio import features, windows

    layers = _layers(cells, [name for name in names if cells[name].dtype.kind in "biuf"])
    if not layers:
        raise InputError("A GeoTIFF holds only numbers.", "Write text to a GeoPackage.")
    polygons = cell_polygons(cells)
    if resolution is None:
        side = np.sqrt(np.median(shapely.area(polygons))) / _PIXELS_ACROSS_A_CELL
    else:
        side = resolution / metres_per_unit(cells)
    left, bottom, right, top = shapely.total_bounds(polygons)
    if not 0 < side < np.inf or (right - left) * (top - bottom) > _MOST_PIXELS * side**2:
        cause = f"Pixels of {side * metres_per_unit(cells):g} m are impossible or too many."
        raise InputError(cause, "Give a larger resolution, in metres.")
    height, width = (int(np.ceil(span / side)) for span in (top - bottom, right - left))
    transform = rasterio.Affine(side, 0, left, 0, -side, top)
    # The last column is for the pixels in no cell.
    values = np.full((len(layers), len(polygons) + 1), np.nan, dtype=np.float32)
    values[:, :-1] = [layer.to_numpy() for layer in layers.values()]
    tree = shapely.STRtree(polygons)
    grid = {"height": height, "width": width, "transform": transform, "crs": crs_wkt(cells)}
    storage = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "interleave": "band"}
    storage |= {"compress": "deflate", "bigtiff": "if_safer", "dtype": "float32", "nodata": np.nan}
    memory = rasterio.MemoryFile()
    with memory.open(driver="GTiff", count=len(layers), **grid, **storage) as file:
        file.descriptions = tuple(layers)
        file.units = tuple(layer.attrs.get("units", "") for layer in layers.values())
        for _, window in file.block_windows(1):
            near = tree.query(shapely.box(*windows.bounds(window, transform)))
            if len(near):
                cell_at = features.rasterize(
                    zip(polygons[near], near.tolist(), strict=True),
                    (window.height, window.width),
                    fill=len(polygons),
                    transform=windows.transform(window, transform),
                    dtype="int32",
                )
                for band, per_cell in enumerate(values, start=1):
                    file.write(per_cell[cell_at], band, window=window)
    with memory:
        return bytes(memory.getbuffer())

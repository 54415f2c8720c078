"""`build_site`: from a list of hydraulic results to a site, in one call."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import xarray as xr

from streamgeo.errors import InputError
from streamgeo.findings.finding import recorded_findings
from streamgeo.io.files.paths import user_path
from streamgeo.io.hydraulics.runs import read_runs
from streamgeo.io.stores.store import check_destination
from streamgeo.io.vectors.layers import read_layer, split_source
from streamgeo.sites.averaging import averaged
from streamgeo.sites.cells import BANK_WIDTH_METRES, make_cells
from streamgeo.sites.cover import add_cover, add_cover_to_reaches
from streamgeo.sites.doubts import announce_review, reviewed
from streamgeo.sites.grain_size import gravel_source
from streamgeo.sites.reaches import join_reaches
from streamgeo.sites.storing import write_site


def build_site(
    runs: str | PathLike[str],
    *,
    cell_area: float | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    length_unit: str | None = None,
    flow_unit: str | None = None,
    crs: Any = None,
    time: Any = None,
    variables: Mapping[str, str] | None = None,
    dry_depth: float = 0.0,
    outline: Any = None,
    points: Any = None,
    polygons: Any = None,
    bank_cell_area: float | None = None,
    bank_width: float = BANK_WIDTH_METRES,
    shelter_fraction: Any = None,
    gravel_fraction: Any = None,
    escape_distance: Any = None,
    hiding_places: Any = None,
    hiding_density: Any = None,
    grain_size: str | PathLike[str] | None = None,
    grain_unit: str | None = None,
    gravel_sizes: Sequence[Any] | None = None,
    end_to_end: bool = False,
    gap: float = 0.0,
    progress: bool = True,
) -> xr.Dataset:
    """Build a site from the hydraulic results listed in the table `runs`, and save it to `out`.

    This is `read_runs`, `make_cells`, `average_hydraulics`, `add_cover`, `join_reaches` and
    `write_site` in turn, which say more of each option.

    Parameters
    ----------
    runs
        A CSV file that lists each flow with its files.
    cell_area, points, polygons
        One of: the area of hexagons (m2), centres for Voronoi cells, or the cells themselves.
        With several reaches, these layers and `outline` need a column `reach`.
    out
        Where to save the site, if anywhere: a .zarr or .nc path.
    overwrite, progress
        Replace a site that is at `out`, and show progress bars.
    length_unit, flow_unit, crs
        "m" or "ft", "m3/s" or "cfs", and a code such as "EPSG:32610", where the files state none.
    time, variables
        Another time than the last, and the files' own names, such as {"depth": "D"}.
    dry_depth
        Ground with no more than this depth of water (m) is dry.
    outline
        Polygons to fill with cells. By default, all that is wet at any flow.
    bank_cell_area, bank_width
        The area (m2) of smaller hexagons within this distance (m) of the banks.
    shelter_fraction, gravel_fraction, escape_distance, hiding_places, hiding_density
        Each a number, a layer or a raster: shares of a cell, m, places per cell or per m2.
    grain_size, grain_unit, gravel_sizes
        For gravel: a raster of grain diameters, its unit, and the least and greatest to count (mm).
    end_to_end, gap
        Move each reach to this distance (m) from the end of the one before it.

    Returns
    -------
    xarray.Dataset
        The site, with its findings in its attributes.
    """
    if out is not None:
        check_destination(user_path(out), overwrite, "site")
    reaches = read_runs(
        runs,
        flow_unit=flow_unit,
        length_unit=length_unit,
        crs=crs,
        time=time,
        variables=variables,
        dry_depth=dry_depth,
    )
    layers = {"outline": outline, "points": points, "polygons": polygons}
    cover = {
        "shelter_fraction": shelter_fraction,
        "gravel_fraction": gravel_source(gravel_fraction, grain_size, grain_unit, gravel_sizes),
        "escape_distance": escape_distance,
        "hiding_places": hiding_places,
        "hiding_density": hiding_density,
    }
    # A mistyped name should not wait for the averaging, which may take minutes.
    for file, _ in map(split_source, cover.values()):
        if isinstance(file, str | PathLike) and not user_path(file).exists():
            raise InputError("There is no such file.", "Give a layer or a number.", file)
    sites, found = {}, []
    for reach, results in reaches.items():
        with recorded_findings() as of_layers:
            own = {
                name: _of_reach(layer, name, reach, next(iter(results.values())), len(reaches) > 1)
                for name, layer in layers.items()
            }
        found += of_layers
        cells = make_cells(
            results,
            cell_area=cell_area,
            bank_cell_area=bank_cell_area,
            bank_width=bank_width,
            progress=progress,
            **own,
        )
        sites[reach] = averaged(cells, results, reach, progress)
    if len(sites) == 1:
        site = add_cover(*sites.values(), **cover)
    else:
        # Cover is mapped in the reaches' true places, so it goes on before they are moved.
        sites = add_cover_to_reaches(sites, cover)
        site = join_reaches(sites, end_to_end=end_to_end, gap=gap)
    site = reviewed(site, found)
    announce_review(site, but=("small-cells",))
    if out is not None:
        write_site(site, out, overwrite=overwrite)
    return site


def _of_reach(source: Any, purpose: str, reach: str, result: xr.Dataset, several: bool) -> Any:
    """The features of a layer that belong to one reach."""
    if source is None or not several:
        return source
    layer = read_layer(source, result, purpose)
    names = layer.column("reach")
    if names is None or not (names.astype(str) == reach).any():
        remedy = "Give the layer a column reach, with the names that the list of results has."
        raise InputError(f"No feature belongs to the reach {reach!r}.", remedy, layer.name)
    return layer.where((names.astype(str) == reach).to_numpy())

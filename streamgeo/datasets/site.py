"""A site: cells, their cover, and their depth and velocity at a list of flows. All in SI units."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from streamgeo.datasets.conventions import content_hash, described, labels, root_attributes
from streamgeo.datasets.mesh import on_cells
from streamgeo.errors import InputError, Problems
from streamgeo.limits import MAX_CELLS
from streamgeo.sharing import shared


class CellVariable(NamedTuple):
    units: str
    long_name: str
    maximum: float = np.inf


COVER = {
    "shelter_fraction": CellVariable("1", "fraction of the cell with velocity shelter", 1.0),
    "gravel_fraction": CellVariable("1", "fraction of the cell with spawning gravel", 1.0),
    "escape_distance": CellVariable("m", "distance to escape cover"),
    "hiding_places": CellVariable("1", "number of hiding places"),
}
DRY_COLOUR = "#E6DCC6"  # of cells without water, in every map
_CELL_VARIABLES = {"area": CellVariable("m2", "cell area"), **COVER}
SITE_DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("mesh", "crs"), ()),
    "cell_nodes": ("cell", "corner"),
    **dict.fromkeys(("node_x", "node_y"), ("node",)),
    **dict.fromkeys(("cell_x", "cell_y", "cell_id", *_CELL_VARIABLES), ("cell",)),
    "table_flow": ("reach", "level"),
    **dict.fromkeys(("depth_table", "velocity_table"), ("cell", "level")),
    "cell_reach": ("cell",),
    "reach": ("reach",),
}


def make_site(
    mesh: xr.Dataset,
    *,
    area: ArrayLike,
    cell_reach: Sequence[str] | np.ndarray,
    cover: Mapping[str, ArrayLike],
    table_flow: Mapping[str, ArrayLike],
    depth_table: ArrayLike,
    velocity_table: ArrayLike,
) -> xr.Dataset:
    """Assemble a site.

    `cover` has each of `COVER`, per cell or as a constant. `table_flow` gives each reach's rising
    flows (m3/s), and its order is that of the reaches. The depth (m) and velocity (m/s) tables are
    (cell, level), with NaN beyond the last flow of the cell's reach.
    """
    depths = np.asarray(depth_table, dtype=float)
    flows = np.full((len(table_flow), depths.shape[1]), np.nan)
    for row, reach_flows in zip(flows, table_flow.values(), strict=True):
        row[: np.size(reach_flows)] = reach_flows
    site = mesh.assign_coords(reach=("reach", labels(table_flow), described("1", "reach name")))
    for name, values in {"area": area, **cover}.items():
        per_cell = np.broadcast_to(np.asarray(values, dtype=float), site.sizes["cell"]).copy()
        site[name] = ("cell", per_cell, on_cells(*_CELL_VARIABLES[name][:2]))
    site["cell_reach"] = ("cell", labels(cell_reach), on_cells("1", "reach of the cell"))
    site["table_flow"] = (("reach", "level"), flows, described("m3 s-1", "flow of the tables"))
    site["depth_table"] = (("cell", "level"), depths, on_cells("m", "mean depth"))
    site["velocity_table"] = (
        ("cell", "level"),
        np.asarray(velocity_table, dtype=float),
        on_cells("m s-1", "mean velocity"),
    )
    return site.assign_attrs(root_attributes("site"))


def reach_names(dataset: xr.Dataset) -> list[str]:
    """The names of the reaches, in order."""
    return [str(name) for name in dataset["reach"].to_numpy()]


def middle_levels(site: xr.Dataset) -> np.ndarray:
    """For each reach, the level of its middle table flow."""
    return (site["table_flow"].count("level").to_numpy() - 1) // 2


@shared
def reach_of_cells(site: xr.Dataset) -> np.ndarray:
    """Each cell's position in `reach_names`, or -1 for an unknown reach."""
    position = {name: index for index, name in enumerate(reach_names(site))}
    return np.array([position.get(str(name), -1) for name in site["cell_reach"].to_numpy()])


@shared
def site_hash(site: xr.Dataset) -> str:
    """A hash of all that a run takes from the site."""
    return content_hash(site, SITE_DIMENSIONS)


def check_site(site: xr.Dataset, file: Any = None) -> None:
    """Raise `InputError` unless the site is whole and its values are possible."""
    missing = [name for name in SITE_DIMENSIONS if name not in site.variables]
    if missing:
        raise InputError(
            f"The site lacks {', '.join(missing)}.",
            "Make sites with `streamgeo build-site` or `streamgeo convert`.",
            file,
        )
    for name, dimensions in SITE_DIMENSIONS.items():
        if set(site[name].dims) != set(dimensions):
            cause = f"{name} is on {site[name].dims}, not on {dimensions}."
            raise InputError(
                cause, "Select cells with site.isel(cell=...), and keep the rest.", file
            )
    if "metres_per_unit" not in site["crs"].attrs:
        cause = (
            "The site's `crs` has lost its attributes, so the unit of its coordinates is unknown."
        )
        raise InputError(cause, "Copy `crs` from the site as it was.", file)
    if not 0 < site.sizes["cell"] <= MAX_CELLS:
        cause = f"The site has {site.sizes['cell']:,} cells."
        raise InputError(cause, f"It needs between 1 and {MAX_CELLS:,}.", file)
    problems = Problems()
    ids = site["cell_id"].to_numpy()

    def refuse(faulty: np.ndarray, cause: str, remedy: str) -> None:
        if faulty.any():
            named = ", ".join(str(label) for label in ids[faulty][:5])
            cause = f"{cause} in {faulty.sum():,} of the cells (first: {named})."
            problems.add(InputError(cause, remedy, file))

    for name, variable in _CELL_VARIABLES.items():
        values = site[name].to_numpy()
        allowed = "0 to 1" if variable.maximum == 1 else "0 or more"
        possible = np.isfinite(values) & (values >= 0) & (values <= variable.maximum)
        refuse(~possible, f"{name} is missing or out of range", f"Give values of {allowed}.")
    refuse(site["area"].to_numpy() == 0, "area is zero", "Remove those cells.")
    centres = site["cell_x"].to_numpy() + site["cell_y"].to_numpy()
    refuse(~np.isfinite(centres), "cell_x or cell_y is missing", "Remove those cells.")
    corners = np.nan_to_num(site["cell_nodes"].transpose("cell", ...).to_numpy(), nan=-1).astype(
        int
    )
    is_placed = np.append(np.isfinite(site["node_x"].to_numpy() + site["node_y"].to_numpy()), False)
    is_lost = (corners >= 0) & ~is_placed[np.minimum(corners, len(is_placed) - 1)]
    is_open = is_lost.any(axis=1) | ((corners >= 0).sum(axis=1) < 3)
    refuse(is_open, "Corners are missing", "Select along `cell` only, and keep every node.")
    reach = reach_of_cells(site)
    refuse(reach < 0, "cell_reach is not one of the site's reaches", "Correct the reach names.")
    flows = site["table_flow"].transpose("reach", "level").to_numpy()
    for name, row in zip(reach_names(site), flows, strict=True):
        given = row[: np.isfinite(row).sum()]
        if not (len(given) and given[0] >= 0 and (np.diff(given) > 0).all()):
            cause = f"The table flows of reach {name!r} do not rise from 0 or more."
            problems.add(InputError(cause, "List each flow once, lowest first.", file))
    for name in ("depth_table", "velocity_table"):
        table = site[name].transpose("cell", "level").to_numpy()
        faulty = (np.isfinite(flows[reach]) & ~(np.isfinite(table) & (table >= 0))).any(axis=1)
        refuse(faulty, f"{name} is missing or negative", "Give 0 where a cell is dry.")
    problems.raise_any()


def reach_totals(site: xr.Dataset, values: np.ndarray, attributes: Any = None) -> xr.DataArray:
    """The sums of (cell, level) values over each reach, with NaN where it has no flow."""
    flow = site["table_flow"].transpose("reach", "level")
    totals = np.zeros(flow.shape)
    np.add.at(totals, reach_of_cells(site), np.nan_to_num(values))
    return xr.DataArray(
        np.where(flow.notnull(), totals, np.nan),
        dims=flow.dims,
        coords={"reach": site["reach"].variable, "flow": flow.variable},
        attrs=attributes,
    )


def hydraulic_tables(site: xr.Dataset) -> list[np.ndarray]:
    """Depth (m) and velocity (m/s), each on (cell, level)."""
    names = ("depth_table", "velocity_table")
    return [site[name].transpose("cell", "level").to_numpy() for name in names]

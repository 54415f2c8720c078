"""`sketch_site`: from a survey of a channel to a site, and from that site to its other channels."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from streamgeo.datasets.conventions import content_hash
from streamgeo.datasets.site import SITE_DIMENSIONS
from streamgeo.datasets.site_layout import SMALL_CELL_M2
from streamgeo.errors import InputError
from streamgeo.findings.finding import Finding, announce, recorded_findings
from streamgeo.findings.stored import carrying, stored_findings
from streamgeo.io.channels.reading import read_channel
from streamgeo.io.files.paths import user_path
from streamgeo.io.stores.store import check_destination
from streamgeo.sites.doubts import reviewed
from streamgeo.sites.sketch.assembly import Cells, site_of
from streamgeo.sites.sketch.bed import Bed, drawn_bed, mean_depth
from streamgeo.sites.sketch.chance import Chance
from streamgeo.sites.sketch.cover import SORTING, sketched_cover
from streamgeo.sites.sketch.resistance import Law, Manning, VariablePower
from streamgeo.sites.sketch.surveyed import surveyed_bed
from streamgeo.sites.storing import write_site

_SKETCH = Finding(
    "sketched-site",
    "The site is a sketch: its cells, depths, speeds and cover are drawn to fit a survey, and are "
    "not those of the river.",
    "Calibrate on it, and draw over its channels. It can misjudge the size of a flow's effect, and "
    "in a large river its direction, so do not set a flow on a sketch alone.",
)
_FLOW_STEP = 1.5
_CELLS_ACROSS = 10
# The published laws miss the speed of real streams by up to this factor (Ferguson 2007).
_LAW_ERROR = 2.0
# Names are left out, as a project may give its own to the one reach of a site.
_HASHED = SITE_DIMENSIONS.keys() - {"reach", "cell_reach", "cell_id", "mesh", "crs"}


def sketch_site(
    channel: str | PathLike[str] | Mapping[str, Any],
    *,
    seed: int = 1,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Sketch a site from a day's survey of a stream that has no hydraulic model.

    Parameters
    ----------
    channel
        A channel file (TOML), or its contents as a mapping. It gives the length, slope, flow,
        wetted and bankfull widths, pools, stones and wood, or else cross-sections. Lengths are in
        m, flows in m3/s and stones in mm. A figure may be a range, as `[low, high]`.
    seed
        Each gives another channel that fits as well, and another draw from each range.
    out, overwrite
        Where to save the site (.zarr or .nc), and whether to replace one that is there.

    Returns
    -------
    xarray.Dataset
        The site. It keeps its survey, so that `ensemble(..., draw_channels=True)` can sketch it
        anew for each replicate. The attribute `sketch_figures` has what was drawn and what resulted
        (JSON).

    Examples
    --------
    >>> creek = {"length": 60, "slope": "2%", "flow": 0.1, "wetted-width": [4, 5],
    ...          "bankfull-width": 7, "pools": 2, "pool-length": 6, "pool-depth": 0.6, "d84": 180}
    >>> import streamgeo as sg
    >>> site = sg.sites.sketch_site(creek, seed=3)
    """
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r:.40}.", "It must be a whole number from 0.")
    if out is not None:
        check_destination(user_path(out), overwrite, "site")
    with recorded_findings() as of_reading:
        survey = read_channel(channel)
    try:
        site = _sketched(survey, int(seed))
    except InputError as error:
        file = None if isinstance(channel, Mapping) else channel
        raise InputError(error.cause, error.remedy, file) from None
    for finding in stored_findings(site.attrs):
        announce(finding)
    site = carrying(site, of_reading)
    if out is not None:
        write_site(site, out, overwrite=overwrite)
    return site


def check_unedited(site: xr.Dataset) -> None:
    """Refuse a sketch whose other channels would lack a change that was made to it."""
    if content_hash(site, _HASHED) != site.attrs.get("sketch_hash"):
        cause = "The site was changed after it was sketched, and other channels would not be."
        raise InputError(cause, "Make the change in the channel file, and sketch it again.")


def another_channel(site: xr.Dataset, seed: int) -> xr.Dataset:
    """What `sketch_site` gives with this seed, for the survey that a sketch keeps."""
    return _sketched(json.loads(site.attrs["sketch_survey"]), seed)


def _sketched(survey: Mapping[str, Any], seed: int) -> xr.Dataset:
    parts, summaries, found, outlet = [], {}, [_SKETCH], 0j
    for number, (name, given) in enumerate(survey["reaches"].items()):
        chance = Chance(seed, number)
        figures = chance.figures(given)
        law = _law(figures)
        area = figures.get(
            "cell-area", max(SMALL_CELL_M2, 2 * (figures["wetted-width"] / _CELLS_ACROSS) ** 2)
        )
        bed = (surveyed_bed if "cross-sections" in figures else drawn_bed)(
            figures, law, area, chance
        )
        flows = _table_flows(figures, bed)
        levels = bed.sections.levels(flows)
        cover = sketched_cover(figures, bed, chance)
        start = outlet - 1j * bed.grid.water_y[0]
        outlet = start + figures["length"] + 1j * bed.grid.water_y[-1]
        parts.append(_cells(name, bed, flows, levels, cover, start))
        summaries[name] = _summary(figures, bed, levels[:, flows == figures["flow"]], cover)
        doubts = _misfits(figures, summaries[name], law, bed.sections.law)
        found += [one.within(name) if len(survey["reaches"]) > 1 else one for one in doubts]
    site = site_of(parts)
    return reviewed(site, found).assign_attrs(
        title=f"Sketch of {survey['name']}",
        source="sketch",
        sketch_seed=seed,
        sketch_survey=json.dumps(survey),
        sketch_figures=json.dumps(summaries),
        sketch_hash=content_hash(site, _HASHED),
    )


def _law(figures: Mapping[str, Any]) -> Law:
    if "manning-n" in figures:
        return Manning(figures["manning-n"])
    return VariablePower((figures.get("d84") or SORTING * figures["d50"]) / 1000)


def _table_flows(figures: Mapping[str, Any], bed: Bed) -> np.ndarray:
    """The flow of the survey, and even steps to just past the lowest and the highest."""
    flow = figures["flow"]
    highest = max(30 * flow, 3 * bed.sections.flow_at(bed.bank_height))
    ends = np.array([figures.get("lowest-flow", flow / 10), figures.get("highest-flow", highest)])
    low, high = np.log(ends / flow) / np.log(_FLOW_STEP)
    return flow * _FLOW_STEP ** np.arange(min(np.floor(low), 0), max(np.ceil(high), 1) + 1)


def _cells(
    name: str,
    bed: Bed,
    flows: np.ndarray,
    levels: np.ndarray,
    cover: Mapping[str, np.ndarray],
    start: complex,
) -> Cells:
    """Depth is volume over area, and speed is weighted by volume, as in a site that is built."""
    grid, sections = bed.grid, bed.sections
    depth, unit_flow = np.zeros((2, *grid.widths.shape, len(flows)))
    for at, (flow, level) in enumerate(zip(flows, levels.T, strict=True)):
        depths = sections.depths(level)
        speeds = sections.law.speed(depths) * sections.pace
        depth[..., at] = grid.by_cell(depths)
        unit_flow[..., at] = (
            grid.by_cell(depths * speeds) * sections.speed_scale(level, flow)[:, None]
        )
    kept = grid.exists & depth.any(axis=2)
    depth, unit_flow = depth[kept], unit_flow[kept]
    velocity = np.divide(unit_flow, depth, out=np.zeros(depth.shape), where=depth > 0)
    of_kept = {variable: values[kept] for variable, values in cover.items()}
    reach = np.zeros(len(depth), int)
    return Cells(grid.polygons(start)[kept], [name], reach, of_kept, flows, depth, velocity)


def _summary(
    figures: Mapping[str, Any], bed: Bed, levels: np.ndarray, cover: Mapping[str, np.ndarray]
) -> dict[str, float]:
    """Measured on the sketch at the flow of the survey, in the units of a channel file."""
    grid, sections = bed.grid, bed.sections
    depths, length = sections.depths(levels), grid.lengths.sum()
    wet = grid.areas * (grid.by_cell(depths) > 0)
    pools = [depths[bed.pool == number].max() for number in range(bed.pool.max() + 1)]
    is_manning = isinstance(sections.law, Manning)
    summary = {
        "length": length,
        "slope": np.average(sections.slopes, weights=grid.lengths),
        "flow": figures["flow"],
        "wetted-width": grid.lengths @ (grid.strip_widths * (depths > 0)).sum(axis=1) / length,
        "mean-depth": mean_depth(grid, sections, levels),
        "bankfull-width": np.average(grid.bankfull, weights=grid.lengths),
        "bank-height": bed.bank_height,
        "bankfull-flow": sections.flow_at(bed.bank_height),
        "pools": len(pools),
        **({"pool-length": grid.lengths[bed.pool >= 0].sum() / len(pools)} if pools else {}),
        **({"pool-depth": np.mean(pools)} if pools else {}),
        "manning-n" if is_manning else "roughness": sections.law.roughness
        * (1 if is_manning else 1000),
        **{
            name.replace("_", "-"): np.average(cover[name], weights=wet)
            for name in ("shelter_fraction", "gravel_fraction", "escape_distance")
        },
        "hiding-density": cover["hiding_places"][wet > 0].sum() / wet.sum(),
    }
    return {name: float(value) for name, value in summary.items()}


def _misfits(
    figures: Mapping[str, Any], summary: Mapping[str, float], law: Law, fitted: Law
) -> list[Finding]:
    """Figures that cannot all be true of one stream."""
    causes = [
        f"{name} is {figures[name]:.2g} m in the survey, but the flow needs {summary[name]:.2g} m."
        for name in ("mean-depth", "pool-depth")
        if name in figures and name in summary and summary[name] > 1.1 * figures[name]
    ]
    depth = np.array(summary["mean-depth"])
    if not 1 / _LAW_ERROR < (times := float(fitted.speed(depth) / law.speed(depth))) < _LAW_ERROR:
        causes.append(
            f"The measured depths make the water {times:.2g} times as fast as this bed and slope "
            "would. The sketch follows the depths."
        )
    remedy = "Check the flow, the slope and the size of the stones, and their units."
    return [Finding("sketch-misfit", cause, remedy) for cause in causes]

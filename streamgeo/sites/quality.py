"""The quality report of a site: what its tables hold, and what in them looks wrong."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
import xarray as xr
from scipy.spatial import KDTree

from streamgeo.datasets.edited import tidy_site
from streamgeo.datasets.mesh import crs_wkt, metres_per_unit
from streamgeo.datasets.reach_tables import FILM_METRES, ReachTables, reach_tables
from streamgeo.datasets.series import for_reaches
from streamgeo.datasets.site import COVER, reach_names, reach_of_cells
from streamgeo.datasets.site_physics import site_findings
from streamgeo.datasets.site_trend import off_trend
from streamgeo.datasets.units import FOOT
from streamgeo.findings.finding import Finding
from streamgeo.sites.doubts import build_findings
from streamgeo.sites.exceedance import flow_durations, suggest_flows
from streamgeo.sites.suitability import usable_area

_WIDTH = 100
_HEADINGS = {
    "flow": ("flow", "m3/s", "{:.4g}"),
    "cfs": ("flow", "cfs", "{:,.6g}"),
    "wet_area": ("wet cells", "m2", "{:,.0f}"),
    "volume": ("volume", "m3", "{:,.0f}"),
    "volume_share": ("of model", "", "{:.2%}"),
    "depth": ("depth", "m", "{:.2f}"),
    "velocity": ("velocity", "m/s", "{:.2f}"),
    "usable_area": ("usable", "m2", "{:,.0f}"),
    "growth_area": ("growing", "m2", "{:,.0f}"),
    "growth": ("growth", "g/d", "{:.3f}"),
}


@dataclass(frozen=True, repr=False)
class QualityReport:
    """What `quality_report` finds. Print it, or use its parts.

    Attributes
    ----------
    summary
        The site's size, in words.
    table
        A row for each reach and flow (m3/s), with areas in m2, depths in m and speeds in m/s.
    findings
        What looks wrong.
    """

    # Sentences on what the site is made of.
    summary: tuple[str, ...]
    # A row for each reach and flow, in SI units.
    table: pd.DataFrame
    # Sentences on what needs a look, each with a remedy and the code of its finding.
    findings: tuple[str, ...]

    def __repr__(self) -> str:
        blocks = ["\n".join(textwrap.fill(line, _WIDTH) for line in self.summary)]
        for reach, rows in self.table.groupby("reach", sort=False):
            blocks.append(f"{reach}\n{_printed(rows)}")
        found = [
            textwrap.fill(
                finding, _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
            )
            for finding in self.findings
        ]
        blocks.append("\n".join(["To check:", *found]) if found else "Nothing looks wrong.")
        return "\n\n".join(blocks)


def quality_report(
    site: xr.Dataset,
    *,
    series: xr.Dataset | None = None,
    usable: xr.DataArray | None = None,
    growth: xr.Dataset | None = None,
) -> QualityReport:
    """Summarise a site at each flow, and flag what looks wrong.

    Parameters
    ----------
    site
        A site, such as `build_site` or `open_site` returns.
    series
        A series whose flows are to be compared with the site's tables.
    usable
        From `usable_area`; by default with its standard curves.
    growth
        From `potential_growth`.

    Returns
    -------
    QualityReport
        A report to print, whose findings are those that a project of this site inherits.
    """
    site = tidy_site(site)
    summary = list(_summary(site))
    if usable is None:
        summary.append(
            "Usable area is for spawning trout, by standard curves of depth and velocity."
        )
    if growth is not None:
        summary.append(growth.attrs["comment"])
    table = _by_flow(site, usable_area(site) if usable is None else usable, growth)
    findings = [*site_findings(site, with_layout=True), *build_findings(site)]
    if series is not None:
        records = for_reaches(series, reach_names(site))
        for index, reach in enumerate(reach_tables(site)):
            record = records.isel(reach=index)
            place = reach.name if site.sizes["reach"] > 1 else ""
            findings += [finding._replace(about=place) for finding in _range(reach, record)]
            flows = ", ".join(
                dict.fromkeys(f"{float(f'{q:.3g}'):g}" for q in suggest_flows(record).to_numpy())
            )
            summary.append(
                f"Flows to model in {reach.name}, evenly spaced by exceedance: {flows} m3/s."
            )
    return QualityReport(tuple(summary), table, tuple(map(str, findings)))


def _summary(site: xr.Dataset) -> Iterator[str]:
    area, wkt = site["area"].to_numpy(), crs_wkt(site)
    system = pyproj.CRS(wkt).name if wkt else "local coordinates (no reference system)"
    yield (
        f"{len(area):,} cells of {area.min():,.1f} to {area.max():,.1f} m2 (median "
        f"{np.median(area):,.1f}), {area.sum():,.0f} m2 in all, in {system}."
    )
    if "comment" in site.attrs:
        yield site.attrs["comment"]
    if dry_depth := site.attrs.get("dry_depth"):
        yield f"Water up to {dry_depth:g} m deep in the hydraulic results is taken as dry ground."
    if site.sizes["reach"] > 1:
        yield from _crossings(site)
    for name in COVER:
        if source := site[name].attrs.get("source"):
            yield f"{name}: {source} (mean {float(site[name].mean()):.3g})."


def _crossings(site: xr.Dataset) -> Iterator[str]:
    """How far a fish must swim between reaches, which may touch only on dry ground."""
    centres = np.column_stack([site["cell_x"], site["cell_y"]]) * metres_per_unit(site)
    wet = site["depth_table"].isel(level=0).to_numpy() > FILM_METRES
    names, reach_of = reach_names(site), reach_of_cells(site)
    for index in range(1, len(names)):
        above, below = (centres[wet & (reach_of == reach)] for reach in (index - 1, index))
        if len(above) and len(below):
            yield (
                f"At their lowest flows, the nearest wet cells of {names[index - 1]} and "
                f"{names[index]} are {KDTree(above).query(below)[0].min():,.1f} m apart."
            )


def _by_flow(site: xr.Dataset, usable: xr.DataArray, growth: xr.Dataset | None) -> pd.DataFrame:
    given = {"usable_area": usable}
    if growth is not None:
        given |= {"growth_area": growth["growth_area"], "growth": growth["growth"]}
    if "model_file" in site:
        given["file"] = site["model_file"]
    tables = []
    for index, reach in enumerate(reach_tables(site)):
        columns = {"reach": np.full(len(reach.flow), reach.name), "flow": reach.flow}
        if reach.is_listed_in_cfs:
            columns["cfs"] = reach.flow / FOOT**3
        columns |= {"wet_area": reach.wet_area, "volume": reach.volume}
        if "model_volume" in site:
            columns["volume_share"] = reach.share
        columns["depth"] = np.where(reach.wet_area > 0, reach.mean_depth, np.nan)
        columns["velocity"] = np.where(reach.volume > 0, reach.mean_speed, np.nan)
        for name, values in given.items():
            columns[name] = values.isel(reach=index).to_numpy()[: len(reach.flow)]
        tables.append(pd.DataFrame(columns | {"off_trend": off_trend(reach)}))
    return pd.concat(tables, ignore_index=True)


def _range(reach: ReachTables, record: xr.Dataset) -> Iterator[Finding]:
    flows, seconds = flow_durations(record)
    for beyond, side, level, extreme in (
        (flows > reach.flow[-1] * (1 + 1e-9), "above the highest", -1, flows.max()),
        (flows < reach.flow[0] * (1 - 1e-9), "below the lowest", 0, flows.min()),
    ):
        if beyond.any():
            yield Finding(
                "series-beyond-tables",
                f"The series is {side} flow of the tables, {reach.flows_named(level)}, for "
                f"{100 * seconds[beyond].sum() / seconds.sum():.3g}% of the time, and reaches "
                f"{extreme:.4g} m3/s.",
                "Depth and velocity there are extrapolated: model that flow.",
            )


def _printed(rows: pd.DataFrame) -> str:
    columns = []
    for name, (heading, unit, style) in _HEADINGS.items():
        if name in rows:
            texts = [heading, unit, *("-" if np.isnan(v) else style.format(v) for v in rows[name])]
            width = max(map(len, texts))
            columns.append([text.rjust(width) for text in texts])
    files = rows["file"] if "file" in rows else [""] * len(rows)
    marks = (
        f"{file}  OFF TREND" if off else file
        for file, off in zip(files, rows["off_trend"], strict=True)
    )
    columns.append(["", "", *marks])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))

"""`read_series`: flow, temperature and turbidity from a gauge record in any of its formats."""

import inspect
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.conventions import described
from streamgeo.datasets.series import (
    FROM_NEARBY,
    MEASURED,
    SERIES_VARIABLES,
    SOURCE_COORDINATES,
    TURBIDITY_PER_FLOW,
    filled_name,
)
from streamgeo.errors import InputError, suggestion
from streamgeo.findings.finding import flag, recorded_findings
from streamgeo.findings.stored import finding_attributes
from streamgeo.io.files.paths import user_path
from streamgeo.io.series.codes import flag_unmatched
from streamgeo.io.series.gaps import by_place, flag_gaps
from streamgeo.io.series.nearby import filled_from
from streamgeo.io.series.one_file import read_file
from streamgeo.io.series.records import Doubt, Options
from streamgeo.io.series.scaling import scaled
from streamgeo.io.series.settings import Settings, check_settings, nearby_sources, options_of
from streamgeo.io.tables.dates import Period

Data: TypeAlias = str | PathLike[str] | pd.DataFrame | pd.Series | xr.Dataset | xr.DataArray
# A constant, another file, or another file with options of its own: {"file": ..., "gauge": ...}.
Source: TypeAlias = float | Data | Mapping[str, Any] | None

# These pick something within one file, so a second file does not inherit them.
_OWN_TO_FILE = {"gauge": None, "sheet": None}
# All that a nearby record inherits.
_SHARED_WITH_NEARBY = ("time_zone", "clock", "reject_codes", "date_order", "decimal", "period")
# The settings that concern one variable, besides its unit.
_SCALING = {
    "flow": ("flow_scale", "site_area", "gauge_area", "area_exponent"),
    "temperature": ("temperature_offset",),
}


def read_series(
    path: Data,
    *,
    flow: Source = None,
    temperature: Source = None,
    turbidity: Source = None,
    drift: Source = None,
    turbidity_per_flow: float | None = None,
    flow_unit: str | None = None,
    temperature_unit: str | None = None,
    drift_unit: str | None = None,
    gauge: str | int | Mapping[str, str | int] | None = None,
    columns: Mapping[str, str | int] | None = None,
    time_zone: str | None = None,
    clock: str | None = None,
    reject_codes: str | Sequence[str] = (),
    fill_gaps: float = 0,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    fill_from: Data | Mapping[str, Any] | Sequence[Data | Mapping[str, Any]] | None = None,
    flow_scale: float | None = None,
    site_area: float | str | None = None,
    gauge_area: float | str | None = None,
    area_exponent: float | None = None,
    temperature_offset: float | None = None,
) -> xr.Dataset:
    """Read the record of a gauge or logger as a series.

    Parameters
    ----------
    path
        A CSV file or workbook, as an agency or a logger gives it or as you made it; USGS GeoJSON
        or RDB; WaterML; CF NetCDF or Zarr; or a pandas DataFrame, such as one from dataretrieval.
    flow, temperature, turbidity, drift
        In place of what the file has or lacks: a constant (m3/s, °C, NTU, g/cm3), another file,
        or a mapping of "file" and any of the options below for that file.
    turbidity_per_flow
        Z in turbidity = Z × flow, in NTU per m3/s (inSTREAM 7 manual §8.1). Such turbidity
        follows a scenario's flow.
    flow_unit, temperature_unit, drift_unit
        The unit of the values in the file, where it gives none, such as "cfs" or "F".
    gauge
        The site number or name to take from a file of several, or a mapping of reach names to them.
    columns
        The labels of "time", "flow" and so on, and of the quality "codes", where they are not
        recognised or are ambiguous. A number counts columns from 1.
    time_zone
        The river's zone, such as "America/Los_Angeles" or "-08:00".
    clock
        What times without a zone are: "local" (with daylight saving; the default if `time_zone`
        is given), "standard" or "utc".
    reject_codes
        Quality codes whose values are left out, such as "P" (provisional) and "e" (estimated).
        "spike" and "out-of-water" leave out the values that are reported as such.
    fill_gaps
        Gaps of up to this many days are interpolated linearly. Longer ones are reported.
    sheet, date_order, decimal
        The worksheet, "mdy" or "dmy", and "." or ",", where a table leaves them open.
    fill_from
        A nearby record from which to estimate what is still missing: a file, a mapping of "file"
        and its options, or a list of those in order of preference.
    flow_scale
        A factor by which the flow is multiplied, to move it from the gauge to the site.
    site_area, gauge_area, area_exponent
        In place of that factor, (site_area / gauge_area) ** area_exponent, which is 1 by default.
        The catchment areas are numbers in one unit, or texts such as "52 km2" and "31 mi2".
    temperature_offset
        °C to add to the temperature, for a site that is warmer or cooler than the logger.

    Returns
    -------
    xarray.Dataset
        Those of `flow` (m3/s), `temperature` (°C), `turbidity` (NTU) and `drift` (g/cm3) that were
        found, on `time` in local standard time with daily values at noon, and on `reach` if the
        file or `gauge` names reaches. NaN marks times without a record of a variable. After
        `fill_from`, `flow_filled` and the like are 0 if measured, 1 if interpolated and 2 if from
        nearby.

    Examples
    --------
    >>> import pandas as pd
    >>> import streamgeo as sg
    >>> days = pd.date_range("2020-06-01", periods=3)
    >>> table = pd.DataFrame({"date": days, "flow (l/s)": [900, 800, 750]})
    >>> sg.read_series(table, temperature=12, turbidity=2)["flow"].to_numpy().round(2).tolist()
    [0.9, 0.8, 0.75]
    """
    return _read(dict(locals()), ())


def read_series_to_check(
    path: Data, unreported: tuple[Doubt, ...], period: Period | None = None, **options: Any
) -> xr.Dataset:
    """`read_series` for callers that look for the `unreported` themselves, with better advice.

    The `period` of a run may settle day against month.
    """
    return _read({**_defaults(), **options, "path": path, "period": period}, unreported)


def series_from_settings(
    settings: Mapping[str, Any], folder: Path, period: Period | None = None
) -> xr.Dataset:
    """`read_series` with the keys of a TOML table, whose files are relative to `folder`."""
    return read_series_to_check(unreported=(), period=period, **_keywords(settings, folder))


def _defaults() -> dict[str, Any]:
    return {name: one.default for name, one in inspect.signature(read_series).parameters.items()}


def _keywords(source: Any, folder: Path | None = None) -> dict[str, Any]:
    """The arguments that a file, or a mapping of "file" and options, stands for."""
    settings = source if _is_table(source) else {"file": source}
    known = ["file", *list(_defaults())[1:]]
    keywords = {str(key).replace("-", "_"): value for key, value in settings.items()}
    for key in keywords.keys() - known:
        remedy = suggestion(key, [name.replace("_", "-") for name in known])
        raise InputError(f"A series has no setting {key.replace('_', '-')!r}.", remedy)
    if "file" not in keywords:
        raise InputError("The series has no file.", 'Add one, as in file = "gauge.rdb".')
    keywords = _within(keywords, folder) if folder else keywords
    keywords["path"] = keywords.pop("file")
    return keywords


def _is_table(source: Any) -> bool:
    return isinstance(source, Mapping) and not isinstance(source, xr.Dataset)


def _within(value: Any, folder: Path) -> Any:
    """With every file that is named in it relative to `folder`."""
    if isinstance(value, str):
        return folder / user_path(value.replace("\\", "/"))
    if isinstance(value, list):
        return [_within(one, folder) for one in value]
    if not _is_table(value):
        return value
    files = ("file", "fill_from", "fill-from", *SERIES_VARIABLES)
    return {key: _within(one, folder) if key in files else one for key, one in value.items()}


def _read(settings: Settings, unreported: Collection[Doubt]) -> xr.Dataset:
    check_settings(settings)
    with recorded_findings() as findings:
        series = _from_files(settings, unreported)
        series = _with_derived(series, settings)
    names = [name for name in SERIES_VARIABLES if name in series]
    marked = [name for name in names if FROM_NEARBY in series.get(filled_name(name), ())]
    series = series.assign({filled_name(name): _marks(series, name) for name in marked})
    names += map(filled_name, marked)
    series = series.assign({name: series[name].broadcast_like(series) for name in names})
    series = series[names].transpose("time", ...)
    series.attrs = {k: v for k, v in series.attrs.items() if k not in finding_attributes([])}
    return series.assign_attrs(finding_attributes(findings) if findings else {})


def _from_files(settings: Settings, unreported: Collection[Doubt]) -> xr.Dataset:
    """The variables of the main file and of the others, filled and scaled."""
    given = {name: settings[name] for name in SERIES_VARIABLES if settings[name] is not None}
    others = {name: source for name, source in given.items() if not isinstance(source, Real)}
    main = options_of(
        settings, unreported, is_clock_shared=bool(others or nearby_sources(settings["fill_from"]))
    )
    if settings["turbidity_per_flow"] is not None:
        if "turbidity" in given:
            cause = "turbidity and turbidity-per-flow are both set."
            raise InputError(cause, "Keep one.", main.path)
        given["turbidity"] = None
    with recorded_findings() as doubts:
        series = _read_one(settings, main, [n for n in SERIES_VARIABLES if n not in given])
    origins = {name: (settings, main) for name in SERIES_VARIABLES if name in series}
    for name, source in others.items():
        own = _own_settings(name, source, settings)
        is_shared = "clock" not in _keywords(source)
        options = options_of(own, unreported, only=name, is_clock_shared=is_shared)
        if own["reject_codes"] is settings["reject_codes"]:
            options = replace(options, codes_met=main.codes_met)
        series = _joined(series, _read_one(own, options, [name]), name, options)
        origins[name] = own, options
        if options.codes_met is not main.codes_met:
            flag_unmatched(options.reject_codes, options.codes_met, options.path)
    if "time" not in series.coords:
        cause = "No flow, temperature or turbidity was found to read."
        reasons = " ".join(f"{doubt.cause} {doubt.remedy}" for doubt in doubts)
        remedy = reasons or "Label the columns like 'Flow (cfs)', or set columns."
        raise InputError(cause, remedy, main.path)
    flag_unmatched(main.reject_codes, main.codes_met, main.path)
    _flag_unused(settings, origins, main)
    series = _filled(series, origins)
    for name, (own, options) in origins.items():
        series = scaled(series, name, own, options.path)
    return series


def _read_one(settings: Settings, options: Options, variables: Sequence[str]) -> xr.Dataset:
    if nearby_sources(settings["fill_from"]):  # The gaps that are left are reported afterwards.
        options = replace(options, unreported=(*options.unreported, "gaps"))
    return read_file(options, variables)


def _own_settings(name: str, source: Any, settings: Settings) -> Settings:
    own = _keywords(source)
    for key in own.keys() & {*SERIES_VARIABLES, "turbidity_per_flow"}:
        raise InputError(f"The file of {name} cannot have its own {key}.", "Set it one level up.")
    columns = {key: label for key, label in (settings["columns"] or {}).items() if key == name}
    combined = {**settings, **_OWN_TO_FILE, "columns": columns, **own}
    check_settings(combined)
    _flag_unused({**_defaults(), **own}, [name], options_of(combined, ()))
    return combined


def _joined(series: xr.Dataset, second: xr.Dataset, name: str, options: Options) -> xr.Dataset:
    if name not in second:
        remedy = f"Label its column '{name}', or set columns."
        raise InputError(f"This file has no {name}.", remedy, options.path)
    if "time" not in series.coords:
        return second
    # A line number could now point into the wrong file.
    files = dict.fromkeys(str(part["source_file"].to_numpy().flat[0]) for part in (series, second))
    parts = [part.drop_vars(SOURCE_COORDINATES, errors="ignore") for part in (series, second)]
    return xr.merge(parts, join="outer").assign_coords(source_file=" or ".join(files))


def _flag_unused(settings: Settings, read: Collection[str], options: Options) -> None:
    """Settings for a variable that no file gave."""
    for name in [name for name in SERIES_VARIABLES if name not in read]:
        keys = [key for key in (f"{name}_unit", *_SCALING.get(name, ())) if settings.get(key)]
        keys += [f"columns.{name}"] * (name in (settings["columns"] or {}))
        if keys:
            listed = " and ".join(keys).replace("_", "-")
            cause = f"Setting {listed} changes nothing, since no {name} is read from this file."
            remedy = "Leave it out. A constant is used as it is given, in streamgeo's unit."
            flag("option-unused", cause, remedy, options.path)


def _filled(series: xr.Dataset, origins: Mapping[str, tuple[Settings, Options]]) -> xr.Dataset:
    """With each variable filled from the nearby records that its settings name."""
    # Variables that inherit one setting share its files.
    groups: dict[int, list[str]] = {}
    for name, (settings, _) in origins.items():
        groups.setdefault(id(settings["fill_from"]), []).append(name)
    for names in groups.values():
        settings = origins[names[0]][0]
        sources = nearby_sources(settings["fill_from"])
        for source in sources:
            nearby, path = _nearby(source, settings, names)
            for name in [name for name in names if name in nearby]:
                series = filled_from(series, name, nearby[name], str(path), origins[name][1])
        for name in names if sources else ():
            for place, about in by_place(series[name]):
                flag_gaps(series[name].sel(place), about, origins[name][1])
    return series


def _nearby(
    source: Any, settings: Settings, names: list[str]
) -> tuple[xr.Dataset, str | PathLike[str]]:
    own = _keywords(source)
    scaling = (key for keys in _SCALING.values() for key in keys)
    for key in sorted(
        own.keys() & {*SERIES_VARIABLES, *scaling, "turbidity_per_flow", "fill_from"}
    ):
        cause = f"A nearby record cannot have its own {key.replace('_', '-')}."
        raise InputError(cause, "Leave it out: the record is fitted to the one that it fills.")
    combined = _defaults() | {key: settings.get(key) for key in _SHARED_WITH_NEARBY} | own
    check_settings(combined)
    only = names[0] if len(names) == 1 else None
    options = options_of(combined, ["gaps"], only=only, is_clock_shared="clock" not in own)
    nearby = read_file(options, names)
    if not any(name in nearby for name in names):
        cause = f"This nearby record has no {' or '.join(names)}."
        raise InputError(cause, "Check the file, or set its columns.", options.path)
    if nearby.sizes.get("reach", 1) > 1:
        cause = "This nearby record has several reaches."
        raise InputError(cause, "Set its gauge to one of them.", options.path)
    return nearby.isel(reach=0, drop=True, missing_dims="ignore"), options.path


def _with_derived(series: xr.Dataset, settings: Settings) -> xr.Dataset:
    """With the constants, and turbidity from flow."""
    for name in SERIES_VARIABLES:
        if isinstance(constant := settings[name], Real):
            series[name] = _labelled(xr.full_like(series["time"], constant, dtype=float), name)
    if (factor := settings["turbidity_per_flow"]) is not None:
        if "flow" not in series:
            path = options_of(settings, ()).path
            raise InputError("turbidity-per-flow needs a flow.", "Add one to the series.", path)
        series["turbidity"] = _labelled(factor * series["flow"], "turbidity")
        series["turbidity"].attrs["comment"] = f"{factor:g} times flow"
        series.attrs[TURBIDITY_PER_FLOW] = [float(factor)]
    return series


def _labelled(values: xr.DataArray, name: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(described(*SERIES_VARIABLES[name][:2]))


def _marks(series: xr.Dataset, name: str) -> xr.DataArray:
    attrs = described("1", f"where each {name} came from")
    attrs |= {"flag_values": [0, 1, 2], "flag_meanings": "measured interpolated from_nearby"}
    return series[filled_name(name)].fillna(MEASURED).astype(np.int8).assign_attrs(attrs)

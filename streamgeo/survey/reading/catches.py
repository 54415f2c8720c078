"""Field data, with a row per fish, per length class or per survey, read into a survey."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.datasets.conventions import described, labels
from streamgeo.errors import InputError
from streamgeo.findings.finding import held_findings, recorded_findings
from streamgeo.findings.stored import carrying
from streamgeo.survey.dataset import (
    KIND,
    OCCASION,
    SPECIES,
    make_survey,
    site_labels,
    site_names,
    with_temperature,
)
from streamgeo.survey.reading import lengths, samples
from streamgeo.survey.reading.columns import FieldSheet, Grouping, open_sheet
from streamgeo.survey.reading.groups import judge_groups
from streamgeo.survey.reading.rows import (
    UNSTATED,
    Species,
    chosen_rows,
    counts,
    joined,
    placed_rows,
)
from streamgeo.survey.reading.unread import judge_unread
from streamgeo.survey.reading.visits import PerSite, extents, number_visits, visits_of, was_fished
from streamgeo.survey.tables import Source
from streamgeo.survey.temperature_input import temperature_by_site

_MOST_KINDS = 200


def read_survey(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    by: str | Sequence[str] = (),
    species: Species = None,
    months: Sequence[int] = (),
    length_unit: str | None = None,
    class_width_cm: float | None = None,
    split_at: Sequence[float] = (),
    passes: int | None = None,
    area: PerSite = None,
    reach_length: PerSite = None,
    temperature: Any = None,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> xr.Dataset:
    """Read electrofishing catches into a dataset on site, year, pass and length (cm).

    Parameters
    ----------
    source
        A text file, workbook or DataFrame. It has a date or a year, a column `pass` or one for
        each (`pass1`, `pass2`, ...), and lengths, counts or both.
    columns
        The table's own labels, as `{"pass": "Sweep", "length_mm": "FL"}`. The names are site,
        place, date, year, survey, pass, pass1..., passes, species, count, length, length_from,
        weight, age, cohort, area, reach_length and width. An empty label leaves a column unread.
    by
        Columns whose values are kept apart, such as the species, life stage, reach or season.
    species
        The one to read, if the table has several; or a list, which are kept apart.
    months
        Keep only the surveys that began in these months, from 1 to 12.
    length_unit
        "mm" or "cm", unless the table says which.
    class_width_cm, split_at
        Length classes are 1 cm wide by default, or as wide as the table's own if wider, or
        narrower so that one starts at each length (cm) of `split_at`.
    passes
        The number fished in every survey. Without it, or a column of that name, a pass with no
        row counts as not fished.
    area, reach_length
        Wetted area (m²) or length (m) fished, as one number or by site, in place of columns.
    temperature
        Water temperature (°C), which `fit_survey` needs: a file, a DataFrame, a pandas Series on
        dates or a streamgeo series, for all sites or in a mapping by site.
    sheet, date_order, decimal
        For what a file leaves open: a worksheet's name, "mdy" or "dmy", and "." or ",".

    Returns
    -------
    xarray.Dataset
        `catch`, `unmeasured`, `date` and the size fished. Each group of `by`, and each further
        survey of a year, is a site of its own, such as "Elk / fry" or "Elk (2)", whose `place` is
        "Elk".
    """
    options = {"date_order": date_order, "decimal": decimal}
    by = [by] if isinstance(by, str) else list(by or ())
    by += ["species"] * (
        not isinstance(species, str) and len(() if species is None else species) > 1
    )
    with recorded_findings() as findings:
        field = open_sheet(source, columns, by, sheet=sheet, **options)
        field, rows = _read_rows(field, species, months, length_unit)
        table = field.table
        visits = visits_of(table, rows, passes)
        sizes = extents(table, rows, visits, area, reach_length)
        unread = judge_unread(field, rows, bool(sizes))
        judge_groups(field, rows, bool(sizes))
        is_fish = rows["count"] > 0
        classes = lengths.classes(table, rows["length"][is_fish], class_width_cm, split_at)
    rows["length"] = classes.lengths
    # Only targets use these, and they show what is wrong with them.
    with held_findings() as of_samples:
        if "weight" in table:
            rows["weight"] = samples.read_weights(table, rows)
        if "age" in table or "cohort" in table:
            rows["age"] = samples.read_ages(table, rows)
    visits = visits.assign(**sizes)[visits["passes"] > 0]
    survey = _as_survey(visits, rows, field.by, classes)
    survey = carrying(survey, [*findings, *of_samples])
    if unread:
        survey.attrs["unread_columns"] = ", ".join(unread)
    if temperature is None:
        return survey
    places = site_labels(survey)["place"].unique().tolist()
    return with_temperature(survey, temperature_by_site(temperature, places, options))


def _read_rows(
    field: FieldSheet, species: Species, months: Sequence[int], length_unit: str | None
) -> tuple[FieldSheet, pd.DataFrame]:
    """The part of the sheet that is used, and a row of values for each of its rows."""
    table, is_own = chosen_rows(field, species)
    rows = placed_rows(field._replace(table=table)).assign(is_own=is_own)
    roles = {each.role for each in field.by}
    rows["visit"], is_stray = number_visits(table, rows, OCCASION in roles)
    is_kept = ~is_stray & (_in_months(rows, months) if np.size(months) else True)
    if not is_kept.all():
        table, rows = table[np.flatnonzero(is_kept).tolist()], rows[is_kept].reset_index(drop=True)
        is_own = is_own[is_kept]
    passes = rows.groupby(["visit", "pass"]).ngroup()
    rows["count"] = counts(table, is_own, passes, species is not None or SPECIES in roles)
    rows["fished"] = was_fished(table, rows, is_own, bool(field.pass_columns))
    rows["count"] = rows["count"].fillna(0)
    rows["length"] = np.nan
    rows.loc[is_own, "length"] = lengths.read_lengths(
        table[np.flatnonzero(is_own).tolist()],
        length_unit,
        rows["count"].to_numpy()[is_own] > 0,
        of_several_species=SPECIES in roles and species is None,
    )
    return field._replace(table=table), rows


def _in_months(rows: pd.DataFrame, months: Sequence[int]) -> np.ndarray:
    wanted = np.atleast_1d(months).tolist()
    if not set(wanted) <= set(range(1, 13)):
        raise InputError(f"months cannot be {months!r}.", "Give numbers from 1 to 12.")
    if rows["date"].isna().all():
        raise InputError("Choosing months needs the day of each survey.", "Add a column 'date'.")
    month = rows["date"].groupby(rows["visit"]).transform("min").dt.month
    if not (is_kept := month.isin(wanted).to_numpy()).any():
        remedy = f"Surveys began in the months {', '.join(map(str, sorted(set(month))))}."
        raise InputError("No survey began in those months.", remedy)
    return is_kept


def _as_survey(
    visits: pd.DataFrame, rows: pd.DataFrame, by: list[Grouping], classes: lengths.Classes
) -> xr.Dataset:
    """Every kind of fish is in every survey, with a catch of 0 where it has no row."""
    number = visits.sort_values("date").groupby(["water", "year"]).cumcount()[visits.index] + 1
    visits = visits.assign(later=(" (" + number.astype(str) + ")").where(number > 1, ""))
    kinds = [each.coordinate for each in by if each.role in (SPECIES, KIND)]
    visits = visits.drop(columns=kinds).reset_index()
    fish = rows[rows["is_own"] & ((rows["count"] > 0) | (rows[kinds] != "").all(axis=1))]
    fish = fish.assign(**{name: fish[name].replace("", UNSTATED) for name in kinds})
    if kinds:
        found = fish[kinds].drop_duplicates()
        if not 0 < len(found) <= _MOST_KINDS:
            cause = f"`by` parts the fish into {len(found):,} groups."
            raise InputError(cause, "Name a column with a few values, such as the life stage.")
        visits = visits.merge(found, how="cross")
    visits["site"] = joined([visits[name] for name in ("water", *kinds)]) + visits["later"]
    fish = fish.drop(columns="year").merge(visits[["visit", *kinds, "site", "year"]])
    survey = make_survey(visits, fish, classes.width, classes.first_edge, classes.step)
    sites = visits.drop_duplicates("site").set_index("site").loc[site_names(survey)]
    if by or (number > 1).any():
        survey.coords["place"] = ("site", labels(sites["place"]), described("1", "water fished"))
    for each in by:
        about = described("1", each.label, role=each.role)
        survey.coords[each.coordinate] = ("site", labels(sites[each.coordinate]), about)
    return survey

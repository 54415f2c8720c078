"""Growth against the size and the slope of each site's stream (Laplanche et al. 2019, §3.3)."""

import numpy as np
import pandas as pd
import xarray as xr

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.io.tables.stated_units import measures
from streamgeo.survey.dataset import site_names
from streamgeo.survey.posterior import parts
from streamgeo.survey.tables import Source, listing, open_table, refuse

_AREA = [
    f"{name} {unit}"
    for name in ("catchment area", "catchment", "drainage area", "watershed area", "area")
    for unit in ("", "km2", "mi2", "ha")
]
_SLOPE = [f"{name} {unit}" for name in ("slope", "gradient") for unit in ("", "percent", "pct")]
_LEAST_SITES = 4
_LARGEST_CATCHMENT, _STEEPEST = 1e6, 100  # km², %


def growth_by_catchment(fit: xr.DataTree, catchments: Source) -> pd.DataFrame:
    """Straight lines of log10 of the sites' growth rates (G′) on log10 of what may explain them.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    catchments
        A file or DataFrame of `site`, `catchment_area` (km²) and perhaps `slope` (%).

    Returns
    -------
    pandas.DataFrame
        A row for catchment_area, temperature (the site's mean, °C) and, if slopes are given, slope
        and area_over_slope. `correlation`, `r_squared`, `intercept` and `slope` are of the
        posterior means, as in the paper. `low` and `high` are a 95% interval of the slope, which
        allows both for the scatter of the sites and for the error of their rates.
    """
    posterior = parts(fit)[0]
    terms = read_catchments(catchments, site_names(posterior))
    sites = {"site": terms.index.to_numpy()}
    if "slope" in terms:
        terms["area_over_slope"] = terms["catchment_area"] / terms["slope"]
    terms["temperature"] = fit["constant_data"]["temperature"].sel(sites).mean("time").to_numpy()
    growth = np.log10(posterior["site_growth"].sel(sites).to_numpy()).reshape(-1, len(terms))
    rows = {
        name: _line(np.log10(values.to_numpy()), growth)
        for name, values in terms.items()
        if values.min() > 0 and values.max() > 1.001 * values.min()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def _line(x: np.ndarray, growth: np.ndarray) -> dict[str, float]:
    """`growth` is on (draw, site)."""
    apart, freedom = x - x.mean(), len(x) - 2
    slopes = growth @ apart / (apart @ apart)
    errors = np.sqrt(np.var(growth - np.outer(slopes, x), axis=1, ddof=2) / (apart @ apart))
    scatter = np.random.default_rng(0).standard_t(
        freedom, (max(20_000 // len(slopes), 1), len(slopes))
    )
    low, high = np.quantile(slopes + errors * scatter, [0.025, 0.975])
    correlation = np.corrcoef(x, growth.mean(axis=0))[0, 1]
    return {
        "correlation": correlation,
        "r_squared": correlation**2,
        "intercept": growth.mean() - slopes.mean() * x.mean(),
        "slope": slopes.mean(),
        "low": low,
        "high": high,
    }


def read_catchments(source: Source, sites: list[str]) -> pd.DataFrame:
    """catchment_area (km²) and perhaps slope (%), indexed by those of `sites` that have them."""
    table = open_table(source, {"site": [], "catchment_area": _AREA}, {"slope": _SLOPE})
    names = pd.Index(table.text("site"), name="site")
    refuse(table, names.duplicated(), "This site is listed twice.", "Keep one row.")
    found = pd.DataFrame(index=names)
    for name, quantity, unit, most in (
        ("catchment_area", "area", "km2", _LARGEST_CATCHMENT),
        ("slope", "fraction", "%", _STEEPEST),
    ):
        if name in table:
            found[name] = values = measures(table, name, quantity, to=unit)
            cause = f"{table.label(name)!r} is not above 0 and under {most:,.0f} {unit}."
            refuse(table, (values <= 0) | (values >= most), cause, "Check it and its unit.")
    found = found.loc[[site for site in sites if site in names]]
    if len(found) < _LEAST_SITES or found["catchment_area"].nunique() < 2:
        cause = f"A line needs {_LEAST_SITES} sites with catchments of more than one size."
        remedy = f"This table has {len(found)} of the survey's sites: {listing(sites)}."
        raise InputError(cause, remedy, table.path)
    if missing := [site for site in sites if site not in names]:
        cause = f"There is no catchment for {listing(missing)}, which the lines leave out."
        flag("survey-sites-vary", cause, "", table.path)
    return found

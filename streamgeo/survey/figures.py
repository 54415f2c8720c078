"""Figures of a fit, after those of Laplanche et al. (2019). Each returns a matplotlib Figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from streamgeo.survey.catchments import growth_by_catchment, read_catchments
from streamgeo.survey.checks import informative, predictive_checks
from streamgeo.survey.dataset import chosen_site, chosen_year, class_edges, site_names, surveyed
from streamgeo.survey.growth import cohort_lengths, growth_variance
from streamgeo.survey.posterior import DRAWS, parts
from streamgeo.survey.tables import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROBABILITIES = np.linspace(0.05, 0.95, 19)
_CURVE_DRAWS = 40
_LEGEND_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}


def plot_lengths(fit: xr.DataTree, *, site: str | None = None, year: int | None = None) -> "Figure":
    """One survey's catch by length and pass, with the model's ages and the classes it misses.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    site
        The site of the survey; by default the only one.
    year
        The year of the survey; by default the last.

    Returns
    -------
    Figure
        The figure.
    """
    _, survey, model = parts(fit)
    site = chosen_site(survey, site)
    year = chosen_year(survey, site, year)
    checks = predictive_checks(_only(fit, site)).sel(site=site, year=year)
    catch = survey["catch"].sel(site=site, year=year).dropna("pass").to_numpy()
    lengths, edges = survey["length"].to_numpy(), class_edges(survey)
    figure, axes = _figure(7.5, 3.8)
    greys = np.linspace(0.68, 0.9, len(catch))
    for number, (counts, top, grey) in enumerate(
        zip(catch, catch.cumsum(0), greys, strict=True), 1
    ):
        style = {"color": str(grey), "edgecolor": "white", "label": f"Pass {number}"}
        axes.bar(lengths, counts, np.diff(edges), top - counts, **style)
    for age, expected in enumerate(checks["expected"].to_numpy()):
        axes.plot(lengths, expected, color=_colour(age), lw=2, label=_age_name(age, model.ages))
    total = checks["expected"].sum("age").to_numpy()
    axes.plot(lengths, total, "k--", lw=1, label="All ages")
    height = np.maximum(total, catch.sum(axis=0))
    # For an empty class eq. 12 is always 1, so "too high" also needs a replicate of 0 to be rare.
    too_high = (checks["p_value"].to_numpy() > 0.95) & (np.exp(-total) < 0.05)
    too_low = checks["p_value"].to_numpy() < 0.05
    for flagged, marker, label in ((too_low, "^", "too low"), (too_high, "v", "too high")):
        above = height[flagged] + 0.05 * height.max()
        axes.plot(lengths[flagged], above, "k" + marker, label=f"Model {label}")
    shown = lengths[height > 0.05] if (height > 0.05).any() else lengths
    axes.set(xlabel="Length (cm)", ylabel=f"Fish caught per {edges[1] - edges[0]:.3g} cm")
    axes.set(
        title=f"{_literal(site)}, {year}", xlim=(0, shown[-1] + 2), ylim=(0, 1.12 * height.max())
    )
    _legend(axes, **_LEGEND_BESIDE)
    return figure


def plot_quantiles(fit: xr.DataTree, *, site: str | None = None) -> "Figure":
    """Observed against expected quantiles of length at a site, coloured by year.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    site
        The site of the survey; by default the only one.

    Returns
    -------
    Figure
        The figure.
    """
    _, survey, _ = parts(fit)
    site = chosen_site(survey, site)
    checks = predictive_checks(_only(fit, site)).sel(site=site)
    edges, years = class_edges(survey), survey["year"].to_numpy()
    totals = checks["observed"].sum("length").to_numpy()
    figure, axes = _figure(5.4, 4.4)
    colours = {"cmap": "viridis", "vmin": years[0] - 0.5, "vmax": years[-1] + 0.5}
    points = axes.scatter([], [], c=[], **colours)
    for year, total in zip(years[totals > 0], totals[totals > 0], strict=True):
        one = checks.sel(year=year)
        x, y = (
            _quantiles(n.to_numpy(), edges) for n in (one["expected"].sum("age"), one["observed"])
        )
        axes.scatter(x, y, 3 + 25 * total / totals.max(), np.full(len(x), year), lw=0, **colours)
    low, high = axes.get_xlim()
    axes.plot([low, high], [low, high], "k", lw=0.8, zorder=0)
    axes.set(xlabel="Expected quantile of length (cm)", ylabel="Observed quantile of length (cm)")
    axes.set(title=f"{_literal(site)} (larger dots, larger catch)")
    bar = figure.colorbar(points, label="Year", ticks=years[:: len(years) // 7 + 1])
    bar.outline.set_visible(False)
    return figure


def plot_p_values(fit: xr.DataTree) -> "Figure":
    """Each site's randomised predictive p-values against a uniform law; the worst are named.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.

    Returns
    -------
    Figure
        The figure.
    """
    checks = predictive_checks(fit)
    values = checks["randomised_p_value"].where(informative(checks)).to_numpy()
    by_site = {n: p[np.isfinite(p)] for n, p in zip(site_names(checks), values, strict=True)}
    quantiles = {site: np.quantile(p, _PROBABILITIES) for site, p in by_site.items() if len(p)}
    ranked = sorted(quantiles, key=lambda site: -np.abs(quantiles[site] - _PROBABILITIES).max())
    figure, axes = _figure(4.8, 4.4)
    count = int(np.median([len(by_site[site]) for site in ranked]))
    rank = _PROBABILITIES * (count + 1)
    band = [special.betaincinv(rank, count + 1 - rank, level) for level in (0.025, 0.975)]
    axes.fill_between(_PROBABILITIES, *band, color="0.87", label=f"95% range of {count} values")
    for place, site in enumerate(ranked):
        named = {"color": _colour(place), "label": _literal(site), "zorder": 3}
        style = named if place < 3 else {"color": "0.4", "lw": 0.6}
        axes.plot(_PROBABILITIES, quantiles[site], **style)
    axes.set(xlabel="Uniform quantile", ylabel="Quantile of the p-values", xlim=(0, 1), ylim=(0, 1))
    _legend(axes, frameon=False)
    return figure


def plot_growth(fit: xr.DataTree, *, site: str | None = None) -> "Figure":
    """Each cohort's mean length day by day, with its density at the surveys.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    site
        The site of the survey; by default the only one.

    Returns
    -------
    Figure
        The figure.
    """
    posterior, survey, model = parts(fit)
    site = chosen_site(survey, site)
    total = posterior.sizes["chain"] * posterior.sizes["draw"]
    draws = np.arange(0, total, total // _CURVE_DRAWS + 1)
    first, last = (int(year) for year in survey["year"][[0, -1]])
    time = pd.DatetimeIndex(fit["constant_data"]["time"].to_numpy())
    figure, axes = _figure(9, 3.8)
    for cohort in posterior["cohort"].to_numpy().tolist():
        days = time[(time.year >= cohort - 1) & (time.year < cohort + model.ages)]
        lengths = cohort_lengths(fit, site, cohort, days, draws)
        emerged = np.isfinite(lengths).mean(axis=0) > 0.5
        curve = np.median(np.nan_to_num(lengths, nan=model.emergence_length), axis=0)
        axes.plot(days[emerged], curve[emerged], color="0.35", lw=0.8)
    fished = surveyed(survey).sel(site=site).to_numpy()
    cells = posterior[["density", "mean_length"]].sel(site=site).median(DRAWS).isel(year=fished)
    dates = survey["date"].sel(site=site).to_numpy()[fished]
    largest = float(cells["density"].max())
    for age in range(model.ages):
        one, name = cells.sel(age=age), _age_name(age, model.ages)
        sizes = 160 * one["density"] / largest
        axes.scatter(dates, one["mean_length"], sizes, _colour(age), zorder=3, alpha=0.85, lw=0)
        axes.scatter([], [], 50, _colour(age), label=name)
    per = {"m-2": "m²", "m-1": "m"}[posterior["density"].attrs["units"]]
    for density in (float(f"{largest * share:.1g}") for share in (0.7, 0.1)):
        label = f"{density:g} fish/{per}"
        axes.scatter([], [], 160 * density / largest, "white", edgecolors="k", label=label)
    axes.set(xlabel="Date", ylabel="Mean length (cm)", ylim=(0, None))
    axes.set(title=_literal(site), xlim=(pd.Timestamp(first, 1, 1), pd.Timestamp(last, 12, 31)))
    _legend(axes, **_LEGEND_BESIDE)
    return figure


def plot_growth_variance(fit: xr.DataTree) -> "Figure":
    """The sources of variance in the growth rate, and each site's rate with its 95% interval.

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.

    Returns
    -------
    Figure
        The figure.
    """
    posterior, split = parts(fit)[0], growth_variance(fit)
    sites = [_literal(site) for site in site_names(posterior)]
    figure, (left, right) = _figure(9, max(3.6, 0.16 * len(sites)), columns=2)
    shares = split.iloc[3:]
    places = np.arange(len(shares))
    terms = {"temperature": ("Temperature, log X", -0.2, 1), "other": ("Other, log G′", 0.2, 0)}
    for term, (name, offset, colour) in terms.items():
        label = f"{name} (variance {split[term]['variance']:.2g})"
        left.barh(places + offset, shares[term], 0.4, color=_colour(colour), label=label)
    left.set(yticks=places, yticklabels=shares.index, xlabel="Share of the sum of squares (%)")
    left.invert_yaxis()
    left.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    low, middle, high = posterior["site_growth"].quantile([0.025, 0.5, 0.975], DRAWS).to_numpy()
    right.errorbar(middle, sites, xerr=[middle - low, high - middle], fmt="o", color=_colour(0))
    right.set(xlabel="Growth rate G′ (% g$^b$ per day), 95% interval")
    right.invert_yaxis()
    return figure


def plot_growth_by_catchment(fit: xr.DataTree, catchments: Source) -> "Figure":
    """Each site's growth rate, with its 95% interval, against its catchment area (§3.3).

    Parameters
    ----------
    fit
        What `fit_survey` or `open_fit` returned.
    catchments
        A table, or its path, with each site's catchment area (km2) and slope.

    Returns
    -------
    Figure
        The figure.
    """
    posterior = parts(fit)[0]
    sizes = read_catchments(catchments, site_names(posterior))
    line = growth_by_catchment(fit, sizes.reset_index()).loc["catchment_area"]
    growth = posterior["site_growth"].sel(site=sizes.index.to_numpy())
    low, middle, high = growth.quantile([0.025, 0.5, 0.975], DRAWS).to_numpy()
    area = sizes["catchment_area"].to_numpy()
    figure, axes = _figure(5.4, 4)
    axes.errorbar(area, middle, [middle - low, high - middle], fmt="o", color=_colour(0))
    ends = np.geomspace(area.min(), area.max(), 50)
    label = f"Power {line['slope']:.2f} ({line['low']:.2f} to {line['high']:.2f}), "
    label += f"r = {line['correlation']:.2f}"
    axes.plot(ends, 10 ** line["intercept"] * ends ** line["slope"], "k", lw=1, label=label)
    axes.set(xscale="log", xlabel="Catchment area (km²)", ylabel="Growth rate G′ (% g$^b$ per day)")
    _legend(axes, frameon=False)
    return figure


def _figure(width: float, height: float, columns: int = 1) -> tuple["Figure", Any]:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(1, columns, figsize=(width, height), layout="constrained")
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _legend(axes: Any, **options: Any) -> None:
    axes.legend(fontsize="small", **options)


def _colour(index: int) -> str:
    from streamgeo.plot.style import PALETTE

    return PALETTE[index % len(PALETTE)]


def _literal(name: str) -> str:
    from streamgeo.plot.style import literal

    return literal(name)


def _age_name(age: int, ages: int) -> str:
    return f"Age {age}" + (" and over" if age == ages - 1 else "")


def _only(fit: xr.DataTree, site: str) -> xr.DataTree:
    return fit.map_over_datasets(
        lambda data: data.sel(site=[site]) if "site" in data.dims else data
    )


def _quantiles(counts: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Of lengths spread evenly within their classes."""
    return np.interp(_PROBABILITIES, np.append(0, counts.cumsum()) / counts.sum(), edges)

"""Virtual electrofishing: a simulation sampled as a field crew would sample the river."""

import datetime as dt
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from streamgeo.datasets.conventions import described
from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.project.names import one_of
from streamgeo.simulation.inspection import step_temperatures, wet_cells
from streamgeo.survey.dataset import make_survey, with_temperature
from streamgeo.survey.equations import capture_logit

if TYPE_CHECKING:
    from streamgeo.simulation.simulation import Simulation

_STREAM = 0xF15B  # keeps these draws apart from a simulation's with the same seed
_CLUMPED_SHARE = 0.2
_SEEN = ["site", "year", "length", "age"]


def electrofish(
    simulation: "Simulation",
    dates: Iterable[str | dt.date] | str | dt.date | None = None,
    *,
    passes: int = 2,
    species: str | None = None,
    cells: Iterable[Any] | None = None,
    capture_slope: float = 5.0,
    capture_intercept: float = 0.0,
    capture_fall: float = 0.0,
    aged: int = 0,
    class_width_cm: float = 1.0,
    seed: int | None = None,
) -> xr.Dataset:
    """Survey each reach of a simulation by removal. No fish is touched, nor its random numbers.

    Parameters
    ----------
    simulation
        A `streamgeo.Simulation`.
    dates
        At most one a year; the simulation is advanced to each in turn. By default, now.
    passes
        How often each reach is fished on a date.
    species
        Needed if the project has several.
    cells
        The `cell_id` of the cells to fish; by default all.
    capture_slope, capture_intercept
        The logit of the chance of capture in a pass is slope × length (m) + intercept.
    capture_fall
        The share by which that chance falls from each pass to the next: 0.2 for a fifth.
    aged
        How many fish of each date's catch are picked at random to have their age read.
    class_width_cm
        The width of the classes of length.
    seed
        Of the catching. By default it follows from the simulation's.

    Returns
    -------
    xarray.Dataset
        A survey like those of `read_survey`, with a site for each reach, its wetted area and its
        temperature, and also `true_abundance` and `true_mean_length` on (site, year, age).
    """
    if not hasattr(simulation, "advance_to"):
        raise InputError("This is not a simulation.", "Give a streamgeo.Simulation.")
    if not isinstance(passes, int | np.integer) or not 1 <= passes <= 20:
        raise InputError(f"passes cannot be {passes!r}.", "Give a whole number from 1 to 20.")
    if not 0.1 <= class_width_cm <= 5:
        raise InputError(f"The class width cannot be {class_width_cm:g} cm.", "Give 0.1 to 5 cm.")
    if not np.isfinite([capture_slope, capture_intercept]).all():
        raise InputError("The capture slope and intercept are not numbers.", "Correct them.")
    if not 0 <= capture_fall < 1:
        raise InputError(f"capture_fall cannot be {capture_fall!r}.", "Give a share, such as 0.2.")
    if not isinstance(aged, int | np.integer) or aged < 0:
        raise InputError(f"aged cannot be {aged!r}.", "Give a whole number of fish.")
    species = one_of("species", species, simulation.project.species)
    ground = _ground(simulation.project.site, cells)
    visits, catches, present = [], [], []
    for day in _days(dates, simulation):
        if dates is not None:
            simulation.advance_to(day)
        entropy = [_STREAM, simulation.seed if seed is None else seed, day.toordinal()]
        random = np.random.default_rng(entropy)
        fish = simulation.fish.rename(columns={"reach": "site"}).assign(year=day.year)
        fish = fish[(fish["species"] == species) & fish["cell_id"].isin(ground["cell_id"])]
        present.append(fish)
        chance = expit(capture_logit(capture_slope, capture_intercept, fish["length"].to_numpy()))
        left = fish["count"].to_numpy(np.int64)
        taken = []
        for number in range(1, passes + 1):
            caught = random.binomial(left, chance * (1 - capture_fall) ** (number - 1))
            left = left - caught
            taken.append(fish[_SEEN].assign(count=caught, **{"pass": number}))
        catches.append(_partly_aged(pd.concat(taken), aged, random))
        wetted = (ground["area"] * wet_cells(simulation)[ground.index]).groupby(
            ground["site"], sort=False
        )
        visit = wetted.sum().reset_index(name="area")
        for site in visit["site"][visit["area"] == 0]:
            raise InputError(
                f"The cells of {site} are dry on {day}.", "Choose others, or another day."
            )
        visits.append(visit.assign(year=day.year, date=pd.Timestamp(day), passes=passes))
    survey = make_survey(pd.concat(visits), pd.concat(catches), class_width_cm)
    survey.attrs["whole_reaches"] = int(cells is None)
    return _with_truth(with_temperature(survey, step_temperatures(simulation)), pd.concat(present))


def _partly_aged(catch: pd.DataFrame, number: int, random: np.random.Generator) -> pd.DataFrame:
    counts = catch["count"].to_numpy()
    if not (number := min(number, counts.sum())):
        return catch.assign(age=np.nan)
    picked = random.multivariate_hypergeometric(counts, number)
    return pd.concat([catch.assign(count=picked), catch.assign(count=counts - picked, age=np.nan)])


def _ground(site: xr.Dataset, cells: Iterable[Any] | None) -> pd.DataFrame:
    """The cells to fish, indexed by their position in the site."""
    names = {"cell_id": "cell_id", "site": "cell_reach", "area": "area"}
    ground = pd.DataFrame({column: site[name].to_numpy() for column, name in names.items()})
    if cells is None:
        return ground
    wanted = {str(cell) for cell in np.atleast_1d(cells if isinstance(cells, str) else list(cells))}
    if (unknown := wanted - set(ground["cell_id"])) or not wanted:
        cause = f"The site has no cell {min(unknown)!r}." if unknown else "No cells are given."
        raise InputError(cause, "Give values of project.site.cell_id.")
    return ground[ground["cell_id"].isin(wanted)]


def _days(dates: Any, simulation: "Simulation") -> list[dt.date]:
    if dates is None:
        return [simulation.time.date()]
    given = [dates] if isinstance(dates, str | dt.date | np.datetime64) else list(dates)
    try:
        days = sorted(dt.date.fromisoformat(str(date)[:10]) for date in given)
    except ValueError:
        raise InputError(f"{dates!r:.80} are not dates.", "Write them as 2012-09-30.") from None
    if not days or len({day.year for day in days}) < len(days):
        raise InputError("A survey has one date a year.", "Call again for another season.")
    first, last = simulation.time.date(), simulation.project.end_date
    if days[0] < first or days[-1] > last:
        cause = f"The simulation can be surveyed from {first} to {last}."
        raise InputError(cause, "Give dates in that period.")
    return days


def _with_truth(survey: xr.Dataset, fish: pd.DataFrame) -> xr.Dataset:
    if fish["count"][fish["count"] > 1].sum() > _CLUMPED_SHARE * fish["count"].sum():
        flag(
            "survey-superindividuals",
            "Many of these fish are in superindividuals, which share one length, so the length "
            "histograms are lumpier than a river's and a fit's intervals will be too narrow.",
        )
    ages = np.arange(int(np.max(fish["age"].to_numpy(), initial=0)) + 1)
    dims = ("site", "year", "age")
    every = pd.MultiIndex.from_product([survey["site"].data, survey["year"].data, ages])
    sums = fish.assign(length=fish["length"] * fish["count"]).groupby(list(dims))
    sums = sums[["count", "length"]].sum().reindex(every, fill_value=0).astype(float)
    shape = (*survey["date"].shape, len(ages))
    fished = survey["date"].notnull().to_numpy()[..., None]
    number = np.where(fished, sums["count"].to_numpy().reshape(shape), np.nan)
    length = (sums["length"] / sums["count"]).to_numpy().reshape(shape)
    return survey.assign_coords(age=("age", ages, described("1", "age in years"))).assign(
        true_abundance=(dims, number, described("1", "fish present, caught or not")),
        true_mean_length=(dims, length, described("cm", "their mean length")),
    )

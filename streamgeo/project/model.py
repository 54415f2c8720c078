"""The `Project`: everything a run needs but its seed."""

import dataclasses
import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import pandas as pd
import xarray as xr

from streamgeo.datasets.edited import standard_series, standard_site
from streamgeo.datasets.series import for_reaches
from streamgeo.datasets.site import reach_names
from streamgeo.errors import InputError, Origin, Problems
from streamgeo.findings.finding import Finding, accepting, marked
from streamgeo.findings.stored import stored_findings
from streamgeo.project.assignment import Assignments
from streamgeo.project.declaration import display_name
from streamgeo.project.fish_input import Arrival, InitialFish, Stocking
from streamgeo.project.reach import ReachParameters
from streamgeo.project.settings import Settings
from streamgeo.project.species import SpeciesParameters
from streamgeo.project.summary import Summarised, project_html

Rows = Iterable[Any]


@dataclass(frozen=True, eq=False, repr=False)
class Project:
    """A site, its series, parameters and fish. Get one from `streamgeo.load`.

    A project never changes: `with_parameters` and `replace` return a new one.

    Attributes
    ----------
    name
        Its title in results and reports.
    site, series
        The cells with their hydraulics and cover, and flow (m3/s), temperature (degC) and turbidity
        (NTU) through time, as xarray datasets.
    settings, reaches, species
        The parameters of the run, and those of each reach and species by its name.
    initial_population, stocking, arrivals
        The rows of fish that enter the run.
    """

    name: str
    site: xr.Dataset
    series: xr.Dataset
    settings: Settings
    reaches: Mapping[str, ReachParameters]
    species: Mapping[str, SpeciesParameters]
    initial_population: tuple[InitialFish, ...] = ()
    stocking: tuple[Stocking, ...] = ()
    arrivals: tuple[Arrival, ...] = ()
    _presets: Mapping[str, str] = field(default_factory=dict)
    _origins: Mapping[str, Origin] = field(default_factory=dict)
    # By the table of fish that they are about, or under "". The site and series carry their own.
    _findings: Mapping[str, tuple[Finding, ...]] = field(default_factory=dict)

    @property
    def start_date(self) -> dt.date:
        return self.settings.start_date or self._series_day("min")

    @property
    def end_date(self) -> dt.date:
        return self.settings.end_date or self._series_day("max")

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter by name, those of a reach or species as "Owner.name"."""
        owners = [("", self.settings), *((f"{n}.", p) for n, p in self.reaches.items())]
        owners += [(f"{name}.", values) for name, values in self.species.items()]
        return {
            prefix + display_name(name): value
            for prefix, values in owners
            for name, value in values.model_dump(mode="json").items()
            if name != "accept"  # It changes no result, so it may change before a run is resumed.
        }

    def with_parameters(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> "Project":
        """A copy with other values of some parameters.

        Parameters
        ----------
        values
            By name, in the unit that `streamgeo parameters` gives. A value holds for every reach or
            species, unless it is named as "Upper.reach-shading".
        **more
            The same as keywords, with underscores for hyphens.

        Returns
        -------
        Project
            The new project.

        Examples
        --------
        >>> import streamgeo as sg
        >>> richer = sg.load("trout").with_parameters({"reach-drift-conc": 9e-10})
        >>> richer.parameters["Meander.reach-drift-conc"]
        9e-10
        """
        problems = Problems()
        given = Assignments(problems)
        for name, value in {**(values or {}), **more}.items():
            given.add(name, value, Origin())
        changed = self._assigned(given)
        problems.raise_any()
        return changed

    def replace(
        self,
        *,
        site: xr.Dataset | None = None,
        series: xr.Dataset | pd.DataFrame | None = None,
        initial_population: Rows | None = None,
        stocking: Rows | None = None,
        arrivals: Rows | None = None,
    ) -> "Project":
        """A copy with other inputs. What is left out stays as it is.

        Dimensions may be in any order. Values are converted from the unit in their `units`
        attribute, and times with a zone to that zone's standard time.

        Parameters
        ----------
        site
            It has the same reaches, unless both sites have one: that keeps its old name.
        series
            A dataset or DataFrame of flow (m3/s), temperature (degC) and turbidity (NTU).
        initial_population
            A DataFrame, or rows such as those of a project.toml. Lengths are in cm.
        stocking
            The same, each with a `date`.
        arrivals
            The same for sea-run adults, each with a `start` and an `end`.

        Returns
        -------
        Project
            The new project.
        """
        changes: dict[str, Any] = {}
        with accepting(self.settings.accept):
            if site is not None:
                changes["site"] = self._with_same_reaches(standard_site(site))
            if series is not None:
                changes["series"] = for_reaches(standard_series(series), list(self.reaches))
        for name, kind, rows in (
            ("initial_population", InitialFish, initial_population),
            ("stocking", Stocking, stocking),
            ("arrivals", Arrival, arrivals),
        ):
            if rows is not None:
                records = rows.to_dict("records") if hasattr(rows, "to_dict") else rows
                changes[name] = tuple(kind.checked(row) for row in records)
        holding = {part: found for part, found in self._findings.items() if part not in changes}
        return dataclasses.replace(self, **changes, _findings=holding)

    def __repr__(self) -> str:
        return (
            f"<Project {self.name!r}: {self.site.sizes['cell']:,} cells in "
            f"{', '.join(self.reaches)}; {', '.join(self.species)}; "
            f"{self.start_date} to {self.end_date}>"
        )

    def _repr_html_(self) -> str:
        shown = Summarised._make(getattr(self, name) for name in Summarised._fields)
        return project_html(shown, (str(one) for one in self._carried() if not one.accepted))

    def _carried(self) -> list[Finding]:
        inherited = (stored_findings(data.attrs) for data in (self.site, self.series))
        return marked(chain(*inherited, *self._findings.values()), self.settings.accept)

    def _assigned(self, given: Assignments) -> "Project":
        given.check_owners("reach", list(self.reaches))
        given.check_owners("species", list(self.species))

        def applied(values: Any, owner: str | None) -> Any:
            base = values.model_dump(exclude_unset=True)
            return given.apply(type(values), base, owner, self._origins)

        settings = applied(self.settings, None)
        options = settings.inheritance, settings.maturity_length_is_fitness_length
        species = {
            name: applied(values, name).with_following_defaults(*options)
            for name, values in self.species.items()
        }
        return dataclasses.replace(
            self,
            settings=settings,
            reaches={name: applied(values, name) for name, values in self.reaches.items()},
            species=species,
            _origins={**self._origins, **given.origins()},
        )

    def _series_day(self, extreme: str) -> dt.date:
        time = getattr(self.series["time"].to_numpy(), extreme)()
        return time.astype("datetime64[D]").item()

    def _with_same_reaches(self, site: xr.Dataset) -> xr.Dataset:
        old, new = list(self.reaches), reach_names(site)
        if len(old) == len(new) == 1:
            renamed = site["cell_reach"].copy(data=xr.full_like(site["cell_reach"], old[0], object))
            return site.assign(cell_reach=renamed).assign_coords(reach=self.site["reach"])
        if sorted(old) != sorted(new):
            cause = f"The new site has the reaches {', '.join(new)}, not {', '.join(old)}."
            raise InputError(cause, "Give it the same reach names, or start a new project.")
        return site.isel(reach=[new.index(name) for name in old])

"""Parameters of the whole run: its period, light and output (manual §14.1)."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from streamgeo.errors import suggestion
from streamgeo.findings.codes import CODES
from streamgeo.project.declaration import Date, DayOfYear, Parameters, as_list, fraction, parameter

Interval = Literal["steps", "minutes", "hours", "days", "weeks", "months", "years"]


def _counts_from_zero(ages: tuple[int, ...]) -> tuple[int, ...]:
    if not ages or ages != tuple(range(len(ages))):
        raise ValueError("consecutive ages from 0, such as [0, 1, 2]")
    return ages


def _rising(lengths: tuple[float, ...]) -> tuple[float, ...]:
    if any(shorter >= longer for shorter, longer in pairwise((0, *lengths))):
        raise ValueError("rising lengths above 0, such as [5, 7]")
    return lengths


class ModelSettings(Parameters):
    """Period and light"""

    ORDERED = (("start_date", "end_date"),)

    start_date: Date | None = parameter(None, "date", "First day; by default that of the series")
    end_date: Date | None = parameter(None, "date", "Last day; by default that of the series")
    random_number_seed: int | None = parameter(None, "1", "Seed of a run given none", ge=0)
    max_days_between_time_series_inputs: float = parameter(
        1.0, "d", "Longest gap allowed in the series", gt=0
    )
    shuffle_years: bool = parameter(False, "", "Put the water years in random order (§8.2)")
    shuffle_with_replacement: bool = parameter(
        False, "", "When shuffling, draw each year from all whole years of the series"
    )
    shuffle_day: DayOfYear = parameter("10/1", "M/D", "First day of the water year")
    shuffle_rand_seed: int = parameter(0, "1", "Seed of the year order; 0 follows the run's", ge=0)
    latitude: float = parameter(41.0, "degrees", "Latitude, negative in the south", gt=-90, lt=90)
    light_correction: float = fraction(0.7, "Share of sunlight that passes the atmosphere")
    light_at_night: float = parameter(0.9, "W/m2", "Irradiance at night", ge=0)
    twilight_angle: float = parameter(
        6.0, "degrees", "Depth of the sun below the horizon as twilight ends", gt=0, le=18
    )


class OptionSettings(Parameters):
    """Pools, triggered steps, migration and inheritance"""

    pools_keep_water: bool = parameter(
        False, "", "At zero flow, pools keep the depth that their tables lead to (§9.2)"
    )
    step_flow_change: float | None = parameter(
        None, "1", "Relative change of sub-daily flow that starts a new step", ge=0
    )
    step_drift_change: float | None = parameter(
        None, "1", "Change of drift, as a share, that starts a step", ge=0
    )
    step_temperature_change: float | None = parameter(
        None, "degC", "Change of temperature that starts a step", ge=0
    )
    step_min_minutes: float = parameter(5.0, "min", "Shortest triggered step", ge=0.1, le=720)
    daily_flow_rules: bool | None = parameter(
        None,
        "",
        "Judge spawning by daily means and scour by daily peaks; unset, on with step-flow-change",
    )
    blocked_junctions: Annotated[tuple[int, ...], BeforeValidator(as_list)] = parameter(
        (), "1", "Junctions that no fish can pass upstream"
    )
    adjoining_reaches_only: bool = parameter(
        False, "", "Fish look for cells only in reaches that share a junction with their own"
    )
    migration_interval: float = parameter(
        1.0, "d", "Least time between a juvenile's moves to the next reach; smolts move daily", ge=0
    )
    inheritance: bool = parameter(False, "", "Fish inherit emergence and maturity length")
    genetic_transmission: bool = parameter(True, "", "If off, fry are drawn as founders: a control")
    additive_variance: Literal["fixed", "dynamic"] = parameter(
        "fixed", "", "Keep the input's, or recompute it from each season's breeders"
    )
    maturity_length_is_fitness_length: bool = parameter(
        False, "", "Each fish aims at its own maturity length, in place of trout-fitness-length"
    )

    @property
    def uses_daily_flow_rules(self) -> bool:
        if self.daily_flow_rules is None:
            return self.step_flow_change is not None
        return self.daily_flow_rules


class OutputSettings(Parameters):
    """Output"""

    file_output_frequency: int = parameter(1, "1", "Time units between population outputs", ge=1)
    file_output_units: Interval = parameter("days", "", "Unit of file-output-frequency")
    output_light_phase: Literal["any", "night", "dawn", "day", "dusk"] = parameter(
        "any", "", "Write population output only at the end of this phase"
    )
    census_days: Annotated[tuple[DayOfYear, ...], BeforeValidator(as_list)] = parameter(
        ("9/30",), "M/D", "Days whose first step is always written, as a census"
    )
    census_years_to_skip: int = parameter(0, "years", "Warm-up without censuses", ge=0, le=5000)
    age_class_list: Annotated[
        tuple[int, ...], BeforeValidator(as_list), AfterValidator(_counts_from_zero)
    ] = parameter((0, 1, 2), "years", "Age classes; the last includes older fish")
    length_classes: Annotated[
        tuple[float, ...], BeforeValidator(as_list), AfterValidator(_rising)
    ] = parameter((), "cm", "Lengths at which a new size class starts; if any, fish are so counted")
    outmigrant_length_classes: Annotated[
        tuple[float, ...], BeforeValidator(as_list), AfterValidator(_rising)
    ] = parameter((5.0, 7.0), "cm", "Lengths at which a new class of outmigrants starts")
    output_by_activity: bool = parameter(False, "", "Also write counts and means by activity")
    output_spread: bool | None = parameter(
        None,
        "",
        "Also write SDs of size, mature fish, and traits by age; unset, on with inheritance",
    )
    daily_decisions_output: bool = parameter(
        False, "", "Write each facultative juvenile's decision of every day (FA §3.2)"
    )
    map_output: Literal["none", "census", "monthly", "daily"] = parameter(
        "monthly", "", "Days whose steps are mapped on cells, besides census days"
    )
    events_output: bool = parameter(False, "", "Write each event in the life of a fish or redd")
    individual_fish_output: bool = parameter(False, "", "Track a sample of fish for life")
    frac_trout_to_output: float = fraction(0.05, "Share of fish that are tracked")
    accept: Annotated[tuple[str, ...], BeforeValidator(as_list)] = parameter(
        (), "", "Codes of findings that reports list as accepted, and that are not shown again"
    )


class Settings(OutputSettings, OptionSettings, ModelSettings):
    """All parameters that belong to no reach and no species."""

    ORDERED = ModelSettings.ORDERED

    @property
    def writes_spread(self) -> bool:
        return self.inheritance if self.output_spread is None else self.output_spread

    def conflicts(self) -> list[tuple[tuple[str, ...], str, str]]:
        found = super().conflicts()
        for code in self.accept:
            if code not in CODES:
                cause = f"accept has {code!r}, which is not the code of a finding."
                remedy = suggestion(code, CODES) or "A warning ends with its code, in brackets."
                found.append((("accept",), cause, remedy))
        return found

"""When steps end, how light they are, and how many of them a fish remembers."""

import numpy as np

from streamgeo.project.settings import Settings
from streamgeo.schedule.daylight import DAY, NIGHT, phase_ends, surface_irradiance

# Row 0 is the initial state, a step of no length.
STEP = np.dtype(
    [
        ("end", "f8"),
        ("length", "f8"),
        ("irradiance", "f8"),  # W/m2
        ("oldest_weight", "f8"),  # §9.12's last-step-adjuster
        ("remembered", "i8"),  # earlier steps within a day of this one's end
        ("day", "i8"),  # on which the step ends
        ("output_row", "i8"),  # of the first population output at or after this step
        ("phase", "i8"),
        ("ends_phase", "?"),
        ("is_night", "?"),
        ("starts_year", "?"),
        ("is_first_daytime", "?"),
        ("is_output", "?"),
    ],
    align=True,
)


def day_of_year(dates: np.ndarray) -> np.ndarray:
    return (dates - dates.astype("datetime64[Y]")).astype(np.int64) + 1


def phase_boundaries(dates: np.ndarray, settings: Settings) -> np.ndarray:
    """0, and then the end of every light phase up to dusk of the last date (§9.7)."""
    ends = phase_ends(day_of_year(dates), settings.latitude, settings.twilight_angle)
    return np.append(0.0, ends + np.arange(len(dates))[:, None])


def make_steps(
    dates: np.ndarray, boundaries: np.ndarray, extra_ends: np.ndarray, settings: Settings
) -> np.ndarray:
    """The step table for light phases, which `extra_ends` may divide further."""
    ends = np.union1d(boundaries, extra_ends)
    steps = np.zeros(len(ends), STEP)
    phases_ended = np.maximum(np.searchsorted(boundaries, ends) - 1, 0)
    steps["end"], steps["day"] = ends, ends.astype(np.int64)
    steps["length"][1:] = np.diff(ends)
    steps["phase"], steps["ends_phase"] = phases_ended % 4, np.isin(ends, boundaries)
    steps["is_night"] = steps["phase"] == NIGHT
    years = dates[steps["day"]].astype("datetime64[Y]")
    steps["starts_year"][1:] = years[1:] > years[:-1]
    steps["is_first_daytime"][1:] = (steps["phase"][1:] == DAY) & steps["ends_phase"][:-1]

    day = steps["day"][1:]
    light = surface_irradiance(
        ends[:-1] - day,
        ends[1:] - day,
        day_of_year(dates)[day],
        settings.latitude,
        settings.light_correction,
        settings.light_at_night,
    )
    steps["irradiance"] = np.where(
        steps["phase"] == NIGHT, settings.light_at_night, np.append(0, light)
    )
    _set_memory(steps)
    return steps


def _set_memory(steps: np.ndarray) -> None:
    """§9.12: keep the earlier steps that best fill a day, and weight the oldest to fit."""
    ends, lengths, position = steps["end"], steps["length"], np.arange(len(steps))
    day_ago = ends - 1
    oldest = np.clip(np.searchsorted(ends, day_ago, side="right"), 1, len(steps) - 1)
    inside = (ends[oldest] - day_ago) / lengths[oldest]
    # Among divided phases the manual's rule could stretch an hour over half a day, so there the
    # part of the oldest step that lies within the day is kept, however small.
    divided = np.cumsum(~steps["ends_phase"])
    is_regular = divided == divided[oldest - 1]
    oldest = np.minimum(oldest + ((inside <= 0.5) & is_regular), len(steps) - 1)
    steps["remembered"] = np.maximum(position - oldest, 0)
    # Before the run began, fish remember no food, no growth and no risk (§7.3).
    steps["oldest_weight"] = np.where(day_ago > 0, (ends[oldest] - day_ago) / lengths[oldest], 1)

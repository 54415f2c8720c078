"""Draws the fish that enter a run from outside, before it starts."""

import math

import numpy as np

from streamgeo.engine.records import ARRIVAL, ENTRY, FEMALE, INITIAL, MALE, STOCKING
from streamgeo.project.fish_input import Arrival, FishGroup, InitialFish
from streamgeo.project.model import Project
from streamgeo.schedule.table import Schedule
from streamgeo.simulation.ascent import Ascent

_SHORTEST = 0.1  # cm


def draw_entries(project: Project, schedule: Schedule, rng: np.random.Generator) -> np.ndarray:
    """In order of step. Fish dated outside the run are left out."""
    parts = [np.zeros(0, ENTRY)]
    parts += [draw_group(project, group, 0, INITIAL, rng) for group in project.initial_population]
    daytime_steps = np.flatnonzero(schedule.steps["is_first_daytime"])
    for release in project.stocking:
        day = (release.date - project.start_date).days
        if 0 <= day < len(daytime_steps):
            parts.append(draw_group(project, release, daytime_steps[day], STOCKING, rng))
    # Counts of arrivals above a blocked junction are of fish that were let through.
    has_barriers = not schedule.passages.all()
    ascent = Ascent(project, schedule, heeds_blocked=False) if has_barriers else None
    for arrival in project.arrivals:
        if arrival.end >= project.start_date and arrival.start <= project.end_date:
            parts.append(_draw_arrivals(project, arrival, daytime_steps, ascent, rng))
    entries = np.concatenate(parts, dtype=ENTRY)
    return entries[np.argsort(entries["step"], kind="stable")]


def draw_group(
    project: Project, group: InitialFish | Arrival, step: int, source: int, rng: np.random.Generator
) -> np.ndarray:
    """§7.3: each sex is equally likely."""
    entries = np.zeros(group.number, ENTRY)
    entries["step"], entries["source"], entries["age"] = step, source, group.age
    entries["reach"] = list(project.reaches).index(group.reach)
    entries["species"] = list(project.species).index(group.species)
    entries["length"] = draw_lengths(group, rng)
    entries["sex"] = rng.integers(0, 2, group.number)
    return entries


def _draw_arrivals(
    project: Project,
    arrival: Arrival,
    daytime_steps: np.ndarray,
    ascent: Ascent | None,
    rng: np.random.Generator,
) -> np.ndarray:
    """The split of the sexes is exact (inSALMO-FA §9.2.2)."""
    adults = draw_group(project, arrival, 0, ARRIVAL, rng)
    females = int(arrival.number * arrival.fraction_female + 0.5)
    adults["sex"] = np.where(np.arange(arrival.number) < females, FEMALE, MALE)
    days = (arrival.start - project.start_date).days + draw_arrival_days(arrival, rng)
    in_run = (days >= 0) & (days < len(daytime_steps))
    adults["step"][in_run] = daytime_steps[days[in_run]]
    adults, last_day = adults[in_run], (arrival.end - project.start_date).days
    if ascent:
        for adult, day in zip(adults, days[in_run], strict=True):
            adult["reach"], adult["step"] = ascent.arrival(adult["reach"], day, last_day)
    return adults


def arrival_spread(days: int, edge_ratio: float) -> float:
    """The standard deviation (d) of arrivals, before truncation (inSALMO-FA §9.2.1)."""
    return days / (2 * math.sqrt(-2 * math.log(edge_ratio))) if edge_ratio < 1 else math.inf


def draw_arrival_days(arrival: Arrival, rng: np.random.Generator) -> np.ndarray:
    """Whole days after the first day of the window."""
    last = (arrival.end - arrival.start).days
    if arrival.peak is not None:
        corners = np.array([0, (arrival.peak - arrival.start).days, last])
        return np.rint(draw_triangular(corners, arrival.number, rng)).astype(np.int64)
    spread, chances = arrival_spread(last, arrival.edge_ratio), np.ones(last + 1)
    if 0 < spread < math.inf:
        edges = (np.arange(last + 2) - 0.5 - last / 2) / (spread * math.sqrt(2))
        chances = np.diff([math.erf(edge) for edge in edges])
    return rng.choice(last + 1, arrival.number, p=chances / chances.sum())


def draw_lengths(group: FishGroup, rng: np.random.Generator) -> np.ndarray:
    if group.length_mean is not None and group.length_sd is not None:
        lengths = rng.normal(group.length_mean, group.length_sd, group.number)
        while (impossible := lengths < _SHORTEST).any():
            lengths[impossible] = rng.normal(group.length_mean, group.length_sd, impossible.sum())
        return lengths
    corners = np.array([group.length_min, group.length_mode, group.length_max], dtype=float)
    return draw_triangular(corners, group.number, rng)


def draw_triangular(corners: np.ndarray, number: int, rng: np.random.Generator) -> np.ndarray:
    low, mode, high = corners
    return rng.triangular(low, mode, high, number) if high > low else np.full(number, float(low))

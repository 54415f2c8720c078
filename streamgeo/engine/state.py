"""The arrays of a run, grouped by what they describe."""

from typing import NamedTuple

import numpy as np


class Model(NamedTuple):
    """What never changes during a run."""

    settings: np.ndarray  # parameters; one record
    species: np.ndarray  # parameters
    reaches: np.ndarray  # parameters
    curves: np.ndarray  # (species, curve, x or y, point), padded with the last point
    links: np.ndarray  # (passage: which barriers are open, reach, other reach, link)
    length_classes: np.ndarray  # the lengths that divide outmigrants
    steps: np.ndarray
    conditions: np.ndarray  # (step, reach)
    seasons: np.ndarray  # (day, species)
    gates: np.ndarray  # (day, reach, species)
    entries: np.ndarray  # ENTRY, in order of step
    uses_plain_search: bool


CMAX_CURVE, SPAWNING_DEPTH_CURVE, SPAWNING_VELOCITY_CURVE = range(3)
# What another reach can be to a reach. The last two say of the reach alone, whatever the other,
# whether a fish can get out at its foot, and from there all the way to the sea.
SAME, DOWNSTREAM, ENTERABLE, CAN_DESCEND, CAN_LEAVE = range(5)


class River(NamedTuple):
    """The habitat."""

    cells: np.ndarray  # CELL
    cell_effects: np.ndarray  # (cell, species)
    reaches: np.ndarray  # REACH_STATE
    reach_effects: np.ndarray  # (reach, species)
    table_flows: np.ndarray  # (reach, level), from 0
    tables: np.ndarray  # (level, cell, depth or velocity)
    in_site_order: np.ndarray  # cells, ordered so that no result depends on their blocks
    running_total: np.ndarray  # (cell), scratch for weighted draws


class Search(NamedTuple):
    """Finds the cells near a fish. Each array of rows is float32 and `lanes.WIDTH` wide."""

    adjacent_start: np.ndarray  # (cell + 1), into `adjacent`
    adjacent: np.ndarray
    touching: np.ndarray  # (cell + 1, block modulo `WIDTH`): bits of the adjacent cells
    boxes: np.ndarray  # rows: four edges of the wet cells of each block, a group of blocks a time
    group_boxes: np.ndarray  # rows: the same around each group
    columns: np.ndarray  # rows: what the tuned search needs of each block
    position_error: float  # cm lost by float32 coordinates
    block_reach: np.ndarray  # (block)
    in_range: np.ndarray  # (group, first or end): the sixteens of groups that a fish could reach
    most_listed: int  # blocks; a fish with more in range sifts them by their summaries
    summaries: np.ndarray  # rows: the best of each block of a group, then of each of 16 groups
    summary_reach: np.ndarray  # (summary)
    summary_of: np.ndarray  # (group): `WIDTH` x the summary that has the group, + its lane
    stale: np.ndarray  # (group): bits of the blocks that have changed since they were summed up
    summary_bounds: np.ndarray  # rows, scratch: one for each summary
    wanted: np.ndarray  # (summary), scratch
    nearby: np.ndarray  # (3 x block), scratch: the blocks near one fish and the next; those sifted
    coming: np.ndarray  # one COMING, scratch
    candidates: np.ndarray  # (cell), scratch
    bounds: np.ndarray  # rows, scratch: some for each nearby block
    foragers: np.ndarray  # (reach), scratch


class Stock(NamedTuple):
    """The living things. `progress` says how much of each array is in use."""

    progress: np.ndarray  # one PROGRESS
    fish: np.ndarray
    memory: np.ndarray  # (fish, step modulo its length, kind)
    memory_weights: np.ndarray  # for the current step
    history: np.ndarray  # (fish, day modulo its length, kind), of facultative juveniles
    ranks: np.ndarray  # (2, fish): the ranking, and scratch for sorting
    sort_counts: np.ndarray  # scratch
    redds: np.ndarray  # every redd of the run, oldest first
    parents: np.ndarray  # (redd, dam and then sires), with inheritance
    breeders: np.ndarray  # (season, species)
    mates: np.ndarray  # scratch


class Ledger(NamedTuple):
    """What is reported. The first axis of a tally is the output row, modulo its length."""

    standing: np.ndarray  # (row, reach, species, age class, activity, total)
    deaths: np.ndarray  # (row, reach, species, age class, cause)
    recruits: np.ndarray  # (row, reach, species, source)
    spawning: np.ndarray  # (row, reach, species, outcome)
    stages: np.ndarray  # (row, reach, species, stage, total)
    outmigrants: np.ndarray  # (row, reach, species, length class)
    natal_outmigrants: np.ndarray  # (row, natal reach, species)
    expected_returns: np.ndarray  # (row, natal reach, species)
    creel: np.ndarray  # (row, reach, species, age class, total)
    traits: np.ndarray  # (row, species, trait, total); no traits without inheritance
    breeders: np.ndarray  # (row, species); no species without inheritance
    keeps_all_events: bool
    events: np.ndarray  # EVENT
    event_counts: np.ndarray  # how many are stored, and how many there must be room for

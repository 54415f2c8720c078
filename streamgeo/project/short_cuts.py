"""Reaches that share no junction, but lie within a fish's radius of each other on the map."""

import numpy as np

from streamgeo.datasets.mesh import metres_per_unit
from streamgeo.datasets.site import reach_of_cells
from streamgeo.project.model import Project
from streamgeo.project.network import adjoining, has_junctions


def short_cuts(project: Project) -> list[str]:
    """Each such pair in words, as "Top and Bottom are 10 m apart"."""
    pairs = np.argwhere(np.triu(~adjoining(project.reaches)))
    if not (has_junctions(project.reaches) and len(pairs)):
        return []
    from scipy.spatial import KDTree

    site, names = project.site, list(project.reaches)
    radius = max(one.trout_move_radius_max for one in project.species.values()) / 100
    points = np.column_stack([site["cell_x"], site["cell_y"]]) * metres_per_unit(site)
    reach_of = reach_of_cells(site)
    trees = [KDTree(points[reach_of == reach]) for reach in range(len(names))]
    found = []
    for one, other in pairs:
        gap = trees[one].query(trees[other].data, distance_upper_bound=radius)[0].min()
        if gap <= radius:
            found.append(f"{names[one]} and {names[other]} are {gap:.3g} m apart")
    return found

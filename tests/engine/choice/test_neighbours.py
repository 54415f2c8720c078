"""Both searches share the listing of cells, so comparing them cannot show a fault in it."""

import numpy as np
import pytest
import shapely

from streamgeo.datasets.mesh import make_mesh
from streamgeo.datasets.site import make_site
from streamgeo.engine import records
from streamgeo.engine.choice.neighbours import find_nearby_blocks, list_candidates, update_boxes
from streamgeo.engine.state import ENTERABLE, SAME, Model
from streamgeo.simulation.river import pack_river, pack_search

REACHES = np.array(["Upper", "Middle", "Lower"])
COVER = ("shelter_fraction", "gravel_fraction", "escape_distance", "hiding_places")


@pytest.mark.parametrize("greatest_radius", [50.0, 900.0, 30_000.0])
def test_the_candidates_are_the_wet_cells_in_range_or_adjacent(greatest_radius):
    # Uneven strips of 12 cells, enough for three rows of group boxes.
    rng = np.random.default_rng(0)
    edges = np.cumsum(rng.uniform(0.2, 6, 801))
    column, row = (axis.ravel() for axis in np.mgrid[:800, :12])
    polygons = shapely.box(edges[column], row * 1.5, edges[column + 1], (row + 1) * 1.5)
    reach = np.searchsorted([300, 310], column, side="right")
    site = make_site(
        make_mesh(polygons, np.arange(len(row)), None, 1),
        area=shapely.area(polygons),
        cell_reach=REACHES[reach],
        cover=dict.fromkeys(COVER, np.zeros(len(row))),
        table_flow=dict.fromkeys(REACHES, np.array([1.0, 2.0])),
        depth_table=np.ones((len(row), 2)),
        velocity_table=np.ones((len(row), 2)),
    )
    river = pack_river(site, 1)
    search = pack_search(site, river, greatest_radius)
    is_wet = rng.random(len(row)) < 0.7
    river.cells["depth"][river.in_site_order] = is_wet
    update_boxes(river, search)
    links = np.ones((1, 3, 3, 3), bool)
    links[..., SAME] = np.eye(3)
    model = Model(*[None] * len(Model._fields))._replace(links=links)
    centres = shapely.get_coordinates(shapely.centroid(polygons)) * 100

    fish = np.zeros(1, records.FISH)[0]
    for origin in [*rng.choice(len(row), 150), *range(299 * 12, 301 * 12)]:
        fish["cell"], fish["radius"] = river.in_site_order[origin], rng.uniform(0, greatest_radius)
        link = rng.choice([SAME, ENTERABLE])
        blocks = find_nearby_blocks(model, river, search, fish, link, 0, rng.choice([2, 1000]))
        found = search.candidates[: list_candidates(river, search, fish, blocks)]

        is_near = np.hypot(*(centres - centres[origin]).T) <= fish["radius"]
        is_adjacent = (abs(column - column[origin]) <= 1) & (abs(row - row[origin]) <= 1)
        is_open = (reach == reach[origin]) | (link == ENTERABLE)
        expected = np.flatnonzero((is_near | is_adjacent) & is_wet & is_open)
        assert sorted(river.cells["site_index"][found]) == list(expected)

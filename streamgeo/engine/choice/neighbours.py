"""The cells that a fish can reach: wet, and within its radius or adjacent to its own (§9.13.1).

Cells lie in compact blocks of `WIDTH`, and blocks in groups of `WIDTH` that keep to one reach.
A box around each rules out most of the river at once, in memory proportional to its cells.
"""

import numpy as np

from streamgeo.engine.habitat import is_linked
from streamgeo.engine.jit import inlined, kernel
from streamgeo.engine.lanes import WIDTH, Lanes, bits_of, greater, load, lowest_bit, spread
from streamgeo.engine.records import Record
from streamgeo.engine.state import Model, River, Search

WEST, EAST, SOUTH, NORTH = range(4)
# The start and the end of a list in `search.nearby`, and whether it is of groups. A group is listed
# as its first block.
Span = tuple[int, int, bool]
FAR_AWAY = 1e18  # cm; its square still fits a float32
WIDEST_RANGE = FAR_AWAY / 10  # takes in every wet cell, and no dry one


@kernel
def update_boxes(river: River, search: Search) -> None:
    _empty(search.boxes)
    _empty(search.group_boxes)
    for block in range(len(river.cells) // WIDTH):
        west, east, south, north = FAR_AWAY, -FAR_AWAY, FAR_AWAY, -FAR_AWAY
        for index in range(block * WIDTH, (block + 1) * WIDTH):
            cell = river.cells[index]
            if cell["depth"] > 0:
                west, east = min(west, cell["x"]), max(east, cell["x"])
                south, north = min(south, cell["y"]), max(north, cell["y"])
        _include(search.boxes, block, (west, east, south, north))
        _include(search.group_boxes, block // WIDTH, (west, east, south, north))


@inlined
def _empty(boxes: np.ndarray) -> None:
    for row in range(len(boxes)):
        for lane in range(WIDTH):
            boxes[row, lane] = FAR_AWAY if row % 4 == WEST or row % 4 == SOUTH else -FAR_AWAY


@inlined
def _include(boxes: np.ndarray, box: int, edges: tuple[float, float, float, float]) -> None:
    row, lane = 4 * (box // WIDTH), box % WIDTH
    boxes[row + WEST, lane] = min(boxes[row + WEST, lane], edges[WEST])
    boxes[row + EAST, lane] = max(boxes[row + EAST, lane], edges[EAST])
    boxes[row + SOUTH, lane] = min(boxes[row + SOUTH, lane], edges[SOUTH])
    boxes[row + NORTH, lane] = max(boxes[row + NORTH, lane], edges[NORTH])


@inlined
def generous_square(search: Search, distance: float) -> float:
    """The square of a distance, enlarged to cover any error of float32 geometry."""
    return min(distance * (1 + 1e-6) + search.position_error, WIDEST_RANGE) ** 2


@inlined
def boxes_within(boxes: np.ndarray, sixteen: int, x: Lanes, y: Lanes, square: float) -> int:
    row = 4 * sixteen
    across = greater(greater(load(boxes, row + WEST) - x, x - load(boxes, row + EAST)), 0.0)
    along = greater(greater(load(boxes, row + SOUTH) - y, y - load(boxes, row + NORTH)), 0.0)
    return bits_of(across * across + along * along <= square)


@inlined
def range_of(river: River, search: Search, fish: Record) -> tuple[Lanes, Lanes, float]:
    """The fish's place, and the square of the distance beyond which no cell is a candidate."""
    origin = river.cells[fish["cell"]]
    square = generous_square(search, max(fish["radius"], origin["farthest_adjacent"]))
    return spread(origin["x"]), spread(origin["y"]), square


@inlined
def find_nearby_blocks(
    model: Model, river: River, search: Search, fish: Record, link: int, start: int, most: int
) -> Span:
    """List from `search.nearby[start]` on the blocks that may hold a candidate.

    They come in order of reach, from the reaches with this `link` to the fish's. If there are
    over `most`, their groups are listed instead.
    """
    (x, y, square), home = range_of(river, search, fish), river.cells[fish["cell"]]["reach"]
    end, by_group = start, False
    own_group = np.uint64(fish["cell"]) // np.uint64(WIDTH * WIDTH)
    for sixteen in range(search.in_range[own_group, 0], search.in_range[own_group, 1]):
        groups = boxes_within(search.group_boxes, sixteen, x, y, square)
        while groups:
            group = WIDTH * sixteen + lowest_bit(groups)
            groups &= groups - 1
            is_open = is_linked(model, river, home, search.block_reach[WIDTH * group], link)
            blocks = (1 if by_group else boxes_within(search.boxes, group, x, y, square)) * is_open
            while blocks:
                search.nearby[np.uint64(end)] = WIDTH * group + lowest_bit(blocks)
                blocks &= blocks - 1
                end += 1
            if end - start > most and not by_group:
                end, by_group = _as_groups(search, start, end), True
    return start, end, by_group


@inlined
def _as_groups(search: Search, start: int, end: int) -> int:
    kept, last = start, -1
    for position in range(start, end):
        first = search.nearby[np.uint64(position)] // WIDTH * WIDTH
        search.nearby[np.uint64(kept)] = first
        kept += first != last
        last = first
    return kept


@inlined
def touching_row(river: River, fish: Record) -> int:
    """The row of `search.touching` for a fish: the empty one if its radius covers those cells."""
    is_covered = fish["radius"] > river.cells[fish["cell"]]["farthest_adjacent"]
    return len(river.cells) if is_covered else fish["cell"]


@inlined
def is_candidate(river: River, search: Search, fish: Record, index: int) -> bool:
    cell, origin = river.cells[index], river.cells[fish["cell"]]
    if cell["depth"] <= 0:
        return False
    across, along = cell["x"] - origin["x"], cell["y"] - origin["y"]
    if across * across + along * along <= fish["radius"] * fish["radius"]:
        return True
    # Blocks share the entries of `touching`, so it can only rule a cell out.
    bits = search.touching[touching_row(river, fish), index // WIDTH % WIDTH]
    is_adjacent = False
    if bits >> (index % WIDTH) & 1:
        for link in range(
            search.adjacent_start[fish["cell"]], search.adjacent_start[fish["cell"] + 1]
        ):
            is_adjacent |= search.adjacent[link] == index
    return is_adjacent


@kernel
def list_candidates(river: River, search: Search, fish: Record, blocks: Span) -> int:
    """List in `search.candidates` those of these nearby blocks, and return their number."""
    (first, end, by_group), found = blocks, 0
    for position in range(first, end):
        start = search.nearby[position] * WIDTH
        for index in range(start, start + (WIDTH * WIDTH if by_group else WIDTH)):
            if is_candidate(river, search, fish, index):
                search.candidates[found] = index
                found += 1
    return found

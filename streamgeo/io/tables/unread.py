"""The columns of a table that its reader has no use for."""

from collections.abc import Iterable

from streamgeo.datasets.units import UNITS, unit_named
from streamgeo.io.tables.stated_units import unit_column
from streamgeo.io.tables.table import Table


def unread_columns(table: Table, also_read: Iterable[int] = ()) -> list[int]:
    """The positions of the columns that hold something, but were not asked for by name."""
    read = {*table.positions.values(), *also_read}
    beside = (unit_column(table, position) for position in read)
    units = {
        position for position in beside if position is not None and _holds_units(table, position)
    }
    others = (position for position in range(table.width) if position not in read | units)
    return [position for position in others if any(table.text(position, blank=""))]


def _holds_units(table: Table, position: int) -> bool:
    """A column "Unit" may number the pools and riffles instead."""
    written = set(table.text(position, blank="")) - {""}
    return len(written) < 2 or any(unit_named(kind, one) for kind in UNITS for one in written)

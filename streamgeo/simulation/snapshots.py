"""The state of a run between two steps, as arrays that do not depend on how cells are laid out.

The habitat is not part of it: each step works that out afresh.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.simulation.arrays import TALLIES
from streamgeo.simulation.machine import Machine

_PER_FISH, _PER_REDD = ("fish", "memory", "history"), ("redds", "parents")
_SAME_INPUTS = ("seed", "site_hash", "series_hash", "fish_input")


def take_snapshot(machine: Machine) -> dict[str, np.ndarray]:
    stock = machine.stock
    arrays = {name: getattr(stock, name)[: len(machine.fish)].copy() for name in _PER_FISH}
    arrays |= {name: getattr(stock, name)[: len(machine.redds)].copy() for name in _PER_REDD}
    for name in ("fish", "redds"):
        arrays[name]["cell"] = machine.river.cells["site_index"][arrays[name]["cell"]]
    arrays |= {"progress": stock.progress, "breeders": stock.breeders}
    if machine.sea:
        arrays["voyages"] = machine.sea.voyages
    return arrays | {f"tally_{name}": getattr(machine.ledger, name) for name in TALLIES}


def restore_snapshot(machine: Machine, arrays: dict[str, np.ndarray]) -> None:
    machine.make_room(len(arrays["fish"]), len(arrays["redds"]))
    for name in (*_PER_FISH, *_PER_REDD, "progress", "breeders"):
        _fill(getattr(machine.stock, name), arrays[name])
    for name in TALLIES:
        if f"tally_{name}" in arrays:  # An earlier version may not have had it.
            _fill(getattr(machine.ledger, name), arrays[f"tally_{name}"])
    if machine.sea and "voyages" in arrays:
        machine.sea.voyages = np.zeros(len(arrays["voyages"]), machine.sea.voyages.dtype)
        _fill(machine.sea.voyages, arrays["voyages"])
        machine.schedule_returns()
    for rows in (machine.fish, machine.redds):
        rows["cell"] = machine.river.in_site_order[rows["cell"]]


def check_same_run(then: dict[str, Any], now: dict[str, Any], path: Path) -> None:
    """Refuse a checkpoint of other inputs. Both are the provenance of a run."""
    before, after = json.loads(then["parameters"]), json.loads(now["parameters"])
    changed = [name.removesuffix("_hash") for name in _SAME_INPUTS if then[name] != now[name]]
    changed += [name for name, value in before.items() if name not in after or after[name] != value]
    if changed:
        cause = f"This checkpoint is of a run with another {', '.join(changed[:5])}."
        raise InputError(cause, "Resume with the same project and options, or start again.", path)
    if then["versions"] != now["versions"]:
        cause = "Other software versions began this run, so it may differ from one made in one go."
        flag("resumed-run-version", cause, "", path)


def _fill(target: np.ndarray, stored: np.ndarray) -> None:
    """Records are matched by field name, so that a later version may add or move fields."""
    for name in stored.dtype.names or (...,):
        target[name][: len(stored)] = stored[name]

"""Findings about the cells of a site and their cover, however it was made."""

import numpy as np
import xarray as xr

from streamgeo.findings.finding import flag
from streamgeo.sharing import shared

# Past about 2 m, cover no longer helps a fish (mort-terr-pred-H1), but wide rivers have tens of m.
_MOST_MEDIAN_DISTANCE = 100.0  # m
_MOST_PLACES = 200.0  # per m2: each would be smaller than a yearling


@shared
def flag_cover(site: xr.Dataset) -> None:
    ids, area = site["cell_id"].to_numpy(), site["area"].to_numpy()
    centres = site["cell_x"].to_numpy() + 1j * site["cell_y"].to_numpy()
    order = np.argsort(centres, kind="stable")
    same = (np.diff(centres[order]) == 0) & (ids[order][1:] == ids[order][:-1])
    if same.any():
        cause = f"Cell {ids[order][1:][same][0]} is there twice ({same.sum():,} repeats in all)."
        flag("repeated-cells", cause, "Its food and space count twice. Keep each once.", "site")
    # One great distance for all cells says that there is no cover.
    distances = site["escape_distance"].to_numpy()
    if (median := np.median(distances)) > _MOST_MEDIAN_DISTANCE and np.ptp(distances):
        cause = f"The median is {median:,.4g} m, so cover protects hardly any fish."
        flag("implausible-cover", cause, "Give it in m, not cm.", "escape_distance")
    places = site["hiding_places"].to_numpy()
    if (crowded := places > _MOST_PLACES * np.maximum(area, 1)).any():
        cell = crowded.argmax()
        cause = f"Cell {ids[cell]} has {places[cell]:,.0f} in {area[cell]:.3g} m2."
        remedy = "Give a count of places, and replace any code for a missing value."
        flag("implausible-cover", cause, remedy, "hiding_places")

"""Response curves of growth and survival, for checking parameters before a run."""

import inspect
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from streamgeo.errors import InputError
from streamgeo.plot import style
from streamgeo.project.model import Project
from streamgeo.project.names import one_of

# The label, unit and default range of each condition that a curve can be drawn against.
_CONDITIONS = {
    "length": ("length", "cm", 2.5, 30),
    "depth": ("depth", "m", 0.01, 2),
    "velocity": ("velocity", "m/s", 0, 1),
    "temperature": ("temperature", "°C", 0, 28),
    "turbidity": ("turbidity", "NTU", 0, 60),
    "irradiance": ("irradiance", "W/m²", 0, 100),
    "condition": ("condition", "", 0.4, 1),
    "escape_distance": ("distance to cover", "m", 0, 5),
    "piscivore_density": ("piscivores", "per m²", 0, 0.1),
}
_USUAL = {"length": 10.0, "depth": 0.5, "velocity": 0.3, "temperature": 12.0}
_POINTS = 241
_LEAST_RISK = 1e-5


def growth(
    project: Project,
    against: str = "velocity",
    *,
    values: ArrayLike | None = None,
    ax: Axes | None = None,
    **conditions: Any,
) -> Axes:
    """The daily growth (g) of a lone fish in each activity. A line ends at the fish's top speed.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    against
        What varies: "length" (cm), "depth" (m), "velocity" (m/s), "temperature" (degC) or another
        condition of `streamgeo.responses`.
    values
        The values of `against`, in its unit; by default a usual range.
    ax
        The matplotlib axes to draw on; by default new ones.
    **conditions
        The other conditions, and the species and reach. Unless given, the fish is 10 cm long, in
        water 0.5 m deep at 0.3 m/s and 12 degC.

    Returns
    -------
    Axes
        The axes.
    """
    found, title = _responses(project, against, values, conditions)
    ax = style.axes(ax)
    for name, label in style.ACTIVITY_NAMES.items():
        rates = found["growth_rate"].sel(activity=name)
        ax.plot(found["x"], rates, color=style.ACTIVITY_COLOURS[name], linewidth=1.8, label=label)
    ax.axhline(0, color=style.INK, linewidth=0.6, linestyle=":")
    return _labelled(ax, found, style.quantity(found["growth_rate"].attrs), title)


def survival(
    project: Project,
    against: str = "depth",
    *,
    activity: str = "drift",
    values: ArrayLike | None = None,
    ax: Axes | None = None,
    **conditions: Any,
) -> Axes:
    """The daily probability of surviving each risk, and all of them, against one condition.

    A risk that stays below 1 in 100,000 a day gets no line of its own.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    against
        What varies: "length" (cm), "depth" (m), "velocity" (m/s), "temperature" (degC) or another
        condition of `streamgeo.responses`.
    activity
        "drift", "search" or "hide".
    values
        The values of `against`, in its unit; by default a usual range.
    ax
        The matplotlib axes to draw on; by default new ones.
    **conditions
        The other conditions, and the species and reach. Unless given, the fish is 10 cm long, in
        water 0.5 m deep at 0.3 m/s and 12 degC.

    Returns
    -------
    Axes
        The axes.
    """
    doing = style.ACTIVITY_NAMES[one_of("activity", activity, style.ACTIVITY_NAMES)]
    found, title = _responses(project, against, values, conditions)
    ax, chances = style.axes(ax), found["survival"].sel(activity=activity)
    # Lines at 1 would hide each other.
    is_risk = (chances < 1 - _LEAST_RISK).any("x").to_numpy()
    for cause in chances["cause"].to_numpy()[is_risk]:
        look: dict[str, Any] = {"color": style.FATE_COLOURS[cause], "label": style.fate_name(cause)}
        ax.plot(found["x"], chances.sel(cause=cause), linewidth=1.8, **look)
    ax.plot(found["x"], chances.prod("cause"), "--", color=style.INK, lw=1.2, label="All risks")
    return _labelled(ax, found, "Daily survival probability", f"{doing}: {title}")


def _responses(
    project: Project, against: str, values: ArrayLike | None, conditions: dict[str, Any]
) -> tuple[xr.Dataset, str]:
    """The responses on `x`, and a title that gives the conditions which were held."""
    from streamgeo.simulation.response import responses

    if not isinstance(project, Project):
        raise InputError("Response curves are of a project.", "Give one from streamgeo.load.")
    text, unit, *span = _CONDITIONS[one_of("condition", against, _CONDITIONS)]
    for name, value in conditions.items():
        one_of("condition", name, list(inspect.signature(responses).parameters)[1:])
        if name == against or np.ndim(value):
            remedy = "Give one number for each condition, and the curve's own as values=[...]."
            raise InputError(f"{name} cannot be held at {value!r:.40}.", remedy)
    x = np.linspace(span[0], span[1], _POINTS) if values is None else np.ravel(values).astype(float)
    held: dict[str, Any] = {
        name: value for name, value in (_USUAL | conditions).items() if name != against
    }
    varied: dict[str, Any] = {against: xr.DataArray(x, dims="x")}
    found = responses(project, **held, **varied)
    species = held.pop("species", None) or next(iter(project.species))
    reach = held.pop("reach", None) or next(iter(project.reaches))
    stated = [
        f"{_CONDITIONS[name][0]} {value:g} {_CONDITIONS[name][1]}".strip().replace(" ", "\xa0")
        if name in _CONDITIONS
        else f"{'with' if value else 'no'} {name.replace('_', ' ')}"
        for name, value in held.items()
    ]
    if "comment" in found.attrs:
        stated.append("mean drift of the series")
    found = found.assign_coords(x=("x", x, {"long_name": text, "units": unit}))
    return found, f"{species} in {reach}\n{style.words(', '.join(stated))}"


def _labelled(ax: Axes, found: xr.Dataset, label: str, title: str) -> Axes:
    ax.set(xlabel=style.quantity(found["x"].attrs), ylabel=label)
    ax.margins(x=0)
    style.plain_numbers(ax.yaxis)
    style.grid(ax)
    style.heading(ax, title)
    return ax

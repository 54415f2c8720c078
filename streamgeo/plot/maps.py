"""Maps of cells, still and animated."""

from os import PathLike
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.axes import Axes
from matplotlib.colors import Colormap

from streamgeo.errors import InputError
from streamgeo.experiments.members.outputs import Age
from streamgeo.findings.finding import flag
from streamgeo.io.files.staging import staged
from streamgeo.plot import source, style
from streamgeo.plot.destination import checked_file
from streamgeo.plot.drawing import Drawing
from streamgeo.plot.scene import Scene, as_time, nearest_row, rows_in_phase, site_at_flow
from streamgeo.plot.source import RUN, Result
from streamgeo.project.model import Project

# Every frame is held in memory as a picture, and a notebook keeps 20 MB of them.
_MOST_FRAMES = 150


def cell_map(
    result: Result | Project | xr.Dataset,
    variable: Any = "depth",
    *,
    time: Any = None,
    phase: str | None = None,
    flow: float | None = None,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    fish: bool = True,
    redds: bool = True,
    photo: str | PathLike[str] | None = None,
    limits: tuple[float, float] | None = None,
    cmap: str | Colormap | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The cells of a run, with its fish and redds, or those of a site or a project.

    Parameters
    ----------
    result
        A result, a site or a project, or the path of one.
    variable
        "depth", "velocity" or another variable of the cells; "fish_density"; or one number per
        cell, which a DataArray labels by its `long_name` and `units`.
    time, phase
        Of a run: a date, and "dawn", "day", "dusk" or "night". By default the last mapped day.
    flow
        Of a site: one of its table flows (m3/s). By default the middle one.
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    fish
        Whether to draw a dot for the fish of each age in a cell.
    redds
        Whether to mark the cells with live redds.
    photo
        A georeferenced image, such as a GeoTIFF, which shows wherever the cells are dry.
    limits, cmap
        The ends of the colour scale, and a matplotlib colour map.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
        The axes.
    """
    look: dict[str, Any] = {"fish": fish, "redds": redds, "photo": photo, "limits": limits}
    look |= {"cmap": cmap, "ax": ax}
    if (site := source.site_of(result)) is not None:
        if time is not None or phase is not None:
            raise InputError("A site has no times.", "Choose a flow, or map the result of a run.")
        site, flows = site_at_flow(site, flow)
        scene = Scene.of(site, age, species, reach)
        title = ", ".join(dict.fromkeys(source.names_of(scene.cells, "cell_reach")))
        if isinstance(variable, str) and variable in ("depth", "velocity"):
            used = dict.fromkeys(flows[scene.shown].tolist())
            stated = f"{', '.join(f'{one:.4g}' for one in used)} m³/s"
            if flow is not None and not np.allclose(list(used), flow, rtol=1e-3):
                flag(
                    "plot-differs",
                    f"The site has no table at {flow:g} m³/s, so this is at {stated}.",
                )
            title = f"{variable.capitalize()} in {title} at {stated}"
        elif isinstance(variable, str):
            title = f"{style.words(variable)} in {title}"
        drawing = Drawing(scene, variable, [None], **look)
        drawing.show(None, title)
        return drawing.ax
    if flow is not None:
        raise InputError("A run is mapped by time.", "Give a time, or map its project at a flow.")
    with source.opened(result, RUN) as tree:  # type: ignore[arg-type]
        scene = Scene.of(source.group_of(tree, "cells"), age, species, reach)
        row = nearest_row(scene.cells, time, phase)
        drawing = Drawing(scene, variable, [row], **look)
        drawing.show(row, f"{source.subject(tree, age, species, reach)}: {scene.moment(row)}")
    return drawing.ax


class _Film(FuncAnimation):
    def _repr_html_(self) -> str:
        return self.to_jshtml()


def animate(
    result: Result,
    variable: str = "depth",
    *,
    start: Any = None,
    end: Any = None,
    phase: str | None = None,
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    photo: str | PathLike[str] | None = None,
    limits: tuple[float, float] | None = None,
    cmap: str | Colormap | None = None,
    frames_per_second: float = 4.0,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    ax: Axes | None = None,
) -> FuncAnimation:
    """The maps of a run as an animation. Past 150 maps, they are thinned evenly, with a warning.

    Parameters
    ----------
    result
        What `streamgeo.run` returned, or its path.
    variable
        "depth" (m), "velocity" (m/s), another variable of the cells, or "fish_density".
    start
        The first date; by default that of the run.
    end
        The last date.
    phase
        "dawn", "day", "dusk", "night" or "all"; by default "day".
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    photo
        A georeferenced image, such as a GeoTIFF, which shows wherever the cells are dry.
    limits
        The two ends of the colour scale, in the variable's unit.
    cmap
        The name of a matplotlib colour map.
    frames_per_second
        The speed of the animation.
    out
        A .gif file to write.
    overwrite
        Whether to replace what is already at that path.
    ax
        The matplotlib axes to draw on; by default new ones.

    Returns
    -------
    FuncAnimation
        A matplotlib animation, which plays in a notebook.
    """
    path = None if out is None else checked_file(out, (".gif",), overwrite)
    if not 0 < frames_per_second <= 50:
        raise InputError(f"frames_per_second is {frames_per_second}.", "Give above 0, up to 50.")
    with source.opened(result, RUN) as tree:
        cells = source.group_of(tree, "cells")
        cells = cells.isel(time=_frames(cells, start, end, phase)).compute()
        title = source.subject(tree, age, species, reach)
    scene, rows = Scene.of(cells, age, species, reach), list(range(cells.sizes["time"]))
    drawing = Drawing(
        scene, variable, rows, fish=True, redds=True, photo=photo, limits=limits, cmap=cmap, ax=ax
    )

    def show(row: int) -> list[Any]:
        drawing.show(row, f"{title}\n{scene.moment(row)}")
        return []

    show(0)
    figure: Any = drawing.ax.figure.figure
    if ax is None:
        from matplotlib import pyplot

        # A fixed layout keeps the map still, and a closed figure is not shown a second time.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        pyplot.close(figure)
    film = _Film(figure, show, rows, interval=1000 / frames_per_second)
    if path is not None:
        with staged(path) as partial:
            film.save(partial, PillowWriter(frames_per_second))  # type: ignore[arg-type]
    return film


def _frames(cells: xr.Dataset, start: Any, end: Any, phase: str | None) -> np.ndarray:
    rows = rows_in_phase(cells, phase)
    days = cells.indexes["time"][rows].normalize()
    first = days[0] if start is None else as_time(start).normalize()
    last = days[-1] if end is None else as_time(end).normalize()
    rows = rows[(days >= first) & (days <= last)]
    if not len(rows):
        cause = f"No day from {first:%Y-%m-%d} to {last:%Y-%m-%d} was mapped."
        raise InputError(cause, f"The maps run from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}.")
    if len(rows) > _MOST_FRAMES:
        flag(
            "plot-differs",
            f"This shows {_MOST_FRAMES} of {len(rows):,} maps. Narrow start and end to see all.",
        )
    return evenly(rows, _MOST_FRAMES)


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` rows, from the first to the last."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]

"""A calibration: how well it fits its targets, and what they say of the parameters."""

from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from streamgeo.errors import InputError
from streamgeo.experiments.calibration.misfit import STANDARD_ERRORS
from streamgeo.experiments.calibration.priors import Prior
from streamgeo.experiments.calibration.result import Calibration
from streamgeo.experiments.members.varied import parameter_ranges
from streamgeo.plot import style
from streamgeo.project.names import one_of

MOST_PARAMETERS = 8
_WIDEST_RATIO = 30
_BINS = 20
_UNITS = {"biomass": "g", "mean_weight": "g", "mean_length": "cm"}


def fit(calibration: Calibration, pattern: str | None = None, *, ax: Axes | None = None) -> Axes:
    """What the calibrated model gives, against what was observed.

    Parameters
    ----------
    calibration
        What `experiments.calibrate` returned.
    pattern
        A kind of target, as named in `calibration.patterns`, to see by date with its bands. Left
        out, every target is shown as the ratio of simulated to observed.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    table = _checked(calibration).fit
    if pattern is None:
        return _ratios(table, ax)
    pattern = one_of("pattern", pattern, dict.fromkeys(table["pattern"]))
    rows, ax = table[table["pattern"] == pattern], style.axes(ax)
    rows = rows.sort_values("date", key=pd.to_datetime)
    x = np.arange(len(rows))
    has_band = rows["simulated_low"].notna().any()
    ax.bar(
        x,
        rows["simulated_high"] - rows["simulated_low"],
        0.5,
        rows["simulated_low"],
        color=(style.BLUE, 0.22),
    )
    ax.hlines(rows["simulated"], x - 0.25, x + 0.25, style.BLUE, linewidth=2)
    observed = observed_values(rows)
    margin = STANDARD_ERRORS * rows["sd"]
    low, high = rows["low"].fillna(observed - margin), rows["high"].fillna(observed + margin)
    ax.vlines(x, low, high, style.INK, linewidth=1)
    handles: list[Any] = [Line2D([], [], color=style.BLUE, linewidth=2, label="Simulated")]
    if has_band:
        handles.append(Patch(color=(style.BLUE, 0.22), lw=0, label="90% of runs"))
    handles += _marks(ax, x, observed.to_numpy(), rows["met"].to_numpy(), "Observed")
    names = ["Mean" if pd.isna(day) else _day_name(day) for day in rows["date"]]
    every = -(-len(rows) // max(int(style.points_wide(ax) / 42), 1))
    ax.set_xticks(x[::every], names[::every], fontsize=8.5)
    ax.set_xlim(-0.6, len(rows) - 0.4)
    _value_axis(ax, rows)
    style.heading(ax, pattern, handles)
    return ax


def hindcast(
    calibration: Calibration, pattern: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Observed and predicted through the years, with those that were held out shaded.

    Parameters
    ----------
    calibration
        What `experiments.calibrate` returned, when given `hold_out`.
    pattern
        A kind of target, as named in `calibration.scores`; by default the first.
    ax
        The axes to draw on, which are returned.

    Returns
    -------
    Axes
        The axes.
    """
    table, scores = _checked(calibration).predictions, calibration.scores
    if table is None or scores is None:
        raise InputError("This calibration held out no years.", "Calibrate with hold_out.")
    names = dict.fromkeys([*scores["pattern"], *table["pattern"]])
    pattern = next(iter(names)) if pattern is None else one_of("pattern", pattern, names)
    return draw_predictions(table[table["pattern"] == pattern], ax)


def draw_predictions(rows: pd.DataFrame, ax: Axes | None) -> Axes:
    """`rows` are those of one pattern in `Calibration.predictions`."""
    ax, days, half = style.axes(ax), pd.to_datetime(rows["date"]), pd.Timedelta(days=183)
    for day in days[rows["held_out"]]:
        ax.axvspan(day - 1.1 * half, day + 1.1 * half, color="#F1EEE6", linewidth=0, zorder=0)
    ax.vlines(days, rows["predicted_low"], rows["predicted_high"], (style.BLUE, 0.25), linewidth=6)
    handles: list[Any] = [
        *ax.plot(days, rows["observed"], "o", color=style.INK, ms=4, label="Observed", zorder=3),
        *ax.plot(days, rows["predicted"], color=style.BLUE, marker="_", label="Predicted"),
        Patch(color=(style.BLUE, 0.25), lw=0, label="90% interval"),
        *ax.plot(days, rows["mean"], "--", color=style.QUIET, lw=1, label="Fitted years' mean"),
        Patch(color="#E6E1D3", lw=0, label="Held out"),
    ]
    _value_axis(ax, rows)
    ax.xaxis.set_major_locator(dates.YearLocator(max(len(set(days.dt.year)) // 6, 1), 7))
    ax.xaxis.set_major_formatter(dates.DateFormatter("%Y"))
    ax.set_xlim(days.min() - 1.1 * half, days.max() + 1.1 * half)
    style.heading(ax, rows["pattern"].iloc[0], handles)
    return ax


def _value_axis(ax: Axes, rows: pd.DataFrame) -> None:
    variable, name = str(rows["variable"].iloc[0]), rows["pattern"].iloc[0].split(",")[0]
    ax.use_sticky_edges = False
    if ax.get_ylim()[0] < 0 or variable in ("abundance", "biomass"):
        ax.set_ylim(bottom=0)
    ax.set_ylabel(style.literal(style.with_units(name, _UNITS.get(variable, ""))))
    style.plain_numbers(ax.yaxis)
    style.grid(ax)


def _day_name(day: Any) -> str:
    return f"{day.day} {day:%b}\n{day.year}"


def observed_values(targets: pd.DataFrame) -> pd.Series:
    """Of a target that is only a range, its middle or its one end."""
    return targets["value"].fillna(targets[["low", "high"]].mean(axis=1))


def _checked(calibration: Any) -> Calibration:
    if not isinstance(calibration, Calibration):
        remedy = "Give what experiments.calibrate returned, or a study's `calibration`."
        raise InputError("This is not a calibration.", remedy)
    return calibration


def _marks(ax: Axes, x: np.ndarray, y: np.ndarray, is_met: np.ndarray, name: str) -> list[Any]:
    looks = ((True, "o", style.INK, "met"), (False, "X", style.VERMILION, "missed"))
    return [
        ax.plot(x[own], y[own], marker, ms=5.5, color=colour, label=f"{name}, {word}")[0]
        for met, marker, colour, word in looks
        if (own := is_met == met).any()
    ]


def _ratios(table: pd.DataFrame, ax: Axes | None) -> Axes:
    rows, names = pd.factorize(table["pattern"])
    observed, simulated = observed_values(table), table["simulated"]
    # No fish at all, or none observed, would lie off a logarithmic scale.
    ratio = (simulated / observed).where(simulated != observed, 1).fillna(0)
    ratio = ratio.clip(1 / _WIDEST_RATIO, _WIDEST_RATIO).to_numpy()
    ax, dates = style.axes(ax, height=1.7 + 0.45 * len(names)), table.groupby(rows)
    within = (dates.cumcount() + 0.5) / dates["met"].transform("size") - 0.5
    handles = _marks(ax, ratio, rows + 0.6 * within.to_numpy(), table["met"].to_numpy(), "Target")
    ax.axvline(1, color=style.INK, linewidth=0.8)
    reach = max(ratio.max(), 1 / ratio.min(), 1.5) ** 1.1
    step = next((one for one in (1.2, 1.5, 2, 3) if one**3 > reach), 5)
    factors = [one for one in (step, {1.2: 1.5, 1.5: 2, 2: 4, 3: 10, 5: 30}[step]) if one < reach]
    ticks = {1 / one: f"÷{one:g}" for one in factors} | {one: f"×{one:g}" for one in factors}
    style.name_rows(ax, list(names))
    ax.set(xscale="log", xlim=(1 / reach, reach), xlabel="Simulated over observed")
    ax.set_xticks([*ticks, 1], [*ticks.values(), "equal"], fontsize=9)
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    style.heading(ax, f"{table['met'].sum()} of {len(table)} targets are met", handles)
    return ax


class _Scale(NamedTuple):
    """Where each point lies along a parameter's axis, from 0 to 1, and the ticks of that axis."""

    name: str
    places: np.ndarray
    ticks: dict[float, str]


def posterior(calibration: Calibration, *, ax: Axes | None = None) -> Axes:
    """The parameter values that the targets allow, singly and in pairs.

    Each axis spans the range that was searched. Of a grid or hypercube search, which has no
    posterior, it shows the sets that were run, darker the better they rank.

    Parameters
    ----------
    calibration
        What `experiments.calibrate` returned. Its first eight parameters are shown.
    ax
        The axes to fill, which are returned. The panels are their `child_axes`.

    Returns
    -------
    Axes
        The axes.
    """
    names = list(_checked(calibration).parameters)[:MOST_PARAMETERS]
    is_drawn, ranking = calibration.posterior is not None, calibration.ranking[::-1]
    scales = [
        _prior_scale(calibration, name) if is_drawn else _tried_scale(name, ranking[name])
        for name in names
    ]
    look: dict[str, Any] = {"s": 5, "color": (style.BLUE, 0.25), "linewidths": 0}
    if not is_drawn:
        shades = mpl.colormaps["Blues"](0.2 + 0.8 * np.linspace(0, 1, len(ranking)) ** 3)
        look = {"s": 22, "c": shades, "linewidths": 0}
    side = max(1.3 * len(names) + 1, 4.5)
    ax, size = style.axes(ax, side, side), 1 / len(names)
    ax.set_axis_off()
    for row, own in enumerate(scales):
        for column, other in enumerate(scales[: row + 1]):
            box = (column * size, 1 - (row + 1) * size, 0.9 * size, 0.9 * size)
            panel = style.axes(ax.inset_axes(box))
            panel.tick_params(labelsize=7.5, length=2, pad=1.5)
            y = own.places if column < row else ranking["misfit"].to_numpy()
            if column == row and is_drawn:
                _histogram(panel, own.places)
            else:
                panel.scatter(other.places, y, **look)
            if not is_drawn:
                panel.plot(other.places[-1], y[-1], "*", color=style.VERMILION, ms=10)
            if column < row:
                _label(panel.yaxis, own, column == 0)
            elif not is_drawn:
                _misfit_axis(panel)
            _label(panel.xaxis, other, row == len(names) - 1)
    title = "Posterior within the ranges searched" if is_drawn else "Parameter sets tried"
    if len(names) < len(calibration.parameters):
        title += f": {len(names)} of {len(calibration.parameters)} parameters"
    style.heading(ax, title + ("" if is_drawn else ": darker is better, and the star is best"), [])
    return ax


def _histogram(panel: Axes, places: np.ndarray) -> None:
    panel.hist(places, _BINS, range=(0, 1), density=True, color=style.BLUE)
    panel.hlines(1, 0, 1, style.INK, linestyles="dashed", linewidth=0.8)
    panel.set_yticks([])
    panel.spines["left"].set_visible(False)


def _misfit_axis(panel: Axes) -> None:
    panel.set_yscale("symlog", linthresh=1)
    panel.set_ylim(bottom=0)
    panel.spines[["left", "right"]].set_visible(False)
    panel.yaxis.set(ticks_position="right", label_position="right")
    panel.set_ylabel("Misfit", fontsize=8)
    style.plain_numbers(panel.yaxis)


def _label(axis: Any, scale: _Scale, is_outer: bool) -> None:
    axis.set_ticks(list(scale.ticks), [text * is_outer for text in scale.ticks.values()])
    axis.axes.set(**{f"{axis.axis_name}lim": (-0.05, 1.05)})
    if is_outer:
        axis.set_label_text(style.row_label(scale.name, 16), fontsize=8.5)


def _prior_scale(calibration: Calibration, name: str) -> _Scale:
    """On which the prior is flat."""
    assert calibration.estimates is not None and calibration.posterior is not None
    ends = tuple(calibration.estimates.loc[name, ["range_low", "range_high"]])
    prior, ticks = Prior(parameter_ranges(calibration.project, {name: ends})[0]), {}
    for share in (0.12, 0.5, 0.88):
        exact = prior.at(np.array([share]))[0]
        rounded = np.array([float(f"{exact:.{digits}g}") for digits in range(1, 9)])
        rounded = rounded.clip(*ends)
        tick = rounded[np.argmax(abs(prior.share_of(rounded) - share) < 0.08)]
        ticks[float(prior.share_of(tick))] = f"{tick:.8g}".replace("e-0", "e-")
    return _Scale(name, prior.share_of(calibration.posterior[name].to_numpy()), ticks)


def _tried_scale(name: str, values: pd.Series) -> _Scale:
    if values.dtype.kind not in "if" or values.nunique() == 1:
        codes, known = pd.factorize(values.astype(str), sort=True)
        places = (np.arange(len(known)) + 0.5) / len(known)
        return _Scale(
            name, places[codes], dict(zip(places, map(style.literal, known), strict=True))
        )
    low, high = values.min(), values.max()
    ticks = np.array(ticker.MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(low, high))
    ticks = np.unique(values) if values.nunique() <= 4 else ticks[(ticks >= low) & (ticks <= high)]
    texts = {(tick - low) / (high - low): f"{tick:.6g}".replace("e-0", "e-") for tick in ticks}
    return _Scale(name, ((values - low) / (high - low)).to_numpy(), texts)

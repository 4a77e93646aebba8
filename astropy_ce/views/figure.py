"""The figure that ``PeriodResult.plot`` draws.

In comes a `Description`; out comes a matplotlib figure. It puts the best fold beside any
rival, so that the eye can check the choice, and shows any eclipses and timings below them.
"""

from textwrap import fill
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter

from ..runtime.arrays import Floats, Ints
from .description import Description, axis_label
from .details import CloseView, TimingDiagram
from .reduce import COLOURS, MAX_ERROR_BARS, REPEAT, SHADES, envelope, height, with_margin

MAX_POINTS = 20_000  # in a fold: more would be slow to draw, and no clearer
MAX_LEGEND_ENTRIES = 12  # a legend of more bands or files would crowd out the folds
LEGEND_CHARACTERS = 110  # about this many fit across the figure
ROW_INCHES = (2.6, 3.9, 2.9)  # the heights of the periodogram, the folds and the details


class ResultFigure(Figure):
    """A figure that a notebook shows once, even when it is the value of a cell."""

    def _repr_mimebundle_(self, **options: Any) -> None:
        # IPython calls this as it displays the figure. Left open, the figure would be displayed
        # again when the cell ends.
        if "inline" in plt.get_backend():
            plt.close(self)


TITLE_WIDTH = 120  # characters. matplotlib's own wrapping would parse a "$" in a band's name.
TITLE_LINES = (
    ("period", "dP/dt", "chirp mass", "probability", "false alarm"),
    ("type", "amplitude", "K", "eccentricity", "flags"),
    ("elements", "time system"),
)


def draw(star: Description, in_pyplot: bool = True) -> Figure:
    """Draw the periodogram, the best fold and any rival's, and any eclipses and timings."""
    folds = {f"fold {place}": place for place in star.listed[:2]}
    details = [f"eclipse {n}" for n in range(len(star.eclipses))] + ["timings"] * bool(star.timings)
    # Six columns divide evenly among one, two or three panels.
    rows = [names for names in (["scan"], list(folds), details) if names]
    mosaic: Any = [[name for name in names for _ in range(6 // len(names))] for names in rows]
    heights = ROW_INCHES[: len(rows)]
    style: dict[str, Any] = {"figsize": (10, sum(heights)), "layout": "constrained"}
    figure = plt.figure(FigureClass=ResultFigure, **style) if in_pyplot else Figure(**style)
    panels = figure.subplot_mosaic(mosaic, height_ratios=heights)
    figure.suptitle(_title(star), parse_math=False, fontsize="medium")
    _draw_periodogram(panels["scan"], star)
    for name, place in folds.items():
        _draw_fold(panels[name], star, place)
    for number, view in enumerate(star.eclipses):
        _draw_eclipse(panels[f"eclipse {number}"], star, view)
    if star.timings:
        _draw_timings(panels["timings"], star, star.timings)
    labels = [band.label for band in star.bands if band.label is not None]
    _add_legend(figure, list(star.files) if star.is_coloured_by_file else labels)
    return figure


def _title(star: Description) -> str:
    texts = dict(star.answer + star.entry)
    lines = [
        "; ".join(f"{label}: {texts[label]}" for label in labels if label in texts)
        for labels in TITLE_LINES
    ]
    return "\n".join(fill(line[0].upper() + line[1:], TITLE_WIDTH) for line in lines)


def _draw_periodogram(ax: Axes, star: Description) -> None:
    ax.plot(*envelope(star.period, star.power), color="0.3", lw=0.6)
    periods = np.array([star.candidates[place].period for place in star.listed])
    ax.axvline(periods[0], color="tab:red", lw=1.2, ls="--", zorder=1, label="best")
    if periods.size > 1:
        ax.axvline(periods[1], color="tab:blue", lw=1.2, ls=":", zorder=1, label="runner-up")
    if periods.size > 2:
        # A refined or doubled candidate is not a point of the grid, so these sit along the top.
        top, style = np.full(periods.size - 2, 0.97), ax.get_xaxis_transform()
        ax.plot(periods[2:], top, "v", color="tab:orange", ms=5, transform=style, label="others")
    ax.set(xscale="log", xlabel=axis_label("Period", star.time_unit), ylabel="Power")
    ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.margins(x=0.01, y=0.1)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)


def _draw_fold(ax: Axes, star: Description, place: int) -> None:
    bands = [band.searched for band in star.bands]
    candidate, fold = star.candidates[place], star.fold(place)
    total = sum(band.y.size for band in bands)
    stride = -(-total // MAX_POINTS)
    size = float(np.clip(60 / np.sqrt(total), 1, 4))
    for number, band in enumerate(bands):
        folded = (band.t - fold.epoch) / candidate.period % 1
        shown = np.argsort(folded)[::stride]
        phase, rows = _repeated(folded[shown])
        rows, files = shown[rows], star.bands[number].files
        colours = np.full(rows.size, number)
        if files is not None and star.is_coloured_by_file:
            colours = files[1][rows]
        if band.dy is not None and total <= MAX_ERROR_BARS:
            y, dy, names = band.y[rows], band.dy[rows], [COLOURS[n % len(COLOURS)] for n in colours]
            ax.vlines(phase, y - dy, y + dy, colors=names, lw=0.5, alpha=0.35)
        _draw_points(ax, phase, band.y[rows], colours, size, total > MAX_ERROR_BARS)
        phase, rows = _repeated(fold.curves[number][0])
        shade = "black" if len(bands) == 1 else SHADES[number % len(SHADES)]
        ax.plot(phase, fold.curves[number][1, rows], color=shade, lw=1.2, zorder=3)

    low, high = with_margin([band.limits for band in star.bands if band.limits])
    ax.set_ylim((high, low) if star.is_magnitude else (low, high))
    hidden = sum(int(np.sum((band.y < low) | (band.y > high))) for band in bands)
    notes = [f"1 point in {stride} shown"] * (stride > 1) + [f"{hidden:,} off scale"] * (hidden > 0)
    ax.set_xlabel(f"Phase from {fold.epoch_text}" + (f" ({'; '.join(notes)})" if notes else ""))
    ax.set_ylabel(star.fold_label, parse_math=False)
    ax.set_xlim(-REPEAT, 1 + REPEAT)
    title = f"{'Runner-up' if place else 'Best'}: {star.period_text(place)}"
    if candidate.relation != "best":
        title += f" ({candidate.relation})"
    title += f", probability {candidate.probability:.2f}"
    ax.set_title(title, parse_math=False, fontsize="medium")


def _draw_points(
    ax: Axes, x: Floats, y: Floats, colours: Ints, size: float, rasterized: bool
) -> None:
    for number in np.unique(colours):
        rows, colour = colours == number, COLOURS[number % len(COLOURS)]
        (points,) = ax.plot(x[rows], y[rows], "o", color=colour, ms=size, mew=0, alpha=0.7)
        points.set_rasterized(rasterized)


def _draw_eclipse(ax: Axes, star: Description, view: CloseView) -> None:
    x, y = view.points
    size = float(np.clip(60 / np.sqrt(x.size + 1), 1.5, 4))
    _draw_points(ax, x, y, view.colours, size, x.size > MAX_ERROR_BARS)
    ax.plot(*view.means, "o", color="white", mec="black", ms=3.5, mew=0.7)
    ax.plot(*view.model, color="black", lw=1.2)
    low, high = height([y if y.size else view.model[1]], [view.model[1]])
    ax.set_ylim((high, low) if star.is_magnitude else (low, high))
    ax.set_xlabel(axis_label("Time from mid-eclipse", view.unit))
    ax.set_ylabel(star.y_label, parse_math=False)
    lines = view.measures.replace(", duration", "\nduration")
    ax.set_title(f"{view.title}\n{lines}", parse_math=False, fontsize="small")


def _draw_timings(ax: Axes, star: Description, timings: TimingDiagram) -> None:
    ax.axhline(0, color="0.6", lw=0.8)
    ax.errorbar(timings.cycle, timings.o_minus_c, timings.error, fmt="o", ms=3, color="0.2", lw=0.7)
    ax.set(xlabel="Cycle", ylabel=axis_label("O - C", star.time_unit))
    ax.set_title("Timings against the elements", fontsize="small")


def _repeated(phase: Floats) -> tuple[Floats, np.ndarray]:
    """Extend rising phases past both ends of the cycle; also return where each came from."""
    extended = np.concatenate([phase - 1, phase, phase + 1])
    kept = np.flatnonzero(np.abs(extended - 0.5) <= 0.5 + REPEAT)
    return extended[kept], kept % phase.size


def _add_legend(figure: Figure, names: list[str]) -> None:
    if not 0 < len(names) <= MAX_LEGEND_ENTRIES:
        return
    dots = [Line2D([], [], ls="", marker="o", color=c) for c in np.resize(COLOURS, len(names))]
    columns = int(np.clip(LEGEND_CHARACTERS // (max(map(len, names)) + 8), 1, 6))
    legend = figure.legend(dots, ["name"] * len(names), loc="outside lower center", ncols=columns)
    # The names are set afterwards, since matplotlib drops one that starts with "_" and parses "$".
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)

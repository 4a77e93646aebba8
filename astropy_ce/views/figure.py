"""The figure that ``PeriodResult.plot`` draws.

In comes a `Description`; out comes a matplotlib figure. It puts the best fold beside its nearest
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
from .description import Candidate, Description, axis_label
from .details import CloseView, TimingDiagram
from .reduce import MAX_ERROR_BARS, REPEAT, envelope, height

MAX_POINTS = 20_000  # in a fold: more would be slow to draw, and no clearer
MAX_LEGEND_ENTRIES = 12  # a legend of more bands or files would crowd out the folds
COLOURS = 10  # in matplotlib's cycle, after which they repeat
LEGEND_CHARACTERS = 110  # about this many fit across the figure
ROW_INCHES = (2.6, 3.9, 2.5)  # the heights of the periodogram, the folds and the details


class ResultFigure(Figure):
    """A figure that a notebook shows once, even when it is the value of a cell."""

    def _repr_mimebundle_(self, **options: Any) -> None:
        # IPython calls this as it displays the figure. Left open, the figure would be displayed
        # again when the cell ends.
        if "inline" in plt.get_backend():
            plt.close(self)


TITLE_WIDTH = 120  # characters. matplotlib's own wrapping would parse a "$" in a band's name.


def draw(star: Description, in_pyplot: bool = True) -> Figure:
    """Draw the periodogram, the best two folds, and any eclipses and timings."""
    details = [f"eclipse {n}" for n in range(len(star.eclipses))] + ["timings"] * bool(star.timings)
    # Six columns divide evenly among one, two or three panels.
    rows = [names for names in (["scan"], ["best", "second"], details) if names]
    mosaic: Any = [[name for name in names for _ in range(6 // len(names))] for names in rows]
    heights = ROW_INCHES[: len(rows)]
    style: dict[str, Any] = {"figsize": (10, sum(heights)), "layout": "constrained"}
    figure = plt.figure(FigureClass=ResultFigure, **style) if in_pyplot else Figure(**style)
    panels = figure.subplot_mosaic(mosaic, height_ratios=heights)
    elements, *rest = star.ephemeris
    lines = [star.headline, ", ".join([elements, *star.notes]), ", ".join(rest)]
    figure.suptitle(
        "\n".join(fill(line, TITLE_WIDTH) for line in lines), parse_math=False, fontsize="medium"
    )
    _draw_periodogram(panels["scan"], star)
    _draw_fold(panels["best"], star, star.candidates[0], "Best")
    if len(star.candidates) > 1:
        _draw_fold(panels["second"], star, star.candidates[1], "Runner-up")
    else:
        panels["second"].set_axis_off()
        panels["second"].text(0.5, 0.5, "No other candidate", ha="center")
    for number, view in enumerate(star.eclipses):
        _draw_eclipse(panels[f"eclipse {number}"], star, view)
    if star.timings:
        _draw_timings(panels["timings"], star, star.timings)
    _add_legend(figure, list(star.files) or [b.label for b in star.bands if b.label is not None])
    return figure


def _draw_periodogram(ax: Axes, star: Description) -> None:
    ax.plot(*envelope(star.period, star.power), color="0.3", lw=0.6)
    periods = np.array([candidate.period for candidate in star.candidates])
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


def _draw_fold(ax: Axes, star: Description, candidate: Candidate, name: str) -> None:
    bands = [band.searched for band in star.bands]
    models = star.models(star.candidates.index(candidate))
    total = sum(band.y.size for band in bands)
    stride = -(-total // MAX_POINTS)
    size = float(np.clip(60 / np.sqrt(total), 1, 4))
    for number, band in enumerate(bands):
        folded = (band.t - candidate.epoch) / candidate.period % 1
        shown = np.argsort(folded)[::stride]
        phase, rows = _repeated(folded[shown])
        rows, files = shown[rows], star.bands[number].files
        colours = np.full(rows.size, number) if files is None else files[1][rows]
        if band.dy is not None and total <= MAX_ERROR_BARS:
            y, dy, names = band.y[rows], band.dy[rows], [f"C{n}" for n in colours]
            ax.vlines(phase, y - dy, y + dy, colors=names, lw=0.5, alpha=0.35)
        _draw_points(ax, phase, band.y[rows], colours, size, total > MAX_ERROR_BARS)
        phase, rows = _repeated(models[number][0])
        is_black = len(bands) == 1 or files is not None
        ax.plot(phase, models[number][1, rows], color="black" if is_black else f"C{number}", lw=1.2)

    low, high = height([band.y for band in bands], [model[1] for model in models])
    ax.set_ylim((high, low) if star.is_magnitude else (low, high))
    hidden = sum(int(np.sum((band.y < low) | (band.y > high))) for band in bands)
    notes = [f"1 point in {stride} shown"] * (stride > 1) + [f"{hidden:,} off scale"] * (hidden > 0)
    ax.set_xlabel("Phase" + (f" ({'; '.join(notes)})" if notes else ""))
    ax.set_ylabel(star.y_label, parse_math=False)
    ax.set_xlim(-REPEAT, 1 + REPEAT)
    title = f"{name}: {star.with_unit(candidate.period)}"
    if candidate.relation != "best":
        title += f" ({candidate.relation})"
    title += f", probability {candidate.probability:.2f}"
    ax.set_title(title, parse_math=False, fontsize="medium")


def _draw_points(
    ax: Axes, x: Floats, y: Floats, colours: Ints, size: float, rasterized: bool
) -> None:
    for colour in np.unique(colours % COLOURS):
        rows = colours % COLOURS == colour
        (points,) = ax.plot(x[rows], y[rows], "o", color=f"C{colour}", ms=size, mew=0, alpha=0.7)
        points.set_rasterized(rasterized)


def _draw_eclipse(ax: Axes, star: Description, view: CloseView) -> None:
    x, y = view.points
    size = float(np.clip(60 / np.sqrt(x.size + 1), 1.5, 4))
    _draw_points(ax, x, y, view.colours, size, x.size > MAX_ERROR_BARS)
    ax.plot(*view.means, "o", color="white", mec="black", ms=3.5, mew=0.7)
    ax.plot(*view.model, color="black", lw=1.2)
    low, high = height([y if y.size else view.model[1]], [view.model[1]])
    ax.set_ylim((high, low) if star.is_magnitude else (low, high))
    ax.set_xlabel(axis_label("Time from mid-eclipse", star.time_unit))
    ax.set_ylabel(star.y_label, parse_math=False)
    ax.set_title(view.title, parse_math=False, fontsize="small")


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
    dots = [Line2D([], [], ls="", marker="o", color=f"C{n}") for n in range(len(names))]
    columns = int(np.clip(LEGEND_CHARACTERS // (max(map(len, names)) + 8), 1, 6))
    legend = figure.legend(dots, ["name"] * len(names), loc="outside lower center", ncols=columns)
    # The names are set afterwards, since matplotlib drops one that starts with "_" and parses "$".
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)

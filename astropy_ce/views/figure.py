"""The figure that ``PeriodResult.plot`` draws."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from ..runtime.arrays import Floats
from .description import Candidate, Description, axis_label
from .reduce import MAX_ERROR_BARS, REPEAT, envelope, height

# A fold shows at most this many points.
MAX_POINTS = 20_000
# A legend of more bands than this would hide the fold.
MAX_LEGEND_BANDS = 12
# About this many characters fit across the figure.
_LEGEND_CHARACTERS = 110


def draw(star: Description, in_pyplot: bool = True) -> Figure:
    """Draw the periodogram with its candidates, the fold, and the fold at the runner-up."""
    figure = (plt.figure if in_pyplot else Figure)(figsize=(10, 6.5), layout="constrained")
    panels = figure.subplot_mosaic([["scan", "scan"], ["best", "second"]], height_ratios=[2, 3])
    lines = [star.headline, ", ".join(star.ephemeris + star.notes)]
    figure.suptitle("\n".join(lines), parse_math=False, fontsize="medium", wrap=True)
    _draw_periodogram(panels["scan"], star)
    _draw_fold(panels["best"], star, star.candidates[0], "Best")
    if len(star.candidates) > 1:
        _draw_fold(panels["second"], star, star.candidates[1], "Runner-up")
    else:
        panels["second"].set_axis_off()
        panels["second"].text(0.5, 0.5, "No other candidate", ha="center")
    _add_band_legend(figure, panels["best"])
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
    cycle = np.linspace(0, 1, 1000, endpoint=False)
    models = [band.model(candidate, cycle) for band in star.bands]
    total = sum(band.y.size for band in bands)
    stride = -(-total // MAX_POINTS)
    size = float(np.clip(60 / np.sqrt(total), 1, 4))
    for number, band in enumerate(bands):
        colour = f"C{number}"
        folded = (band.t - candidate.epoch) / candidate.period % 1
        shown = np.argsort(folded)[::stride]
        phase, rows = _repeated(folded[shown])
        rows = shown[rows]
        if band.dy is not None and total <= MAX_ERROR_BARS:
            y, dy = band.y[rows], band.dy[rows]
            ax.vlines(phase, y - dy, y + dy, color=colour, lw=0.5, alpha=0.35)
        (points,) = ax.plot(phase, band.y[rows], "o", color=colour, ms=size, mew=0, alpha=0.7)
        points.set(rasterized=total > MAX_ERROR_BARS, gid=star.bands[number].label)
        phase, rows = _repeated(cycle)
        ax.plot(phase, models[number][rows], color="black" if len(bands) == 1 else colour, lw=1.2)

    low, high = height([band.y for band in bands], models)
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


def _repeated(phase: Floats) -> tuple[Floats, np.ndarray]:
    """Extend rising phases past both ends of the cycle; also return where each came from."""
    extended = np.concatenate([phase - 1, phase, phase + 1])
    kept = np.flatnonzero(np.abs(extended - 0.5) <= 0.5 + REPEAT)
    return extended[kept], kept % phase.size


def _add_band_legend(figure: Figure, ax: Axes) -> None:
    lines = [line for line in ax.lines if line.get_gid() is not None]
    if not 0 < len(lines) <= MAX_LEGEND_BANDS:
        return
    longest = max(len(str(line.get_gid())) for line in lines)
    columns = int(np.clip(_LEGEND_CHARACTERS // (longest + 8), 1, 6))
    legend = figure.legend(lines, ["band"] * len(lines), loc="outside lower center", ncols=columns)
    # Set afterwards, since matplotlib drops a label that starts with "_" and parses "$".
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set(text=line.get_gid(), parse_math=False)
    for handle in legend.get_lines():
        handle.set(markersize=6, alpha=1)

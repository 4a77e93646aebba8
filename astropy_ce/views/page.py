"""The web page of a result, on which a reader can fold the star at any period.

In comes a `Description`; out comes one HTML file that needs no network. The fold, the periodogram
and the light curve are laid out here as empty Bokeh plots, which ``page.js`` fills. The close
views of the eclipses and the O-C diagram never change, and so carry their own data.
"""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from bokeh.core.types import ID
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJS, PlainText, PrintfTickFormatter, Range1d
from bokeh.models.annotations import Span
from bokeh.palettes import Category10_10 as COLOURS
from bokeh.plotting import figure
from bokeh.resources import Resources

from . import summary
from .description import Description, axis_label
from .details import CloseView, TimingDiagram
from .page_data import page_data
from .reduce import REPEAT, height

_ECLIPSE_POINTS = 3  # the axes take in any dip, however narrow, that has this many points


def page(star: Description, title: str | None) -> str:
    plots = {"fold": _fold(star), "scan": _periodogram(star), "curve": _light_curve(star)}
    titles = {}
    for number, view in enumerate(star.eclipses):
        name = f"eclipse-{number}"
        plots[name], titles[name] = _eclipse(name, star, view), view.title
    if star.timings:
        plots["timings"], titles["timings"] = _timings(star, star.timings), "O - C"
    data = page_data(star) | {
        "colours": COLOURS,
        "plots": [json_item(plot, ID(name)) for name, plot in plots.items()],
    }
    folder = files(__package__)
    text = Template(folder.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape("Period search" if title is None else str(title)),
        heading=summary.heading(star),
        candidates=summary.candidates(star, True),
        bands=_legend(star),
        files=_files(star),
        details="".join(
            f'<section><h2>{escape(text)}</h2><div id="{name}"></div></section>'
            for name, text in titles.items()
        ),
        # Without "<", no text can end the script element that holds it.
        data=json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        bokeh="\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw),
        script=folder.joinpath("page.js").read_text("utf-8"),
    )
    # A file's name can hold bytes that are not text.
    return text.encode(errors="replace").decode()


def _legend(star: Description) -> str:
    """A box to tick for each band, in its colour unless the colours stand for files."""
    colours = ["gray"] if star.files else COLOURS
    return "".join(
        f'<label><input type="checkbox" checked style="accent-color:{colours[n % len(colours)]}">'
        f"{escape(band.label)}</label>"
        for n, band in enumerate(star.bands)
        if band.label is not None
    )


def _files(star: Description) -> str:
    return "".join(
        f'<span><b style="color:{COLOURS[n % len(COLOURS)]}">&#9679;</b> {escape(name)}</span> '
        for n, name in enumerate(star.files)
    )


def _plot(name: str, x_label: str, y_label: str, **options: Any) -> Any:
    plot: Any = figure(
        name=name, sizing_mode="stretch_both", tools="box_zoom,pan,reset,save", **options
    )
    plot.toolbar.active_drag = plot.tools[0]
    plot.toolbar.logo, plot.grid.visible = None, False
    plot.axis.axis_label_text_font_style = "normal"
    # A plain string between "$$" would be read as TeX.
    plot.xaxis.axis_label, plot.yaxis.axis_label = PlainText(text=x_label), PlainText(text=y_label)
    return plot


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _scatter(name: str, x_label: str, star: Description, values: list[Any], **options: Any) -> Any:
    """An empty plot with a renderer for each colour, which is faster than colouring each point."""
    faintest = [np.sort(y)[:: -1 if star.is_magnitude else 1][:_ECLIPSE_POINTS] for y in values]
    low, high = height(values, [y[-1:] for y in faintest])
    y_range = Range1d(start=high, end=low) if star.is_magnitude else Range1d(start=low, end=high)
    plot = _plot(name, x_label, star.y_label, y_range=y_range, **options)
    total = sum(y.size for y in values)
    style = {"size": min(max(150 / total**0.5, 2), 6), "fill_alpha": 0.6, "line_color": None}
    for number, colour in enumerate(COLOURS[: len(star.files or values)]):
        points = _source(f"{name} points {number}", "x", "y")
        plot.scatter("x", "y", source=points, fill_color=colour, **style)
    return plot


def _light_curve(star: Description) -> Any:
    return _scatter("curve", star.time_label, star, [band.observed.y for band in star.bands])


def _fold(star: Description) -> Any:
    values = [band.searched.y for band in star.bands]
    plot = _scatter("fold", "Phase", star, values, x_range=(-REPEAT, 1 + REPEAT))
    errors = _source("errors", "x", "low", "high", "colour")
    plot.segment("x", "low", "x", "high", source=errors, color="colour", alpha=0.3)
    plot.multi_line("x", "y", source=_source("means", "x", "y"), color="black", line_width=1.5)
    return plot


def _periodogram(star: Description) -> Any:
    plot = _plot("scan", axis_label("Period", star.time_unit), "Power", x_axis_type="log")
    plot.x_range.range_padding = 0.02
    plot.axis.formatter = PrintfTickFormatter(format="%.8g")
    plot.line("period", "power", source=_source("power", "period", "power"), color="#444444")
    marks = _source("marks", "period", "power")
    plot.scatter(
        "period", "power", source=marks, marker="inverted_triangle", color="#ff7f0e", size=8
    )
    plot.add_layout(
        Span(name="chosen", dimension="height", line_color="#d62728", line_dash="dashed")
    )
    # A click soon after another counts as a double one, wherever it is.
    for click in "tap", "doubletap":
        plot.js_on_event(click, CustomJS(code="choosePeak(cb_obj.x)"))
    return plot


def _eclipse(name: str, star: Description, view: CloseView) -> Any:
    x, y = view.points
    low, high = height([y if y.size else view.model[1]], [view.model[1]])
    y_range = (high, low) if star.is_magnitude else (low, high)
    x_label = axis_label("Time from mid-eclipse", star.time_unit)
    plot = _plot(name, x_label, star.y_label, y_range=y_range)
    size = min(max(100 / (x.size + 1) ** 0.5, 2), 6)
    for colour in np.unique(view.colours % len(COLOURS)):
        rows = view.colours % len(COLOURS) == colour
        plot.scatter(x[rows], y[rows], size=size, color=COLOURS[colour], alpha=0.6, line_color=None)
    plot.scatter(*view.means, size=5, fill_color="white", line_color="black")
    plot.line(*view.model, color="black", line_width=1.5, name=f"{name} model")
    return plot


def _timings(star: Description, timings: TimingDiagram) -> Any:
    plot = _plot("timings", "Cycle", axis_label("O - C", star.time_unit))
    cycle, late = timings.cycle.astype(float), timings.o_minus_c
    plot.add_layout(Span(location=0, dimension="width", line_color="#999999"))
    plot.segment(cycle, late - timings.error, cycle, late + timings.error, color="#444444")
    plot.scatter(cycle, late, size=5, color="#444444", name="timings points")
    return plot

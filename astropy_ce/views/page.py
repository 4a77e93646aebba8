"""The web page of a result, on which a reader can fold the star at any period.

In comes a `Description`; out comes one HTML file that needs no network. The fold, the periodogram
and the light curve are laid out here as empty Bokeh plots, which ``page.js`` fills. The close
views of the eclipses and the O-C diagram never change, and so carry their own data.
"""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
from bokeh.core.types import ID
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJS, PlainText, PrintfTickFormatter, Range1d
from bokeh.models.annotations import Span
from bokeh.plotting import figure
from bokeh.resources import Resources

from ..search.data.clipping import ECLIPSED_POINTS
from . import summary
from .description import Description, axis_label, describe
from .details import CloseView, TimingDiagram
from .numbers import typeset
from .page_data import page_data
from .reduce import COLOURS, REPEAT, height
from .signal_list import SignalList
from .web import document


def page(star: Description, title: str | None, signals: SignalList | None = None) -> str:
    plots = {"fold": _fold(star), "scan": _periodogram(star), "curve": _light_curve(star)}
    titles = {}
    for number, view in enumerate(star.eclipses):
        name = f"eclipse-{number}"
        plots[name], titles[name] = _eclipse(name, star, view), view.title
    if star.timings:
        plots["timings"], titles["timings"] = _timings(star, star.timings), "O - C"
    records, none = signals.records[1:] if signals else [], np.empty(0)
    data = page_data(star, [describe(record, none, none, star.axis) for record in records])
    labels = [band.label for band in star.bands if band.label is not None]
    return document(
        "page",
        "Period search" if title is None else str(title),
        data | {"plots": [json_item(plot, ID(name)) for name, plot in plots.items()]},
        "\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw),
        answer=summary.labelled(star.answer),
        entry=summary.labelled(star.answer[:1] + star.entry),
        candidates=summary.candidates(star, True),
        bands=_boxes(labels, COLOURS),
        files=_boxes(star.files, COLOURS if star.is_coloured_by_file else ["gray"]),
        signals="" if signals is None else _signals(signals),
        observed="Velocities" if star.y_kind == "velocity" else "Light curve",
        details="".join(
            f'<section><h2>{escape(text)}</h2><div id="{name}"></div></section>'
            for name, text in titles.items()
        ),
        notes=_section("notes", "How the files were read", _list(star.notes)) * bool(star.notes),
    )


def _boxes(names: Iterable[str], colours: list[str]) -> str:
    """A box to tick for each band or file, in the colour of its points."""
    return "".join(
        f'<label><input type="checkbox" checked style="accent-color:{colours[n % len(colours)]}">'
        f"{escape(name)}</label>"
        for n, name in enumerate(names)
    )


def _signals(signals: SignalList) -> str:
    cards = "".join(
        f'<div class="card"><canvas></canvas><b>f{number}</b> {escape(typeset(line))}</div>'
        for number, line in enumerate(signals.lines, 1)
    )
    body = f"<p>{len(signals.lines)} found: {signals.ending}.</p>" if cards else "<p>None.</p>"
    if len(signals.lines) > 1:
        body += "<p>Each fold has the other signals subtracted. Choose one to see it above.</p>"
        body += f'<div class="cards">{cards}</div>'
    if signals.combinations:
        title = f"Combination frequencies that are subtracted too: {len(signals.combinations)}"
        listed = _list(map(typeset, signals.combinations))
        body += f"<details><summary>{title}</summary>{listed}</details>"
    return _section("signals", "Signals", body)


def _section(name: str, title: str, body: str) -> str:
    return f'<section id="{name}" class="wide"><h2>{title}</h2>{body}</section>'


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _plot(name: str, x_label: str, y_label: str, **options: Any) -> Any:
    plot: Any = figure(
        name=name, sizing_mode="stretch_both", tools="box_zoom,pan,reset,save", **options
    )
    plot.toolbar.active_drag = None
    plot.toolbar.logo, plot.grid.visible = None, False
    plot.axis.axis_label_text_font_style = "normal"
    # A plain string between "$$" would be read as TeX.
    plot.xaxis.axis_label, plot.yaxis.axis_label = PlainText(text=x_label), PlainText(text=y_label)
    return plot


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _scatter(name: str, x_label: str, y_label: str, star: Description, **options: Any) -> Any:
    """An empty plot with a renderer for each colour, which is faster than colouring each point."""
    plot = _plot(name, x_label, y_label, **options)
    total = sum(band.observed.t.size for band in star.bands)
    style = {"size": min(max(150 / total**0.5, 2), 6), "fill_alpha": 0.6, "line_color": None}
    count = len(star.files if star.is_coloured_by_file else star.bands)
    for number, colour in enumerate(COLOURS[:count]):
        points = _source(f"{name} points {number}", "x", "y")
        plot.scatter("x", "y", source=points, fill_color=colour, **style)
    return plot


def _light_curve(star: Description) -> Any:
    values = [band.observed.y for band in star.bands]
    faintest = [np.sort(y)[:: -1 if star.is_magnitude else 1][:ECLIPSED_POINTS] for y in values]
    low, high = height(values, [y[-1:] for y in faintest])
    y_range = (high, low) if star.is_magnitude else (low, high)
    return _scatter("curve", star.time_label, star.y_label, star, y_range=y_range)


def _fold(star: Description) -> Any:
    ranges = {"x_range": (-REPEAT, 1 + REPEAT), "y_range": Range1d()}
    plot = _scatter("fold", "Phase", star.fold_label, star, **ranges)
    errors = _source("errors", "x", "low", "high", "colour")
    plot.segment("x", "low", "x", "high", source=errors, color="colour", alpha=0.3)
    lines = _source("means", "x", "y", "colour")
    plot.multi_line("x", "y", source=lines, color="colour", line_width=1.8)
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
    x_label = axis_label("Time from mid-eclipse", view.unit)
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
    plot.yaxis.formatter = PrintfTickFormatter(format="%.3g")
    cycle, late = timings.cycle.astype(float), timings.o_minus_c
    plot.add_layout(Span(location=0, dimension="width", line_color="#999999"))
    plot.segment(cycle, late - timings.error, cycle, late + timings.error, color="#444444")
    plot.scatter(cycle, late, size=5, color="#444444", name="timings points")
    return plot

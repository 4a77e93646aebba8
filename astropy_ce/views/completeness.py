"""The table that ``completeness`` returns, and its plot."""

from typing import TYPE_CHECKING

import numpy as np
from astropy.table import QTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LABELS = 12  # along an axis. A grid with no more on either also has its numbers written in.


class Completeness(QTable):
    """A row for each ``period`` and ``amplitude``, with the share of signals ``recovered``."""

    def plot(self) -> "Figure":
        """Draw the share recovered, in a cell for each period and amplitude."""
        import matplotlib.pyplot as plt

        from .description import axis_label
        from .figure import ResultFigure

        (periods, column), (amplitudes, row) = (
            np.unique(np.asarray(self[name]), return_inverse=True)
            for name in ("period", "amplitude")
        )
        shares = np.full((amplitudes.size, periods.size), np.nan)
        shares[row, column] = self["recovered"]
        figure = plt.figure(FigureClass=ResultFigure, layout="constrained")
        ax = figure.add_subplot()
        image = ax.imshow(shares, origin="lower", aspect="auto", vmin=0, vmax=1, cmap="viridis")
        figure.colorbar(image, label="Share recovered")
        for axis, values in (ax.xaxis, periods), (ax.yaxis, amplitudes):
            places = np.arange(0, values.size, -(-values.size // MOST_LABELS))
            axis.set_ticks(places, [f"{value:.3g}" for value in values[places]])
        if max(shares.shape) <= MOST_LABELS:
            for x, y, share in zip(column, row, self["recovered"], strict=True):
                colour = "black" if share > 0.5 else "white"
                ax.text(x, y, f"{share:.2f}", color=colour, ha="center", va="center")
        ax.set_xlabel(axis_label("Period", self["period"].unit))
        label = axis_label("Amplitude from peak to peak", self["amplitude"].unit)
        ax.set_ylabel(label, parse_math=False)
        if {"shape", "trials"} <= self.meta.keys():
            ax.set_title("Shape: {shape}; {trials} trials in each cell".format(**self.meta))
        return figure

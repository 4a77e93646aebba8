"""What lightkurve's periodograms must do differently when their power is not Fourier's.

Smoothing and flattening take a periodogram and return one, as in lightkurve, but without its
correction for the distribution of Fourier powers, and the results still refuse asteroseismology.
"""

from typing import Any, Self

import astropy.units as u
import numpy as np
from lightkurve.periodogram import Periodogram, SNRPeriodogram

from .seismology import NotFourier

# lightkurve divides its "logmedian" by this, the median over the mean of a Fourier power.
CHI_SQUARED_FACTOR = (8 / 9) ** 3


class EntropySpectrum(NotFourier, Periodogram):
    """A periodogram whose power is made from conditional entropy."""

    def smooth(self, method: str = "boxkernel", filter_width: float | u.Quantity = 0.1) -> Self:
        """Smooth the power as `lightkurve.periodogram.Periodogram` does.

        ``"logmedian"`` is the plain moving median: lightkurve's correction for the distribution
        of Fourier powers does not apply.
        """
        is_median = method.lower() == "logmedian"
        if is_median and (self.frequency.min() <= 0 or not u.Quantity(filter_width).value > 0):
            raise ValueError(
                "'logmedian' steps through log(frequency), so filter_width and every frequency "
                "must be above zero: try pg[pg.frequency > 0]"
            )
        # lightkurve's filters need rising frequencies.
        order = np.argsort(self.frequency)
        smoothed = Periodogram.smooth(self[order], method, filter_width)[np.argsort(order)]
        return smoothed * CHI_SQUARED_FACTOR if is_median else smoothed

    def flatten(
        self, method: str = "logmedian", filter_width: Any = 0.01, return_trend: bool = False
    ) -> Any:
        """Divide the power by its `smooth` trend, as `lightkurve.periodogram.Periodogram` does."""
        plain, trend = super().flatten(method, filter_width, return_trend=True)
        flat = FlatEntropySpectrum(**vars(plain))
        return (flat, trend) if return_trend else flat


class FlatEntropySpectrum(EntropySpectrum, SNRPeriodogram):
    """The power over its trend."""

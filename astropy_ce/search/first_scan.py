"""The steps that come before any scan, for the options that need them."""

from dataclasses import replace

from .prepare.binning import unit_values
from .prepare.curve import Curve
from .propose.grid import Range, default_maximum
from .propose.scan import Scan
from .settings import PRESETS, Settings


def prepared_scan(curve: Curve, settings: Settings) -> Scan:
    if isinstance(settings.phase_bins, str):
        from .answer import Request
        from .prepare.bin_choice import choose_phase_bins
        from .run import find_period

        # Bins can only be chosen for a fold, so a first search supplies one.
        first = replace(settings, phase_bins=PRESETS[settings.preset].phase_bins)
        allowed = Range(1 / curve.baseline, max(default_maximum(curve.t), 2 / curve.baseline))
        frequency = find_period(
            Scan(curve, first), Request(allowed, first.samples_per_peak)
        ).signal.frequency
        values = unit_values(Scan(curve, first).counted)
        bins = choose_phase_bins(curve.t, values, frequency, settings.phase_bins)
        settings = replace(settings, phase_bins=bins)
    return Scan(curve, settings)

"""The first half of ``preset="auto"`` and ``"transit"``: a ranked list of fits."""

from dataclasses import dataclass

import numpy as np

from .._typing import Floats
from . import dips, judge, proposals
from .boxes import box_fits
from .fit import Fit
from .prepare.curve import Curve
from .propose.grid import Range
from .propose.scan import Scan
from .propose.window import window_peaks
from .sample import Sample, standard_sample

# The judge looks at about this many points' worth of proposals, within these bounds: the
# fewer the points, the deeper the true period may lie among chance minima.
_PROPOSAL_POINTS, _PROPOSALS = 60_000, (60, 2000)
# A box is quicker to fit, and is tried at this many.
_BOX_PROPOSALS = 400
# A dense curve is thinned until its strongest peak explains about this many points' variance,
# but to no fewer points than this. However many are left, this many peaks are judged.
_DENSE_SIGNAL, _DENSE_FEWEST, _FEWEST_PEAKS = 300, 800, 2
# A fit is weak, and narrow dips are sought as well, if it leaves this share of the variance or
# has less evidence than this.
_UNEXPLAINED, _WEAK_EVIDENCE = 0.7, 30


@dataclass(frozen=True)
class Contest:
    """The candidates of one light curve."""

    scanned: Curve
    whole: Sample
    """All of ``scanned``."""
    curve: Curve
    """The points that were fitted: fewer than were scanned, for a dense curve."""
    fits: list[Fit]
    """The best first."""
    aliases: Floats
    """The peaks of the spectral window."""
    proposed: proposals.Proposals


def hold_contest(scan: Scan, allowed: Range, samples_per_peak: float) -> Contest:
    curve, settings = scan.curve, scan.settings
    narrow = settings.binning == "dips"
    whole, peaks = standard_sample(curve, for_dips=narrow), np.empty(0)
    count = int(np.clip(_PROPOSAL_POINTS // curve.t.size, *_PROPOSALS))
    if settings.preset == "auto" and proposals.is_dense(curve, allowed):
        peaks, share = proposals.fourier_peaks(whole, allowed)
    if peaks.size:
        curve = curve.thinned(max(_DENSE_FEWEST, int(_DENSE_SIGNAL / (share + 1e-9))))
        peaks = peaks[: max(_FEWEST_PEAKS, _PROPOSAL_POINTS // curve.t.size)]
        proposed = proposals.confirmed(Scan(curve, settings).binned(), peaks, allowed)
    else:
        grid = allowed.grid(curve.baseline, samples_per_peak)
        proposed = proposals.scanned(scan, grid, allowed, max(count, _BOX_PROPOSALS * narrow))

    aliases = window_peaks(curve.t, allowed.high)
    sample = whole if curve is scan.curve else standard_sample(curve)
    fits = judge.contenders(sample, proposed.frequency[:count], allowed, aliases, narrow)
    is_weak = fits[0].unexplained > _UNEXPLAINED or fits[0].evidence < _WEAK_EVIDENCE
    faint = np.empty(0)
    if narrow or (is_weak and dips.has_dips(sample)):
        faint = dips.dip_frequencies(sample, allowed, _BOX_PROPOSALS, settings.n_threads)
    more = judge.contenders(sample, faint[:count], allowed, aliases, True) if faint.size else []
    fits = judge.final_round(fits, more, allowed)
    if narrow or faint.size:
        trials = np.concatenate([[fit.frequency for fit in fits], proposed.frequency, faint])
        fits = judge.ranked(fits + box_fits(fits[0].sample, trials, allowed))
    return Contest(scan.curve, whole, curve, fits, aliases, proposed)

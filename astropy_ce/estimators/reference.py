"""The slow, readable entropy that the compiled back ends are tested against.

A binned light curve and frequencies come in, and the entropy of each fold goes out. With p(m, phi)
the share of the points in a cell, and p(phi) that in its phase bin,

    H(m | phi) = sum of p(m, phi) ln(p(phi) / p(m, phi)) = H(m, phi) - H(phi)

as in Graham, Drake, Djorgovski, Mahabal & Donalek (2013, MNRAS 434, 2629), equations 1 and 2.
"""

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.progress import steps
from .cells import EDGE_NUDGE, POOR_COVERAGE, Cells

# Rough costs, which only scale the progress bar.
_FOLD_COST = 1e-4  # seconds for each frequency
_POINT_COST = 2e-7  # seconds for each point at each frequency


def reference_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """Equations 1 and 2 of Graham et al. (2013), in nats, one frequency at a time."""
    shares, seconds = cells.share_table(), _FOLD_COST + _POINT_COST * cells.t.size
    with steps(frequency.tolist(), seconds * frequency.size) as counted:
        return np.array([_entropy(cells, shares, f) for f in counted], dtype=float)


def _entropy(cells: Cells, shares: Floats, frequency: float) -> float:
    phase = (cells.t * frequency) % 1 + EDGE_NUDGE
    column = (phase * cells.phase_bins).astype(int) % cells.phase_bins
    counts = np.zeros((cells.phase_bins, cells.mag_bins))
    np.add.at(counts, column, shares)

    poorly_covered = np.bincount(column, minlength=cells.phase_bins).min() < POOR_COVERAGE
    if poorly_covered if cells.overlap == "auto" else cells.overlap:
        counts = counts + np.roll(counts, -1, axis=0)

    p = counts / counts.sum()
    return _shannon(p) - (0 if cells.joint else _shannon(p.sum(axis=1)))


def _shannon(p: Floats) -> float:
    p = p[p > 0]
    return -float(p @ np.log(p))

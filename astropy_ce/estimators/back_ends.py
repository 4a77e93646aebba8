"""The ways to compute an entropy, by name.

Each takes the light curve, the frequencies in cycles a day, and a number of threads, and returns
the entropy at each frequency in nats. The tables let callers choose one by a string.
"""

from collections.abc import Callable

from ..runtime.arrays import Floats
from . import fold, kernel, reference
from .adaptive import kernel as adaptive_kernel
from .adaptive import reference as adaptive_reference
from .adaptive.descriptions import Scores
from .cells import Cells

OF_CELLS: dict[str, Callable[[Cells, Floats, int | None], Floats]] = {
    "kernel": kernel.kernel_entropy,
    "reference": reference.reference_entropy,
    "fastest": fold.fastest_entropy,
}
OF_SCORES: dict[str, Callable[[Scores, Floats, int | None], Floats]] = {
    "kernel": adaptive_kernel.kernel_entropy,
    "reference": adaptive_reference.reference_entropy,
    "fastest": adaptive_kernel.fastest_entropy,
}

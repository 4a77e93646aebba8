"""The ways to compute the binned entropy, by name.

Each takes the binned light curve, the frequencies in cycles a day, and a number of threads, and
returns the entropy at each frequency in nats. The table lets callers choose one by a string.
"""

from collections.abc import Callable

from ..runtime.arrays import Floats
from .cells import Cells
from .fold import fastest_entropy, fold_entropy
from .kernel import kernel_entropy
from .reference import reference_entropy

BACK_ENDS: dict[str, Callable[[Cells, Floats, int | None], Floats]] = {
    "kernel": kernel_entropy,
    "reference": reference_entropy,
    "fold": fold_entropy,
    "fastest": fastest_entropy,
}

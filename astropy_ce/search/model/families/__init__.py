"""The families of templates: shapes that many stars share. Each is one file, and a line here.

A family is a function that takes the harmonics' numbers, 1, 2, 3 and so on, and returns a row of
complex amplitudes for each of its templates. A template is the real part of
sum(amplitude[h] exp(2 pi i h phase)), and grows with faintness. Its size and phase are fitted.
"""

from collections.abc import Callable

import numpy as np

from .eclipse import eclipses
from .sawtooth import sawtooths

FAMILIES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sawtooth": sawtooths,
    "eclipse": eclipses,
}

"""How a number is written, the same way in the text, the plot and the page."""

import math

_DATE_DECIMALS = 9  # A Julian date holds no more than this in double precision.
_MOST_DECIMALS = 20
TINY = 1e-5  # A smaller number is written with a power of ten.
_SMALLEST_PROBABILITY = 1e-300  # Below this a probability has underflowed.


def decimals(number: float, digits: int = 2) -> int:
    """The decimal places that show this many significant digits of a number."""
    if not 0 < number < math.inf:
        return digits
    exponent = int(f"{number:.{digits - 1}e}".partition("e")[2])
    return min(max(digits - 1 - exponent, 0), _MOST_DECIMALS)


def epoch_decimals(error: float, period: float) -> int:
    """Enough for the second digit of its error, and for a thousandth of a cycle."""
    return max(decimals(period, 4), min(decimals(error), _DATE_DECIMALS))


def with_error(value: float, error: float, unit: object = "") -> str:
    """A value and its error, both to the second digit of the error."""
    if not 0 < error < math.inf:
        return f"{value:.7g} {unit}".strip()
    if (size := max(abs(value), error)) < TINY:
        power = math.floor(math.log10(size))
        return f"({with_error(value / 10**power, error / 10**power)})e{power} {unit}".strip()
    places = decimals(error)
    return f"{value:.{places}f} +/- {error:.{places}f} {unit}".strip()


def typeset(text: str) -> str:
    """For a plot or a page, which unlike a terminal always has the sign."""
    return text.replace(" +/- ", " ± ")


def chance(probability: float) -> str:
    if probability < _SMALLEST_PROBABILITY:
        return f"below {_SMALLEST_PROBABILITY:g}"
    return f"{probability:.2g}"

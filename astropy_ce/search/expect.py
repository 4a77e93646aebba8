"""What each value of ``expect`` means: its hypotheses with their priors, and its range.

The hypotheses are those of `choose.hypotheses`, by name. Any that a row leaves out is closed.
"""

from typing import NamedTuple

DEFAULT_MAXIMUM = 50.0  # cycles a day: this holds delta Scuti stars, down to half an hour
UNSUITED = -4.0  # The log prior of what is left open only in case the expected shape is not there.


class Expected(NamedTuple):
    log_priors: dict[str, float]
    fastest: float = DEFAULT_MAXIMUM
    """In cycles a day: the default end of the range, unless a regular cadence sets one."""
    samples_per_peak: float = 0.0
    """The coarsest grid that will do, in steps to 1 / baseline."""


def _each(log_prior: float, *names: str) -> dict[str, float]:
    return dict.fromkeys(names, log_prior)


_PULSATORS = "pulsator", "rrab", "rrc", "giant"
_SMOOTH_BINARIES = "binary", "binary_doubled", "ellipsoidal"
_ECLIPSING = "eclipses", "eclipses_doubled"
COMPACT = (
    "reflection",
    "compact_eclipsed",
    "stretched_companion",
    "compact_ellipsoidal",
    "compact_eclipses",
)

EXPECTED = {
    "pulsator": Expected(_each(0, *_PULSATORS)),
    "binary": Expected(_each(0, *_SMOOTH_BINARIES, *_ECLIPSING, *COMPACT) | {"transit": -1}),
    # An eclipse of a thirtieth of the orbit needs three times the usual grid.
    "compact": Expected(
        _each(0, *COMPACT) | _each(UNSUITED, "binary", "eclipses"),
        fastest=360.0,
        samples_per_peak=15.0,
    ),
    "transit": Expected(
        {"transit": 0}
        | _each(-1.5, *_ECLIPSING, "compact_eclipses")
        | _each(UNSUITED, *_SMOOTH_BINARIES, "reflection")
    ),
    "rotator": Expected({"rotator": 0} | _each(-1, *_PULSATORS)),
    "asteroid": Expected(_each(0, "asteroid", "asteroid_doubled") | _each(-3, *_SMOOTH_BINARIES)),
}

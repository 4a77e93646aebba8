"""The terms in which an archive is described.

Names are compared without regard to case or punctuation, and ``"a|b"`` is whichever of the two
a table has. What an entry leaves unsaid is found from the columns' names, and a rule on a column
that the table lacks is skipped. Limits (``<13.4``) and placeholders (-99, 99.99) are dropped from
every table.
"""

from dataclasses import dataclass

MJD_ZERO = 2400000.5
LIMIT = "limit"  # the one reason for a cut that keep_flagged does not lift


@dataclass(frozen=True)
class Clock:
    """A column of times."""

    column: str
    origin: float | None = None  # the Julian date of time 0, if it is known
    seen_from: str = "Earth"  # or "Sun" or "barycentre", once corrected for light travel
    scale: str = "utc"
    days: float = 1.0  # in one unit


@dataclass(frozen=True)
class Cut:
    """Keep the rows whose ``column`` lies in ``keep``, or else go by its labels, in capitals."""

    column: str
    reason: str
    keep: tuple[float, float] = (0, 0)
    drop: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    character: int | None = None  # where a label has a character for each band
    required: bool = False  # a row with no number here fails


@dataclass(frozen=True)
class Levels:
    """What sets a zero point: a change in any of ``columns``, or one of the dates ``steps``."""

    name: str
    columns: tuple[str, ...] = ()
    steps: tuple[float, ...] = ()
    characters: int | None = None  # of each label, where only its start matters
    arbitrary: bool = False  # the zero points are unrelated, and not just now and then apart


@dataclass(frozen=True)
class Difference:
    """A magnitude of the difference from a reference image, which has lost its sign."""

    sign: str
    negative: tuple[str, ...]  # the labels of a star that is fainter than in the reference
    reference: str | None  # the magnitude of the nearest source there
    distance: str | None
    within: float  # the distance up to which that source is the star


@dataclass(frozen=True)
class Series:
    """A column of measurements, and the columns that go with it.

    Series with a ``band`` are read together. Those without are alternatives: the first that
    the table has is read, or the one that ``suits`` a star of this median magnitude.
    """

    value: str
    error: str | None = None
    kind: str | None = "magnitude"
    band: str | None = None
    time: str | None = None  # where each band has its own times
    signal_to_noise: str | None = None  # gives magnitude errors where there is no error column
    zero_point: str | None = None  # each row's magnitude of unit flux, which scales it to uJy
    difference: Difference | None = None
    suits: tuple[float, float] | None = None
    stands_in: bool = False  # is read for a star whose first choice is mostly blank
    kin: tuple[str, ...] = ()  # other forms of this measurement, which share its times and cuts
    cuts: tuple[Cut, ...] = ()
    note: str | None = None  # what a reader of this column must know
    error_scale: float = 1.0  # from the error's unit to the value's


@dataclass(frozen=True)
class Relative:
    """Rows whose ``column`` is not ``standard`` are measured from the star ``reference``."""

    column: str
    standard: tuple[str, ...]
    reference: str | None


@dataclass(frozen=True)
class Archive:
    """The conventions of tables that have every column in ``signature``."""

    name: str
    signature: tuple[str, ...]
    clocks: tuple[Clock, ...] = ()  # best first
    series: tuple[Series, ...] = ()
    cuts: tuple[Cut, ...] = ()
    mask: tuple[Cut, ...] = ()  # cuts that lightkurve's own mask replaces, where it has one
    missing: tuple[float, ...] = ()  # values and errors that stand for no measurement
    band: str | None = None
    band_names: tuple[tuple[str, str], ...] = ()
    levels: Levels | None = None
    relative: Relative | None = None
    id: str | None = None
    one_star: bool = False  # the table's names and positions do not tell stars apart
    repeats: bool = False  # one measurement may stand in several rows
    block: str | None = None  # a comment "#block= 2" gives the rows below it this column
    # A download with no header has these columns first, a count of columns within ``width``,
    # and numbers within ``ranges``.
    headerless: tuple[str, ...] = ()
    width: tuple[int, int] = (0, 0)
    ranges: tuple[tuple[str, float, float], ...] = ()


def limit_marks(value: str) -> tuple[Cut, ...]:
    """The columns that, in any table, mark a number in the column ``value`` as only a limit."""
    columns = (f"l_{value}", "fainter than", "upper limit", "is upper limit", "is limit")
    return tuple(Cut(c, LIMIT, drop=("<", ">", "1", "1.0", "T", "TRUE", "YES")) for c in columns)

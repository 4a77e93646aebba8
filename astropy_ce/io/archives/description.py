"""The records with which each file in this folder describes an archive.

A description says which columns identify the archive's tables, which hold the times and the
measurements, and which rows are bad. `columns.layout` applies it to a table.

Names are compared without regard to case or punctuation, and ``"a|b"`` means whichever of the two
a table has. Whatever a description leaves out is found from the columns' names, and a rule on a
column that the table lacks is skipped. Limits (``<13.4``) and placeholders (-99, 99.99) are dropped
from every table, so they need no rule.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from ...inputs import provenance
from ...runtime.arrays import Floats

MJD_ZERO = provenance.MJD_ZERO  # here too, so that a description needs only this module

LIMIT = "limit"  # the reason given for an upper limit, which even keep_flagged drops

Place = Literal["Earth", "Sun", "barycentre", "elsewhere"]
_DATE_NAMES = {"Earth": "JD", "Sun": "HJD", "barycentre": "BJD"}


@dataclass(frozen=True)
class Clock:
    """What is known of a column of times. A field is None where nothing is known.

    The parts of a batch's table must have equal layouts, but may differ in their keywords. So
    the fields that keywords can set take no part in comparisons.
    """

    column: str = ""
    origin: float | None = field(default=None, compare=False)
    """The Julian date of time 0."""
    seen_from: Place | None = field(default=None, compare=False)
    """Where the light was at these times. For an archive's column the default is the Earth."""
    scale: str | None = field(default=None, compare=False)
    """As astropy names it, or ``"gps"``. The default is TDB at the barycentre, and else UTC."""
    days: float | None = None
    """The length of the column's unit."""
    stop: str | None = None
    """If the column holds the start of each bin, the column that holds its end."""
    exposure: float = 0.0
    """If the column holds the start of each exposure, the exposure's length in seconds."""

    @property
    def time_scale(self) -> str:
        return self.scale or ("tdb" if self.seen_from == "barycentre" else "utc")

    @property
    def system(self) -> provenance.TimeSystem | None:
        """The clock as users name it, or None if it is not known or has no usual name."""
        if self.seen_from not in _DATE_NAMES:
            return None
        name = f"{_DATE_NAMES[self.seen_from]}_{self.time_scale.upper()}"
        return provenance.TimeSystem(name, self.origin)


@dataclass(frozen=True)
class Cut:
    """A test of each row's ``column``. Give one of ``keep``, ``drop``, ``only`` and ``bits``."""

    column: str
    reason: str
    """The words under which the dropped rows are counted."""
    keep: tuple[float, float] = (0, 0)
    """The range of the numbers that pass. By default only 0 does."""
    drop: tuple[str, ...] = ()
    """The labels that fail, in capitals."""
    only: tuple[str, ...] = ()
    """The labels that pass, in capitals."""
    bits: int = 0
    """A row fails if its number has any of these bits set."""
    character: tuple[int, int] | None = None
    """For a label with a character for each band: this band's index, and the number of bands."""
    required: bool = False
    """Whether a row with no number in the column fails. By default it passes."""


@dataclass(frozen=True)
class Groups:
    """What changes the photometric zero point within one file, such as the camera."""

    name: str
    columns: tuple[str, ...] = ()
    """Rows that differ in any of these columns may have different zero points."""
    steps: tuple[float, ...] = ()
    """The Julian dates at which the zero point changed."""
    characters: int | None = None
    """How much of each label to compare, where only its start matters."""
    trend: str | None = None
    """A column with a known slow change, which is subtracted before the search."""


@dataclass(frozen=True)
class Difference:
    """How to rebuild a star's magnitude from that of its difference from a reference image."""

    sign: str
    """The column that says whether the difference is positive."""
    negative: tuple[str, ...]
    """Its labels for a star that is fainter than in the reference image."""
    reference: str | None
    """The column with the magnitude of the nearest source in the reference image."""
    distance: str | None
    """The column with the distance to that source."""
    within: float
    """The distance up to which that source is taken to be the star."""


@dataclass(frozen=True)
class Series:
    """A column of measurements, and the columns that go with it.

    An archive's series that have a ``band`` are read together. Those without are alternatives,
    and the first that the table has is read, unless ``suits`` or ``is_fallback`` chooses another.
    """

    value: str
    error: str | None = None
    kind: str | None = "magnitude"
    """``"magnitude"``, ``"flux"`` or ``"velocity"``, or None to judge by name and unit."""
    band: str | None = None
    time: str | None = None
    """The column of times, where each band has its own."""
    signal_to_noise: str | None = None
    """A column that gives the magnitudes' errors where there is no column of errors."""
    zero_point: str | None = None
    """A column with the magnitude of unit flux in each row, which converts the flux to uJy."""
    difference: Difference | None = None
    removed: str | None = None
    """A column with variation of the star's own that a pipeline removed. It is added back."""
    suits: tuple[float, float] | None = None
    """The range of median magnitudes for which this series is the best choice."""
    is_fallback: bool = False
    """Whether to read this series for a star whose first series is mostly blank."""
    other_forms: tuple[str, ...] = ()
    """Columns with the same measurement in another form, which share its times and cuts."""
    cuts: tuple[Cut, ...] = ()
    note: str | None = None
    """What a user of this column must be told."""
    unit: str | None = field(default=None, compare=False)
    """The unit of the values, where the file does not state one."""
    error_scale: float = 1.0
    """The factor from the error's unit to the value's. The reader fills it in."""


@dataclass(frozen=True)
class Relative:
    """How a table marks differential magnitudes among those on a standard scale."""

    column: str
    standard: tuple[str, ...]
    """The labels in ``column`` of the rows that are on a standard scale."""
    reference: str | None
    """The column that names the comparison star of the other rows."""


@dataclass(frozen=True)
class Archive:
    """The conventions of tables that have every column in ``signature``."""

    name: str
    signature: tuple[str, ...]
    clocks: tuple[Clock, ...] = ()
    """The columns of times, best first."""
    series: tuple[Series, ...] = ()
    cuts: tuple[Cut, ...] = ()
    keywords: tuple[tuple[str, str], ...] = ()
    """Keywords that a table must have too, each with a pattern that its value matches."""
    mask: tuple[Cut, ...] = ()
    """Cuts that are made only if lightkurve has not already applied its own quality mask."""
    missing: tuple[float, ...] = ()
    """The values and errors that stand for no measurement."""
    band: str | None = None
    band_ending: int = 0
    """If the band is only the end of each label in its column, the number of those characters."""
    band_names: tuple[tuple[str, str], ...] = ()
    """Pairs of a label in the band column and the name to give that band."""
    exposure: float = 0.0
    """The seconds of its usual exposure, for a table that has no column of them."""
    groups: Groups | None = None
    relative: Relative | None = None
    id: str | None = None
    id_prefix: tuple[str, ...] = ()
    """Columns that, joined by dots, stand before ``id`` in a star's full name."""
    one_star: bool = False
    """Whether a file is always of one star, whatever its names, positions and other tables say."""
    mission: str | None = None
    """The space mission whose images it measures. Such files join as one band."""
    by_lightkurve: bool = True
    """Whether lightkurve, which is tried first on a mission's FITS file, reads this one rightly."""
    subtracts_reference: bool = False
    """Whether its fluxes are differences from a reference image, and so have no true zero."""
    block: str | None = None
    """A word such that the comment ``#word= 2`` starts a block of rows. It becomes a column."""
    headerless: tuple[str, ...] = ()
    """The names of the first columns of a download that has no header."""
    width: tuple[int, int] = (0, 0)
    """The fewest and the most columns of such a download."""
    ranges: tuple[tuple[str, float, float], ...] = ()
    """Columns of such a download, each with the range in which all its numbers lie."""
    resembles: Callable[[dict[str, Floats]], bool] | None = None
    """A further test of those columns' numbers, where their ranges alone could mislead."""


def limit_marks(value: str) -> tuple[Cut, ...]:
    """The columns that, in any table, mark a number in the column ``value`` as only a limit."""
    columns = (f"l_{value}", "fainter than", "upper limit", "is upper limit", "is limit")
    return tuple(Cut(c, LIMIT, drop=("<", ">", "1", "1.0", "T", "TRUE", "YES")) for c in columns)

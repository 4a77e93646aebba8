"""Finding the rows that hold no measurement, or that an archive has flagged.

Each function takes a column and returns which rows fail. `extract` drops them, and counts each
under its reason.
"""

from typing import Any

import numpy as np

from ...runtime.arrays import Bools, Floats
from .. import cells
from ..archives.description import Cut

# Values that catalogues write for "no measurement". They count as such only far from the rest.
_PLACEHOLDERS = np.array(
    [29.999, 99, 99.9, 99.99, 99.999, 99.9999, 999, 999.9, 999.99, 9999, 99999]
)
_MIN_PLACEHOLDER_GAP = 0.25  # share of the other values' size; so a dip from 100 to 99 is kept
_FAR_FROM_ZERO = 5  # magnitudes; if all others are fainter, an exact 0 is no measurement
_MAX_UNREADABLE_SHARE = 0.2  # of the cells: more than this are not typing slips but a wrong column


def checked(parsed: cells.Numbers, name: str, column: Any, notes: list[str]) -> cells.Numbers:
    """Report the cells that could not be read, and refuse a column with many."""
    if parsed.unreadable is not None and (count := int(parsed.unreadable.sum())):
        example = cells.labels(column)[parsed.unreadable][0][:40]
        found = f"{count} of the cells in {name!r} cannot be read, such as {str(example)!r}"
        if count > _MAX_UNREADABLE_SHARE * len(parsed.values):
            raise ValueError(f"{found}; correct them or choose another column")
        notes.append(found)
    return parsed


def placeholders(x: Floats, certain: tuple[float, ...]) -> Bools:
    """Which numbers stand for no measurement.

    The archive's own, ``certain``, always do. The customary ones do only far from the other values.
    """
    rounded = np.round(x, 4)  # float32 holds 99.99 inexactly
    found = (rounded[:, None] == np.round(certain, 4)).any(axis=1)
    suspect = np.isin(np.abs(rounded), _PLACEHOLDERS)
    if suspect.any():
        rest = x[~suspect & np.isfinite(x)]
        if len(rest):
            gap = np.maximum(np.ptp(rest), _MIN_PLACEHOLDER_GAP * np.abs(rest).max())
            suspect &= (x > rest.max() + gap) | (x < rest.min() - gap)
        found |= suspect
    return found


def zero_is_blank(magnitudes: Floats) -> bool:
    """Whether a magnitude of exactly 0 among these is no measurement."""
    measured = magnitudes[magnitudes != 0]
    return bool(len(measured) and measured.min() > _FAR_FROM_ZERO)


def fails(cut: Cut, column: Any, size: int) -> Bools | None:
    """The rows that a cut drops. A blank flag passes."""
    if len(column) != size:
        if not len(column):  # an array cell left empty
            return None
        raise ValueError(f"{cut.column!r} has {len(column)} entries for {size} measurements")
    if not size:
        return None
    if cut.drop or cut.only:
        labels = capitals(column)
        if cut.character is not None:
            labels = _character(labels, *cut.character)
        return np.isin(labels, cut.drop) if cut.drop else ~np.isin(labels, ("", *cut.only))
    x, _, unreadable = cells.numbers(column, flags=True)
    if cut.bits:
        outside = (np.where(np.abs(x) < 2**53, x, 0).astype(np.int64) & cut.bits) != 0
    else:
        outside = (x < cut.keep[0]) | (x > cut.keep[1])
    outside |= cut.required & np.isnan(x)
    return outside if unreadable is None else outside | unreadable


def capitals(column: Any) -> Any:
    """A column as labels in capitals, empty where it says that it has none."""
    found, index = np.unique(cells.labels(column), return_inverse=True)
    labels = ["" if label.lower() in cells.BLANKS else label.upper() for label in found.tolist()]
    return np.array(labels, dtype=str)[index]


def _character(labels: Any, index: int, n_bands: int) -> Any:
    """One band's character of each label.

    A program that took "0100" for a number has written it back as 100 or 100.0, so a column of
    such numbers gets its leading zeros back.
    """
    texts = [label.removesuffix(".0") for label in labels.tolist()]
    if all(text.isdecimal() and text == str(int(text)) for text in texts if text):
        width = n_bands * -(-max(map(len, texts)) // n_bands)  # some bands' columns may be left out
        texts = [text and text.zfill(width) for text in texts]
    return np.array([text[index : index + 1] for text in texts])

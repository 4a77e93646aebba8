"""Photometric zero points that change with the reference image, the camera or the session.

One band's values come in, with a label for each zero point. An offset for each row goes out, which
brings every set of rows to the level of the largest. Left in, such steps would look like a long
period.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Floats
from .. import cells
from ..archives.description import Levels
from .cuts import capitals

Labels = NDArray[np.str_]

_TRIMMED = 0.1  # share of the values left out at each end, so that eclipses hardly move a level
_SIGNIFICANT = 2.0  # standard errors by which two levels must differ to count as apart
_MIN_ROWS = 5  # a smaller set is given the scatter of the largest, having too few for its own


def labels(rule: Levels | None, columns: Mapping[str, Any]) -> Labels | None:
    """A label for each row, which changes when any of the rule's columns does."""
    joined = None
    for name in rule.columns if rule else ():
        text = capitals(columns[name])
        if rule and rule.characters:
            text = text.astype(f"U{rule.characters}")
        joined = text if joined is None else np.char.add(np.char.add(joined, " "), text)
    return joined


def with_steps(rule: Levels, level: Labels | None, time: Floats, origin: float | None) -> Labels:
    """The labels, changed also at each date on which the rule says the zero point did."""
    if not rule.steps or origin is None:
        return np.full(len(time), "") if level is None else level
    era = np.searchsorted(rule.steps, time + origin)
    return era.astype(str) if level is None else np.char.add(level, np.char.mod(" %d", era))


def offsets(
    rule: Levels, time: Floats, value: Floats, band: Labels | None, level: Labels, notes: list[str]
) -> Floats | None:
    """What brings each band's rows to the level of its largest set, or None if nothing does.

    A slow variable has different means in different years, so a set is moved only if it lies
    further off than its own variation explains.
    """
    offset, n_moved = np.zeros(len(value)), 0
    order = np.argsort(time, kind="stable")
    order = order[np.char.strip(level[order]) != ""]  # a row that does not say is left alone
    for rows in _sets(order, band):
        if not len(rows):
            continue
        main, *others = sorted(_sets(rows, level), key=len, reverse=True)
        common, variance = centre(value[main]), _variance_of_centre(value[main])
        for other in others:
            shift = centre(value[other]) - common
            own = (
                np.var(value[main]) if len(other) < _MIN_ROWS else _variance_of_centre(value[other])
            )
            if rule.arbitrary or shift**2 > _SIGNIFICANT**2 * (variance + own):
                offset[other] = shift
                n_moved += 1
    if not n_moved:
        return None
    sets = "1 set of rows is" if n_moved == 1 else f"{n_moved} sets of rows are"
    notes.append(f"each {rule.name} has its own zero point, so {sets} moved to the common level")
    return offset


def _sets(rows: NDArray[np.intp], label: Labels | None) -> list[NDArray[np.intp]]:
    return [rows] if label is None else [rows[at] for at in cells.groups(label[rows]).values()]


def centre(x: Floats) -> float:
    """The mean without the highest and lowest values."""
    cut = int(_TRIMMED * len(x))
    return float(np.sort(x)[cut : len(x) - cut].mean())


def _variance_of_centre(x: Floats) -> float:
    """The variance of the trimmed mean of values that are in order of time.

    With s^2 the winsorised variance and g the share trimmed, it is s^2 / ((1 - 2g)^2 n) (Tukey &
    McLaughlin 1963). A correlation r between neighbours reduces n by the factor (1 - r) / (1 + r).
    """
    x = np.clip(x, *np.quantile(x, [_TRIMMED, 1 - _TRIMMED]))
    x = x - x.mean()
    if not x.any():
        return 0.0
    correlation = max(0.0, float(x[1:] @ x[:-1] / (x @ x)))
    independent = max(1.0, len(x) * (1 - correlation) / (1 + correlation))
    return float(np.var(x)) / (1 - 2 * _TRIMMED) ** 2 / independent

"""Which rows share a zero point: those of one reference image, camera or session.

An archive's rule and its columns come in, and a label for each row goes out. The search weighs
whether the groups really differ in level.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Floats
from ..archives.description import Groups
from .cuts import capitals

Labels = NDArray[np.str_]


def labels(rule: Groups | None, columns: Mapping[str, Any]) -> Labels | None:
    """A label for each row, which changes when any of the rule's columns does."""
    joined = None
    for name in rule.columns if rule else ():
        text = capitals(columns[name])
        if rule and rule.characters:
            text = text.astype(f"U{rule.characters}")
        joined = text if joined is None else np.char.add(np.char.add(joined, " "), text)
    return joined


def with_steps(rule: Groups, group: Labels | None, time: Floats, origin: float | None) -> Labels:
    """The labels, changed also at each date on which the rule says the zero point did."""
    if not rule.steps or origin is None:
        return np.full(len(time), "") if group is None else group
    era = np.searchsorted(rule.steps, time + origin)
    return era.astype(str) if group is None else np.char.add(group, np.char.mod(" %d", era))

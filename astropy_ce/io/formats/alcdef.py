"""ALCDEF: sessions of asteroid photometry, each a block of keywords and then lines of data."""

import re

import numpy as np

from ..cells import Columns
from ..source import damaged

START = re.compile(r"^STARTMETADATA[ \t]*$", re.MULTILINE)

_FIELDS = ("JD", "MAG", "MAGERR")
_NAMES = ("OBJECTNUMBER", "OBJECTNAME", "MPCDESIG")  # number 0 is an unnumbered asteroid


def read_alcdef(text: str) -> Columns:
    """A row for each line of data, with its session's number, band and object."""
    if not text.rstrip().endswith("ENDDATA"):
        raise damaged("ALCDEF", "its last session has no ENDDATA")
    rows, light_times = [], set()
    for session, block in enumerate(START.split(text)[1:], 1):
        lines = [line.strip().partition("=")[::2] for line in block.split("\n")]
        keywords = {key: value.strip() for key, value in lines}
        name = next((keywords[k] for k in _NAMES if keywords.get(k, "") not in ("", "0")), "")
        light_times.add(keywords.get("LTCAPP", "NONE").upper() != "NONE")
        for key, value in lines:
            if key == "DATA":
                fields = [*re.split(r" *[|\t,;] *| +", value.strip()), "", ""][: len(_FIELDS)]
                rows.append((*fields, str(session), keywords.get("MAGBAND", ""), name))
    if not rows:
        raise ValueError("this ALCDEF file has no DATA lines")
    names = (*_FIELDS, "session", "MAGBAND", "object")
    table = Columns(zip(names, np.array(rows, dtype=object).T, strict=True))
    if len(light_times) > 1:
        table.meta["reader_notes"] = ["only some sessions are corrected for light time (LTCAPP)"]
    return table

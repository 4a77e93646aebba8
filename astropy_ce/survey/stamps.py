"""Stamps: short texts that change when a star's data do.

A resumed run reuses a saved row only if the star's stamp is the same. Stamps are therefore part of
the stored state: if the way they are made changes, a resumed run repeats its finished work.
"""

import hashlib
import os
from collections.abc import Iterable
from typing import Any

import numpy as np


def file_stamp(path: str) -> str:
    """A file's size, time of change and path, which cost no reading."""
    try:
        status = os.stat(path)
    except OSError:
        return "absent"
    return f"{status.st_size} {status.st_mtime_ns} {array_stamp([path])}"


def array_stamp(arrays: Iterable[Any]) -> str:
    """A digest of arrays of numbers, of text or of further arrays."""
    digest = hashlib.blake2b(digest_size=12)
    for array in map(np.atleast_1d, arrays):
        if array.dtype.kind not in "OU":
            data = array.tobytes()
        elif np.ndim(next((cell for cell in array if cell is not None), "")):
            data = array_stamp(array).encode()
        else:
            data = "\0".join(map(str, array.tolist())).encode(errors="backslashreplace")
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()

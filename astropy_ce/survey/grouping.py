"""Bringing each star's rows together, in a table of any size and order.

This is an external merge sort on the first column, which holds the ids as text. Rows of one
star keep their order. Memory holds one block, or one batch of each file being merged.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..runtime.arrays import Ints

# This much is sorted at once: about 100,000 rows of an id, a time, a magnitude and an error.
BLOCK_BYTES = 4_000_000

# This many files are merged at once, which is well under the usual limit on open files.
_FAN_IN = 64


@dataclass(frozen=True)
class Grouped:
    """A file of rows sorted by id, in batches that never split a star."""

    path: Path
    n_stars: int

    def batches(self) -> Iterator[pa.RecordBatch]:
        if self.n_stars:
            with pa.OSFile(str(self.path)) as file:
                yield from pa.ipc.open_stream(file)

    def stars(self) -> Iterator[pa.RecordBatch]:
        """The rows of each star in turn."""
        for batch in self.batches():
            for start, stop in pairwise(_edges(batch.column(0))):
                yield batch.slice(start, stop - start)


def group(pieces: Iterable[pa.Table], scratch: Path) -> Grouped:
    """Sort the rows of ``pieces``, which share a schema, into a file in ``scratch``."""
    paths = (scratch / f"sorted-{number}.arrows" for number in count())
    files = [_write([_sorted(block)], next(paths)) for block in _blocks(pieces)]
    while len(files) > 1:
        sets = [files[start : start + _FAN_IN] for start in range(0, len(files), _FAN_IN)]
        files = [_write(_merged(members), next(paths)) for members in sets]
    return files[0] if files else Grouped(next(paths), 0)


def _blocks(pieces: Iterable[pa.Table]) -> Iterator[pa.Table]:
    held: list[pa.Table] = []
    size = 0
    for piece in filter(len, pieces):
        held.append(piece)
        size += piece.nbytes
        if size >= BLOCK_BYTES:
            yield pa.concat_tables(held)
            held, size = [], 0
    if held:
        yield pa.concat_tables(held)


def _sorted(table: pa.Table) -> pa.Table:
    return table.take(pc.sort_indices(table.column(0))).combine_chunks()


def _edges(ids: pa.Array | pa.ChunkedArray) -> Ints:
    """The row at which each star starts, and then the number of rows."""
    changes = np.flatnonzero(np.asarray(pc.not_equal(ids[1:], ids[:-1]))) + 1
    return np.concatenate([[0], changes, [len(ids)]])


def _write(tables: Iterable[pa.Table], path: Path) -> Grouped:
    """Write sorted tables of whole stars."""
    n_stars, writer = 0, None
    with pa.OSFile(str(path), "wb") as file:
        for table in tables:
            writer = writer or pa.ipc.new_stream(file, table.schema)
            edges = _edges(table.column(0))
            n_stars += len(edges) - 1
            batch_rows = len(table) * BLOCK_BYTES / (_FAN_IN * table.nbytes)
            _, firsts = np.unique(edges[:-1] // batch_rows, return_index=True)
            for start, stop in pairwise([*edges[firsts], len(table)]):
                writer.write_table(table.slice(start, stop - start))
    return Grouped(path, n_stars)


def _merged(files: list[Grouped]) -> Iterator[pa.Table]:
    """The files' rows as sorted tables of whole stars. The files are deleted once read."""
    readers = [file.batches() for file in files]
    heads = {reader: next(reader) for reader in readers}
    while heads:
        # A head is the batch in hand from one file. Every row up to the smallest of their last ids
        # is among the heads, and so can be written now.
        bound = min(head.column(0)[-1].as_py() for head in heads.values())
        taken = []
        for reader, head in list(heads.items()):
            ids = head.column(0)
            if ids[0].as_py() > bound:
                continue
            stop = bisect_right(ids, bound, key=lambda id: id.as_py())
            taken.append(head.slice(0, stop))
            rest = head.slice(stop) if stop < len(head) else next(reader, None)
            if rest is None:
                del heads[reader]
            else:
                heads[reader] = rest
        yield _sorted(pa.Table.from_batches(taken))
    for file in files:
        file.path.unlink()

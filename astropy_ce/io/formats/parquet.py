"""Parquet and Feather files as tables.

Both can unpack to far more than their size on disk, so the limit is checked on the unpacked size.
"""

import io
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from astropy.table import Table

from ..source import check_size, parsing
from .arrow import CELL_BYTES, unnested
from .standard import load_time_formats


def read_columnar(data: bytes) -> Any:
    """The whole of a Parquet or Feather file."""
    if not data.startswith(b"PAR1"):
        with parsing("Arrow"):
            file = pa.ipc.open_file(pa.BufferReader(data))
        batches, size = [], 0
        for index in range(file.num_record_batches):
            with parsing("Arrow"):
                batches.append(file.get_batch(index))
            check_size(size := size + batches[-1].nbytes)
        return unnested(pa.Table.from_batches(batches, file.schema))
    with parsing("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_size(max(sum(g.total_byte_size for g in groups), CELL_BYTES * file.metadata.num_rows))
    with parsing("Parquet"):
        # astropy's reader takes neither nested columns nor text with nulls.
        return read_astropy(data) if is_astropy(file.schema_arrow) else unnested(file.read())


def is_astropy(schema: pa.Schema) -> bool:
    """Whether astropy wrote the file, and so kept its units, times and masks."""
    return b"table_meta_yaml" in (schema.metadata or {})


def read_astropy(data: bytes) -> Table:
    metadata = pq.read_schema(pa.BufferReader(data)).metadata
    load_time_formats(metadata[b"table_meta_yaml"].decode(errors="replace"))
    return Table.read(io.BytesIO(data), format="parquet")

"""Parquet files. Only the columns that are used are unpacked."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.tabular.headers import Header, parse_header
from charkit.formats.tabular.numbers import decimal_of
from charkit.formats.tabular.table import Cells, Column, Places, Table

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_decoding = partial(content.decoding, "the Parquet file", "copy it again, or export the log as CSV")


def read_table(data: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with _decoding():
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        fields = list(file.schema_arrow)
        headers = [parse_header(index, field.name[:200]) for index, field in enumerate(fields)]
    for header, field in zip(list(headers), fields, strict=True):
        # The type of a time says what it counts, whatever its name does.
        if pa.types.is_duration(field.type) or pa.types.is_timestamp(field.type):
            headers[header.index] = header.in_unit("s")
    return Table(headers, partial(_load, file), {})


def _load(file: Any, wanted: Sequence[Header]) -> Cells:
    with _decoding():
        groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
        rows = sum(group.num_rows for group in groups)
        if max(8 * rows * len(wanted), sum(group.total_byte_size for group in groups)) > content.SIZE_LIMIT:
            raise content.too_large()
        if rows <= 0:
            raise InputError("the Parquet file has no rows", remedy="export the log again")
        names = [file.schema_arrow.names[header.index] for header in wanted]
        table = file.read(names)
        columns = {header: _column(table[name]) for header, name in zip(wanted, names, strict=True)}
        if table.num_rows != rows:
            raise ValueError("rows are missing")
    return Cells(columns, Places("row", np.arange(1, rows + 1)), decimal_of(columns))


def _column(values: Any) -> Column:
    import pyarrow as pa

    kind = values.type
    if pa.types.is_duration(kind) or pa.types.is_timestamp(kind):
        return _column(values.cast(pa.int64())) / _PER_SECOND[kind.unit]
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return values.cast(pa.float64(), safe=False).to_numpy()
    if pa.types.is_nested(kind):
        cause = f"a column holds {kind}, not a number in each row"
        raise InputError(cause, remedy="choose another with `columns`")
    return values.cast(pa.string()).fill_null("").to_numpy()

"""The regular rows of a large text file, parsed in pieces on several threads.

Anything irregular raises `Irregular`, and is left to the reader that can say what and where it is.
"""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from charkit.formats.cells import EMPTY
from charkit.formats.headers import Header
from charkit.formats.table import Column

_PIECE = 2**21
_THREADS = 8


class Irregular(Exception):
    pass


class Shape(NamedTuple):
    separator: str
    decimal: str
    width: int


def count_lines(data: bytes, start: int, stop: int) -> dict[tuple[int, int], int]:
    """Pieces of whole lines, and how many each has."""
    cuts = sorted({start, stop, *(data.index(b"\n", at) + 1 for at in range(start + _PIECE, stop, _PIECE))})
    with _pool() as pool:
        return dict(zip(pairwise(cuts), pool.map(partial(_line_feeds, data), cuts, cuts[1:]), strict=True))


def parse(
    data: bytes, pieces: Mapping[tuple[int, int], int], shape: Shape, ends: Mapping[Header, Column]
) -> dict[Header, Column]:
    """Each column of the pieces, followed by its end, whose type it takes."""
    rows = np.cumsum([0, *pieces.values()]).tolist()
    columns = {header: np.empty(rows[-1] + len(end), end.dtype) for header, end in ends.items()}
    numeric = {header.index: end.dtype != object for header, end in ends.items()}

    def fill(span: tuple[int, int], first: int) -> None:
        count = pieces[span]
        if data.find(b'"', *span) >= 0:
            raise Irregular
        try:
            found = _parse_piece(memoryview(data)[span[0] : span[1]], shape, numeric)
        except ValueError:
            raise Irregular from None
        for header, column in columns.items():
            if len(found[header.index]) != count:
                raise Irregular
            column[first : first + count] = found[header.index]

    pool = _pool()
    try:
        list(pool.map(fill, pieces, rows))
    finally:
        pool.shutdown(cancel_futures=True)
    for header, end in ends.items():
        columns[header][rows[-1] :] = end
    return columns


def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(_THREADS, os.cpu_count() or 1))


def _line_feeds(data: bytes, start: int, stop: int) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8, stop - start, start) == ord("\n")))


def _parse_piece(piece: memoryview, shape: Shape, numeric: Mapping[int, bool]) -> dict[int, Column]:
    import pyarrow as pa
    import pyarrow.csv as arrow

    types = {str(index): pa.float64() if number else pa.string() for index, number in numeric.items()}
    table = arrow.read_csv(
        pa.py_buffer(piece),
        arrow.ReadOptions(
            use_threads=False, block_size=len(piece) + 1, column_names=list(map(str, range(shape.width)))
        ),
        arrow.ParseOptions(delimiter=shape.separator, quote_char=False),
        arrow.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            null_values=list(EMPTY),
            decimal_point=shape.decimal,
        ),
    )
    # As entries of a dictionary, equal texts share one object.
    return {
        i: (table[str(i)] if n else table[str(i)].dictionary_encode()).to_numpy() for i, n in numeric.items()
    }

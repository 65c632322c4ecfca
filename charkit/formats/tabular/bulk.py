"""The regular rows of a large text file, parsed in pieces on several threads.

Empty lines and comments are passed over. Anything else that is irregular raises `Irregular`, and is left
to the reader that can say what and where it is.
"""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.layout import is_filler, is_value
from charkit.formats.tabular.numbers import EMPTY
from charkit.formats.tabular.table import Column
from charkit.model.arrays import Bools, Ints

_PIECE = 2**21
_THREADS = 8
_WORTH_NUMBA = 2**27  # bytes; for fewer, loading it takes longer than it saves
_STARTS_ROW = np.array([bytes([code]).isalnum() for code in range(256)])


class Irregular(Exception):
    pass


class Shape(NamedTuple):
    separator: str
    decimal: str
    width: int
    current: int  # the column that every row fills


@contextmanager
def getting_ready(size: int) -> Iterator[None]:
    """Loads the parser for a text of so many bytes, while the block waits for the disk."""
    with ThreadPoolExecutor(1) as pool:
        if size > _WORTH_NUMBA:
            pool.submit(_plain_piece, memoryview(b"0\n"), Shape(",", ".", 1, 0), {0: True}, 1)
        yield


def count_lines(data: bytes, start: int, stop: int) -> dict[tuple[int, int], int]:
    """Pieces of whole lines, and how many each has."""
    cuts = sorted({start, stop, *(data.index(b"\n", at) + 1 for at in range(start + _PIECE, stop, _PIECE))})
    with _pool() as pool:
        return dict(zip(pairwise(cuts), pool.map(partial(_line_feeds, data), cuts, cuts[1:]), strict=True))


def parse(
    data: bytes, pieces: Mapping[tuple[int, int], int], shape: Shape, ends: Mapping[Header, Column]
) -> tuple[dict[Header, Column], Ints]:
    """Each column of the pieces, followed by its end, whose type it takes; and the lines that are no rows."""
    rows = np.cumsum([0, *pieces.values()]).tolist()
    columns = {header: np.empty(rows[-1] + len(end), end.dtype) for header, end in ends.items()}
    numeric = {header.index: end.dtype != object for header, end in ends.items()}
    is_long = len(data) > _WORTH_NUMBA and all(numeric.values())

    def fill(span: tuple[int, int], first: int) -> Ints:
        if data.find(b'"', *span) >= 0:
            raise Irregular
        piece, count, holes = memoryview(data)[span[0] : span[1]], pieces[span], np.empty(0, np.int64)
        found = (is_long and _plain_piece(piece, shape, numeric, count)) or _parse_piece(
            piece, shape, numeric, count
        )
        if found is None:
            piece, holes = _without_fillers(piece, shape.separator)
            if (found := _parse_piece(piece, shape, numeric, count := count - len(holes))) is None:
                raise Irregular
        for header, column in columns.items():
            column[first : first + count] = found[header.index]
        return first + holes

    pool = _pool()
    try:
        holes = list(pool.map(fill, pieces, rows))
    finally:
        pool.shutdown(cancel_futures=True)
    done = 0
    for first, count, missing in zip(rows, pieces.values(), map(len, holes), strict=False):
        for column in columns.values() if done < first else ():
            column[done : done + count - missing] = column[first : first + count - missing]
        done += count - missing
    for header, end in ends.items():
        if done < rows[-1]:  # a log takes a whole array as it is, but copies a part of one
            columns[header] = columns[header][: done + len(end)]
        columns[header][done:] = end
    return columns, np.concatenate(holes)


def _without_fillers(piece: memoryview, separator: str) -> tuple[memoryview, Ints]:
    """Without its empty lines, rules and comments; and which lines those were."""
    codes = np.frombuffer(piece, np.uint8)
    ends = np.flatnonzero(codes == ord("\n")) + 1
    starts = np.r_[0, ends[:-1]]
    lengths, heads = ends - starts, codes[starts]
    fillers: Bools = lengths <= 1 + (heads == ord("\r"))
    for line in np.flatnonzero(~fillers & ~_STARTS_ROW[heads]).tolist():
        text = bytes(piece[starts[line] : ends[line]]).decode(errors="replace").rstrip("\r\n")
        fillers[line] = is_filler(text) and "\r" not in text and not any(map(is_value, text.split(separator)))
    return codes[np.repeat(~fillers, lengths)].data, np.flatnonzero(fillers)


def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(_THREADS, os.cpu_count() or 1))


def _line_feeds(data: bytes, start: int, stop: int) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8, stop - start, start) == ord("\n")))


def _plain_piece(
    piece: memoryview, shape: Shape, numeric: Mapping[int, bool], count: int
) -> dict[int, Column] | None:
    """As `_parse_piece`, if every value is a plain decimal."""
    from charkit.formats.decimals import parse_rows

    slots, out = np.full(shape.width, -1), np.empty((len(numeric), count))
    slots[list(numeric)] = range(len(numeric))
    codes = np.frombuffer(piece.toreadonly(), np.uint8)
    is_plain = parse_rows(codes, ord(shape.separator), ord(shape.decimal), slots, out)
    return dict(zip(numeric, out, strict=True)) if is_plain else None


def _parse_piece(
    piece: memoryview, shape: Shape, numeric: Mapping[int, bool], count: int
) -> dict[int, Column] | None:
    """None unless it is `count` rows of that shape."""
    import pyarrow as pa
    import pyarrow.csv as arrow

    types = {str(index): pa.float64() if number else pa.string() for index, number in numeric.items()}
    try:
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
    except ValueError:
        return None
    # A spreadsheet's empty row has its separators.
    if len(table) != count or table[str(shape.current)].null_count:
        return None
    # As entries of a dictionary, equal texts share one object.
    return {
        i: (table[str(i)] if n else table[str(i)].dictionary_encode()).to_numpy() for i, n in numeric.items()
    }

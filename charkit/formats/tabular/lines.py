"""The lines below a header, in a plain form whose cells can be counted without parsing them."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from charkit.errors import InputError
from charkit.formats.tabular.header_search import Layout
from charkit.formats.tabular.syntax import AS_TEXT, split_line
from charkit.model.arrays import Bools, Ints

_PLAIN_SEPARATOR = "\x1f"
_BLOCK = 2**20  # bytes
_MAX_THREADS = 4  # more only wait for each other

_T = TypeVar("_T")


def in_threads(work: Callable[[Any], _T], blocks: Sequence[Any]) -> Iterator[_T]:
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as pool:
        yield from pool.map(work, blocks)


class Lines:
    """Unquoted rows with a one-byte separator. Row k is line `first + k` of the file."""

    def __init__(self, data: bytes, layout: Layout) -> None:
        self.first, self.separator = layout.first_line + 1, layout.separator
        self.terminated = data.endswith(b"\n")
        # The rows start at an offset into the data, since a large file is not to be copied.
        self.data, self._start = data if self.terminated else data + b"\n", 0
        for _ in range(layout.first_line):
            self._start = self.data.index(b"\n", self._start) + 1
        if self.separator == " " or self.data.find(b'"', self._start) >= 0:
            self.data, self._start = re.sub(AS_TEXT.encode(), rb"\1", self.data[self._start :]), 0
            self.data, self.separator = self._unquoted(len(layout.headers)), _PLAIN_SEPARATOR
        self._blank_outer_rows(next(h.index for h in layout.headers if h.text))
        cuts = [self.data.index(b"\n", at) + 1 for at in range(self._start + _BLOCK, len(self.data), _BLOCK)]
        measured = in_threads(self._measure, [*pairwise([self._start, *cuts, len(self.data)])])
        self.ends, self.widths = map(np.concatenate, zip(*measured, strict=True))
        self.filled: Bools = np.diff(self.ends, prepend=self._start - 1) > 1

    def __len__(self) -> int:
        return len(self.ends)

    def block(self, first: int, stop: int) -> bytes:
        return self.data[self.ends[first - 1] + 1 if first else self._start : self.ends[stop - 1] + 1]

    def text(self, row: int) -> str:
        return self.block(row, row + 1)[:-1].decode(errors="replace")

    def cells(self, row: int) -> list[str]:
        return [cell.strip() for cell in self.text(row).split(self.separator)]

    def rows_like(self, names: list[str]) -> list[int]:
        """The rows that repeat a header."""
        longest, rows, at = max(names, key=len).encode(), [], self._start
        while 0 <= (at := self.data.find(longest, at)) < len(self.data):
            row = int(np.searchsorted(self.ends, at))
            if self.cells(row)[: len(names)] == names:
                rows.append(row)
            at = int(self.ends[row]) + 1
        return rows

    def end_in_separator(self) -> Bools:
        return np.frombuffer(self.data, np.uint8)[self.ends - 1] == ord(self.separator)

    def _measure(self, span: tuple[int, int]) -> tuple[Ints, NDArray[np.int32]]:
        """Where each line in a span of bytes ends, and how many cells it has."""
        block = np.frombuffer(self.data, np.uint8, span[1] - span[0], span[0])
        marks = np.flatnonzero((block == ord("\n")) | (block == ord(self.separator)))
        feeds = np.flatnonzero(block[marks] == ord("\n"))
        return span[0] + marks[feeds], np.diff(feeds, prepend=-1).astype(np.int32)

    def _blank_outer_rows(self, depth: int) -> None:
        """Where records are indented under cycle and step rows, as their header is, keep the records."""
        indent = self.separator.encode() * depth
        if depth and 2 * self.data.count(b"\n" + indent, self._start) >= self.data.count(b"\n", self._start):
            outer = rb"(?m)^(?!" + re.escape(indent) + rb").+"
            self.data, self._start = re.sub(outer, b"", self.data[self._start :]), 0

    def _unquoted(self, width: int) -> bytes:
        plain = io.BytesIO()
        for row in self._rows(width):
            plain.write(f"{row}\n".encode())
        return plain.getvalue()

    def _rows(self, width: int) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), "utf-8", errors="replace", newline="\n")
        if self.separator == " ":
            yield from (_PLAIN_SEPARATOR.join(split_line(line, " ")) for line in stream)
            return
        reader, done = csv.reader(stream, delimiter=self.separator, skipinitialspace=True), 0
        try:
            for cells in reader:
                spanned = reader.line_num - done
                if spanned > 1 and any("\n" in c and c.count(self.separator) >= width - 1 for c in cells):
                    raise csv.Error
                if cells and self.separator in cells[0] and not any(cells[1:]):
                    cells = split_line(cells[0].strip("\n"), self.separator)
                # Empty lines stand in for those inside a cell, which keeps the line numbers.
                yield _PLAIN_SEPARATOR.join(cells).replace("\n", " ") + "\n" * (spanned - 1)
                done = reader.line_num
        except csv.Error:
            cause = f"line {self.first + done} opens a quotation mark that is not closed"
            raise InputError(cause, remedy="remove or close it") from None

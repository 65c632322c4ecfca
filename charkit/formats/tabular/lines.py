"""The lines below a header, in a plain form whose cells can be counted without parsing them."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from charkit.errors import InputError
from charkit.formats.tabular.layout import AS_TEXT, Layout, split_line
from charkit.model.arrays import Bools, Ints

_PLAIN_SEPARATOR = "\x1f"
_BLOCK = 2**20


def start_of(data: bytes, line: int) -> int:
    """Where a line starts, counted from 0."""
    start = 0
    for _ in range(line):
        start = data.index(b"\n", start) + 1
    return start


class Lines:
    """Unquoted rows with a one-byte separator. Row k is line `first + k` of the file."""

    def __init__(self, data: bytes, layout: Layout, start: int) -> None:
        """`start` is where the layout's first line is in `data`."""
        self.first = layout.first_line + 1
        self.separator = layout.separator
        self.terminated = data.endswith(b"\n")
        self.data = data[start:] if self.terminated else data[start:] + b"\n"
        if self.separator == " " or b'"' in self.data:
            self.data = re.sub(AS_TEXT.encode(), rb"\1", self.data)
            self.data = self._unquoted(len(layout.headers))
            self.separator = _PLAIN_SEPARATOR
        self._blank_outer_rows(next(h.index for h in layout.headers if h.text))
        self.ends, self.widths = self._measure()

    def __len__(self) -> int:
        return len(self.ends)

    def text(self, row: int) -> str:
        return self.data[self.ends[row - 1] + 1 if row else 0 : self.ends[row]].decode(errors="replace")

    def cells(self, row: int) -> list[str]:
        return [cell.strip() for cell in self.text(row).split(self.separator)]

    def rows_like(self, names: list[str]) -> list[int]:
        """The rows that repeat a header."""
        longest, rows, at = max(names, key=len).encode(), [], 0
        while 0 <= (at := self.data.find(longest, at)) < len(self.data):
            row = int(np.searchsorted(self.ends, at))
            if self.cells(row)[: len(names)] == names:
                rows.append(row)
            at = int(self.ends[row]) + 1
        return rows

    def are_filled(self) -> Bools:
        return np.diff(self.ends, prepend=-1) > 1

    def end_in_separator(self) -> Bools:
        last: Bools = np.frombuffer(self.data, np.uint8)[self.ends - 1] == ord(self.separator)
        return last

    def _measure(self) -> tuple[Ints, Ints]:
        """Where each line ends, and how many cells it has."""
        ends, separators, seen = [], [], 0
        for start in range(0, len(self.data), _BLOCK):
            block = np.frombuffer(self.data[start : start + _BLOCK], np.uint8)
            feeds, marks = np.flatnonzero(block == ord("\n")), np.flatnonzero(block == ord(self.separator))
            ends.append(start + feeds)
            separators.append(seen + np.searchsorted(marks, feeds))
            seen += len(marks)
        before: Ints = np.concatenate([[0], *separators])
        return np.concatenate(ends), before[1:] - before[:-1] + 1

    def _blank_outer_rows(self, depth: int) -> None:
        """Where records are indented under cycle and step rows, as their header is, keep the records."""
        indent = self.separator.encode() * depth
        if depth and 2 * self.data.count(b"\n" + indent) >= self.data.count(b"\n"):
            self.data = re.sub(rb"(?m)^(?!" + re.escape(indent) + rb").+", b"", self.data)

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
            raise InputError(
                f"line {self.first + done} opens a quotation mark that is not closed; remove or close it"
            ) from None

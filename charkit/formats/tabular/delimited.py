"""Delimited text: CSV and the cyclers' text exports."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.content import check_lines
from charkit.formats.files.text import Text, normalise
from charkit.formats.logs.read_options import Request
from charkit.formats.tabular import bulk
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.layout import (
    HEAD_BYTES,
    SEPARATORS,
    Layout,
    find_layout,
    is_filler,
    is_summary,
    is_units_row,
    is_value,
    parse_headers,
)
from charkit.formats.tabular.lines import Lines, start_of
from charkit.formats.tabular.numbers import EMPTY, find_decimal, grouped_cell
from charkit.formats.tabular.table import Cells, Column, Places, Table
from charkit.model.arrays import Bools

_SAMPLE_ROWS = 200
_BULK_BYTES = 2**23
_TAIL_BYTES = 2**16
# Beyond 15 digits the two parsers may differ in the last bit, and the store knows a log by its samples.
# So such numbers take the quick way only where the other would be slow.
_HUGE_BYTES = 2**27
_LONG_NUMBER = re.compile(r"(\d[.,]?){16}")


def read_table(data: bytes, request: Request) -> Table:
    if len(data) > _BULK_BYTES and (head := _plain_head(data)):
        check_lines(data)
        layout = find_layout(head.data, request.columns)
        return Table(layout.headers, partial(_load_large, data, layout), _facts(head, layout))
    text = normalise(bytes(data))
    check_lines(text.data)
    return table_at(text, find_layout(text.data, request.columns))


def table_at(text: Text, layout: Layout) -> Table:
    lines = Lines(text.data, layout, start_of(text.data, layout.first_line))
    return Table(layout.headers, partial(_load, lines, layout, text.notes), _facts(text, layout))


def _facts(text: Text, layout: Layout) -> dict[str, str]:
    return {
        "encoding": text.encoding,
        "separator": SEPARATORS[layout.separator],
        "header line": str(layout.header_line + 1),
    }


def _plain_head(data: bytes) -> Text | None:
    """The first lines, if the file's lines and separators can be found in its bytes as they are."""
    head = normalise(start := data[:HEAD_BYTES].rstrip(b"\r"))
    wide = head.encoding.startswith(("UTF-16", "UTF-32"))
    return None if wide or start.count(b"\n") != head.data.count(b"\n") else head


def _load_large(data: bytes, layout: Layout, wanted: Sequence[Header]) -> Cells:
    with suppress(bulk.Irregular, InputError):
        return _load_regular(data, layout, wanted)
    return table_at(normalise(bytes(data)), layout).load(wanted)


def _load_regular(data: bytes, layout: Layout, wanted: Sequence[Header]) -> Cells:
    """The end of the file, with any footer, is read as a small file is. It shows what the rest is like."""
    start, first = start_of(data, layout.first_line), layout.first_line
    while data[start : start + 1] in (b"\r", b"\n"):
        start, first = start + 1, first + (data[start : start + 1] == b"\n")
    stop = data.rfind(b"\n", 0, len(data) - _TAIL_BYTES) + 1
    if layout.separator == " " or stop <= start or (tail := normalise(data[stop:])).notes:
        raise bulk.Irregular
    pieces = bulk.count_lines(data, start, stop)
    count = sum(pieces.values())
    lines = Lines(tail.data, layout._replace(first_line=first + count), 0)
    end = _load(lines, layout, (), wanted)
    width = int(lines.widths[end.places.numbers[0] - lines.first])
    fits = max(h.index for h in wanted) < width <= len(layout.headers) + lines.end_in_separator()[0]
    # Titles that are repeated may begin above the end.
    if not fits or not all(is_filler(lines.text(row)) for row in range(end.places.numbers[0] - lines.first)):
        raise bulk.Irregular
    used = [
        cell
        for row in range(0, len(lines), len(lines) // _SAMPLE_ROWS + 1)
        for cell in _chosen(lines.cells(row), wanted)
    ]
    if len(data) < _HUGE_BYTES and any(map(_LONG_NUMBER.search, used)):
        raise bulk.Irregular
    if end.columns[wanted[1]].dtype == object:
        raise bulk.Irregular
    shape = bulk.Shape(layout.separator, end.decimal, width, wanted[1].index)
    columns, fillers = bulk.parse(data, pieces, shape, end.columns)
    numbers: Column = np.arange(first + 1, first + 1 + count + len(end.places.numbers), dtype=np.int32)
    numbers[count:] = end.places.numbers
    places = Places("line", np.delete(numbers, fillers) if len(fillers) else numbers)
    return replace(end, columns=columns, places=places)


def _chosen(cells: Sequence[str], wanted: Sequence[Header]) -> list[str]:
    return [cells[header.index] for header in wanted if header.index < len(cells)]


def _load(lines: Lines, layout: Layout, text_notes: Sequence[str], wanted: Sequence[Header]) -> Cells:
    filled = np.flatnonzero(lines.are_filled())
    rows = filled[np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE_ROWS)).astype(int)]
    sample = [cells for cells in map(lines.cells, rows) if any(map(is_value, cells))]
    # Spreadsheets leave out empty cells at the end of a row, so a row need only reach the last number.
    reaches = sorted(max(i for i, cell in enumerate(cells) if is_value(cell)) + 1 for cells in sample)
    least = min(reaches[len(reaches) // 2] if reaches else 0, len(layout.headers))
    count, notes = _find_end(lines, wanted, least)
    kept = _find_rows(lines, _outside_headings(lines, count, layout, wanted, least, notes), layout, least)
    if not kept.any():
        raise InputError(f"no complete row follows the header at line {layout.header_line + 1}; export again")
    decimal = find_decimal([cell for row in sample for cell in _chosen(row, wanted)])
    columns = _parse(lines, count, wanted, decimal)
    # Cells that were not parsed as numbers are looked at one by one, later.
    currents = [cell for row in sample for cell in _chosen(row, wanted[1:2])]
    if columns[wanted[1]].dtype != object and (cell := grouped_cell(currents)):
        raise InputError(
            f"column {wanted[1].text!r}: {cell!r} is ambiguous; save without thousands separators"
        )
    _drop_text_rows(lines, kept, columns[wanted[1]])
    if not kept.all():
        columns = {header: column[kept] for header, column in columns.items()}
    places = Places("line", np.flatnonzero(kept) + lines.first)
    facts = {"decimal mark": "comma"} if decimal == "," else {}
    return Cells(columns, places, decimal, [*text_notes, *notes], facts)


def _find_end(lines: Lines, wanted: Sequence[Header], least: int) -> tuple[int, list[str]]:
    """How many lines stand above any footer and any half-written last row."""
    notes: list[str] = []
    for row in map(int, np.flatnonzero(lines.are_filled())[::-1]):
        if is_summary(lines.text(row)):
            continue
        cells = lines.cells(row) + [""] * (max(header.index for header in wanted) + 1)
        time, current = (cells[header.index] for header in wanted[:2])
        if time.lstrip("+-.,:")[:1].isdigit() and (is_value(time) or is_value(current)):
            if lines.widths[row] >= least and not _is_cut(lines, row, wanted):
                return row + 1, notes
            notes = [f"line {lines.first + row} is only partly written and was dropped", *notes]
            return row, notes
        if is_value(current) or is_value(cells[0]):
            notes = [f"line {lines.first + row} has no time and was dropped, with any lines below it"]
    return len(lines), []  # nothing looks like a row, and the first cell will say why


def _is_cut(lines: Lines, row: int, wanted: Sequence[Header]) -> bool:
    """Whether the file stops inside a cell that is used, judged by the cells above that one."""
    index = int(lines.widths[row]) - 1
    if lines.terminated or row != len(lines) - 1 or all(header.index != index for header in wanted):
        return False
    last = lines.cells(row)[index]
    rows = [lines.cells(r) for r in range(max(row - _SAMPLE_ROWS, 0), row) if lines.widths[r] > index]
    above = [cells[index] for cells in rows if any(cells)]
    if len(above) < 3 or not all(map(is_value, above)):
        return False
    if not last[-1:].isalnum() or last[-1] in "eE":
        return True
    lengths = {_fraction_length(cell) for cell in above}
    return _fraction_length(last) < min(lengths) - (len(lengths) > 1)


def _fraction_length(cell: str) -> int:
    return len(re.sub(r"^[-+]?\d*", "", cell))


def _outside_headings(
    lines: Lines, count: int, layout: Layout, wanted: Sequence[Header], least: int, notes: list[str]
) -> Bools:
    """A test that is restarted writes its titles and its header again, below the rows so far."""

    def is_row(row: int) -> bool:
        cells = lines.cells(row)
        return len(cells) >= least and any(map(is_value, _chosen(cells, wanted[:2])))

    kept, blocks = np.ones(count, dtype=bool), []
    for row in lines.rows_like([header.text for header in layout.headers]):
        if row >= count:
            break
        first = row
        while first and kept[first - 1] and not is_row(first - 1):
            first -= 1
        if not all(is_filler(lines.text(n)) for n in range(first, row)):
            blocks.append(f"lines {lines.first + first} to {lines.first + row}")
        has_units = row + 1 < count and is_units_row(lines.cells(row + 1))
        if (
            has_units
            and parse_headers(lines.cells(row), lines.cells(row + 1))[: len(layout.headers)] != layout.headers
        ):
            raise InputError(
                f"line {lines.first + row + 1} gives other units than the first header; split the file there"
            )
        kept[first : row + 1 + has_units] = False
    if blocks:
        more = f" and {len(blocks) - 1} more blocks" * (len(blocks) > 1)
        notes.append(f"{blocks[0]}{more} hold titles and the header again, and were passed over")
    return kept


def _find_rows(lines: Lines, kept: Bools, layout: Layout, least: int) -> Bools:
    """The lines that may be rows. A row with too few or too many cells would shift its columns."""
    width = len(layout.headers)
    kept = kept & lines.are_filled()[: len(kept)]
    odd = (lines.widths < least) | (lines.widths - lines.end_in_separator() > width)
    for row in np.flatnonzero(odd[: len(kept)] & kept).tolist():
        cells = lines.cells(row)
        if is_filler(lines.text(row)):
            kept[row] = False
        elif not any(map(is_value, cells)):
            raise InputError(
                f"line {lines.first + row} holds text among the rows ({' '.join(cells)[:40]!r}); "
                "remove it, or if another test starts there, split the file"
            )
        elif len(cells) < least or any(cells[width:]):
            raise InputError(
                f"line {lines.first + row} has {len(cells)} cells, but the header has {width}; mend or "
                "remove the line. Numbers with decimal commas need quotes, or semicolons between them"
            )
    return kept


def _drop_text_rows(lines: Lines, kept: Bools, current: Column) -> None:
    """Comments and rules that are as wide as a row."""
    import pandas as pd

    numbers = pd.to_numeric(current, errors="coerce")
    for row in np.flatnonzero(np.isnan(numbers) & kept).tolist():
        kept[row] = not is_filler(lines.text(row))


def _parse(lines: Lines, count: int, wanted: Sequence[Header], decimal: str) -> dict[Header, Column]:
    import pandas as pd

    indices = [header.index for header in wanted]
    width = max(int(lines.widths[:count].max()), max(indices) + 1)
    # A first line as wide as any other keeps pandas from guessing at ragged rows.
    names = lines.separator.join(map(str, range(width))).encode() + b"\n"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            io.BytesIO(names + memoryview(lines.data)[: lines.ends[count - 1] + 1]),
            sep=lines.separator,
            usecols=indices,
            decimal=decimal,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            skipinitialspace=True,
            na_values=list(EMPTY),
            encoding_errors="replace",
        )
    series = {header: frame[str(header.index)] for header in wanted}
    return {h: s.to_numpy(float if s.dtype.kind in "fiu" else object) for h, s in series.items()}

"""Delimited text: CSV and the cyclers' text exports."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from charkit.errors import InputError
from charkit.formats.cells import EMPTY, find_decimal
from charkit.formats.headers import Header
from charkit.formats.layout import SEPARATORS, Layout, find_layout, is_filler, is_summary, is_value
from charkit.formats.lines import Lines
from charkit.formats.request import Request
from charkit.formats.table import Cells, Column, Places, Table
from charkit.formats.text import Text, normalise
from charkit.model.arrays import Bools

_SAMPLE_ROWS = 200


def read_table(data: bytes, request: Request) -> Table:
    text = normalise(data)
    return table_at(text, find_layout(text.data, request.columns))


def table_at(text: Text, layout: Layout) -> Table:
    facts = {
        "encoding": text.encoding,
        "separator": SEPARATORS[layout.separator],
        "header line": str(layout.header_line + 1),
    }
    return Table(layout.headers, partial(_load, Lines(text.data, layout), layout, text.notes), facts)


def _load(lines: Lines, layout: Layout, text_notes: Sequence[str], wanted: Sequence[Header]) -> Cells:
    rows = np.linspace(0, len(lines) - 1, min(len(lines), _SAMPLE_ROWS)).astype(int)
    sample = [cells for cells in map(lines.cells, rows) if any(map(is_value, cells))]
    # Spreadsheets leave out empty cells at the end of a row, so a row need only reach the last number.
    reaches = sorted(max(i for i, cell in enumerate(cells) if is_value(cell)) + 1 for cells in sample)
    least = min(reaches[len(reaches) // 2] if reaches else 0, len(layout.headers))
    count, notes = _find_end(lines, wanted, least)
    kept = _find_rows(lines, count, layout, least)
    if not kept.any():
        raise InputError(f"no complete row follows the header at line {layout.header_line + 1}; export again")
    decimal = find_decimal([row[h.index] for row in sample for h in wanted if h.index < len(row)])
    columns = _parse(lines, count, wanted, decimal)
    _drop_text_rows(lines, kept, columns[wanted[1]], layout)
    if not kept.all():
        columns = {header: column[kept] for header, column in columns.items()}
    places = Places("line", np.flatnonzero(kept) + lines.first)
    facts = {"decimal mark": "comma"} if decimal == "," else {}
    return Cells(columns, places, decimal, [*text_notes, *notes], facts)


def _find_end(lines: Lines, wanted: Sequence[Header], least: int) -> tuple[int, list[str]]:
    """How many lines stand above any footer and any half-written last row."""
    notes: list[str] = []
    for row in range(len(lines) - 1, -1, -1):
        if is_summary(lines.text(row)):
            continue
        cells = lines.cells(row) + [""] * (max(header.index for header in wanted) + 1)
        time, current = (cells[header.index] for header in wanted[:2])
        if time.lstrip("+-.,")[:1].isdigit() and (is_value(time) or is_value(current)):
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


def _find_rows(lines: Lines, count: int, layout: Layout, least: int) -> Bools:
    """The lines that may be rows. A row with too few or too many cells would shift its columns."""
    width = len(layout.headers)
    kept = np.ones(count, dtype=bool)
    odd = (lines.widths < least) | (lines.widths - lines.end_in_separator() > width)
    for row in np.flatnonzero(odd[:count]).tolist():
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


def _drop_text_rows(lines: Lines, kept: Bools, current: Column, layout: Layout) -> None:
    """Comments, rules and repeated headers that are as wide as a row."""
    import pandas as pd

    names = [header.text for header in layout.headers]
    numbers = pd.to_numeric(current, errors="coerce")
    for row in np.flatnonzero(np.isnan(numbers) & kept).tolist():
        kept[row] = not is_filler(lines.text(row)) and lines.cells(row)[: len(names)] != names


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

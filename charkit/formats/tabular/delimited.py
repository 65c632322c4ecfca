"""Delimited text: CSV and the cyclers' text exports."""

import csv
import io
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.text import Text
from charkit.formats.tabular.header_search import Layout
from charkit.formats.tabular.headers import Header, parse_headers
from charkit.formats.tabular.lines import Lines, in_threads
from charkit.formats.tabular.numbers import EMPTY, SAMPLE_ROWS, find_decimal, grouped_cell
from charkit.formats.tabular.syntax import SEPARATORS, is_filler, is_summary, is_units_row, is_value
from charkit.formats.tabular.table import Cells, Column, Places, Table
from charkit.model.arrays import Bools

_BLOCK_ROWS = 2**16  # parsed at a time, so that a large file is not held in memory twice


def table_at(text: Text, layout: Layout, axis: str) -> Table:
    """`axis` is the quantity of the first column to be loaded, which every row has."""
    facts = {"encoding": text.encoding, "separator": SEPARATORS[layout.separator]}
    facts["header line"] = str(layout.header_line + 1)
    return Table(layout.headers, partial(_load, text, layout, axis), facts)


def _chosen(cells: Sequence[str], wanted: Sequence[Header]) -> list[str]:
    return [cells[header.index] for header in wanted if header.index < len(cells)]


def _load(text: Text, layout: Layout, axis: str, wanted: Sequence[Header]) -> Cells:
    lines = Lines(text.data, layout)
    rows = np.flatnonzero(lines.filled)
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), SAMPLE_ROWS)).astype(int)]
    sample = [cells for cells in map(lines.cells, rows) if any(map(is_value, cells))]
    # Spreadsheets leave out empty cells at the end of a row, so a row need only reach the last number.
    reaches = sorted(max(i for i, cell in enumerate(cells) if is_value(cell)) + 1 for cells in sample)
    min_width = min(reaches[len(reaches) // 2] if reaches else 0, len(layout.headers))
    count, notes = _find_end(lines, wanted, min_width, axis)
    kept = _outside_headings(lines, count, layout, wanted, min_width, notes)
    kept = _find_rows(lines, kept, layout, min_width)
    if not kept.any():
        cause = f"no complete row follows the header at line {layout.header_line + 1}"
        raise InputError(cause, remedy="export again")
    decimal = find_decimal([cell for row in sample for cell in _chosen(row, wanted)])
    columns = _parse(lines, count, wanted, decimal)
    # Cells that were not parsed as numbers are looked at one by one, later.
    currents = [cell for row in sample for cell in _chosen(row, wanted[1:2])]
    if columns[wanted[1]].dtype != object and (cell := grouped_cell(currents)):
        cause = f"column {wanted[1].text!r}: {cell!r} is ambiguous"
        raise InputError(cause, remedy="save without thousands separators")
    _drop_text_rows(lines, kept, columns[wanted[1]])
    if not kept.all():
        columns = {header: column[kept] for header, column in columns.items()}
    places = Places("line", np.arange(lines.first, lines.first + count, dtype=np.int32)[kept])
    facts = {"decimal mark": "comma"} if decimal == "," else {}
    return Cells(columns, places, decimal, [*text.notes, *notes], facts)


def _find_end(lines: Lines, wanted: Sequence[Header], min_width: int, axis: str) -> tuple[int, list[str]]:
    """How many lines stand above any footer and any half-written last row."""
    notes: list[str] = []
    for row in reversed(range(len(lines))):
        if not lines.filled[row] or is_summary(lines.text(row)):
            continue
        cells = lines.cells(row) + [""] * (max(header.index for header in wanted) + 1)
        time, current = (cells[header.index] for header in wanted[:2])
        if time.lstrip("+-.,:")[:1].isdigit() and (is_value(time) or is_value(current)):
            if lines.widths[row] >= min_width and not _is_cut(lines, row, wanted):
                return row + 1, notes
            notes = [f"line {lines.first + row} is only partly written and was dropped", *notes]
            return row, notes
        if is_value(current) or is_value(cells[0]):
            notes = [f"line {lines.first + row} has no {axis} and was dropped, with any lines below it"]
    return len(lines), []  # nothing looks like a row, and the first cell will say why


def _is_cut(lines: Lines, row: int, wanted: Sequence[Header]) -> bool:
    """Whether the file stops inside a cell that is used, judged by the cells above that one."""
    index = int(lines.widths[row]) - 1
    if lines.terminated or row != len(lines) - 1 or all(header.index != index for header in wanted):
        return False
    last = lines.cells(row)[index]
    rows = [lines.cells(r) for r in range(max(row - SAMPLE_ROWS, 0), row) if lines.widths[r] > index]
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
    lines: Lines, count: int, layout: Layout, wanted: Sequence[Header], min_width: int, notes: list[str]
) -> Bools:
    """A test that is restarted writes its titles and its header again, below the rows so far."""

    def is_row(row: int) -> bool:
        cells = lines.cells(row)
        return len(cells) >= min_width and any(map(is_value, _chosen(cells, wanted[:2])))

    kept, blocks = np.ones(count, dtype=bool), []
    for row in lines.rows_like([header.text for header in layout.headers]):
        if row >= count:
            break
        first = row
        while first and kept[first - 1] and not is_row(first - 1):
            first -= 1
        if not all(is_filler(lines.text(n)) for n in range(first, row)):
            blocks.append(f"lines {lines.first + first} to {lines.first + row}")
        units = lines.cells(row + 1) if row + 1 < count else []
        has_units = is_units_row(units)
        if has_units and parse_headers(lines.cells(row), units)[: len(layout.headers)] != layout.headers:
            cause = f"line {lines.first + row + 1} gives other units than the first header"
            raise InputError(cause, remedy="split the file there")
        kept[first : row + 1 + has_units] = False
    if blocks:
        more = f" and {len(blocks) - 1} more blocks" * (len(blocks) > 1)
        notes.append(f"{blocks[0]}{more} hold titles and the header again, and were passed over")
    return kept


def _find_rows(lines: Lines, kept: Bools, layout: Layout, min_width: int) -> Bools:
    """The lines that may be rows. A row with too few or too many cells would shift its columns."""
    width = len(layout.headers)
    kept = kept & lines.filled[: len(kept)]
    odd = (lines.widths < min_width) | (lines.widths - lines.end_in_separator() > width)
    for row in np.flatnonzero(odd[: len(kept)] & kept).tolist():
        cells = lines.cells(row)
        if is_filler(lines.text(row)):
            kept[row] = False
        elif not any(map(is_value, cells)):
            cause = f"line {lines.first + row} holds text among the rows ({' '.join(cells)[:40]!r})"
            raise InputError(cause, remedy="remove it, or if another test starts there, split the file")
        elif len(cells) < min_width or any(cells[width:]):
            raise InputError(
                f"line {lines.first + row} has {len(cells)} cells, but the header has {width}",
                remedy="mend or remove the line. Numbers with decimal commas need quotes, or semicolons "
                "between them",
            )
    return kept


def _drop_text_rows(lines: Lines, kept: Bools, current: Column) -> None:
    """Comments and rules that are as wide as a row."""
    import pandas as pd

    numbers = pd.to_numeric(current, errors="coerce") if current.dtype == object else current
    for row in np.flatnonzero(np.isnan(numbers) & kept).tolist():
        kept[row] = not is_filler(lines.text(row))


def _parse(lines: Lines, count: int, wanted: Sequence[Header], decimal: str) -> dict[Header, Column]:
    import pandas as pd

    indices = [header.index for header in wanted]
    width = max(int(lines.widths[:count].max()), max(indices) + 1)
    # A first line as wide as any other keeps pandas from guessing at ragged rows.
    names = lines.separator.join(map(str, range(width))).encode() + b"\n"

    def parse_block(first: int) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(names + lines.block(first, min(first + _BLOCK_ROWS, count))),
            sep=lines.separator,
            usecols=indices,
            decimal=decimal,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            skipinitialspace=True,
            na_values=list(EMPTY),
            encoding_errors="replace",
            low_memory=False,
        )

    columns: dict[Header, Column] = {header: np.empty(count) for header in wanted}
    firsts = range(0, count, _BLOCK_ROWS)
    for first, frame in zip(firsts, in_threads(parse_block, firsts), strict=True):
        for header in wanted:
            values = frame[str(header.index)]
            if (kind := float if values.dtype.kind in "fiu" else object) is object:
                columns[header] = columns[header].astype(object, copy=False)
            columns[header][first : first + len(values)] = values.to_numpy(kind)
    return columns

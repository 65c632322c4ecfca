"""Excel workbooks: which sheets hold the log, and where on them."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.columns import choose_columns, log_kind
from charkit.formats.logs.time_column import clock_steps, read_time
from charkit.formats.logs.time_order import MOST_STEPS_APART
from charkit.formats.tabular import sheets
from charkit.formats.tabular.header_search import HEAD_LINES, find_tables
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import SAMPLE_ROWS, decimal_of
from charkit.formats.tabular.sheets import Row, Sheet, as_column, as_line, as_text, lines_of, no_table_on
from charkit.formats.tabular.syntax import is_filler, is_summary, is_value
from charkit.formats.tabular.table import Cells, Places, Table
from charkit.formats.tabular.units import units_of

# Cyclers add sheets with a row for each cycle or step, under the same headers as the log's.
_SUMMARY_SHEET = re.compile(r"(?i)statis|summary|^(cycle|step)s?(-tab|[_\d]*)$|^(循环|工步)|统计")


class _Block(NamedTuple):
    """A sheet's table."""

    sheet: Sheet
    headers: Sequence[Header]
    header_row: int | None  # counted from 0; None if the sheet goes on under the header of another
    body: range
    score: float


def read_table(data: bytes, named: Mapping[str, str], sheet: str | None) -> Table:
    book = sheets.read_sheets(data)
    blocks = _as_given(sheets.choose_sheets(book, sheet), named) if sheet else _find_log(book, named)
    names = " + ".join(block.sheet.name for block in blocks)
    facts = {"sheet": names, "header row": str((blocks[0].header_row or 0) + 1)}
    return Table(blocks[0].headers, partial(_load, blocks), facts)


def _as_given(chosen: Sequence[Sheet], named: Mapping[str, str]) -> list[_Block]:
    first, *others = chosen
    if not (head := _find_block(first, named)):
        raise no_table_on([first], log_kind(named).form)
    blocks = [head]
    for sheet in others:
        if not (block := _with_same_columns(head, sheet, _find_block(sheet, named))):
            cause = f"sheets {first.name!r} and {sheet.name!r} differ in their columns"
            raise InputError(cause, remedy="name one")
        blocks.append(block)
    return blocks


def _find_log(book: Sequence[Sheet], named: Mapping[str, str]) -> list[_Block]:
    """The one log, which may run over several sheets. Failing that, the likeliest table, for the refusal."""
    logs: list[list[_Block]] = []
    others = []
    for sheet in book:
        own = _find_block(sheet, named)
        for log in reversed(logs):
            if (block := _with_same_columns(log[-1], sheet, own)) and _runs_on(log[-1], block, named):
                log.append(block)
                break
        else:
            if own and own.score >= 1:
                logs.append([own])
            elif own:
                others.append(own)
    logs = [log for log in logs if not _SUMMARY_SHEET.search(log[0].sheet.name)] or logs
    if len(logs) > 1:
        names = [repr("+".join(block.sheet.name for block in log)) for log in logs]
        raise InputError(
            f"sheets {', '.join(names)} could each be the log",
            remedy='choose one with `sheet="NAME"`, or join the parts of one test with '
            '`sheet="FIRST+SECOND"`',
        )
    if not logs and not others:
        raise no_table_on(book, log_kind(named).form)
    return logs[0] if logs else [max(others, key=lambda block: (block.score, len(block.body)))]


def _find_block(sheet: Sheet, named: Mapping[str, str]) -> _Block | None:
    """Below the first row of names that has a time and a current; else below the likeliest."""
    if not (found := next(find_tables(lines_of(sheet, HEAD_LINES), log_kind(named), "\t"), None)):
        return None
    body = range(found.first_line, len(sheet.rows))
    return _Block(sheet, found.headers, found.header_line, body, found.score)


def _with_same_columns(block: _Block, sheet: Sheet, own: _Block | None) -> _Block | None:
    """The table on `sheet`, if it has the columns of `block`."""

    def named(headers: Sequence[Header]) -> list[Header]:
        return [header for header in headers if header.text]

    if own and named(own.headers) == named(block.headers):
        return own
    rows = ((n, [*map(as_text, row)]) for n, row in enumerate(sheet.rows[:HEAD_LINES]) if as_line(row))
    number, cells = next(rows, (0, list[str]()))
    too_narrow = len(cells) <= named(block.headers)[-1].index
    if (own and own.score >= 1) or too_narrow or not any(map(is_value, cells)):
        return None
    return block._replace(sheet=sheet, header_row=None, body=range(number, len(sheet.rows)))


def _runs_on(earlier: _Block, later: _Block, named: Mapping[str, str]) -> bool:
    """Whether time goes from one sheet to the next as it does from row to row."""
    choice = choose_columns(earlier.headers, named)
    tail, head = earlier.body[-SAMPLE_ROWS:], later.body[:SAMPLE_ROWS]
    ends = [earlier._replace(body=tail), later._replace(body=head)]
    try:
        cells = _load(ends, choice.headers)
        time_s = read_time(cells, choice.time, choice.clock, units_of("time")[0], []).values
    except InputError:
        return False
    known = ~np.isnan(time_s)
    steps, seam = np.diff(time_s[known]), np.diff(cells.places.numbers[known, 0]) > 0
    if not seam.any():
        return False
    gap_s = steps[seam][0]
    if gap_s < 0 and choice.per_step and choice.clock:  # a step may start with the sheet
        (gap_s,) = clock_steps(cells.columns[choice.clock][known], np.flatnonzero(seam)[:1] + 1)
    return bool(0 <= gap_s <= MOST_STEPS_APART * steps[~seam].max(initial=0.0))


def _load(blocks: Sequence[_Block], wanted: Sequence[Header]) -> Cells:
    rows: list[Row] = []
    places, notes = [], list[str]()
    for index, block in enumerate(blocks):
        if len(block.sheet.rows[0]) <= max(header.index for header in wanted):
            cause = f"sheet {block.sheet.name!r} lacks a chosen column"
            raise InputError(cause, remedy="name one sheet with `sheet`")
        numbers = _find_rows(block, wanted, notes)
        rows += [block.sheet.rows[number] for number in numbers]
        places.append(np.column_stack([np.full(len(numbers), index), np.array(numbers, int) + 1]))
    if not rows:
        cause = f"no complete row follows the header on sheet {blocks[0].sheet.name!r}"
        raise InputError(cause, remedy="export again")
    columns = {header: as_column([row[header.index] for row in rows]) for header in wanted}
    where = Places("row", np.concatenate(places), lambda at: f"{at[1]} of sheet {blocks[at[0]].sheet.name!r}")
    return Cells(columns, where, decimal_of(columns), notes)


def _find_rows(block: _Block, wanted: Sequence[Header], notes: list[str]) -> list[int]:
    """Without empty rows, comments, repeated headers and the footer."""
    rows, (time, current) = block.sheet.rows, (header.index for header in wanted[:2])
    heading = rows[block.header_row] if block.header_row is not None else None

    def is_row(row: Row) -> bool:
        if type(row[current]) is float:
            return not (isinstance(row[0], str) and row[0].startswith(("#", "//")))
        used = any(row[header.index] != "" for header in wanted)
        return used and row != heading and not is_filler(as_line(row))

    numbers = [number for number in block.body if is_row(rows[number])]
    dropped = None
    for count in range(len(numbers), 0, -1):
        row = rows[numbers[count - 1]]
        if is_summary(as_line(row)):
            continue
        if as_text(row[time]).lstrip("+-.,:")[:1].isdigit():
            if dropped:
                place = f"row {dropped} of sheet {block.sheet.name!r}"
                notes.append(f"{place} has no time and was dropped, with any rows below it")
            return numbers[:count]
        if is_value(as_text(row[current])):
            dropped = numbers[count - 1] + 1
    return numbers  # nothing looks like a row, and the first cell will say why

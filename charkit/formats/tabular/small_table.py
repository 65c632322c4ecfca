"""A short table in which every row counts, from text or a workbook: an OCV curve, a load or a speed."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.members import File
from charkit.formats.files.text import normalise
from charkit.formats.tabular.header_search import Layout, TableKind, find_tables, no_table
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import decimal_of
from charkit.formats.tabular.sheets import choose_sheets, lines_of, no_table_on, read_sheets, sheet_names
from charkit.formats.tabular.syntax import SEPARATORS, is_filler, is_summary, split_line
from charkit.formats.tabular.table import Cells, Places, Table

_BEGINS_AS_VALUE = re.compile(r"[-+−.,]*[\d#]")  # as does a spreadsheet's #REF!


class _Row(NamedTuple):
    used: list[str]
    is_too_wide: bool
    may_be_footer: bool


def read_small_table(file: File, kind: TableKind, sheet: str | None = None, strict: bool = False) -> Table:
    """With `strict`, any line that may be a damaged row is kept, so that reading its numbers refuses it."""
    if file.format == "csv":
        text = normalise(file.content)
        if (layout := next(find_tables(text.lines, kind), None)) is None:
            raise no_table(text.lines, kind)
        load = partial(_load, text.lines, layout, "line", text.notes, strict)
        return Table(layout.headers, load, {"separator": SEPARATORS[layout.separator]})
    if file.format != "excel":
        raise InputError(f"the {kind.name} must be delimited text or a workbook", remedy="save it as CSV")
    sheets = choose_sheets(read_sheets(file.content), sheet)
    tables = [(one, layout) for one in sheets if (layout := next(find_tables(lines_of(one), kind), None))]
    found = [t for t in tables if t[1].is_complete] or [t for t in tables if t[1].header_line < 0]
    if len(found) > 1:
        cause = f"sheets {sheet_names([one for one, _ in found])} could each be the {kind.name}"
        raise InputError(cause, remedy="save the right one by itself")
    if not tables:
        raise no_table_on(sheets, kind.form)
    one, layout = (found or tables)[0]
    load = partial(_load, lines_of(one), layout, f"sheet {one.name!r}, row", [], strict)
    return Table(layout.headers, load, {})


def _load(
    lines: Sequence[str], layout: Layout, word: str, notes: list[str], strict: bool, wanted: Sequence[Header]
) -> Cells:
    names, rows = [header.text for header in layout.headers], dict[int, _Row]()
    for number, line in enumerate(lines[layout.first_line :], layout.first_line + 1):
        cells = [cell.strip() for cell in split_line(line, layout.separator)] + [""] * len(names)
        text, used = " ".join(cells), [cells[header.index] for header in wanted]
        if is_filler(text) and not (strict and sum(map(bool, used)) > 1 and not text.startswith("# ")):
            continue
        if any(used) and (layout.header_line < 0 or cells[: len(names)] != names):
            is_words = not strict and not any(map(_BEGINS_AS_VALUE.match, used))
            rows[number] = _Row(used, any(cells[len(names) :]), is_words or is_summary(text))
    while rows and rows[last := next(reversed(rows))].may_be_footer:
        del rows[last]
        notes = [*notes, *[f"{word} {last} was taken as a footer, not as a row"] * strict]
    if number := next((number for number, row in rows.items() if row.is_too_wide), 0):
        remedy = "mend the row. Numbers with decimal commas need quotes, or semicolons between them"
        raise InputError(f"{word} {number} has more cells than the table's {len(names)}", remedy=remedy)
    columns = {h: np.array([r.used[n] for r in rows.values()], dtype=object) for n, h in enumerate(wanted)}
    return Cells(columns, Places(word, np.array(list(rows), dtype=np.int64)), decimal_of(columns), notes)

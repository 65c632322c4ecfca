"""The sheets of an Excel workbook, as rows of numbers and text."""

import datetime as dt
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.content import Archive, is_zip
from charkit.formats.files.subprocess_guard import Failure, isolated
from charkit.formats.tabular.syntax import is_filler
from charkit.formats.tabular.table import Column

Row = Sequence[Any]

_CELL_LIMIT = 2**26  # calamine holds a sheet's whole rectangle, at 32 bytes for a cell, empty or not
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]*)(\d{1,12})""")
_FAR_REFERENCE = re.compile(rb"""r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?\d{7})""")
_XLS_COLUMNS = 256
_DAY_ZERO = dt.datetime(1899, 12, 31)


class Sheet(NamedTuple):
    name: str
    rows: Sequence[Row]  # from cell A1, all of one length; an empty cell is ""


def read_sheets(data: bytes) -> list[Sheet]:
    if is_zip(data):
        _check_parts(Archive(data))
        return _read(data)
    # The format has no checksum. Two damaged bytes can put a cell so far out that calamine asks for more
    # memory than there is, which ends the process.
    try:
        return isolated(_read, data, "python_calamine")
    except Failure:
        raise _damaged("its cells cannot be laid out") from None


def _read(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            found = []
            for sheet in map(book.get_sheet_by_name, names):
                if not is_zip(data) and sheet.end and sheet.end[1] >= _XLS_COLUMNS:
                    raise ValueError("its cells cannot be laid out")
                found.append(Sheet(sheet.name, sheet.to_python(skip_empty_area=False)))
            return found
    except PasswordError:
        raise InputError("the workbook is locked with a password", remedy="save it without one") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise _damaged(str(error)[:80]) from None


def _damaged(cause: str) -> InputError:
    return InputError(
        f"this is a damaged Excel workbook, or another kind of Office file ({cause})",
        remedy="copy it again, or save its data sheet as CSV",
    )


def as_text(cell: object) -> str:
    """The cell as a text export would spell it."""
    if isinstance(cell, dt.date) and cell.year <= 1900:  # a time of day that has run past 24 h
        cell = dt.datetime.fromisoformat(cell.isoformat()) - _DAY_ZERO
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip()


def as_column(cells: Row) -> Column:
    values = [float(c) if type(c) in (float, int) else as_text(c) or np.nan for c in cells]
    return np.array(values, dtype=object if str in set(map(type, values)) else float)


def as_line(row: Row) -> str:
    return " ".join(as_text(cell) for cell in row if cell != "")


def lines_of(sheet: Sheet, count: int | None = None) -> list[str]:
    """Its first rows as lines of tab-separated text. A comment starts its line, wherever its cell is."""
    rows = ([re.sub(r"\s", " ", as_text(cell)) for cell in r] for r in sheet.rows[:count])
    return [line if is_filler(line := "".join(r)) and line in r else "\t".join(r) for r in rows]


def choose_sheets(sheets: Sequence[Sheet], wanted: str | None) -> list[Sheet]:
    """By name, or by position from 1. `A+B` names two, and None all."""
    if not wanted:
        return list(sheets)

    def find(name: str) -> Sheet | None:
        found = [sheet for sheet in sheets if sheet.name.strip().lower() == name.strip().lower()]
        return next(iter(found or [s for n, s in enumerate(sheets, 1) if str(n) == name.strip()]), None)

    chosen = [find(wanted)] if find(wanted) else [find(name) for name in wanted.split("+")]
    if None in chosen:
        raise InputError(f"there is no sheet {wanted!r} for `sheet`; the sheets are {sheet_names(sheets)}")
    return [sheet for sheet in chosen if sheet]


def no_table_on(sheets: Sequence[Sheet], remedy: str) -> InputError:
    return InputError(f"no table was found on sheet {sheet_names(sheets)}", remedy=remedy)


def sheet_names(sheets: Sequence[Sheet]) -> str:
    return ", ".join(repr(sheet.name) for sheet in sheets)


def _check_parts(archive: Archive) -> None:
    """Unpack each part once before calamine does, which trusts sizes and references."""
    for member in archive.members:
        far = [bool(_FAR_REFERENCE.search(text)) for text in _overlapping(archive.blocks(member))]
        if not any(far) or not member.filename.lower().endswith(".xml"):
            continue
        rows = columns = 1
        for text in _overlapping(archive.blocks(member)):
            references = _REFERENCE.findall(text)
            columns = max([columns, *map(_column_number, {letters for letters, _ in references})])
            rows = max([rows, *map(int, {digits for _, digits in references})])
        if rows * columns > _CELL_LIMIT:
            cause = f"a sheet spans {rows:,} rows and {columns:,} columns, over {_CELL_LIMIT:,} cells"
            raise InputError(cause, remedy="delete stray cells far from the data, or save the data as CSV")


def _overlapping(blocks: Iterable[bytes]) -> Iterator[bytes]:
    tail = b""
    for block in blocks:
        yield tail + block
        tail = block[-32:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**n for n, letter in enumerate(reversed(letters.upper()[:8])))

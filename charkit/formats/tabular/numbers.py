"""Cells as numbers."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from charkit.errors import InputError
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.table import Cells, Column
from charkit.model.arrays import Floats

EMPTY = frozenset({"", "-", "--", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "null", "NULL", "None"})

SAMPLE_ROWS = 200  # enough to show how a table writes its cells
_HUGE = 1e100  # no measurement comes near this, and sums of such numbers would overflow
# Thousands separators are accepted only before a decimal mark, where they cannot be taken for one.
_GROUPED = {
    ".": re.compile(r"[-+]?\d{1,3}([, '’]\d{3})+\.\d*"),
    ",": re.compile(r"[-+]?\d{1,3}([. '’]\d{3})+,\d*"),
}
_AMBIGUOUS = "is ambiguous", "save without thousands separators"
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


def may_be_thousands(text: str) -> bool:
    """1,234 may be more than a thousand; 0,234 and 1,23 cannot be."""
    return _THOUSANDS.fullmatch(text) is not None


def find_decimal(cells: Sequence[str]) -> str:
    def evidence(mark: str) -> tuple[int, int]:
        pattern = rf"[-+−]?[\d., \u202f]*[{mark}]\d+([eE][-+]?\d+)?"
        marked = [cell for cell in cells if re.fullmatch(pattern, cell)]
        return sum(not may_be_thousands(cell) for cell in marked), len(marked)

    return "," if evidence(",") > evidence(".") else "."


def decimal_of(columns: Mapping[Header, Column]) -> str:
    """The decimal mark of the columns that hold text."""
    texts = (one[:: len(one) // SAMPLE_ROWS + 1] for one in columns.values() if one.dtype == object)
    return find_decimal([cell.rstrip("% ") for one in texts for cell in one if isinstance(cell, str)])


def grouped_cell(cells: Sequence[str]) -> str | None:
    """One such as 1,100 among whole numbers such as 550, in a column where no cell is surely a fraction."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    hundreds = any(re.fullmatch(r"[-+−]?[1-9]\d\d", cell) for cell in cells)
    small = all(re.match(r"[-+−]?\d\d?[.,]", cell) for cell in marked)
    return marked[0] if marked and hundreds and small and all(map(may_be_thousands, marked)) else None


def text_of(cell: object) -> str:
    """The cell's text; empty if it stands for no value."""
    text = str(cell).strip()
    return "" if text in EMPTY else text


def read_numbers(cells: Cells, header: Header, remedy: str = "correct or empty the cell") -> Floats:
    """NaN for an empty cell. Text and infinities are refused."""
    column = cells.columns[header]
    values = lenient_numbers(column, cells.decimal)
    if (unusable := np.isinf(values)).any():
        row = int(unusable.argmax())
        if may_be_thousands(text_of(column[row])):
            raise bad_cell(cells, header, row, *_AMBIGUOUS)
        raise bad_cell(cells, header, row, "is not a number", remedy)
    return values


def required_numbers(cells: Cells, header: Header) -> Floats:
    """As `read_numbers`, for a table in which no cell may be empty."""
    values = read_numbers(cells, header, "correct it")
    if (empty := np.isnan(values)).any():
        cause = f"{cells.places[empty.argmax()]}, column {header.text!r}: the value is missing"
        raise InputError(cause, remedy="fill it in, or remove the row")
    return values


def refuse_thousands(cells: Cells, headers: Sequence[Header], marks: str) -> None:
    """Where magnitudes tell nothing, 1,200 is refused unless another cell shows the decimal mark."""
    sure = (c for one in cells.columns.values() for c in one if is_number(c) and not may_be_thousands(c))
    shown = {mark for cell in sure for mark in ".," if mark in cell}
    for header in headers:
        for row, cell in enumerate(cells.columns[header]):
            if may_be_thousands(cell) and any(mark in cell and shown != {mark} for mark in marks):
                raise bad_cell(cells, header, row, *_AMBIGUOUS)


def is_number(text: str) -> bool:
    """With either decimal mark, and perhaps in percent."""
    text = text.strip().rstrip("% ")
    return not text.endswith(",") and any(np.isfinite(_number(text, mark)) for mark in ".,")


def lenient_numbers(column: Column, decimal: str) -> Floats:
    """NaN for an empty cell, and infinity for one that is not a number."""
    if column.dtype == object:
        column = np.fromiter((_number(cell, decimal) for cell in column), float, len(column))
    huge = (column > _HUGE) | (column < -_HUGE)
    return np.where(huge, np.inf, column) if huge.any() else column


def bad_cell(cells: Cells, header: Header, row: int, cause: str, remedy: str) -> InputError:
    cell = str(cells.columns[header][row]).strip()[:40]
    return InputError(f"{cells.places[row]}, column {header.text!r}: {cell!r} {cause}", remedy=remedy)


def _number(cell: object, decimal: str) -> float:
    """Infinity marks a cell that is not a number."""
    if isinstance(cell, float):
        return cell
    text = text_of(cell).replace("−", "-").replace("\u202f", " ")
    if not text:
        return np.nan
    if grouped := _GROUPED[decimal].fullmatch(text):
        text = text.replace(grouped[1][0], "")
    other = "," if decimal == "." else "."
    if not _NUMBER.fullmatch(text) or (other in text and may_be_thousands(text)):
        return np.inf
    return float(text.replace(",", "."))

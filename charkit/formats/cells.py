"""Cells as numbers."""

import re

import numpy as np

from charkit.errors import InputError
from charkit.formats.headers import Header
from charkit.formats.table import Cells
from charkit.model.arrays import Floats

EMPTY = frozenset({"", "-", "--", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "null", "NULL", "None"})

# Thousands separators are accepted only before a decimal mark, where they cannot be taken for one.
_GROUPED = {
    ".": re.compile(r"[-+]?\d{1,3}([, '’]\d{3})+\.\d*"),
    ",": re.compile(r"[-+]?\d{1,3}([. '’]\d{3})+,\d*"),
}
_NUMBER = {mark: re.compile(rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][-+]?\d+)?") for mark in ".,"}


def text_of(cell: object) -> str:
    """The cell's text; empty if it stands for no value."""
    text = str(cell).strip()
    return "" if text in EMPTY else text


def read_numbers(cells: Cells, header: Header, remedy: str = "correct or empty the cell") -> Floats:
    """NaN for an empty cell. Text and infinities are refused."""
    column = cells.columns[header]
    if column.dtype == object:
        values = np.fromiter((_number(cell, cells.decimal) for cell in column), float, len(column))
    else:
        values = column
    # No measurement comes near this, and sums of such numbers would overflow.
    if (unusable := np.abs(values) > 1e100).any():
        raise bad_cell(cells, header, int(unusable.argmax()), f"is not a number; {remedy}")
    return values


def bad_cell(cells: Cells, header: Header, row: int, cause: str) -> InputError:
    cell = str(cells.columns[header][row]).strip()[:40]
    return InputError(f"{cells.places[row]}, column {header.text!r}: {cell!r} {cause}")


def _number(cell: object, decimal: str) -> float:
    """Infinity marks a cell that is not a number."""
    if isinstance(cell, float):
        return cell
    text = text_of(cell).replace("−", "-").replace("\u202f", " ")
    if not text:
        return np.nan
    if grouped := _GROUPED[decimal].fullmatch(text):
        text = text.replace(grouped[1][0], "")
    return float(text.replace(",", ".")) if _NUMBER[decimal].fullmatch(text) else np.inf

"""What a line of delimited text is, and what its cells are."""

import csv
import re
from collections.abc import Sequence

from charkit.formats.tabular.units import find_unit

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "spaces"}

# How a file tells a spreadsheet to leave a cell as it is.
AS_TEXT = r'=(?<![^\n,;\t]=)("[^"\n]*")'
_WIDEST = 2**14  # columns, as in a spreadsheet
_VALUE = re.compile(r"[-+−:]?[.,]?\d[\d.,:/ +TZ-]*([eE][-+]?\d+|d [\d:.,]+| ?[AP]M)?")
# A spreadsheet's error value is a cell, though it starts as a comment does.
_COMMENT = re.compile(r'[ "]*(//|#(?!N/A|NAME\?|[A-Z/0]+!))')
_SUMMARY = re.compile(r"(?i)\W*(totals?|sum|mean|average|min(imum)?|max(imum)?|count)\b")
_DATE_OR_DAYS = r"(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d+d) +\d+:\S+(?: [AP]M)?"
_SPACED_CELL = re.compile(rf'"([^"]*)"|({_DATE_OR_DAYS}|\S+)')
_SPACED_HEADER = re.compile(r'"([^"]*)"|(\S+(?: / \S+| [(\[][^)\]]*[)\]])?)')


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a duration or a date."""
    return _VALUE.fullmatch(cell.strip()) is not None


def is_filler(line: str) -> bool:
    """Whether a line is empty, a rule or a comment."""
    return _COMMENT.match(line) is not None or not any(map(str.isalnum, line))


def is_summary(line: str) -> bool:
    return _SUMMARY.match(line) is not None


def may_be_names(cells: Sequence[str]) -> bool:
    """A header may have a few numbers among its names, but fewer than a third."""
    return 1 < len(cells) <= _WIDEST and 3 * sum(map(is_value, cells)) < sum(1 for c in cells if c.strip())


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or plain for quoted, plain in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        cells = next(csv.reader([re.sub(AS_TEXT, r"\1", line)], delimiter=separator, skipinitialspace=True))
        if separator in cells[0] and not any(cells[1:]):  # a whole row wrapped in quotes
            cells = next(csv.reader(cells[:1], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)
    return cells


def spaced_names(line: str, width: int) -> list[str]:
    line = line.strip().lstrip("#%~ ")
    aligned = re.split(r"\s{2,}", line)
    if len(aligned) == width and '"' not in line:
        return aligned
    return [quoted or plain for quoted, plain in _SPACED_HEADER.findall(line)]


def is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip(" -")]
    if any(map(is_value, filled)):
        return False
    if any(re.search("(?i)hz|ohm|Ω", cell) for cell in filled):
        return True
    return 2 * sum(1 for cell in filled if cell[0] in "[(" or find_unit(cell)) >= max(len(filled), 1)

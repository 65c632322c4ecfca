"""Where the table stands in a text file, and what separates its cells."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from charkit.errors import InputError
from charkit.formats.logs.columns import SPECTRUM, count_recognised, find_frequencies
from charkit.formats.tabular.headers import Header, parse_header
from charkit.formats.tabular.units import find_unit

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "spaces"}

HEAD_BYTES = 2**20
# How a file tells a spreadsheet to leave a cell as it is.
AS_TEXT = r'=(?<![^\n,;\t]=)("[^"\n]*")'
HEAD_LINES = 3000
_WIDEST = 2**14  # columns, as in a spreadsheet
# BioLogic lists each loop above its header, and says how many lines that takes.
_ANNOUNCED = re.compile(r"Nb header lines *: *(\d{1,5})")
_VALUE = re.compile(r"[-+−:]?[.,]?\d[\d.,:/ +TZ-]*([eE][-+]?\d+|d [\d:.,]+| ?[AP]M)?")
# A spreadsheet's error value is a cell, though it starts as a comment does.
_COMMENT = re.compile(r'[ "]*(//|#(?!N/A|NAME\?|[A-Z/0]+!))')
_SUMMARY = re.compile(r"(?i)\W*(totals?|sum|mean|average|min(imum)?|max(imum)?|count)\b")
_DATE_OR_DAYS = r"(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d+d) +\d+:\S+(?: [AP]M)?"
_SPACED_CELL = re.compile(rf'"([^"]*)"|({_DATE_OR_DAYS}|\S+)')
_SPACED_HEADER = re.compile(r'"([^"]*)"|(\S+(?: / \S+| [(\[][^)\]]*[)\]])?)')


class Layout(NamedTuple):
    separator: str
    headers: list[Header]
    header_line: int  # counted from 0, as is the next
    first_line: int


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a duration or a date."""
    return _VALUE.fullmatch(cell.strip()) is not None


def is_filler(line: str) -> bool:
    """Whether a line is empty, a rule or a comment."""
    return _COMMENT.match(line) is not None or not any(map(str.isalnum, line))


def is_summary(line: str) -> bool:
    return _SUMMARY.match(line) is not None


def may_be_names(cells: Sequence[str]) -> bool:
    return 1 < len(cells) <= _WIDEST and 3 * sum(map(is_value, cells)) < sum(
        1 for cell in cells if cell.strip()
    )


def parse_headers(names: Sequence[str], units: Sequence[str]) -> list[Header]:
    padded = [*units, *[""] * len(names)]
    return [parse_header(index, name[:200], padded[index][:50]) for index, name in enumerate(names)]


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


def find_layout(data: bytes, named: Mapping[str, str]) -> Layout:
    """The first row of names that has a time and a current and is followed by numbers.

    Failing that, the likeliest header is returned, so that the refusal can list its columns.
    """
    head = data[:HEAD_BYTES].decode(errors="replace")
    if re.search(r"\nZCURVE\w*\tTABLE", head):  # Gamry's, among tables that would pass for logs
        raise InputError(SPECTRUM)
    announced = _ANNOUNCED.search(head[:200])
    skipped = max(int(announced[1]) - HEAD_LINES // 2, 0) if announced else 0
    lines = [""] * skipped + head.split("\n", skipped + HEAD_LINES)[skipped : skipped + HEAD_LINES]
    best, best_rank = None, (-1, 0)
    for layout in possible_layouts(lines):
        score = count_recognised(layout.headers, named)
        if score >= 4 or find_frequencies(layout.headers):
            return layout
        rank = (score, 0 if layout.separator == " " else len(layout.headers))
        if rank > best_rank:
            best, best_rank = layout, rank
    if re.search(r"(?i)freq|\bhz\b", head) and re.search(r"(?i)z_?re|z'|re\(z|impedance", head):
        raise InputError(SPECTRUM)
    if best is None:
        raise InputError(_why_no_table(lines, named))
    return best


def possible_layouts(lines: Sequence[str]) -> Iterator[Layout]:
    filled = [number for number, line in enumerate(lines) if any(map(str.isalnum, line))]
    for position, number in enumerate(filled):
        below = [n for n in filled[position + 1 : position + 30] if not is_filler(lines[n])][:2]
        for separator in SEPARATORS:
            if separator in lines[number] and (layout := _layout_at(lines, number, below, separator)):
                yield layout


def _layout_at(lines: Sequence[str], number: int, below: Sequence[int], separator: str) -> Layout | None:
    names = split_line(lines[number], separator)
    if not may_be_names(names):
        return None
    rows = [split_line(lines[n], separator) for n in below]
    units = rows.pop(0) if rows and is_units_row(rows[0]) else []
    if not rows or len(rows[0]) < 2 or not any(map(is_value, rows[0])):
        return None
    if separator == " ":
        names = spaced_names(lines[number], len(rows[0]))
        if len(names) != len(rows[0]):
            return None
    return Layout(separator, parse_headers(names, units), number, (below[0] if units else number) + 1)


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
    return 2 * sum(1 for cell in filled if cell[0] in "[(" or find_unit(cell)) >= max(len(filled), 1)


def _why_no_table(lines: Sequence[str], named: Mapping[str, str]) -> str:
    for number, line in enumerate(lines):
        for separator in SEPARATORS:
            names = split_line(line[:5000], separator)
            if len(names) > 1 and all(map(is_value, names)):
                return (
                    f"the numbers from line {number + 1} on have no header that fits them; put a line "
                    "above them with one name per column, such as time_s,current_a,voltage_v"
                )
            if count_recognised([parse_header(i, name) for i, name in enumerate(names)], named) >= 4:
                return f"no rows of numbers follow the header at line {number + 1}; export the log again"
    return "no table was found; a log needs a header such as time_s,current_a,voltage_v above rows of numbers"

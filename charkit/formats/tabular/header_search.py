"""Where a table stands among lines of text. Every reader searches here, for its own `TableKind`."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from charkit.errors import InputError
from charkit.formats.files.members import NoTable
from charkit.formats.tabular import syntax
from charkit.formats.tabular.headers import Header, parse_header, parse_headers
from charkit.formats.tabular.numbers import is_number
from charkit.formats.tabular.syntax import SEPARATORS, is_filler, is_value, may_be_names, split_line

HEAD_LINES = 3000  # that may stand above the first header
_NEAR_LINES = 30  # within which the rows must follow their header
_LETTER = re.compile(r"[^\W\d_eE]")  # which a row of numbers lacks
_BEFORE_NAMES = "Definition="  # VersaStudio's
_BEFORE_ROWS = "End Comments"  # ZPlot's


class TableKind(NamedTuple):
    """What a reader looks for."""

    name: str
    form: str  # what such a table looks like, as a remedy
    score: Callable[[Sequence[Header]], float]  # 1 or more for headers with every column that is needed
    default_names: Sequence[str] = ()  # of its columns, if it may do without a header
    later_header: re.Pattern[str] | None = None  # marks the lines below `HEAD_LINES` that may be headers


class Layout(NamedTuple):
    separator: str
    headers: list[Header]
    header_line: int  # counted from 0, as is the next; -1 if there is no header
    first_line: int
    score: float = 0.0

    @property
    def is_complete(self) -> bool:
        return self.score >= 1


def find_tables(
    lines: Sequence[str], kind: TableKind, separators: Collection[str] = SEPARATORS
) -> Iterator[Layout]:
    """Each table that has the needed columns, from the top.

    Failing that, one without a header; or else the likeliest, so that a refusal can list its columns.
    """
    others, resume = [], 0
    for number, line in enumerate(lines):
        mark = _LETTER if number < HEAD_LINES else kind.later_header
        if mark is None:
            break
        may_be_header = number >= resume and mark.search(line)
        for layout in _layouts_at(lines, number, separators) if may_be_header else ():
            if (layout := layout._replace(score=kind.score(layout.headers))).is_complete:
                resume = layout.first_line
                yield layout
                break
            others.append(layout)
    if resume:
        return
    # Any title splits at its spaces, so that counts least.
    best = max(others, key=lambda one: (one.score, len(one.headers) * (one.separator != " ")), default=None)
    if kind.default_names and (bare := _without_header(lines, kind.default_names)):
        yield bare
    elif best and (best.score or _header_line(lines, kind) is None):
        yield best


def no_table(lines: Sequence[str], kind: TableKind) -> InputError:
    """Why `find_tables` found nothing."""
    if (number := _header_line(lines, kind)) is not None:
        cause = f"no rows of numbers follow the header at line {number + 1}"
        return InputError(cause, remedy=f"export the {kind.name} again")
    for number, cells in _splits(lines, SEPARATORS):
        if len(cells) > 1 and all(map(is_value, cells)):
            cause = f"the numbers from line {number + 1} on have no header that fits them"
            return InputError(cause, remedy=kind.form)
    return NoTable("no table was found", remedy=kind.form)


def _splits(lines: Sequence[str], separators: Collection[str]) -> Iterator[tuple[int, list[str]]]:
    return ((n, split_line(line, s)) for n, line in enumerate(lines[:HEAD_LINES]) for s in separators)


def _header_line(lines: Sequence[str], kind: TableKind) -> int | None:
    """The first line with the needed names, whatever follows it. Between spaces they may be prose."""
    named = ((n, cells) for n, cells in _splits(lines, SEPARATORS.keys() - {" "}) if may_be_names(cells))
    return next((n for n, cells in named if kind.score(parse_headers(cells)) >= 1), None)


def _layouts_at(lines: Sequence[str], number: int, separators: Collection[str]) -> Iterator[Layout]:
    """Each way in which a line is a row of names above numbers, perhaps with a row of units between."""
    line = lines[number].removeprefix(_BEFORE_NAMES)
    for separator in separators:
        if separator == " " and line.count('"') == 2 and re.fullmatch(r'\s*".*"\s*', line):
            line = line.replace('"', "")
        if not may_be_names(names := split_line(line, separator)):
            continue
        filled = (n for n in range(number + 1, len(lines)) if any(map(str.isalnum, lines[n])))
        below = [n for n in islice(filled, _NEAR_LINES) if not is_filler(lines[n])]
        last, units = number, []
        if below and lines[below[0]].strip() == _BEFORE_ROWS:
            last = below.pop(0)
        if below and syntax.is_units_row(cells := split_line(lines[below[0]], separator)):
            last, units = below.pop(0), cells
        # Autolab separates its names by spaces, and its numbers by commas.
        of_rows = [separator, *(other for other in separators if separator == " " and other not in line)]
        for own in of_rows if below else ():
            row = split_line(lines[below[0]], own)
            names = syntax.spaced_names(line, len(row)) if separator == " " else names
            fits = len(names) == len(row) and not row[0].endswith(",")
            if len(row) > 1 and any(map(is_value, row)) and (separator != " " or fits):
                yield Layout(own, parse_headers(names, units), number, last + 1)
                break


def _without_header(lines: Sequence[str], names: Sequence[str]) -> Layout | None:
    """A column of numbers for each name. A title above them has fewer cells, or is a comment."""
    for number, line in enumerate(lines[:HEAD_LINES]):
        if is_filler(line):
            continue
        found, is_title = [], not is_number(line.strip(" ,;\t"))
        for separator in sorted(SEPARATORS, key=",".__eq__):  # a comma last: it may be the decimal mark
            cells = {n: cell for n, cell in enumerate(split_line(line, separator)) if cell.strip()}
            count = sum(map(is_number, cells.values()))
            is_words = separator == " " and not line.strip()[0].isdigit() and count < len(names)
            is_title &= is_words or len(cells) < len(names)
            # A first row with one bad cell is still a row, to be refused later.
            if len(cells) == len(names) and count >= len(names) - 1 and not is_words:
                by_index = dict(zip(cells, names, strict=True))
                headers = [parse_header(n, by_index.get(n, "")) for n in range(max(cells) + 1)]
                found.append((count, Layout(separator, headers, -1, number)))
        if found or not is_title:
            return max(found, key=lambda one: one[0])[1] if found else None
    return None

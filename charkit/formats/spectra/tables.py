"""Where the spectra stand in text or in a workbook. An export may have several tables among other things."""

import re
from collections.abc import Iterator, Mapping, Sequence

from charkit.errors import InputError
from charkit.formats.files.content import check_lines
from charkit.formats.files.text import normalise
from charkit.formats.spectra.columns import FORM, Wishes, is_spectrum, listed
from charkit.formats.spectra.wide import is_wide
from charkit.formats.tabular import delimited
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.layout import (
    HEAD_LINES,
    SEPARATORS,
    Layout,
    is_filler,
    is_units_row,
    is_value,
    parse_headers,
    possible_layouts,
    spaced_names,
    split_line,
)
from charkit.formats.tabular.sheets import as_text, choose_sheets, read_sheets
from charkit.formats.tabular.table import Table

_MAY_BE_HEADER = re.compile(r"(?i)freq|hz|hertz|omega|ω|(?<![a-z])f(?![a-z])")
# What follows a table: in VersaStudio a closing tag, in Gamry the next keyword with its type.
_TABLE_ENDS = re.compile(r"</Segment|[A-Z][A-Z0-9_]*\t(TABLE|TOGGLE|LABEL|I?QUANT)\b")
_BETWEEN = "End Comments"  # ZPlot's, below its header
NO_HEADER = "there is no header, so the columns were taken as frequency in Hz, Re Z and Im Z in Ω"


def in_text(data: bytes, wishes: Wishes) -> list[Table]:
    text = normalise(data)
    check_lines(text.data)
    lines = text.data.decode(errors="replace").split("\n")
    layouts, notes = list(_layouts(lines, wishes.columns)), text.notes
    if not layouts:
        layouts, notes = [_without_header(lines)], [*notes, *[NO_HEADER] * (not wishes.columns)]
    tables = []
    for layout, limit in zip(layouts, [*(one.header_line for one in layouts[1:]), len(lines)], strict=True):
        end = next((n for n in range(layout.first_line, limit) if _TABLE_ENDS.match(lines[n])), limit)
        own = "\n" * layout.first_line + "\n".join(lines[layout.first_line : end]) + "\n" * (end < len(lines))
        tables.append(delimited.table_at(text._replace(data=own.encode(), notes=notes), layout))
    return tables


def in_workbook(data: bytes, wishes: Wishes) -> dict[str, list[Table]]:
    """By sheet. Each is read as the text that it would be saved as."""
    sheets = read_sheets(data)
    found, causes = {}, []
    for sheet in choose_sheets(sheets, wishes.sheet) if wishes.sheet else sheets:
        rows = ("\t".join(re.sub(r"\s", " ", as_text(cell)) for cell in row) for row in sheet.rows)
        try:
            found[sheet.name] = in_text("".join(f"{row}\n" for row in rows).encode(), wishes)
        except InputError as error:
            causes.append((len(sheet.rows), f"sheet {sheet.name!r}: {error}"))
    if not found:
        raise InputError(max(causes)[1] if causes else "the workbook has no sheets")
    return found


def _layouts(lines: Sequence[str], named: Mapping[str, str]) -> Iterator[Layout]:
    empty = None
    for number, line in enumerate(lines):
        if not (
            _MAY_BE_HEADER.search(line)
            or (named and number < HEAD_LINES and re.search("[A-DF-Za-df-z]", line))
        ):
            continue
        for separator, names in _ways_to_split(line.removeprefix("Definition=")):
            headers = parse_headers(names, [])
            if is_wide(headers) or (is_spectrum(headers, named) and not is_value(names[0])):
                if layout := _rows_below(lines, number, names, separator):
                    empty = -1
                    yield layout
                    break
                empty = number if empty is None else empty
    if empty is not None and empty >= 0:
        raise InputError(
            f"no rows of numbers follow the header at line {empty + 1}; export the spectrum again"
        )


def _ways_to_split(line: str) -> Iterator[tuple[str, list[str]]]:
    for separator in SEPARATORS:
        if separator != " " and len(names := split_line(line, separator)) >= 3:
            yield separator, names
    line = line.strip().strip('"') if line.count('"') == 2 else line
    yield " ", spaced_names(line, len(re.split(r"\s{2,}", line.strip())))
    yield " ", spaced_names(line, 0)


def _rows_below(lines: Sequence[str], number: int, names: list[str], separator: str) -> Layout | None:
    near = range(number + 1, min(number + 30, len(lines)))
    below = [n for n in near if not is_filler(lines[n]) and lines[n].strip() != _BETWEEN]
    units: list[str] = []
    if below and _are_units(cells := split_line(lines[below[0]], separator)):
        units, below = cells, below[1:]
    # Autolab separates its names by spaces, and its numbers by commas.
    for own in (separator, *(SEPARATORS if separator == " " else ())) if below else ():
        cells = split_line(lines[below[0]], own)
        if sum(map(is_value, cells)) >= 2 and (separator != " " or len(cells) == len(names)):
            return Layout(own, parse_headers(names, units), number, below[0])
    return None


def _are_units(cells: Sequence[str]) -> bool:
    named = any(re.search(r"(?i)hz|ohm|Ω", cell) for cell in cells)
    return is_units_row(cells) or (named and not any(map(is_value, cells)))


def _without_header(lines: Sequence[str]) -> Layout:
    """Three columns of numbers, as impedance.py saves them. A title above them has one cell."""
    for number, line in enumerate(lines[:HEAD_LINES]):
        if is_filler(line):
            continue
        # A comma comes last, since it may be the decimal mark.
        ways = {s: [c for c in split_line(line, s) if c.strip()] for s in sorted(SEPARATORS, key=",".__eq__)}
        for separator, cells in ways.items():
            if len(cells) == 3 and sum(is_value(c) and c == c.strip(",") for c in cells) >= 2:
                return Layout(separator, parse_headers(["frequency", "real", "imaginary"], []), -1, number)
        if any(len(cells) > 2 for separator, cells in ways.items() if separator != " ") or is_value(line):
            break
    tables: list[Sequence[Header]] = [one.headers for one in possible_layouts(lines[:HEAD_LINES])]
    if not tables:
        raise InputError(f"no spectrum was found; {FORM}")
    raise InputError(
        f"there is no frequency with an impedance among {listed(max(tables, key=len))}; {FORM}, "
        "or name its columns with --column frequency=NAME, real=NAME and imaginary=NAME"
    )

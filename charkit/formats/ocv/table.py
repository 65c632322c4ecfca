"""Where an OCV table stands in a file. It is read strictly: every row is a point of the curve."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.files.text import normalise
from charkit.formats.tabular.headers import Header, parse_header
from charkit.formats.tabular.layout import (
    HEAD_LINES,
    SEPARATORS,
    is_filler,
    is_summary,
    is_value,
    possible_layouts,
    split_line,
)
from charkit.formats.tabular.numbers import find_decimal
from charkit.formats.tabular.sheets import (
    Sheet,
    as_text,
    choose_sheets,
    listed,
    possible_headers,
    read_sheets,
)
from charkit.formats.tabular.table import Cells, Places

_FORM = "an OCV table has a header such as soc,ocv_v above rows of numbers"
_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)? ?%?")
_SCALE = r"(in)?(pct|perc|percent|percentage|frac|fraction|pu)?"
_VOLTAGE = r"(ocv|ocp|emf|[uve]ocv?|opencircuit(voltage|potential)|(cell|rest)?(voltage|volts?|potential))"
_SIGMA = r"(1?sigma|1?σ|sd|std|stdev|stddev|standarddeviation|uncertainty)"
# Patterns for `Header.name`, best first. An empty name is a header that is only a unit.
_NAMES = {
    "σ": (f"({_VOLTAGE}|[uv])?{_SIGMA}({_VOLTAGE}|[uv])?",),
    "SOC": (f"{_SCALE}(soc|stateofcharge(soc)?|ladezustand|z){_SCALE}",),
    "DOD": (f"{_SCALE}(dod|depthofdischarge(dod)?){_SCALE}",),
    "voltage": (".*(ocv|opencircuit).*", f"{_VOLTAGE}|.*spannung|[uve]|", f".*{_VOLTAGE}.*"),
}


class OcvTable(NamedTuple):
    cells: Cells
    # By role: "voltage", "SOC" or "DOD", and perhaps "σ". Empty for two columns without a header.
    roles: dict[str, Header]


class _Grid(NamedTuple):
    headers: Sequence[Header] | None
    word: str
    rows: Sequence[tuple[int, list[str]]]  # with their numbers from 1


def find_table(data: bytes, sheet: str | None) -> OcvTable:
    kind = content.identify(data)
    if kind not in ("csv", "excel"):
        raise InputError("an OCV table must be delimited text or an Excel workbook; save it as CSV")
    grid = _in_text(data) if kind == "csv" else _in_workbook(read_sheets(data), sheet)
    if grid.headers is None:
        return OcvTable(_load(grid, [parse_header(n, str(n + 1)) for n in (0, 1)]), {})
    roles = {}
    for role, found in _find_roles(grid.headers).items():
        if len(found) > 1:
            raise InputError(f"{_listed(found)} could each be the {role}; keep one, and remove the others")
        roles[role] = found[0]
    if not _is_table(grid.headers):
        lacking = "SOC" if "voltage" in roles else "voltage"
        raise InputError(f"there is no {lacking} column among {_listed(grid.headers)}; {_FORM}")
    return OcvTable(_load(grid, list(roles.values())), roles)


def _find_roles(headers: Sequence[Header]) -> dict[str, list[Header]]:
    free = [h for h in headers if h.name or (h.unit and h.unit.quantity == "voltage")]
    roles = {}
    for role, patterns in _NAMES.items():
        for pattern in patterns:
            if found := [header for header in free if re.fullmatch(pattern, header.name)]:
                roles[role], free = found, [header for header in free if header not in found]
                break
    if "SOC" in roles:
        roles.pop("DOD", None)
    return roles


def _is_table(headers: Sequence[Header]) -> bool:
    roles = _find_roles(headers)
    return "voltage" in roles and ("SOC" in roles or "DOD" in roles)


def _listed(headers: Sequence[Header]) -> str:
    return ", ".join(repr(header.text[:60]) for header in headers[:50] if header.text)


def _in_text(data: bytes) -> _Grid:
    lines = normalise(data).data.decode(errors="replace").split("\n")

    def rows(separator: str, first: int) -> list[tuple[int, list[str]]]:
        numbered = enumerate(lines[first:], first + 1)
        return [(n, [cell.strip() for cell in split_line(line, separator)]) for n, line in numbered]

    layouts = list(possible_layouts(lines[:HEAD_LINES]))
    found = [layout for layout in layouts if _is_table(layout.headers)]
    if not found:
        # A comma comes last, since it may be the decimal mark.
        ways = [
            _without_header(rows(separator, 0), "line") for separator in sorted(SEPARATORS, key=",".__eq__)
        ]
        if bare := [grid for grid in ways if grid]:
            return max(bare, key=lambda grid: len(_numbers(grid.rows[0][1])))
    if not layouts:
        raise InputError(f"no table was found; {_FORM}")
    layout = (found or layouts)[0]
    return _Grid(layout.headers, "line", rows(layout.separator, layout.first_line))


def _in_workbook(sheets: Sequence[Sheet], wanted: str | None) -> _Grid:
    sheets = choose_sheets(sheets, wanted) if wanted else sheets
    grids = [(sheet, grid) for sheet in sheets for grid in _on_sheet(sheet)]
    named = [(sheet, grid) for sheet, grid in grids if grid.headers and _is_table(grid.headers)]
    found = named or [(sheet, grid) for sheet, grid in grids if grid.headers is None]
    if len(found) > 1:
        raise InputError(
            f"sheets {listed([sheet for sheet, _ in found])} could each be the OCV table; "
            "save one by itself, or in Python name it with sheet="
        )
    if not grids:
        raise InputError(f"no table was found on sheet {listed(sheets)}; {_FORM}")
    return (found or grids)[0][1]


def _on_sheet(sheet: Sheet) -> Iterator[_Grid]:
    """The sheet's likeliest table, if it has any."""
    word = f"sheet {sheet.name!r}, row"
    rows = [(n, [as_text(cell) for cell in row]) for n, row in enumerate(sheet.rows, 1)]
    grids = [_Grid(headers, word, rows[first:]) for headers, _, first in possible_headers(sheet)]
    found = [grid for grid in grids if _is_table(grid.headers or ())]
    if not found and (bare := _without_header(rows, word)):
        found = [bare]
    yield from (found or grids)[:1]


def _without_header(rows: Sequence[tuple[int, list[str]]], word: str) -> _Grid | None:
    """Two columns of numbers. A title above them has one cell, or is a comment."""
    filled = [(n, [c for c in cells if c]) for n, cells in rows if not is_filler(" ".join(cells))]
    for start, (_, cells) in enumerate(filled):
        numbers = _numbers(cells)
        if len(cells) == 2 and numbers:
            return _Grid(None, word, filled[start:])
        if len(cells) > 1 or numbers:
            break
    return None


def _numbers(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if _NUMBER.fullmatch(cell)]


def _load(grid: _Grid, wanted: Sequence[Header]) -> Cells:
    names = [header.text for header in grid.headers or wanted]
    reach = max(header.index for header in wanted) + 1
    rows = [
        (n, cells + [""] * (reach - len(cells)))
        for n, cells in grid.rows
        if not is_filler(" ".join(cells)) and (grid.headers is None or cells[: len(names)] != names)
    ]
    rows = [(n, cells) for n, cells in rows if any(cells[header.index] for header in wanted)]
    while rows and _is_footer(rows[-1][1], wanted):
        rows.pop()
    for n, cells in rows:
        if any(cells[len(names) :]):
            raise InputError(
                f"{grid.word} {n} has more than the table's {len(names)} cells; mend the row. "
                "Numbers with decimal commas need quotes, or semicolons between them"
            )
    if len(rows) < 2:
        raise InputError("an OCV table needs at least two rows of numbers")
    columns = {h: np.array([cells[h.index] for _, cells in rows], dtype=object) for h in wanted}
    decimal = find_decimal([cell.rstrip("% ") for column in columns.values() for cell in column])
    return Cells(columns, Places(grid.word, np.array([n for n, _ in rows])), decimal)


def _is_footer(cells: Sequence[str], wanted: Sequence[Header]) -> bool:
    return is_summary(" ".join(cells)) or not any(
        is_value(cells[header.index].rstrip("%")) for header in wanted
    )

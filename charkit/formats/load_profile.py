"""A load profile: currents or powers to play on a cell.

A log is read as any other. A plain table is read strictly, since a row that was dropped or misread would
change what the cell is put through.
"""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.files.text import normalise
from charkit.formats.logs.read import read_file
from charkit.formats.tabular.numbers import may_be_thousands
from charkit.model.arrays import Floats

_SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
_LOADS = {
    "current": {"a": ("A", 1.0), "ma": ("A", 1e-3), "c": ("C", 1.0)},
    "power": {"w": ("W", 1.0), "kw": ("W", 1e3), "e": ("E", 1.0)},
}
_HEADER = re.compile(r"(duration|time|current|power|voltage)(?:[\s_(\[/]+(\w+)[)\]]?)?")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?")
_FORM = "a profile has a column duration_s or time_s, and one of current_a, current_c, power_w and power_e"
_TITLE_LINES = 20
_DENSE_ROWS = 20


class LoadProfile(NamedTuple):
    ends_s: Floats  # each value holds until its end
    values: Floats
    unit: str
    notes: list[str]


class _Layout(NamedTuple):
    line: int
    separator: str
    columns: dict[str, tuple[int, str]]  # by quantity: index and unit
    width: int


def read_profile(path: Path, stamps: str | None) -> LoadProfile:
    """`stamps` says whether a row's time is the "start" or the "end" of its value."""
    data = content.read_bytes(path)
    try:
        is_text = data.strip() and not content.is_gzip(data) and content.identify(data) == "csv"
        lines = normalise(data).data.decode(errors="replace").split("\n") if is_text else []
        layout = _find_layout(lines)
        found = _read_table(lines, layout, stamps) if layout else _read_log(path, stamps)
        held = np.diff(found.ends_s, prepend=0.0) > 0
        if not held.any():
            raise InputError("the profile lasts no time")
    except InputError as error:
        raise InputError(f"{path.name}: {str(error).removeprefix(f'{path.name}: ')}") from None
    return found._replace(ends_s=found.ends_s[held], values=found.values[held])


def _read_log(path: Path, stamps: str | None) -> LoadProfile:
    try:
        log = read_file(path).log
    except InputError as error:
        # Its remedy is an option that a recipe does not have.
        raise InputError(f"{str(error).partition('; ')[0]}; {_FORM}") from None
    stamps = stamps or ("end" if log.voltage_v is not None else None)
    return LoadProfile(*_from_stamps(log.time_s, log.current_a, stamps), "A", list(log.notes))


def _find_layout(lines: list[str]) -> _Layout | None:
    """None for a log, which has time, current and voltage, or headers of its own."""
    for n, line in enumerate(lines[:_TITLE_LINES]):
        separator = max(";\t,", key=line.count)
        cells = _cells(line, separator)
        found = [(k, m) for k, cell in enumerate(cells) if (m := _HEADER.fullmatch(cell.lower()))]
        columns = {match[1]: (k, match[2] or "") for k, match in found}
        if not (columns.keys() & {"duration", "time"} and columns.keys() & _LOADS.keys()):
            continue
        if (
            "duration" not in columns
            and "current" in columns
            and len(cells) > 2
            and len(columns) == len(found)
        ):
            return None
        if len(columns) < len(found) or columns.keys() >= _LOADS.keys():
            raise InputError(f"line {n + 1}: it is unclear which column to play; keep one time and one load")
        return _Layout(n, separator, columns, len(cells))
    return None


def _read_table(lines: list[str], layout: _Layout, stamps: str | None) -> LoadProfile:
    clock = "duration" if "duration" in layout.columns else "time"
    (load,) = layout.columns.keys() & _LOADS.keys()
    time_unit, load_unit = layout.columns[clock][1], layout.columns[load][1]
    if time_unit not in _SECONDS or load_unit not in _LOADS[load]:
        raise InputError(f"line {layout.line + 1}: a unit is missing or unknown; {_FORM}")
    rows = {
        n: cells
        for n, line in enumerate(lines[layout.line + 1 :], layout.line + 2)
        if any(cells := _cells(line, layout.separator)) and not line.startswith("# ")
    }
    if not rows:
        raise InputError("no row follows the header")
    for n, cells in rows.items():
        if any(cells[layout.width :]):
            raise InputError(f"line {n} has more cells than the header; write numbers with a decimal point")
    unit, scale = _LOADS[load][load_unit]
    times, values = _SECONDS[time_unit] * _column(rows, layout, clock), scale * _column(rows, layout, load)
    steps = times if clock == "duration" else np.diff(times, prepend=times[0])
    if (steps < 0).any():
        raise InputError(f"line {list(rows)[int((steps < 0).argmax())]}: time runs backwards")
    notes = []
    if "voltage" in layout.columns and np.diff(values) @ np.diff(_column(rows, layout, "voltage")) < 0:
        notes.append(
            "its voltage falls as its load rises, so positive seems to discharge; that needs scale = -1"
        )
    if clock == "duration":
        return LoadProfile(np.cumsum(steps), values, unit, notes)
    unplayed = {"start": values[-1], "end": values[0]}.get(stamps or "")
    if unplayed and not _is_dense(times):
        which = "last row only marks the end" if stamps == "start" else "first row only marks the start"
        raise InputError(f'with stamps = "{stamps}" the {which}, so its load must be 0; add such a row')
    return LoadProfile(*_from_stamps(times, values, stamps), unit, notes)


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:4096]], delimiter=separator), [])]


def _column(rows: dict[int, list[str]], layout: _Layout, name: str) -> Floats:
    index = layout.columns[name][0]
    texts = {n: "".join(cells[index : index + 1]).replace("−", "-") for n, cells in rows.items()}
    # 1,200 may be over a thousand, unless the file shows elsewhere that this is its decimal mark.
    numbers = (cell for cells in rows.values() for cell in cells if _NUMBER.fullmatch(cell))
    decimal = {"."} if layout.separator == "," else {c for x in numbers if not may_be_thousands(x) for c in x}
    for n, text in texts.items():
        if not _NUMBER.fullmatch(text):
            raise InputError(
                f"line {n}: the {name} is {f'{text!r:.40}, not a number' if text else 'missing'}"
            )
        if may_be_thousands(text) and not (
            len(set(text) & decimal & {".", ","}) == len(decimal & {".", ","}) == 1
        ):
            raise InputError(f"line {n}: the {name} {text!r} is ambiguous; write no thousands separators")
    return np.array([float(text.replace(",", ".")) for text in texts.values()])


def _is_dense(time_s: Floats) -> bool:
    """With many even steps, whether a value starts or ends at its time is only a sample's delay."""
    steps = np.diff(time_s)
    return len(steps) >= _DENSE_ROWS and bool(np.ptp(steps) <= 0.1 * steps.mean())


def _from_stamps(time_s: Floats, values: Floats, stamps: str | None) -> tuple[Floats, Floats]:
    if stamps is None and not _is_dense(time_s):
        raise InputError(
            'it is unclear whether a row\'s value starts or ends at its time; write stamps = "start" or '
            'stamps = "end" in the step, or give the file a duration_s column instead'
        )
    return time_s[1:] - time_s[0], values[:-1] if stamps == "start" else values[1:]

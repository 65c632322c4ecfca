"""A load profile: currents or powers to play on a cell.

A log is read as any other. A plain table is read strictly, since a row that was dropped or misread would
change what the cell is put through.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.members import File, opened
from charkit.formats.logs.read import read_file
from charkit.formats.tabular.header_search import TableKind
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import refuse_thousands, required_numbers
from charkit.formats.tabular.small_table import read_small_table
from charkit.formats.tabular.table import Table
from charkit.formats.tabular.units import find_unit
from charkit.model.arrays import Floats

# With so many even steps, whether a value starts or ends at its time is only a sample's delay.
_DENSE_ROWS = 20
_EVEN_STEPS = 0.1  # the spread of their lengths, over the mean

_LOADS = {
    "current": {"a": ("A", 1.0), "ma": ("A", 1e-3), "c": ("C", 1.0)},
    "power": {"w": ("W", 1.0), "kw": ("W", 1e3), "e": ("E", 1.0)},
}
_HEADER = re.compile(r"[#~% ]*(duration|time|current|power|voltage)(?:[\s_(\[/]+(\w+)[)\]]?)?")
_FORM = "a profile has a column duration_s or time_s, and one of current_a, current_c, power_w and power_e"
# The marks that may group thousands. Between commas a point is the decimal mark, and a workbook has numbers.
_GROUPING_MARKS = {"comma": ",", None: ","}


class LoadProfile(NamedTuple):
    ends_s: Floats  # each value holds until its end
    values: Floats
    unit: str
    notes: list[str]


class _Column(NamedTuple):
    quantity: str
    unit: str
    header: Header


def read_profile(path: Path, stamps: str | None) -> LoadProfile:
    """`stamps` says whether a row's time is the "start" or the "end" of its value."""
    with opened(path) as file:
        table = _plain_table(file)
        found = _read_table(table, stamps) if table else _read_log(path, stamps)
        held = np.diff(found.ends_s, prepend=0.0) > 0
        if not held.any():
            raise InputError("the profile lasts no time")
    return found._replace(ends_s=found.ends_s[held], values=found.values[held])


def _read_log(path: Path, stamps: str | None) -> LoadProfile:
    try:
        log = read_file(path).log
    except InputError as error:
        raise InputError(error.cause, remedy=_FORM) from None  # a recipe has no options for reading
    stamps = stamps or ("end" if log.voltage_v is not None else None)
    return LoadProfile(*_from_stamps(log.time_s, log.current_a, stamps), "A", list(log.notes))


def _columns(headers: Sequence[Header]) -> list[_Column]:
    matches = ((header, _HEADER.fullmatch(header.text.lower())) for header in headers)
    return [_Column(m[1], m[2] or header.unit_text.lower(), header) for header, m in matches if m]


def _score(headers: Sequence[Header]) -> float:
    quantities = {column.quantity for column in _columns(headers)}
    return bool(quantities & {"duration", "time"} and quantities & _LOADS.keys())


def _plain_table(file: File) -> Table | None:
    """None for a log: a time and a current in any form but two columns of CSV, or headers of its own."""
    with suppress(InputError):  # reading it as a log will say why
        table = read_small_table(file, TableKind("profile", _FORM, _score), strict=True)
        found = [column.quantity for column in _columns(table.headers)]
        is_csv = table.layout.get("separator") in ("comma", "semicolon", "tab") and not file.is_packed
        is_plain = is_csv and len(table.headers) == 2 and table.headers[0].text[:1].isalpha()
        may_be_log = "duration" not in found and "current" in found and len(set(found)) == len(found)
        if _score(table.headers) and (is_plain or not may_be_log):
            return table
    return None


def _read_table(table: Table, stamps: str | None) -> LoadProfile:
    columns = {column.quantity: column for column in _columns(table.headers)}
    if len(columns) < len(_columns(table.headers)) or columns.keys() >= _LOADS.keys():
        raise InputError("it is unclear which column to play", remedy="keep one time and one load")
    time, load = columns.get("duration") or columns["time"], columns.get("current") or columns["power"]
    time_unit = find_unit(time.unit)
    if not time_unit or time_unit.quantity != "time" or load.unit not in _LOADS[load.quantity]:
        raise InputError("in the header, a unit is missing or unknown", remedy=_FORM)
    cells, (unit, scale) = table.load(table.headers), _LOADS[load.quantity][load.unit]
    marks = _GROUPING_MARKS.get(table.layout.get("separator"), ".,")
    refuse_thousands(cells, [time.header, load.header], marks)
    times = time_unit.convert(required_numbers(cells, time.header))
    values, notes = scale * required_numbers(cells, load.header), list(cells.notes)
    steps = times if time.quantity == "duration" else np.diff(times, prepend=times[:1])
    if (steps < 0).any():
        raise InputError(f"{cells.places[(steps < 0).argmax()]}: time runs backwards")
    voltage = columns.get("voltage")
    if voltage and np.diff(values) @ np.diff(required_numbers(cells, voltage.header)) < 0:
        notes.append(
            "its voltage falls as its load rises, so positive seems to discharge; that needs scale = -1"
        )
    if time.quantity == "duration" or not len(times):
        return LoadProfile(np.cumsum(steps), values, unit, notes)
    unplayed = {"start": values[-1], "end": values[0]}.get(stamps or "")
    if unplayed and not _is_dense(times):
        which = "last row only marks the end" if stamps == "start" else "first row only marks the start"
        cause = f'with stamps = "{stamps}" the {which}, so its load must be 0'
        raise InputError(cause, remedy="add such a row")
    return LoadProfile(*_from_stamps(times, values, stamps), unit, notes)


def _is_dense(time_s: Floats) -> bool:
    steps = np.diff(time_s)
    return len(steps) >= _DENSE_ROWS and bool(np.ptp(steps) <= _EVEN_STEPS * steps.mean())


def _from_stamps(time_s: Floats, values: Floats, stamps: str | None) -> tuple[Floats, Floats]:
    if stamps is None and not _is_dense(time_s):
        raise InputError(
            "it is unclear whether a row's value starts or ends at its time",
            remedy='write stamps = "start" or stamps = "end" in the step, or give the file a duration_s '
            "column instead",
        )
    return time_s[1:] - time_s[0], values[:-1] if stamps == "start" else values[1:]

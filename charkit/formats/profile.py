"""A load profile: currents or powers to play on a cell."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats import content, delimited
from charkit.formats.cells import bad_cell, read_numbers
from charkit.formats.headers import Header
from charkit.formats.reading import read_file
from charkit.formats.text import normalise
from charkit.model.arrays import Floats

_UNITS = {"current_a": "A", "current_c": "C", "power_w": "W", "power_e": "E"}
_TIMES = ("duration_s", "time_s")
_DENSE_ROWS = 20


class LoadProfile(NamedTuple):
    ends_s: Floats  # each value holds until its end
    values: Floats
    unit: str
    notes: list[str]


def read_profile(path: Path, stamps: str | None) -> LoadProfile:
    """`stamps` says whether a row's time is the "start" or the "end" of its value."""
    data = content.read_bytes(path)
    try:
        own = _own_columns(data)
        found = _read_columns(data, *own) if own else None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if found is None:
        log = read_file(path).log
        found = LoadProfile(log.time_s, log.current_a, "A", list(log.notes))
        stamps = stamps or ("end" if log.voltage_v is not None else None)
    if not (own and own[0] == "duration_s"):
        found = _from_stamps(path, found, stamps)
    held = np.diff(found.ends_s, prepend=0.0) > 0
    if not held.any():
        raise InputError(f"{path.name}: the profile lasts no time")
    return found._replace(ends_s=found.ends_s[held], values=found.values[held])


def _own_columns(data: bytes) -> tuple[str, str] | None:
    """The time and load columns of a file that no reader of logs would take."""
    if content.is_gzip(data) or content.identify(data) != "csv":
        return None
    head = normalise(data).data[:4096].decode(errors="replace").lower()
    words = "".join(c if c.isalnum() or c == "_" else " " for c in head).split()
    time, loads = next((name for name in _TIMES if name in words), None), [n for n in _UNITS if n in words]
    if time is None or not loads or (time == "time_s" and "current_a" in loads):
        return None
    if len(loads) > 1:
        raise InputError(f"it has both {loads[0]} and {loads[1]}; keep one")
    return time, loads[0]


def _read_columns(data: bytes, time: str, load: str) -> LoadProfile:
    # Such files are typed, so a last line with no line end is whole.
    table = delimited.read_table(normalise(data).data + b"\n", {"time": time, "current": load})
    by_name: dict[str, Header] = {header.text.lower(): header for header in table.headers}
    if not {time, load} <= set(by_name):
        raise InputError(f"its header must name the columns {time} and {load}")
    cells = table.load([by_name[time], by_name[load]])
    times, values = (read_numbers(cells, by_name[name], "correct the cell") for name in (time, load))
    blank = np.isnan(times) & np.isnan(values)
    for name, column in ((time, times), (load, values)):
        if (empty := np.isnan(column) & ~blank).any():
            raise bad_cell(cells, by_name[name], int(empty.argmax()), "is empty; fill it in")
    rows = np.flatnonzero(~blank)
    steps = times[rows] if time == "duration_s" else np.diff(times[rows], prepend=times[rows[0]])
    if (steps < 0).any():
        raise bad_cell(cells, by_name[time], int(rows[(steps < 0).argmax()]), "makes time run backwards")
    return LoadProfile(np.cumsum(steps), values[rows], _UNITS[load], list(cells.notes))


def _from_stamps(path: Path, found: LoadProfile, stamps: str | None) -> LoadProfile:
    time_s = found.ends_s - found.ends_s[0]
    steps = np.diff(time_s)
    # With many even steps, the two readings differ only by one sample's delay.
    if stamps is None and not (len(steps) >= _DENSE_ROWS and np.ptp(steps) <= 0.1 * steps.mean()):
        raise InputError(
            f"{path.name}: it is unclear whether a row's value starts or ends at its time; write "
            'stamps = "start" or stamps = "end" in the step, or give the file a duration_s column instead'
        )
    values = found.values[:-1] if stamps == "start" else found.values[1:]
    return found._replace(ends_s=time_s[1:], values=values)

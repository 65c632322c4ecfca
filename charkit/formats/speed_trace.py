"""A vehicle's speed over time, from delimited text or a workbook."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from charkit.errors import InputError, require_choice
from charkit.formats.files.members import opened
from charkit.formats.tabular.header_search import TableKind
from charkit.formats.tabular.headers import Header, column_option, find_named, listed
from charkit.formats.tabular.numbers import refuse_thousands, required_numbers, text_of
from charkit.formats.tabular.small_table import read_small_table
from charkit.formats.tabular.table import Cells, Table
from charkit.formats.tabular.units import require_unit, unit_remedy
from charkit.model.arrays import Floats

_SPEEDS = {  # spellings, and m/s
    "m/s": ("m ?(per )?s(ec)?( ?1)?|mps", 1.0),
    "km/h": ("km ?(per )?hr?( ?1)?|km?ph", 1.0 / 3.6),
    "mph": ("mph|mi(les)? (per )?h(our)?", 0.44704),
}
_NAMES = {
    "time": r"\b(t|time|zeit|s|secs?|seconds?)\b",
    "speed": r"^v\b|\b(speed|vel|velocity|geschwindigkeit)\b",
}
_FORM = "a speed trace has a header such as time_s,speed_km_per_h above rows of numbers"


def read_speed(
    path: Path, columns: Mapping[str, str], units: Mapping[str, str]
) -> tuple[Floats, Floats, list[str]]:
    """Times in s, speeds in m/s, and notes. No unit is assumed, and no row is dropped unsaid."""
    for quantity in (*columns, *units):
        require_choice("quantity of a speed trace", quantity, _NAMES)

    def score(headers: Sequence[Header]) -> float:
        return sum(bool(_candidates(headers, name, columns.get(name))) for name in _NAMES) / len(_NAMES)

    with opened(path) as file:
        table = read_small_table(file, TableKind("speed trace", _FORM, score))
        time, speed = (_choose(table.headers, quantity, columns.get(quantity)) for quantity in _NAMES)
        if time == speed:
            raise InputError(f"column {time.text!r} cannot be both time and speed", remedy=_FORM)
        cells, notes = _cells(table, time, speed)
        refuse_thousands(cells, [time, speed], ",")
        time_s = _seconds(time, units.get("time")) * required_numbers(cells, time)
        speed_m_per_s = _m_per_s(speed, units.get("speed")) * required_numbers(cells, speed)
        if (late := np.diff(time_s) <= 0.0).any():
            place = cells.places[late.argmax() + 1]
            raise InputError(f"{place}: the time does not rise", remedy="sort or mend the rows")
    return time_s, speed_m_per_s, notes


def _words(text: str) -> str:
    """As in "cyc mps" for cycMps, and "speed km h" for Speed (km/h)."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=^cyc)(?=secs|mps|grade))", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _speed_unit(text: str) -> float | None:
    ends = (scale for spellings, scale in _SPEEDS.values() if re.search(rf"\b({spellings})$", _words(text)))
    return next(ends, None)


def _candidates(headers: Sequence[Header], quantity: str, named: str | None) -> list[Header]:
    if named is not None:
        return [h for h in headers if _words(h.text) == _words(named)] or find_named(headers, named)
    by_unit = [header for header in headers if _speed_unit(f"{header.text} {header.unit_text}")]
    by_unit += [header for header in headers if _speed_unit(header.text) and header not in by_unit]
    by_name = [header for header in headers if re.search(_NAMES[quantity], _words(header.text))]
    if quantity == "time":
        others = [header for header in by_name if header not in by_unit]
        return [header for header in others if header.name in ("t", "time")] or others
    return [header for header in by_name if header in by_unit] or by_unit or by_name


def _choose(headers: Sequence[Header], quantity: str, named: str | None) -> Header:
    found = _candidates(headers, quantity, named)
    if not found and quantity == "speed" and named is None and len(headers) == 2:
        found = [header for header in headers if header not in _candidates(headers, "time", None)]
    if len(found) == 1:
        return found[0]
    names = listed(found or headers)
    if found:
        cause = f"the {quantity} may be any of {names}"
        raise InputError(cause, remedy=f"keep one, or give {column_option(quantity)}")
    what = f"{quantity} column" if named is None else f"column {named!r}"
    cause = f"there is no {what} among {names}"
    raise InputError(cause, remedy=f"give one of them as {column_option(quantity)}")


def _cells(table: Table, time: Header, speed: Header) -> tuple[Cells, list[str]]:
    grades = [h for h in table.headers if re.search(r"\b(grade|slope|gradient)\b", _words(h.text))]
    cells = table.load([time, speed, *grades])
    # In a file of several traces, the shorter ones end in empty cells.
    count = max((row for row, cell in enumerate(cells.columns[speed], 1) if text_of(cell)), default=0)
    if count < 2:
        raise InputError(f"column {speed.text!r} has fewer than two speeds", remedy=_FORM)
    notes = list(cells.notes)
    if count < len(cells.columns[speed]) and len(table.headers) == 2:
        notes.append(f"the trace ends before {cells.places[count]}, from where it has no speed")
    for header in grades:
        if re.search("[1-9]", "".join(cells.columns[header][:count])):
            notes.append(f"column {header.text!r} is not used: the road is taken as level")
    return cells.only(slice(count)), notes


def _seconds(header: Header, given: str | None) -> float:
    if given is not None:
        return require_unit("time", given).scale
    if _words(header.text) == "cyc secs":
        return 1.0
    if header.unit is None or header.unit.quantity != "time":
        raise InputError(f"column {header.text!r} has no unit of time", remedy=unit_remedy("time"))
    return header.unit.scale


def _m_per_s(header: Header, given: str | None) -> float:
    texts = (header.text, header.unit_text) if given is None else (given,)
    if scale := next(filter(None, map(_speed_unit, texts)), None):
        return scale
    cause = f"column {header.text!r} has no" if given is None else f"{given!r} is no"
    raise InputError(f"{cause} unit of speed", remedy=unit_remedy("speed", _SPEEDS))

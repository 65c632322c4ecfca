"""A vehicle's speed over time, from delimited text."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from charkit.errors import InputError, require_choice
from charkit.formats.files import content
from charkit.formats.files.text import normalise
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.layout import (
    HEAD_LINES,
    Layout,
    is_filler,
    is_summary,
    is_value,
    possible_layouts,
    split_line,
)
from charkit.formats.tabular.numbers import find_decimal, may_be_thousands, read_numbers, text_of
from charkit.formats.tabular.table import Cells, Places
from charkit.formats.tabular.units import require_unit, unit_option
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
    data = content.read_bytes(path)
    try:
        if content.identify(data := content.unpack(data)) != "csv":
            raise InputError("a speed trace must be text; save it as CSV")
        text = normalise(data)
        lines = text.data.decode(errors="replace").split("\n")
        layout = _find_layout(lines[:HEAD_LINES], columns)
        time, speed = (_choose(layout.headers, quantity, columns.get(quantity)) for quantity in _NAMES)
        if time == speed:
            raise InputError(f"column {time.text!r} cannot be both time and speed; {_FORM}")
        cells, notes = _cells(lines, layout, time, speed)
        time_s = _seconds(time, units.get("time")) * _numbers(cells, time)
        speed_m_per_s = _m_per_s(speed, units.get("speed")) * _numbers(cells, speed)
        if (late := np.diff(time_s) <= 0.0).any():
            raise InputError(
                f"{cells.places[late.argmax() + 1]}: the time does not rise; sort or mend the rows"
            )
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return time_s, speed_m_per_s, [*text.notes, *notes]


def _words(text: str) -> str:
    """As in "cyc mps" for cycMps, and "speed km h" for Speed (km/h)."""
    return " ".join(
        re.findall(
            r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=^cyc)(?=secs|mps|grade))", " ", text).lower()
        )
    )


def _speed_unit(text: str) -> float | None:
    ends = (scale for spellings, scale in _SPEEDS.values() if re.search(rf"\b({spellings})$", _words(text)))
    return next(ends, None)


def _candidates(headers: Sequence[Header], quantity: str, named: str | None) -> list[Header]:
    if named is not None:
        return [header for header in headers if _words(header.text) == _words(named)]
    by_unit = [header for header in headers if _speed_unit(f"{header.text} {header.unit_text}")]
    by_unit += [header for header in headers if _speed_unit(header.text) and header not in by_unit]
    by_name = [header for header in headers if re.search(_NAMES[quantity], _words(header.text))]
    if quantity == "time":
        others = [header for header in by_name if header not in by_unit]
        return [header for header in others if header.name in ("t", "time")] or others
    return [header for header in by_name if header in by_unit] or by_unit or by_name


def _find_layout(lines: Sequence[str], columns: Mapping[str, str]) -> Layout:
    def rank(layout: Layout) -> tuple[int, bool]:
        found = sum(bool(_candidates(layout.headers, name, columns.get(name))) for name in _NAMES)
        return found, layout.separator != " "

    if (best := max(possible_layouts(lines), key=rank, default=None)) is None:
        raise InputError(f"no table was found; {_FORM}")
    return best


def _choose(headers: Sequence[Header], quantity: str, named: str | None) -> Header:
    found = _candidates(headers, quantity, named)
    if not found and quantity == "speed" and named is None and len(headers) == 2:
        found = [header for header in headers if header not in _candidates(headers, "time", None)]
    if len(found) == 1:
        return found[0]
    names = ", ".join(repr(header.text) for header in (found or headers)[:20])
    if found:
        raise InputError(f"the {quantity} may be any of {names}; keep one, or give --column {quantity}=NAME")
    what = f"{quantity} column" if named is None else f"column {named!r}"
    raise InputError(f"there is no {what} among {names}; give one of them as --column {quantity}=NAME")


def _cells(lines: Sequence[str], layout: Layout, time: Header, speed: Header) -> tuple[Cells, list[str]]:
    width, rows, notes = len(layout.headers), {}, []
    for number, line in enumerate(lines[layout.first_line :], layout.first_line + 1):
        cells = [cell.strip() for cell in split_line(line, layout.separator)]
        if is_filler(line) or is_summary(line) or cells[:width] == [h.text for h in layout.headers]:
            continue
        if any(cells[width:]):
            raise InputError(
                f"line {number} has more cells than the header; write numbers with a decimal point"
            )
        rows[number] = [*cells, *[""] * width][:width]
    # In a file of several traces, the shorter ones end in empty cells.
    while rows and not text_of(rows[last := next(reversed(rows))][speed.index]):
        if is_value(rows.pop(last)[time.index]) and width == 2:
            notes = [f"the trace ends before line {last}, from where it has no speed"]
    if len(rows) < 2:
        raise InputError(f"column {speed.text!r} has fewer than two speeds; {_FORM}")
    for header in layout.headers:
        if re.search(r"\b(grade|slope|gradient)\b", _words(header.text)) and any(
            re.search("[1-9]", row[header.index]) for row in rows.values()
        ):
            notes.append(f"column {header.text!r} is not used: the road is taken as level")
    columns = {h: np.array([row[h.index] for row in rows.values()], dtype=object) for h in (time, speed)}
    decimal = find_decimal([cell for column in columns.values() for cell in column])
    return Cells(columns, Places("line", np.array(list(rows), dtype=np.int64)), decimal), notes


def _numbers(cells: Cells, header: Header) -> Floats:
    values = read_numbers(cells, header, "correct the cell")
    if (missing := np.isnan(values)).any():
        raise InputError(f"{cells.places.of(missing)}: column {header.text!r} has no number; fill it in")
    marked = [cell for column in cells.columns.values() for cell in column if cells.decimal in cell]
    if cells.decimal == "," and all(map(may_be_thousands, marked)):
        raise InputError(f"{marked[0]!r} is ambiguous; save the file without thousands separators")
    return values


def _seconds(header: Header, given: str | None) -> float:
    if given is not None:
        return require_unit("time", given).scale
    if _words(header.text) == "cyc secs":
        return 1.0
    if header.unit is None or header.unit.quantity != "time":
        raise InputError(f"column {header.text!r} has no unit of time; {unit_option('time')}")
    return header.unit.scale


def _m_per_s(header: Header, given: str | None) -> float:
    texts = (header.text, header.unit_text) if given is None else (given,)
    if scale := next(filter(None, map(_speed_unit, texts)), None):
        return scale
    cause = f"column {header.text!r} has no" if given is None else f"{given!r} is no"
    raise InputError(f"{cause} unit of speed; give --unit speed=UNIT with one of: {', '.join(_SPEEDS)}")

"""Reading an OCV curve from a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from charkit._notebook import is_frame
from charkit.errors import InputError, warn
from charkit.formats.files.members import Readable, as_path, attributed_to, opened
from charkit.formats.logs.read_options import unused_sheet
from charkit.formats.tabular import frames
from charkit.formats.tabular.header_search import TableKind
from charkit.formats.tabular.headers import Header, best_matches, listed
from charkit.formats.tabular.numbers import bad_cell, lenient_numbers, required_numbers, text_of
from charkit.formats.tabular.small_table import read_small_table
from charkit.formats.tabular.table import Cells, Places, Table
from charkit.model.arrays import Floats
from charkit.model.data.conditions import ROOM_C
from charkit.model.data.ocv import OcvCurve

_NOISE_V = 0.002  # a dip this small is a measurement's noise, and is levelled
_CELL_V = (0.5, 20.0)  # from a half cell to a small pack
_ONE_CELL_V = (1.0, 5.5, 1.2, 5.5)  # without a header: the ranges of the lowest and the highest voltage
_WHOLE_SOC = (-np.inf, 0.2, 0.9, 1.1)  # and those of the SOC, which must run from near empty to full
_LARGEST_SIGMA_V = 0.2  # a larger one is in mV
_LARGEST_GAP_V = 0.5  # half a hysteresis gap; silicon reaches 0.15 V
_OVERSHOOT = 0.2  # of SOC, beyond empty and full
_CLEARLY_PERCENT = 20.0  # a smaller end may be a charge in Ah
_CHECK_UNIT = "correct it, or the unit in the header (V or mV)"
_PERCENT = re.compile(r"(?i)(?<!^)%|^%\S|pct|perc|\b100\b")
_FRACTION = re.compile(r"(?i)frac|p\.?u\b|\b1\b")
_FORM = "an OCV table has a header such as soc,ocv_v above rows of numbers"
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


def choose_columns(headers: Sequence[Header]) -> dict[str, Header]:
    """By role: "voltage", "SOC" or "DOD", and perhaps "σ". Empty for two columns that are only numbered."""
    if [header.text.isdigit() for header in headers if header.text] == [True, True]:
        return {}
    roles = _find_roles(headers)
    for role, found in roles.items():
        if len(found) > 1:
            cause = f"{listed(found)} could each be the {role}"
            raise InputError(cause, remedy="keep one, and remove the others")
    if not _is_complete(headers):
        lacking = "SOC" if "voltage" in roles else "voltage"
        raise InputError(f"there is no {lacking} column among {listed(headers)}", remedy=_FORM)
    return {role: found[0] for role, found in roles.items()}


def _optional_columns(headers: Sequence[Header]) -> dict[str, Header]:
    """The "hysteresis" and the "temperature", where one column has just that name and a unit to match."""
    found: dict[str, Header] = {}
    for role, quantity in (("hysteresis", "voltage"), ("temperature", "temperature")):
        named = [h for h in headers if h.name == role and h.unit and h.unit.quantity == quantity]
        found |= {role: named[0]} if len(named) == 1 else {}
    return found


def _find_roles(headers: Sequence[Header]) -> dict[str, list[Header]]:
    free = [h for h in headers if h.name or (h.unit and h.unit.quantity == "voltage")]
    roles = {}
    for role, patterns in _NAMES.items():
        if found := best_matches(free, patterns):
            roles[role], free = found, [header for header in free if header not in found]
    if "SOC" in roles:
        roles.pop("DOD", None)
    return roles


def _is_complete(headers: Sequence[Header]) -> bool:
    roles = _find_roles(headers)
    return "voltage" in roles and ("SOC" in roles or "DOD" in roles)


OCV_TABLE = TableKind("OCV table", _FORM, _is_complete, default_names=("1", "2"))


def read_ocv(
    path: Readable, *, sheet: str | int | None = None, temperature_c: float | None = None
) -> OcvCurve:
    """Read an OCV table from delimited text, an Excel workbook or a DataFrame.

    Its columns are the SOC or the depth of discharge, as a fraction or in percent; the voltage, in V
    or mV; and optionally the voltage's σ, `hysteresis_v` (half the gap) and `temperature_c`. Dips of up
    to 2 mV are levelled, with an `InputWarning`.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    temperature_c : float, optional
        Of a table with curves at several temperatures, take the one nearest to this. Default: 25 °C.

    Returns
    -------
    OcvCurve
        The voltage in V over SOC as a fraction.

    Raises
    ------
    InputError
        If the table cannot be read for certain.

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"SOC (%)": [0, 50, 100], "OCV (V)": [3.0, 3.7, 4.2]})
    >>> charkit.read_ocv(frame).soc.tolist()
    [0.0, 0.5, 1.0]
    """
    curve, notes = read_ocv_file(path, sheet=sheet, temperature_c=temperature_c)
    for note in notes:
        warn(f"{frames.name_of(path)}: {note}")
    return curve


def read_ocv_file(
    path: Any, *, sheet: str | int | None = None, temperature_c: float | None = None
) -> tuple[OcvCurve, list[str]]:
    """As `read_ocv`, with its notes in place of warnings."""
    if is_frame(path):
        with attributed_to(frames.name_of(path)):
            return _interpret(frames.read_table(path), temperature_c)
    with opened(as_path(path)) as file:
        wanted = None if sheet is None else str(sheet)
        curve, notes = _interpret(read_small_table(file, OCV_TABLE, wanted), temperature_c)
    return curve, [*notes, *unused_sheet(wanted, file.format)]


def _interpret(table: Table, temperature_c: float | None) -> tuple[OcvCurve, list[str]]:
    roles, optional = choose_columns(table.headers), _optional_columns(table.headers)
    wanted = [*dict.fromkeys([*roles.values(), *optional.values()])] or [h for h in table.headers if h.text]
    cells, marked = _without_percent_signs(table.load(wanted))
    if len(cells.places.numbers) < 2:
        raise InputError("an OCV table needs at least two rows of numbers")
    roles, notes = roles or _tell_apart(cells), list(cells.notes)
    axis = roles.get("SOC") or roles["DOD"]
    if stray := marked - {axis}:
        raise InputError(f"column {stray.pop().text!r} is in percent", remedy="give it in V or mV")
    if "temperature" in optional:
        cells = _nearest_curve(cells, axis, optional["temperature"], temperature_c, notes)
    share = _fractions(cells, axis, axis in marked, notes)
    soc = share if "SOC" in roles else np.round(1.0 - share, 12)
    scale = _voltage_scale(cells, roles["voltage"])
    voltage_v = scale * required_numbers(cells, roles["voltage"])
    sigma_v = np.zeros(len(soc))
    if "σ" in roles and any(map(text_of, cells.columns[roles["σ"]])):
        sigma_v = _sigmas(cells, roles["σ"], scale)

    order = np.argsort(soc, kind="stable")
    soc, voltage_v, sigma_v = soc[order], voltage_v[order], sigma_v[order]
    places = cells.places.only(order)
    repeated = np.diff(soc, prepend=np.nan) == 0
    if (differs := repeated & (np.diff(voltage_v, prepend=0.0) != 0)).any():
        row = int(differs.argmax())
        raise InputError(
            f"{places[row]}: SOC {soc[row]:g} has {voltage_v[row]:g} V here, but {voltage_v[row - 1]:g} V "
            f"at {places[row - 1]}",
            remedy="keep one voltage for each SOC, such as the mean of charge and discharge",
        )
    kept = ~repeated
    if voltage_v[-1] < voltage_v[0] - _NOISE_V:
        raise InputError(
            f"the voltage falls as SOC rises, from {voltage_v[0]:g} V at {places[0]} to {voltage_v[-1]:g} V "
            f"at {places[-1]}",
            remedy="head the column soc if it is the state of charge, or dod if it is the depth of discharge",
        )
    level_v = _level(soc[kept], voltage_v[kept], places.only(kept), notes)
    gap_v = _half_gap(cells, optional["hysteresis"], notes) if "hysteresis" in optional else None
    gap_v = None if gap_v is None else gap_v[order][kept]
    return OcvCurve(soc[kept], level_v, sigma_v[kept], hysteresis_v=gap_v), notes


def _nearest_curve(
    cells: Cells, axis: Header, header: Header, wanted_c: float | None, notes: list[str]
) -> Cells:
    """The rows at one temperature, if each has a curve of its own and is not just what a sensor read."""
    assert header.unit
    celsius = header.unit.convert(lenient_numbers(cells.columns[header], cells.decimal))
    levels, counts = np.unique(celsius, return_counts=True)
    repeats = len(np.unique(required_numbers(cells, axis))) < len(celsius)
    if len(levels) < 2 or counts.min() < 2 or not repeats or not np.isfinite(levels).all():
        return cells
    taken = levels[np.abs(levels - (ROOM_C if wanted_c is None else wanted_c)).argmin()]
    if taken != wanted_c:
        notes.append(
            f"of its curves at {', '.join(f'{x:g}' for x in levels)} °C, that at {taken:g} °C is taken"
        )
    return cells.only(celsius == taken)


def _half_gap(cells: Cells, header: Header, notes: list[str]) -> Floats | None:
    gap_v = lenient_numbers(cells.columns[header], cells.decimal) * (_stated_scale(header) or 1.0)
    if (usable := (gap_v >= 0) & (gap_v <= _LARGEST_GAP_V)).all():
        return gap_v
    notes.append(
        f"column {header.text!r} is ignored, since it holds no half gap at {cells.places.of(~usable)}"
    )
    return None


def _without_percent_signs(cells: Cells) -> tuple[Cells, set[Header]]:
    """Also the columns in which every cell had one, as a spreadsheet writes 50%."""
    marked = {h for h, column in cells.columns.items() if all(str(cell).endswith("%") for cell in column)}
    bare = {h: np.array([cell[:-1] for cell in cells.columns[h]], dtype=object) for h in marked}
    return replace(cells, columns={**cells.columns, **bare}), marked


def _tell_apart(cells: Cells) -> dict[str, Header]:
    """Without a header, SOC must span nearly its whole range, and the voltage suit a single cell."""
    first, second = cells.columns
    for soc, voltage in ((first, second), (second, first)):
        share, volts = required_numbers(cells, soc), required_numbers(cells, voltage)
        if _spans(share, (1, 100), _WHOLE_SOC) and _spans(volts, (1, 1000), _ONE_CELL_V):
            return {"SOC": soc, "voltage": voltage}
    raise InputError(
        f"the numbers from {cells.places[0]} on have no header, and it is unclear which are SOC and which "
        "voltage",
        remedy="put a header above them, such as soc_percent,ocv_v",
    )


def _spans(values: Floats, scales: Sequence[float], limits: Sequence[float]) -> bool:
    """Whether at some scale the lowest value is within the first two limits, and the highest the others."""
    ends = ((values.min() / scale, values.max() / scale) for scale in scales)
    return any(limits[0] <= low <= limits[1] and limits[2] <= high <= limits[3] for low, high in ends)


def _fractions(cells: Cells, header: Header, marked: bool, notes: list[str]) -> Floats:
    values, name = required_numbers(cells, header), f"column {header.text!r}"
    label = "" if header.text.isdigit() else f"{header.text} {header.unit_text}"
    percent, fraction = marked or bool(_PERCENT.search(label)), bool(_FRACTION.search(label))
    if header.unit_text and not percent and not fraction:
        raise InputError(f"{name} is in {header.unit_text!r}", remedy="give it as a fraction or in percent")
    # Excel holds a cell that shows 50 % as 0.5.
    if values.max() <= 1.0 + _OVERSHOOT and not marked:
        if percent:
            notes.append(f"{name} says percent, but ends at {values.max():g}; it was read as a fraction")
        full = 1.0
    elif percent or (not fraction and values.max() >= _CLEARLY_PERCENT):
        full = 100.0
    elif np.median(values) <= 1.0 or fraction:
        full = 1.0
    else:
        raise InputError(
            f"{name} runs from {values.min():g} to {values.max():g}, which is neither a fraction nor "
            "clearly percent",
            remedy="divide a charge by the capacity, or put (%) in the header",
        )
    if (outside := np.abs(values / full - 0.5) > 0.5 + _OVERSHOOT).any():
        raise bad_cell(cells, header, int(outside.argmax()), f"is far outside 0 to {full:g}", "correct it")
    if full > 1 and len(values) > 3 and np.median(values) <= 1.0:
        cause = "is in percent, but most rows are fractions"
        raise bad_cell(cells, header, int(values.argmax()), cause, "correct it")
    return values / full


def _stated_scale(header: Header) -> float | None:
    if header.unit_text and not (header.unit and header.unit.quantity == "voltage"):
        raise InputError(f"column {header.text!r} is in {header.unit_text!r}", remedy="give it in V or mV")
    return header.unit.scale if header.unit else None


def _voltage_scale(cells: Cells, header: Header) -> float:
    values = required_numbers(cells, header)
    # A bracket or suffix that is no voltage names a condition, as in OCV (25 °C).
    stated = header.unit.scale if header.unit and header.unit.quantity == "voltage" else None
    scale = stated or (1e-3 if np.median(values) > 1e3 * _CELL_V[0] else 1.0)
    volts = scale * values
    if (outside := (volts < _CELL_V[0]) | (volts > min(_CELL_V[1], 2 * np.median(volts)))).any():
        unit = "V" if scale == 1 else "mV"
        cause = f"in {unit} is not this cell's voltage"
        raise bad_cell(cells, header, int(outside.argmax()), cause, _CHECK_UNIT)
    return scale


def _sigmas(cells: Cells, header: Header, voltage_scale: float) -> Floats:
    sigma_v = (_stated_scale(header) or voltage_scale) * required_numbers(cells, header)
    if (outside := (sigma_v < 0) | (sigma_v > _LARGEST_SIGMA_V)).any():
        cause = f"is not a σ from 0 to {_LARGEST_SIGMA_V:g} V"
        raise bad_cell(cells, header, int(outside.argmax()), cause, _CHECK_UNIT)
    return sigma_v


def _level(soc: Floats, voltage_v: Floats, places: Places, notes: list[str]) -> Floats:
    """The rising curve whose largest distance from the points is least."""
    above_v = np.maximum.accumulate(voltage_v)
    dips_v = above_v - voltage_v
    row = int(dips_v.argmax())
    if dips_v[row] > 1.05 * _NOISE_V:
        peak = int(voltage_v[:row].argmax())
        raise InputError(
            f"{places[row]}: the voltage falls by {1000.0 * dips_v[row]:.3g} mV, from {voltage_v[peak]:g} V "
            f"at SOC {soc[peak]:g} ({places[peak]}) to {voltage_v[row]:g} V at SOC {soc[row]:g}",
            remedy="an OCV rises with SOC, so correct or smooth the table",
        )
    if dips_v.any():
        notes.append(
            f"the voltage dips by up to {1e3 * dips_v[row]:.2g} mV as SOC rises, at {places.of(dips_v > 0)}; "
            "it was levelled"
        )
    level_v = (above_v + np.minimum.accumulate(voltage_v[::-1])[::-1]) / 2
    if level_v[-1] == level_v[0]:
        raise InputError("the voltage does not rise with SOC", remedy="an OCV table needs different voltages")
    return level_v

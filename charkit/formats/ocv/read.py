"""Reading an OCV curve from a table."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError, InputWarning
from charkit.formats.files import content
from charkit.formats.logs.read_options import unused_sheet
from charkit.formats.ocv.table import OcvTable, find_table
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import bad_cell, read_numbers, text_of
from charkit.formats.tabular.table import Cells, Places
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve

_NOISE_V = 0.002
_CELL_V = (0.5, 20.0)
_LARGEST_SIGMA_V = 0.2
_OVERSHOOT = 0.2  # of SOC, beyond empty and full
_PERCENT = re.compile(r"(?i)(?<!^)%|^%\S|pct|perc|\b100\b")
_FRACTION = re.compile(r"(?i)frac|p\.?u\b|\b1\b")


class OcvReading(NamedTuple):
    curve: OcvCurve
    notes: list[str]


def read_ocv(path: str | os.PathLike[str], *, sheet: str | int | None = None) -> OcvCurve:
    """Read an OCV table from delimited text or an Excel workbook.

    Its columns are the SOC or the depth of discharge, as a fraction or in percent; the voltage, in V
    or mV; and optionally the voltage's σ. Dips of up to 2 mV are levelled, with an `InputWarning`.
    A table that cannot be read for certain raises `InputError`.
    """
    curve, notes = read_ocv_file(path, sheet=sheet)
    for note in notes:
        warnings.warn(f"{Path(path).name}: {note}", InputWarning, stacklevel=2)
    return curve


def read_ocv_file(path: str | os.PathLike[str], *, sheet: str | int | None = None) -> OcvReading:
    """As `read_ocv`, without issuing warnings."""
    data = content.read_bytes(Path(path))
    try:
        plain, wanted = content.unpack(data), None if sheet is None else str(sheet)
        curve, notes = _interpret(find_table(plain, wanted))
        return OcvReading(curve, [*notes, *unused_sheet(wanted, content.identify(plain))])
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def _interpret(table: OcvTable) -> OcvReading:
    cells, marked = _without_percent_signs(table.cells)
    notes: list[str] = []
    roles = table.roles or _tell_apart(cells)
    axis = roles.get("SOC") or roles["DOD"]
    if stray := marked - {axis}:
        raise InputError(f"column {stray.pop().text!r} is in percent; give it in V or mV")
    share = _fractions(cells, axis, axis in marked, notes)
    soc = share if "SOC" in roles else np.round(1.0 - share, 12)
    scale = _voltage_scale(cells, roles["voltage"])
    voltage_v = scale * _numbers(cells, roles["voltage"])
    sigma_v = np.zeros(len(soc))
    if "σ" in roles and any(map(text_of, cells.columns[roles["σ"]])):
        sigma_v = _sigmas(cells, roles["σ"], scale)

    order = np.argsort(soc, kind="stable")
    soc, voltage_v, sigma_v = soc[order], voltage_v[order], sigma_v[order]
    places = Places(cells.places.word, cells.places.numbers[order])
    repeated = np.diff(soc, prepend=np.nan) == 0
    if (differs := repeated & (np.diff(voltage_v, prepend=0.0) != 0)).any():
        row = int(differs.argmax())
        raise InputError(
            f"{places[row]}: SOC {soc[row]:g} has {voltage_v[row]:g} V here, but {voltage_v[row - 1]:g} V at "
            f"{places[row - 1]}; keep one voltage for each SOC, such as the mean of charge and discharge"
        )
    kept = ~repeated
    if voltage_v[-1] < voltage_v[0] - _NOISE_V:
        raise InputError(
            f"the voltage falls as SOC rises, from {voltage_v[0]:g} V at {places[0]} to "
            f"{voltage_v[-1]:g} V at {places[-1]}; head the column soc if it is the state of charge, "
            "or dod if it is the depth of discharge"
        )
    level_v = _level(soc[kept], voltage_v[kept], places.only(kept), notes)
    return OcvReading(OcvCurve(soc[kept], level_v, sigma_v[kept]), notes)


def _without_percent_signs(cells: Cells) -> tuple[Cells, set[Header]]:
    """Also the columns in which every cell had one, as a spreadsheet writes 50%."""
    marked = {h for h, column in cells.columns.items() if all(cell.endswith("%") for cell in column)}
    bare = {h: np.array([cell[:-1] for cell in cells.columns[h]], dtype=object) for h in marked}
    return replace(cells, columns={**cells.columns, **bare}), marked


def _numbers(cells: Cells, header: Header) -> Floats:
    values = read_numbers(cells, header, "correct it")
    if (empty := np.isnan(values)).any():
        raise InputError(
            f"{cells.places[empty.argmax()]}, column {header.text!r}: the value is missing; "
            "fill it in, or remove the row"
        )
    return values


def _tell_apart(cells: Cells) -> dict[str, Header]:
    """Without a header, SOC must span nearly its whole range, and the voltage suit a single cell."""
    first, second = cells.columns
    for soc, voltage in ((first, second), (second, first)):
        share, volts = _numbers(cells, soc), _numbers(cells, voltage)
        spans = any(share.min() <= 0.2 * full and 0.9 <= share.max() / full <= 1.1 for full in (1, 100))
        if spans and any(volts.min() >= one and 1.2 * one < volts.max() <= 5.5 * one for one in (1, 1000)):
            return {"SOC": soc, "voltage": voltage}
    raise InputError(
        f"the numbers from {cells.places[0]} on have no header, and it is unclear which are SOC and which "
        "voltage; put a header above them, such as soc_percent,ocv_v"
    )


def _fractions(cells: Cells, header: Header, marked: bool, notes: list[str]) -> Floats:
    values, name = _numbers(cells, header), f"column {header.text!r}"
    label = "" if header.text.isdigit() else f"{header.text} {header.unit_text}"
    percent, fraction = marked or bool(_PERCENT.search(label)), bool(_FRACTION.search(label))
    if header.unit_text and not percent and not fraction:
        raise InputError(f"{name} is in {header.unit_text!r}; give it as a fraction or in percent")
    # Excel holds a cell that shows 50 % as 0.5.
    if values.max() <= 1.0 + _OVERSHOOT and not marked:
        if percent:
            notes.append(f"{name} says percent, but ends at {values.max():g}; it was read as a fraction")
        full = 1.0
    elif percent or (not fraction and values.max() >= 20.0):
        full = 100.0
    elif np.median(values) <= 1.0 or fraction:
        full = 1.0
    else:
        raise InputError(
            f"{name} runs from {values.min():g} to {values.max():g}, which is neither a fraction nor clearly "
            "percent; divide a charge by the capacity, or put (%) in the header"
        )
    if (outside := np.abs(values / full - 0.5) > 0.5 + _OVERSHOOT).any():
        raise bad_cell(cells, header, int(outside.argmax()), f"is far outside 0 to {full:g}; correct it")
    if full > 1 and len(values) > 3 and np.median(values) <= 1.0:
        raise bad_cell(cells, header, int(values.argmax()), "is in percent, but most rows are fractions")
    return values / full


def _stated_scale(header: Header) -> float | None:
    if header.unit_text and not (header.unit and header.unit.quantity == "voltage"):
        raise InputError(f"column {header.text!r} is in {header.unit_text!r}; give it in V or mV")
    return header.unit.scale if header.unit else None


def _voltage_scale(cells: Cells, header: Header) -> float:
    values = _numbers(cells, header)
    # A bracket or suffix that is no voltage names a condition, as in OCV (25 °C).
    stated = header.unit.scale if header.unit and header.unit.quantity == "voltage" else None
    scale = stated or (1e-3 if np.median(values) > 1e3 * _CELL_V[0] else 1.0)
    volts = scale * values
    if (outside := (volts < _CELL_V[0]) | (volts > min(_CELL_V[1], 2 * np.median(volts)))).any():
        unit = "V" if scale == 1 else "mV"
        cause = f"in {unit} is not this cell's voltage; correct it, or the unit in the header (V or mV)"
        raise bad_cell(cells, header, int(outside.argmax()), cause)
    return scale


def _sigmas(cells: Cells, header: Header, voltage_scale: float) -> Floats:
    sigma_v = (_stated_scale(header) or voltage_scale) * _numbers(cells, header)
    if (outside := (sigma_v < 0) | (sigma_v > _LARGEST_SIGMA_V)).any():
        cause = (
            f"is not a σ from 0 to {_LARGEST_SIGMA_V:g} V; correct it, or the unit in the header (V or mV)"
        )
        raise bad_cell(cells, header, int(outside.argmax()), cause)
    return sigma_v


def _level(soc: Floats, voltage_v: Floats, places: Places, notes: list[str]) -> Floats:
    """The rising curve whose largest distance from the points is least."""
    above_v = np.maximum.accumulate(voltage_v)
    dips_v = above_v - voltage_v
    row = int(dips_v.argmax())
    if dips_v[row] > 1.05 * _NOISE_V:
        peak = int(voltage_v[:row].argmax())
        raise InputError(
            f"{places[row]}: the voltage falls by {1e3 * dips_v[row]:.3g} mV, from {voltage_v[peak]:g} V at "
            f"SOC {soc[peak]:g} ({places[peak]}) to {voltage_v[row]:g} V at SOC {soc[row]:g}; "
            "an OCV rises with SOC, so correct or smooth the table"
        )
    if dips_v.any():
        notes.append(
            f"the voltage dips by up to {1e3 * dips_v[row]:.2g} mV as SOC rises, at {places.of(dips_v > 0)}; "
            "it was levelled"
        )
    level_v = (above_v + np.minimum.accumulate(voltage_v[::-1])[::-1]) / 2
    if level_v[-1] == level_v[0]:
        raise InputError("the voltage does not rise with SOC; an OCV table needs different voltages")
    return level_v

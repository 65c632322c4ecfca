"""From cells to impedances and conditions, for tables of either shape."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from charkit.errors import InputError
from charkit.formats.spectra.columns import AUTO, NEGATED, SpectrumOptions, label, scale_of, stated_unit
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import lenient_numbers, text_of
from charkit.formats.tabular.table import Cells
from charkit.formats.tabular.units import require_unit, unit_option
from charkit.model.arrays import Floats, Ints
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.spectrum import Complexes

_KEYS = {"charge": "charge_ah", "voltage": "voltage_v", "temperature": "temperature_c"}


@dataclass
class Sweep:
    """A spectrum as the file has it, or the `fault` that keeps it from being one."""

    frequency_hz: Floats
    impedance_ohm: Complexes
    state: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    fault: InputError | None = None


def impedance(
    pair: tuple[str, ...], headers: Sequence[Header], first: Floats, second: Floats, options: SpectrumOptions
) -> Complexes:
    """In Ω, with the sign of Im Z that the caller or else the header states. NaN for a cell of text."""
    first, second = (np.where(np.isfinite(values), values, np.nan) for values in (first, second))
    (scale, _), (other, _) = (scale_of(q, h, options.units) for q, h in zip(pair, headers, strict=True))
    if other is None:
        if not (np.abs(second) > np.pi).any():
            remedy = f"give {unit_option('phase', 'deg')} or {unit_option('phase', 'rad')}"
            raise InputError(f"column {headers[1].text!r} may be in degrees or radians", remedy=remedy)
        other = np.pi / 180
    if pair[0] == "real" and scale != other and not all(stated_unit(header) for header in headers):
        cause = f"only one of {headers[0].text!r} and {headers[1].text!r} states a unit"
        raise InputError(cause, remedy=f"state it in both, or give {unit_option('impedance')}")
    negated = label(headers[1].text).negated if options.sign == AUTO else options.sign == NEGATED
    first, second = first * (scale or 1.0), second * (-other if negated else other)
    return first + 1j * second if pair[0] == "real" else first * np.exp(1j * second)


class States:
    """The cell's state in each row."""

    def __init__(self, cells: Cells, chosen: Mapping[str, Header], options: SpectrumOptions) -> None:
        self.notes: list[str] = []
        self._cells = cells.columns[chosen["cell"]] if "cell" in chosen else None
        self._columns: dict[str, Floats] = {}
        for quantity, header in chosen.items():
            if (key := _KEYS.get(quantity, quantity)) in CONDITIONS:
                try:
                    self._columns[key] = self._read(cells, quantity, header, options.units.get(quantity))
                except InputError as error:
                    self.notes.append(f"column {header.text!r} was ignored: {error}")

    def of(self, rows: Ints) -> dict[str, Any]:
        state: dict[str, Any] = {}
        for key, column in self._columns.items():
            if len(known := column[rows][~np.isnan(column[rows])]):
                state[key] = float(np.median(known))
        if self._cells is not None:
            state["cell"] = re.sub(r"^(\d+)\.0$", r"\1", text_of(self._cells[rows[0]])) or None
        return state

    def alike(self, rows: Ints, key: str) -> list[Ints]:
        """The rows for each value of one condition."""
        if key not in self._columns:
            return [rows]
        values, which = np.unique(self._columns[key][rows], return_inverse=True)
        return [rows[which == n] for n in range(len(values))]

    def _read(self, cells: Cells, quantity: str, header: Header, unit: str | None) -> Floats:
        column = cells.columns[header]
        marked = column.dtype == object and any(str(cell).rstrip().endswith("%") for cell in column)
        if marked:
            column = np.array([str(cell).rstrip("% ") for cell in column], dtype=object)
        values = lenient_numbers(column, cells.decimal)
        if np.isinf(values).any():
            raise InputError(f"{cells.places.of(np.isinf(values))} is not a number")
        if quantity in _KEYS and (text := unit or header.unit_text) and not re.fullmatch(r"C\d+|EIS", text):
            values = require_unit(quantity, text).convert(values)
        if quantity in ("soc", "soh"):
            stated = marked or re.search("(?i)%|pct|perc", header.text + header.unit_text)
            if not stated and (values > CONDITIONS[quantity][1]).any():
                self.notes.append(f"column {header.text!r} was taken as percent")
                stated = True
            values = values / 100 if stated else values
        low, high, how = CONDITIONS[_KEYS.get(quantity, quantity)]
        if (outside := (values < low) | (values > high)).any():
            raise InputError(f"{cells.places.of(outside)} is out of range", remedy=f"give it {how}")
        return values

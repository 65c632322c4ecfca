"""Numbers and tables as text, the same in the terminal and on the page."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

MISSING = "–"

Row = Mapping[str, Any]  # as the store or a command's JSON has it
Columns = dict[str, Callable[[Any], object]]  # a header, and what a row shows under it


class TextTable(NamedTuple):
    """The first column names the row. Without `headers`, the table is a list of facts."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def cut(self, most: int) -> "TextTable":
        """Of more rows than `most`, it keeps the first and the last."""
        rows, kept = list(self.rows), most // 2 - 1
        if len(rows) > most:
            rows[kept:-kept] = [(f"and {len(rows) - 2 * kept} more", *[""] * (len(rows[0]) - 1))]
        return self._replace(rows=rows)

    def without(self, header: str, title: str) -> "TextTable":
        n = self.headers.index(header)
        headers, *rows = ([*row[:n], *row[n + 1 :]] for row in (self.headers, *self.rows))
        return TextTable(title, headers, rows)


def table_of(title: str, items: Iterable[Any], columns: Columns) -> TextTable:
    cells = ([cell(item) for cell in columns.values()] for item in items)
    rows = [tuple(MISSING if x is None else str(x) for x in row) for row in cells]
    return TextTable(title, tuple(columns), rows)


def column(key: str, form: str = ".4g", scale: float = 1.0) -> Callable[[Row], str]:
    return lambda row: number(row[key], form, scale)


class Quantity(NamedTuple):
    symbol: str
    unit: str
    scale: float = 1.0  # from the stored unit

    @property
    def header(self) -> str:
        return f"{self.symbol} / {self.unit}" if self.unit else self.symbol


# All that is shown besides the model's parameters, which declare their own labels and units.
_OTHERS = {
    "soc": Quantity("SOC", "%", 100.0),
    "soh": Quantity("SOH", "%", 100.0),
    "cycle": Quantity("Cycle", ""),
    "charge_ah": Quantity("Charge", "Ah"),
    "current_a": Quantity("Current", "A"),
    "voltage_v": Quantity("Voltage", "V"),
    "temperature_c": Quantity("Temperature", "°C"),
    "rmse_v": Quantity("Fit's RMSE", "mV", 1e3),
    "pulse_ohm": Quantity("10 s resistance", "mΩ", 1e3),
}


def quantity(name: str) -> Quantity:
    if name in _OTHERS:
        return _OTHERS[name]
    from charkit.model.elements import declared  # here, so that light commands load no numerics

    parameter = declared(name)
    return Quantity(parameter.label, parameter.unit, parameter.scale)


def with_sigma(value: float, sigma: float) -> str:
    """Rounded to two digits of σ, but to no more than five of the value."""
    if sigma <= 0.0:
        return f"{value:.5g}"
    digits = 1 - math.floor(math.log10(sigma))
    if value:
        digits = min(digits, 4 - math.floor(math.log10(abs(value))))
    digits = max(digits, 0)
    return f"{value:.{digits}f} ± {max(sigma, 10.0**-digits):.{digits}f}"


def number(value: float | None, form: str = ".4g", scale: float = 1.0, unit: str = "") -> str:
    return MISSING if value is None else f"{value * scale:{form}} {unit}".rstrip()


def duration(seconds: float) -> str:
    if seconds < 7200:
        return f"{seconds:.4g} s" if seconds < 600 else f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:.1f} days"


def timestamp(iso: str) -> str:
    return iso[:16].replace("T", " ") + " UTC"

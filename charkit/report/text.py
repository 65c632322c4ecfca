"""Numbers and tables as text, the same in the terminal and on the page."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

MISSING = "–"

Row = Mapping[str, Any]  # as the store or a command's JSON has it


class TextTable(NamedTuple):
    """The first column names the row. Without `headers`, the table is a list of facts."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def without(self, header: str, title: str) -> "TextTable":
        n = self.headers.index(header)
        headers, *rows = ([*row[:n], *row[n + 1 :]] for row in (self.headers, *self.rows))
        return TextTable(title, headers, rows)


class Quantity(NamedTuple):
    symbol: str
    unit: str
    scale: float = 1.0  # from the stored unit

    @property
    def header(self) -> str:
        return f"{self.symbol} / {self.unit}" if self.unit else self.symbol


_NAMED = {
    "capacity_ah": Quantity("Capacity", "Ah", 1.0),
    "ocv_v": Quantity("OCV", "V", 1.0),
    "soc": Quantity("SOC", "%", 100.0),
    "soh": Quantity("SOH", "%", 100.0),
    "cycle": Quantity("Cycle", ""),
    "charge_ah": Quantity("Charge", "Ah"),
    "current_a": Quantity("Current", "A"),
    "voltage_v": Quantity("Voltage", "V"),
    "temperature_c": Quantity("Temperature", "°C"),
    "rmse_v": Quantity("Fit's RMSE", "mV", 1e3),
    "hysteresis_v": Quantity("Hysteresis", "mV", 1e3),
    "hysteresis_rate": Quantity("Hysteresis rate γ", "", 1.0),
    "surface_soc_per_v": Quantity("Surface shift", "SOC/V", 1.0),
    "pulse_ohm": Quantity("10 s resistance", "mΩ", 1e3),
    "coulombic_efficiency": Quantity("Coulombic efficiency", "", 1.0),
}


def quantity(name: str) -> Quantity:
    if element := re.fullmatch(r"(r|tau)(\d+)_\w+", name):
        kind, number = element.groups()
        return Quantity(f"R{number}", "mΩ", 1e3) if kind == "r" else Quantity(f"τ{number}", "s", 1.0)
    return _NAMED[name]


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

"""The units that a column may be in, and their spellings."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.conditions import KELVIN


class Unit(NamedTuple):
    quantity: str
    name: str
    spellings: str  # a regular expression, in lower case and without punctuation
    scale: float = 1.0
    zero: float = 0.0

    def convert(self, values: Floats) -> Floats:
        """To s, A, V, °C or Ah."""
        return values if (self.scale, self.zero) == (1.0, 0.0) else (values - self.zero) * self.scale


_AMP = "(a|amps?|amperes?)"
_HOUR = "(h|hrs?|hours?|小时)"
# The first of each quantity is charkit's own.
UNITS = (
    Unit("time", "s", "s|secs?|seconds?|sek|秒"),
    Unit("time", "ms", "(m|milli)(s|secs?|seconds?)", 1e-3),
    Unit("time", "µs", "(u|micro)(s|secs?|seconds?)", 1e-6),
    Unit("time", "min", "mins?|minutes?|分钟?", 60.0),
    Unit("time", "h", _HOUR, 3600.0),
    Unit("time", "d", "d|days?", 86400.0),
    Unit("current", "A", _AMP),
    Unit("current", "mA", f"(m|milli){_AMP}", 1e-3),
    Unit("current", "µA", f"(u|micro){_AMP}", 1e-6),
    Unit("voltage", "V", "v|volts?"),
    Unit("voltage", "mV", "(m|milli)(v|volts?)", 1e-3),
    # Exports often lose the degree sign to a wrong code page.
    Unit("temperature", "°C", r"(deg|degrees?|o|[^ -~]+|\?+)?(c|celsius)"),
    Unit("temperature", "K", "k|kelvin", 1.0, KELVIN),
    Unit("temperature", "°F", r"(deg|degrees?|o|[^ -~]+|\?+)?(f|fahrenheit)", 5 / 9, 32.0),
    Unit("charge", "Ah", _AMP + _HOUR),
    Unit("charge", "mAh", f"(m|milli){_AMP}{_HOUR}", 1e-3),
    Unit("charge", "µAh", f"(u|micro){_AMP}{_HOUR}", 1e-6),
)
QUANTITIES = ("time", "current", "voltage", "temperature", "charge")


def units_of(quantity: str) -> list[Unit]:
    return [unit for unit in UNITS if unit.quantity == quantity]


def find_unit(text: str) -> Unit | None:
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u")
    plain = re.sub(r"[\s._·*()\[\]-]", "", plain)
    return next((unit for unit in UNITS if re.fullmatch(unit.spellings, plain)), None)


def require_unit(quantity: str, text: str) -> Unit:
    unit = find_unit(text)
    if unit is None or unit.quantity != quantity:
        cause = f"{text!r} is not a unit of {quantity} that charkit knows"
        raise InputError(cause, remedy=unit_remedy(quantity))
    return unit


def unit_option(quantity: str, unit: str = "UNIT") -> str:
    """The argument that gives a unit, for a message."""
    return f'`units={{"{quantity}": "{unit}"}}`'


def unit_remedy(quantity: str, names: Iterable[str] = ()) -> str:
    names = names or [unit.name for unit in units_of(quantity)]
    return f"give {unit_option(quantity)} with one of: {', '.join(names)}"


def is_about_one(ratio: float) -> bool:
    """To 15 %: far more than a clock or a counter is off, and far less than two units are apart."""
    return 0.85 < ratio < 1.18


def unit_near(quantity: str, scale: float) -> Unit | None:
    return next((unit for unit in units_of(quantity) if is_about_one(scale / unit.scale)), None)

"""What the caller says about a file, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from charkit.errors import InputError, require_choice
from charkit.formats.logs.plausibility import CELL_C
from charkit.formats.logs.sign import SIGNS
from charkit.formats.tabular.units import QUANTITIES, Unit, require_unit


@dataclass(frozen=True)
class LogOptions:
    columns: Mapping[str, str]
    units: Mapping[str, Unit]
    sign: str
    sheet: str | None
    temperature_c: float | None


def log_options(
    columns: Mapping[str, str] | None,
    units: Mapping[str, str] | None,
    sign: str,
    sheet: str | int | None,
    temperature_c: float | None,
) -> LogOptions:
    columns, units = columns or {}, units or {}
    require_choice("sign", sign, SIGNS)
    # A log has no frequency, but may have a column of them that is to be ignored.
    named = (q for q, name in columns.items() if (q, name.lower()) != ("frequency", "none"))
    for quantity in (*named, *units):
        require_choice("quantity", quantity, QUANTITIES)
    given = {quantity: require_unit(quantity, text) for quantity, text in units.items()}
    return LogOptions(columns, given, sign, None if sheet is None else str(sheet), _celsius(temperature_c))


def unused_sheet(sheet: str | None, kind: str) -> list[str]:
    """A note, since a profile's sheet is given to every file."""
    return [f'`sheet="{sheet}"` was ignored: this is not a workbook'] if sheet and kind != "excel" else []


def _celsius(value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not CELL_C[0] < float(value) < CELL_C[1]:
        rule = f"must be one number between {CELL_C[0]:g} and {CELL_C[1]:g}"
        cause = f"the given temperature is {value}, but {rule}"
        raise InputError(cause, remedy="give it in °C, not in kelvin")
    return float(value)

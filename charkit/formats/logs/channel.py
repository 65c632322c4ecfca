"""One quantity's samples in charkit's units, and how sure that unit is."""

import re
from dataclasses import dataclass
from typing import Literal

from charkit.errors import InputError
from charkit.formats.tabular.headers import Header, column_option
from charkit.formats.tabular.numbers import read_numbers
from charkit.formats.tabular.table import Cells
from charkit.formats.tabular.units import Unit, find_unit, unit_remedy, units_of
from charkit.model.arrays import Floats

# From the caller, from the header, from agreement with the wall clock, or for want of any.
Basis = Literal["given", "stated", "confirmed", "assumed"]

LOAD_STEP = 0.2  # a current that changes by this share from one row to the next starts a new step
FEW_ROWS = 20  # a table this short may be typed, and shows nothing about a test's sampling
_SAMPLES = 250_000  # rows that show what is typical of a log, in little memory


def stride(rows: int) -> slice:
    """All the rows of most logs, and enough of a long one to judge what is typical of it."""
    # An odd step falls in with no sampling rate or period that people choose.
    return slice(None, None, rows // (2 * _SAMPLES) * 2 + 1)


@dataclass(frozen=True)
class Channel:
    header: Header
    values: Floats
    unit: Unit
    basis: Basis

    @property
    def described(self) -> str:
        how = "has no unit; taken as" if self.basis == "assumed" else "is read as"
        return f"column {self.header.text!r} {how} {self.unit.name}"


def read_channel(cells: Cells, header: Header, quantity: str, given: Unit | None) -> Channel:
    unit, basis = _find_unit(header, quantity, given)
    remedy = "correct or empty the cell"
    if quantity not in ("time", "current"):
        remedy += f", or ignore the column with {column_option(quantity, 'none')}"
    return Channel(header, unit.convert(read_numbers(cells, header, remedy)), unit, basis)


def _find_unit(header: Header, quantity: str, given: Unit | None) -> tuple[Unit, Basis]:
    if given:
        return given, "given"
    if header.unit and header.unit.quantity == quantity:
        return header.unit, "stated"
    if header.unit_text:
        raise InputError(
            f"column {header.text!r} is in {header.unit_text!r}, which is not a unit of {quantity} that "
            "charkit knows",
            remedy=f"{unit_remedy(quantity)}, or choose another with {column_option(quantity)}",
        )
    # As in `Current (mA) CH2` or `I_mA_2`. A letter outside brackets may be anything.
    for words in re.findall(r"[(\[](.+?)[)\]]|([^\W\d_]{2,})", header.text):
        unit = find_unit("".join(words))
        if unit and unit.quantity == quantity and unit != units_of(quantity)[0]:
            return unit, "stated"
    return units_of(quantity)[0], "assumed"

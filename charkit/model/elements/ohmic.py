"""The series resistance R0, which stands for all that is faster than the sampling."""

import math

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter

_RANGE = math.exp(-12.0), math.exp(6.0)  # far beyond any cell; it only keeps the numbers finite
R0 = Parameter(
    "r0_ohm",
    "R0",
    "circuit",
    "mΩ",
    1e3,
    logarithmic=True,
    bounds=_RANGE,
    relative_to="first_guess",
    prior_sigma=2.0,
)
ELEMENT = Element("series resistance", (R0,), impedance=lambda omega, r0_ohm: r0_ohm + 0j * omega)


@step
def voltage(r0_ohm: float, current_a: float) -> float:
    return r0_ohm * current_a

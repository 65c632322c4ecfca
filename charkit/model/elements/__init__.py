"""The elements of the equivalent circuit. Each module declares one: its parameters, states and equations.

    v = OCV(z) + h + R0·i + Σ v_j

Rzepka et al. 2021, eq. 1 to 6, with charging current positive. `model/step.py` puts them together.
"""

import re
from functools import cache

from charkit.model.elements import capacity, hysteresis, ocv, ohmic, rc_pair, surface_shift
from charkit.model.elements.declaration import Element, Parameter


@cache
def elements(rc_pairs: int) -> tuple[Element, ...]:
    """All that a set with this many RC pairs can have, in the order of its tables."""
    every = (
        capacity.ELEMENT,
        ocv.ELEMENT,
        ohmic.ELEMENT,
        *(rc_pair.ELEMENT.numbered(j) for j in range(1, rc_pairs + 1)),
        hysteresis.ELEMENT,
        capacity.LOSS_ELEMENT,
        surface_shift.ELEMENT,
    )
    return tuple(element for element in every if element.least_rc_pairs <= rc_pairs)


def parameters(rc_pairs: int) -> dict[str, Parameter]:
    return {one.name: one for element in elements(rc_pairs) for one in element.parameters}


@cache
def declared(name: str) -> Parameter:
    """The declaration of a parameter by its name. Raises KeyError for any other name."""
    return parameters(max(pair_number(name), 1))[name]


def pair_number(name: str) -> int:
    """The number of the RC pair that a parameter belongs to, or 0."""
    for one in rc_pair.ELEMENT.parameters:
        if match := re.fullmatch(one.name.format(j=r"([1-9]\d*)"), name):
            return int(match[1])
    return 0

"""Where each parameter stands in the arrays of the compiled code, so that no other module counts positions.

The circuit's parameters are in the order R0, R1, τ1, R2, τ2, ... In a row that is read from a table, the σ
of all parameters follow their values, in the same order.
"""

from charkit.model.arrays import Floats
from charkit.model.compiled import step
from charkit.model.elements import parameters
from charkit.model.elements.declaration import Group


def _names(group: Group, rc_pairs: int = 1) -> list[str]:
    return [name for name, one in parameters(rc_pairs).items() if one.group == group]


def circuit_names(rc_pairs: int) -> list[str]:
    return _names("circuit", rc_pairs)


SCALARS, VOLTAGES = tuple(sorted(_names("scalar"))), tuple(_names("voltage"))

R0 = 0
PAIR_RS, TAUS = slice(1, None, 2), slice(2, None, 2)  # of all pairs, along an axis of the circuit's values
OCV, HYSTERESIS = VOLTAGES.index("ocv_v"), VOLTAGES.index("hysteresis_v")
OCV_SIGMA, HYSTERESIS_SIGMA = len(VOLTAGES) + OCV, len(VOLTAGES) + HYSTERESIS


@step
def r_column(pair: int) -> int:
    """Pairs count from 0 here."""
    return 2 * pair + 1


@step
def tau_column(pair: int) -> int:
    return 2 * pair + 2


def resistance_columns(rc_pairs: int) -> list[int]:
    """R0's, then each pair's."""
    return [R0, *map(r_column, range(rc_pairs))]


@step
def sigma_of(row: Floats, column: int) -> float:
    """The σ of a parameter in a row of the circuit's table."""
    return float(row[len(row) // 2 + column])

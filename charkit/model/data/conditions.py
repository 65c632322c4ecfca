"""The conditions that a cell is in: the range that each can have, and when two count as the same."""

from collections.abc import Callable, Iterable
from typing import TypeVar

KELVIN = 273.15
ROOM_C = 25.0
# A chamber holds its set point to 1 or 2 K and a tested cell is a few K warmer, while set points lie
# 10 K or more apart.
SAME_TEMPERATURE_K = 5.0
SAME_SOH = 0.005  # what two capacity tests of one cell differ by

# The range of each condition, and how to give it.
CONDITIONS = {
    "soc": (-0.5, 1.5, "as a fraction (80 % is 0.8)"),
    "charge_ah": (-1e5, 1e5, "in Ah"),
    "voltage_v": (-2e3, 2e3, "in V"),
    "temperature_c": (-100.0, 200.0, "in °C, not in kelvin"),
    "soh": (0.01, 1.5, "as a fraction (80 % is 0.8)"),
    "cycle": (-1e12, 1e12, "as a count"),
}

_T = TypeVar("_T")


def group_by(items: Iterable[_T], value_of: Callable[[_T], float | None], width: float) -> list[list[_T]]:
    """Groups that span no more than `width`, from low to high. Items without a value form the first."""
    valued = [(value_of(item), item) for item in items]
    groups: list[list[_T]] = []
    lowest = 0.0
    for value, item in sorted(((v, item) for v, item in valued if v is not None), key=lambda one: one[0]):
        if not groups or value - lowest > width:
            groups.append([])
            lowest = value
        groups[-1].append(item)
    unknown = [item for value, item in valued if value is None]
    return [unknown] * bool(unknown) + groups

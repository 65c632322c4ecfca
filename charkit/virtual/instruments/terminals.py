"""What instruments do to their terminals, as ideal voltage sources with bounded current."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Drive(NamedTuple):
    """Gives `high_a` below its voltage and `low_a` above it, and holds the voltage in between."""

    voltage_v: float
    low_a: float
    high_a: float

    def reversed(self) -> "Drive":
        return Drive(-self.voltage_v, -self.high_a, -self.low_a)

    def current_a(self, voltage_v: float) -> float:
        return self.high_a if voltage_v < self.voltage_v else self.low_a


def current_source(current_a: float, limit_v: float, most_a: float) -> tuple[Drive, ...]:
    """Beyond ±`limit_v` it pulls the voltage back with all the current that it has."""
    return Drive(-limit_v, current_a, most_a), Drive(limit_v, -most_a - current_a, 0.0)


def in_parallel(drives: Iterable[Drive]) -> list[Drive]:
    """The summed current as a staircase: one stair for each drive, falling as the voltage rises."""
    ordered = sorted(drives)
    high_a = sum(drive.high_a for drive in ordered)
    stairs = []
    for n, drive in enumerate(ordered, 1):
        low_a = sum(d.low_a for d in ordered[:n]) + sum(d.high_a for d in ordered[n:])
        stairs.append(Drive(drive.voltage_v, low_a, high_a))
        high_a = low_a
    return stairs or [Drive(0.0, 0.0, 0.0)]


def unloaded_v(stairs: Sequence[Drive]) -> float:
    """Where the voltage ends up with nothing connected."""
    pushed = [stair.voltage_v for stair in stairs if stair.voltage_v > 0.0 and stair.high_a > 0.0]
    pulled = [stair.voltage_v for stair in stairs if stair.voltage_v < 0.0 and stair.low_a < 0.0]
    return max(pushed) if pushed else min(pulled, default=0.0)

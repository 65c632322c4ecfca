"""What instruments do to their terminals, as ideal voltage sources with bounded current."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Source(NamedTuple):
    """Gives `high_a` below its voltage and `low_a` above it, and holds the voltage in between."""

    voltage_v: float
    low_a: float
    high_a: float

    def reversed(self) -> "Source":
        return Source(-self.voltage_v, -self.high_a, -self.low_a)

    def current_a(self, voltage_v: float) -> float:
        return self.high_a if voltage_v < self.voltage_v else self.low_a


def current_source(current_a: float, limit_v: float, max_a: float) -> tuple[Source, ...]:
    """Beyond ±`limit_v` it pulls the voltage back with all the current that it has."""
    return Source(-limit_v, current_a, max_a), Source(limit_v, -max_a - current_a, 0.0)


def in_parallel(sources: Iterable[Source]) -> list[Source]:
    """The summed current as a staircase: one stair for each source, falling as the voltage rises."""
    ordered = sorted(sources)
    high_a = sum(source.high_a for source in ordered)
    stairs = []
    for n, source in enumerate(ordered, 1):
        low_a = sum(d.low_a for d in ordered[:n]) + sum(d.high_a for d in ordered[n:])
        stairs.append(Source(source.voltage_v, low_a, high_a))
        high_a = low_a
    return stairs or [Source(0.0, 0.0, 0.0)]


def unloaded_v(stairs: Sequence[Source]) -> float:
    """Where the voltage ends up with nothing connected."""
    pushed = [stair.voltage_v for stair in stairs if stair.voltage_v > 0.0 and stair.high_a > 0.0]
    pulled = [stair.voltage_v for stair in stairs if stair.voltage_v < 0.0 and stair.low_a < 0.0]
    return max(pushed) if pushed else min(pulled, default=0.0)

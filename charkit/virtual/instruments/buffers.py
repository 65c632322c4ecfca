"""The reading buffers of the Keithley 2450 family."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from charkit.virtual.instruments.scpi_syntax import ScpiError, choose, unquote, whole

DEFAULT = '"defbuffer1"'
_DEFAULT_SIZE = 2500
_ELEMENTS = ("READing", "SOURce", "RELative", "SEConds", "FRACtional", "STATus", "SOURSTATus", "UNIT")
_size = whole(1, 6_875_000)


class Reading(NamedTuple):
    measured: float
    sourced: float
    unit: str
    wall_s: float


@lru_cache(maxsize=64)
def parse_elements(names: tuple[str, ...]) -> list[str]:
    return [choose(name, *_ELEMENTS) for name in names] or ["READ"]


class Buffers:
    """Buffers are named as on the wire, in quotes. A full one forgets its oldest reading."""

    def __init__(self, show_number: Callable[[float], str]) -> None:
        self._show_number = show_number
        self.reset()

    def reset(self) -> None:
        self._buffers: dict[str, deque[Reading]] = {
            name: deque(maxlen=_DEFAULT_SIZE) for name in ("defbuffer1", "defbuffer2")
        }
        self._origins_s: dict[str, float] = {}

    def find(self, name: str) -> deque[Reading]:
        if unquote(name) not in self._buffers:
            raise ScpiError(-224)
        return self._buffers[unquote(name)]

    def store(self, name: str, reading: Reading) -> None:
        buffer = self.find(name)
        if not buffer:
            self._origins_s[unquote(name)] = reading.wall_s
        buffer.append(reading)

    def make(self, name: str, size: str) -> None:
        if unquote(name) in self._buffers:
            raise ScpiError(-221)
        self._buffers[unquote(name)] = deque(maxlen=_size(size))

    def resize(self, size: str, name: str = DEFAULT) -> None:
        self.find(name)
        self._buffers[unquote(name)] = deque(maxlen=_size(size))

    def data(self, first: str, last: str, name: str = DEFAULT, *names: str) -> str:
        readings = list(self.find(name))
        start = whole(1, len(readings))(first)
        chosen = readings[start - 1 : whole(start, len(readings))(last)]
        return ",".join(self.show(name, reading, parse_elements(names)) for reading in chosen)

    def show(self, name: str, reading: Reading, elements: Sequence[str]) -> str:
        return ",".join([self._element(name, reading, element) for element in elements])

    def _element(self, name: str, reading: Reading, element: str) -> str:
        match element:
            case "READ":
                return self._show_number(reading.measured)
            case "SOUR":
                return self._show_number(reading.sourced)
            case "REL":
                return f"{reading.wall_s - self._origins_s[unquote(name)]:.6f}"
            case "SEC":
                return str(int(reading.wall_s))
            case "FRAC":
                return f"{reading.wall_s % 1:.6f}"
            case "UNIT":
                return reading.unit
        return "0"

"""What all instruments have in common: identifying themselves, and switching off with confirmation."""

import math
import re
from abc import ABC, abstractmethod
from contextlib import suppress

from charkit.bench.bench_file import Device
from charkit.bench.clock import Clock
from charkit.bench.drivers.link import Link
from charkit.bench.errors import BenchError

_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")
OVERFLOW = 1e8  # Hioki's lowest failure value; SCPI's is 9.9e37
_OFF_ATTEMPTS = 3  # the later ones on a new connection


class Instrument(ABC):
    def __init__(self, device: Device, library: str, clock: Clock) -> None:
        self.device, self.profile, self.clock = device, device.profile, clock
        self.name, self.ratings = device.name, device.profile.ratings
        self.link = Link(device.name, device.resource, device.connection, library, not clock.is_real)
        self.identity: str | None = None
        self.off_at: float | None = None  # when `make_safe` switched it off, once that is confirmed
        self._pattern = re.compile(device.profile.identity.pattern)

    def connect(self) -> str | None:
        """Make sure that this is the profile's instrument, changing nothing. Returns any serial number."""
        self.link.open()
        identity = self._synchronise()
        found = self._pattern.search(identity)
        if not found:
            raise self.link.failure(f"calls itself {identity!r:.100}, so it seems to be another instrument")
        self.identity = identity
        return found.groupdict().get("serial")

    def make_safe(self) -> str | None:
        """Switch off, whatever state the link is in. Returns why that could not be confirmed, or None."""
        failure = None
        for attempt in range(_OFF_ATTEMPTS):
            try:
                if attempt:
                    self.link.open()
                sent_at = self.clock.now()
                with suppress(BenchError):
                    self.switch_off_blind()
                self._synchronise()
                self.switch_off()
            except Exception as error:  # the other instruments must still be switched off
                failure = str(error) if isinstance(error, BenchError) else f"{self.name}: {error!r}"
            else:
                self.off_at = sent_at
                return None
        return failure

    @abstractmethod
    def switch_off(self) -> None:
        """Switch off over a working link, and confirm it."""

    def switch_off_blind(self) -> None:  # noqa: B027
        """Send what switches off, without waiting for any reply."""

    def _synchronise(self) -> str:
        return self.link.synchronise(self.profile.identity.ask, self._pattern.search)

    def _number(self, text: str) -> float:
        if not _NUMBER.fullmatch(text):
            raise self.link.garbled(text)
        return float(text)

    def _readings(self, reply: str, count: int) -> list[float]:
        fields = reply.split(",")
        if len(fields) != count or not all(map(_NUMBER.fullmatch, fields)):
            raise self.link.garbled(reply)
        values = [float(field) for field in fields]
        if not all(abs(value) < OVERFLOW for value in values):
            raise BenchError(f"{self.name} reports an overflow or a failed measurement: {reply!r:.100}")
        return values


def decimal(value: float) -> str:
    """Six significant digits and no exponent, which not every instrument takes."""
    places = max(5 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value:.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text

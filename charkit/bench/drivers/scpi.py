"""An instrument that a profile describes in full."""

import re
from collections.abc import Iterable, Mapping

from charkit.bench.bench_file import Device
from charkit.bench.clock import Clock
from charkit.bench.drivers.instrument import Instrument, decimal
from charkit.bench.drivers.profile import PLACEHOLDER, Command, Read
from charkit.bench.errors import BenchError
from charkit.bench.safety.limits import Cell

_SYNONYMS = {"ON": "1", "OFF": "0"}
_ERROR = re.compile(r"\s*([-+]?\d+)\s*(,.*)?")
_MAX_QUEUED_ERRORS = 1001  # the longest queue, and its end
_READBACK_TOLERANCE = 1e-4  # relative: instruments round what they read back
_POWER_HEADROOM = 1.2  # so that the power limit never acts before the cell's own limits


class ScpiInstrument(Instrument):
    def __init__(self, device: Device, library: str, clock: Clock) -> None:
        super().__init__(device, library, clock)
        self.values = dict(self.profile.constants)
        self.sent_at = 0.0  # when the last setting went out
        self.set_limits(None)

    def connect(self) -> str | None:
        serial = super().connect()
        identity, self.identity = self.identity, None
        self.run(self.profile.identity.confirm)
        self.identity = identity
        for rating, questions in self.profile.commands.ratings.items():
            reported = [abs(self._number(self.link.ask(question))) for question in questions]
            lowest = min(*reported, getattr(self.ratings, rating) or max(reported))
            self.ratings = self.ratings.model_copy(update={rating: lowest})
        return serial

    def set_limits(self, cell: Cell | None) -> None:
        """Take the values for the profile's placeholders: the cell's limits, within the ratings."""
        max_v, max_a = self.ratings.max_voltage_v or 0.0, self.ratings.max_current_a or 0.0
        charge_a, discharge_a = (min(cell.max_current_a(sign), max_a) if cell else max_a for sign in (1, -1))
        top_v = min(cell.max_voltage_v, max_v) if cell else max_v
        power_w = _POWER_HEADROOM * top_v * max(charge_a, discharge_a)
        self.values |= {
            "max_voltage_v": top_v,
            "cutoff_v": (2 * cell.min_voltage_v + cell.empty_v) / 3 if cell else 0.0,
            "max_charge_a": charge_a,
            "max_discharge_a": discharge_a,
            "max_power_w": min(power_w, self.ratings.max_power_w or power_w),
        }

    def set_up(self) -> None:
        for _ in range(_MAX_QUEUED_ERRORS):
            if not self._next_error():
                break
        self.run(self.profile.commands.off)  # once more, to learn now if it is refused
        self.require_no_error()
        self.run(self.profile.commands.setup)
        for option, choice in self.device.options.items():
            self.run(self.profile.options[option][choice])
        self.require_no_error()

    def switch_off(self) -> None:
        self.run(self.profile.commands.off)
        self.confirm_off()

    def confirm_off(self) -> None:
        self.run(self.profile.commands.confirm_off or ())

    def run(self, commands: Iterable[Command]) -> None:
        for command in commands:
            if command.send:
                self.link.write(self._substitute(command.send))
                self.sent_at = self.clock.now()
            elif mismatch := self._mismatch(command):
                raise BenchError(f"{self.name} {mismatch}")

    def passes(self, checks: Iterable[Command]) -> bool:
        return not any(map(self._mismatch, checks))

    def read(self, reads: Iterable[Read]) -> Mapping[str, float]:
        found: dict[str, float] = {}
        for read in reads:
            values = self._readings(self.link.ask(self._substitute(read.ask)), len(read.fields))
            found.update(zip(read.fields, values, strict=True))
        return found

    def require_no_error(self) -> None:
        if error := self._next_error():
            raise BenchError(f"{self.name} reports the error {error:.120}")

    def _next_error(self) -> str | None:
        """Judged by its number alone, since the text for an empty queue varies."""
        if not self.profile.commands.errors:
            return None
        reply = self.link.ask(self.profile.commands.errors)
        if not (entry := _ERROR.fullmatch(reply)):
            raise self.link.garbled(reply)
        return reply if int(entry[1]) else None

    def switch_off_blind(self) -> None:
        self.run(command for command in self.profile.commands.off if command.send)

    def _mismatch(self, check: Command) -> str | None:
        """What is wrong with the reply, if anything."""
        question = self._substitute(check.ask or "")
        reply = self.link.ask(question)
        if not (reply.isascii() and reply.isprintable()):
            raise self.link.garbled(reply)
        wanted = None
        if check.expect is not None and not self._agree(reply, self._substitute(check.expect), check.within):
            wanted = self._substitute(check.expect)
        elif check.above is not None and not self._number(reply) > check.above:
            wanted = f"more than {check.above:g}"
        elif check.bits_set or check.bits_clear:
            bits = int(self._readings(reply, 1)[0])
            if wrong := (check.bits_set & ~bits) | (check.bits_clear & bits):
                wanted = f"a value that differs in bits {wrong}"
        return wanted and f"answers {question!r} with {reply!r:.100}, where {wanted} is expected"

    def _agree(self, reply: str, expected: str, within: float) -> bool:
        words = [text.strip().strip("\"'").upper() for text in (reply, expected)]
        reply, expected = (_SYNONYMS.get(word, word) for word in words)
        try:
            target = float(expected)
        except ValueError:
            return reply == expected
        return abs(self._number(reply) - target) <= within + _READBACK_TOLERANCE * abs(target)

    def _substitute(self, template: str) -> str:
        """Only numbers are ever filled in, so no text of a user's reaches an instrument."""
        return PLACEHOLDER.sub(lambda match: decimal(self.values[match[1]]), template)


class Thermometer(ScpiInstrument):
    def temperature_c(self) -> float:
        return self.read(self.profile.commands.read)["temperature"]

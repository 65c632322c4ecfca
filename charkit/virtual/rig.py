"""The one cell that all instruments are wired to, and a record of its true extremes."""

import threading
from typing import TYPE_CHECKING

from charkit.bench.clock import Clock
from charkit.errors import require_choice
from charkit.virtual.cell import VirtualCell
from charkit.virtual.instruments.terminals import Source, in_parallel, unloaded_v

if TYPE_CHECKING:
    from charkit.virtual.instruments.emulator import Emulator

_POLARITIES = {"normal": 1.0, "absent": 0.0, "reversed": -1.0}
_MAX_STEP_S = 60.0  # so that a chamber's air and a power limit follow the cell
_MAX_PASSES = 4  # for sources whose current depends on the voltage that it causes


class Rig:
    """Time passes lazily: the cell and the extremes are as of the last `advance`."""

    def __init__(self, cell: VirtualCell, clock: Clock) -> None:
        self.cell = cell
        self.clock = clock
        self.lock = threading.RLock()
        self.time_s = clock.now()
        self.terminal_v = self.lowest_v = self.highest_v = cell.step(0.0, 0.0)
        self.most_charge_a = self.most_discharge_a = 0.0
        self.hottest_c = cell.temperature_c
        self.both_on = False
        self._wiring = "normal"
        self._current_a = 0.0
        self._instruments: list[Emulator] = []
        self._sources: list[tuple[Source, ...]] = []
        self._stairs = in_parallel(())

    @property
    def wiring(self) -> str:
        return self._wiring

    @wiring.setter
    def wiring(self, wiring: str) -> None:
        require_choice("wiring", wiring, _POLARITIES)
        with self.lock:
            self.advance()
            self._wiring = wiring
            self._connect()
            self.settle()

    @property
    def current_a(self) -> float:
        """The true current into the cell, now."""
        self.advance()
        return self._current_a

    def attach(self, instrument: "Emulator") -> None:
        with self.lock:
            self._instruments.append(instrument)
            self._sources.append(())
            self.settle()

    def advance(self) -> None:
        """Catch up with the clock, stopping wherever an instrument has something to do."""
        with self.lock:
            now_s = max(self.clock.now(), self.time_s)
            while True:
                end_s = min(now_s, self.time_s + _MAX_STEP_S)
                for instrument in self._instruments:
                    if self.time_s < (event_s := instrument.next_event_s(now_s)) < end_s:
                        end_s = event_s
                dt_s, self.time_s = end_s - self.time_s, end_s
                self._flow(dt_s)
                self.settle(dt_s)
                if end_s >= now_s:
                    return

    def settle(self, dt_s: float = 0.0) -> None:
        """Let the instruments react to the cell, and the cell to any change in them."""
        for _ in range(_MAX_PASSES):
            engaged = 0
            sources = []
            for instrument in self._instruments:
                instrument.update(dt_s)
                engaged += instrument.engaged
                sources.append(instrument.sources())
            self.both_on |= engaged > 1
            if sources == self._sources:
                return
            self._sources = sources
            self._connect()
            dt_s = 0.0

    def current_from(self, instrument: "Emulator") -> float:
        """The current out of one instrument's positive terminal."""
        if self._wiring == "absent":
            return 0.0
        rest_a = _POLARITIES[self._wiring] * self._current_a
        own_a, holding = 0.0, False
        for other, sources in zip(self._instruments, self._sources, strict=True):
            for source in sources:
                if other is instrument:
                    own_a += source.current_a(self.terminal_v)
                    holding |= abs(source.voltage_v - self.terminal_v) < 1e-6
                else:
                    rest_a -= source.current_a(self.terminal_v)
        return rest_a if holding else own_a

    def _connect(self) -> None:
        is_reversed = self._wiring == "reversed"
        self._stairs = in_parallel(d.reversed() if is_reversed else d for own in self._sources for d in own)
        self._flow(0.0)

    def _flow(self, dt_s: float) -> None:
        if self._wiring == "absent":
            current_a, voltage_v = 0.0, self.cell.step(0.0, dt_s)
            self.terminal_v = unloaded_v(self._stairs)
        else:
            current_a, voltage_v = self.cell.follow(self._stairs, dt_s)
            self.terminal_v = _POLARITIES[self._wiring] * voltage_v
        self._current_a = current_a
        self.lowest_v = min(self.lowest_v, voltage_v)
        self.highest_v = max(self.highest_v, voltage_v)
        self.most_charge_a = max(self.most_charge_a, current_a)
        self.most_discharge_a = max(self.most_discharge_a, -current_a)
        self.hottest_c = max(self.hottest_c, self.cell.temperature_c)

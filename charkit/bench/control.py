"""The loop's three moves: drive the cell, wait for a deadline, take a sample. Each checks what it can."""

import math

from charkit.bench.errors import BenchError, Interrupted
from charkit.bench.journal import Journal
from charkit.bench.limits import Cell
from charkit.bench.signals import Stop
from charkit.bench.state import State
from charkit.bench.station import Station

_SLICE_S = 0.05  # a wait is this quick to notice a request to stop
_CONFIRM_S, _CHAMBER_S, _THERMOMETER_S = 30.0, 10.0, 1.0
_EDGE_ROW_S = 0.005  # a switch this long after a sample gets a row, so that the charge is counted right
_LONG_REST_S = 300.0
_STRIKES = 3
_CAUTIOUS_OHM_AH = 0.25  # more than a cell has, per 4.2 V, unless it is cold or old


class Control:
    def __init__(self, station: Station, cell: Cell, state: State, journal: Journal, stop: Stop) -> None:
        self.station, self.cycler, self.clock = station, station.cycler, station.clock
        self.cell, self.state, self.journal, self._stop = cell, state, journal, stop
        self.air_c: float | None = None
        self.flowing_a = 0.0  # since the last row, as far as is known
        self.at_bound = False
        self.paused = False  # time passes, but not for the step
        self._origin_s = self.clock.now() - state.time_s
        self._set: tuple[float, float] | None = None  # as last sent to the cycler
        self._due = {"confirm": -math.inf, "chamber": -math.inf, "thermometer": -math.inf}
        self._strikes = 0
        self._seen_ohm = 0.0

    def now_s(self) -> float:
        return self.clock.now() - self._origin_s

    def skip(self, gap_s: float) -> None:
        """Go on as if the last row were that long ago."""
        self._origin_s = self.clock.now() - self.state.time_s - gap_s

    def row(self, time_s: float, current_a: float, voltage_v: float | None) -> None:
        time_s = max(time_s, self.state.time_s)
        if self.paused:
            self.state.paused_s += time_s - self.state.time_s
            if self.state.step_s is not None:
                self.state.step_s += time_s - self.state.time_s
        self.journal.row(time_s, self.clock.wall() - self.now_s() + time_s, current_a, voltage_v)

    def row_at(self, clock_s: float) -> None:
        """Mark a moment at which the current changed between samples."""
        if clock_s - self._origin_s - self.state.time_s > _EDGE_ROW_S:
            self.row(clock_s - self._origin_s, self.flowing_a, None)

    def drive(self, demand_a: float, bound_v: float = 0.0) -> None:
        state = self.state
        self._require_running()
        if demand_a > 0 and state.temperature_c is not None:
            self.cell.require_temperature(state.temperature_c, charging=True)
        size_a = min(abs(demand_a), self.cell.most_a(demand_a))
        if size_a and not self.cycler.holds_voltage(demand_a):
            size_a = min(size_a, self._most_within_a(math.copysign(1.0, demand_a), bound_v))
        resolved = size_a and size_a >= self.cycler.ratings(demand_a).min_current_a
        wanted = (math.copysign(size_a, demand_a), bound_v) if resolved else (0.0, 0.0)
        state.demand_a, state.bound_v, state.output_off = demand_a, bound_v, False
        if wanted != self._set:
            before_a, self._set = self._set[0] if self._set else 0.0, None
            switched_s = self.cycler.drive(*wanted)
            self._set = wanted
            if abs(wanted[0] - before_a) > 0.2 * abs(wanted[0]):
                self.row_at(switched_s)
                self.flowing_a = wanted[0]

    def watch(self) -> None:
        """Rest, for long enough that the cycler has a new reading."""
        self.drive(0.0)
        self.wait_until(self.now_s() + self.cycler.ratings(0.0).fastest_sample_s)

    def release(self) -> None:
        """Switch the cycler off, to leave the cell to the analyser."""
        self._set = None
        self.cycler.switch_off()

    def wait_until(self, time_s: float) -> None:
        self.tick()
        while (left_s := time_s - self.now_s()) > 1e-7:
            self.clock.sleep(min(left_s, _SLICE_S) if self.clock.is_real else left_s)
            if time_s - self.now_s() > _SLICE_S:
                self.tick()
        self._require_running()

    def tick(self) -> None:
        """All that must go on between samples."""
        self._require_running()
        self.journal.keep_up()
        now_s, due = self.clock.now(), self._due
        if self.station.chamber and now_s >= due["chamber"]:
            due["chamber"] = now_s + _CHAMBER_S
            self.air_c = self.station.chamber.temperature_c()
            self._take_temperature(self.air_c, self.station.thermometer is None)
        if self.station.thermometer and now_s >= due["thermometer"]:
            due["thermometer"] = now_s + _THERMOMETER_S
            self._take_temperature(self.station.thermometer.temperature_c(), True)
        if now_s >= due["confirm"]:
            self.confirm()

    def confirm(self) -> None:
        self._due["confirm"] = self.clock.now() + _CONFIRM_S
        self.cycler.confirm()

    def sample(self) -> None:
        """Read the cycler. The row is recorded before it is judged, so that a trip shows its reason."""
        state, asked_s = self.state, self.now_s()
        voltage_v, current_a = self.cycler.read()
        before_v, before_a = state.voltage_v, state.current_a
        self.record((asked_s + self.now_s()) / 2, current_a, voltage_v)
        if before_v is not None and abs(current_a - before_a) > 0.1 * self.cell.capacity_ah:
            self._seen_ohm = abs((voltage_v - before_v) / (current_a - before_a))
        self._judge(voltage_v, current_a, before_v or voltage_v, before_a)

    def record(self, time_s: float, current_a: float, voltage_v: float) -> None:
        state = self.state
        self.row(time_s, current_a, voltage_v)
        self.flowing_a = current_a
        self.cell.require_within(voltage_v, current_a, self.cycler.ratings(state.demand_a).current_accuracy_a)
        if state.demand_a:
            state.loaded_s = time_s
        if state.low_v is None or state.high_v is None or time_s - state.loaded_s > _LONG_REST_S:
            state.low_v = state.high_v = voltage_v
        else:
            state.low_v, state.high_v = min(state.low_v, voltage_v), max(state.high_v, voltage_v)

    def near_bound(self, voltage_v: float, direction: float, bound_v: float) -> bool:
        leeway_v = 2.0 * self.cycler.ratings(direction).voltage_accuracy_v + 0.005 * self.cell.window_v
        return math.copysign(1.0, direction) * (bound_v - voltage_v) <= leeway_v

    def _judge(self, voltage_v: float, current_a: float, before_v: float, before_a: float) -> None:
        """Whether the cell has reached the step's voltage, and whether the cycler does as it was told."""
        assert self._set
        demand_a, bound_v, set_a = self.state.demand_a, self.state.bound_v, self._set[0]
        sign, accuracy_a = math.copysign(1.0, demand_a), self.cycler.ratings(set_a).current_accuracy_a
        forward_a, near = sign * current_a, bool(demand_a) and self.near_bound(voltage_v, sign, bound_v)
        held_back = forward_a < max(0.95 * abs(demand_a) - accuracy_a, 0.5 * abs(demand_a))
        self.at_bound = near and (held_back or sign * (voltage_v - bound_v) >= 0)

        idle = abs(current_a) < min(0.02 * abs(set_a) + accuracy_a, 0.5 * abs(set_a))
        jumped = abs(voltage_v - before_v) > 0.1 * self.cell.window_v and sign * before_a > -2 * accuracy_a
        if near and idle and jumped:
            raise BenchError(
                f"the voltage jumped to {voltage_v:.3f} V and no current flows, so the cell seems to be "
                "disconnected"
            )
        leeway_a = 0.1 * abs(set_a) + 3.0 * accuracy_a + 0.002 * self.cell.capacity_ah
        wrong = abs(current_a) > abs(set_a) + leeway_a or (not near and abs(current_a - set_a) > leeway_a)
        self._strikes = self._strikes + 1 if wrong else 0
        if wrong:
            self.confirm()
        if self._strikes >= _STRIKES:
            raise BenchError(
                f"the cycler passes {current_a:+.4g} A where {set_a:+.4g} A is set, at {voltage_v:.3f} V; "
                "check its leads and its panel"
            )

    def _most_within_a(self, sign: float, bound_v: float) -> float:
        """The current that takes the cell no further than the bound, for a cycler that cannot see to that.

        Applied at each sample, with a resistance above the true one, this holds the voltage as well.
        """
        cell, state = self.cell, self.state
        ohm = max(_CAUTIOUS_OHM_AH * cell.full_v / 4.2 / cell.capacity_ah, 2.0 * self._seen_ohm)
        return max(sign * (state.current_a + (bound_v - (state.voltage_v or bound_v)) / ohm), 0.0)

    def _take_temperature(self, temperature_c: float, of_the_cell: bool) -> None:
        if of_the_cell:
            self.state.temperature_c = temperature_c
        self.cell.require_temperature(temperature_c, charging=of_the_cell and self.state.demand_a > 0)

    def _require_running(self) -> None:
        if self._stop.cause:
            raise Interrupted(self._stop.cause)

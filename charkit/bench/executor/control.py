"""The control loop: set the current, wait for a deadline, take a sample, and check the limits throughout."""

import math

from charkit.bench.drivers.espec import Espec
from charkit.bench.errors import Interrupted, Stalled
from charkit.bench.executor.feedback import Feedback
from charkit.bench.executor.journal import Journal
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import SLOWEST_SAMPLE_S
from charkit.bench.safety.limits import Cell
from charkit.bench.safety.signals import Stop
from charkit.bench.station import Station

JUMP = 0.2  # of the new current: a larger change is an edge, and a smaller one is regulation
_SLICE_S = 0.05  # a wait is this quick to notice a request to stop
_CONFIRM_S, _CHAMBER_S, _THERMOMETER_S = 30.0, 10.0, 1.0  # between checks, each of which delays a sample
_EDGE_ROW_S = 0.005  # a switch this long after a sample gets a row, so that the charge is counted right
_LONG_REST_S = 300.0  # by then the voltage is close to the OCV
_STALL_S = 2.0 * SLOWEST_SAMPLE_S  # with no sample for so long, the computer was suspended
_THROTTLED = 0.99  # of the demand: a step that begins with less gets a note
TIME_ROUNDING_S = 1e-6  # times that differ by less are the same


class Control:
    def __init__(
        self, station: Station, cell: Cell, state: State, journal: Journal, stop: Stop, min_sample_s: float
    ) -> None:
        self.min_sample_s = min_sample_s
        self.station, self.cycler, self.clock = station, station.cycler, station.clock
        self.cell, self.state, self.journal, self._stop = cell, state, journal, stop
        self.air_c: float | None = None
        self.flowing_a = 0.0  # since the last row, as far as is known
        self.feedback = Feedback(self.cycler, cell)
        self.paused = False  # time passes, but not for the step
        self._origin_s = self.clock.now() - state.time_s
        self._set: tuple[float, float] | None = None  # as last sent to the cycler
        self._due = {"confirm": -math.inf, "chamber": -math.inf, "thermometer": -math.inf}
        self._stall_s = _STALL_S + min_sample_s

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
        set_a = self.feedback.allowed_a(demand_a, bound_v)
        if demand_a != state.demand_a and 0 < abs(set_a) < _THROTTLED * abs(demand_a) and not state.throttled:
            state.throttled = True
            began = f"a step began at {set_a:+.3g} A, not {demand_a:+.3g} A"
            why = "this cycler holds no voltage and the cell might have passed its own"
            self.journal.note("note", f"{began}, since {why}; later steps may too")
        wanted = (set_a, bound_v if set_a else 0.0)
        state.demand_a, state.bound_v, state.output_off = demand_a, bound_v, False
        if wanted != self._set:
            jump = abs(set_a - (self._set[0] if self._set else 0.0)) > JUMP * abs(set_a)
            self._set = None
            for clock_s, current_a in self.cycler.drive(*wanted):
                if jump:
                    self.row_at(clock_s)
                    self.flowing_a = current_a
            self._set = wanted

    def rest_for_a_reading(self) -> None:
        """Rest, for long enough that the cycler has a new reading."""
        self.drive(0.0)
        self.wait_until(self.now_s() + self.cycler.ratings(0.0).fastest_sample_s)

    def release(self) -> None:
        """Switch the cycler off, to leave the cell to the analyser."""
        self._set = None
        self.cycler.switch_off()

    def wait_until(self, time_s: float) -> None:
        self.tick()
        while (remaining_s := time_s - self.now_s()) > TIME_ROUNDING_S / 10:
            self.clock.sleep(min(remaining_s, _SLICE_S) if self.clock.is_real else remaining_s)
            if time_s - self.now_s() > _SLICE_S:
                self.tick()
        self._require_running()

    def tick(self) -> None:
        """Commit, read the temperatures and confirm the settings, each when it is due."""
        self._require_running()
        self.journal.send_if_due()
        now_s, due = self.clock.now(), self._due
        if self.station.chamber and now_s >= due["chamber"]:
            due["chamber"] = now_s + _CHAMBER_S
            air_c = self._read_chamber(self.station.chamber)
            if self.station.thermometer is None:
                self._take_temperature(air_c)
        if self.station.thermometer and now_s >= due["thermometer"]:
            due["thermometer"] = now_s + _THERMOMETER_S
            self._take_temperature(self.station.thermometer.temperature_c())
        if now_s >= due["confirm"]:
            self.confirm()

    def confirm(self) -> None:
        self._due["confirm"] = self.clock.now() + _CONFIRM_S
        self.cycler.confirm()

    def sample(self) -> None:
        """Read the cycler. The row is recorded before it is checked, so that a trip shows its reason."""
        assert self._set
        state, asked_s = self.state, self.now_s()
        reading = self.cycler.read()
        self._require_no_stall()
        self.record((asked_s + self.now_s()) / 2, reading.current_a, reading.voltage_v)
        self.feedback.check(reading, state.demand_a, self._set[0], state.bound_v)
        if self.feedback.mismatches:
            self.confirm()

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

    def _read_chamber(self, chamber: Espec) -> float:
        self.air_c = chamber.temperature_c()
        # A chamber that was only monitored must not go on heating or cooling the cell past its limit.
        chamber.controlled |= not self.cell.min_temperature_c <= self.air_c <= self.cell.max_temperature_c
        self.cell.require_temperature(self.air_c)
        return self.air_c

    def _take_temperature(self, temperature_c: float) -> None:
        self.state.temperature_c = temperature_c
        self.cell.require_temperature(temperature_c, charging=self.state.demand_a > 0)

    def _require_running(self) -> None:
        if self._stop.cause:
            raise Interrupted(self._stop.cause)
        self._require_no_stall()

    def _require_no_stall(self) -> None:
        """A computer that was suspended is like one that crashed: the cycler has gone on unmonitored."""
        if self.state.demand_a and self.now_s() - self.state.time_s > self._stall_s:
            raise Stalled(f"no sample was taken for {self.now_s() - self.state.time_s:.0f} s")

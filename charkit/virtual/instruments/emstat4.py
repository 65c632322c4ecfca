"""PalmSens's EmStat4 HR: one-letter commands, and what a MethodSCRIPT does to the cell and measures."""

import math
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

from charkit.virtual.instruments import methodscript
from charkit.virtual.instruments.emulator import Emulator
from charkit.virtual.instruments.methodscript import Script, ScriptError, Statement, encode, parse_script
from charkit.virtual.instruments.terminals import Source, current_source

_UNKNOWN_COMMAND, _WRONG_MODE = "!0003", "!0006"
_MAX_LINES = 10000
_MAX_V, _COMPLIANCE_V, _MAX_A = 6.0, 8.0, 0.2
_FREQUENCIES_HZ = (1e-5, 2e5)
_MAX_AMPLITUDE_V = 0.9
_OFF, _LOW_SPEED, _HIGH_SPEED, _GALVANOSTATIC = 0, 2, 3, 6
_MARKERS = {"meas_loop_cp": 0xA, "meas_loop_ocp": 0xB, "meas_loop_eis": 0xD, "meas_loop_geis": 0xE}
_OVERLOAD, _NEAR_OVERLOAD = 2, 8
_CURRENT_RANGE, _POTENTIAL_RANGE = 27, 6  # the indexes of 100 mA and 1 V


class _Variable(NamedTuple):
    kind: str
    value: float
    metadata: str = ""


def _metadata(load: float, range_index: int) -> str:
    status = _OVERLOAD if load > 1.0 - 1e-9 else _NEAR_OVERLOAD if load > 0.8 else 0
    return f",1{status:X},2{range_index:02X}"


def _require(condition: bool, code: int = methodscript.OUT_OF_BOUNDS) -> None:
    if not condition:
        raise ScriptError(code)


class EmStat4(Emulator):
    """Mode, levels and the cell's relay outlast a script. Runs under the rig's lock.

    As on a serial port, a script's output goes to whoever spoke last.
    """

    def _power_up(self) -> None:
        self._cell_on = self._aborted = False
        self._mode = _OFF
        self._level_v = self._level_a = 0.0
        self._variables: dict[str, _Variable] = {}
        self._package: list[str] | None = None
        self._finishing = False
        self._upload: list[str] | None = None  # the command, then the script so far
        self._loaded: tuple[Script, list[str]] | None = None
        self._running = self._measuring = False
        self._echo = ""

    def update(self, dt_s: float) -> None:
        self.output_on = self._cell_on or self._measuring

    def _trip(self) -> None:
        self._cell_on = False

    def _execute(self, line: str) -> str | None:
        if self._upload is not None:
            if not line:
                return self._load(*self._upload)
            if len(self._upload) <= _MAX_LINES:
                self._upload.append(line)
        elif line == "Z":
            if not self._running:
                return f"Z{_WRONG_MODE}"
            self._aborted = True
            self._emit("Z")
        elif line:
            return self._execute_command(line)
        return None

    def _execute_command(self, line: str) -> str | None:
        if self._running or (line == "r" and self._loaded is None):
            self.rejected.append(line)
            return line[0] + _WRONG_MODE
        if line in ("e", "l"):
            self._upload = [line]
        elif line == "r":
            self._start("r")
        elif line == "t":
            return f"t{self.model}1100#Jan 28 2022 11:04:43\nR*"
        elif line == "i":
            return f"iES4HR{self.server.port:07d}"
        elif line == "v":
            return "v01.08.00"
        else:
            self.rejected.append(line)
            return line[0] + _UNKNOWN_COMMAND
        return None

    def _load(self, command: str, *lines: str) -> str | None:
        self._upload = self._loaded = None
        if self._fires("refuse"):
            return f"{command}{ScriptError(methodscript.UNSUPPORTED, 1, 1)}"
        try:
            self._loaded = parse_script(list(lines)), list(lines)
        except ScriptError as error:
            self.rejected.append(lines[error.line - 1])
            return f"{command}{error}"
        if command == "l":
            return command
        self._start(command)
        return None

    def _start(self, command: str) -> None:
        self._running, self._aborted, self._echo = True, False, command
        if self._random.random() < 0.5:
            self._flush_echo()
        assert self._loaded
        if self.rig.clock.is_real:
            threading.Thread(target=self._run_in_background, args=self._loaded, daemon=True).start()
        else:  # it takes no real time, so there is none in which to abort it
            self._run(*self._loaded)

    def _run_in_background(self, script: Script, lines: list[str]) -> None:
        with self.rig.lock:
            self.rig.advance()
            self._run(script, lines)

    def _run(self, script: Script, lines: list[str]) -> None:
        """No empty line follows an error."""
        self._measuring = any(statement.command.startswith("meas") for statement in script.main)
        try:
            self._run_script(script)
            ending = ""
        except ScriptError as error:
            self.rejected.append(lines[error.line - 1])
            ending = str(error)
        self._running = self._measuring = False
        self.rig.settle()
        self._emit(ending)

    def _emit(self, line: str) -> None:
        """Now and then the echo of the command shares its line with the first marker."""
        if line.startswith("M"):
            line, self._echo = self._echo + line, ""
        self._flush_echo()
        self._send(line)

    def _flush_echo(self) -> None:
        echo, self._echo = self._echo, ""
        if echo:
            self._send(echo)

    def sources(self) -> tuple[Source, ...]:
        if not self._cell_on:
            return ()
        if self._mode == _GALVANOSTATIC:
            return current_source(self._level_a, _COMPLIANCE_V, _MAX_A)
        return (Source(self._level_v, -_MAX_A, _MAX_A),)

    def _is_aborted(self) -> bool:
        return self._aborted or self.server.stopping.is_set()

    def _run_script(self, script: Script) -> None:
        """An abort still reaches `on_finished:`, but an error does not."""
        self._variables, self._package, self._finishing = {}, None, False
        self._run_block(script.main)
        self._finishing = True
        self._run_block(script.on_finished)

    def _run_block(self, block: list[Statement]) -> bool:
        """Tell whether the loop around this block goes on."""
        for statement in block:
            if statement.command == "breakloop" or (self._is_aborted() and not self._finishing):
                return False
            try:
                if statement.command in _MARKERS:
                    self._run_loop(statement)
                else:
                    self._perform(statement.command, *statement.arguments)
            except ScriptError as error:
                error.line = error.line or statement.line
                raise
            self.rig.settle()
        return True

    def _value(self, argument: str | float) -> float:
        return self._variable(argument).value if isinstance(argument, str) else argument

    def _variable(self, name: str) -> _Variable:
        return self._variables.get(name, _Variable("ja", 0.0))

    def _perform(self, command: str, *arguments: Any) -> None:
        match command, arguments:
            case "store_var", (name, value, kind):
                self._variables[name] = _Variable(kind, self._value(value))
            case "set_pgstat_chan", (channel,):
                _require(self._value(channel) == 0)
            case "set_pgstat_mode", (mode,):
                _require(self._value(mode) in (_OFF, _LOW_SPEED, _HIGH_SPEED, _GALVANOSTATIC))
                self._mode, self._level_v, self._level_a = int(self._value(mode)), 0.0, 0.0
                self._cell_on &= self._mode != _OFF or self._stuck
            case "set_e", (level,):
                self._set_potential(self._value(level))
            case "set_i", (level,):
                self._set_current(self._value(level))
            case "cell_on", _:
                _require(self._mode != _OFF, methodscript.WRONG_MODE)
                self._cell_on = True
            case "cell_off", _:
                self._cell_on &= self._stuck
            case "meas", (duration, name, kind):
                _require(kind in ("ab", "ba"), methodscript.UNSUPPORTED)
                _require(0.0 <= self._value(duration) < math.inf)
                self._pause(self._value(duration), self._is_aborted)
                self._variables[name] = self._potential() if kind == "ab" else self._current()
            case "send_string", (text,):
                self._emit(f"T{text}")
            case (("pck_start" | "pck_add" | "pck_end"), _):
                self._pack(command, *arguments)

    def _pack(self, command: str, name: str = "") -> None:
        if command == "pck_start":
            self._package = []
        elif self._package is None:
            raise ScriptError(methodscript.SYNTAX)
        elif command == "pck_add":
            kind, value, metadata = self._variable(name)
            self._package.append(kind + encode(value) + metadata)
        else:
            self._emit("P" + ";".join(self._package))
            self._package = None

    def _set_potential(self, level_v: float) -> None:
        _require(self._mode in (_LOW_SPEED, _HIGH_SPEED), methodscript.WRONG_MODE)
        _require(abs(level_v) <= _MAX_V, methodscript.BAD_POTENTIAL)
        self._level_v = level_v

    def _set_current(self, level_a: float) -> None:
        _require(self._mode == _GALVANOSTATIC, methodscript.WRONG_MODE)
        _require(abs(level_a) <= _MAX_A)
        self._level_a = level_a

    def _potential(self) -> _Variable:
        true_v = self.rig.terminal_v
        seen_v = self._noisy(min(max(true_v, -_MAX_V), _MAX_V), 5e-5)
        metadata = _metadata(abs(true_v) / _MAX_V, _POTENTIAL_RANGE)
        return _Variable("ab", math.nan if self._fires("overflow") else seen_v, metadata)

    def _current(self) -> _Variable:
        true_a = self.rig.current_from(self)
        seen_a = math.nan if self._fires("overflow") else self._noisy(true_a, 5e-6)
        return _Variable("ba", seen_a, _metadata(abs(true_a) / _MAX_A, _CURRENT_RANGE))

    def _run_loop(self, loop: Statement) -> None:
        outputs = {"meas_loop_ocp": 1, "meas_loop_cp": 2}.get(loop.command, 3)
        names, values = loop.arguments[:outputs], [self._value(one) for one in loop.arguments[outputs:]]
        if loop.command == "meas_loop_ocp":
            _require(not self._cell_on, methodscript.CELL_IS_ON)
            points = self._samples(*values)
        else:
            mode = _HIGH_SPEED if loop.command == "meas_loop_eis" else _GALVANOSTATIC
            _require(self._mode == mode, methodscript.WRONG_MODE)
            _require(self._cell_on, methodscript.CELL_IS_OFF)
            level = values.pop(0 if loop.command == "meas_loop_cp" else -1)
            points = self._samples(*values) if loop.command == "meas_loop_cp" else self._sweep(*values)
            (self._set_current if mode == _GALVANOSTATIC else self._set_potential)(level)
        self._emit(f"M{_MARKERS[loop.command]:04X}")
        for point in points:
            self._variables.update(zip(map(str, names), point, strict=False))
            if self._is_aborted() or not self._run_block(loop.body):
                break
        self._emit("*")

    def _samples(self, interval_s: float, duration_s: float) -> Iterator[tuple[_Variable, ...]]:
        _require(1e-4 <= interval_s <= duration_s < math.inf)

        def sample() -> tuple[_Variable, ...]:
            self._pause(interval_s, self._is_aborted)
            return self._potential(), self._current()

        return (sample() for _ in range(int(duration_s / interval_s + 1e-9)))

    def _sweep(
        self, amplitude: float, start_hz: float, end_hz: float, points: float
    ) -> Iterator[tuple[_Variable, ...]]:
        _require(all(_FREQUENCIES_HZ[0] <= f <= _FREQUENCIES_HZ[1] for f in (start_hz, end_hz)))
        _require(0.0 < amplitude <= _MAX_AMPLITUDE_V and 1 <= points <= 65535)
        ratio = (end_hz / start_hz) ** (1.0 / max(int(points) - 1, 1))
        return (self._impedance(amplitude, start_hz * ratio**n) for n in range(int(points)))

    def _impedance(self, amplitude: float, frequency_hz: float) -> tuple[_Variable, ...]:
        self._pause(0.2 + 3.0 / frequency_hz, self._is_aborted)
        true_ohm = self.rig.cell.impedance(frequency_hz)
        rms_a = amplitude if self._mode == _GALVANOSTATIC else amplitude / abs(true_ohm)
        peak_a = abs(self.rig.current_from(self)) + math.sqrt(2.0) * rms_a
        load = max(peak_a / _MAX_A, abs(self.rig.terminal_v) / _MAX_V)
        true_ohm *= max(load, 1.0)  # a clipped current looks like a higher impedance
        if self._fires("overflow") or self.rig.wiring == "absent" or not self._cell_on:
            true_ohm, load = complex(math.nan, math.nan), math.inf
        sigma_ohm = 2e-6 / rms_a + 5e-4 * abs(true_ohm)
        return (
            _Variable("dc", frequency_hz),
            _Variable("cc", self._noisy(true_ohm.real, sigma_ohm), _metadata(load, _CURRENT_RANGE)),
            _Variable("cd", self._noisy(true_ohm.imag, sigma_ohm), _metadata(load, _POTENTIAL_RANGE)),
        )

"""PalmSens's EmStat4 HR: one-letter commands around its scripts."""

import threading

from charkit.virtual.instruments.methodscript import UNSUPPORTED, Script, ScriptError, parse_script
from charkit.virtual.instruments.potentiostat import Potentiostat

_UNKNOWN_COMMAND, _WRONG_MODE = "!0003", "!0006"
_MAX_LINES = 10000


class EmStat4(Potentiostat):
    """As on a serial port, a script's output goes to whoever spoke last."""

    def _power_up(self) -> None:
        super()._power_up()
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
            return f"{command}{ScriptError(UNSUPPORTED, 1, 1)}"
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

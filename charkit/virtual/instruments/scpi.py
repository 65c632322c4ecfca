"""An instrument that is a table of SCPI commands, with an error queue."""

import inspect
import math
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from charkit.virtual.instruments.emulator import Emulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, matches, spells, split_message

Handler = Callable[..., str | None]


class _Call(NamedTuple):
    header: str
    handler: Handler
    parameters: list[str]


class ScpiEmulator(Emulator):
    _queue_length: ClassVar[int] = 10
    _no_error: ClassVar[str] = '0,"No error"'
    _error_format: ClassVar[str] = '{code},"{text}"'
    _number_format: ClassVar[str] = ".6E"
    _spells = staticmethod(spells)

    def _power_up(self) -> None:
        self.settings: dict[str, Any] = {}
        self._defaults: dict[str, Any] = {}
        self._handlers: dict[str, Handler] = {}
        self._errors: deque[str] = deque()
        self._find = lru_cache(maxsize=512)(self._search)
        self._parse = lru_cache(maxsize=512)(self._compile)
        self._command("*RST", self._reset)
        self._declare()
        self._reset()

    @abstractmethod
    def _declare(self) -> None:
        """Fill the table with `_command` and `_setting`."""

    def _command(self, pattern: str, handler: Handler) -> None:
        """The handler takes each parameter as text; its signature says how many there may be."""
        self._handlers[pattern] = handler

    def _setting(self, pattern: str, key: str, default: object, parse: Callable[[str], object]) -> None:
        """A value in `settings`, with its query. `*RST` restores the default."""
        self._defaults[key] = default
        self._command(pattern, lambda text: self.settings.update({key: parse(text)}))
        self._command(f"{pattern}?", lambda: self._show(self.settings[key]))

    def _reset(self) -> None:
        self.settings.update(self._defaults)
        self._switch(False)

    def _show(self, value: object) -> str:
        if isinstance(value, bool):
            return str(int(value))
        return self._show_number(value) if isinstance(value, float) else str(value)

    def _show_number(self, value: float) -> str:
        return format(value, self._number_format)

    def _show_error(self, error: ScpiError) -> str:
        return self._error_format.format(code=error.code, text=error.text)

    def _next_error(self) -> str:
        return self._errors.popleft() if self._errors else self._no_error

    def _split(self, line: str) -> Iterable[tuple[str, list[str]]]:
        return split_message(line)

    def _call(self, header: str, handler: Handler, parameters: list[str]) -> str | None:
        return handler(*parameters)

    def _execute(self, line: str) -> str | None:
        """An error ends the line, and a query that fails is not answered."""
        calls, error = self._parse(line)
        replies = []
        try:
            for call in calls:
                is_setting = not call.header.endswith("?")
                if is_setting and call.header[0] != "*" and self._fires("refuse"):
                    self._queue(ScpiError(-200))
                    break
                if (reply := self._call(*call)) is not None:
                    replies.append(reply)
                if is_setting:
                    self.rig.settle()
        except ScpiError as raised:
            error = raised
        if error is not None:
            self.rejected.append(line)
            self._queue(error)
        return ";".join(replies) if replies else None

    def _queue(self, error: ScpiError) -> None:
        if len(self._errors) < self._queue_length:
            self._errors.append(self._show_error(error))

    def _compile(self, line: str) -> tuple[list[_Call], ScpiError | None]:
        """The commands of a line, as far as they are well formed."""
        calls: list[_Call] = []
        try:
            for header, parameters in self._split(line):
                handler, fewest, most = self._find(header)
                if not fewest <= len(parameters) <= most:
                    raise ScpiError(-109 if len(parameters) < fewest else -108)
                calls.append(_Call(header, handler, parameters))
        except ScpiError as error:
            return calls, error
        return calls, None

    def _search(self, header: str) -> tuple[Handler, int, float]:
        """A header's handler, with the fewest and most parameters that it takes."""
        for pattern, handler in self._handlers.items():
            if matches(header, pattern, self._spells):
                taken = inspect.signature(handler).parameters.values()
                named = [p for p in taken if p.kind is not p.VAR_POSITIONAL]
                fewest = sum(p.default is p.empty for p in named)
                return handler, fewest, len(named) if len(named) == len(taken) else math.inf
        raise ScpiError(-113)

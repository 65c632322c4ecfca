"""Lines of text to and from one instrument, through PyVISA.

A reply that comes after its time-out would answer the next question, and every reply after it would be
one behind. So a link that failed answers nothing until `synchronise` has matched replies to questions again.
"""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pyvisa
from pyvisa.constants import BufferOperation, ControlFlow, StatusCode

from charkit.bench.drivers.profile import Connection
from charkit.bench.errors import LinkError

_MAX_LINE_BYTES = 4096  # far longer than any reply
_TICK_S = 0.1  # between calls to `tick` while a slow reply is awaited
_EMULATOR_WAIT_S = 120.0  # an emulator that is busy for longer has hung

Tick = Callable[[], None]


class Link:
    """A `virtual` link leads to an emulator on a virtual clock, where real time says nothing about a reply.

    It times out only if the emulator has handled every line and sent nothing, however busy the computer is.
    """

    def __init__(self, name: str, resource: str, settings: Connection, library: str, virtual: bool) -> None:
        self.name, self.resource, self.timeout_s = name, resource, settings.timeout_s
        self._settings, self._library, self._virtual = settings, library, virtual
        self._visa: Any = None
        self._visa_timeout_s = 0.0
        self._in_sync = False
        self._is_stale: Callable[[str], object] = lambda line: False
        self._asked = ""
        self._discard: BufferOperation | None = None

    def open(self) -> None:
        self.close()
        settings = self._settings
        try:
            manager = pyvisa.ResourceManager(self._library)
            self._visa = visa = manager.open_resource(self.resource, open_timeout=int(1e3 * self.timeout_s))
            streams: dict[type, BufferOperation] = {
                pyvisa.resources.TCPIPSocket: BufferOperation.discard_read_buffer_no_io,
                pyvisa.resources.SerialInstrument: BufferOperation.discard_read_buffer,
            }
            self._discard = streams.get(type(visa)) if settings.stray_text else None
            # USB and GPIB mark the end of a message themselves, so stray text is read with its reply.
            if type(visa) in streams or not settings.stray_text:
                self._visa.read_termination = settings.read_termination[-1]
            if isinstance(visa, pyvisa.resources.SerialInstrument):
                visa.baud_rate = settings.baud_rate
                visa.flow_control = ControlFlow.rts_cts if settings.rts_cts else ControlFlow.none
        except Exception as error:  # the backends raise anything, down to a bare Exception
            self.close()
            raise self.failure(f"cannot be opened ({_first_line(error)})") from None
        self._visa_timeout_s = 0.0
        # Else a question that follows a command waits 40 ms. PyVISA-py has no working attribute for it.
        with suppress(AttributeError, KeyError, TypeError, OSError):
            raw = self._visa.visalib.sessions[visa.session].interface
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        visa, self._visa, self._in_sync = self._visa, None, False
        if visa is not None:
            with suppress(Exception):
                visa.close()

    def write(self, text: str) -> None:
        """Works on a link that is out of step too, so that an output can be switched off at once."""
        self._asked = text.partition("\n")[0]
        if self._visa is None:
            raise self.failure("is not connected")
        data = (text + self._settings.write_termination).encode("ascii")
        try:
            self._set_timeout(self.timeout_s)
            self._visa.write_raw(data)
        except Exception as error:
            raise self._broken(error) from None

    def ask(self, text: str, extra_s: float = 0.0, tick: Tick | None = None) -> str:
        if not self._in_sync:
            raise self.failure(f"is out of step after an earlier fault, so {text!r} was not asked")
        if self._discard:
            with suppress(pyvisa.Error, NotImplementedError, OSError):
                self._visa.flush(self._discard)
        self.write(text)
        self._in_sync = False
        while self._is_stale(reply := self.read(extra_s, tick)):
            pass
        self._in_sync = True
        return reply

    def read(self, extra_s: float = 0.0, tick: Tick | None = None) -> str:
        """The next line, which may take `extra_s` longer than usual. `tick` is called meanwhile."""
        data = b""
        if tick is not None:
            # A time-out loses what was read before it, so only a line's first byte is waited for in slices.
            deadline = time.monotonic() + extra_s + self.timeout_s
            while not (data := self._receive(1, _TICK_S)) and time.monotonic() < deadline:
                tick()
        if (data or tick is None) and data != self._settings.read_termination[-1].encode():
            rest = self._receive(_MAX_LINE_BYTES, self.timeout_s + extra_s * (tick is None))
            data = rest and data + rest
        if not data:
            waited = f"{self.timeout_s + extra_s:.3g} s"
            raise self.failure(f"did not answer {self._asked!r} within {waited}, or the link was dropped")
        return data.decode("ascii", "replace").partition("\n")[0].strip("\r")

    def synchronise(self, question: str, is_answer: Callable[[str], object], extra_s: float = 0.0) -> str:
        """Ask what only one reply can answer, and drop all lines before that reply."""
        self._in_sync = False
        self.write(question)
        limit_s = _EMULATOR_WAIT_S if self._virtual else extra_s + 2 * self.timeout_s
        deadline, last = time.monotonic() + limit_s, None
        while time.monotonic() < deadline:
            try:
                last = self.read(extra_s)
            except LinkError:
                if last is None:
                    raise
                break
            if is_answer(last):
                # If an earlier attempt was answered late, that answer is still to be followed by this one.
                self._is_stale, self._in_sync = is_answer, True
                return last
        raise self.failure(f"answered {question!r} with {last!r:.100}, so it seems to be another instrument")

    def garbled(self, reply: str) -> LinkError:
        return self.failure(f"answered {self._asked!r} with {reply!r:.100}, which is garbled")

    def failure(self, cause: str) -> LinkError:
        self._in_sync = False
        return LinkError(f"{self.name} at {self.resource} {cause}")

    def _receive(self, count: int, timeout_s: float, is_retry: bool = False) -> bytes:
        """Nothing after a time-out."""
        try:
            self._set_timeout(timeout_s)
            return bytes(self._visa.read_bytes(count, break_on_termchar=True))
        except Exception as error:
            if not (isinstance(error, pyvisa.VisaIOError) and error.error_code == StatusCode.error_timeout):
                raise self._broken(error) from None
        if is_retry or not self._virtual:
            return b""
        await_emulator(self.resource)
        return self._receive(count, _TICK_S, is_retry=True)

    def _set_timeout(self, timeout_s: float) -> None:
        if timeout_s != self._visa_timeout_s:
            self._visa.timeout, self._visa_timeout_s = max(1e3 * timeout_s, 1.0), timeout_s

    def _broken(self, error: Exception) -> LinkError:
        return self.failure(f"cannot be reached: the link is down ({_first_line(error)})")


def await_emulator(resource: str) -> None:
    """Wait until an emulator has handled every line sent so far.

    It serves its connections in order, so that is when it closes a new one on which nothing is sent.
    """
    _, host, port, _ = resource.split("::")
    with suppress(OSError), socket.create_connection((host, int(port)), _EMULATOR_WAIT_S) as probe:
        probe.shutdown(socket.SHUT_WR)
        probe.recv(1)


def discover(library: str) -> list[str]:
    """Search for instruments. This broadcasts on the network, so it runs only when a user asks for it."""
    try:
        return list(pyvisa.ResourceManager(library).list_resources())
    except Exception as error:
        raise LinkError(f"the VISA library {library!r} cannot search ({_first_line(error)})") from None


def _first_line(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(text.split())[:200]

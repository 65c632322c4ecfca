"""Requests to stop. They only set a flag, so that no second Ctrl-C can cut the switching off short."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

_CAUSES = {
    "SIGINT": "Ctrl-C was pressed",
    "SIGTERM": "the process was told to end (SIGTERM)",
    "SIGHUP": "the terminal was closed (SIGHUP)",
    "SIGQUIT": "the process was told to quit (SIGQUIT)",
    "SIGBREAK": "Ctrl-Break was pressed, or the window was closed",
    # A suspended process would leave the cell unwatched.
    "SIGTSTP": "Ctrl-Z was pressed",
}


@dataclass
class Stop:
    cause: str | None = None


@contextmanager
def stop_on_signals() -> Iterator[Stop]:
    stop = Stop()

    def request(number: int, _: object) -> None:
        stop.cause = stop.cause or _CAUSES[signal.Signals(number).name]

    with ExitStack() as restore:
        for name in _CAUSES if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            under_nohup = name == "SIGHUP" and number and signal.getsignal(number) is signal.SIG_IGN
            if number and not under_nohup:
                restore.callback(signal.signal, number, signal.signal(number, request) or signal.SIG_DFL)
        yield stop

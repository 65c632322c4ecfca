"""Requests to stop. They only set a flag, so that no second Ctrl-C can cut the switching off short."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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
    """Turn signals into a request to stop, and put the earlier handlers back afterwards.

    Only the main thread can take signals. On any other, they stay with the host and `Stop.cause` is the
    caller's to set.
    """
    stop = Stop()

    def request(number: int, _: object) -> None:
        stop.cause = stop.cause or _CAUSES[signal.Signals(number).name]

    with ExitStack() as restore:
        for number in (number for number in signal.Signals if number.name in _CAUSES):
            earlier = signal.getsignal(number)
            under_nohup = number.name == "SIGHUP" and earlier is signal.SIG_IGN
            # None is a handler that a host installed from C, which Python could not put back.
            if earlier is not None and not under_nohup:
                with suppress(ValueError):  # not the main thread
                    restore.callback(signal.signal, number, signal.signal(number, request))
        yield stop

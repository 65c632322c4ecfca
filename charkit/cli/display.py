"""A lab's events on standard error. On a terminal, progress and a run's status redraw themselves."""

import time
from collections.abc import Callable

from charkit.cli import terminal
from charkit.lab.events import Alarm, Event, Events, Note, Progress, RunStatus, Stored


class Display:
    """A listener. It keeps the `set_ids` that it hears of.

    Off a terminal, a run's `statuses` are lines. With `steps`, so is each step that ends, under that word.
    """

    def __init__(self, statuses: bool = True, steps: str = "", reword: Callable[[str], str] = str) -> None:
        self._statuses, self._steps, self._reword = statuses, steps, reword
        self._line_at_s = time.monotonic()
        self.set_ids: list[int | None] = []

    def __call__(self, event: Event) -> None:
        match event:
            case Note(level="failure") if self._steps:  # its cause comes with the others, at the end
                terminal.complain(self._steps, "failed", event.source)
            case Note():
                kind = "error" if event.level == "failure" else event.level
                terminal.complain(kind, self._reword(event.text), event.source)
            case Alarm():
                terminal.alarm(event.causes)
            case Stored():
                self.set_ids.append(event.set_id)
                if self._steps:
                    terminal.tell(f"{self._steps}: {event}")
            case RunStatus() if event.status != "running":
                terminal.end_redrawing()
                self._line_at_s = time.monotonic()
            case _ if terminal.is_interactive():
                _redraw(event)
            case RunStatus() if self._statuses and event.time_s:
                terminal.tell(str(event))
            case Progress() if time.monotonic() - self._line_at_s > terminal._SILENT_S:
                self._line_at_s = time.monotonic()
                terminal.tell(f"progress: {event}")


def events() -> Events:
    """For a command that has no database."""
    return Events(Display(), live=terminal.is_interactive())


def _redraw(event: Progress | RunStatus) -> None:
    from rich.console import Group
    from rich.progress_bar import ProgressBar
    from rich.spinner import Spinner
    from rich.text import Text

    bar = ProgressBar(total=None if event.done is None else 1.0, completed=event.done or 0.0, width=50)
    if isinstance(event, Progress):
        terminal.redraw(Group(Spinner("dots", Text(terminal.printable(event.stage))), bar))
    else:
        step = Text(terminal.printable(event.step), style="bold")
        terminal.redraw(Group(step, Text(event._readings()), Text(event._elapsed()), bar))

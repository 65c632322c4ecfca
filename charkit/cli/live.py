"""The view of a running procedure. Another thread draws it, so a blocked terminal cannot delay the run."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from charkit.bench.executor.runner import Job
from charkit.bench.recipes.step_text import describe
from charkit.bench.safety.signals import Stop
from charkit.cli.terminal import printable
from charkit.report.text import duration, number

_REFRESH_S = 0.25
_LINE_EVERY_S = 600.0  # of the procedure's time, in a log file


class _View:
    def __init__(self, job: Job, stop: Stop, expected_s: float | None) -> None:
        self._job, self._stop, self._expected_s = job, stop, expected_s

    @property
    def share(self) -> float | None:
        return min(self._done_s / self._expected_s, 0.99) if self._expected_s else None

    @property
    def _done_s(self) -> float:
        return self._job.state.time_s - self._job.state.paused_s

    def step(self) -> str:
        job, state = self._job, self._job.state
        if self._stop.cause:
            return "switching off"
        if not job.has_begun:
            return "checking the instruments and the cell"
        op = job.op
        counts = ".".join(str(loop.passes + 1) for loop in state.loops[:])
        passes = f", pass {counts}" * bool(counts)
        return printable(f"{op.place}{passes}: {describe(op, job.cell)}")

    def readings(self) -> str:
        state = self._job.state
        parts = [
            number(state.voltage_v, ".4f", unit="V"),
            number(state.current_a, "+.4f", unit="A"),
            number(state.temperature_c, ".1f") + " °C",
            "SOC " + number(state.soc(self._job.cell), ".1f", 100, "%"),
        ]
        return "   ".join(parts)

    def progress(self) -> str:
        done = duration(round(self._done_s))
        if self.share is None or self._expected_s is None:
            return done
        return f"{100 * self.share:.0f} %, {done} of about {duration(round(self._expected_s))}"

    def __rich__(self) -> Group:
        bar = ProgressBar(total=None if self.share is None else 1.0, completed=self.share or 0.0, width=50)
        return Group(Text(self.step(), style="bold"), Text(self.readings()), Text(self.progress()), bar)


@contextmanager
def live_view(job: Job, stop: Stop, expected_s: float | None, lines: bool = True) -> Iterator[None]:
    """On a terminal it redraws itself. Elsewhere it writes `lines`, for each step and now and then."""
    view, console, done = _View(job, stop, expected_s), Console(stderr=True), threading.Event()

    def draw() -> None:
        with (
            suppress(OSError),
            Live(
                view,
                console=console,
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
                redirect_stderr=False,
            ) as live,
        ):
            while not done.wait(_REFRESH_S):
                live.refresh()

    def write_lines() -> None:
        last = None
        while not done.wait(_REFRESH_S):
            sampled = job.state.time_s > (job.state.step_s or 0.0)  # else the readings are the last step's
            if sampled and (now := (view.step(), job.state.time_s // _LINE_EVERY_S)) != last:
                last = now
                with suppress(OSError):
                    print(f"[{view.progress()}] {now[0]}   {view.readings()}", file=console.file, flush=True)

    thread = threading.Thread(target=draw if console.is_terminal else write_lines, daemon=True)
    if console.is_terminal or lines:
        thread.start()
    try:
        yield
    finally:
        done.set()
        if thread.ident:
            thread.join(timeout=2.0)

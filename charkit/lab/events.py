"""What a job tells while it works. Each event is a frozen value whose `str` is a line for a person."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from charkit.errors import warn
from charkit.report.text import duration, number

QUIET_S = 2.0  # between events of progress, so that printing them stays readable


@dataclass(frozen=True)
class Progress:
    """How far a job has come.

    Attributes
    ----------
    stage : str
        What it is doing, in words.
    done : float
        The share that is done, from 0 to 1.
    """

    stage: str
    done: float

    def __str__(self) -> str:
        return f"{100 * self.done:.0f} %, {self.stage}"


@dataclass(frozen=True)
class Note:
    """Something that was repaired, assumed or left out.

    Attributes
    ----------
    text : str
        The message.
    source : str or None
        The file, log or cell that it is about.
    level : {"note", "warning", "failure"}
        A failure is of one part, such as a file of a batch, and the job goes on with the others.
    """

    text: str
    source: str | None = None
    level: Literal["note", "warning", "failure"] = "warning"

    def __str__(self) -> str:
        return f"{self.source}: {self.text}" if self.source else self.text


@dataclass(frozen=True)
class Stored:
    """A result is in the database.

    Attributes
    ----------
    text : str
        What it is, and of which cell.
    set_id : int or None
        The new set, or the set that a validation, a tuning or a batch's circuit fits belong to.
    """

    text: str
    set_id: int | None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class RunStatus:
    """Where a procedure stands.

    Attributes
    ----------
    cell, step : str
        The cell's name, and the step in words.
    status : {"running", "finished", "stopped", "failed"}
        Only a run's last event is not "running".
    time_s, expected_s : float
        How long it has run, and how long a virtual cell takes in all. The latter may be None.
    voltage_v, current_a, temperature_c, soc : float or None
        The last sample, with the SOC as counted from a full charge.
    """

    cell: str
    status: str
    step: str
    time_s: float
    expected_s: float | None
    voltage_v: float | None
    current_a: float
    temperature_c: float | None
    soc: float | None

    @property
    def done(self) -> float | None:
        """The share of the expected time that has passed."""
        if self.status == "finished":
            return 1.0
        return min(self.time_s / self.expected_s, 0.99) if self.expected_s else None

    def _elapsed(self) -> str:
        elapsed = duration(round(self.time_s))
        if self.done is None or self.expected_s is None:
            return elapsed
        return f"{100 * self.done:.0f} %, {elapsed} of about {duration(round(self.expected_s))}"

    def _readings(self) -> str:
        voltage, current = number(self.voltage_v, ".4f", unit="V"), number(self.current_a, "+.4f", unit="A")
        soc = number(self.soc, ".1f", 100, "%")
        return f"{voltage}   {current}   {number(self.temperature_c, '.1f')} °C   SOC {soc}"

    def __str__(self) -> str:
        return f"[{self._elapsed()}] {self.step}   {self._readings()}"


@dataclass(frozen=True)
class Alarm:
    """An output may still be on.

    Attributes
    ----------
    causes : tuple of str
        A sentence for each instrument.
    """

    causes: tuple[str, ...]

    def __str__(self) -> str:
        banner = "DANGER: AN OUTPUT COULD NOT BE CONFIRMED OFF. Switch it off by hand, and check the cell."
        return "\n".join((banner, *self.causes))


Event = Progress | Note | Stored | RunStatus | Alarm
Listener = Callable[[Event], object]


class Events:
    """Sends events to a listener. Notes and alarms that no listener takes become `InputWarning`s."""

    def __init__(self, listener: Listener | None = None, live: bool = False) -> None:
        self.listener, self.live = listener, live
        self._progress_at_s = -math.inf

    def send(self, event: Event) -> None:
        try:
            if self.listener is not None:
                self.listener(event)
                return
        except Exception as error:  # a fault in a display must not cost a test or a fit
            warn(f"`on_event` raised {error!r}; the job goes on")
        if isinstance(event, Note | Alarm):
            warn(str(event))

    def progress(self, stage: str, done: float) -> None:
        if self.live or time.monotonic() - self._progress_at_s >= QUIET_S:
            self._progress_at_s = time.monotonic()
            self.send(Progress(stage, done))

    def warn(self, texts: Iterable[str], source: str | None = None) -> None:
        for text in texts:
            self.send(Note(text, source))

"""What a user, or a file's name, says of one log among many: its temperature, and the part to take."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.assemble import Reading
from charkit.formats.logs.read_options import log_options
from charkit.formats.tabular.numbers import lenient_numbers
from charkit.model.arrays import Floats
from charkit.model.data.log import Log

Window = tuple[float | None, float | None]  # both ends count, and None leaves one open


def parse_window(text: str) -> Window:
    """From 7:8, 7200: or :600."""
    first, last = (float(end) if end.strip() else None for end in text.split(":"))
    return first, last


def adjusted(
    reading: Reading,
    *,
    temperature_c: float | None = None,
    named_c: float | None = None,
    window_s: Window | None = None,
    steps: Window | None = None,
) -> Reading:
    """`named_c` is the temperature in the file's path. The log's notes say what was done."""
    log, rows = reading.log, slice(0, len(reading.log))
    columns, notes = log._columns(), []
    if temperature_c is not None:
        temperature_c = log_options(None, None, "auto", None, temperature_c).temperature_c
        # One value for the whole file is a remark on the test, not a measurement.
        if log.temperature_c is None or "temperature" in reading.layout:
            columns["temperature_c"] = np.full(len(log), temperature_c)
            notes.append(f"the given {temperature_c:g} °C is taken as its temperature")
        else:
            notes.append(f"the temperature that it measures was used, not the given {temperature_c:g} °C")
    elif named_c is not None and log.temperature_c is None:
        columns["temperature_c"] = np.full(len(log), named_c)
        notes.append(f"it measures no temperature, so the {named_c:g} °C of its path is taken")
    if steps is not None:
        if reading.steps is None:
            remedy = "give its times with `window_s`"
            raise InputError("it has no column of cycler steps", source=log.name, remedy=remedy)
        first, stop = _rows("steps", steps, lenient_numbers(reading.steps, "."), log)
        rows = slice(max(first - 1, 0), stop)  # the row before a step is the state that it starts from
    if window_s is not None:
        first, stop = _rows("window_s", window_s, log.time_s[rows], log)
        rows = slice(rows.start + first, rows.start + stop)
    if len(time_s := log.time_s[rows]) < len(log):
        notes.append(f"only its part from {time_s[0]:.10g} to {time_s[-1]:.10g} s is taken")
    if not notes:
        return reading
    part: dict[str, Any] = {name: values[rows] for name, values in columns.items()}
    return replace(reading, log=Log(**part, source=log.source, notes=(*log.notes, *notes)), steps=None)


def _rows(argument: str, window: Any, values: Floats, log: Log) -> tuple[int, int]:
    """From the first row in the window to the last. All between them stay, so that no charge is lost."""
    is_pair = isinstance(window, tuple | list) and len(window) == 2
    if not is_pair or not all(end is None or isinstance(end, Real) for end in window):
        raise InputError(f"`{argument}` is {window!r}, but must be (first, last); either may be None")
    low, high = (
        default if end is None else end for end, default in zip(window, (-np.inf, np.inf), strict=True)
    )
    if len(inside := np.flatnonzero((values >= low) & (values <= high))) < 2:
        raise InputError(
            f"`{argument}` from {low:g} to {high:g} leaves too little of it",
            source=log.name,
            remedy=f"choose between {np.fmin.reduce(values):g} and {np.fmax.reduce(values):g}",
        )
    return int(inside[0]), int(inside[-1]) + 1

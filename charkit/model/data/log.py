"""A time series measured on one cell."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import FRAME, Plottable, frame_names, is_frame, read_frame
from charkit.errors import InputError, require_type
from charkit.model.arrays import Floats, frozen

if TYPE_CHECKING:
    import pandas as pd

LogLike: TypeAlias = "Log | pd.DataFrame"

COLUMNS = ("time_s", "current_a", "voltage_v", "temperature_c", "charge_ah")

_T = TypeVar("_T")


@dataclass(frozen=True)
class Source:
    """The file that a log was read from."""

    name: str
    sha256: str
    format: str


def digest_of(columns: Mapping[str, Iterable[Floats]]) -> str:
    """The SHA-256 of a log whose columns come in pieces."""
    digest = hashlib.sha256()
    for name, pieces in columns.items():
        digest.update(name.encode())
        for values in pieces:
            # Adding 0 turns -0.0 into 0.0, and NaN has many bit patterns: a database keeps neither.
            digest.update(np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


def once_per_log(function: Callable[["Log"], _T]) -> Callable[["Log"], _T]:
    """A log's samples never change, so what follows from them is kept for as long as the log is."""
    known: WeakKeyDictionary[Log, _T] = WeakKeyDictionary()

    @wraps(function)
    def remembered(log: "Log") -> _T:
        if log not in known:
            known[log] = function(log)
        return known[log]

    return remembered


class Log(Plottable):
    """Samples of one cell. `log[a:b]` is a part of it.

    A row's current flowed over the interval that ends at its time stamp. Steps may be uneven or zero.

    Parameters
    ----------
    time_s, current_a : array_like
        In s, never falling, and in A. Positive current charges the cell.
    voltage_v, temperature_c, charge_ah : array_like, optional
        In V and °C, and the cycler's net counter in Ah. NaN marks a missing sample.
    source, notes : optional
        The file that it was read from, and what the reader repaired or assumed.

    Raises
    ------
    InputError
        If the columns differ in length, a time or current is missing, or time runs backwards.

    Examples
    --------
    >>> charkit.Log([0, 10, 20], [0, -2, -2], voltage_v=[4.1, 4.0, 3.99])
    <Log 'log': 3 rows, 20 s>
    """

    _name = "log"  # without a source

    def __init__(
        self,
        time_s: ArrayLike,
        current_a: ArrayLike,
        voltage_v: ArrayLike | None = None,
        temperature_c: ArrayLike | None = None,
        charge_ah: ArrayLike | None = None,
        *,
        source: Source | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.source = source
        self.notes = tuple(notes)
        self.time_s = frozen("time_s", time_s)
        if self.time_s.ndim != 1 or len(self.time_s) == 0:
            raise InputError("time_s must be one column with at least one row", source=self.name)
        self.current_a = self._column("current_a", current_a)
        self.voltage_v = self._optional("voltage_v", voltage_v)
        self.temperature_c = self._optional("temperature_c", temperature_c)
        self.charge_ah = self._optional("charge_ah", charge_ah)
        self._check_time_and_current()

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice) -> "Log":
        """Some of the rows, as in `log[1000:]`. The part no longer stands for the source file."""
        parts: dict[str, Any] = {name: values[rows] for name, values in self._columns().items()}
        return Log(**parts)

    def __repr__(self) -> str:
        return f"<Log {self.name!r}: {len(self)} rows, {self.duration_s:g} s>"

    @property
    def name(self) -> str:
        return self.source.name if self.source else self._name

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @cached_property
    def _dt_s(self) -> Floats:
        """The interval that ends at each row; 0 for the first."""
        return np.diff(self.time_s, prepend=self.time_s[0])

    @cached_property
    def _digest(self) -> str:
        """SHA-256 of the samples, which identifies a log whatever file it came from."""
        return digest_of({name: [values] for name, values in self._columns().items()})

    def _columns(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in COLUMNS if getattr(self, name) is not None}

    def _voltage(self, purpose: str) -> Floats:
        if self.voltage_v is None:
            raise InputError(f"there is no voltage, which is needed to {purpose}", source=self.name)
        return self.voltage_v

    def _column(self, name: str, values: ArrayLike) -> Floats:
        column = frozen(name, values)
        if column.shape != self.time_s.shape:
            raise InputError(
                f"{name} has shape {column.shape}, but time_s has {len(self)} rows", source=self.name
            )
        return column

    def _optional(self, name: str, values: ArrayLike | None) -> Floats | None:
        if values is None:
            return None
        column = self._column(name, values)
        if np.isinf(column).any():
            raise InputError(
                f"{name}[{np.isinf(column).argmax()}] is infinite",
                source=self.name,
                remedy="use NaN for a missing sample",
            )
        return None if np.isnan(column).all() else column

    def _check_time_and_current(self) -> None:
        for name, column in (("time_s", self.time_s), ("current_a", self.current_a)):
            if not np.isfinite(column).all():
                row = int(np.isfinite(column).argmin())
                raise InputError(
                    f"{name}[{row}] is {column[row]}", source=self.name, remedy="drop that row or fill it in"
                )
        if (self.time_s[1:] < self.time_s[:-1]).any():
            row = int((self._dt_s < 0).argmax())
            raise InputError(
                f"time runs backwards at index {row}, from {self.time_s[row - 1]:.10g} s to "
                f"{self.time_s[row]:.10g} s",
                source=self.name,
                remedy="sort the rows, or make a log of each test",
            )


def as_log(value: object, name: str = FRAME, what: str = "the log") -> Log:
    """What public functions do with a log that they are given: a DataFrame is read as a file would be."""
    log: Log = read_frame("logs", value, name) if is_frame(value) else value  # type: ignore[assignment]
    require_type(what, log, Log, "give a pandas DataFrame, or read a file with charkit.read_log")
    return log


def as_logs(values: Any, name: str = FRAME) -> list[Log]:
    """From one log or several."""
    several = isinstance(values, Iterable) and not isinstance(values, str) and not is_frame(values)
    return [as_log(*one, "each log") for one in frame_names(values if several else [values], name)]

"""Reading a log from a file."""

import hashlib
import io
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from charkit.errors import InputError, InputWarning
from charkit.model.log import Log, Source

_HEADERS = {
    "time": ("s", "time", "time_s", "time(s)", "test time / s"),
    "current": ("A", "current", "current_a", "current(a)", "current / a"),
    "voltage": ("V", "voltage", "voltage_v", "voltage(v)", "voltage / v"),
    "temperature": ("°C", "temperature_c", "battery_temp_degc"),
    "charge": ("Ah", "ah", "charge_ah"),
}


@dataclass(frozen=True)
class ColumnUse:
    header: str
    unit: str


@dataclass(frozen=True)
class Reading:
    log: Log
    vendor: str | None
    columns: Mapping[str, ColumnUse]
    layout: Mapping[str, str]


def read_log(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str = "auto",
) -> Log:
    log = read_file(path, columns=columns, units=units, sign=sign).log
    for note in log.notes:
        warnings.warn(f"{log.name}: {note}", InputWarning, stacklevel=2)
    return log


def read_file(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str = "auto",
) -> Reading:
    import pandas as pd
    from scipy.io import loadmat

    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    data = path.read_bytes()
    kind = "matlab" if data.startswith(b"MATLAB") else "csv"
    stream = io.BytesIO(data)
    table = loadmat(stream, simplify_cells=True)["meas"] if kind == "matlab" else pd.read_csv(stream)
    used = {q: ColumnUse(h, names[0]) for q, names in _HEADERS.items() for h in table if h.lower() in names}
    if "time" not in used or "current" not in used:
        raise InputError(f"{path.name}: there is no time or no current column")
    values = [np.asarray(table[used[q].header], dtype=float) if q in used else None for q in _HEADERS]
    source = Source(path.name, hashlib.sha256(data).hexdigest(), kind)
    return Reading(Log(*values, source=source), None, used, {})  # type: ignore[arg-type]

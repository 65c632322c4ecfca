"""Reading a log from a file."""

import hashlib
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from charkit.errors import InputError, InputWarning, require_choice
from charkit.formats import content, delimited, matlab
from charkit.formats.assembly import ColumnUse, Reading, assemble
from charkit.formats.signs import SIGNS
from charkit.formats.units import QUANTITIES, require_unit
from charkit.model.log import Log, Source

__all__ = ["ColumnUse", "Reading", "read_file", "read_log"]

# By the name that `content.identify` gives. A format has only to turn bytes into a `Table`.
_READERS = {"csv": delimited.read_table, "matlab": matlab.read_table}


def read_log(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str = "auto",
) -> Log:
    """Read a log from delimited text or a MATLAB file, gzipped or not.

    `columns` and `units` override what is detected, by quantity: "time", "current", "voltage",
    "temperature" or "charge". The column "none" ignores an optional one. `sign` is the file's
    convention: "auto", "charge-positive" or "discharge-positive".

    Each repair or assumption is listed in `log.notes` and issued as an `InputWarning`.
    A file that cannot be read for certain raises `InputError`.
    """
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
    """As `read_log`, without issuing warnings, and with an account of how the file was read."""
    path = Path(path)
    data = content.read_bytes(path)
    try:
        return _read(path.name, data, columns or {}, units or {}, sign)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _read(name: str, data: bytes, columns: Mapping[str, str], units: Mapping[str, str], sign: str) -> Reading:
    require_choice("sign", sign, SIGNS)
    for quantity in (*columns, *units):
        require_choice("quantity", quantity, QUANTITIES)
    given = {quantity: require_unit(quantity, text) for quantity, text in units.items()}

    sha256 = hashlib.sha256(data).hexdigest()
    if packed := content.is_gzip(data):
        data = content.gunzip(data)
    kind = content.identify(data)
    reading = assemble(_READERS[kind](data, columns), Source(name, sha256, kind), columns, given, sign)
    return replace(reading, layout={"compression": "gzip", **reading.layout}) if packed else reading

"""BioLogic's binary mpr files, as the table that EC-Lab would export from them.

A file is a row of modules. The one named "VMP data" has the count of its points, the numbers that stand
for its columns, and then a record for each point. The names and types below come from comparing files
with their mpt exports. A column that is not known has no known size, so only those before the first
such column and after the last can be placed.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from charkit.errors import InputError
from charkit.formats.tabular.table import Column, Table, table_of
from charkit.formats.vendors.biologic import RESTING

_FIRST_MODULE = 52
_NAME, _LENGTH, _DATE = slice(6, 16), 41, 8
# By the data module's version: where its records start.
_RECORDS = {0: 100, 2: 405, 3: 406, 11: 1007}
_MODE = 1
_FLAGS = frozenset({_MODE, 2, 3, 21, 31, 65})  # bits of one byte, which comes first in a record
_COLUMNS = {
    4: ("time/s", "<f8"),
    5: ("control/V/mA", "<f4"),
    6: ("Ewe/V", "<f4"),
    7: ("dq/mA.h", "<f8"),
    8: ("I/mA", "<f4"),
    9: ("Ece/V", "<f4"),
    11: ("<I>/mA", "<f8"),
    13: ("(Q-Qo)/mA.h", "<f8"),
    24: ("cycle number", "<f8"),
    32: ("freq/Hz", "<f4"),
    33: ("|Ewe|/V", "<f4"),
    34: ("|I|/A", "<f4"),
    35: ("Phase(Z)/deg", "<f4"),
    36: ("|Z|/Ohm", "<f4"),
    37: ("Re(Z)/Ohm", "<f4"),
    38: ("-Im(Z)/Ohm", "<f4"),
    39: ("I Range", "<u2"),
    70: ("P/W", "<f4"),
    76: ("<I>/mA", "<f4"),
    77: ("<Ewe>/V", "<f4"),
    131: ("Ns", "<u2"),
    169: ("Cs/µF", "<f4"),
    172: ("Cp/µF", "<f4"),
    467: ("Q charge/discharge/mA.h", "<f8"),
    468: ("half cycle", "<u4"),
    # Distortion, noise and harmonics, which only need to be stepped over.
    **dict.fromkeys((473, 474, 476, 477, 479, 480, *range(486, 498)), ("", "<f4")),
}
_WIDEST = 8  # bytes of any one column
_LARGEST = 1e10  # no time, voltage or current reaches this, but misplaced bytes do


def read_table(data: bytes) -> Table:
    version, body = _data_module(data)
    count, numbers = _listing(version, body)
    records = body[_RECORDS[version] :]
    if count == 0 or not records or len(records) % count:
        raise _refusal(f"its {count:,} points do not fill its {len(records):,} bytes of data")
    size = len(records) // count
    columns: dict[str, Column] = {}
    with np.errstate(invalid="ignore"):
        for number, offset in sorted(_offsets(numbers, size), key=lambda placed: placed[1]):
            name, kind = _COLUMNS[number]
            columns.setdefault(name, np.ndarray(count, kind, records, offset, (size,)).astype(float))
    columns.pop("", None)
    if _MODE in numbers:
        columns["mode"] = (np.frombuffer(records, np.uint8)[::size] & 3).astype(float)
    unknown = [str(number) for number in numbers if number not in _COLUMNS and number not in _FLAGS]
    _check(columns, unknown)
    notes = [f"columns of unknown kind were not read ({', '.join(unknown[:20])}); an mpt export has them all"]
    return table_of(columns, "point", notes=notes if unknown else (), vendor="BioLogic")


def _refusal(cause: str) -> InputError:
    return InputError(
        f"this BioLogic mpr file cannot be laid out for certain: {cause}",
        remedy="export it from EC-Lab or BT-Lab as text (mpt)",
    )


def _data_module(data: bytes) -> tuple[int, memoryview]:
    """Its version and its content."""
    start = _FIRST_MODULE
    while (head := data[start : start + 65]).startswith(b"MODULE") and len(head) == 65:
        # Newer files have a mark where the length stood, and two more fields.
        newer = head[_LENGTH : _LENGTH + 4] == b"\xff" * 4
        fields = struct.Struct("<4xI4xI" if newer else "<II")
        length, version = fields.unpack_from(head, _LENGTH)
        start += _LENGTH + fields.size + _DATE
        if start + length > len(data):
            break
        if head[_NAME].rstrip() == b"VMP data":
            return version, memoryview(data)[start : start + length]
        start += length
    raise _refusal("it is damaged or cut short, or holds no data")


def _listing(version: int, body: memoryview) -> tuple[int, Sequence[int]]:
    """How many points there are, and the numbers of the columns."""
    if version not in _RECORDS or len(body) < _RECORDS[version]:
        raise _refusal(f"its data are of version {version}, in {len(body):,} bytes")
    head = struct.Struct("<IH" if version == 11 else "<IB")
    count, width = head.unpack_from(body)
    listed = struct.Struct(f"<{width}{'H' if version else 'B'}")
    if head.size + listed.size > _RECORDS[version]:
        raise _refusal(f"it lists {width} columns")
    numbers = listed.unpack_from(body, head.size)
    if 0 in numbers or any(body[head.size + listed.size : _RECORDS[version] - 1]):
        raise _refusal("its list of columns is malformed")
    return count, numbers


def _offsets(numbers: Sequence[int], size: int) -> Iterator[tuple[int, int]]:
    """The columns that can be placed in a record of `size` bytes, with their offsets."""
    fields = [number for number in numbers if number not in _FLAGS]
    start = int(len(fields) < len(numbers))
    unknown = sum(number not in _COLUMNS for number in fields)
    spare = size - start - sum(np.dtype(_COLUMNS[n][1]).itemsize for n in fields if n in _COLUMNS)
    if not 0 <= spare <= _WIDEST * unknown or (start and numbers[0] not in _FLAGS):
        raise _refusal(f"its columns do not fit its records of {size} bytes")
    for number, width in _known(fields):
        yield number, start
        start += width
    for number, width in _known(reversed(fields) if unknown else ()):
        size -= width
        yield number, size


def _known(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    for number in numbers:
        if number not in _COLUMNS:
            return
        yield number, np.dtype(_COLUMNS[number][1]).itemsize


def _check(columns: dict[str, Column], unknown: Sequence[str]) -> None:
    """The format has no checksum, but bytes that are misplaced or damaged make no sense as numbers."""
    spectrum = {"freq/Hz", "Re(Z)/Ohm", "-Im(Z)/Ohm"} <= columns.keys()
    needs = ({"time/s"}, {"Ewe/V", "<Ewe>/V"}, {"I/mA", "<I>/mA", "dq/mA.h"})
    resting = "mode" in columns and (columns["mode"] == RESTING).all()
    if not spectrum and not all(need & columns.keys() for need in needs[: 2 if resting else 3]):
        hidden = f", beside columns of unknown kind ({', '.join(unknown[:20])})" * bool(unknown)
        raise _refusal(f"a time, a voltage and a current were not found{hidden}")
    for name in sorted(set().union(*needs) & columns.keys()):
        if (senseless := ~(np.abs(columns[name]) < _LARGEST)).any():
            raise _refusal(f"point {senseless.argmax() + 1} has no sensible {name}")

"""Neware's binary files, nda and ndax, decoded by the NewareNDA package."""

import re
import struct
import tempfile
from pathlib import Path

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.content import Archive, is_zip
from charkit.formats.files.subprocess_guard import Failure, isolated
from charkit.formats.tabular.table import Column, Table, table_of

_EXPORT = "export its records from BTSDA as CSV or xlsx"
_RECORDS_130 = 1024  # where they start in version 130, whose header gives that and their length
_RECORD_29 = 86
_START_29 = re.compile(rb"\0\0\0\0(?=\x55\0\x01\0\0\0)")
_HEADERS = {
    "Index": "Record Index",
    "Step": "Step",
    "Time": "Time(s)",
    "Voltage": "Voltage(V)",
    "Current(mA)": "Current(mA)",
    "Charge_Capacity(mAh)": "Charge Capacity(mAh)",
    "Discharge_Capacity(mAh)": "Discharge Capacity(mAh)",
}


def read_table(data: bytes) -> Table:
    size = sum(m.file_size for m in Archive(data).members) if is_zip(data) else 0
    try:
        columns = isolated(_decode, data, "NewareNDA", size)
    except Failure as error:
        raise InputError(
            f"the Neware {'ndax' if is_zip(data) else 'nda'} file is damaged, or of a version that charkit "
            f"does not read ({error})",
            remedy=_EXPORT,
        ) from None
    index, notes = columns["Record Index"], []
    if _is_cut(data):
        notes.append(f"the file is cut short, after record {index[-1]:.0f}")
    if len(holes := np.flatnonzero(np.diff(index) != 1)):
        more = f" and at {len(holes) - 1} more places" * (len(holes) > 1)
        notes.append(f"records are missing after record {index[holes[0]]:.0f}{more}")
    # Some versions count time from the start of the test, and others from that of each step.
    starts = np.diff(columns["Step"]) != 0
    if starts.any() and np.mean(np.diff(columns["Time(s)"])[starts] < 0) >= 0.5:
        columns = {"Relative Time(s)" if name == "Time(s)" else name: one for name, one in columns.items()}
    return table_of(columns, "record", notes=notes, vendor="Neware")


def _is_cut(data: bytes) -> bool:
    if is_zip(data):
        return False
    if data[14] == 29:
        return (first := _START_29.search(data)) is not None and (len(data) - first.end()) % _RECORD_29 > 0
    start, length = struct.unpack_from("<QQ", data, 82)
    return start == _RECORDS_130 and start + length > len(data)


def _decode(data: bytes) -> dict[str, Column]:
    import NewareNDA
    from NewareNDA.dicts import dtype_dict

    # As the package's 32-bit floats, the times of a test's second week are 0.06 s apart.
    dtype_dict["Time"] = "float64"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "log.ndax" if is_zip(data) else "log.nda")
        path.write_bytes(data)
        frame = NewareNDA.read(str(path), software_cycle_number=False, log_level="CRITICAL")
    if frame.empty:
        raise ValueError("it holds no records")
    sensors = {name: f"{name.replace('-', '')}(°C)" for name in frame if re.fullmatch(r"T-?\d+", name)}
    columns = {header: frame[name].to_numpy(float) for name, header in (_HEADERS | sensors).items()}
    stamps = frame["Timestamp"]
    since = (stamps - stamps.min()).dt.total_seconds().to_numpy(float)
    unix_s = stamps.min().timestamp() + since
    return columns | {"Status": frame["Status"].to_numpy(object), "Unix Time(s)": unix_s}

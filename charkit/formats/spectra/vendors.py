"""The analysers' own formats that are not tables of text, and whose export a table is."""

import json
import re

import numpy as np

from charkit.errors import InputError
from charkit.formats.files.content import decoding
from charkit.formats.files.text import normalise
from charkit.formats.tabular.table import Table, table_of

_ZAHNER = b"\x00\x00\xff\xff\xff"  # the start of a version, which like the count has six bytes
_IVIUM = re.compile(rb"(?m)^primary_data\s+(\d+)\s+(\d+)[ \t]*\r?\n")
_SIGNATURES = {
    "Gamry": rb"(?m)^ZCURVE\w*\tTABLE",
    "BioLogic": rb"EC-Lab|BT-Lab|freq/Hz.*-Im\(Z\)/Ohm",
    "ZPlot": rb"^ZPLOT",
    "Autolab": rb"Z60W Data File",
    "CH Instruments": rb"Instrument Model: +CHI",
    "VersaStudio": rb"Name=VersaStudio",
    "Parstat": rb"Zre \(ohms\)\tZim \(ohms\)",
    "Digatron": rb"Zreal1.Zimg1",
    "BDF": rb"Real Impedance / ohm|real_impedance_ohm",
}


def vendor_of_text(data: bytes) -> str | None:
    return next((name for name, pattern in _SIGNATURES.items() if re.search(pattern, data[: 2**20])), None)


def read_own_format(data: bytes) -> tuple[str, list[Table]] | None:
    """The vendor and the tables, if this is one of those formats."""
    if data.startswith(_ZAHNER):
        return "Zahner", [_zahner(data)]
    if _IVIUM.search(data):
        return "Ivium", [_ivium(data, block) for block in _IVIUM.finditer(data)]
    if re.match(rb"\W*Type\W+PalmSens", data[:200].replace(b"\0", b"")):
        return "PalmSens", _palmsens(data)
    return None


def _zahner(data: bytes) -> Table:
    """The index of the last point, then big-endian doubles: all frequencies, all moduli, all phases."""
    count = int.from_bytes(data[6:12], "big") + 1
    if len(data) < 12 + 24 * count:
        raise InputError("the Zahner file is cut short, or holds no spectrum", remedy="copy it again")
    columns = np.frombuffer(data, ">f8", 3 * count, 12).astype(float).reshape(3, count)
    return table_of(dict(zip(("f/Hz", "|Z|/ohm", "phase/rad"), columns, strict=True)), "point", 1)


def _ivium(data: bytes, block: re.Match[bytes]) -> Table:
    """The numbers of columns and of rows, then rows of Re Z, Im Z and frequency."""
    first, count = data.count(b"\n", 0, block.end()) + 1, int(block[2])
    # Other techniques have three columns as well.
    if (method := re.search(rb"(?m)^Method=(\w+)", data)) and b"impedance" not in method[1].lower():
        raise InputError(f"this Ivium file holds {method[1].decode()}, not an impedance spectrum")
    rows = [line.split() for line in data[block.end() :].decode("latin-1").split("\n", count)[:count]]
    if (whole := next((n for n, row in enumerate(rows) if len(row) != 3), len(rows))) < max(count, 1):
        raise InputError(
            f"line {first + whole}: the Ivium file announces {count} rows of Re Z, Im Z and frequency, but "
            f"has {whole}",
            remedy="copy it again",
        )
    columns = np.array(rows, dtype=object).T
    return table_of(dict(zip(("Z'/ohm", "Z''/ohm", "f/Hz"), columns, strict=True)), "line", first)


def _palmsens(data: bytes) -> list[Table]:
    names = {"Frequency": "f/Hz", "ZRe": "Z'/ohm", "ZIm": "-Z''/ohm", "mEdc": "Edc/V"}
    tables = []
    with decoding("the PalmSens session", "save it again"):
        for measurement in json.loads(normalise(data).data)["Measurements"]:
            for scan in measurement.get("EISDataList") or ():
                arrays = {one["Description"]: one["DataValues"] for one in scan["DataSet"]["Values"]}
                columns = {
                    name: np.array([point["V"] for point in arrays[key]], dtype=float)
                    for key, name in names.items()
                    if key != "mEdc" or arrays.get(key)
                }
                np.stack(list(columns.values()))  # raises unless they are of one length
                tables.append(table_of(columns, "point", 1))
    if not tables:
        raise InputError("the PalmSens session holds no impedance spectrum", remedy="name another file")
    return tables

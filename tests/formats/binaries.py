"""Small files in the binary layouts of BioLogic and Neware, and in Parquet."""

import io
import struct

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tests.formats.workbooks import zipped


def mpr(columns, version=11, mode=1):
    """`columns` maps the numbers that stand for columns to arrays of their types."""

    def module(name, version, body, newer=version == 11):
        sizes = (
            struct.pack("<iI4xI", -1, len(body), version) if newer else struct.pack("<II", len(body), version)
        )
        return b"MODULE" + name.ljust(10) + name.ljust(25) + sizes + b"01/02/24" + body

    count = len(next(iter(columns.values())))
    records = np.rec.fromarrays([np.full(count, mode | 0x10, "u1"), *columns.values()])
    numbers = [1, 2, 21, *columns]
    form = {0: "<IB{}B", 2: "<IB{}H", 3: "<IB{}H"}.get(version, "<IH{}H").format(len(numbers))
    listing = struct.pack(form, count, len(numbers), *numbers)
    data = listing.ljust({0: 100, 2: 405, 3: 406}.get(version, 1007), b"\0") + records.tobytes()
    start = b"BIO-LOGIC MODULAR FILE\x1a".ljust(48) + bytes(4)
    return start + module(b"VMP Set", 0, bytes(40)) + module(b"VMP data", version, data)


def _neware_rows(pulses):
    """Index, step, status, and the fields from the step's time to the date; in a range that counts 0.1 mA."""
    for k, (seconds, amps, volts, _) in enumerate(zip(*pulses, strict=True)):
        step_s = seconds - max(k // 20 * 200 - 10, 0)
        counted = round(amps * step_s * 1e4)
        fields = struct.pack("<Qii", round(step_s * 1e3), round(volts * 1e4), round(amps * 1e4))
        counters = struct.pack("<4q", max(counted, 0), max(-counted, 0), 0, 0)
        date = struct.pack("<H5B", 2024, 2, 1, 9, *divmod(int(seconds), 60))
        yield k + 1, k // 20 + 1, (4, 1, 2)[int(np.sign(amps))], fields, counters + date


def nda(pulses):
    """Version 29."""
    records = (
        struct.pack("<2sIIHBx16s8x39sxi4x", b"\x55\0", index, 0, step, status, fields, rest, 6000)
        for index, step, status, fields, rest in _neware_rows(pulses)
    )
    return b"NEWARE20240201\x1d".ljust(2600, b"\0") + b"".join(records)


def ndax(pulses):
    """With its records in version 5, 45 to a page."""
    records = [
        struct.pack("<7xBIIBB5x16s4x39six", 0x55, index, 0, step, status, fields, rest, 6000)
        for index, step, status, fields, rest in _neware_rows(pulses)
    ]
    pages = [b"\x01\0\x05", *(bytes(125) + b"".join(records[k : k + 45]) for k in range(0, len(records), 45))]
    return zipped({"data.ndc": b"".join(page.ljust(4096, b"\0") for page in pages)})


def parquet(columns, **options):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream, **options)
    return stream.getvalue()

"""Small Excel files, written from the formats' layouts."""

import datetime as dt
import io
import struct
import zipfile
from xml.sax.saxutils import escape

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = 'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'
# General, a date with its time, [h]:mm:ss and h:mm:ss.
FORMATS = "".join(f'<xf numFmtId="{n}"/>' for n in (0, 22, 46, 21))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(sheets):
    """`sheets` maps names to rows, or to a sheet's own XML."""
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
    links = "".join(
        f'<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="worksheets/sheet{n}.xml"/>'
        for n in range(1, len(sheets) + 1)
    )
    root = f'<Relationship Id="r1" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    parts = {
        "_rels/.rels": f"<Relationships {PACKAGE}>{root}</Relationships>",
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships {PACKAGE}>{links}</Relationships>",
        "xl/styles.xml": f"<styleSheet {MAIN}><cellXfs>{FORMATS}</cellXfs></styleSheet>",
    }
    for n, rows in enumerate(sheets.values(), 1):
        body = rows if isinstance(rows, str) else "".join(map(_row, range(1, len(rows) + 1), rows))
        parts[f"xl/worksheets/sheet{n}.xml"] = f"<worksheet {MAIN}><sheetData>{body}</sheetData></worksheet>"
    return zipped(parts)


def _row(number, cells):
    filled = [_cell(f"{chr(65 + k)}{number}", cell) for k, cell in enumerate(cells) if cell is not None]
    return f'<row r="{number}">{"".join(filled)}</row>'


def _cell(place, value):
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    style = 0
    if isinstance(value, dt.datetime):
        style, value = 1, (value - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
    elif isinstance(value, dt.timedelta):
        style, value = 2, value / dt.timedelta(days=1)
    elif isinstance(value, tuple):  # days, shown as a time of day
        style, value = 3, value[0]
    return f'<c r="{place}" s="{style}"><v>{value}</v></c>'


def xls(cells):
    """One BIFF8 sheet in a compound file. `cells` maps (row, column) to a number or to text."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def book(offset):
        return begin(5) + record(0x85, struct.pack("<IHBB", offset, 0, 4, 0) + b"Data") + record(0xA)

    stream = book(len(book(0))) + begin(0x10)
    for place, value in sorted(cells.items()):
        if isinstance(value, str):
            stream += record(0x204, struct.pack("<4HB", *place, 0, len(value), 0) + value.encode("latin-1"))
        else:
            stream += record(0x203, struct.pack("<3Hd", *place, 0, value))
    stream += record(0xA)
    count = max(8, len(stream) // 512 + 1)

    def entry(name, kind, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", title, len(title), kind, 1, -1, -1, child, start, size)

    signature = bytes.fromhex("d0cf11e0a1b11ae1")
    fields = (0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    header = struct.pack("<8s16x5H6x10i", signature, *fields).ljust(512, b"\xff")
    chain = struct.pack(f"<{count + 2}i", -3, -2, *range(3, count + 2), -2).ljust(512, b"\xff")
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 512 * count)
    return header + chain + folder.ljust(512, b"\0") + stream.ljust(512 * count, b"\0")

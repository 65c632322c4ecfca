"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from typing import NamedTuple

from charkit.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_CONTROL_SHARE = 0.02  # of the first bytes; text has a stray one at most
_START = 2**16  # bytes that show what kind of text it is
# What Chinese editions of Windows make of current, voltage and (°C). In cp1252 these bytes are nonsense.
_CHINESE = re.compile(b"|".join(re.escape(word.encode("gb18030")) for word in ("电流", "电压", "℃)")))


class Text(NamedTuple):
    data: bytes
    encoding: str
    notes: list[str]

    @property
    def lines(self) -> list[str]:
        return self.data.decode(errors="replace").split("\n")


def normalise(data: bytes) -> Text:
    start = data[:_START]
    head = start.decode(_find_encoding(start), errors="replace").encode()[:4096]
    if len(_CONTROL.findall(head)) > _CONTROL_SHARE * len(head) + 2:
        raise InputError(
            "this is a binary file that charkit does not read, as are the raw files of Maccor, Landt, "
            "Digatron and Basytec",
            remedy="export the log from the cycler's software as CSV or text",
        )
    encoding = _find_encoding(data)
    if encoding != "utf-8":
        data = data.decode(encoding, errors="replace").encode()
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"").replace("\u00a0".encode(), b" ")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data, notes = _without_nuls(data.rstrip(b"\x1a"))
    if not data or data.isspace():
        raise InputError("the file is empty", remedy="export the log again")
    return Text(data, encoding.upper(), notes)


def _find_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    if not data.isascii():
        try:
            codecs.getincrementaldecoder("utf-8")().decode(data)  # tolerates a last character cut in two
        except UnicodeDecodeError:
            return "gb18030" if _CHINESE.search(data[:_START]) else "cp1252"
    return "utf-8"


def _without_nuls(data: bytes) -> tuple[bytes, list[str]]:
    """NULs between lines are padding. Within a line they may stand where characters were lost."""
    if b"\0" not in data:
        return data, []
    notes = []
    if within := re.search(rb"[^\n\0]\0+[^\0]", data):
        line = data.count(b"\n", 0, within.start()) + 1
        notes.append(f"NUL bytes were removed from within lines, first at line {line}")
    return data.replace(b"\0", b""), notes

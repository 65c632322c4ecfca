"""A file's bytes, unpacked within the size limit, and what kind of file they make it."""

import gzip
import io
import re
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from charkit.errors import InputError

SIZE_LIMIT = 2 * 2**30
LINE_LIMIT = 2**20

_BLOCK = 2**22
_DEFLATE_RATIO = 1032  # the most that a byte can unpack to
_SUSPECT_RATIO = 30  # logs pack to about a tenth
_SMALLER = "split it, or export fewer columns or rows"
_EXPORT = "export the log as CSV or text"
_SIGNATURES = {
    b"MATLAB 5.0 MAT": "matlab",
    b"MATLAB 7.3 MAT": "matlab",
    b"\xd0\xcf\x11\xe0": "excel",
    b"PAR1": "parquet",
    b"BIO-LOGIC MODULAR": "mpr",
}
_NDA = re.compile(rb"NEWARE(\d{4}|.{0,9}\0)", re.DOTALL)  # a title may start with the name too
_UNPACK = "unpack it, or pack it with gzip or zip"
_UNREAD = {
    rb"\0\x01\0\0Standard (Jet|ACE) DB": (
        "an Access database, such as Arbin's res file, which charkit does not read; "
        "export it from the cycler's software as CSV or xlsx"
    ),
    rb"\x89HDF": f"an HDF5 file that MATLAB did not write; {_EXPORT}",
    rb"SQLite format 3": "a SQLite database, not a log; name the file that the cycler exported",
    rb"%PDF-": f"a PDF document; {_EXPORT}",
    rb"BZh[1-9]": f"packed with bzip2; {_UNPACK}",
    rb"\xfd7zXZ": f"packed with xz; {_UNPACK}",
    rb"7z\xbc\xaf": f"packed with 7-Zip; {_UNPACK}",
    rb"Rar!\x1a": f"packed with RAR; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"packed with Zstandard; {_UNPACK}",
    rb".{256}\0ustar": "a tar archive; unpack it, or pack its files as a zip",
}
# Formats that are zip files, by the name of a member.
_ZIPS = {"xl/workbook.xml": "excel", "data.ndc": "ndax"}
_UNREAD_ZIPS = {
    "xl/workbook.bin": "a binary workbook (xlsb), which charkit does not read; save it as xlsx or CSV",
    "content.xml": "an OpenDocument file, which charkit does not read; save it as xlsx or CSV",
}
MEMBER_LIMIT = 100_000
# zipfile unpacks all that it reads of a bzip2 or LZMA member, and a kilobyte of that can hold a gigabyte.
_SMALL_READ = 256


def too_large() -> InputError:
    return InputError(f"the file unpacks to over {SIZE_LIMIT / 2**30:g} GiB", remedy=_SMALLER)


def check_lines(data: bytes) -> None:
    """No table has a line of over `LINE_LIMIT` bytes, and the search for one would take long."""
    start = 0
    while start + LINE_LIMIT < len(data):
        window = start, start + LINE_LIMIT + 1
        if (end := data.rfind(b"\n", *window)) < 0 and (end := data.rfind(b"\r", *window)) < 0:
            line = data[:start].count(b"\n") + 1
            cause = f"line {line} is over {LINE_LIMIT / 2**20:g} MiB long, so this is not a table"
            raise InputError(cause, remedy=f"{_EXPORT}, with a line for each sample")
        start = end + 1


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder", source=path, remedy="name a log file in it")
        if not path.is_file():
            raise InputError("there is no such file", source=path, remedy="check the name and the folder")
        if path.stat().st_size > SIZE_LIMIT:
            raise InputError(f"the file is over {SIZE_LIMIT / 2**30:g} GiB", source=path, remedy=_SMALLER)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the file cannot be opened ({error.strerror})",
            source=path,
            remedy="check its permissions, and close any program that locks it",
        ) from None


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it will say why
        return False


def unpack(data: bytes) -> bytes:
    """The content of a gzip file; any other file as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    # The last bytes give the size, unless the file is cut short.
    if SIZE_LIMIT < int.from_bytes(data[-4:], "little") <= _DEFLATE_RATIO * len(data):
        remedy = f"{_SMALLER}. If it cannot be that large, it is cut short; copy it again"
        raise InputError(too_large().cause, remedy=remedy)
    unpacked = io.BytesIO()
    try:
        for block in _gzip_blocks(data):
            # A session in JSON may well be one line.
            if not unpacked.tell() and b"{" not in block[:8] and _by_signature(block) == "csv":
                check_lines(block)
            # What packs this well may be huge, so it is measured before it takes up memory.
            if unpacked.tell() <= _SUSPECT_RATIO * len(data) < unpacked.tell() + len(block):
                deque(_gzip_blocks(data), maxlen=0)
            unpacked.write(block)
    except (OSError, EOFError, zlib.error) as error:
        cause = f"the gzip data are damaged or cut short ({error})"
        raise InputError(cause, remedy="copy the file again") from None
    return unpacked.getvalue()


def _gzip_blocks(data: bytes) -> Iterator[bytes]:
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while block := stream.read(_BLOCK):
            if stream.tell() > SIZE_LIMIT:
                raise too_large()
            yield block


def identify(data: bytes) -> str:
    """The format's name, from the first bytes. Text has no signature, so it is what remains."""
    kind = _by_signature(data)
    if kind != "zip":
        return kind
    names = {member.filename.lower().replace("\\", "/") for member in Archive(data).members}
    for name, refusal in _UNREAD_ZIPS.items():
        if name in names:
            raise InputError(f"this is {refusal}")
    return next((kind for name, kind in _ZIPS.items() if name in names), "zip")


def _by_signature(data: bytes) -> str:
    for pattern, refusal in _UNREAD.items():
        if re.match(pattern, data, re.DOTALL):
            raise InputError(f"this is {refusal}")
    if is_zip(data):
        return "zip"
    if _NDA.match(data):
        return "nda"
    return next((kind for signature, kind in _SIGNATURES.items() if data.startswith(signature)), "csv")


@contextmanager
def decoding(what: str, remedy: str) -> Iterator[None]:
    """Around a library's reader, which may raise nearly every kind of error on damaged input."""
    try:
        yield
    except (ImportError, InputError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:80]
        raise InputError(f"{what} is damaged or cut short ({detail})", remedy=remedy) from None


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """A zip file, unpacked within the size limit."""

    def __init__(self, data: bytes) -> None:
        with decoding("the zip file or Excel workbook", "copy it again, or export the log as CSV"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.members = [member for member in self._zip.infolist() if not member.filename.endswith("/")]
        if len(self.members) > MEMBER_LIMIT:
            raise InputError(f"the zip file holds over {MEMBER_LIMIT:,} files", remedy="split it")
        # No member is unpacked beyond the size that it declares.
        if sum(member.file_size for member in self.members) > SIZE_LIMIT:
            raise InputError(too_large().cause, remedy="split it")

    def read(self, member: zipfile.ZipInfo) -> bytes:
        return b"".join(self.blocks(member))

    def blocks(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        if member.flag_bits & 1:
            raise InputError("it is locked with a password", remedy="unpack it first")
        try:
            with self._zip.open(member) as stream:
                if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    yield from iter(lambda: stream.read(_BLOCK), b"")
                else:
                    stream.MIN_READ_SIZE = _SMALL_READ  # type: ignore[attr-defined]
                    while block := b"".join(stream.read(_SMALL_READ) for _ in range(256)):
                        yield block
        except NotImplementedError:
            cause = "it is packed by a method that charkit does not read"
            raise InputError(cause, remedy="unpack it first") from None
        except Exception as error:
            cause = f"the packed data are damaged ({str(error)[:80]})"
            raise InputError(cause, remedy="copy the file again") from None

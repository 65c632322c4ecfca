"""A file's bytes, and what kind of file they make it."""

import gzip
import io
import re
import zlib
from pathlib import Path

from charkit.errors import InputError
from charkit.formats.archive import Archive, is_zip

SIZE_LIMIT = 2 * 2**30

_EXPORT = "export the log as CSV or text"
_UNREAD = {
    b"NEWARE": "a Neware nda file, which charkit does not read; export its records as CSV",
    b"BIO-LOGIC MODULAR": "a BioLogic mpr file, which charkit does not read; export it as text (mpt)",
    b"PAR1": f"a Parquet file, which charkit does not read; {_EXPORT}",
    b"\x89HDF": f"an HDF5 file that MATLAB did not write; {_EXPORT}",
    b"SQLite format 3": "a SQLite database, not a log; name the file that the cycler exported",
    b"BZh9": "packed with bzip2; unpack it, or pack it with gzip",
    b"\xfd7zXZ": "packed with xz; unpack it, or pack it with gzip",
}
# Formats that are zip files, by the name of a member.
_UNREAD_ZIPS = {
    r".*\.ndc": "a Neware ndax file, which charkit does not read; export its records as CSV",
    r"xl/workbook\.bin": "a binary workbook (xlsb), which charkit does not read; save it as xlsx or CSV",
    r"content\.xml": "an OpenDocument file, which charkit does not read; save it as xlsx or CSV",
}


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a log file in it")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file; check the name and the folder")
        if path.stat().st_size > SIZE_LIMIT:
            raise InputError(f"{path}: the file is over {SIZE_LIMIT / 2**30:g} GiB; split it")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be opened ({error.strerror}); "
            "check its permissions, and close any program that locks it"
        ) from None


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it will say why
        return False


def is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b")


def unpack(data: bytes) -> bytes:
    """The content of a gzip file; any other file as it is."""
    if not is_gzip(data):
        return data
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while block := stream.read(2**22):
                unpacked.write(block)
                if unpacked.tell() > SIZE_LIMIT:
                    raise InputError(f"the file unpacks to over {SIZE_LIMIT / 2**30:g} GiB; split it")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data are damaged or cut short ({error}); copy the file again") from None
    return unpacked.getvalue()


def identify(data: bytes) -> str:
    """The format's name, from the first bytes. Text has no signature, so it is what remains."""
    if data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        return "matlab"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel"
    if is_zip(data):
        return _identify_zip(data)
    for signature, refusal in _UNREAD.items():
        if data.startswith(signature):
            raise InputError(f"this is {refusal}")
    return "csv"


def _identify_zip(data: bytes) -> str:
    names = [member.filename.lower().replace("\\", "/") for member in Archive(data, SIZE_LIMIT).members]
    for pattern, refusal in _UNREAD_ZIPS.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise InputError(f"this is {refusal}")
    return "excel" if "xl/workbook.xml" in names else "zip"

"""Zip files, unpacked within the size limit."""

import io
import zipfile
from collections.abc import Iterator

from charkit.errors import InputError

MEMBER_LIMIT = 100_000

_BLOCK = 2**22
# zipfile unpacks all that it reads of a bzip2 or LZMA member, and a kilobyte of that can hold a gigabyte.
_SMALL_READ = 256


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    def __init__(self, data: bytes, size_limit: int) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # zipfile raises nearly every kind on damaged input
            raise InputError(
                f"the zip file or Excel workbook is damaged or cut short ({str(error)[:80]})",
                remedy="copy it again, or export the log as CSV",
            ) from None
        self.members = [member for member in self._zip.infolist() if not member.filename.endswith("/")]
        if len(self.members) > MEMBER_LIMIT:
            raise InputError(f"the zip file holds over {MEMBER_LIMIT:,} files", remedy="split it")
        # No member is unpacked beyond the size that it declares.
        if sum(member.file_size for member in self.members) > size_limit:
            raise InputError(f"the file unpacks to over {size_limit / 2**30:g} GiB", remedy="split it")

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
            raise InputError(
                "it is packed by a method that charkit does not read", remedy="unpack it first"
            ) from None
        except Exception as error:
            raise InputError(
                f"the packed data are damaged ({str(error)[:80]})", remedy="copy the file again"
            ) from None

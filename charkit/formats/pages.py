"""A large text file in huge pages of memory.

Linux hands out the memory of a `bytes` object 4 KiB at a time, which takes twice as long as reading the
file into it. The file is copied and not mapped, since a cycler may rewrite it meanwhile.
"""

import mmap
import sys
from pathlib import Path
from typing import cast


class _Pages(mmap.mmap):
    """Has what is asked of a file's bytes before they are known to be regular text, and after."""

    def startswith(self, starts: bytes | tuple[bytes, ...]) -> bool:
        return self[:64].startswith(starts)

    def index(self, part: bytes, start: int) -> int:
        if (found := self.find(part, start)) < 0:
            raise ValueError("subsection not found")
        return found


def in_huge_pages(path: Path) -> bytes | None:
    """A stand-in for the file's bytes, which `bytes()` makes real. None where there is no such memory."""
    if sys.platform == "linux":
        try:
            with path.open("rb") as file:
                pages = _Pages(-1, path.stat().st_size, flags=mmap.MAP_PRIVATE)
                pages.madvise(mmap.MADV_HUGEPAGE)
                if file.readinto(pages) == len(pages):
                    return cast(bytes, pages)
        except OSError:  # the usual way will say why, if it fails too
            pass
    return None

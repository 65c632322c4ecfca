"""The files in a folder or a zip, in the order in which a person would number them."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.files.archive import MEMBER_LIMIT, Archive

_SYSTEM = re.compile(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX(/|$)|(thumbs\.db|desktop\.ini)$)")


class Member(NamedTuple):
    name: str  # with its folders only where another member has the same name
    read: Callable[[], bytes]


class Listing(NamedTuple):
    kind: str  # for people
    members: list[Member]
    hidden: list[str]  # what operating systems and programs leave beside a user's files


def list_zip(data: bytes) -> Listing:
    archive = Archive(data, content.SIZE_LIMIT)
    found = [Member(m.filename.replace("\\", "/"), partial(archive.read, m)) for m in archive.members]
    return _listing("zip file", found)


def list_folder(folder: Path) -> Listing:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be opened ({error.strerror}); check its permissions")

    found = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        # Hidden and linked folders are not entered, but listed, so that they get their warning.
        closed = [name for name in folders if _SYSTEM.search(name) or Path(parent, name).is_symlink()]
        folders[:] = [name for name in folders if name not in closed]
        for path in (Path(parent, name) for name in (*files, *closed)):
            found.append(Member(path.relative_to(folder).as_posix(), partial(content.read_bytes, path)))
        if len(found) > MEMBER_LIMIT:
            raise InputError(f"the folder holds over {MEMBER_LIMIT:,} files; name a folder inside it")
    return _listing("folder", found)


def _listing(kind: str, found: Iterable[Member]) -> Listing:
    ordered = sorted(found, key=lambda member: (_natural(member.name), member.name))
    shown = [member for member in ordered if not _SYSTEM.search(member.name)]
    names = [member.name.rpartition("/")[2] for member in shown]
    counts = Counter(names)
    members = [
        m._replace(name=name) if counts[name] == 1 else m for m, name in zip(shown, names, strict=True)
    ]
    return Listing(kind, members, [member.name for member in ordered if _SYSTEM.search(member.name)])


def _natural(name: str) -> list[tuple[int, str]]:
    """cycle2 comes before cycle10."""
    parts = [
        part.lstrip("0") if n % 2 else part for n, part in enumerate(re.split(r"(\d+)", name.casefold()))
    ]
    return [(len(part) if n % 2 else 0, part) for n, part in enumerate(parts)]

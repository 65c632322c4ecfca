"""The files that a path stands for: itself, or those in a folder or a zip, in natural order."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.files.content import MEMBER_LIMIT, Archive
from charkit.model.data.log import Source

if TYPE_CHECKING:
    import pandas as pd

Readable: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_T = TypeVar("_T")
SYSTEM_FILES = re.compile(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX(/|$)|(thumbs\.db|desktop\.ini)$)")


class File(NamedTuple):
    name: str
    stored: bytes
    content: bytes  # unpacked, if it is gzipped
    format: str  # as `content.identify` names it
    member: str = ""  # its path in the folder or zip that was named

    @property
    def is_packed(self) -> bool:
        return self.content is not self.stored

    def source(self) -> Source:
        return Source(self.name, hashlib.sha256(self.stored).hexdigest(), self.format)


class Skipped(NamedTuple):
    """A member of a folder, zip or file that was passed over."""

    name: str
    cause: str
    are_several: bool = False

    def __str__(self) -> str:
        return f"{self.name} {'were' if self.are_several else 'was'} skipped: {self.cause}"


class NoTable(InputError):
    """The file holds no table at all, as a README beside the logs does not."""


class _Member(NamedTuple):
    name: str  # with its folders only where another member has the same name
    read: Callable[[], bytes]
    path: str = ""


@contextmanager
def attributed_to(name: str) -> Iterator[None]:
    """Makes `name` the source of the errors in the block, which keep their types."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.within(name).cause, source=name, remedy=error.remedy) from None


@contextmanager
def opened(path: Path) -> Iterator[File]:
    """The file, which is the source of the errors in the block."""
    data = content.read_bytes(path)
    with attributed_to(path.name):
        yield _unpacked(path.name, data)


def read_each(
    path: Path, read: Callable[[File], list[_T]], what: str, skipped: list[Skipped]
) -> Iterator[_T]:
    """What `read` finds in each file; at least one `what`. Why members were passed over goes to `skipped`."""
    if content.is_folder(path):
        with attributed_to(path.name or str(path)):
            yield from _read_members("folder", _list_folder(path), read, what, skipped)
        return
    with opened(path) as file:
        if file.format != "zip":
            yield from read(file)
            return
        archive = Archive(file.content)
        found = [_Member(m.filename.replace("\\", "/"), partial(archive.read, m)) for m in archive.members]
        yield from _read_members("zip file", found, read, what, skipped)


def as_path(source: object, what: str = "a path or a pandas DataFrame") -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"what is to be read must be {what}, not {type(source).__name__}")
    return Path(source)


def abridged(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"


def _unpacked(name: str, data: bytes) -> File:
    return File(name, data, plain := content.unpack(data), content.identify(plain))


def _read_members(
    kind: str, found: Iterable[_Member], read: Callable[[File], list[_T]], what: str, skipped: list[Skipped]
) -> Iterator[_T]:
    (members, hidden), errors, size = _ordered(found), {}, 0
    if not members:
        raise InputError(f"the {kind} holds no files", remedy=f"name one with a {what} in it")
    for member in members:
        try:
            file = _unpacked(member.name, member.read())._replace(member=member.path)
            size += len(file.content)
            if file.format == "zip":
                raise InputError("it is a zip file among other files", remedy="name it by itself")
            yield from read(file)
        except InputError as error:
            # A copy, since the traceback would keep the member's data in memory.
            errors[member] = type(error)(error.cause, source=error.source, remedy=error.remedy)
        # Gzipped members hide their size from the zip's own list.
        if size > content.SIZE_LIMIT and kind != "folder":
            raise content.too_large()
    if len(errors) == len(members):
        # The commonest cause is that of the records, not of a README beside them.
        counts = Counter(map(str, errors.values()))
        member, why = max(errors.items(), key=lambda one: (counts[str(one[1])], type(one[1]) is not NoTable))
        cause = f"no file in the {kind} can be read as a {what}; {member.name}: {why.cause}"
        raise type(why)(cause, remedy=why.remedy)
    skipped += [Skipped(member.name, str(why)) for member, why in errors.items()]
    if hidden:
        skipped.append(Skipped("hidden and system files", abridged(hidden), True))


def _list_folder(folder: Path) -> list[_Member]:
    def refuse(error: OSError) -> None:
        cause = f"{error.filename} cannot be opened ({error.strerror})"
        raise InputError(cause, remedy="check its permissions")

    found = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        # Hidden and linked folders are not entered, but listed, so that they get their warning.
        closed = [name for name in folders if SYSTEM_FILES.search(name) or Path(parent, name).is_symlink()]
        folders[:] = [name for name in folders if name not in closed]
        for path in (Path(parent, name) for name in (*files, *closed)):
            found.append(_Member(path.relative_to(folder).as_posix(), partial(content.read_bytes, path)))
        if len(found) > MEMBER_LIMIT:
            cause = f"the folder holds over {MEMBER_LIMIT:,} files"
            raise InputError(cause, remedy="name a folder inside it")
    return found


def _ordered(found: Iterable[_Member]) -> tuple[list[_Member], list[str]]:
    """The user's files, and the names of what operating systems and programs leave beside them."""
    ordered = sorted(found, key=lambda member: (natural_key(member.name), member.name))
    shown = [member for member in ordered if not SYSTEM_FILES.search(member.name)]
    names = [member.name.rpartition("/")[2] for member in shown]
    counts = Counter(names)
    members = [
        m._replace(name=n if counts[n] == 1 else m.name, path=m.name)
        for m, n in zip(shown, names, strict=True)
    ]
    return members, [member.name for member in ordered if SYSTEM_FILES.search(member.name)]


def natural_key(name: str) -> list[tuple[int, str]]:
    """cycle2 comes before cycle10."""
    parts = enumerate(re.split(r"(\d+)", name.casefold()))
    return [(len(part.lstrip("0")), part.lstrip("0")) if n % 2 else (0, part) for n, part in parts]

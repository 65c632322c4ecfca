"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from charkit.errors import InputError

_SQLITE = b"SQLite format 3\0"


def check_output(path: Path | None, inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work, a path that cannot be written or that holds something of value."""
    if path is None:
        return
    try:
        if not path.parent.is_dir() or (path.exists() and not path.is_file()):
            raise InputError(f"{path}: the output must be a file in a folder that exists")
        if any(other and _same(path, other) for other in inputs) or (path.exists() and is_database(path)):
            raise InputError(
                f"{path}: this is an input or a database, and would be overwritten; name another output"
            )
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def staged(path: Path | None) -> Iterator[TextIO | None]:
    """A file that takes the place of `path` only if the block succeeds. None for no path."""
    if path is None:
        yield None
        return
    target = path.resolve()
    temporary = target.with_name(f".charkit-{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("x", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if temporary.exists():
            temporary.unlink()


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: it cannot be written ({error.strerror}); close it, or name another output")

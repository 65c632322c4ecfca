"""Writing files: all of them whole, or none."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TextIO

from charkit.errors import InputError

_SQLITE = b"SQLite format 3\0"


def check_output(path: Path | None, inputs: Iterable[Path | None] = (), force: bool = True) -> None:
    """Refuse, before any work, a path that cannot be written or that holds something of value."""
    if path is None:
        return
    try:
        if not path.parent.is_dir() or (path.exists() and not path.is_file()):
            raise InputError("the output must be a plain file in a folder that exists", source=path)
        if any(other and _same(path, other) for other in inputs) or (path.exists() and is_database(path)):
            cause = "this is an input or a database, and would be overwritten"
            raise InputError(cause, source=path, remedy="name another output")
    except OSError as error:
        raise _unwritable(path, error) from None
    refuse_journal(path)
    if not force and path.exists():
        remedy = "name another output, or replace it with `force=True`"
        raise InputError("this file is there already, so nothing was written", source=path, remedy=remedy)


def refuse_journal(path: Path) -> None:
    if path.name.endswith(("-journal", "-wal", "-shm")):
        raise InputError("SQLite would take a file of this name for its own, and delete it", source=path)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"this folder cannot be made ({error.strerror})"
        raise InputError(cause, source=path, remedy="name another") from None


@contextmanager
def staged_files(paths: Iterable[Path | None], force: bool = True) -> Iterator[dict[Path, Path]]:
    """Gives each path a temporary file to fill. They take the paths' places only if the block succeeds.

    A missing folder is made. Without `force` no file is replaced. If any step fails, all are taken back.
    """
    targets = {path: Path(os.path.realpath(path)) for path in paths if path}  # `resolve` raises on a loop
    temporaries = {path: _beside(target) for path, target in targets.items()}
    path, replaced = None, []
    try:
        with ExitStack() as undo:
            for path in targets:
                if not path.parent.is_dir():
                    path.parent.mkdir()
                    undo.callback(path.parent.rmdir)
                temporaries[path].touch(exist_ok=False)
                undo.callback(temporaries[path].unlink, missing_ok=True)
            yield temporaries
            for path in targets:
                with temporaries[path].open("rb+") as file:
                    os.fsync(file.fileno())
            for path, target in targets.items():
                if force and target.exists() and len(targets) > 1:
                    replaced.append(target.replace(_beside(target)))
                    undo.callback(replaced[-1].replace, target)
                elif not force or not target.exists():
                    target.touch(exist_ok=False)  # another program may have taken the name meanwhile
                    undo.callback(target.unlink)
                temporaries[path].replace(target)
            undo.pop_all()
    except OSError as error:
        if path is None:
            raise
        raise _unwritable(path, error) from None
    for old in replaced:
        with suppress(OSError):
            old.unlink()


@contextmanager
def staged(path: Path) -> Iterator[TextIO]:
    """One text file, which takes the place of `path` only if the block succeeds."""
    with staged_files([path]) as temporaries, open_text(temporaries[path]) as file:
        yield file


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _beside(path: Path) -> Path:
    return path.with_name(f".charkit-{secrets.token_hex(4)}.tmp")


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def _unwritable(path: Path, error: OSError) -> InputError:
    cause = f"it cannot be written ({error.strerror}), so nothing was"
    return InputError(cause, source=path, remedy="close it, or name another output")

"""Writing several files: all of them whole, or none."""

import os
import secrets
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from charkit._output import is_database
from charkit.errors import InputError


def write_all(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    """The folder is made if it is missing. If anything fails, each step that was taken is taken back."""
    path, replaced = folder, []
    try:
        for name in files:
            _check(path := folder / name, force)
        with ExitStack() as undo:
            if not folder.is_dir():
                (path := folder).mkdir()
                undo.callback(folder.rmdir)
            staged = {}
            for name, data in files.items():
                target = Path(os.path.realpath(path := folder / name))  # `resolve` raises on a loop
                staged[target] = _beside(target)
                undo.callback(staged[target].unlink, missing_ok=True)
                _write(staged[target], data)
            for path, temporary in staged.items():
                if force and path.exists() and len(files) > 1:
                    replaced.append(path.replace(_beside(path)))
                    undo.callback(replaced[-1].replace, path)
                elif not force or not path.exists():
                    path.touch(exist_ok=False)  # another program may have taken the name meanwhile
                    undo.callback(path.unlink)
                temporary.replace(path)
            undo.pop_all()
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror}), so nothing was; name another output"
        ) from None
    for path in replaced:
        with suppress(OSError):
            path.unlink()


def _check(path: Path, force: bool) -> None:
    if not path.exists():
        return
    if not path.is_file() or is_database(path):
        raise InputError(f"{path}: this is a database or no plain file, and is never replaced; name another")
    if not force:
        raise InputError(f"{path}: it exists, so nothing was written; replace it with --force (force=True)")


def _beside(path: Path) -> Path:
    return path.with_name(f".charkit-{secrets.token_hex(4)}.tmp")


def _write(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())

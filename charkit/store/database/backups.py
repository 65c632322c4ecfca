"""A backup is a SQLite file of the database at one moment, in the schema that it had."""

import os
import re
import shutil
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from charkit._output import refuse_journal, staged_files
from charkit.errors import InputError
from charkit.store.database.engines import connected
from charkit.store.database.location import Location, name_of, own_folder, sqlite_file, url_of
from charkit.store.database.migrations import migrate, revision_to_read
from charkit.store.database.transfer import Progress, tables_of, transfer

_PAGES = 4096  # between two reports of progress


def back_up(db: Location, path: Path | None = None, progress: Progress = lambda stage, done: None) -> Path:
    """Whole or not at all, and never over another file. Others may write to the database meanwhile."""
    label, file = name_of(db), sqlite_file(db)
    with connected(db) as source:
        revision = revision_to_read(source, label)
        try:
            path = path or _new_path(db, revision)
            if os.path.lexists(path) or not path.parent.is_dir():
                raise InputError("a backup must be a new file in a folder that exists", source=path)
            refuse_journal(path)
            with staged_files([path], force=False) as temporaries:
                if file:
                    _copy_pages(source, temporaries[path], progress)
                else:
                    with connected(temporaries[path], write=True, label=str(path)) as target:
                        migrate(target, revision)
                        transfer(source, label, target, tables_of(target), progress)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(
                f"it cannot be backed up to {path or 'its folder'} ({cause})", source=label
            ) from None
    if file:
        with suppress(OSError):  # not every file system has modes
            shutil.copymode(file, path)
    return path


def before_upgrade(db: Location, revision: str, path: Path | None) -> Path:
    try:
        return back_up(db, path)
    except InputError as error:
        cause = f"{error}. So it keeps its older schema {revision}, and nothing was changed"
        raise InputError(cause, remedy="`lab.upgrade` with `backup` puts the backup elsewhere") from None


def _new_path(db: Location, revision: str) -> Path:
    """Beside a file, and for a server in the user's own folder."""
    if file := sqlite_file(db):
        folder, name = file.parent, file.name
    else:
        folder, name = own_folder("backups"), re.sub(r"[^\w-]", "_", url_of(db).database or "postgresql")
        folder.mkdir(0o700, parents=True, exist_ok=True)
    stem = f"{name}.{datetime.now(UTC):%Y%m%dT%H%M%SZ}.schema-{revision}"
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}.bak" for n in count(1))
    return next(path for path in paths if not path.exists())


def _copy_pages(source: sa.Connection, path: Path, progress: Progress) -> None:
    """With the user's own tables and views. Nobody else can read it until it has the original's mode."""
    original: Any = source.connection.driver_connection
    with suppress(OSError):
        path.chmod(0o600)
    with closing(sqlite3.connect(path)) as copy:
        original.backup(copy, pages=_PAGES, progress=lambda _, left, of: progress("copying", 1 - left / of))
        copy.execute("PRAGMA journal_mode = DELETE")

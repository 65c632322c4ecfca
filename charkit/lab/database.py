"""Backing up, copying and upgrading the database."""

from pathlib import Path

from charkit.errors import InputError
from charkit.lab.events import Listener
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.store.database import transactions
from charkit.store.database.backups import back_up
from charkit.store.database.copy import Copied, copy_database
from charkit.store.database.location import sqlite_file


def backup(lab: Lab, path: PathLike | None = None, *, on_event: Listener | None = None) -> Path:
    """Write the database to a new SQLite file, and return its path. Benches may go on meanwhile.

    Parameters
    ----------
    path : str or path, optional
        By default the file lies beside the database, or for a server in ~/.charkit/backups.

    Returns
    -------
    Path

    Examples
    --------
    >>> lab.backup()  # doctest: +SKIP
    """
    return back_up(lab.db, _file(path), lab._for_job(on_event)._events.progress)


def copy(lab: Lab, target: PathLike, *, on_event: Listener | None = None) -> Copied:
    """Copy all rows, with their ids, into a new or empty database: a path or a URL.

    Parameters
    ----------
    target : str or path

    Returns
    -------
    Copied
        With `rows`, the count of each table, and `left_out`, the user's own tables and views.

    Examples
    --------
    >>> lab.copy("copy.db").rows  # doctest: +SKIP
    """
    if not target:  # which would mean the default database
        raise InputError("the target is empty", remedy="name a new or empty database")
    events = lab._for_job(on_event)._events
    events.progress("opening", 0.0)
    copied = copy_database(lab.db, target, events.progress)
    events.warn(f"{name} is not charkit's, and was not copied" for name in copied.left_out)
    return copied


def upgrade(lab: Lab, backup: PathLike | None = None) -> transactions.Upgrade:
    """Back up a database from an older charkit, and bring it to this version's schema.

    The first job that writes does the same.

    Parameters
    ----------
    backup : str or path, optional
        A new file for the backup. The default is as for `Lab.backup`.

    Returns
    -------
    Upgrade
        With the schema `before` and `after`, and the path of the `backup` if one was needed.

    Examples
    --------
    >>> lab.upgrade().after  # doctest: +SKIP
    """
    if (file := sqlite_file(lab.db)) and not file.exists():
        raise InputError("there is no such database", source=lab.name, remedy="choose one with `db`")
    lab._events.progress("backing up and upgrading", 0.0)
    return transactions.upgrade(lab.db, _file(backup))


def _file(path: PathLike | None) -> Path | None:
    if path and not sqlite_file(path):
        raise InputError("a backup is a file", remedy="`lab.copy` fills a database on a server")
    return sqlite_file(path) if path else None

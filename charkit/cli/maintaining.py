"""`db`: backing up, copying and upgrading a database."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError
from charkit.report.text import TextTable

commands = Typer(no_args_is_help=True)

_WHERE = "Default: beside the database, or for a server in ~/.charkit/backups."


@commands.command()
def backup(
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help=f"A new file. {_WHERE}")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write the database to a SQLite file, which opens with --db. Benches may go on meanwhile."""
    from charkit.store.database.backups import back_up
    from charkit.store.database.transactions import name_of

    with progress() as advance:
        path = back_up(db, _file(output), advance)
    data = {"db": name_of(db), "backup": str(path), "bytes": path.stat().st_size}
    answer(json, data, f"Backed up {name_of(db)} to {path} ({path.stat().st_size / 1e6:,.1f} MB).")


@commands.command()
def copy(
    places: Annotated[
        list[str], Argument(metavar="[SOURCE] TARGET", help="Paths or URLs. The source defaults to --db.")
    ],
    db: Db = None,
    json: Json = False,
) -> None:
    """Copy all rows, with their ids, into a new or empty database on either engine."""
    from charkit.store.database.copy import copy_database
    from charkit.store.database.transactions import name_of

    if len(places) > (2 if db is None else 1) or not all(places):
        raise InputError("name one source, before the target or with --db, and one target")
    source, target = [db, *places][-2:]
    with progress() as advance:
        advance("opening", 0.0)
        rows, left_out = copy_database(source, target, advance)
    warn_all(f"{name} is not charkit's, and was not copied" for name in left_out)
    answer(
        json,
        {"source": name_of(source), "target": name_of(target), "rows": rows, "left_out": left_out},
        TextTable("Copied", ("Table", "Rows"), [(name, f"{n:,}") for name, n in sorted(rows.items()) if n]),
        f"Copied {sum(rows.values()):,} rows from {name_of(source)} to {name_of(target)}.",
    )


@commands.command()
def upgrade(
    backup: Annotated[str | None, Option(metavar="FILE", help=f"A new file for the backup. {_WHERE}")] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Back up a database from an older charkit, and bring it to this version's schema.

    The first command that writes to it does the same. An empty database on a server gets its tables.
    """
    from charkit.store.database import transactions

    label = transactions.name_of(db)
    if (file := transactions.sqlite_file(db)) and not file.exists():
        raise InputError(f"{label}: there is no such database; choose one with --db")
    with progress() as advance:
        advance("backing up and upgrading", 0.0)
        done = transactions.upgrade(db, _file(backup))
    if done.backup:
        text = done.describe(label)
    elif done.before:
        text = f"{label} has the newest schema, {done.after}, and was left as it is"
    else:
        text = f"{label} was empty, and now has the tables of schema {done.after}"
    data = {"db": label, "schema_before": done.before, "schema": done.after}
    answer(json, data | {"backup": done.backup and str(done.backup)}, f"{text}.")


def _file(text: str | None) -> Path | None:
    from charkit.store.database.transactions import sqlite_file

    if text and not (file := sqlite_file(text)):
        raise InputError("a backup is a file; `charkit db copy` fills a database on a server")
    return file if text else None

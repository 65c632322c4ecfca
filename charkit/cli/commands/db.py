"""Back up, copy or upgrade a database."""

from charkit.cli.options import Db, Json, argument, option
from charkit.cli.terminal import answer
from charkit.errors import InputError
from charkit.lab.lab import Lab
from charkit.report.text import TextTable

_WHERE = "Default: beside the database, or for a server in ~/.charkit/backups."


def backup(
    *,
    output: str | None = option("FILE", f"A new file. {_WHERE}", "--output", "-o"),
    lab: Db,
    json: Json = False,
) -> None:
    """Write the database to a SQLite file, which opens with --db. Benches may go on meanwhile."""
    size = (path := lab.backup(output)).stat().st_size
    data = {"db": lab.name, "backup": str(path), "bytes": size}
    answer(json, data, f"Backed up {lab.name} to {path} ({size / 1e6:,.1f} MB).")


def copy(
    *,
    places: list[str] = argument("[SOURCE] TARGET", "Paths or URLs. The source defaults to --db."),
    lab: Db,
    json: Json = False,
) -> None:
    """Copy all rows, with their ids, into a new or empty database on either engine."""
    if len(places) > (2 if lab.db is None else 1) or not all(places):
        raise InputError("name one source, before the target or with --db, and one target")
    lab.db, target = [lab.db, *places][-2], Lab(places[-1])
    rows, left_out = lab.copy(places[-1])
    answer(
        json,
        {"source": lab.name, "target": target.name, "rows": rows, "left_out": left_out},
        TextTable("Copied", ("Table", "Rows"), [(name, f"{n:,}") for name, n in sorted(rows.items()) if n]),
        f"Copied {sum(rows.values()):,} rows from {lab.name} to {target.name}.",
    )


def upgrade(
    *,
    backup: str | None = option("FILE", f"A new file for the backup. {_WHERE}"),
    lab: Db,
    json: Json = False,
) -> None:
    """Back up a database from an older charkit, and bring it to this version's schema.

    The first command that writes to it does the same. An empty database on a server gets its tables.
    """
    done = lab.upgrade(backup)
    if done.backup:
        text = done.describe(lab.name)
    elif done.before:
        text = f"{lab.name} has the newest schema, {done.after}, and was left as it is"
    else:
        text = f"{lab.name} was empty, and now has the tables of schema {done.after}"
    data = {"db": lab.name, "schema_before": done.before, "schema": done.after}
    answer(json, data | {"backup": done.backup and str(done.backup)}, f"{text}.")


SUBCOMMANDS = {"backup": backup, "copy": copy, "upgrade": upgrade}

"""`import`: from files to stored runs and sets."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from charkit.cli.options import (
    Columns,
    Db,
    How,
    Json,
    Profile,
    Rated,
    Sheet,
    Sign,
    Temperature,
    Units,
    read_logs,
)
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError


def import_files(
    files: Annotated[
        list[Path], Argument(metavar="FILE", help="Logs, a zip or folder of them, or exported sets.")
    ],
    cell: Annotated[
        str | None, Option(metavar="NAME", help="The cell's name. Default for a set: that in its file.")
    ] = None,
    rated: Rated = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: Sheet = None,
    profile: Profile = None,
    temperature: Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Store logs to be fitted later, or sets exported as json.

    A log or a set is stored once.
    """
    from charkit.cli import transferring, views
    from charkit.export.json.read import holds_json, read_content
    from charkit.store import cells, runs
    from charkit.store.database.transactions import transaction

    meant = [path for path in files if holds_json(path) or (cell is None and path.suffix.lower() == ".json")]
    exported = [(path, read_content(path)) for path in meant]
    others = [path for path in files if path not in meant]
    if others and cell is None:
        raise InputError(f"{others[0]}: this is no exported set, and a log needs its cell; give --cell NAME")
    how = How(column, unit, sign, sheet, profile)
    if not others and (how.given() or temperature):
        raise InputError("the options for reading apply to logs, and only exported sets are named")
    logs = read_logs(others, how, temperature) if others else []
    saved, sets, notes = [], [], []
    with progress() as advance, transaction(db, write=True) as connection:
        for n, log in enumerate(logs):
            advance(f"storing {log.name}", n / len(logs))
            cell_id = cells.ensure_cell(connection, cell or "", rated)["id"]
            run_id, new = runs.save_run(connection, cell_id, log, runs.FIT)
            saved.append((runs.find_run(connection, run_id), new))
        for path, content in exported:
            rows, warnings = transferring.store(connection, path, content, cell, rated)
            sets += rows
            notes += warnings
    warn_all(notes)
    known = [f"Run {run['id']} was stored already." for run, new in saved if not new]
    known += [
        f"Set {one['id']} was stored already{', and got new tunings' * bool(one['new_tunings'])}."
        for one in sets
        if not one["new"]
    ]
    data = {
        "runs": [views.run_json(run) | {"new": new} for run, new in saved],
        "sets": [views.pick(one, (*views.SET_KEYS, "new", "new_tunings")) for one in sets],
        "notes": notes,
    }
    answer(json, data, views.run_table([run for run, _ in saved]), views.set_table(sets), *known)

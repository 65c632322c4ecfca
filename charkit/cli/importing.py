"""`import`: from files to stored runs."""

from charkit.cli.options import (
    CellName,
    Columns,
    Db,
    Files,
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
from charkit.cli.terminal import answer, progress


def import_files(
    files: Files,
    cell: CellName,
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
    """Store logs as runs of a cell, to be fitted later. A file is stored once."""
    from charkit.cli.views import run_json, run_table
    from charkit.store import cells, runs
    from charkit.store.database import transaction

    logs = read_logs(files, How(column, unit, sign, sheet, profile), temperature)
    with progress() as advance, transaction(db, write=True) as connection:
        cell_id = cells.ensure_cell(connection, cell, rated)["id"]
        saved = []
        for n, log in enumerate(logs):
            advance(f"storing {log.name}", n / len(logs))
            run_id, new = runs.save_run(connection, cell_id, log, runs.FIT)
            saved.append((runs.find_run(connection, run_id), new))
    known = [f"Run {run['id']} was stored already." for run, new in saved if not new]
    data = {"runs": [run_json(run) | {"new": new} for run, new in saved]}
    answer(json, data, run_table([run for run, _ in saved]), *known)

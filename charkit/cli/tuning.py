"""`tune`: searching for a filter's covariances."""

from typing import Annotated

from typer import Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Files, Json, SetId, Sign, Units
from charkit.cli.terminal import answer, progress, warn_all


def tune(
    files: Files,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[str, Option(metavar="NAME", help="The filter: ekf or dekf.")] = "dekf",
    seed: Annotated[int, Option(metavar="N", min=0, max=2**32 - 1, help="The seed of the search.")] = 0,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    db: Db = None,
    json: Json = False,
) -> None:
    """Search for a filter's covariances, and store them with the set."""
    from charkit.cli import jobs
    from charkit.estimators.search import tune
    from charkit.store.access import save_tuning

    stored, params = jobs.load(db, cell, set_id)
    logs = options.read_logs(files, column, unit, sign)
    with progress() as advance:
        found = tune(params, logs, method, seed=seed, progress=advance)
    tuning_id = save_tuning(found, method, db=db, set_id=stored["id"], logs=logs, seed=seed)
    warn_all(found.notes)
    answer(json, {"id": tuning_id, "set_id": stored["id"]}, f"Stored tuning {tuning_id}.")

"""`import`: from files to stored runs and sets."""

from pathlib import Path

from charkit.cli.options import Db, Json, Rated, Reading, argument, option
from charkit.cli.terminal import answer
from charkit.lab.results import record


def import_(
    *,
    files: list[Path] = argument("FILE", "Logs, a zip or folder of them, or exported sets."),
    cell: str | None = option("NAME", "The cell's name. Default for a set: that in its file."),
    rated: Rated = None,
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Store logs to be fitted later, or sets exported as json.

    A log or a set is stored once.
    """
    from charkit.report.content.lists import run_table, set_table

    added = lab.add(files, cell, rated_capacity_ah=rated, **reading)
    known = [f"Run {run['id']} was stored already." for run in added._rows if not run["new"]]
    known += [
        f"Set {one['id']} was stored already{', and got new tunings' * bool(one['new_tunings'])}."
        for one in added._sets
        if not one["new"]
    ]
    data = {
        "runs": [record("runs", run, "new") for run in added._rows],
        "sets": [record("sets", one, "new", "new_tunings") for one in added._sets],
        "notes": added.notes,
    }
    answer(json, data, run_table(added._rows), set_table(added._sets), *known)

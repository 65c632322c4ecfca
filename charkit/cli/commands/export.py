"""`export`: sets for other tools."""

from dataclasses import asdict

from charkit.cli import options
from charkit.cli.options import Cell, Db, Json, Keywords, Sensors, SetId, option, switch
from charkit.cli.terminal import answer


def export(
    *,
    output: str = option("PATH", "The file to write, or a folder.", "--output", "-o", default=...),
    cell: Cell = None,
    set_id: SetId = None,
    format_name: str | None = option(
        "NAME", "json, csv, mat, pybamm, thevenin or c. Default: by the suffix.", "--format"
    ),
    all_soh: bool = switch("The set of each of the cell's check-ups.", "--all-soh"),
    force: bool = switch("Replace files that exist.", "--force"),
    tuned: bool = switch("Give the filters the set's stored tunings.", "--tuned"),
    tuning: options.Overrides = None,
    sensors: Sensors,
    lab: Db,
    json: Json = False,
) -> None:
    """Write a set and its covariances for another tool or database.

    What the target cannot hold is named, with its cost in millivolts.
    """
    filters: Keywords = {"sensors": sensors, "tuned": tuned, "tuning": options.assigned("--tuning", tuning)}
    done = lab.export(cell, output, format_name, set_id=set_id, all_soh=all_soh, force=force, **filters)
    ids, files = done.set_ids, list(map(str, done.files))
    data: Keywords = {"format": done.format, "cell": done.cell, "set_ids": ids, "files": files}
    data |= {"dropped": list(map(asdict, done.dropped)), "notes": done.notes}
    sets = f"set{'s' * (len(ids) > 1)} {', '.join(map(str, ids))} of cell {done.cell}"
    answer(json, data, f"Wrote {', '.join(files)}, from {sets}.")

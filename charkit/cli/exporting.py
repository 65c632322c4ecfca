"""`export`: sets for other tools."""

from dataclasses import asdict, replace
from typing import Annotated, Any

from typer import Option, Typer

from charkit.cli import options
from charkit.cli.options import Cell, Db, Json, SetId
from charkit.cli.terminal import answer, warn_all
from charkit.errors import InputError

commands = Typer()


@commands.command()
def export(
    output: Annotated[str, Option("--output", "-o", metavar="PATH", help="The file to write, or a folder.")],
    cell: Cell = None,
    set_id: SetId = None,
    format_name: Annotated[
        str | None,
        Option(
            "--format", metavar="NAME", help="json, csv, mat, pybamm, thevenin or c. Default: by the suffix."
        ),
    ] = None,
    all_soh: Annotated[bool, Option("--all-soh", help="The set of each of the cell's check-ups.")] = False,
    force: Annotated[bool, Option("--force", help="Replace files that exist.")] = False,
    tuned: Annotated[bool, Option("--tuned", help="Give the filters the set's stored tunings.")] = False,
    tuning: options.Overrides = None,
    voltage_sigma: options.VoltageSigma = None,
    current_sigma: options.CurrentSigma = None,
    current_offset: options.CurrentOffset = None,
    current_gain: options.CurrentGain = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a set and its covariances for another tool or database.

    What the target cannot hold is named, with its cost in millivolts.
    """
    from charkit.cli import transferring
    from charkit.cli.assignments import assigned
    from charkit.export import exporter
    from charkit.store.database import transaction

    name = exporter.choose_format(format_name, output)
    form, overrides = exporter.FORMATS[name], assigned("--tuning", tuning)
    if all_soh and (cell is None or set_id is not None):
        raise InputError("--all-soh takes the stages of a cell; give --cell NAME, and no --set")
    with transaction(db) as connection:
        content = transferring.gather(connection, cell, set_id, all_soh)
    stages, notes = list(content.stages), list[str]()
    if all_soh and not form.holds_stages:
        stages = [plain for stage in stages for plain in transferring.at_each_soh(stage)]
    if tuned or overrides:
        stages, notes = transferring.with_tunings(stages, form.filters or ("ekf",), tuned, overrides)
    sensors = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    done = exporter.export(replace(content, stages=stages, sensors=sensors), output, name, force)

    notes += done.notes
    warn_all(notes)
    ids = [stage.set_id for stage in content.stages]
    data: dict[str, Any] = {"format": name, "cell": content.cell, "set_ids": ids}
    data |= {"files": list(map(str, done.files)), "dropped": list(map(asdict, done.dropped)), "notes": notes}
    sets = f"set{'s' * (len(ids) > 1)} {', '.join(map(str, ids))} of cell {content.cell}"
    answer(json, data, f"Wrote {', '.join(map(str, done.files))}, from {sets}.")

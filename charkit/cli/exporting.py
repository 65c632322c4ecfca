"""`export`: sets for other tools."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option, Typer

from charkit.cli import options
from charkit.cli.options import Cell, Db, Json, SetId
from charkit.cli.terminal import answer, progress, warn_all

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
    from charkit.cli.assignments import assigned
    from charkit.cli.transferring import export_stored

    with progress() as advance:
        advance("exporting", 0.0)
        content, done = export_stored(
            db,
            output,
            format_name,
            cell=cell,
            set_id=set_id,
            all_soh=all_soh,
            force=force,
            sensors=options.sensors(voltage_sigma, current_sigma, current_offset, current_gain),
            tuned=tuned,
            overrides=assigned("--tuning", tuning),
        )
    warn_all(done.notes)
    for one in done.dropped:
        where = f"at SOH {one.soh:.3f}, " if all_soh and one.soh else ""
        warn_all([f"{where}{done.format} cannot hold {one}"])
    ids, files = [stage.set_id for stage in content.stages], list(map(str, done.files))
    data: dict[str, Any] = {"format": done.format, "cell": content.cell, "set_ids": ids, "files": files}
    data |= {"dropped": list(map(asdict, done.dropped)), "notes": done.notes}
    sets = f"set{'s' * (len(ids) > 1)} {', '.join(map(str, ids))} of cell {content.cell}"
    answer(json, data, f"Wrote {', '.join(files)}, from {sets}.")

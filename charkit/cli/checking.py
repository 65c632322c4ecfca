"""`simulate` and `report`: putting a stored set to work."""

from pathlib import Path
from typing import Annotated

from typer import Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, File, Json, Output, SetId, Sign, Units
from charkit.cli.output import check_output, staged, write_csv
from charkit.cli.terminal import answer, progress, warn_all


def simulate(
    file: File,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    soc0: Annotated[float, Option(metavar="X", help="The SOC at the first row, from 0 to 1.")] = 1.0,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: options.Sheet = None,
    profile: options.Profile = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write the voltage and SOC that a file's current causes."""
    from charkit.cli import jobs
    from charkit.model.simulation import simulate

    check_output(output, [*options.input_files([file]), profile])
    stored, params = jobs.load(db, cell, set_id)
    log = options.read(file, options.How(column, unit, sign, sheet, profile), temperature).log
    with progress() as advance:
        advance("simulating", 0.1)
        run = simulate(params, log, soc0)
        advance("writing", 0.5)
        write_csv(output, {"time_s": run.time_s, "voltage_v": run.voltage_v, "soc": run.soc})
    warn_all(run.notes, log.name)
    data = {"set_id": stored["id"], "output": str(output), "rows": len(log), "notes": run.notes}
    span = f"SOC {100 * run.soc[0]:.1f} to {100 * run.soc[-1]:.1f} %"
    answer(json, data, f"Wrote {len(log):,} rows to {output}, from set {stored['id']}: {span}.")


def report(
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.html", help="The page to write.")],
    cell: Cell = None,
    set_id: SetId = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a stored set's fit, parameters and scores as a page."""
    from charkit.cli import jobs
    from charkit.store.database import transaction
    from charkit.store.validations import list_validations

    check_output(output, [])
    stored, params = jobs.load(db, cell, set_id)
    with progress() as advance, staged(output) as page, transaction(db) as connection:
        advance("drawing", 0.2)
        jobs.write_page(page, connection, stored, params, list_validations(connection, set_id=stored["id"]))
    answer(json, {"set_id": stored["id"], "output": str(output)}, f"Wrote {output}.")

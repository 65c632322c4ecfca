"""`simulate` and `report`: putting what is stored to work."""

from pathlib import Path
from typing import Annotated

from typer import Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, File, Json, Output, SetId, Sign, Units
from charkit.cli.output import check_output, staged, write_csv
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError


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
    from charkit.model.simulate import simulate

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
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT.html", help="The page. Default: NAME.html, or set-ID.html."),
    ] = None,
    cell: Annotated[str | None, Option("--cell", metavar="NAME", help="The cell.")] = None,
    set_id: Annotated[int | None, Option("--set", metavar="ID", help="Only this set.")] = None,
    whole: Annotated[
        bool, Option("--all", help="With -o: the whole cell, and not only its newest set.")
    ] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a page on all that is stored of a cell, or on one set.

    `--cell NAME` writes all of the cell to NAME.html, and `--cell NAME --all -o OUT.html` to another
    file. With -o and without --all, the page is that of the cell's newest set.
    """
    from charkit.report.pages.cell import file_name, in_words, write_cell_report

    if whole and (cell is None or set_id is not None):
        raise InputError("--all reports on a whole cell; give --cell NAME, and no --set")
    if cell is None or set_id is not None or (output and not whole):
        _report_set(output or Path(f"set-{set_id}.html"), cell, set_id, db, json)
        return
    output = output or Path(file_name(cell))
    with progress() as advance:
        written = write_cell_report(output, cell, db, progress=advance)
    warn_all(written.notes)
    data = {"set_id": written.set_id, "output": str(output), "cell": cell, "counts": written.counts}
    answer(json, data | {"notes": written.notes}, f"Wrote {output}: {in_words(written.counts)}.")


def _report_set(output: Path, cell: str | None, set_id: int | None, db: str | None, json: bool) -> None:
    from charkit.cli import jobs
    from charkit.store.database.transactions import transaction
    from charkit.store.validations import list_validations

    check_output(output, [])
    stored, params = jobs.load(db, cell, set_id)
    with progress() as advance, staged(output) as page, transaction(db) as connection:
        advance("drawing", 0.2)
        jobs.write_page(page, connection, stored, params, list_validations(connection, set_id=stored["id"]))
    hint = [f"It shows set {stored['id']}. --all gathers all that is stored of the cell."] * (set_id is None)
    answer(json, {"set_id": stored["id"], "output": str(output)}, f"Wrote {output}.", *hint)

"""`batch`: many cells in one command."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from charkit.cli import options
from charkit.cli import settings as how
from charkit.cli.output import check_output, make_folder, staged
from charkit.cli.terminal import answer, complain, progress, warn_all
from charkit.errors import InputError, require_positive

if TYPE_CHECKING:
    from charkit.batch.plan import Entry
    from charkit.batch.sources import Source

_MANIFEST = "manifest.csv"
_AGAIN = "what was done is stored, and the same command goes on from there"


def batch(
    path: Annotated[
        Path, Argument(metavar="PATH", help="A folder with a folder for each cell, or a CSV manifest.")
    ],
    pool: Annotated[
        str | None, Option(metavar="TYPE", help="The name of the pooled sets. Default: that of PATH.")
    ] = None,
    no_pool: Annotated[bool, Option("--no-pool", help="Pool nothing.")] = False,
    rated: options.Rated = None,
    capacity: Annotated[
        float | None, Option(metavar="AH", help="Of every check-up. Default: measured from its logs.")
    ] = None,
    rc: Annotated[
        int | None, Option(metavar="N", help="RC pairs. Default: one choice for each type.")
    ] = None,
    soc_points: how.SocPoints = None,
    ocv: how.Ocv = None,
    hysteresis: how.Hysteresis = None,
    current_dependence: how.CurrentDependence = None,
    surface_shift: how.SurfaceShift = None,
    optimizer: how.Optimizer = "least-squares",
    seed: how.Seed = 0,
    repeats: how.Repeats = 1,
    bound: how.Bounds = None,
    start: how.Starts = None,
    fix: how.Fixed = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME", help="An estimator, or all. May be repeated. Default: ekf.")
    ] = None,
    trials: options.Trials = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    report: Annotated[
        Path | None, Option(metavar="DIR", help="Also write each cell's report into this folder.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Only show how the files would be grouped.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.csv", help="With --dry-run, write a manifest.")
    ] = None,
    column: options.Columns = None,
    unit: options.Units = None,
    sign: options.Sign = None,
    sheet: options.Sheet = None,
    profile: options.Profile = None,
    db: options.Db = None,
    json: options.Json = False,
) -> None:
    """Fit, pool and validate many cells, in parallel.

    What is done is skipped, so the same command goes on after an interruption. A file that fails stops no
    other; the exit code is then 1.
    """
    from charkit.batch.plan import cells_of
    from charkit.cli import batch_views

    for what, value in (("the rated capacity", rated), ("the capacity", capacity)):
        require_positive(what, 1.0 if value is None else value)
    if output and not dry_run:
        raise InputError("-o writes the manifest of a --dry-run; give both or neither")
    if pool is not None and no_pool:
        raise InputError("--pool and --no-pool contradict each other; give one")
    entries, notes, name = _entries(path)
    planned = cells_of(entries, _type_name(pool, name, entries), rated, capacity)
    source_of = _reader(options.How(column, unit, sign, sheet, profile), entries)
    if dry_run:
        _write_manifest(output, entries)
        warn_all(notes)
        answer(json, *batch_views.of_plan(planned, notes), *[f"Wrote {output}."] * bool(output))
        return

    from charkit.batch.ledger import Ledger, Order
    from charkit.batch.running import run_batch
    from charkit.batch.workers import hire
    from charkit.store.database.transactions import check_writable

    fitting: dict[str, Any] = {
        "soc_points": soc_points,
        "optimizer": optimizer,
        "seed": seed,
        "repeats": repeats,
        "hysteresis": hysteresis,
        "current_dependence": current_dependence,
        "surface_shift": surface_shift,
        "ocv": ocv and options.read_ocv(ocv),
        **how.limits(bound, start, fix),
    }
    how.check({**fitting, "rc_pairs": rc})
    validating = _validating(method, trials, seed)
    check_writable(db)
    make_folder(report, "--report")
    warn_all(notes)
    order = Order(
        db=db, source_of=source_of, rc_pairs=rc, fitting=fitting, validating=validating, pools=not no_pool
    )
    ledger = Ledger(lambda line: complain("batch", line))
    whole = sum(1 + len(checkup.validated) for cell in planned for checkup in cell.checkups)
    with hire(workers, scheduler, warn_all) as hired, progress() as advance:
        try:
            run_batch(
                planned,
                order,
                hired,
                ledger,
                lambda stage: advance(stage, min(len(ledger.steps) / whole, 1.0)),
            )
        except KeyboardInterrupt:
            complain("interrupted", _AGAIN)
            raise Exit(130) from None
        except InputError as error:
            raise InputError(f"{error}; {_AGAIN}" if ledger.steps else str(error)) from None
    data, shown = batch_views.of_ledger(planned, ledger, db, notes)
    data["reports"] = _write_reports(report, [one["cell"] for one in data["sets"] + data["spectra"]], db)
    warn_all(data["notes"][len(notes) :])
    for failure in data["failed"]:
        complain("failed", batch_views.failure_line(failure))
    answer(json, data, *shown, *[f"The cells' reports are in {report}."] * bool(data["reports"]))
    if ledger.failures:
        raise Exit(1 if ledger.steps else 2)


def _write_reports(folder: Path | None, cells: list[str], db: str | None) -> list[str]:
    if folder is None:
        return []
    from charkit.report.pages.cell import file_name, write_cell_report

    pages = {cell: folder / file_name(cell) for cell in cells}
    with progress() as advance:
        for n, (cell, page) in enumerate(pages.items()):
            advance(f"drawing {cell}", n / len(pages))
            warn_all(write_cell_report(page, cell, db).notes, cell)
    return list(map(str, pages.values()))


def _entries(path: Path) -> "tuple[list[Entry], list[str], str]":
    """Also what was left out or assumed, and the batch's name."""
    from charkit.batch.folders import read_folder
    from charkit.batch.manifest import read_manifest
    from charkit.formats.files.content import is_folder

    if is_folder(path) and not (path / _MANIFEST).is_file():
        return *read_folder(path), path.resolve().name
    file = path / _MANIFEST if is_folder(path) else path
    notes = [f"{file} says what to do; other files in that folder are left out"] * is_folder(path)
    return read_manifest(file), notes, file.resolve().parent.name if file.name == _MANIFEST else file.stem


def _type_name(given: str | None, name: str, entries: "list[Entry]") -> str:
    from charkit.store.cells import check_name

    names = {entry.cell for entry in entries}
    check_name(chosen := given if given is not None else name.strip() + " pool" * (name in names) or "pool")
    if clash := names.intersection([chosen, *(entry.type for entry in entries)]):
        raise InputError(f"{min(clash)!r} names both a cell and a type; give the type another name")
    return chosen


def _reader(given: options.How, entries: "list[Entry]") -> "Callable[[Entry], Source]":
    """A wrong option or profile fails the command, not a file. Only a profile applies to spectra too."""
    from charkit.batch.sources import Source
    from charkit.formats.logs.read_options import make_request

    @cache
    def settled(profile: Path | None, sheet: str | None) -> tuple[Any, Any]:
        own = given._replace(profile=profile or given.profile, sheet=sheet or given.sheet)
        as_log = own.settled("log")
        make_request(**as_log, temperature_c=None)
        return as_log, options.How(sheet=sheet, profile=own.profile).settled("spectrum")

    for entry in entries:
        settled(entry.profile, entry.sheet)
    return lambda entry: Source(entry, *settled(entry.profile, entry.sheet))


def _validating(methods: list[str] | None, trials: int | None, seed: int) -> dict[str, Any]:
    from charkit.estimators.validation.validate import check_draws, chosen_methods

    chosen = chosen_methods(methods or ["ekf"])
    if labelled := [name for name in chosen if ":" in name]:
        raise InputError(f"{labelled[0]!r}: a batch's new sets have no tunings; name the method alone")
    check_draws(trials, seed)
    return {"methods": chosen, "trials": trials, "seed": seed if trials else 0}


def _write_manifest(output: Path | None, entries: "list[Entry]") -> None:
    from charkit.batch.manifest import write_manifest

    check_output(output, [])
    if output and output.exists():
        raise InputError(f"{output}: it exists, and may have been edited; name another output")
    with staged(output) as file:
        if file and output:
            write_manifest(file, output.parent, entries)

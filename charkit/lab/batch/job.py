"""`batch`: from a folder or a manifest to the sets, validations and pools of many cells."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from charkit._output import check_output, make_folder, staged
from charkit.batch.folders import read_folder
from charkit.batch.manifest import read_manifest, write_manifest
from charkit.batch.plan import Entry, cells_of
from charkit.batch.sources import Source
from charkit.batch.workers import worker_pool
from charkit.errors import InputError, require_positive
from charkit.formats.files.content import is_folder
from charkit.formats.logs.read_options import log_options
from charkit.lab.arguments import require_known
from charkit.lab.batch.ledger import BatchOptions, Ledger
from charkit.lab.batch.results import BatchPlan, BatchResult, plan_of, result_of
from charkit.lab.batch.schedule import run_batch
from charkit.lab.batch.steps import POOL
from charkit.lab.events import Listener
from charkit.lab.fit import checked_settings
from charkit.lab.inputs import PathLike, ReadOptions
from charkit.lab.lab import Lab
from charkit.store.cells import check_name
from charkit.store.database.transactions import check_writable

RESUMABLE = "what was done is stored, and the same command goes on from there"
_MANIFEST = "manifest.csv"
# A step is known again by a hash of its options, so these stay as they are from release to release.
_FIT_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("soc_points", "hysteresis", "current_dependence", "surface_shift", "ocv")),
    **{"optimizer": "least-squares", "seed": 0, "repeats": 1, "bounds": {}, "start": {}, "fixed": {}},
}


def batch(
    lab: Lab,
    path: PathLike,
    *,
    pool: str | bool = True,
    rated_capacity_ah: float | None = None,
    capacity_ah: float | None = None,
    rc_pairs: int | None = None,
    methods: str | Iterable[str] = "ekf",
    trials: int | None = None,
    report: PathLike | None = None,
    dry_run: bool = False,
    manifest: PathLike | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> BatchResult | BatchPlan:
    """Fit, pool and validate many cells. What is done is skipped, and a file that fails stops no other.

    Parameters
    ----------
    path : str or path
        A folder with a folder for each cell, or a CSV manifest.
    pool : str or bool
        The name of the pooled sets. True takes that of `path`, and False pools nothing.
    rated_capacity_ah, capacity_ah : float, optional
        Of every cell, and of every check-up, where a manifest gives none.
    rc_pairs : int, optional
        The default is one choice for each type of cell.
    methods, trials, workers, scheduler
        As for `validate`.
    report : str or path, optional
        A folder for each cell's report.
    dry_run : bool
        Only return how the files would be grouped.
    manifest : str or path, optional
        With `dry_run`, write that grouping to a new file.
    **options
        The keywords of `charkit.fit` and `charkit.read_log`, but for `soc0` and `temperature_c`, which a
        manifest gives for each file.

    Returns
    -------
    BatchResult, or BatchPlan with `dry_run`

    Raises
    ------
    InputError
        If an option or the manifest is wrong, or the cluster is lost.

    Examples
    --------
    >>> lab.batch("cells/", rated_capacity_ah=2.9).to_frame()  # doctest: +SKIP
    """
    lab, reading = lab._for_job(on_event), ReadOptions.take_from(options)
    rated_ah = _positive("the rated capacity", rated_capacity_ah)
    each_ah = _positive("the capacity", capacity_ah)
    if manifest and not dry_run:
        raise InputError("`manifest` writes the manifest of a `dry_run=True`", remedy="give both or neither")
    require_known("batch", options, "soc0", *_FIT_DEFAULTS)
    if "soc0" in options or reading.temperature_c is not None:
        cause = "a batch takes soc0 and temperature_c for each file"
        raise InputError(cause, remedy="give them in a manifest")
    entries, notes, name = _entries(Path(path))
    planned = cells_of(entries, _type_name(pool, name, entries), rated_ah, each_ah)
    source_of = _reader(reading, entries)
    if dry_run:
        if manifest:
            _write_manifest(Path(manifest), entries)
        lab._events.warn(notes)
        return plan_of(planned, notes)

    given = {key: _as_hashed(value) for key, value in options.items() if value is not None}
    fitting = checked_settings({**_FIT_DEFAULTS, **given, "rc_pairs": rc_pairs}, lab._events)
    pairs, validating = fitting.pop("rc_pairs"), _validating(methods, trials, fitting["seed"])
    asked = BatchOptions(lab.db, source_of, pairs, fitting, validating, pools=pool is not False)
    check_writable(lab.db)
    if report:
        make_folder(Path(report))
    lab._events.warn(notes)
    ledger = Ledger(lab._events)
    whole = sum(1 + len(checkup.validated) for cell in planned for checkup in cell.checkups)

    def progress(stage: str) -> None:
        lab._events.progress(stage, min(len(ledger.steps) / whole, 1.0))

    with worker_pool(workers, scheduler, lab._events.warn) as running:
        try:
            run_batch(planned, asked, running, ledger, progress)
        except InputError as error:
            remedy = "; ".join(filter(None, (error.remedy, RESUMABLE if ledger.steps else None)))
            raise InputError(error.cause, source=error.source, remedy=remedy or None) from None
    ledger.sort(planned)
    reports = _write_reports(lab, Path(report), ledger) if report else []
    result = result_of(ledger, lab.db, notes, reports)
    lab._events.warn(result.notes[len(notes) :])
    return result


def _positive(what: str, value: float | None) -> float | None:
    require_positive(what, 1.0 if value is None else value)
    return value and float(value)


def _entries(path: Path) -> tuple[list[Entry], list[str], str]:
    """Also what was left out or assumed, and the batch's name."""
    if is_folder(path) and not (path / _MANIFEST).is_file():
        return *read_folder(path), path.resolve().name
    file = path / _MANIFEST if is_folder(path) else path
    notes = [f"{file} says what to do; other files in that folder are left out"] * is_folder(path)
    return read_manifest(file), notes, file.resolve().parent.name if file.name == _MANIFEST else file.stem


def _type_name(given: str | bool, name: str, entries: Sequence[Entry]) -> str:
    names = {entry.cell for entry in entries}
    chosen = given if isinstance(given, str) else name.strip() + " pool" * (name in names) or "pool"
    check_name(chosen)
    if clash := names.intersection([chosen, *(entry.type for entry in entries)]):
        raise InputError(f"{min(clash)!r} names both a cell and a type", remedy="give the type another name")
    return chosen


def _reader(given: ReadOptions, entries: Sequence[Entry]) -> Callable[[Entry], Source]:
    """A wrong option or profile fails the batch, not a file. Only a profile applies to spectra too."""

    @cache
    def settled(profile: Path | None, sheet: str | None) -> tuple[Any, Any]:
        own = replace(given, profile=profile or given.profile, sheet=sheet or given.sheet)
        as_log = own.settled("log")
        log_options(**as_log, temperature_c=None)
        return as_log, ReadOptions(sheet=sheet, profile=own.profile).settled("spectrum")

    for entry in entries:
        settled(entry.profile, entry.sheet)
    return lambda entry: Source(entry, *settled(entry.profile, entry.sheet))


def _as_hashed(value: Any) -> Any:
    """Bounds and values as floats, so that Python's 1 and the command line's 1.0 are one step."""
    if not isinstance(value, Mapping):
        return value
    return {
        name: [None if end is None else float(end) for end in x] if isinstance(x, Sequence) else float(x)
        for name, x in value.items()
    }


def _validating(methods: str | Iterable[str], trials: int | None, seed: int) -> dict[str, Any]:
    from charkit.estimators.validation.validate import check_draws, chosen_methods

    chosen = chosen_methods(methods)
    if labelled := [name for name in chosen if ":" in name]:
        remedy = "name the method alone"
        raise InputError(f"{labelled[0]!r}: a batch's new sets have no tunings", remedy=remedy)
    check_draws(trials, seed)
    return {"methods": chosen, "trials": trials, "seed": seed if trials else 0}


def _write_manifest(path: Path, entries: Sequence[Entry]) -> None:
    check_output(path)
    if path.exists():
        raise InputError("it exists, and may have been edited", source=path, remedy="name another output")
    with staged(path) as file:
        write_manifest(file, path.parent, entries)


def _write_reports(lab: Lab, folder: Path, ledger: Ledger) -> list[Path]:
    from charkit.report.pages.cell import file_name, write_cell_report

    pages = {step.cell: folder / file_name(step.cell) for step in ledger.steps if step.kind != POOL}
    for n, (cell, page) in enumerate(pages.items()):
        lab._events.progress(f"drawing {cell}", n / len(pages))
        lab._events.warn(write_cell_report(page, cell, lab.db).notes, cell)
    return list(pages.values())

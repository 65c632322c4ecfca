"""Fitting circuits to spectra: compute first, then store and write together."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from charkit.eis.circuits.notation import parse
from charkit.eis.fit import spectra as fitter
from charkit.eis.fit.problem import Settings
from charkit.eis.fit.result import CircuitFit
from charkit.eis.reduction.soc_alignment import place
from charkit.errors import InputError
from charkit.lab.arguments import require_known
from charkit.lab.eis.inputs import CHOICES, Entry, Gathered, cell_data, gather
from charkit.lab.events import Listener, Stored
from charkit.lab.inputs import PathLike, as_list
from charkit.lab.lab import Lab
from charkit.lab.outputs import check_destination, output_path, writing
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.notes import summarised
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Flag
from charkit.model.data.spectrum import Spectrum
from charkit.report.content.circuit_tables import check_row
from charkit.report.pages.results import render_impedance
from charkit.store.cells import Row
from charkit.store.circuits import add_fit, fit_row, values_of
from charkit.store.database.transactions import Location, transaction

_COLUMNS = ("name", "cell", *CONDITIONS, "circuit", "points", "residual", "chi_square", "aic")


@dataclass(frozen=True, eq=False)
class StoredFits(fitter.Batch):
    """As what `charkit.fit_spectra` returns. `skipped` also names the files that could not be read."""

    _rows: Sequence[Row] = field(repr=False)


def fit_spectra(
    lab: Lab,
    cell: str | None,
    files: Any = None,
    circuit: str | None = None,
    *,
    series: bool | None = None,
    capacity_ah: float | None = None,
    soc0: float | None = None,
    report: PathLike | None = None,
    table: PathLike | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> StoredFits:
    """Check spectra, fit a circuit with σ to each, and store both.

    Parameters
    ----------
    cell : str or None
        The cell's name. With None, nothing is stored.
    files : path, Spectrum, DataFrame, or a list of them, optional
        A path may be a zip or a folder. The default is the cell's stored spectra.
    circuit, series
        As for `charkit.fit_spectra`. By default a circuit is chosen.
    capacity_ah, soc0 : float, optional
        The capacity at SOH 1, and the SOC at a charge of 0, for spectra that know only their charge.
    report, table : str or path, optional
        Also write a page, or a CSV table with a row for each spectrum.
    **options
        `spectrum_ids` takes stored spectra. `soc`, `soh` and `temperature_c` are for spectra that have none:
        one value, or one for each file or spectrum. The others are those of `charkit.fit_spectra` and
        `charkit.read_spectra`.

    Returns
    -------
    StoredFits
        With `fits` and `skipped`.

    Raises
    ------
    InputError
        If no spectrum can be read or fitted. Nothing is then stored.

    Examples
    --------
    >>> lab.fit_spectra("A1", "sweeps.csv", "R0-p(R1,CPE1)-W1").plot()  # doctest: +SKIP
    """
    require_known("fit_spectra", options, *CHOICES, Settings)
    lab, sources = lab._for_job(on_event), as_list(files)
    settings = {key: x for key in vars(Settings()) if (x := options.pop(key, None)) is not None}
    Settings(**settings).check(None if circuit is None else parse(circuit))
    page = output_path(lab.db, report, sources, options.get("profile"))
    table_path = output_path(lab.db, table, sources, options.get("profile"), page, is_page=False)
    if cell is not None:
        check_destination(lab.db, cell)
    gathered = gather(lab, cell, sources, options)
    lab._events.progress("loading the fitter", 0.0)
    placed, beside, notes = _place(gathered, capacity_ah, soc0, lab.db)
    batch = fitter.fit_spectra(placed, circuit, series=series, **settings, progress=lab._events.progress)
    rows = [_row(fit, placed[fit.spectrum]) for fit in batch.fits]
    skipped = (*gathered.skipped, *batch.skipped)
    remarks = summarised((fit.spectrum.name, fit.notes) for fit in batch.fits) + _flag_notes(batch.fits)
    with writing([page, table_path]) as write:
        if page:
            lab._events.progress("drawing", 1.0)
            shown = [*skipped, *notes, *summarised((one.name, one.notes) for one in placed), *remarks]
            write(page, render_impedance(batch.fits, rows, beside, shown, len(skipped)))
        if table_path:
            write(table_path, _table_text(rows))
        if cell is not None:
            with transaction(lab.db, write=True) as connection:
                ids = {spectrum: entry.save(connection) for spectrum, entry in placed.items()}
                for fit, row in zip(batch.fits, rows, strict=True):
                    row["id"] = add_fit(connection, ids[fit.spectrum], fit_row(fit))
                    row["spectrum_id"] = ids[fit.spectrum]
    if cell is not None:
        lab._events.send(Stored(f"{cell}: {len(rows)} circuit fit{'s' * (len(rows) != 1)}", None))
    lab._events.warn([*notes, *(f"no fit of {cause}" for cause in batch.skipped), *remarks])
    return StoredFits(batch.fits, skipped, rows)


def _place(
    gathered: Gathered, capacity_ah: float | None, soc0: float | None, db: Location
) -> tuple[dict[Spectrum, Entry], dict[Spectrum, tuple[int, ParameterSet]], list[str]]:
    """Each spectrum with its SOC, if that can be told; and with the cell's set from logs at its age."""
    placed, beside, notes = {}, {}, []
    for cell, entries in gathered.by_cell.items():
        known, spectra = cell_data(db, cell), [entry.spectrum for entry in entries]
        whole_ah = known.capacity_for(spectra) if capacity_ah is None else capacity_ah
        if soc0 is not None and whole_ah is None:
            remedy = "give `capacity_ah`"
            raise InputError("`soc0` turns a charge into an SOC only with the capacity", remedy=remedy)
        latest = known.nearest(whole_ah)
        spectra, assumed = place(spectra, whole_ah, soc0, latest[1].ocv if latest else None)
        notes += assumed
        for spectrum, entry in zip(spectra, entries, strict=True):
            placed[spectrum] = entry
            if fitted := known.nearest(whole_ah and whole_ah * (spectrum.soh or 1.0)):
                beside[spectrum] = fitted
    return placed, beside, list(dict.fromkeys(notes))


def _flag_notes(fits: Sequence[CircuitFit]) -> list[str]:
    """Of many fits, one message for each parameter and cause, with the first one's advice."""
    flagged: dict[tuple[str, str], list[tuple[str, Flag]]] = {}
    for fit in fits:
        for flag in fit.flags:
            flagged.setdefault((flag.parameter, flag.cause), []).append((fit.spectrum.name, flag))
    return summarised((name, [str(alike[0][1])]) for alike in flagged.values() for name, _ in alike)


def _row(fit: CircuitFit, entry: Entry) -> Row:
    spectrum = fit.spectrum
    return {
        "id": None,
        "spectrum_id": None,
        "name": spectrum.name,
        "cell": entry.cell or spectrum.cell,
        **spectrum._conditions(),
        "points": len(fit.frequency_hz),
        **fit_row(fit),
        "candidates": [one._asdict() for one in fit.candidates],
        "kramers_kronig": check_row(fit.check),
    }


def _table_text(rows: Sequence[Row]) -> str:
    names = dict.fromkeys(name for row in rows for name in values_of(row))
    columns = [*_COLUMNS, *(name + end for name in names for end in ("", "_sigma")), "flags", "notes"]
    writer = csv.DictWriter(file := io.StringIO(), columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        line = {key: row[key] for key in _COLUMNS}
        for name, one in values_of(row).items():
            line |= {name: one["value"], f"{name}_sigma": one["sigma"]}
        line["flags"] = "; ".join(f"{flag['parameter']} {flag['cause']}" for flag in row["flags"])
        writer.writerow(line | {"notes": " | ".join(row["notes"])})
    return file.getvalue()

"""The work behind `eis fit`: compute first, then store and write in one transaction."""

import csv
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from charkit.cli.output import staged
from charkit.cli.spectra import Entry, Taken, known_of
from charkit.eis.fit.result import CircuitFit
from charkit.eis.fit.spectra import Progress, fit_spectra
from charkit.eis.reduction.soc_alignment import place
from charkit.errors import InputError
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.notes import summarised
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Flag
from charkit.model.data.spectrum import Spectrum
from charkit.report.content.circuit_tables import check_row
from charkit.report.pages.pages import render_impedance
from charkit.store.cells import Row
from charkit.store.circuits import add_fit, fit_row, values_of
from charkit.store.database.transactions import Location, transaction

_COLUMNS = ("name", "cell", *CONDITIONS, "circuit", "points", "residual", "chi_square", "aic")


class Done(NamedTuple):
    rows: list[Row]
    skipped: list[str]
    warnings: list[str]


def fit_and_store(
    taken: Taken,
    circuit: str | None,
    series: bool | None,
    settings: Mapping[str, Any],
    capacity_ah: float | None,
    soc0: float | None,
    db: Location,
    report: Path | None,
    output: Path | None,
    advance: Progress,
) -> Done:
    advance("loading the fitter", 0.0)
    placed, beside, notes = _place(taken, capacity_ah, soc0, db)
    batch = fit_spectra(placed, circuit, series=series, **settings, progress=advance)
    rows = [_row(fit, placed[fit.spectrum]) for fit in batch.fits]
    skipped = [*taken.skipped, *batch.skipped]
    remarks = summarised((fit.spectrum.name, fit.notes) for fit in batch.fits) + _flag_notes(batch.fits)
    page_text = None
    if report:
        advance("drawing", 1.0)
        read = summarised((one.name, one.notes) for one in placed)
        page_text = render_impedance(
            batch.fits, rows, beside, [*skipped, *notes, *read, *remarks], len(skipped)
        )
    with staged(report) as page, staged(output) as table, ExitStack() as stack:
        if taken.entries[0].cell:
            connection = stack.enter_context(transaction(db, write=True))
            ids = {spectrum: entry.save(connection) for spectrum, entry in placed.items()}
            for fit, row in zip(batch.fits, rows, strict=True):
                row["id"] = add_fit(connection, ids[fit.spectrum], fit_row(fit))
                row["spectrum_id"] = ids[fit.spectrum]
        # A full disk must show before the transaction commits.
        if page and page_text:
            page.write(page_text)
            page.flush()
        if table:
            _write_table(table, rows)
            table.flush()
    return Done(rows, skipped, [*notes, *(f"no fit of {cause}" for cause in batch.skipped), *remarks])


def _place(
    taken: Taken, capacity_ah: float | None, soc0: float | None, db: Location
) -> tuple[dict[Spectrum, Entry], dict[Spectrum, tuple[int, ParameterSet]], list[str]]:
    """Each spectrum with its SOC, if that can be told; and with the cell's set from logs at its age."""
    placed, beside, notes = {}, {}, []
    for cell, entries in taken.by_cell().items():
        known, spectra = known_of(db, cell), [entry.spectrum for entry in entries]
        whole_ah = known.capacity_for(spectra) if capacity_ah is None else capacity_ah
        if soc0 is not None and whole_ah is None:
            raise InputError("--soc0 turns a charge into an SOC only with the capacity; give --capacity AH")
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


def _write_table(file: TextIO, rows: Sequence[Row]) -> None:
    names = dict.fromkeys(name for row in rows for name in values_of(row))
    columns = [*_COLUMNS, *(name + end for name in names for end in ("", "_sigma")), "flags", "notes"]
    writer = csv.DictWriter(file, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        line = {key: row[key] for key in _COLUMNS}
        for name, one in values_of(row).items():
            line |= {name: one["value"], f"{name}_sigma": one["sigma"]}
        line["flags"] = "; ".join(f"{flag['parameter']} {flag['cause']}" for flag in row["flags"])
        writer.writerow(line | {"notes": " | ".join(row["notes"])})

"""A cell's stored spectra and their circuits, for its page. Nothing is fitted again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sqlalchemy as sa

from charkit.eis.fit.problem import Settings
from charkit.eis.fit.result import CircuitFit
from charkit.eis.fit.spectrum import prepare
from charkit.errors import InputError
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Flag
from charkit.model.data.spectrum import Spectrum
from charkit.model.data.table import Value
from charkit.report.content import circuit_tables
from charkit.report.content.lists import spectrum_table
from charkit.report.pages.results import spectra_content
from charkit.store.cells import Row
from charkit.store.circuits import fits_of_cell
from charkit.store.spectra import list_spectra, spectra_of_cell

_MAX_SPECTRA = 100  # so that the page stays small enough to mail


def chapter(
    connection: sa.Connection, cell: Row, from_logs: Mapping[int, ParameterSet]
) -> dict[str, Any] | None:
    """Each spectrum has the newest fit of each circuit. `from_logs` are the cell's sets from logs."""
    if not (listed := list_spectra(connection, cell["name"])):
        return None
    try:
        spectra, notes = spectra_of_cell(connection, cell["name"])
    except InputError as error:
        spectra, notes = {}, [str(error)]
    stored = fits_of_cell(connection, cell["id"])
    fits, rows, unfitted = [], [], []
    for spectrum, spectrum_id in spectra.items():
        if not (own := stored.get(spectrum_id)):
            unfitted.append(spectrum)
            continue
        placed = spectrum.at(**{key: own[-1][key] for key in ("soc", "temperature_c", "soh")})
        for row in own:
            try:
                fits.append(fit := _rebuilt(row, placed))
            except InputError as error:  # a later version may refuse points that an earlier one fitted
                notes.append(f"fit {row['id']} is left out: {error}")
                continue
            about = {"name": placed.name, "cell": None, "kramers_kronig": circuit_tables.check_row(fit.check)}
            rows.append(row | placed._conditions() | about)
    if unfitted:
        notes.append(f"no circuit has been fitted to {len(unfitted)} of the spectra yet")
    if len(fits) + len(unfitted) > _MAX_SPECTRA:
        notes.append(f"{_MAX_SPECTRA} spectra are shown one by one, and the tables have all")
    nearest = {fit.spectrum: _nearest(from_logs, cell, fit.spectrum) for fit in fits if from_logs}
    names = dict.fromkeys(row["circuit"] for row in rows)
    circuits = ([row for row in rows if row["circuit"] == name] for name in names)
    return {
        "facts": [circuit_tables.batch_facts(own, 0) for own in circuits if len(own) > 1],
        "notes": notes,
        "table": spectrum_table(listed).without("Cell", f"All spectra ({len(listed)})"),
        "spectra": spectra_content(fits, rows, nearest, unfitted, most=_MAX_SPECTRA),
    }


def _nearest(sets: Mapping[int, ParameterSet], cell: Row, spectrum: Spectrum) -> tuple[int, ParameterSet]:
    """In age, or the newest if the spectrum does not know its own."""
    capacity_ah = spectrum.soh and spectrum.soh * cell["rated_capacity_ah"]
    away_ah = {n: abs(one.capacity_ah - capacity_ah) if capacity_ah else 0.0 for n, one in sets.items()}
    return min(reversed(list(sets.items())), key=lambda one: away_ah[one[0]])


def _rebuilt(row: Row, spectrum: Spectrum) -> CircuitFit:
    def values(family: str) -> dict[str, Value]:
        return {name: Value(one["value"], one["sigma"], 0.0) for name, one in row[family].items()}

    settings = Settings(window_hz=tuple(row["settings"]["window_hz"]), drop_bad=row["settings"]["drop_bad"])
    points, correlation = prepare(spectrum, settings), np.array(row["correlation"])
    sigma = np.array([one["sigma"] for one in row["parameters"].values()])
    as_stored = ("circuit", "reason", "residual", "chi_square", "aic", "sigma_inflation")
    return CircuitFit(
        **{key: row[key] for key in as_stored},
        spectrum=spectrum,
        parameters=values("parameters"),
        units={name: one["unit"] for name, one in row["parameters"].items()},
        time_constants=values("time_constants"),
        covariance=correlation * np.outer(sigma, sigma),
        correlation=correlation,
        frequency_hz=points.frequency_hz,
        flags=tuple(Flag(**flag) for flag in row["flags"]),
        notes=tuple(row["notes"]),
        check=points.check,
        _settings=settings,
    )

"""Impedance spectra in the database."""

from collections.abc import Iterable, Sequence

import numpy as np
import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.log import Source
from charkit.model.data.spectrum import Spectrum
from charkit.store.cells import Row, fetch, find_by_id, find_cell, insert, lock_cell, with_cell_name
from charkit.store.database.engines import insert_many
from charkit.store.database.schema import set_spectra, spectra, spectrum_points
from charkit.store.runs import find_run
from charkit.store.selection import group_of

POINT_COLUMNS = ("frequency_hz", "real_ohm", "imaginary_ohm")


def list_spectra(connection: sa.Connection, cell: str | None = None) -> list[Row]:
    points = sa.select(sa.func.count()).where(spectrum_points.c.spectrum_id == spectra.c.id).scalar_subquery()
    return fetch(connection, with_cell_name(connection, spectra, cell).add_columns(points.label("points")))


def find_spectrum(connection: sa.Connection, spectrum_id: int) -> Row:
    """With a list for each of its points' columns."""
    found = find_by_id(connection, spectra, "spectrum", spectrum_id)
    query = sa.select(spectrum_points).where(spectrum_points.c.spectrum_id == found["id"])
    points = fetch(connection, query.order_by(spectrum_points.c.entry))
    return found | {"points": len(points)} | {name: [row[name] for row in points] for name in POINT_COLUMNS}


def save_spectrum(connection: sa.Connection, cell_id: int, spectrum: Spectrum) -> int:
    """Its id. It is stored again only if it was read otherwise, or says more of the cell's state."""
    lock_cell(connection, cell_id)
    source, state = spectrum.source, spectrum._conditions()
    same = spectra.c.points_sha256 == spectrum._digest
    if source:
        same |= (spectra.c.source_sha256 == source.sha256) & (spectra.c.name == spectrum.name)
    query = sa.select(spectra).where(spectra.c.cell_id == cell_id, same)
    for last in fetch(connection, query.order_by(spectra.c.id.desc()).limit(1)):
        if last["points_sha256"] == spectrum._digest and all(x in (None, last[k]) for k, x in state.items()):
            return int(last["id"])
        state = {key: last[key] if value is None else value for key, value in state.items()}
    spectrum_id = insert(
        connection,
        spectra,
        cell_id=cell_id,
        name=spectrum.name,
        source_format=source and source.format,
        source_sha256=source and source.sha256,
        points_sha256=spectrum._digest,
        planned_points=len(spectrum),
        notes=list(spectrum.notes),
        **state,
    )
    points = zip(spectrum.frequency_hz.tolist(), spectrum.impedance_ohm.tolist(), strict=True)
    rows = [(spectrum_id, entry, f, z.real, z.imag) for entry, (f, z) in enumerate(points)]
    insert_many(connection, spectrum_points.name, ("spectrum_id", "entry", *POINT_COLUMNS), rows)
    return spectrum_id


def spectra_of_cell(
    connection: sa.Connection, cell: str, ids: Sequence[int] = ()
) -> tuple[dict[Spectrum, int], list[str]]:
    """The spectra with these ids, or else all that are whole, each with its id; and why any is left out."""
    find_cell(connection, cell)
    found, notes = {}, list[str]()
    sohs: dict[int | None, float | None] = {None: None}
    for number in dict.fromkeys(ids) or _current(list_spectra(connection, cell), notes):
        row = find_spectrum(connection, number)
        if row["cell"] != cell:
            cause = f"spectrum {number} belongs to cell {row['cell']!r}, not {cell!r}"
            raise InputError(cause, remedy="see `lab.spectra`")
        if row["run_id"] not in sohs:
            sohs[row["run_id"]] = _soh_of_run(connection, row["run_id"])
        try:
            found[_spectrum(row, sohs[row["run_id"]])] = row["id"]
        except InputError as error:
            notes.append(str(error))
    if not found:
        remedy = "name files, or measure some with `lab.run('eis')`"
        raise InputError("; ".join([f"cell {cell!r} has no spectra to use", *notes[:1]]), remedy=remedy)
    return found, notes


def link_to_set(connection: sa.Connection, set_id: int, spectrum_ids: Iterable[int]) -> None:
    rows = [{"set_id": set_id, "spectrum_id": number} for number in dict.fromkeys(spectrum_ids)]
    connection.execute(set_spectra.insert(), rows)


def spectra_of_set(connection: sa.Connection, stored_set: Row) -> list[Spectrum]:
    query = sa.select(set_spectra.c.spectrum_id).where(set_spectra.c.set_id == stored_set["id"])
    ids = sorted(connection.scalars(query))
    return list(spectra_of_cell(connection, stored_set["cell"], ids)[0]) if ids else []


def _current(rows: Sequence[Row], notes: list[str]) -> list[int]:
    """Without a bench's broken sweeps. Of a file's spectrum that was stored in two ways, the later."""
    seen: set[object] = set()
    ids = []
    for row in reversed(rows):
        keys = {row["points_sha256"], row["source_sha256"] and (row["source_sha256"], row["name"])} - {None}
        if row["points"] < row["planned_points"]:
            notes.append(
                f"spectrum {row['id']} has {row['points']} of its {row['planned_points']} points, and is "
                f"left out; `spectrum_ids=[{row['id']}]` takes it"
            )
        elif not keys & seen:
            ids.append(row["id"])
        seen |= keys
    return ids[::-1]


def _soh_of_run(connection: sa.Connection, run_id: int) -> float | None:
    """From the capacity that the bench measured in the same check-up."""
    run = find_run(connection, run_id)
    capacity_ah = group_of(connection, [run]).capacity_ah
    return capacity_ah / run["rated_ah"] if capacity_ah else None


def _spectrum(row: Row, soh: float | None) -> Spectrum:
    name = row["name"] or f"spectrum {row['id']}"
    state: Row = {key: row[key] for key in CONDITIONS} | {"soh": row["soh"] or soh}
    z = np.empty(row["points"], complex)
    z.real, z.imag = row["real_ohm"], row["imaginary_ohm"]
    spectrum = Spectrum(
        row["frequency_hz"],
        z,
        **state,
        name=name,
        source=Source(name, row["source_sha256"], row["source_format"]) if row["source_sha256"] else None,
        notes=row["notes"] or (),
    )
    if row["points_sha256"] not in (None, spectrum._digest):
        raise InputError(
            f"spectrum {row['id']} ({name}): its points were changed in the database, so it is left out"
        )
    return spectrum

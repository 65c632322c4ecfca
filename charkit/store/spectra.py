"""Impedance spectra in the database."""

import sqlalchemy as sa

from charkit.store.cells import Row, fetch, find_by_id, with_cell_name
from charkit.store.schema import spectra, spectrum_points

POINT_COLUMNS = ("frequency_hz", "real_ohm", "imaginary_ohm")


def list_spectra(connection: sa.Connection, cell: str | None = None) -> list[Row]:
    points = sa.select(sa.func.count()).where(spectrum_points.c.spectrum_id == spectra.c.id).scalar_subquery()
    return fetch(connection, with_cell_name(connection, spectra, cell).add_columns(points.label("points")))


def find_spectrum(connection: sa.Connection, spectrum_id: int) -> Row:
    """With a list for each of its points' columns."""
    found = find_by_id(connection, spectra, "spectrum", spectrum_id)
    query = sa.select(spectrum_points).where(spectrum_points.c.spectrum_id == spectrum_id)
    points = fetch(connection, query.order_by(spectrum_points.c.entry))
    return found | {"points": len(points)} | {name: [row[name] for row in points] for name in POINT_COLUMNS}

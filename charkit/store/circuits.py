"""Circuits that were fitted to spectra. They are added and read, and never changed."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from charkit._version import __version__
from charkit.store.cells import Row, fetch, insert
from charkit.store.database.schema import circuit_fits, circuit_values, spectra

if TYPE_CHECKING:
    from charkit.eis.fit.result import CircuitFit

_TAU = "tau_"  # before the name of an arc, for its time constant


def fit_row(fit: "CircuitFit") -> Row:
    """A fit in plain values, as `newest_fit` gives a stored one."""

    def entries(values: Mapping[str, Any], units: Mapping[str, str]) -> Row:
        return {name: {"value": x.value, "sigma": x.sigma, "unit": units[name]} for name, x in values.items()}

    settings = asdict(fit._settings)
    settings["window_hz"] = _ends(settings["window_hz"])
    settings["bounds"] = {name: _ends(ends) for name, ends in settings["bounds"].items()}
    return {
        "circuit": fit.circuit,
        "reason": fit.reason,
        **{name: getattr(fit.spectrum, name) for name in ("soc", "temperature_c", "soh")},
        "parameters": entries(fit.parameters, fit.units),
        "time_constants": entries(fit.time_constants, dict.fromkeys(fit.time_constants, "s")),
        "correlation": fit.correlation.tolist(),
        **{name: getattr(fit, name) for name in ("residual", "chi_square", "aic", "sigma_inflation")},
        "flags": [asdict(flag) for flag in fit.flags],
        "notes": list(fit.notes),
        "settings": settings,
    }


def values_of(row: Row) -> dict[str, Row]:
    """The parameters, then the time constants as tau_R1, tau_R2, ..."""
    return row["parameters"] | {_TAU + name: one for name, one in row["time_constants"].items()}


def add_fit(connection: sa.Connection, spectrum_id: int, row: Row) -> int:
    own = {key: value for key, value in row.items() if key in circuit_fits.c}
    fit_id = insert(connection, circuit_fits, spectrum_id=spectrum_id, version=__version__, **own)
    values = [{"entry": n, "name": name, **one} for n, (name, one) in enumerate(values_of(row).items())]
    connection.execute(circuit_values.insert().values(fit_id=fit_id), values)
    return fit_id


def newest_fit(connection: sa.Connection, spectrum_id: int) -> Row | None:
    return next(reversed(_fits(connection, spectra.c.id == spectrum_id)), None)


def fits_of_cell(connection: sa.Connection, cell_id: int) -> dict[int, list[Row]]:
    """By spectrum, the newest fit of each circuit. The newest of all comes last."""
    newest = {
        (row["spectrum_id"], row["circuit"]): row for row in _fits(connection, spectra.c.cell_id == cell_id)
    }
    found: dict[int, list[Row]] = {}
    for row in sorted(newest.values(), key=lambda row: row["id"]):
        found.setdefault(row["spectrum_id"], []).append(row)
    return found


def _fits(connection: sa.Connection, of_spectra: sa.ColumnElement[bool]) -> list[Row]:
    query = sa.select(circuit_fits).join(spectra).where(of_spectra).order_by(circuit_fits.c.id)
    rows: dict[int, Row] = {
        row["id"]: row | {"parameters": {}, "time_constants": {}} for row in fetch(connection, query)
    }
    query = sa.select(circuit_values).select_from(circuit_values.join(circuit_fits).join(spectra))
    query = query.where(of_spectra)
    for one in fetch(connection, query.order_by(*circuit_values.primary_key)):
        family = rows[one["fit_id"]]["time_constants" if one["name"].startswith(_TAU) else "parameters"]
        family[one["name"].removeprefix(_TAU)] = {key: one[key] for key in ("value", "sigma", "unit")}
    return list(rows.values())


def _ends(ends: tuple[float | None, float | None]) -> list[float | None]:
    """JSON has no infinity."""
    return [None if end == float("inf") else end for end in ends]

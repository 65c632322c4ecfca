"""`list`: what is stored, a line for each."""

from typing import Annotated

from typer import Option, Typer

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer
from charkit.report.text import TextTable

commands = Typer(help="List stored cells, runs, spectra, sets, tunings or validations.", no_args_is_help=True)

_OfCell = Annotated[str | None, Option("--cell", metavar="NAME", help="Only those of this cell.")]


def _or_none(table: TextTable) -> TextTable | str:
    return table if table.rows else f"{table.title}: none."


@commands.command("cells")
def list_cells(db: Db = None, json: Json = False) -> None:
    """List the cells."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.store import cells
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        rows = cells.list_cells(connection)
    answer(
        json,
        {"cells": [views.pick(row, views.CELL_KEYS) for row in rows]},
        _or_none(lists.cell_table(rows)),
    )


@commands.command("runs")
def list_runs(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the stored logs."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.store import runs
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        rows = runs.list_runs(connection, cell)
    answer(json, {"runs": [views.run_json(row) for row in rows]}, _or_none(lists.run_table(rows)))


@commands.command("spectra")
def list_spectra(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the impedance spectra."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.store import spectra
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        rows = spectra.list_spectra(connection, cell)
    data = {"spectra": [views.pick(row, views.SPECTRUM_KEYS) for row in rows]}
    answer(json, data, _or_none(lists.spectrum_table(rows)))


@commands.command("sets")
def list_sets(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the parameter sets."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.store import cells
    from charkit.store.database import schema, transactions

    with transactions.transaction(db) as connection:
        rows = cells.list_briefly(connection, schema.parameter_sets, cell, views.SET_KEYS)
    answer(json, {"sets": rows}, _or_none(lists.set_table(rows)))


@commands.command("validations")
def list_validations(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the validation scores."""
    from charkit.cli import views
    from charkit.report.content.scores import score_table
    from charkit.store import validations
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        rows = validations.list_validations(connection, cell)
    data = {"validations": [views.pick(row, views.VALIDATION_KEYS) for row in rows]}
    answer(json, data, _or_none(score_table(rows, with_set=True)))


@commands.command("tunings")
def list_tunings(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the filters' tunings."""
    from charkit.cli import views
    from charkit.report.content.scores import tuning_table
    from charkit.store import tunings
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        rows = tunings.list_tunings(connection, cell)
    answer(json, {"tunings": [views.tuning_json(row) for row in rows]}, _or_none(tuning_table(rows)))

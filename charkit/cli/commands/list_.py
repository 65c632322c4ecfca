"""List stored cells, runs, spectra, sets, tunings or validations."""

from typing import Annotated

from typer import Option

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer
from charkit.lab.lab import Lab

_OfCell = Annotated[str | None, Option("--cell", metavar="NAME", help="Only those of this cell.")]


def cells(lab: Db, json: Json = False) -> None:
    """List the cells."""
    _list(lab, "cells", None, json)


def runs(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
    """List the stored logs."""
    _list(lab, "runs", cell, json)


def spectra(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
    """List the impedance spectra."""
    _list(lab, "spectra", cell, json)


def sets(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
    """List the parameter sets."""
    _list(lab, "sets", cell, json)


def validations(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
    """List the validation scores."""
    _list(lab, "validations", cell, json)


def tunings(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
    """List the filters' tunings."""
    _list(lab, "tunings", cell, json)


def _list(lab: Lab, kind: str, cell: str | None, json: bool) -> None:
    from charkit.cli.listings import TABLES
    from charkit.lab import records, results

    (rows,) = records.rows(lab, cell, kind)
    if json:
        answer(json, {kind: [results.record(kind, row) for row in rows]})
    else:
        table = TABLES[kind](rows)
        answer(json, {}, table if rows else f"{table.title}: none.")


SUBCOMMANDS = {command.__name__: command for command in (cells, runs, spectra, sets, validations, tunings)}

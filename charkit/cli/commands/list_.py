"""List stored cells, runs, spectra, sets, tunings or validations."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer
from charkit.report.text import TextTable

_OfCell = Annotated[str | None, Option("--cell", metavar="NAME", help="Only those of this cell.")]
_LISTED = {
    "runs": "the stored logs",
    "spectra": "the impedance spectra",
    "sets": "the parameter sets",
    "validations": "the validation scores",
    "tunings": "the filters' tunings",
}


def table_of(kind: str, rows: list[Any]) -> TextTable:
    from charkit.report.content import lists, scores

    tables = {"cells": lists.cell_table, "runs": lists.run_table, "spectra": lists.spectrum_table}
    tables |= {"sets": lists.set_table, "tunings": scores.tuning_table}
    return scores.score_table(rows, with_set=True) if kind == "validations" else tables[kind](rows)


def cells(lab: Db, json: Json = False) -> None:
    """List the cells."""
    _lister("cells")(cell=None, lab=lab, json=json)


def _lister(kind: str) -> Callable[..., None]:
    def command(*, cell: _OfCell = None, lab: Db, json: Json = False) -> None:
        from charkit.lab import records, results

        (rows,) = records.rows(lab, cell, kind)
        if json:
            answer(json, {kind: [results.record(kind, row) for row in rows]})
        else:
            table = table_of(kind, rows)
            answer(json, {}, table if rows else f"{table.title}: none.")

    command.__doc__ = f"List {_LISTED.get(kind)}."
    return command


SUBCOMMANDS = {"cells": cells} | {kind: _lister(kind) for kind in _LISTED}

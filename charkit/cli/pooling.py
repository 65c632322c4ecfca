"""`pool`: one set for a type of cell."""

from typing import Annotated

from typer import Argument, Option

from charkit.cli.options import Db, Json, Report
from charkit.cli.output import check_output, staged
from charkit.cli.terminal import answer, warn_all
from charkit.errors import InputError


def pool(
    cell: Annotated[str, Option("--cell", metavar="TYPE", help="The name to store the pooled set under.")],
    names: Annotated[
        list[str] | None, Argument(metavar="CELL", help="Cells whose newest sets are pooled.")
    ] = None,
    set_ids: Annotated[
        list[int] | None, Option("--set", metavar="ID", help="Pool this set; may be repeated.")
    ] = None,
    rated: Annotated[
        float | None, Option(metavar="AH", help="The type's rated capacity. Default: the mean of the cells'.")
    ] = None,
    report: Report = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Pool several cells of a type into one set, with their spread."""
    from charkit.cli.views import set_json
    from charkit.report.content import set_tables
    from charkit.report.pages.pages import render_page
    from charkit.store import cells, sets
    from charkit.store.database.transactions import sqlite_file, transaction
    from charkit.store.pools import add_pool

    cells.check_name(cell)
    check_output(report, [sqlite_file(db)])
    choices = [*((name, None) for name in names or ()), *((None, n) for n in set_ids or ())]
    if len(choices) < 2:
        raise InputError("pooling takes at least two cells or sets (--set ID)")
    with transaction(db) as connection:
        chosen = [sets.find_set(connection, *choice) for choice in choices]
    with staged(report) as page, transaction(db, write=True) as connection:
        stored, params = add_pool(connection, cell, chosen, rated)
        if page:
            page.write(render_page(stored, params, [], []))
            page.flush()  # a full disk must show before the transaction commits
    warn_all(stored["notes"])
    done = f"Stored as set {stored['id']}.", *[f"Wrote {report}."] * bool(report)
    answer(json, set_json(stored, params), *set_tables.set_tables(stored, params), *done)

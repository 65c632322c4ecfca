"""`pool`: one set for a type of cell."""

from statistics import fmean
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
    from charkit.model.combining import pool
    from charkit.model.parameters import POOLED
    from charkit.report import tables
    from charkit.report.page import render_page
    from charkit.store import cells, sets
    from charkit.store.database import sqlite_file, transaction

    cells.check_name(cell)
    check_output(report, [sqlite_file(db)])
    choices = [*((name, None) for name in names or ()), *((None, n) for n in set_ids or ())]
    if len(choices) < 2:
        raise InputError("pooling takes at least two cells or sets (--set ID)")
    with transaction(db) as connection:
        chosen = [sets.find_set(connection, *choice) for choice in choices]
        members = {f"{one['cell']}, set {one['id']}": sets.read_set(connection, one) for one in chosen}
        ratings_ah = [cells.find_cell(connection, one["cell"])["rated_capacity_ah"] for one in chosen]
        target = cells.list_cells(connection, cell)
        own_sets = sets.list_sets(connection, cell) if target else []
    owners = [one["cell"] for one in chosen]
    if twice := next((name for name in owners if owners.count(name) > 1), None):
        raise InputError(
            f"cell {twice!r} comes twice, but a pool takes one set of each cell; "
            "`charkit history --combine` joins the sets of one cell"
        )
    if cell in owners or any(one["fitter"] != POOLED for one in own_sets):
        raise InputError(
            f"cell {cell!r} has sets of its own, which the pooled set would hide; name the type with --cell"
        )
    params = pool(members)
    if rated is None and not (target and target[0]["rated_capacity_ah"]):
        rated = fmean(ratings_ah)
    with staged(report) as page, transaction(db, write=True) as connection:
        cells.ensure_cell(connection, cell, rated)
        stored = sets.find_set(connection, cell, sets.add_set(connection, cell, params))
        if page:
            page.write(render_page(stored, params, [], []))
            page.flush()  # a full disk must show before the transaction commits
    warn_all(stored["notes"])
    done = f"Stored as set {stored['id']}.", *[f"Wrote {report}."] * bool(report)
    answer(json, set_json(stored, params), *tables.set_tables(stored, params), *done)

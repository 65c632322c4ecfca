"""`pool`: one set for a type of cell."""

from typing import Annotated

from typer import Argument, Option

from charkit.cli.display import Display
from charkit.cli.options import Db, Json, Report
from charkit.cli.terminal import answer, wrote


def pool(
    *,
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
    lab: Db,
    json: Json = False,
) -> None:
    """Pool several cells of a type into one set, with their spread."""
    from charkit.cli.views import set_json
    from charkit.lab.records import stored_set
    from charkit.report.content.set_tables import set_tables

    members: list[str | int] = [*(names or ()), *(set_ids or ())]
    lab.pool(cell, members, rated_capacity_ah=rated, report=report, on_event=(heard := Display()))
    stored, params = stored_set(lab, cell, heard.set_ids[-1])
    done = f"Stored as set {stored['id']}.", *wrote(report)
    answer(json, set_json(stored, params), *set_tables(stored, params), *done)

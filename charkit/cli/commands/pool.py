"""`pool`: one set for a type of cell."""

from charkit.cli.display import Display
from charkit.cli.options import Db, Json, Report, argument, option
from charkit.cli.terminal import answer, wrote


def pool(
    *,
    cell: str = option("TYPE", "The name to store the pooled set under.", default=...),
    names: list[str] | None = argument("CELL", "Cells whose newest sets are pooled.", default=None),
    set_ids: list[int] | None = option("ID", "Pool this set; may be repeated.", "--set"),
    rated: float | None = option("AH", "The type's rated capacity. Default: the mean of the cells'."),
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

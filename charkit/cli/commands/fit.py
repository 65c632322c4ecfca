"""`fit`: from files or stored runs to a stored set."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from charkit.cli.display import Display
from charkit.cli.options import CellName, Db, Json, Keywords, Model, Rated, Reading, Report, Search
from charkit.cli.terminal import answer, wrote
from charkit.lab.results import record


def fit(
    *,
    cell: CellName,
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE", help="Logs to fit. Default: the cell's stored runs.")
    ] = None,
    capacity: Annotated[
        float | None,
        Option(metavar="AH", help="The charge from SOC 0 to 1. Default: measured from the logs."),
    ] = None,
    rc: Annotated[
        int | None, Option(metavar="N", help="RC pairs. Default: as many as predict better.")
    ] = None,
    model: Model,
    soc0: Annotated[
        list[float] | None,
        Option(metavar="X", help="The starting SOC; once, or once per log. Default: found."),
    ] = None,
    run: Annotated[
        list[int] | None, Option(metavar="ID", help="Fit this stored run; may be repeated.")
    ] = None,
    checkup: Annotated[
        int | None, Option(metavar="N", help="Fit this check-up. Default: the latest, and any without a set.")
    ] = None,
    search: Search,
    rated: Rated = None,
    report: Report = None,
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Fit a parameter set with σ, and store it with its logs."""
    from charkit.cli.views import set_json
    from charkit.lab import records
    from charkit.report.content.lists import set_table
    from charkit.report.content.set_tables import set_tables

    keywords: Keywords = {
        "capacity_ah": capacity,
        "soc0": soc0[0] if soc0 and len(soc0) == 1 else soc0 or None,
    }
    keywords |= {"rc_pairs": rc, "rated_capacity_ah": rated, "report": report, **model, **search, **reading}
    params = lab.fit(cell, files, run_ids=run, checkup=checkup, on_event=(heard := Display()), **keywords)
    made = [records.stored_set(lab, cell, set_id)[0] for set_id in heard.set_ids]
    on_bench = (run or not files) and records.is_from_bench(lab, heard.set_ids)
    answer(
        json,
        set_json(made[-1], params) | ({"sets": [record("sets", one) for one in made]} if on_bench else {}),
        *set_tables(made[-1], params),
        *[set_table(made)._replace(title="One set for each check-up")] * (len(made) > 1),
        f"Stored as set {made[-1]['id']}.",
        *wrote(report),
    )

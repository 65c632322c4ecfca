"""`tune`: searching for a filter's covariances."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.display import Display
from charkit.cli.options import Cell, Db, Json, Keywords, Reading, Sensors, SetId, Workers
from charkit.cli.terminal import answer
from charkit.lab.results import record


def tune(
    *,
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE", help="Drive cycles, other than those to validate on.")
    ] = None,
    run: options.Runs = None,
    drive: options.Drives = None,
    vehicle: options.VehicleValues = None,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[str, Option(metavar="NAME", help="The filter: ekf or dekf.")] = "dekf",
    soc0: options.TrueSocs = None,
    capacity: Annotated[
        float | None, Option(metavar="AH", help="The true capacity. Default: the set's.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=2**32 - 1, help="The seed of the search.")] = 0,
    workers: Workers,
    sensors: Sensors,
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Search for a textbook filter's covariances, and store them.

    `estimate` and `validate` then take them as --method NAME:tuned.
    """
    from charkit.lab import records
    from charkit.report.content.scores import override_table, tuning_table

    keywords: Keywords = {"run_ids": run, "drives": drive, "vehicle": options.assigned("--vehicle", vehicle)}
    keywords |= {"soc0": soc0, "capacity_ah": capacity, "sensors": sensors, **workers, **reading}
    lab.tune(cell, files, set_id=set_id, method=method, seed=seed, on_event=(heard := Display()), **keywords)
    (tunings,) = records.rows(lab, cell, "tunings")
    row = [one for one in tunings if (one["set_id"], one["method"]) == (heard.set_ids[-1], method)][-1]
    advice = f"Validate on others with --method {method} --method {method}:tuned"
    shown = tuning_table([row]), override_table(row["tuning"])
    answer(json, record("tunings", row), *shown, f"Both errors are on the logs that were tuned on. {advice}")

"""`tune`: searching for a filter's covariances."""

from pathlib import Path

from charkit.cli import options
from charkit.cli.display import Display
from charkit.cli.options import Cell, Db, Json, Keywords, Reading, Sensors, SetId, Workers, argument, option
from charkit.cli.terminal import answer
from charkit.lab.results import record


def tune(
    *,
    files: list[Path] | None = argument(
        "FILE", "Drive cycles, other than those to validate on.", default=None
    ),
    run: options.Runs = None,
    drive: options.Drives = None,
    vehicle: options.VehicleValues = None,
    cell: Cell = None,
    set_id: SetId = None,
    method: str = option("NAME", "The filter: ekf or dekf.", default="dekf"),
    soc0: options.TrueSocs = None,
    capacity: float | None = option("AH", "The true capacity. Default: the set's."),
    seed: int = option("N", "The seed of the search.", default=0, min=0, max=2**32 - 1),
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

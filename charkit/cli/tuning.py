"""`tune`: searching for a filter's covariances."""

from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Json, SetId, Sign, Units
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError

if TYPE_CHECKING:
    from charkit.cli.subjects import Subject
    from charkit.model.data.log import Log
    from charkit.model.data.provenance import Sensors


def tune(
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
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    voltage_sigma: options.VoltageSigma = None,
    current_sigma: options.CurrentSigma = None,
    current_offset: options.CurrentOffset = None,
    current_gain: options.CurrentGain = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: options.Sheet = None,
    profile: options.Profile = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Search for a textbook filter's covariances, and store them.

    `estimate` and `validate` then take them as --method NAME:tuned.
    """
    from charkit.batch.workers import hire
    from charkit.cli import jobs, subjects
    from charkit.cli.views import tuning_json
    from charkit.estimators.filters.settings import sensors_for
    from charkit.estimators.validation.tune import tune
    from charkit.report.content.scores import override_table, tuning_table
    from charkit.store import runs, tunings
    from charkit.store.database.transactions import transaction

    if not (files or run or drive):
        raise InputError("there is nothing to tune on; name a file, a stored run (--run ID) or --drive urban")
    stored, params = jobs.load(db, cell, set_id)
    given = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    asked = subjects.Request(
        files=files,
        run=run,
        drive=drive,
        vehicle=vehicle,
        soc0=soc0,
        capacity=None if capacity is None else [capacity],
        how=options.How(column, unit, sign, sheet, profile),
        temperature=temperature,
    )
    chosen = subjects.gather(asked, db, stored, params, given)
    true_ah = chosen[0].capacity_ah
    if any(one.capacity_ah != true_ah for one in chosen):
        raise InputError("these runs are of different SOH; tune on those of one")
    sensors = sensors_for(params, reduce(jobs.worse_sensors, (one.sensors for one in chosen)))
    logs, starts = zip(*(_measured(one, sensors, seed, n) for n, one in enumerate(chosen)), strict=True)
    with hire(workers, scheduler, warn_all) as hired, progress() as advance:
        advance("loading the filter", 0.0)
        found = tune(
            params,
            logs,
            method,
            starts,
            capacity_ah=true_ah,
            sensors=sensors,
            seed=seed,
            progress=advance,
            _spread=hired.map,
        )
    settings = {"soc0": list(starts), "capacity_ah": true_ah, "sensors": vars(sensors)}
    with transaction(db, write=True) as connection:
        run_ids = [one.save(connection, stored, runs.OTHER) for one in chosen]
        tunings.add_tuning(connection, stored, method, found, run_ids, seed, settings)
        row = tunings.find_tuning(connection, stored["id"], method)
    warn_all(found.notes)
    answer(
        json,
        tuning_json(row),
        tuning_table([row]),
        override_table(row["tuning"]),
        "Both errors are on the logs that were tuned on. "
        f"Validate on others with --method {method} --method {method}:tuned",
    )


def _measured(subject: "Subject", sensors: "Sensors", seed: int, entry: int) -> "tuple[Log, float | None]":
    """The log and its true first SOC. A drive gets the sensors' noise; the search adds their bias itself."""
    from dataclasses import replace

    from charkit.virtual.drive_cycle.bms_sensors import Sensing
    from charkit.virtual.drive_cycle.drive import Drive

    if not isinstance(subject.source, Drive):
        return subject.log, subject.soc0
    sensing = Sensing(noise=replace(sensors, current_offset_a=0.0, current_gain=0.0), seed=seed)
    return sensing.measure(subject.log, entry=entry), float(subject.source.soc[0])

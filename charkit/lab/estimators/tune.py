"""Searching for a filter's covariances, and storing them with the set."""

from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any

from charkit.batch.workers import worker_pool
from charkit.errors import InputError
from charkit.estimators.filters.settings import sensors_for
from charkit.estimators.validation.tune import Tuned
from charkit.estimators.validation.tune import tune as search
from charkit.lab.arguments import require_known
from charkit.lab.estimators.inputs import Case, Request, gather
from charkit.lab.events import Listener, Stored
from charkit.lab.fit import worse_sensors
from charkit.lab.lab import Lab
from charkit.lab.records import stored_set
from charkit.model.data.log import Log
from charkit.model.data.provenance import Sensors
from charkit.store import runs, tunings
from charkit.store.database.transactions import transaction
from charkit.virtual.drive_cycle.bms_sensors import Sensing
from charkit.virtual.drive_cycle.drive import Drive

if TYPE_CHECKING:
    from charkit.lab.inputs import Files


def tune(
    lab: Lab,
    cell: str | None = None,
    files: "Files" = None,
    *,
    set_id: int | None = None,
    method: str = "dekf",
    sensors: Sensors | None = None,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> Tuned:
    """Search for a textbook filter's covariances, and store them. `validate` takes them as "dekf:tuned".

    Parameters
    ----------
    cell, files, set_id, sensors, workers, scheduler
        As for `validate`. Tune on other logs than those that you validate on.
    method : {"ekf", "dekf"}
    seed : int
        The seed of the search.
    **options
        `run_ids`, `drives`, `vehicle`, `soc0`, `capacity_ah`, and the keywords of `charkit.read_log`.

    Returns
    -------
    Tuned
        As from `charkit.tune`.

    Raises
    ------
    InputError
        If there is no set or nothing to tune on, or the runs are of different SOH.

    Examples
    --------
    >>> lab.tune("A1", drives="urban").tuning  # doctest: +SKIP
    """
    require_known("tune", options, Request, search)
    lab, asked = lab._for_job(on_event), Request.take_from(options, files=files)
    if not (asked.files or asked.run_ids or asked.drives):
        remedy = 'name a file, a stored run (`run_ids`) or `drives="urban"`'
        raise InputError("there is nothing to tune on", remedy=remedy)
    stored, params = stored_set(lab, cell, set_id)
    cases = gather(lab, asked, stored, params, sensors)
    true_ah = cases[0].capacity_ah
    if any(one.capacity_ah != true_ah for one in cases):
        raise InputError("these runs are of different SOH", remedy="tune on those of one")
    if asked.soh:
        raise InputError("a filter is tuned on drives at the set's own SOH", remedy="leave out `soh`")
    sensors = sensors_for(params, reduce(worse_sensors, (one.sensors for one in cases)))
    logs, starts = zip(*(_measured(one, sensors, seed, n) for n, one in enumerate(cases)), strict=True)
    lab._events.progress("loading the filter", 0.0)
    with worker_pool(workers, scheduler, lab._events.warn) as pool:
        options |= {"capacity_ah": true_ah, "progress": lab._events.progress, "_spread": pool.map}
        found = search(params, logs, method, starts, sensors=sensors, seed=seed, **options)
    settings = {"soc0": list(starts), "capacity_ah": true_ah, "sensors": vars(sensors)}
    with transaction(lab.db, write=True) as connection:
        run_ids = [one.save(connection, stored, runs.OTHER) for one in cases]
        tuning_id = tunings.add_tuning(connection, stored, method, found, run_ids, seed, settings)
    lab._events.send(Stored(f"{stored['cell']}: tuning {tuning_id} for {method}", stored["id"]))
    lab._events.warn(found.notes)
    return found


def _measured(case: Case, sensors: Sensors, seed: int, entry: int) -> tuple[Log, float | None]:
    """The log and its true first SOC. A drive gets the sensors' noise; the search adds their bias itself."""
    if not isinstance(case.source, Drive):
        return case.log, case.soc0
    sensing = Sensing(noise=replace(sensors, current_offset_a=0.0, current_gain=0.0), seed=seed)
    return sensing.measure(case.log, entry=entry), float(case.source.soc[0])

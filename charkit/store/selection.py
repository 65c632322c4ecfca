"""Which of a cell's stored runs belong in one fit, and what the bench knows about them."""

import math
from dataclasses import dataclass

import sqlalchemy as sa

from charkit.model.data.conditions import ROOM_C, SAME_TEMPERATURE_K
from charkit.model.data.parameter_set import DERIVED
from charkit.model.data.provenance import CYCLER_GAIN, Sensors
from charkit.store.cells import Row
from charkit.store.checkups import NAME, list_checkups
from charkit.store.database.schema import samples, set_runs, set_spectra, spectra
from charkit.store.runs import VALIDATION, list_runs, runs_to_fit
from charkit.store.sets import source_runs

_SAME_CAPACITY = 0.01  # of the capacity: a derived set this near to a check-up is validated on its runs
_FEWEST_ROWS = 50  # a shorter run cannot identify an RC pair
_AT_FULL = 0.002  # of the rated capacity: a run that begins this near a full charge begins at SOC 1
_LEAST_CHARGE = 0.0002  # of the rated capacity: more than the noise of a rest adds up to


@dataclass
class Group:
    """Runs at one state of health."""

    runs: list[Row]
    capacity_ah: float | None = None  # as measured on the bench
    capacity_sigma_ah: float = 0.0

    @property
    def is_one_checkup(self) -> bool:
        """Made on a bench, with no check-up begun in between."""
        return all(run["job_id"] for run in self.runs) and len({run["checkup"] for run in self.runs}) == 1

    @property
    def sensors(self) -> Sensors:
        """The worst that the benches of these runs state."""
        stated = [run["sensors"] for run in self.runs if run["sensors"]]
        names = {name for sensors in stated for name in sensors}
        return Sensors(**{name: max(sensors.get(name, 0.0) for sensors in stated) for name in names})


def soc0_of(run: Row, capacity_ah: float | None) -> float | None:
    """The run's first SOC, if the bench counted it from a full charge."""
    if run["depth_ah"] is None:
        return None
    if abs(run["depth_ah"]) <= _AT_FULL * run["rated_ah"]:
        return 1.0
    return min(max(1.0 - run["depth_ah"] / capacity_ah, 0.0), 1.0) if capacity_ah else None


def group_of(connection: sa.Connection, chosen: list[Row]) -> Group:
    """Runs of one check-up have the capacity that was last measured in it near room temperature."""
    checkups = {run["checkup"] for run in chosen if run["job_id"]}
    if len(checkups) != 1:
        return Group(chosen)
    peers = [run for run in list_runs(connection, chosen[0]["cell"]) if run["checkup"] in checkups]
    if not (measured := [run for run in peers if run["capacity_ah"]]):
        return Group(chosen)
    distances_k = [0.0 if (c := run["temperature_c"]) is None else abs(c - ROOM_C) for run in measured]
    limit_k = min(distances_k) + SAME_TEMPERATURE_K
    *_, last = (run for run, distance_k in zip(measured, distances_k, strict=True) if distance_k < limit_k)
    by_gain_ah = last["sensors"].get("current_gain", CYCLER_GAIN) * last["capacity_ah"]
    by_offset_ah = last["sensors"].get("current_offset_a", 0.0) * (last["duration_s"] / 3600.0)
    return Group(chosen, last["capacity_ah"], math.hypot(by_gain_ah, by_offset_ah))


def groups_to_fit(connection: sa.Connection, cell: str, checkup: int | None) -> tuple[list[Group], list[str]]:
    """The groups, with that of the cell's newest set last, and why any run was left out.

    Without `checkup`, these are all that have no set yet, and in any case those of the latest check-up.
    """
    usable, notes = [], []
    for run in runs_to_fit(connection, cell):
        if checkup not in (None, run["checkup"]):
            continue
        if run["status"] != "finished":
            which = f"run {run['id']} ({run['name']}, {run['status']})"
            notes.append(f"{which} has not finished, and is left out; `run_ids=[{run['id']}]` fits it")
        elif run["job_id"] and not _has_load(connection, run):
            notes.append(f"run {run['id']} ({run['name']}) has too little to fit, and is left out")
        else:
            usable.append(run)
    checkups = _by_checkup(connection, cell, usable)
    fitted = set(connection.scalars(sa.select(set_runs.c.samples_sha256)))
    due = [same for same in checkups if same is checkups[-1] or not set(map(_hash, same)) <= fitted]
    return [group_of(connection, part) for part in due], notes


def runs_to_validate(connection: sa.Connection, stored_set: Row) -> list[Row]:
    """The bench's finished validation runs, of the check-up that the set was fitted to if it has one.

    A set that was made of several check-ups takes that at its own SOH.
    """
    all_runs = list_runs(connection, stored_set["cell"])
    hashes = {source["samples_sha256"] for source in source_runs(connection, stored_set["id"])}
    behind = sa.select(spectra.c.run_id).join(set_spectra).where(set_spectra.c.set_id == stored_set["id"])
    swept = set(connection.scalars(behind))
    checkups = {run["checkup"] for run in all_runs if _hash(run) in hashes or run["id"] in swept} - {None}
    usable = [run for run in all_runs if run["purpose"] == VALIDATION and run["finished"]]
    if not checkups:
        return usable
    if stored_set["fitter"] in DERIVED:
        checkups = _at_own_soh(
            connection, stored_set, [run for run in all_runs if run["checkup"] in checkups]
        )
    return [run for run in usable if run["checkup"] in checkups]


def _at_own_soh(connection: sa.Connection, stored_set: Row, runs: list[Row]) -> set[int]:
    """Of the runs' check-ups, the nearest if it is near. By capacity, since the rating may have changed."""
    fitted = {one.number: one.stored["capacity_ah"] for one in list_checkups(connection, stored_set["cell"])}
    apart = {}
    for number, run in {run["checkup"]: run for run in reversed(runs)}.items():
        if capacity_ah := fitted.get(number) or group_of(connection, [run]).capacity_ah:
            apart[number] = abs(capacity_ah / stored_set["capacity_ah"] - 1.0)
    return set(sorted((n for n in apart if apart[n] <= _SAME_CAPACITY), key=apart.__getitem__)[:1])


def _hash(run: Row) -> str | None:
    return run["source_sha256" if run["job_id"] else "samples_sha256"]


def _has_load(connection: sa.Connection, run: Row) -> bool:
    """Judged by the charge, since a rest's current is not zero but noise."""
    span_ah = sa.func.max(samples.c.charge_ah) - sa.func.min(samples.c.charge_ah)
    moved_ah = connection.scalar(sa.select(span_ah).where(samples.c.run_id == run["id"]))
    return bool(run["row_count"] >= _FEWEST_ROWS and moved_ah > _LEAST_CHARGE * run["rated_ah"])


def _by_checkup(connection: sa.Connection, cell: str, runs: list[Row]) -> list[list[Row]]:
    """Oldest first. Files go with the runs before the first check-up, unless `history` parted them."""
    parted = [
        one for one in list_checkups(connection, cell) if NAME in one.stored["settings"] and not one.number
    ]
    places = {digest: n for n, one in enumerate(parted) for digest in one.digests}
    groups: dict[tuple[int | None, int | None], list[Row]] = {}
    for run in runs:
        groups.setdefault((run["checkup"], places.get(run["samples_sha256"])), []).append(run)
    order = sorted(groups, key=lambda key: (0, key[1]) if key[1] is not None else (1, groups[key][-1]["id"]))
    return [groups[key] for key in order]

"""Which of a cell's sets stand for its check-ups, and in what order."""

from dataclasses import dataclass

import sqlalchemy as sa

from charkit.model.data.parameter_set import DERIVED, FROM_SPECTRA, SPECTRA
from charkit.store.cells import Row, fetch
from charkit.store.database.schema import parameter_values
from charkit.store.runs import list_runs
from charkit.store.sets import add_set, find_set, list_sets, of_logs, read_set, source_runs

# In a set's settings: the name of its check-up, a set that is of a later one though stored earlier, and the
# sets of the same check-up whose logs have changed since.
NAME, BEFORE, REPLACES = "checkup", "before_set", "replaces_sets"


@dataclass(eq=False)
class StoredCheckup:
    """All sets that were fitted to a check-up's logs, oldest first, and the runs of the newest."""

    sets: list[Row]
    runs: list[Row]
    number: int | None  # on the bench

    @property
    def stored(self) -> Row:
        return self.sets[-1]

    @property
    def digests(self) -> frozenset[str]:
        spectra = self.stored["settings"].get(SPECTRA, ())
        return frozenset(
            [*(run["samples_sha256"] for run in self.runs), *(x["points_sha256"] for x in spectra)]
        )

    @property
    def name(self) -> str:
        logs = self.runs[0]["name"] + f" +{len(self.runs) - 1}" * (len(self.runs) > 1) if self.runs else ""
        logs = f"{self.number}: {logs}" if self.number else logs
        return str(self.stored["settings"].get(NAME) or logs or f"set {self.stored['id']}")


def list_checkups(connection: sa.Connection, cell: str) -> list[StoredCheckup]:
    """Oldest first. A set that was made of other sets is no check-up, and a refit replaces the set before.

    Sets from spectra count only if none was fitted to logs, since the two kinds do not compare.
    """
    passed_over = (*DERIVED, FROM_SPECTRA) if of_logs(connection, cell) else DERIVED
    checkups: list[StoredCheckup] = []
    numbers = {run["id"]: run["checkup"] for run in list_runs(connection, cell)}
    for stored in list_sets(connection, cell):
        if stored["fitter"] in passed_over or _is_over_soh(connection, stored["id"]):
            continue
        runs = source_runs(connection, stored["id"])
        new = StoredCheckup([stored], runs, numbers.get(runs[0]["run_id"]) if runs else None)
        logs, replaced = new.digests, stored["settings"].get(REPLACES, ())
        same = [
            old
            for old in checkups
            if (logs and old.digests and (logs <= old.digests or old.digests <= logs))
            or any(row["id"] in replaced for row in old.sets)
        ]
        if not same:
            checkups.append(new)
            continue
        new.sets[:0] = [row for old in same for row in old.sets]
        checkups = [new if old is same[0] else old for old in checkups if old not in same[1:]]
    # A bench's check-ups may be fitted in any order, but their runs are stored as they happen.
    by_history = any(NAME in one.sets[0]["settings"] for one in checkups)
    if not by_history and all(one.runs and all(run["run_id"] for run in one.runs) for one in checkups):
        checkups.sort(key=lambda one: min(run["run_id"] for run in one.runs))
    for late in sorted(checkups, key=lambda one: one.sets[0]["id"]):
        before = late.sets[0]["settings"].get(BEFORE)
        later = next((one for one in checkups if any(row["id"] == before for row in one.sets)), late)
        if later is not late:
            checkups.remove(late)
            checkups.insert(checkups.index(later), late)
    return checkups


def keep_latest_newest(connection: sa.Connection, cell: str) -> list[str]:
    """After an early check-up was fitted late, the newest set must still be that of the latest."""
    latest = list_checkups(connection, cell)[-1]
    if latest.stored["id"] == find_set(connection, cell, None)["id"]:
        return []
    if not latest.runs:  # a copy of it would pass for another check-up
        return [
            f"`cell` now means the set of an earlier check-up; the latest is `set_id={latest.stored['id']}`"
        ]
    again = add_set(connection, cell, read_set(connection, latest.stored))
    return [
        f"the set of {latest.name} is stored again as set {again}, so that `cell` means the latest check-up"
    ]


def _is_over_soh(connection: sa.Connection, set_id: int) -> bool:
    columns = parameter_values.c
    return bool(
        fetch(connection, sa.select(columns.entry).where(columns.set_id == set_id, columns.soh > 0).limit(1))
    )

"""Drives in the loop, which are stored as runs with the truth that they were made from."""

from typing import TYPE_CHECKING

import sqlalchemy as sa

from charkit.store.cells import Row, fetch
from charkit.store.database.schema import loop_runs
from charkit.store.runs import SIMULATED, save_run

if TYPE_CHECKING:
    from charkit.virtual.drive_cycle.drive import Drive


def save_drive(connection: sa.Connection, stored_set: Row, drive: "Drive") -> int:
    run_id, _ = save_run(connection, stored_set["cell_id"], drive.log, SIMULATED)
    if find_drive(connection, run_id) is None:
        truth = {"soh": drive.soh, "capacity_ah": drive.capacity_ah, "soc0": float(drive.soc[0])}
        values = {"run_id": run_id, "set_id": stored_set["id"], "settings": dict(drive._settings), **truth}
        connection.execute(loop_runs.insert().values(values))
    return run_id


def find_drive(connection: sa.Connection, run_id: int) -> Row | None:
    """None for a run that was measured."""
    return next(iter(fetch(connection, sa.select(loop_runs).where(loop_runs.c.run_id == run_id))), None)

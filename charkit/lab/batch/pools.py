"""Pooling the cells of a type, check-up by check-up."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import sqlalchemy as sa

from charkit.batch.plan import Cell, Checkup
from charkit.batch.sources import digest
from charkit.errors import InputError
from charkit.lab.batch import steps
from charkit.lab.batch.ledger import Ledger
from charkit.lab.pool import add_pool
from charkit.store import batches, sets
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction


def pool_type(name: str, members: Sequence[Cell], db: Location, ledger: Ledger) -> None:
    """Check-ups of one name are pooled; where the cells share no name, their first ones are."""
    fitted = [own for cell in members if (own := [one for one in cell.checkups if one in ledger.sets])]
    if len(fitted) < 2:
        return
    groups: dict[str, list[Checkup]] = {}
    for own in sorted(fitted, key=len, reverse=True):
        for checkup in own:
            groups.setdefault(checkup.name, []).append(checkup)
    groups = {label: group for label, group in groups.items() if len(group) > 1}
    groups = groups or {"": [own[0] for own in fitted]}
    with transaction(db) as connection:
        earlier = batches.steps_of(connection, name)
    before = None
    for label, group in groups.items():
        pool = Checkup(name, label)
        set_ids = [ledger.sets[one] for one in sorted(group, key=lambda one: one.cell)]
        # With the set before in the key, the latest check-up's pool stays the type's newest set.
        key = digest(steps.POOL, name, set_ids, before)
        replaced = [step for step in earlier.values() if step["outcome"].get("checkup") == label]
        try:
            write = partial(_write, set_ids, label, replaced)
            step = earlier.get(key) or steps.store_step(db, key, steps.POOL, name, write)
        except InputError as error:
            ledger.fail(pool, None, f"no pooled set: {error}")
            continue
        before, is_new = step["set_id"], key not in earlier
        ledger.done(steps.POOL, pool, step, f"set {before}, pooled of {len(group)} cells" if is_new else None)
        ledger.note(pool, step["outcome"]["notes"] * is_new)


def _write(
    set_ids: Sequence[int], label: str, replaced: Sequence[Row], connection: sa.Connection, cell: Row
) -> tuple[int, dict[str, Any]]:
    batches.forget_steps(connection, replaced)
    stored, _ = add_pool(
        connection, cell["name"], [sets.find_set(connection, None, n) for n in set_ids], None
    )
    return stored["id"], {"checkup": label, "notes": stored["notes"]}

"""What a batch returns: its plan, or the account of what is stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from charkit.batch.plan import Cell, Checkup
from charkit.lab.batch import steps
from charkit.lab.batch.ledger import Failure, Ledger
from charkit.lab.results import Result
from charkit.model.data.notes import summarised
from charkit.store import sets, validations
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction

_MOST_RECOVERY = 1.05  # a capacity that rises by more has a cause other than rest


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchPlan(Result):
    """Its table has a row for each file, with its cell, check-up and purpose. It also has `notes`."""

    _KIND = "files"
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchResult(Result):
    """What `Lab.batch` returns. Its table has a row for each check-up's set.

    Attributes
    ----------
    done, skipped : int
        The numbers of steps that were done now, and before.
    failed : tuple
        Each with its `file` (None for a whole check-up or pool), `cell`, `checkup` and `cause`.
    notes : tuple of str
    reports : tuple of Path
    """

    _KIND, _MORE = "sets", ("checkup", "new")
    done: int
    skipped: int
    failed: tuple[Failure, ...]
    notes: tuple[str, ...]
    reports: tuple[Path, ...]
    _pools: Sequence[Row] = field(repr=False)
    _validations: Sequence[Row] = field(repr=False)
    _spectra: Sequence[Row] = field(repr=False)


def plan_of(planned: Sequence[Cell], notes: Sequence[str]) -> BatchPlan:
    rows = [
        {"file": entry.label, "cell": cell.name, "checkup": checkup.name, "purpose": entry.purpose}
        | {"type": cell.type, "temperature_c": entry.celsius}
        for cell in planned
        for checkup in cell.checkups
        for entry in (*checkup.fitted, *checkup.validated)
    ]
    return BatchPlan(notes=tuple(notes), _rows=rows)


def result_of(ledger: Ledger, db: Location, notes: Sequence[str], reports: Sequence[Path]) -> BatchResult:
    """The ledger must be sorted."""
    stored: dict[int, Row] = {}
    scores: dict[int, Row] = {}
    for cell in dict.fromkeys(step.cell for step in ledger.steps):
        with transaction(db) as connection:
            stored |= {row["id"]: row for row in sets.list_sets(connection, cell)}
            scores |= {row["id"]: row for row in validations.list_validations(connection, cell)}
    rows: dict[str, list[Any]] = defaultdict(list)
    for step in ledger.steps:
        own, ids = {"checkup": step.checkup, "new": step.is_new}, step.stored["outcome"].get("ids", ())
        if step.kind == steps.VALIDATION:
            rows[step.kind] += [scores[n] | own for n in ids]
        elif step.kind == steps.SPECTRA:
            rows[step.kind].append({"cell": step.cell, **own, "fit_ids": ids})
        else:
            rows[step.kind].append(stored[step.stored["set_id"]] | own)
    by_checkup = groupby(rows[steps.VALIDATION], lambda row: (row["cell"], row["checkup"]))
    scored = [row for _, same in by_checkup for row in sorted(same, key=lambda row: row["file"])]
    remarks = [(str(Checkup(row["cell"], row["checkup"])), row["notes"]) for row in scored if row["new"]]
    done = sum(step.is_new for step in ledger.steps)
    return BatchResult(
        done=done,
        skipped=len(ledger.steps) - done,
        failed=tuple(ledger.failures),
        notes=(*notes, *dict.fromkeys(summarised([*ledger.notes, *remarks])), *_rising(rows[steps.FIT])),
        reports=tuple(reports),
        _rows=rows[steps.FIT],
        _pools=rows[steps.POOL],
        _validations=scored,
        _spectra=rows[steps.SPECTRA],
    )


def _rising(fitted: Sequence[Row]) -> list[str]:
    rises = {
        later["cell"]: (earlier["checkup"] or "its first check-up", later["checkup"])
        for earlier, later in pairwise(fitted)
        if later["cell"] == earlier["cell"] and later["capacity_ah"] > _MOST_RECOVERY * earlier["capacity_ah"]
    }
    return [
        f"{cell}: the capacity rises from {earlier} to {later}; check their order (`dry_run=True`), and that "
        "each goes from full to empty"
        for cell, (earlier, later) in rises.items()
    ]

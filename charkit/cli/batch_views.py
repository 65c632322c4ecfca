"""A batch's plan and its outcome, as JSON and as tables."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import TYPE_CHECKING, Any

from charkit.batch.plan import Cell, Checkup
from charkit.report.text import MISSING, TextTable, number
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction

if TYPE_CHECKING:
    from charkit.batch.ledger import Ledger, Step

_RECOVERS = 1.05  # a capacity that rises by more has a cause other than rest
# Options that messages advise and a batch does not have.
_INSTEAD = {
    "--soc0, once per file": "soc0 in a manifest",
    "--soc0": "soc0 in a manifest",
    "--temperature C": "temperature_c in a manifest",
    "--temperature": "temperature_c in a manifest",
    "--drop-bad": "`eis fit --drop-bad`",
    "--fmin": "`eis fit --fmin`",
    "(--report)": "(`charkit report`)",
    "(--separate)": "(`eis fit --separate`)",
}


def of_plan(planned: Sequence[Cell], notes: list[str]) -> tuple[dict[str, Any], TextTable]:
    files: list[Row] = [
        {
            "file": entry.label,
            "cell": cell.name,
            "checkup": checkup.name,
            "purpose": entry.purpose,
            "type": cell.type,
            "temperature_c": entry.celsius,
        }
        for cell in planned
        for checkup in cell.checkups
        for entry in (*checkup.fitted, *checkup.validated)
    ]
    rows = [
        (*(str(text or MISSING) for text in texts), number(celsius))
        for *texts, celsius in (one.values() for one in files)
    ]
    headers = ("File", "Cell", "Check-up", "Purpose", "Type", "If it measures none / °C")
    return {"files": files, "notes": notes}, TextTable(
        "The batch, with each cell's oldest check-up first", headers, rows
    )


def of_ledger(
    planned: Sequence[Cell], ledger: "Ledger", db: Location, notes: list[str]
) -> tuple[dict[str, Any], list[TextTable | str]]:
    from charkit.batch import storing
    from charkit.cli.views import SET_KEYS, VALIDATION_KEYS, pick
    from charkit.model.data.notes import summarised
    from charkit.store import sets, validations

    place = {(one.cell, one.name): n for n, one in enumerate(x for cell in planned for x in cell.checkups)}
    steps = sorted(ledger.steps, key=lambda step: place.get((step.cell, step.checkup), len(place)))
    ledger.failures.sort(key=lambda one: (place.get((one.cell, one.checkup), len(place)), one.file or "~"))
    stored: dict[int, Row] = {}
    scores: dict[int, Row] = {}
    for cell in dict.fromkeys(step.cell for step in steps):
        with transaction(db) as connection:
            stored |= {row["id"]: row for row in sets.list_sets(connection, cell)}
            scores |= {row["id"]: row for row in validations.list_validations(connection, cell)}

    def of_kind(kind: str) -> "list[tuple[Step, Row]]":
        return [(step, {"checkup": step.checkup, "new": step.is_new}) for step in steps if step.kind == kind]

    fitted, pooled = (
        [pick(stored[step.stored["set_id"]], SET_KEYS) | own for step, own in of_kind(kind)]
        for kind in (storing.FIT, storing.POOL)
    )
    scored = [
        pick(scores[n], VALIDATION_KEYS) | own
        for step, own in of_kind(storing.VALIDATION)
        for n in step.stored["outcome"]["ids"]
    ]
    scored.sort(key=lambda row: (place[row["cell"], row["checkup"]], row["file"]))
    remarks = [(str(Checkup(x["cell"], x["checkup"])), scores[x["id"]]["notes"]) for x in scored if x["new"]]
    told = summarised([*ledger.notes, *remarks])
    new = sum(step.is_new for step in steps)
    data: dict[str, Any] = {
        "sets": fitted,
        "pools": pooled,
        "validations": scored,
        "spectra": [
            {"cell": step.cell, **own, "fit_ids": step.stored["outcome"]["ids"]}
            for step, own in of_kind(storing.SPECTRA)
        ],
        "done": new,
        "skipped": len(steps) - new,
        "failed": [one._asdict() | {"cause": _advised(one.cause)} for one in ledger.failures],
        "notes": [*notes, *dict.fromkeys(map(_advised, told)), *_doubts(fitted)],
    }
    circuits = sum(len(one["fit_ids"]) for one in data["spectra"])
    return data, [
        _set_table("Check-ups", "Cell", fitted, scored),
        _set_table("Pooled sets", "Type", pooled, []),
        *[f"Circuits fitted to spectra: {circuits}. `charkit report --cell NAME` shows them."]
        * bool(circuits),
        f"Steps: {new} done, {len(steps) - new} done before, {len(ledger.failures)} failed.",
    ]


def failure_line(failure: Row) -> str:
    return f"{failure['file'] or Checkup(failure['cell'], failure['checkup'])}: {failure['cause']}"


def _advised(message: str) -> str:
    for option, instead in _INSTEAD.items():
        message = message.replace(option, instead)
    return message


def _set_table(title: str, first: str, listed: Sequence[Row], scored: Sequence[Row]) -> TextTable:
    """The scores are means over each set's validation logs."""
    methods = list(dict.fromkeys(row["method"] for row in scored))
    by_set: dict[int, list[Row]] = {}
    for row in scored:
        by_set.setdefault(row["set_id"], []).append(row)

    def mean(one: Row, key: str, method: str) -> float | None:
        own = [row[key] for row in by_set.get(one["id"], ()) if row["method"] == method]
        return fmean(own) if own else None

    rows = [
        (
            *(one["cell"], one["checkup"] or MISSING, str(one["id"])),
            *(number(one["soh"], ".1f", 100.0), number(one["capacity_ah"], "#.4g"), str(one["rc_pairs"])),
            *(number(mean(one, "voltage_rmse_v", method), ".1f", 1e3) for method in methods[:1]),
            *(number(mean(one, "soc_rmse", method), ".2f", 100.0) for method in methods),
        )
        for one in listed
    ]
    headers = (first, "Check-up", "Set", "SOH / %", "Capacity / Ah", "RC pairs")
    scores = [*["Model RMSE / mV"] * bool(methods), *(f"{method} RMSE / points" for method in methods)]
    return TextTable(title, (*headers, *scores), rows)


def _doubts(fitted: Sequence[Row]) -> list[str]:
    rises = {
        later["cell"]: (earlier["checkup"] or "its first check-up", later["checkup"])
        for earlier, later in pairwise(fitted)
        if later["cell"] == earlier["cell"] and later["capacity_ah"] > _RECOVERS * earlier["capacity_ah"]
    }
    return [
        f"{cell}: the capacity rises from {earlier} to {later}; check their order (--dry-run), and that each "
        "goes from full to empty"
        for cell, (earlier, later) in rises.items()
    ]

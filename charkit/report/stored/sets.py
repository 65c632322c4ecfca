"""Stored sets, with what they were made of, for a page."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import DERIVED, FROM_SPECTRA, ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.report.content.lists import SET_STATE
from charkit.report.content.provenance import fit_rmse_v
from charkit.report.figures.spectra_and_sets import Comparison, StoredSet, side_by_side
from charkit.report.pages.render import fragment
from charkit.report.pages.results import set_content
from charkit.report.selection import within_budget
from charkit.report.text import MISSING, Columns, TextTable, number, table_of, timestamp
from charkit.store import runs, sets
from charkit.store.cells import Row
from charkit.store.spectra import spectra_of_set

_MAX_SETS, _MAX_SAMPLES = 30, 1_000_000  # so that the page stays small enough to mail


class SetSources(NamedTuple):
    logs: list[Log | None]  # for each of the set's runs, if it is stored
    spectra: list[Spectrum]
    comparison: Comparison | None


def sources_of(connection: sa.Connection, stored: Row, params: ParameterSet) -> SetSources:
    logs, comparison = _fitted_logs(connection, stored), None
    if other := sets.counterpart(connection, stored):
        own, its = StoredSet(stored["id"], params), StoredSet(other["id"], sets.read_set(connection, other))
        if stored["fitter"] == FROM_SPECTRA:
            comparison = side_by_side(own, its, _fitted_logs(connection, other))
        else:
            comparison = side_by_side(its, own, logs)
    return SetSources(logs, spectra_of_set(connection, stored), comparison)


def chapter(
    connection: sa.Connection,
    stored: Sequence[Row],
    checkups: Mapping[int, str],
    params: Mapping[int, ParameterSet],
    row_counts: Mapping[int, int],
    notes: list[str],
    advance: Callable[[float], None],
) -> dict[str, Any]:
    """`params` and the names of `checkups` are by set, and `row_counts` by run. `notes` grows."""
    readable = [row for row in stored if row["id"] in params]
    sizes = [sum(row_counts[run_id] for run_id in _run_ids(connection, row) if run_id) for row in readable]
    chosen, each = within_budget(sizes, _MAX_SETS, _MAX_SAMPLES), []
    for done, row in enumerate(readable[n] for n in chosen):
        advance(done / len(chosen))
        own = params[row["id"]]
        try:
            content = set_content(row, own, *sources_of(connection, row, own))
        except InputError as error:
            notes.append(f"set {row['id']} is shown without what it was fitted to: {error}")
            content = set_content(row, own, (), (), None)
        label = f"{row['id']}: SOH {100 * row['soh']:.1f} %, {_origin(row, own, checkups)}"
        shown = {"label": label} | {key: content[key] for key in ("verdict", "facts", "notes")}
        each.append(shown | {"sections": fragment("set.html", **content)})
    limit = f"{len(each)} of the {len(stored)} sets are shown in full. "
    limit += "Any other can have a report of its own."
    table = _table(stored, params, checkups)
    return {"table": table, "each": each, "limit": limit * (len(each) < len(stored))}


def _run_ids(connection: sa.Connection, stored: Row) -> list[int | None]:
    """A set that was made of other sets has no fit to show."""
    sources = [] if stored["fitter"] in DERIVED else sets.source_runs(connection, stored["id"])
    return [source["run_id"] for source in sources]


def _fitted_logs(connection: sa.Connection, stored: Row) -> list[Log | None]:
    return [runs.load_run(connection, run_id) if run_id else None for run_id in _run_ids(connection, stored)]


def _origin(stored: Row, params: ParameterSet, checkups: Mapping[int, str]) -> str:
    if stored["fitter"] == FROM_SPECTRA:
        return "spectra"
    if stored["fitter"] in DERIVED:
        return f"other sets ({stored['fitter']})"
    logs = [run.name for run in params.provenance.runs] if params.provenance else []
    first = logs[0] + f" +{len(logs) - 1}" * (len(logs) > 1) if logs else "given values"
    return checkups.get(stored["id"], first) if logs else first


def _table(
    stored: Sequence[Row], params: Mapping[int, ParameterSet], checkups: Mapping[int, str]
) -> TextTable:
    def rmse_mv(row: Row) -> str:
        own = params.get(row["id"])
        return number(fit_rmse_v(own) if own and row["fitter"] not in DERIVED else None, ".1f", 1e3)

    def origin(row: Row) -> str:
        return f"{row['id']}: {_origin(row, own, checkups) if (own := params.get(row['id'])) else MISSING}"

    columns: Columns = {"Set, and what it is made of": origin, **SET_STATE}
    columns["RC pairs"] = itemgetter("rc_pairs")
    columns |= {"Fit's RMSE / mV": rmse_mv, "Stored": lambda row: timestamp(row["created_at"])}
    return table_of(f"All sets ({len(stored)})", stored, columns)

"""A cell's report: all its ageing, fits, spectra and validations on one page."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit._output import check_output, staged
from charkit.errors import InputError
from charkit.model.data.parameter_set import ParameterSet
from charkit.report.content import ageing
from charkit.report.content.lists import run_table
from charkit.report.pages.render import render
from charkit.report.pages.results import ageing_content
from charkit.report.stored import sets, spectra, validations
from charkit.report.text import TextTable, number, timestamp
from charkit.store import cells, runs
from charkit.store.cells import Row
from charkit.store.checkups import StoredCheckup, list_checkups
from charkit.store.database.transactions import Location, sqlite_file, transaction
from charkit.store.sets import list_sets, of_logs, read_set

Progress = Callable[[str, float], None]

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # on Windows


class Written(NamedTuple):
    set_id: int | None  # the newest, which the page opens on
    counts: dict[str, int]  # of check-ups, sets, spectra, validations and runs
    notes: list[str]  # what is damaged, and so was left out


def write_cell_report(
    path: str | os.PathLike[str],
    cell: str,
    db: Location = None,
    *,
    tables: Sequence[TextTable] = (),
    progress: Progress = lambda stage, done: None,
) -> Written:
    """The page is written whole or not at all, and the database is only read. `tables` go on top."""
    check_output(Path(path), [sqlite_file(db)])
    with transaction(db) as connection:
        content, written = _gather(connection, cell, progress)
    progress("writing", 0.95)
    with staged(Path(path)) as page:
        assert page
        page.write(render("cell.html", **content, tables=tables))
    return written


def file_name(cell: str) -> str:
    """For the page. A name that no file can have gets a hash, so that two cells never share one."""
    plain = re.sub(r"[^\w.+-]+", "_", cell).strip("._-")[:50]
    if plain == cell and not _DEVICE.match(cell):
        return f"{cell}.html"
    digest = hashlib.sha256(cell.encode(errors="replace")).hexdigest()[:6]
    return f"{plain.replace('.', '_') or 'cell'}-{digest}.html"


def _gather(connection: sa.Connection, name: str, progress: Progress) -> tuple[dict[str, Any], Written]:
    def stage(text: str, start: float) -> Callable[[float], None]:
        return lambda done: progress(text, start + 0.3 * done)

    progress("reading", 0.0)
    cell, notes = cells.find_cell(connection, name), list[str]()
    stored, own_runs = list_sets(connection, name), runs.list_runs(connection, name)
    params = {}
    for row in stored:
        try:
            params[row["id"]] = read_set(connection, row)
        except InputError as error:
            notes.append(str(error))
    checkups = [one for one in list_checkups(connection, name) if one.stored["id"] in params]
    names = {row["id"]: one.name for one in checkups for row in one.sets}
    sizes = {run["id"]: run["row_count"] for run in own_runs}
    content: dict[str, Any] = {"name": name, "notes": notes, "ageing": _ageing(cell, checkups, params)}
    plotted = params, sizes, notes
    fits, reruns = stage("drawing the fits", 0.05), stage("running the estimators again", 0.35)
    content["sets"] = stored and sets.chapter(connection, stored, names, *plotted, fits)
    content["validation"] = validations.chapter(connection, cell, *plotted, reruns)
    progress("drawing the spectra", 0.65)
    from_logs = {n: params[n] for row in of_logs(connection, name) if (n := row["id"]) in params}
    content["impedance"] = spectra.chapter(connection, cell, from_logs)
    content["runs"] = run_table(own_runs).without("Cell", f"All runs ({len(own_runs)})")
    counts = {
        "checkups": len(checkups),
        "sets": len(stored),
        "spectra": len(content["impedance"]["table"].rows) if content["impedance"] else 0,
        "validations": len(content["validation"]["scores"].rows) if content["validation"] else 0,
        "runs": len(own_runs),
    }
    content["facts"] = _facts(cell, stored, counts)
    return content, Written(stored[-1]["id"] if stored else None, counts, notes)


def _ageing(
    cell: Row, checkups: Sequence[StoredCheckup], params: Mapping[int, ParameterSet]
) -> dict[str, Any] | None:
    if len(checkups) < 2:
        return None
    each = [(one.stored["id"], one.name, params[one.stored["id"]]) for one in checkups]
    aged = ageing.read_all(each, cell["rated_capacity_ah"])
    return ageing_content(cell, aged, ageing.remarks(aged))


def _facts(cell: Row, stored: Sequence[Row], counts: Mapping[str, int]) -> TextTable:
    rows = [("Rated capacity", number(cell["rated_capacity_ah"], unit="Ah"))]
    for newest in stored[-1:]:
        state = f"{newest['capacity_ah']:.4g} Ah, SOH {100 * newest['soh']:.1f} %"
        created = timestamp(newest["created_at"])
        rows.append(("Newest set", f"No. {newest['id']}, with {state}, stored {created}"))
    return TextTable("", (), [*rows, ("Stored", in_words(counts))])


def in_words(counts: Mapping[str, int]) -> str:
    words = {
        "checkups": ("check-up", "check-ups"),
        "sets": ("set", "sets"),
        "spectra": ("spectrum", "spectra"),
        "validations": ("validation", "validations"),
        "runs": ("run", "runs"),
    }
    return ", ".join(f"{n:,} {words[key][n > 1]}" for key, n in counts.items() if n) or "nothing"

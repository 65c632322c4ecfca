"""`demo`: the whole chain on a virtual bench."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from charkit.cli.options import Json
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer
from charkit.errors import InputError
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.model.parameters import ParameterSet
    from charkit.virtual.truth import Truth

_CELL = "virtual"
_SOCS, _PULSES_S = (0.8, 0.5, 0.2), (1.0, 10.0, 100.0)


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where the logs, database and report go.")] = Path(
        "charkit-demo"
    ),
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the instruments' noise.")] = 0,
    json: Json = False,
) -> None:
    """Test a virtual cell on emulated instruments, then fit, validate and report."""
    from charkit.bench.benchfile import load_bench
    from charkit.cli import jobs, operating, running
    from charkit.cli.scoring import validate_and_store
    from charkit.cli.subjects import Subject
    from charkit.cli.views import VALIDATION_KEYS, pick, run_table
    from charkit.report import tables
    from charkit.report.scores import reference_sentence, score_table
    from charkit.store import runs, selection
    from charkit.store.database import transaction
    from charkit.virtual.ideal import cell_like
    from charkit.virtual.truth import Truth

    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{out}: this folder cannot be made ({error.strerror}); name another with --out"
        ) from None
    db, page, *files = (out / f"demo{end}" for end in (".db", ".html", "-pulses.csv", "-drive.csv"))
    for path in (page, *files):
        check_output(path, [])

    bench = load_bench("virtual")
    job = operating.plan_job("demo", bench, _CELL, [])
    cell = cell_like(job.cell)
    with operating.emulated(bench, cell, seed) as site:
        result = operating.start(job, site, _CELL, db, lines=False)
    if result.outcome.cause or result.outcome.unsafe:
        running.conclude(result, str(db), json)

    by_purpose = {run["purpose"]: run for run in result.runs}
    with transaction(db) as connection:
        group = selection.group_of(connection, [by_purpose[runs.FIT]])
        logs = [
            runs.load_run(connection, by_purpose[purpose]["id"]) for purpose in (runs.FIT, runs.VALIDATION)
        ]
    for path, log in zip(files, logs, strict=True):
        write_csv(path, log._columns())
    stored, params = jobs.fit_group(group, _CELL, db, None, None, seed=seed)
    compared = _beside_truth(params, Truth(cell))
    truth = _truth_table(compared)
    (done,) = validate_and_store([Subject(logs[1], group.sensors, 1.0)], stored, params, db, page, truth)
    scores = [pick(row, VALIDATION_KEYS) for row in done.rows]
    answer(
        json,
        {
            "db": str(db),
            "report": str(page),
            "set_id": stored["id"],
            "validations": scores,
            "truth": compared,
        },
        run_table(result.runs),
        tables.set_facts(stored, params),
        tables.parameter_table(params),
        truth,
        score_table(done.rows),
        reference_sentence(done.rows[0]),
        f"The runs and the set are in {db}. Open {page} in a browser.",
    )


def _beside_truth(params: "ParameterSet", truth: "Truth") -> list[dict[str, Any]]:
    """The virtual cell has no RC pairs, so the two are compared by what they do."""
    from charkit.model.pulse import pulse_resistance

    found: list[tuple[Any, ...]] = [("capacity_ah", None, None, params.capacity_ah, truth.capacity_ah)]
    for soc in _SOCS:
        found.append(("ocv_v", soc, None, params.at(soc)["ocv_v"].value, truth.ocv_v(soc)))
        found += [
            ("pulse_ohm", soc, s, pulse_resistance(params, soc, s).value, truth.pulse_ohm(soc, s))
            for s in _PULSES_S
        ]
    return [dict(zip(("name", "soc", "pulse_s", "fitted", "true"), row, strict=True)) for row in found]


def _truth_table(compared: list[dict[str, Any]]) -> TextTable:
    rows = []
    for name, soc, pulse_s, fitted, true in (row.values() for row in compared):
        if name == "ocv_v":
            label, scale, error = f"OCV at {100 * soc:g} %, V", 1.0, f"{1e3 * (fitted - true):+.1f} mV"
        else:
            label = f"{pulse_s:g} s resistance at {100 * soc:g} %, mΩ" if soc else "Capacity, Ah"
            scale, error = 1e3 if soc else 1.0, f"{100 * (fitted / true - 1):+.1f} %"
        rows.append((label, f"{scale * fitted:#.4g}", f"{scale * true:#.4g}", error))
    return TextTable("The fit beside the virtual cell's truth", ("", "Fitted", "True", "Error"), rows)

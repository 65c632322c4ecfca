"""`demo`: the whole chain on a virtual bench."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from charkit.cli.options import Json
from charkit.cli.output import check_output, make_folder, write_csv
from charkit.cli.terminal import answer, complain, progress
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.model.data.log import Log
    from charkit.model.data.parameter_set import ParameterSet
    from charkit.store.cells import Row
    from charkit.virtual.truth import Truth

_CELL = "virtual"
_CYCLES_BEFORE = (0, 330, 330)  # each check-up
_METHODS = ("ekf", "dekf", "sif")
_EXPORTS = {"json": "demo-sets.json", "c": "demo_filter.c"}
_SOCS, _PULSES_S = (0.8, 0.5, 0.2), (1.0, 10.0, 100.0)


class _Checkup(NamedTuple):
    runs: "list[Row]"
    truth: "Truth"


class _Stage(NamedTuple):
    stored: "Row"
    params: "ParameterSet"
    logs: "list[Log]"  # the pulses and the drive
    compared: list[dict[str, Any]]
    scores: "list[Row]"
    circuits: "list[Row]"


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where the logs, database and report go.")] = Path(
        "charkit-demo"
    ),
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the instruments' noise.")] = 0,
    json: Json = False,
) -> None:
    """Run the whole chain on a virtual bench.

    It tests a virtual cell at three ages, then fits, validates, reports and exports.
    """
    from charkit.batch.warming import compiling_ahead
    from charkit.cli.transferring import export_stored
    from charkit.report.pages.cell import write_cell_report

    make_folder(out, "--out")
    db, page, *files = (out / f"demo{end}" for end in (".db", ".html", "-pulses.csv", "-drive.csv"))
    for path in (page, *files, *(out / name for name in _EXPORTS.values())):
        check_output(path, [])

    with compiling_ahead(_METHODS) as wait:
        checkups = _test_cell(db, seed, json)
        complain("demo", "fitting and validating; the first time, this waits for the compiler")
        wait()
    stages: list[_Stage] = []
    for checkup in checkups:  # with one circuit, as `history` does
        stages.append(_analyse(checkup, stages[0].params.rc_pairs if stages else None, db, seed))
    for path, log in zip(files, stages[-1].logs, strict=True):
        write_csv(path, log._columns())
    complain("demo", "writing the report and the exports")
    with progress() as advance:
        write_cell_report(page, _CELL, db, tables=[_truth_table(stages)], progress=advance)
    exported: list[str] = []
    for name, file in _EXPORTS.items():
        _, done = export_stored(db, out / file, name, cell=_CELL, all_soh=name == "json", force=True)
        exported += map(str, done.files)
    _answer(json, stages, db, page, exported)


def _test_cell(db: Path, seed: int, json: bool) -> list[_Checkup]:
    """Between the check-ups, the cell ages off the bench."""
    from charkit.bench.bench_file import load_bench
    from charkit.cli import operating, running
    from charkit.virtual.dry_run import cell_like
    from charkit.virtual.truth import Truth

    bench, done = load_bench("virtual"), list[_Checkup]()
    cell = cell_like(bench.cell(_CELL))
    for n, cycles in enumerate(_CYCLES_BEFORE):
        age = f"after {sum(_CYCLES_BEFORE[: n + 1])} cycles" if n else "of the new cell"
        complain("demo", f"check-up {n + 1} of {len(_CYCLES_BEFORE)} on the bench, {age}")
        cell.age(cycles)
        job = operating.plan_job("survey", bench, _CELL, [])
        with operating.emulated(bench, cell, len(_CYCLES_BEFORE) * seed + n) as site:
            result = operating.start(job, site, _CELL, db, lines=False)
        if result.outcome.cause or result.outcome.unsafe:
            running.conclude(result, str(db), json)
        done.append(_Checkup(result.runs, Truth(cell)))
    return done


def _analyse(checkup: _Checkup, rc_pairs: int | None, db: Path, seed: int) -> _Stage:
    from charkit.cli import circuits, jobs, spectra
    from charkit.cli.options import How
    from charkit.cli.scoring import validate_and_store
    from charkit.cli.subjects import Subject
    from charkit.store import runs, selection
    from charkit.store.database.transactions import transaction
    from charkit.store.spectra import list_spectra

    by_purpose = {run["purpose"]: run for run in checkup.runs}
    pulses, drive = by_purpose[runs.FIT], by_purpose[runs.VALIDATION]
    with transaction(db) as connection:
        group = selection.group_of(connection, [pulses])
        logs = [runs.load_run(connection, run["id"]) for run in (pulses, drive)]
        run_ids = {run["id"] for run in checkup.runs}
        swept = [one["id"] for one in list_spectra(connection, _CELL) if one["run_id"] in run_ids]
    stored, params = jobs.fit_group(group, _CELL, db, None, None, rc_pairs=rc_pairs, seed=seed)
    compared = _beside_truth(params, checkup.truth)
    taken, settings = spectra.gather([], swept, _CELL, db, {}, How()), {"seed": seed}
    with progress() as advance:
        fitted = circuits.fit_and_store(taken, None, None, settings, None, None, db, None, None, advance)
    subject = Subject(logs[1], group.sensors, 1.0)
    (done,) = validate_and_store([subject], stored, params, db, None, methods=_METHODS)
    return _Stage(stored, params, logs, compared, [dict(row) for row in done.rows], fitted.rows)


def _answer(json: bool, stages: list[_Stage], db: Path, page: Path, exported: list[str]) -> None:
    from charkit.cli.views import VALIDATION_KEYS, pick
    from charkit.report.content import circuit_tables, set_tables
    from charkit.report.content.scores import method_table

    each = [
        {
            "set_id": one.stored["id"],
            "soh": one.stored["soh"],
            "validations": [pick(row, VALIDATION_KEYS) for row in one.scores],
            "truth": one.compared,
            "circuit_fit_ids": [row["id"] for row in one.circuits],
        }
        for one in stages
    ]
    last = pick(each[-1], ("set_id", "validations", "truth"))
    answer(
        json,
        {"db": str(db), "report": str(page), **last, "stages": each, "exports": exported},
        set_tables.set_facts(stages[-1].stored, stages[-1].params),
        set_tables.parameter_table(stages[-1].params),
        _truth_table(stages),
        circuit_tables.batch_facts([row for one in stages for row in one.circuits], 0),
        *(method_table(one.scores)._replace(title=f"On the drive at {_soh(one)}") for one in stages),
        "The estimators start 20 points below the truth, and the drives were not fitted.",
        f"Exported {', '.join(exported)}.",
        f"The runs, spectra and sets are in {db}. Open {page} in a browser.",
    )


def _soh(stage: _Stage) -> str:
    return f"SOH {stage.stored['soh']:.0%}".replace("%", " %")


def _beside_truth(params: "ParameterSet", truth: "Truth") -> list[dict[str, Any]]:
    """The virtual cell has no RC pairs, so the two are compared by what they do."""
    from charkit.model.derived.pulse_resistance import pulse_resistance

    found: list[tuple[Any, ...]] = [("capacity_ah", None, None, params.capacity_ah, truth.capacity_ah)]
    for soc in _SOCS:
        found.append(("ocv_v", soc, None, params.at(soc)["ocv_v"].value, truth.ocv_v(soc)))
        found += [
            ("pulse_ohm", soc, s, pulse_resistance(params, soc, s).value, truth.pulse_ohm(soc, s))
            for s in _PULSES_S
        ]
    return [dict(zip(("name", "soc", "pulse_s", "fitted", "true"), row, strict=True)) for row in found]


def _truth_table(stages: list[_Stage]) -> TextTable:
    rows = []
    for same in zip(*(one.compared for one in stages), strict=True):
        name, soc, pulse_s, *_ = same[0].values()
        pairs = [(row["fitted"], row["true"]) for row in same]
        if name == "ocv_v":
            label = f"OCV at {100 * soc:g} %, V"
            cells = [f"{fitted:#.4g} ({1e3 * (fitted - true):+.1f} mV)" for fitted, true in pairs]
        else:
            label = f"{pulse_s:g} s resistance at {100 * soc:g} %, mΩ" if soc else "Capacity, Ah"
            scale = 1e3 if soc else 1.0
            cells = [f"{scale * fitted:#.4g} ({100 * (fitted / true - 1):+.1f} %)" for fitted, true in pairs]
        rows.append((label, *cells))
    return TextTable(
        "The fits, and how far they are from the virtual cell's truth", ("", *map(_soh, stages)), rows
    )

"""`demo`: the whole chain on a virtual bench."""

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from charkit._output import check_output, make_folder
from charkit.cli.display import Display
from charkit.cli.options import Json, option
from charkit.cli.terminal import answer, complain
from charkit.lab.events import Event, Note
from charkit.lab.lab import Lab
from charkit.lab.results import pick, record
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.model.data.log import Log
    from charkit.model.data.parameter_set import ParameterSet
    from charkit.virtual.cell import Truth

Row = Mapping[str, Any]

_CELL = "virtual"
_CYCLES_BEFORE = (0, 330, 330)  # each check-up
_METHODS = ("ekf", "dekf", "sif")
_EXPORTS = {"json": "demo-sets.json", "c": "demo_filter.c"}
_SOCS, _PULSES_S = (0.8, 0.5, 0.2), (1.0, 10.0, 100.0)


class _Checkup(NamedTuple):
    runs: Sequence[Row]
    truth: "Truth"


class _Stage(NamedTuple):
    stored: Row
    params: "ParameterSet"
    logs: "list[Log]"  # the pulses and the drive
    compared: list[dict[str, Any]]
    scores: Sequence[Row]
    circuits: Sequence[Row]


def demo(
    out: Path = option("DIR", "Where the logs, database and report go.", default=Path("charkit-demo")),
    seed: int = option("N", "The seed of the instruments' noise.", default=0, min=0),
    json: Json = False,
) -> None:
    """Run the whole chain on a virtual bench.

    It tests a virtual cell at three ages, then fits, validates, reports and exports.
    """
    from charkit.batch.precompile import compiling_ahead
    from charkit.cli.views import write_csv
    from charkit.report.pages.cell import write_cell_report

    make_folder(out)
    db, page, *files = (out / f"demo{end}" for end in (".db", ".html", "-pulses.csv", "-drive.csv"))
    for path in (page, *files, *(out / name for name in _EXPORTS.values())):
        check_output(path)
    lab = Lab(db, on_event=Display(statuses=False), live=sys.stderr.isatty())

    with compiling_ahead(_METHODS) as wait:
        checkups = _test_cell(lab, seed, json)
        complain("demo", "fitting and validating; the first time, this waits for the compiler")
        wait()
    stages: list[_Stage] = []
    for checkup in checkups:  # with one circuit, as `history` does
        stages.append(_analyse(checkup, stages[0].params.rc_pairs if stages else None, lab, seed))
    for path, log in zip(files, stages[-1].logs, strict=True):
        write_csv(path, log._columns())
    complain("demo", "writing the report and the exports")
    write_cell_report(page, _CELL, db, tables=[_truth_table(stages)], progress=lab._events.progress)
    exported: list[str] = []
    for name, file in _EXPORTS.items():
        done = lab.export(_CELL, out / file, all_soh=name == "json", force=True, on_event=_without_notes)
        exported += map(str, done.files)
    _answer(json, stages, db, page, exported)


def _test_cell(lab: Lab, seed: int, json: bool) -> list[_Checkup]:
    """Between the check-ups, the cell ages off the bench."""
    from charkit.bench.bench_file import load_bench
    from charkit.cli.run_outcome import conclude
    from charkit.lab.bench import job, procedure
    from charkit.virtual.cell import Truth
    from charkit.virtual.dry_run import cell_like

    bench, done = load_bench("virtual"), list[_Checkup]()
    cell = cell_like(bench.cell(_CELL))
    for n, cycles in enumerate(_CYCLES_BEFORE):
        age = f"after {sum(_CYCLES_BEFORE[: n + 1])} cycles" if n else "of the new cell"
        complain("demo", f"check-up {n + 1} of {len(_CYCLES_BEFORE)} on the bench, {age}")
        cell.age(cycles)
        planned = procedure.plan_job("survey", bench, _CELL, {})
        with procedure.emulated(bench, cell, len(_CYCLES_BEFORE) * seed + n) as site:
            ended = procedure.start(lab, planned, site, _CELL)
        if ended.outcome.cause or ended.outcome.unsafe:
            conclude(partial(job.conclude, lab, ended), json)
        done.append(_Checkup(ended.runs, Truth(cell)))
    return done


def _analyse(checkup: _Checkup, rc_pairs: int | None, lab: Lab, seed: int) -> _Stage:
    from charkit.lab import records

    by_purpose = {run["purpose"]: run["id"] for run in checkup.runs}
    pulses, drive = by_purpose["fit"], by_purpose["validation"]
    lab.fit(_CELL, run_ids=pulses, rc_pairs=rc_pairs, seed=seed)
    stored, params = records.stored_set(lab, _CELL, None)
    run_ids = {run["id"] for run in checkup.runs}
    swept = [one["id"] for one in records.rows(lab, _CELL, "spectra")[0] if one["run_id"] in run_ids]
    circuits = lab.fit_spectra(_CELL, spectrum_ids=swept, seed=seed, on_event=_without_notes)
    scores = lab.validate(_CELL, run_ids=drive, soc0=1.0, methods=_METHODS)
    logs, compared = [lab.log(pulses), lab.log(drive)], _beside_truth(params, checkup.truth)
    return _Stage(stored, params, logs, compared, scores._rows, circuits._rows)


def _without_notes(event: Event) -> None:
    """The report has the notes on the circuits, and the exported files say what they leave out."""
    if not isinstance(event, Note):
        Display()(event)


def _answer(json: bool, stages: list[_Stage], db: Path, page: Path, exported: list[str]) -> None:
    from charkit.report.content import circuit_tables, set_tables
    from charkit.report.content.scores import method_table

    each = [
        {
            "set_id": one.stored["id"],
            "soh": one.stored["soh"],
            "validations": [record("validations", row) for row in one.scores],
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

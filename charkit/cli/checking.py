"""`simulate`, `estimate`, `validate` and `report`: putting a stored set to work."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, File, Files, Json, Output, Report, SetId, Sign, Units
from charkit.cli.output import check_output, staged, write_csv
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError


def simulate(
    file: File,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    soc0: Annotated[float, Option(metavar="X", help="The SOC at the first row, from 0 to 1.")] = 1.0,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    sheet: options.Sheet = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write the voltage and SOC that a file's current causes."""
    from charkit.cli import jobs
    from charkit.model.simulation import simulate

    check_output(output, options.input_files([file]))
    stored, params = jobs.load(db, cell, set_id)
    log = options.read(file, column, unit, sign, sheet=sheet, temperature=temperature).log
    with progress() as advance:
        advance("simulating", 0.1)
        run = simulate(params, log, soc0)
        advance("writing", 0.5)
        write_csv(output, {"time_s": run.time_s, "voltage_v": run.voltage_v, "soc": run.soc})
    warn_all(run.notes, log.name)
    data = {"set_id": stored["id"], "output": str(output), "rows": len(log), "notes": run.notes}
    span = f"SOC {100 * run.soc[0]:.1f} to {100 * run.soc[-1]:.1f} %"
    answer(json, data, f"Wrote {len(log):,} rows to {output}, from set {stored['id']}: {span}.")


def estimate(
    files: Files,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[str, Option(metavar="NAME", help="The estimator.")] = "ekf",
    soc0: Annotated[
        float | None,
        Option(
            metavar="X", help="A guess of the first SOC, which may be far off. Default: from the voltage."
        ),
    ] = None,
    voltage_sigma: options.VoltageSigma = None,
    current_sigma: options.CurrentSigma = None,
    current_offset: options.CurrentOffset = None,
    current_gain: options.CurrentGain = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    sheet: options.Sheet = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Track the SOC, with its σ, from current and voltage.

    Several files follow each other in the output. The cell may have been used between them.
    """
    import numpy as np

    from charkit.cli import jobs
    from charkit.estimators.estimation import estimate

    check_output(output, options.input_files(files))
    stored, params = jobs.load(db, cell, set_id)
    sensors = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    logs = options.read_logs(files, column, unit, sign, sheet=sheet, temperature=temperature)
    parts, notes, end_s = [], [], -np.inf
    with progress() as advance:
        for n, log in enumerate(logs):
            advance(f"estimating on {log.name}", n / (len(logs) + 1))
            result = estimate(params, log, method, soc0, sensors=sensors)
            time_s = result.time_s + max(end_s - result.time_s[0], 0.0)
            parts.append([time_s, result.soc, result.soc_sigma, result.voltage_v])
            notes += [f"{log.name}: {note}" for note in result.notes]
            soc0, end_s = min(max(float(result.soc[-1]), 0.0), 1.0), time_s[-1]
        advance("writing", len(logs) / (len(logs) + 1))
        table = np.hstack(parts)
        write_csv(output, dict(zip(("time_s", "soc", "soc_sigma", "voltage_v"), table, strict=True)))
    warn_all(notes)
    data = {"set_id": stored["id"], "output": str(output), "rows": table.shape[1], "notes": notes}
    last = f"the last SOC is {100 * table[1, -1]:.1f} ± {100 * table[2, -1]:.1f} %"
    answer(json, data, f"Wrote {table.shape[1]:,} rows to {output}, from set {stored['id']}: {last}.")


def validate(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE", help="Logs. Default: the bench's validation runs of the set's check-up."),
    ] = None,
    run: Annotated[
        list[int] | None, Option(metavar="ID", help="Validate on this stored run; may be repeated.")
    ] = None,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME", help="An estimator to score. Default: ekf.")
    ] = None,
    soc0: Annotated[
        list[float] | None,
        Option(
            metavar="X",
            help="The true first SOC; once, or once per file. Default: from a full charge or a rest.",
        ),
    ] = None,
    soc0_error: Annotated[
        float, Option(metavar="X", help="How far from the truth the estimators start.")
    ] = -0.2,
    skip: Annotated[
        float | None, Option(metavar="S", help="Seconds before scoring begins. Default: 300.")
    ] = None,
    report: Report = None,
    voltage_sigma: options.VoltageSigma = None,
    current_sigma: options.CurrentSigma = None,
    current_offset: options.CurrentOffset = None,
    current_gain: options.CurrentGain = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    sheet: options.Sheet = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Score the model and estimators against counted charge.

    The scores and the logs are stored.
    """
    from charkit.cli import jobs
    from charkit.cli.views import VALIDATION_KEYS, pick
    from charkit.report.tables import reference_sentence, score_table

    check_output(report, options.input_files(files or []))
    stored, params = jobs.load(db, cell, set_id)
    given = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    read = options.read_logs(files or [], column, unit, sign, sheet=sheet, temperature=temperature)
    trials = [(log, None, given) for log in read]
    logs, counted, sensors = zip(
        *trials, *(jobs.stored_trials(db, stored, run, given) if run or not files else ()), strict=True
    )
    if soc0 and len(soc0) not in (1, len(logs)):
        raise InputError(
            f"--soc0 is given {len(soc0)} times for {len(logs)} files; give it once, or once per file"
        )
    starts = [soc0[n % len(soc0)] for n in range(len(logs))] if soc0 else counted
    settings: dict[str, Any] = {"methods": method or ["ekf"], "soc0_error": soc0_error, "skip_s": skip}
    done = jobs.validate_and_store(list(logs), starts, sensors, stored, params, db, report, **settings)
    rows = [row for one in done for row in one.rows]
    answer(
        json,
        {"set_id": stored["id"], "validations": [pick(row, VALIDATION_KEYS) for row in rows]},
        score_table(rows)._replace(title=f"Validation of set {stored['id']} ({stored['cell']})"),
        *(f"{one.log.name}: {reference_sentence(one.rows[0])}" for one in done),
        *[f"Wrote {report}."] * bool(report),
    )


def report(
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.html", help="The page to write.")],
    cell: Cell = None,
    set_id: SetId = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a stored set's fit, parameters and scores as a page."""
    from charkit.cli import jobs
    from charkit.store.database import transaction
    from charkit.store.validations import list_validations

    check_output(output, [])
    stored, params = jobs.load(db, cell, set_id)
    with progress() as advance, staged(output) as page, transaction(db) as connection:
        advance("drawing", 0.2)
        jobs.write_page(page, connection, stored, params, list_validations(connection, set_id=stored["id"]))
    answer(json, {"set_id": stored["id"], "output": str(output)}, f"Wrote {output}.")

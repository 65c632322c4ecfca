"""`validate`: comparing estimators on logs, or in the loop."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Json, Report, SetId, Sign, Units
from charkit.cli.output import check_output
from charkit.cli.terminal import answer
from charkit.errors import InputError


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

"""`validate`: comparing estimators on logs, or in the loop."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Json, Report, SetId, Sign, Units
from charkit.cli.output import check_output
from charkit.cli.terminal import answer, warn_all
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.report.figures.validations import Validated

_MOST_LOGS = 15  # of a life, to be shown one by one


def validate(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE", help="Logs. Default: the bench's validation runs of the set's check-up."),
    ] = None,
    run: options.Runs = None,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="An estimator, NAME:tuned, or all. May be repeated. Default: ekf."),
    ] = None,
    tuning: options.Overrides = None,
    drive: options.Drives = None,
    soh: Annotated[
        list[float] | None,
        Option(metavar="X", help="The driven cell's SOH; may be repeated. Default: the set's."),
    ] = None,
    vehicle: options.VehicleValues = None,
    life: Annotated[
        bool, Option("--life", help="Carry the estimators from each log, or each SOH, to the next.")
    ] = False,
    soc0: options.TrueSocs = None,
    capacity: Annotated[
        list[float] | None,
        Option(metavar="AH", help="The true capacity; once, or once per log. Default: the set's."),
    ] = None,
    soc0_error: Annotated[
        float, Option(metavar="X", help="How far from the truth the estimators start.")
    ] = -0.2,
    capacity_error: Annotated[
        float | None,
        Option(metavar="X", help="Start with a capacity that is off: 0.1 is 10 % high. Default: the set's."),
    ] = None,
    current_error: Annotated[float, Option(metavar="A", help="Add this to every current.")] = 0.0,
    voltage_error: Annotated[float, Option(metavar="V", help="Add this to every voltage.")] = 0.0,
    current_step: Annotated[
        float | None, Option(metavar="A", help="Round currents to this. Default: σ, where noise is drawn.")
    ] = None,
    voltage_step: Annotated[float | None, Option(metavar="V", help="The same for voltages.")] = None,
    trials: options.Trials = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of those draws.")] = 0,
    tolerance: Annotated[float, Option(metavar="X", help="The SOC error that counts as converged.")] = 0.02,
    skip: Annotated[
        float | None, Option(metavar="S", help="Seconds before scoring begins. Default: 300.")
    ] = None,
    report: Report = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    voltage_sigma: options.VoltageSigma = None,
    current_sigma: options.CurrentSigma = None,
    current_offset: options.CurrentOffset = None,
    current_gain: options.CurrentGain = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: options.Sheet = None,
    profile: options.Profile = None,
    temperature: options.Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Score the model and estimators, on logs or in the loop.

    The scores and the logs are stored.
    """
    from charkit.batch.workers import hire
    from charkit.cli import jobs, subjects
    from charkit.cli.assignments import choose_tunings
    from charkit.cli.scoring import validate_and_store
    from charkit.cli.views import VALIDATION_KEYS, pick
    from charkit.estimators.validation.validate import chosen_methods

    check_output(report, [*options.input_files([*(files or []), *map(Path, drive or [])]), profile])
    stored, params = jobs.load(db, cell, set_id)
    methods = chosen_methods(method or ["ekf"])
    tunings, stored_tunings = choose_tunings(db, stored["id"], methods, tuning)
    given = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    asked = subjects.Request(
        files=files,
        run=run,
        drive=drive,
        soh=soh,
        vehicle=vehicle,
        soc0=soc0,
        capacity=capacity,
        how=options.How(column, unit, sign, sheet, profile),
        temperature=temperature,
    )
    found = subjects.gather(asked, db, stored, params, given)
    with hire(workers, scheduler, warn_all) as hired:
        done = validate_and_store(
            found,
            stored,
            params,
            db,
            report,
            life=len(found) // len(drive or [None]) if life else None,
            stored_tunings=stored_tunings,
            methods=methods,
            tuning=tunings,
            soc0_error=soc0_error,
            skip_s=skip,
            capacity_error=capacity_error,
            current_error_a=current_error,
            voltage_error_v=voltage_error,
            current_step_a=current_step,
            voltage_step_v=voltage_step,
            trials=trials,
            seed=seed,
            tolerance=tolerance,
            _spread=hired.map,
        )
    listed = [pick(row, VALIDATION_KEYS) for one in done for row in one.rows]
    shown = _shown(f"Validation of set {stored['id']} ({stored['cell']})", done, life)
    answer(
        json, {"set_id": stored["id"], "validations": listed}, *shown, *[f"Wrote {report}."] * bool(report)
    )


def _shown(title: str, done: "list[Validated]", life: bool) -> list[TextTable | str]:
    from charkit.report.content.scores import method_table, reference_sentence, score_table, summary_table

    by_log = [one.rows for one in done]
    summary = summary_table(by_log)
    sentences = [f"{one.log.name}: {reference_sentence(one.rows[0])}" for one in done]
    if life and len(done) > _MOST_LOGS:
        return [title, summary, sentences[0], "`charkit list validations` has the scores of each log."]
    if len(by_log[0]) > 1:
        return [title, *map(method_table, by_log), summary, *sentences]
    return [score_table([rows[0] for rows in by_log])._replace(title=title), summary, *sentences]

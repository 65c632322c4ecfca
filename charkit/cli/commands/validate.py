"""`validate`: comparing estimators on logs, or in the loop."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from charkit.cli import options
from charkit.cli.options import Cell, Db, Json, Keywords, Reading, Report, Sensors, SetId, Workers
from charkit.cli.terminal import answer, wrote
from charkit.lab.results import record
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.report.figures.validations import Validated

_MOST_LOGS = 15  # of a life, to be shown one by one


def validate(
    *,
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
    workers: Workers,
    sensors: Sensors,
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Score the model and estimators, on logs or in the loop.

    The scores and the logs are stored.
    """
    keywords: Keywords = {"run_ids": run, "drives": drive, "soh": soh, "soc0": soc0, "capacity_ah": capacity}
    keywords |= {
        "vehicle": options.assigned("--vehicle", vehicle),
        "tuning": options.assigned("--tuning", tuning),
    }
    keywords |= {"soc0_error": soc0_error, "capacity_error": capacity_error, "skip_s": skip}
    keywords |= {"current_error_a": current_error, "voltage_error_v": voltage_error, "tolerance": tolerance}
    keywords |= {
        "current_step_a": current_step,
        "voltage_step_v": voltage_step,
        "trials": trials,
        "seed": seed,
    }
    keywords |= {"methods": method or "ekf", "sensors": sensors, **workers, **reading}
    done = lab.validate(cell, files, set_id=set_id, life=life, report=report, **keywords)
    data = {"set_id": done.set_id, "validations": [record("validations", row) for row in done._rows]}
    shown = _shown(f"Validation of set {done.set_id} ({done._rows[0]['cell']})", done._each, life)
    answer(json, data, *shown, *wrote(report))


def _shown(title: str, done: "Sequence[Validated]", life: bool) -> list[TextTable | str]:
    from charkit.report.content.scores import method_table, reference_sentence, score_table, summary_table

    by_log = [one.rows for one in done]
    summary = summary_table(by_log)
    sentences = [f"{one.log.name}: {reference_sentence(one.rows[0])}" for one in done]
    if life and len(done) > _MOST_LOGS:
        return [title, summary, sentences[0], "`charkit list validations` has the scores of each log."]
    if len(by_log[0]) > 1:
        return [title, *map(method_table, by_log), summary, *sentences]
    return [score_table([rows[0] for rows in by_log])._replace(title=title), summary, *sentences]

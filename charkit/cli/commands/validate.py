"""`validate`: comparing estimators on logs, or in the loop."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from charkit.cli import options
from charkit.cli.groups import Group
from charkit.cli.options import Db, Json, Keywords, argument, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.lab.results import record
from charkit.report.text import TextTable

if TYPE_CHECKING:
    from charkit.report.figures.validations import Validated

_MOST_LOGS = 15  # of a life, to be shown one by one


def _scoring(
    soc0_error: float = option("X", "How far from the truth the estimators start.", default=-0.2),
    capacity_error: float | None = option(
        "X", "Start with a capacity that is off: 0.1 is 10 % high. Default: the set's."
    ),
    current_error_a: float = option("A", "Add this to every current.", "--current-error", default=0.0),
    voltage_error_v: float = option("V", "Add this to every voltage.", "--voltage-error", default=0.0),
    current_step_a: float | None = option(
        "A", "Round currents to this. Default: σ, where noise is drawn.", "--current-step"
    ),
    voltage_step_v: float | None = option("V", "The same for voltages.", "--voltage-step"),
    trials: options.Trials = None,
    seed: int = option("N", "The seed of those draws.", default=0),
    tolerance: float = option("X", "The SOC error that counts as converged.", default=0.02),
    skip_s: float | None = option("S", "Seconds before scoring begins. Default: 300.", "--skip"),
) -> Keywords:
    return locals()


def validate(
    *,
    files: list[Path] | None = argument(
        "FILE", "Logs. Default: the bench's validation runs of the set's check-up.", default=None
    ),
    run: options.Runs = None,
    cell: options.Cell = None,
    set_id: options.SetId = None,
    method: list[str] | None = option(
        "NAME", "An estimator, NAME:tuned, or all. May be repeated. Default: ekf."
    ),
    tuning: options.Overrides = None,
    drive: options.Drives = None,
    soh: list[float] | None = option("X", "The driven cell's SOH; may be repeated. Default: the set's."),
    vehicle: options.VehicleValues = None,
    life: bool = switch("Carry the estimators from each log, or each SOH, to the next.", "--life"),
    soc0: options.TrueSocs = None,
    capacity: list[float] | None = option(
        "AH", "The true capacity; once, or once per log. Default: the set's."
    ),
    scoring: Annotated[Keywords, Group(_scoring)],
    report: options.Report = None,
    workers: options.Workers,
    sensors: options.Sensors,
    reading: options.Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Score the model and estimators, on logs or in the loop.

    The scores and the logs are stored.
    """
    keywords: Keywords = {"run_ids": run, "drives": drive, "soh": soh, "soc0": soc0, "capacity_ah": capacity}
    keywords["vehicle"] = options.assigned("--vehicle", vehicle)
    keywords |= {"methods": method or "ekf", "tuning": options.assigned("--tuning", tuning)}
    keywords |= scoring | workers | reading
    done = lab.validate(cell, files, set_id=set_id, life=life, sensors=sensors, report=report, **keywords)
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

"""`estimate`: tracking the state through files."""

from typing import Annotated, Any

from typer import Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Files, Json, Output, SetId, Sign, Units
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer, progress, warn_all

_FIELDS = ("soc", "soc_sigma", "voltage_v", "capacity_ah", "capacity_sigma_ah", "r0_ohm")


def estimate(
    files: Files,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    method: Annotated[
        str, Option(metavar="NAME", help="The estimator, or NAME:tuned for its stored tuning.")
    ] = "ekf",
    tuning: options.Overrides = None,
    soc0: Annotated[
        float | None,
        Option(
            metavar="X", help="A guess of the first SOC, which may be far off. Default: from the voltage."
        ),
    ] = None,
    soc0_sigma: Annotated[
        float | None, Option(metavar="X", help="σ of that guess, if it is a good one. Default: 0.3.")
    ] = None,
    capacity0: Annotated[
        float | None, Option(metavar="AH", help="The capacity to start with. Default: the set's.")
    ] = None,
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
    """Track the SOC with its σ, and by some methods capacity and R0.

    Several files are one cell's life, and follow each other in the output.
    """
    import numpy as np

    from charkit.cli import jobs
    from charkit.cli.assignments import choose_tunings
    from charkit.estimators.estimator import Estimator
    from charkit.estimators.methods import method_of
    from charkit.estimators.overrides import unused_overrides

    check_output(output, [*options.input_files(files), profile])
    stored, params = jobs.load(db, cell, set_id)
    tunings, stored_tunings = choose_tunings(db, stored["id"], [method], tuning)
    settings: dict[str, Any] = {} if soc0_sigma is None else {"soc0_sigma": soc0_sigma}
    settings["sensors"] = options.sensors(voltage_sigma, current_sigma, current_offset, current_gain)
    estimator = Estimator(
        params, method_of(method), soc0, capacity0_ah=capacity0, tuning=tunings[method], **settings
    )
    logs = options.read_logs(files, options.How(column, unit, sign, sheet, profile), temperature)
    parts, notes, end_s, diverged = [], unused_overrides(params, tunings), -np.inf, 0
    if tunings[method].textbook:
        notes.append("a textbook filter leaves lasting errors out of its σ; check it with charkit validate")
    with progress() as advance:
        for n, log in enumerate(logs):
            advance(f"estimating on {log.name}", n / (len(logs) + 1))
            result = estimator._run_whole(log)
            estimator.interrupt()
            time_s = result.time_s + max(end_s - result.time_s[0], 0.0)
            parts.append({"time_s": time_s} | {name: getattr(result, name) for name in _FIELDS})
            notes += [f"{log.name}: {note}" for note in result.notes]
            end_s, diverged = time_s[-1], diverged + int(result.diverged.sum())
        advance("writing", len(logs) / (len(logs) + 1))
        names = [name for name, values in parts[0].items() if values is not None]
        table = {name: np.concatenate([part[name] for part in parts]) for name in names}
        write_csv(output, table)
    warn_all(notes)
    rows, last = len(table["soc"]), {name: float(values[-1]) for name, values in table.items()}
    data = {"set_id": stored["id"], "output": str(output), "rows": rows, "notes": notes, "last": last}
    data |= {"diverged_rows": diverged, "tuning_id": stored_tunings.get(method, {}).get("id")}
    state = f"the last SOC is {100 * last['soc']:.1f} ± {100 * last['soc_sigma']:.1f} %"
    if "capacity_ah" in last:
        state += f", and the capacity {last['capacity_ah']:.4g} ± {last['capacity_sigma_ah']:.2g} Ah"
    answer(json, data, f"Wrote {rows:,} rows to {output}, from set {stored['id']}: {state}.")

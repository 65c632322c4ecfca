"""`estimate`: tracking the state through files."""

from typing import Annotated

from typer import Option

from charkit.cli import options
from charkit.cli.options import Cell, Columns, Db, Files, Json, Output, SetId, Sign, Units
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer, progress, warn_all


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

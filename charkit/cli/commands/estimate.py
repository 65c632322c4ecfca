"""`estimate`: tracking the state through files."""

from charkit._output import check_output
from charkit.cli import display, options
from charkit.cli.options import Cell, Db, Files, Json, Keywords, Output, Reading, Sensors, SetId, option
from charkit.cli.terminal import answer
from charkit.lab.inputs import ReadOptions, input_files, read_logs

_FIELDS = ("soc", "soc_sigma", "voltage_v", "capacity_ah", "capacity_sigma_ah", "r0_ohm")


def estimate(
    *,
    files: Files,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    method: str = option("NAME", "The estimator, or NAME:tuned for its stored tuning.", default="ekf"),
    tuning: options.Overrides = None,
    soc0: float | None = option(
        "X", "A guess of the first SOC, which may be far off. Default: from the voltage."
    ),
    soc0_sigma: float | None = option("X", "σ of that guess, if it is a good one. Default: 0.3."),
    capacity0: float | None = option("AH", "The capacity to start with. Default: the set's."),
    sensors: Sensors,
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Track the SOC with its σ, and by some methods capacity and R0.

    Several files are one cell's life, and follow each other in the output.
    """
    import numpy as np

    from charkit.cli.views import write_csv
    from charkit.estimators.estimator import Estimator
    from charkit.estimators.methods import method_of, unused_overrides
    from charkit.lab.estimators.tunings import choose_tunings
    from charkit.lab.records import stored_set

    check_output(output, input_files(files, reading["profile"]))
    (stored, params), events = stored_set(lab, cell, set_id), display.events()
    tunings, stored_tunings = choose_tunings(
        lab.db, stored["id"], [method], options.assigned("--tuning", tuning)
    )
    settings: Keywords = {"capacity0_ah": capacity0, "tuning": tunings[method], "sensors": sensors}
    settings |= {} if soc0_sigma is None else {"soc0_sigma": soc0_sigma}
    estimator = Estimator(params, method_of(method), soc0, **settings)
    logs = read_logs(files, ReadOptions(**reading), events)
    parts, notes, end_s, diverged = [], unused_overrides(params, tunings), -np.inf, 0
    if tunings[method].textbook:
        notes.append("a textbook filter leaves lasting errors out of its σ; check it with charkit validate")
    for n, log in enumerate(logs):
        events.progress(f"estimating on {log.name}", n / (len(logs) + 1))
        result = estimator._run_checked(log)
        estimator.interrupt()
        time_s = result.time_s + max(end_s - result.time_s[0], 0.0)
        parts.append({"time_s": time_s} | {name: getattr(result, name) for name in _FIELDS})
        notes += [f"{log.name}: {note}" for note in result.notes]
        end_s, diverged = time_s[-1], diverged + int(result.diverged.sum())
    events.progress("writing", len(logs) / (len(logs) + 1))
    names = [name for name, values in parts[0].items() if values is not None]
    table = {name: np.concatenate([part[name] for part in parts]) for name in names}
    write_csv(output, table)
    events.warn(notes)
    rows, last = len(table["soc"]), {name: float(values[-1]) for name, values in table.items()}
    data = {"set_id": stored["id"], "output": str(output), "rows": rows, "notes": notes, "last": last}
    data |= {"diverged_rows": diverged, "tuning_id": stored_tunings.get(method, {}).get("id")}
    state = f"the last SOC is {100 * last['soc']:.1f} ± {100 * last['soc_sigma']:.1f} %"
    if "capacity_ah" in last:
        state += f", and the capacity {last['capacity_ah']:.4g} ± {last['capacity_sigma_ah']:.2g} Ah"
    answer(json, data, f"Wrote {rows:,} rows to {output}, from set {stored['id']}: {state}.")

"""`simulate`: the voltage and SOC that a file's current causes."""

from charkit._output import check_output
from charkit.cli import display
from charkit.cli.options import Cell, Db, File, Json, Output, Reading, SetId, option
from charkit.cli.terminal import answer
from charkit.lab.inputs import ReadOptions, input_files, read_log


def simulate(
    *,
    file: File,
    output: Output,
    cell: Cell = None,
    set_id: SetId = None,
    soc0: float = option("X", "The SOC at the first row, from 0 to 1.", default=1.0),
    reading: Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Write the voltage and SOC that a file's current causes."""
    from charkit.cli.views import write_csv
    from charkit.lab.records import stored_set
    from charkit.model.simulate import simulate

    check_output(output, input_files(file, reading["profile"]))
    (stored, params), events = stored_set(lab, cell, set_id), display.events()
    log = read_log(file, ReadOptions(**reading), events)
    events.progress("simulating", 0.1)
    run = simulate(params, log, soc0)
    events.progress("writing", 0.5)
    write_csv(output, {"time_s": run.time_s, "voltage_v": run.voltage_v, "soc": run.soc})
    events.warn(run.notes, log.name)
    data = {"set_id": stored["id"], "output": str(output), "rows": len(log), "notes": run.notes}
    span = f"SOC {100 * run.soc[0]:.1f} to {100 * run.soc[-1]:.1f} %"
    answer(json, data, f"Wrote {len(log):,} rows to {output}, from set {stored['id']}: {span}.")

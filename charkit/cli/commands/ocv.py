"""`ocv`: from OCV tests to a table that `fit --ocv` takes."""

from dataclasses import asdict

from charkit._output import check_output
from charkit.cli import display
from charkit.cli.commands.fit import Capacity, EachLog
from charkit.cli.options import Files, Json, Output
from charkit.cli.terminal import answer, wrote
from charkit.lab.inputs import input_files
from charkit.report.text import TextTable, number


def ocv(
    *, files: Files, output: Output, capacity: Capacity = None, logs: EachLog, json: Json = False
) -> None:
    """Make OCV and hysteresis tables from slow or pulse tests."""
    from charkit.cli.views import write_csv
    from charkit.lab.ocv import ocv_columns, ocv_set
    from charkit.report.content.provenance import fitted_runs

    check_output(output, input_files(files, logs["profile"]))
    params = ocv_set(files, {"capacity_ah": capacity, **logs}, display.events())
    write_csv(output, columns := ocv_columns(params))
    origin, soc, gap_v = params.provenance, columns["soc"], columns.get("hysteresis_v")
    assert origin
    celsius = sorted({float(x) for x in columns.get("temperature_c", ())})
    facts = [
        ("Capacity", number(params.capacity_ah, ".4g", unit="Ah")),
        ("SOC", f"{100 * soc.min():.1f} to {100 * soc.max():.1f} %, in {len(params.ocv.soc)} points"),
        ("Temperature", ", ".join(f"{x:g} °C" for x in celsius) or "not known"),
        (
            "Half gap",
            "none was found" if gap_v is None else f"{1e3 * gap_v.min():.1f} to {1e3 * gap_v.max():.1f} mV",
        ),
    ]
    data = {
        "output": str(output),
        "rows": len(soc),
        "capacity_ah": params.capacity_ah,
        "temperatures_c": celsius,
    }
    data |= {key: [*map(asdict, getattr(origin, key))] for key in ("runs", "left_out")}
    answer(
        json, data | {"notes": origin.notes}, TextTable("OCV", (), facts), fitted_runs(params), *wrote(output)
    )

"""`inspect`: how a file is read."""

from typing import TYPE_CHECKING, Any

from charkit.cli.options import Columns, File, Json, Sheet, Sign, Temperature, Units, read_collections
from charkit.cli.terminal import answer
from charkit.report.text import MISSING, TextTable, duration

if TYPE_CHECKING:
    from charkit.formats.reading import Collection, Reading


def inspect(
    file: File,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    sheet: Sheet = None,
    temperature: Temperature = None,
    json: Json = False,
) -> None:
    """Show how a file is read, and what is in it.

    A zip or a folder with several logs gets a row for each.
    """
    from charkit.cli.views import log_facts

    (found,) = read_collections([file], column, unit, sign, sheet=sheet, temperature=temperature)
    if len(found.readings) > 1:
        _show_collection(str(file), found, json)
        return
    (reading,) = found.readings
    summary = _summary(str(file), reading)
    layout = [
        ("Vendor", reading.vendor or "plain table"),
        *((k[:1].upper() + k[1:], v) for k, v in reading.layout.items()),
    ]
    columns = [(quantity, use.header, use.unit) for quantity, use in reading.columns.items()]
    answer(
        json,
        summary,
        TextTable(reading.log.name, (), layout),
        TextTable("Columns", ("Quantity", "Header", "Unit"), columns),
        TextTable("Contents", (), log_facts(summary)),
    )


def _summary(file: str, reading: "Reading") -> dict[str, Any]:
    from charkit.cli.views import log_json

    columns = {
        quantity: {"header": use.header, "unit": use.unit} for quantity, use in reading.columns.items()
    }
    return {
        "file": file,
        "kind": "log",
        "vendor": reading.vendor,
        **log_json(reading.log),
        "columns": columns,
    }


def _show_collection(file: str, found: "Collection", json: bool) -> None:
    def span(low: float | None, high: float | None, digits: int) -> str:
        return MISSING if low is None else f"{low:.{digits}f} to {high:.{digits}f}"

    logs = [_summary(reading.log.name, reading) for reading in found.readings]
    rows = [
        (
            log["file"],
            f"{log['rows']:,}",
            duration(log["duration_s"]),
            f"{log['net_charge_ah']:.4g}",
            span(log["voltage_min_v"], log["voltage_max_v"], 3),
            span(log["temperature_min_c"], log["temperature_max_c"], 1),
        )
        for log in logs
    ]
    headers = ("Log", "Rows", "Duration", "Net charge / Ah", "Voltage / V", "Temperature / °C")
    answer(
        json,
        {"file": file, "kind": "collection", "logs": logs, "skipped": list(found.skipped)},
        TextTable(f"{found.name}: {len(logs)} logs", headers, rows),
    )

"""`inspect`: how a file is read."""

from charkit.cli.options import Columns, File, Json, Sign, Units, read
from charkit.cli.terminal import answer
from charkit.report.text import TextTable


def inspect(
    file: File, column: Columns = None, unit: Units = None, sign: Sign = "auto", json: Json = False
) -> None:
    """Show how a file is read, and what is in it."""
    from charkit.cli.views import log_facts, log_json

    reading = read(file, column, unit, sign)
    summary = log_json(reading.log)
    columns = {
        quantity: {"header": use.header, "unit": use.unit} for quantity, use in reading.columns.items()
    }
    layout = [
        ("Vendor", reading.vendor or "plain table"),
        *((k[:1].upper() + k[1:], v) for k, v in reading.layout.items()),
    ]
    answer(
        json,
        {"file": str(file), "kind": "log", "vendor": reading.vendor, **summary, "columns": columns},
        TextTable(reading.log.name, (), layout),
        TextTable(
            "Columns", ("Quantity", "Header", "Unit"), [(q, *use.values()) for q, use in columns.items()]
        ),
        TextTable("Contents", (), log_facts(summary)),
    )

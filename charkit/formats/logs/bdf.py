"""Writing a log in the Battery Data Format, whose units and sign of current are charkit's own."""

import gzip
from typing import IO, Any

from charkit.errors import InputError
from charkit.formats.tabular.headers import column_option
from charkit.model.data.log import Log

_LABELS = {
    "time_s": "Test Time / s",
    "voltage_v": "Voltage / V",
    "current_a": "Current / A",
    "temperature_c": "Surface Temperature / degC",
    "charge_ah": "Net Capacity / Ah",
}


def labels(log: Log) -> dict[str, str]:
    """Of the columns that will be written, by their names in the log."""
    if log.voltage_v is None:
        cause = "there is no voltage, which the Battery Data Format requires"
        raise InputError(cause, source=log.name, remedy=f"name it with {column_option('voltage')}")
    return {name: label for name, label in _LABELS.items() if getattr(log, name) is not None}


def write_bdf(log: Log, file: IO[bytes], form: str) -> None:
    """As "csv", "csv.gz" or "parquet". Each number keeps all its digits, and a missing one is empty."""
    import pyarrow as pa

    columns = {label: getattr(log, name) + 0.0 for name, label in labels(log).items()}
    table = pa.table({label: pa.array(values, from_pandas=True) for label, values in columns.items()})
    if form == "parquet":
        import pyarrow.parquet as pq

        pq.write_table(table, file, write_page_checksum=True)
    elif form == "csv.gz":
        with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as packed:
            _write_text(table, packed)
    else:
        _write_text(table, file)


def _write_text(table: Any, file: Any) -> None:
    import pyarrow.csv as arrow

    file.write(f"{','.join(table.column_names)}\n".encode())  # pyarrow would put each in quotes
    arrow.write_csv(table, file, arrow.WriteOptions(include_header=False))

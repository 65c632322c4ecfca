"""The formats that hold columns as they are, with no header to search for.

To add one, give `content.identify` its signature and this table its reader.
"""

from collections.abc import Callable, Mapping

from charkit.formats.files.members import File
from charkit.formats.logs.columns import log_score
from charkit.formats.tabular import matlab, parquet
from charkit.formats.tabular.table import Table
from charkit.formats.vendors import mpr, neware

_READERS: Mapping[str, Callable[[bytes], Table]] = {
    "parquet": parquet.read_table,
    "mpr": mpr.read_table,
    "nda": neware.read_table,
    "ndax": neware.read_table,
}


def read_binary(file: File, named: Mapping[str, str]) -> Table | Mapping[str, Table]:
    """The file's table, or one for each of its records, by name. `named` are the caller's columns."""
    if file.format == "matlab":
        return matlab.read_table(file.content, named, lambda headers: log_score(headers, named))
    return _READERS[file.format](file.content)

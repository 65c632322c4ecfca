"""Which table of a text file is the log."""

import re
from collections.abc import Mapping

from charkit.formats.files.content import check_lines
from charkit.formats.files.text import normalise
from charkit.formats.logs.columns import HoldsSpectrum, find_frequencies, log_kind
from charkit.formats.tabular.delimited import table_at
from charkit.formats.tabular.header_search import HEAD_LINES, find_tables, no_table
from charkit.formats.tabular.table import Table

_HEAD_BYTES = 2**20  # in which the header must stand
# BioLogic lists each loop above its header, and says how many lines that takes.
_ANNOUNCED = re.compile(r"Nb header lines *: *(\d{1,5})")


def read_table(data: bytes, named: Mapping[str, str]) -> Table:
    text = normalise(data)
    check_lines(text.data)
    head = text.data[:_HEAD_BYTES].decode(errors="replace")
    if re.search(r"\nZCURVE\w*\tTABLE", head):  # Gamry's, among tables that would pass for logs
        raise HoldsSpectrum.error()
    announced = _ANNOUNCED.search(head[:200])
    skipped = max(int(announced[1]) - HEAD_LINES // 2, 0) if announced else 0
    lines, log = head.split("\n", skipped + HEAD_LINES)[skipped : skipped + HEAD_LINES], log_kind(named)
    # A spectrum's table ends the search too, and is refused when its columns are chosen.
    kind = log._replace(score=lambda headers: 1.0 if find_frequencies(headers) else log.score(headers))
    layout = next(find_tables(lines, kind), None)
    if not (layout and layout.is_complete) and _mentions_impedance(head):
        raise HoldsSpectrum.error()
    if layout is None:
        raise no_table([""] * skipped + lines, log)
    layout = layout._replace(header_line=layout.header_line + skipped, first_line=layout.first_line + skipped)
    return table_at(text, layout, "time")


def _mentions_impedance(text: str) -> bool:
    return bool(re.search(r"(?i)freq|\bhz\b", text) and re.search(r"(?i)z_?re|z'|re\(z|impedance", text))

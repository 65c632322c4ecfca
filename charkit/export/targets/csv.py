"""The csv format: one row for each entry of each table."""

from charkit.export.content import Content, Rendered, unit_of
from charkit.model.data.table import AXES
from charkit.store.sets import table_rows

_NUMBERS = (*AXES, "value", "sigma", "spread")
_HEADER = ("cell", "stage", "set_id", "set_soh", "set_temperature_c", "parameter", "unit", *_NUMBERS)


def render(content: Content, name: str) -> Rendered:
    lines, cell = [",".join(_HEADER)], _inert(content.cell or "")
    for number, stage in enumerate(content.stages, 1):
        own = (number, stage.set_id, stage.params.soh, stage.params.temperature_c)
        for parameter, table in stage.params.tables.items():
            head = [cell, *map(_field, own), parameter, unit_of(parameter)]
            rows = table_rows(parameter, table)
            lines += [",".join([*head, *(_field(row[key]) for key in _NUMBERS)]) for row in rows]
    text = "\r\n".join([*lines, ""])
    # Excel takes a file for UTF-8 only by its mark.
    return Rendered({name: text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")})


def _field(number: float | None) -> str:
    return "" if number is None else str(number)


def _inert(text: str) -> str:
    """Always quoted, as a spreadsheet may split at semicolons. An apostrophe keeps it from being run."""
    guard = "'" * text.lstrip().startswith(tuple("=+-@'＝＋－＠"))
    return '"' + guard + text.replace('"', '""') + '"'

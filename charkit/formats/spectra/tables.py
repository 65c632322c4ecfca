"""Where the spectra stand in text or in a workbook. An export may have several tables among other things."""

import re
from collections.abc import Mapping

from charkit.errors import InputError
from charkit.formats.files.content import check_lines
from charkit.formats.files.text import normalise
from charkit.formats.spectra.columns import FORM, SpectrumOptions, is_spectrum, no_spectrum
from charkit.formats.spectra.wide import is_wide
from charkit.formats.tabular.delimited import table_at
from charkit.formats.tabular.header_search import TableKind, find_tables, no_table
from charkit.formats.tabular.sheets import choose_sheets, lines_of, read_sheets
from charkit.formats.tabular.table import Table

_MAY_BE_HEADER = re.compile(r"(?i)freq|hz|hertz|omega|ω|(?<![a-z])f(?![a-z])")
_DEFAULT_NAMES = ("frequency", "real", "imaginary")  # as impedance.py saves them
# What follows a table: in VersaStudio a closing tag, in Gamry the next keyword with its type.
_TABLE_ENDS = re.compile(r"</Segment|[A-Z][A-Z0-9_]*\t(TABLE|TOGGLE|LABEL|I?QUANT)\b")
NO_HEADER = "there is no header, so the columns were taken as frequency in Hz, Re Z and Im Z in Ω"


def in_text(data: bytes, named: Mapping[str, str]) -> list[Table]:
    text = normalise(data)
    check_lines(text.data)
    kind = TableKind(
        "spectrum", FORM, lambda h: is_wide(h) or is_spectrum(h, named), _DEFAULT_NAMES, _MAY_BE_HEADER
    )
    if not (layouts := list(find_tables(lines := text.lines, kind))):
        raise no_table(lines, kind)
    if layouts[0].header_line < 0:
        text = text._replace(notes=[*text.notes, *[NO_HEADER] * (not named)])
    elif not layouts[0].is_complete:
        raise no_spectrum(layouts[0].headers)
    tables = []
    for layout, limit in zip(layouts, [*(one.header_line for one in layouts[1:]), len(lines)], strict=True):
        end = next((n for n in range(layout.first_line, limit) if _TABLE_ENDS.match(lines[n])), limit)
        own = "\n" * layout.first_line + "\n".join(lines[layout.first_line : end]) + "\n" * (end < len(lines))
        tables.append(table_at(text._replace(data=own.encode()), layout, "frequency"))
    return tables


def in_workbook(data: bytes, options: SpectrumOptions) -> dict[str, list[Table]]:
    """By sheet. Each is read as the text that it would be saved as."""
    found, errors = {}, []
    for sheet in choose_sheets(read_sheets(data), options.sheet):
        try:
            found[sheet.name] = in_text("\n".join([*lines_of(sheet), ""]).encode(), options.columns)
        except InputError as error:
            errors.append((len(sheet.rows), error.within(f"sheet {sheet.name!r}")))
    if not found:
        raise max(errors, key=lambda one: one[0])[1] if errors else InputError("the workbook has no sheets")
    return found

"""Reading spectra from a file, a zip, a folder or a DataFrame."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from charkit._notebook import FRAME, is_frame
from charkit.errors import InputError, warn
from charkit.formats.binary import read_binary
from charkit.formats.files.content import check_lines
from charkit.formats.files.members import File, Readable, Skipped, as_path, attributed_to, read_each
from charkit.formats.files.text import normalise
from charkit.formats.lab_profile import with_profile
from charkit.formats.logs.read_options import unused_sheet
from charkit.formats.spectra import vendors
from charkit.formats.spectra.columns import AUTO, FORM, SpectrumOptions, is_spectrum, no_spectrum, unit_of
from charkit.formats.spectra.points import Sweep
from charkit.formats.spectra.sweeps import read_sweeps
from charkit.formats.spectra.wide import is_wide, read_rows
from charkit.formats.tabular import frames
from charkit.formats.tabular.delimited import table_at
from charkit.formats.tabular.header_search import TableKind, find_tables, no_table
from charkit.formats.tabular.headers import Header, column_option
from charkit.formats.tabular.sheets import choose_sheets, lines_of, read_sheets
from charkit.formats.tabular.table import Table
from charkit.formats.tabular.units import unit_option
from charkit.model.data.log import Source
from charkit.model.data.notes import summarised
from charkit.model.data.spectrum import Spectrum
from charkit.preprocess.passivity import FLIPPED, GARBLED, GARBLED_CAUSE, diagnose

_FLIPPED = (
    "the sign of Im Z is flipped: as the file has it, no passive cell could give this spectrum, "
    "so it was taken as −Im Z"
)
_ROW_COUNT_SHARE = 0.8  # of the steps are 1 in a count of the rows, since dropped rows leave holes
_TOP_OVER_MEDIAN = 5.0  # a sweep spans decades, while a time's top is about twice its median
_MAY_BE_HEADER = re.compile(r"(?i)freq|hz|hertz|omega|ω|(?<![a-z])f(?![a-z])")
_DEFAULT_NAMES = ("frequency", "real", "imaginary")  # as impedance.py saves them
# What follows a table: in VersaStudio a closing tag, in Gamry the next keyword with its type.
_TABLE_ENDS = re.compile(r"</Segment|[A-Z][A-Z0-9_]*\t(TABLE|TOGGLE|LABEL|I?QUANT)\b")
_NO_HEADER = "there is no header, so the columns were taken as frequency in Hz, Re Z and Im Z in Ω"


@dataclass
class SpectrumReading:
    """The spectra that a path holds, and why others were skipped."""

    spectra: list[Spectrum] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    vendor: str | None = None
    columns: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # headers, with units

    def warnings(self) -> list[str]:
        return [*self.skipped, *summarised((one.name, one.notes) for one in self.spectra)]


def read_spectra(
    path: Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> list[Spectrum]:
    """Read every sweep in an analyser's export, a table, a zip or folder of them, or a DataFrame.

    Each repair, and each sweep or file that is skipped, is issued as an `InputWarning`.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
    columns : dict, optional
        The header, or the position from 1, for "frequency", "real", "imaginary", "modulus", "phase", "soc",
        "soh", "charge", "voltage", "temperature", "cycle", "sweep" or "cell", in place of what is detected.
    units : dict, optional
        The unit in the file of "frequency", "impedance", "phase", "charge", "voltage" or "temperature".
    sign : {"auto", "capacitive-negative", "capacitive-positive"}, optional
        The sign of Im Z in the file.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    profile : str or path, optional
        A file with a lab's own choice of these four, for those that are not given.

    Returns
    -------
    list of Spectrum
        In Hz and Ω. Im Z is negative where the cell is capacitive.

    Raises
    ------
    InputError
        If no spectrum can be read.

    Examples
    --------
    >>> spectra = charkit.read_spectra("eis.csv", units={"impedance": "mohm"})  # doctest: +SKIP
    """
    options = SpectrumOptions(**with_profile("spectrum", profile, columns, units, sign, sheet))
    return _announced(find_spectra(path, options))


def read_frame(frame: Any, name: str) -> list[Spectrum]:
    """As `read_spectra`, for a frame that a function was given in place of spectra."""
    return _announced(find_spectra(frame, SpectrumOptions({}, {}, AUTO, None), name))


def _announced(found: SpectrumReading) -> list[Spectrum]:
    for message in found.warnings():
        warn(message)
    return found.spectra


def find_spectra(path: Any, options: SpectrumOptions, frame_name: str = FRAME) -> SpectrumReading:
    """As `read_spectra`, without issuing warnings, and with an account of how the file was read."""
    found = SpectrumReading()
    if is_frame(path):
        with attributed_to(frame_name):
            found.spectra = _spectra({"": [frames.read_table(path)]}, frame_name, options, found)
    else:
        skipped: list[Skipped] = []
        found.spectra += read_each(as_path(path), lambda f: _read(f, options, found), "spectrum", skipped)
        found.skipped += map(str, skipped)
    return found


def _read(file: File, options: SpectrumOptions, found: SpectrumReading) -> list[Spectrum]:
    vendor, sheets = _tables(file, options)
    spectra, found.vendor = _spectra(sheets, file.source(), options, found), vendor
    return spectra


def _spectra(
    sheets: Mapping[str, list[Table]], origin: Source | str, options: SpectrumOptions, found: SpectrumReading
) -> list[Spectrum]:
    """At least one. The columns that were read, and the sweeps that were skipped, go to `found`.

    The origin is a file, or a frame's name.
    """
    source, stem = (None, origin) if isinstance(origin, str) else (origin, origin.name)
    spectra, faults, columns = [], {}, dict[str, Header]()
    for sheet, own in sheets.items():
        sweeps = [sweep for table in own for sweep in _sweeps(table, options, columns)]
        _check_and_orient(sweeps, options)
        for number, sweep in enumerate(sweeps, 1):
            name = stem + f":{sheet}" * (len(sheets) > 1) + f" #{number}" * (len(sweeps) > 1)
            notes = sweep.notes + unused_sheet(options.sheet, source.format if source else "")
            try:
                if sweep.fault:
                    raise sweep.fault
                points = sweep.frequency_hz, sweep.impedance_ohm
                spectra.append(Spectrum(*points, **sweep.state, name=name, source=source, notes=notes))
            except InputError as error:
                place = f"sheet {sheet!r}" if sheet else None
                faults[name] = InputError(error.cause, source=place, remedy=error.remedy)
    if not spectra:
        nothing = InputError("no row holds an impedance", remedy="export the spectrum again")
        raise next(iter(faults.values()), nothing)
    found.skipped += [f"{name} was skipped: {fault}" for name, fault in faults.items()]
    found.columns = {q: (header.text, unit_of(q, header, options.units)) for q, header in columns.items()}
    return spectra


def _sweeps(table: Table, options: SpectrumOptions, columns: dict[str, Header]) -> list[Sweep]:
    try:
        sweeps, chosen = (read_rows if is_wide(table.headers) else read_sweeps)(table, options)
    except InputError as error:
        return [Sweep(np.empty(0), np.empty(0, complex), fault=error)]
    columns |= chosen
    return sweeps


def _tables(file: File, options: SpectrumOptions) -> tuple[str | None, dict[str, list[Table]]]:
    """The vendor, and the tables by sheet."""
    if file.format == "excel":
        return None, _in_workbook(file.content, options)
    if file.format in ("nda", "ndax"):
        cause = "this is a Neware file of a log, which holds no spectrum"
        raise InputError(cause, remedy="name an analyser's file")
    if file.format != "csv":
        if not isinstance(found := read_binary(file, {}), Table):
            return None, {"": list(found.values())}
        names = " ".join(header.text for header in found.headers)
        return found.vendor or vendors.vendor_of_text(names.encode()), {"": [found]}
    if own := vendors.read_own_format(file.content):
        return own[0], {"": own[1]}
    return vendors.vendor_of_text(file.content), {"": _in_text(file.content, options.columns)}


def _check_and_orient(sweeps: Sequence[Sweep], options: SpectrumOptions) -> None:
    """Flip what is flipped. Where most of a file is, so are the sweeps too short or noisy to show it."""
    whole = [sweep for sweep in sweeps if not sweep.fault]
    verdicts = [diagnose(sweep.frequency_hz, sweep.impedance_ohm) for sweep in whole]
    mostly = 2 * verdicts.count(FLIPPED) > len(verdicts)
    for sweep, verdict in zip(whole, verdicts, strict=True):
        f, sweep.fault = sweep.frequency_hz, _fault(sweep, verdict, options)
        if verdict == FLIPPED or (mostly and diagnose(f, sweep.impedance_ohm.conj()) != FLIPPED):
            sweep.impedance_ohm = sweep.impedance_ohm.conj()
            sweep.notes.append(_FLIPPED)


def _fault(sweep: Sweep, verdict: str | None, options: SpectrumOptions) -> InputError | None:
    f = sweep.frequency_hz
    if _NO_HEADER in sweep.notes and _TOP_OVER_MEDIAN * np.median(f) > f.max():
        return InputError("there is no header, and the first column is not spread over decades", remedy=FORM)
    if verdict == GARBLED:
        return InputError(GARBLED_CAUSE, remedy=f"mend it, or name another with {column_option('frequency')}")
    if len(f) > 1 and np.ptp(f) == 0:
        return InputError(f"every frequency is {f[0]:g} Hz, so this is not a sweep")
    if verdict == FLIPPED and options.sign != AUTO:
        return InputError(
            "with the given `sign`, Im Z is flipped and no passive cell could give it", remedy="leave it out"
        )
    is_whole = len(f) > 3 and not (f % 1).any() and "frequency" not in options.units
    if is_whole and np.mean(np.abs(np.diff(f)) == 1) > _ROW_COUNT_SHARE:
        return InputError(
            "the frequencies go in steps of 1, as a count of the rows does",
            remedy=f"name the true ones with {column_option('frequency')}, or confirm these with "
            f"{unit_option('frequency', 'Hz')}",
        )
    return None


def _in_text(data: bytes, named: Mapping[str, str]) -> list[Table]:
    text = normalise(data)
    check_lines(text.data)
    kind = TableKind(
        "spectrum", FORM, lambda h: is_wide(h) or is_spectrum(h, named), _DEFAULT_NAMES, _MAY_BE_HEADER
    )
    if not (layouts := list(find_tables(lines := text.lines, kind))):
        raise no_table(lines, kind)
    if layouts[0].header_line < 0:
        text = text._replace(notes=[*text.notes, *[_NO_HEADER] * (not named)])
    elif not layouts[0].is_complete:
        raise no_spectrum(layouts[0].headers)
    tables = []
    for layout, limit in zip(layouts, [*(one.header_line for one in layouts[1:]), len(lines)], strict=True):
        end = next((n for n in range(layout.first_line, limit) if _TABLE_ENDS.match(lines[n])), limit)
        own = "\n" * layout.first_line + "\n".join(lines[layout.first_line : end]) + "\n" * (end < len(lines))
        tables.append(table_at(text._replace(data=own.encode()), layout, "frequency"))
    return tables


def _in_workbook(data: bytes, options: SpectrumOptions) -> dict[str, list[Table]]:
    """By sheet. Each is read as the text that it would be saved as."""
    found, errors = {}, []
    for sheet in choose_sheets(read_sheets(data), options.sheet):
        try:
            found[sheet.name] = _in_text("\n".join([*lines_of(sheet), ""]).encode(), options.columns)
        except InputError as error:
            errors.append((len(sheet.rows), error.within(f"sheet {sheet.name!r}")))
    if not found:
        raise max(errors, key=lambda one: one[0])[1] if errors else InputError("the workbook has no sheets")
    return found

"""Reading spectra from a file, a zip or a folder."""

import hashlib
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from charkit._notebook import is_frame
from charkit.errors import InputError, InputWarning
from charkit.formats.files import content
from charkit.formats.files.members import Listing, list_folder, list_zip
from charkit.formats.lab_profile import settle
from charkit.formats.logs.read_options import make_request, unused_sheet
from charkit.formats.spectra import tables, vendors
from charkit.formats.spectra.columns import AUTO, FORM, Wishes, unit_of
from charkit.formats.spectra.points import Sweep
from charkit.formats.spectra.sweeps import read_sweeps
from charkit.formats.spectra.wide import is_wide, read_rows
from charkit.formats.tabular import frames, matlab, parquet
from charkit.formats.tabular.table import Table
from charkit.formats.vendors import mpr
from charkit.model.arrays import Floats
from charkit.model.data.log import Source
from charkit.model.data.notes import summarised
from charkit.model.data.spectrum import Spectrum
from charkit.preprocess.passivity import FLIPPED, GARBLED, GARBLED_CAUSE, diagnose

_FLIPPED = (
    "the sign of Im Z is flipped: as the file has it, no passive cell could give this spectrum, "
    "so it was taken as −Im Z"
)
_COUNTER = (
    "the frequencies go in steps of 1, as a count of the rows does; name the true ones with "
    "--column frequency=NAME, or confirm these with --unit frequency=Hz"
)


@dataclass
class Found:
    """The spectra that a path holds, and why others were skipped."""

    spectra: list[Spectrum] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    vendor: str | None = None
    columns: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # headers, with units

    def warnings(self) -> list[str]:
        return [*self.skipped, *summarised((one.name, one.notes) for one in self.spectra)]


def read_spectra(
    path: content.Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> list[Spectrum]:
    """Read every sweep in an analyser's export, a table, or a zip or folder of them.

    `columns` overrides what is detected, by quantity: "frequency", "real", "imaginary", "modulus", "phase",
    "soc", "soh", "charge", "voltage", "temperature", "cycle", "sweep" or "cell". `units` does so for
    "frequency", "impedance", "phase", "charge", "voltage" and "temperature". `sign` is that of Im Z in the
    file: "auto", "capacitive-negative" or "capacitive-positive". `profile` is a file with a lab's own
    options, for those that are not given.

    Each repair, and each sweep or file that is skipped, is issued as an `InputWarning`. If no spectrum
    can be read, `InputError` is raised.
    """
    found = find_spectra(path, Wishes(**settle("spectrum", profile, columns, units, sign, sheet)))
    for message in found.warnings():
        warnings.warn(message, InputWarning, stacklevel=2)
    return found.spectra


def find_spectra(path: Any, wishes: Wishes) -> Found:
    """As `read_spectra`, without issuing warnings, and with an account of how the file was read."""
    if is_frame(path):
        try:
            return _from_tables("spectrum", None, None, {"": [frames.read_table(path)]}, wishes)
        except InputError as error:
            raise error.within(frames.NAME) from None
    path = Path(path)
    data = None if content.is_folder(path) else content.read_bytes(path)
    try:
        if data is None:
            return _read_members(list_folder(path), wishes)
        if content.identify(plain := content.unpack(data)) == "zip":
            return _read_members(list_zip(plain), wishes)
        return _read(path.name, data, plain, wishes)
    except InputError as error:
        raise InputError(f"{path.name or path}: {error}") from None


def _read_members(listing: Listing, wishes: Wishes) -> Found:
    found, size = Found(), 0
    for member in listing.members:
        try:
            plain = content.unpack(data := member.read())
            size += len(plain)
            own = _read(member.name, data, plain, wishes)
            found = Found(found.spectra + own.spectra, found.skipped + own.skipped, own.vendor, own.columns)
        except InputError as error:
            found.skipped.append(f"{member.name} was skipped: {error}")
        if size > content.SIZE_LIMIT and listing.kind != "folder":
            raise content.too_large()
    if not found.spectra:
        raise InputError("; ".join([f"the {listing.kind} holds no spectrum", *found.skipped[:1]]))
    return found


def _read(name: str, data: bytes, plain: bytes, wishes: Wishes) -> Found:
    kind = content.identify(plain)
    source = Source(name, hashlib.sha256(data).hexdigest(), kind)
    return _from_tables(name, source, *_tables(kind, plain, wishes), wishes)


def _from_tables(
    name: str, source: Source | None, vendor: str | None, parts: Mapping[str, list[Table]], wishes: Wishes
) -> Found:
    found, kind = Found(vendor=vendor), source.format if source else ""
    faults = []
    for part, own in parts.items():
        sweeps: list[Sweep] = []
        for table in own:
            try:
                more, chosen = (read_rows if is_wide(table.headers) else read_sweeps)(table, wishes)
            except InputError as error:
                more, chosen = [Sweep(np.empty(0), np.empty(0, complex), fault=str(error))], {}
            sweeps += more
            found.columns |= {
                q: (header.text, unit_of(q, header, wishes.units)) for q, header in chosen.items()
            }
        _settle_signs(sweeps, wishes.sign == AUTO)
        for sweep in sweeps:
            sweep.notes += unused_sheet(wishes.sheet, kind)
            if not sweep.fault and "frequency" not in wishes.units and _counts_rows(sweep.frequency_hz):
                sweep.fault = _COUNTER
        for number, sweep in enumerate(sweeps, 1):
            which = f":{part}" * (len(parts) > 1) + f" #{number}" * (len(sweeps) > 1)
            try:
                if sweep.fault:
                    raise InputError(sweep.fault)
                points = sweep.frequency_hz, sweep.impedance_ohm
                found.spectra.append(
                    Spectrum(*points, **sweep.state, name=name + which, source=source, notes=sweep.notes)
                )
            except InputError as error:
                faults.append(f"sheet {part!r}: " * bool(part) + str(error).removeprefix(f"{name}{which}: "))
                found.skipped.append(f"{name}{which} was skipped: {faults[-1]}")
    if not found.spectra:
        raise InputError(faults[0] if faults else "no row holds an impedance; export the spectrum again")
    return found


def _tables(kind: str, data: bytes, wishes: Wishes) -> tuple[str | None, dict[str, list[Table]]]:
    """The vendor, and the tables by sheet."""
    if kind == "zip":
        raise InputError("it is a zip file among other files; name it by itself")
    if kind == "excel":
        return None, tables.in_workbook(data, wishes)
    if kind in ("nda", "ndax"):
        raise InputError("this is a Neware file of a log, which holds no spectrum; name an analyser's file")
    if kind != "csv":
        reader = {"matlab": matlab, "mpr": mpr, "parquet": parquet}[kind]
        found = reader.read_table(data, make_request(None, None, AUTO, None, None))
        if not isinstance(found, Table):
            return None, {"": list(found.values())}
        names = " ".join(header.text for header in found.headers)
        return found.vendor or vendors.vendor_of_text(names.encode()), {"": [found]}
    if own := vendors.read_own_format(data):
        return own[0], {"": own[1]}
    return vendors.vendor_of_text(data), {"": tables.in_text(data, wishes)}


def _settle_signs(sweeps: Sequence[Sweep], may_flip: bool) -> None:
    """Flip what is flipped. Where most of a file is, so are the sweeps too short or noisy to show it."""
    whole = [sweep for sweep in sweeps if not sweep.fault]
    verdicts = [diagnose(sweep.frequency_hz, sweep.impedance_ohm) for sweep in whole]
    mostly = 2 * verdicts.count(FLIPPED) > len(verdicts)
    for sweep, verdict in zip(whole, verdicts, strict=True):
        if tables.NO_HEADER in sweep.notes and _is_like_time(sweep.frequency_hz):
            sweep.fault = f"there is no header, and the first column is not spread over decades; {FORM}"
        elif verdict == GARBLED:
            sweep.fault = f"{GARBLED_CAUSE}; mend it, or name another with --column frequency=NAME"
        elif len(sweep.frequency_hz) > 1 and np.ptp(sweep.frequency_hz) == 0:
            sweep.fault = f"every frequency is {sweep.frequency_hz[0]:g} Hz, so this is not a sweep"
        elif verdict == FLIPPED and not may_flip:
            sweep.fault = (
                "with the given --sign, Im Z is flipped and no passive cell could give it; leave it out"
            )
        elif verdict == FLIPPED or (
            mostly and diagnose(sweep.frequency_hz, sweep.impedance_ohm.conj()) != FLIPPED
        ):
            sweep.impedance_ohm = sweep.impedance_ohm.conj()
            sweep.notes.append(_FLIPPED)


def _counts_rows(values: Floats) -> bool:
    """Rows that were dropped leave holes in a count."""
    return len(values) > 3 and not (values % 1).any() and bool(np.mean(np.abs(np.diff(values)) == 1) > 0.8)


def _is_like_time(values: Floats) -> bool:
    """Three columns of numbers may be a log as well. The middle of a sweep is far below its top."""
    return bool(5 * np.median(values) > values.max())

"""`inspect`: how a file is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from charkit._output import check_output, staged
from charkit.cli import display
from charkit.cli.options import File, Json, Reading, option
from charkit.cli.terminal import answer
from charkit.errors import InputError
from charkit.lab.inputs import ReadOptions, input_files, read_collection
from charkit.report.text import MISSING, TextTable, duration, number

if TYPE_CHECKING:
    from charkit.formats.lab_profile import Kind
    from charkit.formats.logs.assemble import Reading as ReadLog
    from charkit.formats.logs.read import Collection
    from charkit.formats.spectra.read import SpectrumReading
    from charkit.model.data.log import Log

_SEGMENTS_SHOWN, _SEGMENTS_LISTED = 20, 10_000
_COLUMNS = ("Quantity", "Header", "Unit")


def inspect(
    *,
    file: File,
    reading: Reading,
    save_profile: Path | None = option("OUT.toml", "Save these options as a profile, if the file reads."),
    json: Json = False,
) -> None:
    """Show how a file is read, and what is in it.

    A zip or a folder with several logs gets a row for each, and so does each impedance spectrum.
    """
    from charkit.cli.views import log_facts

    how = ReadOptions(**reading)
    check_output(save_profile, input_files(file))
    try:
        found = read_collection(file, how, display.events())
    except InputError as error:
        spectra = _as_spectra(error, file, how)
        _save(save_profile, "spectrum", how)
        _show_spectra(str(file), spectra, json)
        return
    _save(save_profile, "log", how)
    if len(found.readings) > 1:
        _show_collection(str(file), found, json)
        return
    (one,) = found.readings
    summary = _summary(str(file), one) | _segments(one.log)
    layout = [
        ("Format", summary["format"]),
        ("Vendor", one.vendor or "plain table"),
        *((k[:1].upper() + k[1:], v) for k, v in one.layout.items()),
    ]
    columns = [(quantity, use.header, use.unit) for quantity, use in one.columns.items()]
    answer(
        json,
        summary,
        TextTable(one.log.name, (), layout),
        TextTable("Columns", _COLUMNS, columns),
        TextTable("Contents", (), log_facts(summary)),
        _segment_table(summary["segments"], summary["segment_count"]),
    )


def _save(path: Path | None, kind: "Kind", how: ReadOptions) -> None:
    """A profile that is there keeps what it says of the other kind of file. No other file is replaced."""
    from charkit.formats.lab_profile import profile_text

    if path:
        with staged(path) as file:
            file.write(profile_text(kind, how.settled(kind), path if path.exists() else how.profile))


def _summary(file: str, reading: "ReadLog") -> dict[str, Any]:
    from charkit.cli.views import log_json

    return {
        "file": file,
        "kind": "log",
        "vendor": reading.vendor,
        "format": reading.log.source.format if reading.log.source else None,
        "layout": dict(reading.layout),
        **log_json(reading.log),
        "columns": {name: {"header": use.header, "unit": use.unit} for name, use in reading.columns.items()},
    }


def _segments(log: "Log") -> dict[str, Any]:
    import numpy as np

    from charkit.model.coulomb_count import count_charge
    from charkit.preprocess.segments import find_segments

    def volts(row: int) -> float | None:
        return None if log.voltage_v is None or np.isnan(log.voltage_v[row]) else float(log.voltage_v[row])

    found, step_ah = find_segments(log), count_charge(log).step_ah
    listed = [
        {
            "kind": kind,
            "start_s": float(log.time_s[max(start - 1, 0)]),
            "duration_s": duration_s,
            "rows": stop - start,
            "current_a": float(np.median(log.current_a[start:stop])),
            "charge_ah": float(step_ah[start:stop].sum()),
            "voltage_first_v": volts(start),
            "voltage_last_v": volts(stop - 1),
        }
        for kind, start, stop, duration_s in found[:_SEGMENTS_LISTED]
    ]
    return {"segment_count": len(found), "segments": listed}


def _segment_table(segments: list[dict[str, Any]], count: int) -> TextTable:
    rows = [
        (
            str(n),
            one["kind"] if one["kind"] != "load" else "charge" if one["current_a"] > 0 else "discharge",
            duration(one["start_s"]),
            duration(one["duration_s"]),
            *(number(one[key]) for key in ("current_a", "charge_ah")),
            " to ".join(number(one[key], ".3f") for key in ("voltage_first_v", "voltage_last_v")),
        )
        for n, one in enumerate(segments[:_SEGMENTS_SHOWN], 1)
    ]
    title = f"Segments: the first {len(rows)} of {count:,}" if count > len(rows) else "Segments"
    return TextTable(title, ("", "Kind", "From", "Lasts", "Current / A", "Charge / Ah", "Voltage / V"), rows)


def _show_collection(file: str, found: "Collection", json: bool) -> None:
    from charkit.cli.views import log_facts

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
    whole = found.one_test()
    summary = _summary(file, whole) | _segments(whole.log) if whole else {"file": file}
    answer(
        json,
        summary
        | {
            "kind": "collection",
            "one_test": bool(whole),
            "logs": logs,
            "skipped": [*map(str, found.skipped)],
        },
        TextTable(f"{found.name}: {len(logs)} logs", headers, rows),
        TextTable("They run on as one test", (), log_facts(summary) if whole else []),
    )


def _as_spectra(no_log: InputError, file: Path, how: ReadOptions) -> "SpectrumReading":
    """If it holds no spectrum either, the message is that of the kind of file that it seems to be."""
    from charkit.formats.logs.columns import HoldsSpectrum
    from charkit.formats.spectra.columns import SpectrumOptions
    from charkit.formats.spectra.read import find_spectra

    try:
        return find_spectra(file, SpectrumOptions(**how.settled("spectrum")))
    except InputError as error:
        raise (error if isinstance(no_log, HoldsSpectrum) else no_log) from None


def _show_spectra(file: str, found: "SpectrumReading", json: bool) -> None:
    from charkit.report.content.circuit_tables import state_of

    display.events().warn(found.warnings())
    each = [
        {
            "name": one.name,
            "cell": one.cell,
            "points": len(one),
            "f_max_hz": float(one.frequency_hz.max()),
            "f_min_hz": float(one.frequency_hz.min()),
            "z_real_first_ohm": float(one.impedance_ohm[0].real),
            "z_imag_first_ohm": float(one.impedance_ohm[0].imag),
            **one._conditions(),
            "notes": list(one.notes),
        }
        for one in found.spectra
    ]
    summary = {
        "file": file,
        "kind": "spectrum",
        "vendor": found.vendor or "generic",
        "points": sum(map(len, found.spectra)),
        "sweeps": len(each),
        "f_max_hz": max(float(one.frequency_hz.max()) for one in found.spectra),
        "f_min_hz": min(float(one.frequency_hz.min()) for one in found.spectra),
        **{key: each[0][key] for key in ("z_real_first_ohm", "z_imag_first_ohm")},
        "columns": {q: {"header": text, "unit": unit} for q, (text, unit) in found.columns.items()},
        "spectra": each,
        "skipped": found.skipped,
    }
    rows = [
        (
            one.name,
            str(len(one)),
            f"{one.frequency_hz[0]:.4g} to {one.frequency_hz[-1]:.4g}",
            number(one.impedance_ohm[0].real),
            number(one.impedance_ohm[0].imag),
            state_of(one._conditions()) or MISSING,
        )
        for one in found.spectra
    ]
    headers = ("Name", "Points", "Frequency / Hz", "First Re Z / Ω", "First Im Z / Ω", "State")
    vendor = TextTable(file, (), [("Vendor", found.vendor or "plain table")])
    used = [(quantity, header, unit or "") for quantity, (header, unit) in found.columns.items()]
    answer(json, summary, vendor, TextTable("Columns", _COLUMNS, used), TextTable("Spectra", headers, rows))

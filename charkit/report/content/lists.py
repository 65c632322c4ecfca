"""Stored cells, runs, spectra and sets as tables, with a row for each."""

from collections.abc import Sequence

from charkit.model.data.parameter_set import DERIVED, FROM_SPECTRA
from charkit.report.text import MISSING, Row, TextTable, duration, number, timestamp


def cell_table(cells: Sequence[Row]) -> TextTable:
    rows = [
        (
            c["name"],
            number(c["rated_capacity_ah"]),
            number(c["soh"], ".1f", 100),
            str(c["runs"]),
            str(c["sets"]),
        )
        for c in cells
    ]
    return TextTable("Cells", ("Cell", "Rated / Ah", "SOH / %", "Runs", "Sets"), rows)


def run_table(runs: Sequence[Row]) -> TextTable:
    on_bench = any(run["job_id"] for run in runs)
    rows = [
        (
            str(run["id"]),
            run["cell"],
            run["name"],
            run["purpose"],
            f"{run['row_count']:,}",
            duration(run["duration_s"]),
            number(run["temperature_c"], ".1f"),
            *((str(run["checkup"] or MISSING), run["status"]) if on_bench else ()),
        )
        for run in runs
    ]
    headers = ("Run", "Cell", "Name", "For", "Rows", "Duration", "Temperature / °C")
    return TextTable("Runs", (*headers, *("Check-up", "Status") * on_bench), rows)


def spectrum_table(spectra: Sequence[Row]) -> TextTable:
    from_files = any(spectrum["name"] for spectrum in spectra)
    rows = [
        (
            str(spectrum["id"]),
            spectrum["cell"],
            str(spectrum["run_id"] or MISSING),
            number(spectrum["soc"], ".1f", 100),
            number(spectrum["voltage_v"], ".3f"),
            number(spectrum["temperature_c"], ".1f"),
            f"{spectrum['points']} of {spectrum['planned_points']}",
            *((number(spectrum["soh"], ".1f", 100), spectrum["name"] or MISSING) if from_files else ()),
        )
        for spectrum in spectra
    ]
    headers = ("Spectrum", "Cell", "Run", "SOC / %", "Voltage / V", "Temperature / °C", "Points")
    return TextTable("Spectra", (*headers, *("SOH / %", "Name") * from_files), rows)


def set_table(sets: Sequence[Row]) -> TextTable:
    any_derived = any(stored["fitter"] in (*DERIVED, FROM_SPECTRA) for stored in sets)
    rows = [
        (
            str(stored["id"]),
            stored["cell"],
            number(stored["soh"], ".1f", 100),
            number(stored["capacity_ah"]),
            number(stored["temperature_c"], ".1f"),
            str(stored["rc_pairs"]),
            timestamp(stored["created_at"]),
            *[stored["fitter"] or MISSING] * any_derived,
        )
        for stored in sets
    ]
    headers = ("Set", "Cell", "SOH / %", "Capacity / Ah", "Temperature / °C", "RC pairs", "Stored")
    return TextTable("Sets", (*headers, *["Made by"] * any_derived), rows)

"""Stored cells, runs, spectra and sets as tables, with a row for each."""

from collections.abc import Sequence
from operator import itemgetter

from charkit.model.data.parameter_set import DERIVED, FROM_SPECTRA
from charkit.report.text import Columns, Row, TextTable, column, duration, table_of, timestamp

_CELL = {"Cell": itemgetter("cell")}
_SOH = {"SOH / %": column("soh", ".1f", 100)}
_TEMPERATURE = {"Temperature / °C": column("temperature_c", ".1f")}
SET_STATE: Columns = {**_SOH, "Capacity / Ah": column("capacity_ah"), **_TEMPERATURE}


def cell_table(cells: Sequence[Row]) -> TextTable:
    columns: Columns = {"Cell": itemgetter("name"), "Rated / Ah": column("rated_capacity_ah"), **_SOH}
    return table_of("Cells", cells, columns | {"Runs": itemgetter("runs"), "Sets": itemgetter("sets")})


def run_table(runs: Sequence[Row]) -> TextTable:
    columns: Columns = {"Run": itemgetter("id"), **_CELL, "Name": itemgetter("name")}
    columns |= {"For": itemgetter("purpose"), "Rows": lambda run: f"{run['row_count']:,}"}
    columns |= {"Duration": lambda run: duration(run["duration_s"]), **_TEMPERATURE}
    if any(run["job_id"] for run in runs):
        columns |= {"Check-up": lambda run: run["checkup"] or None, "Status": itemgetter("status")}
    return table_of("Runs", runs, columns)


def spectrum_table(spectra: Sequence[Row]) -> TextTable:
    columns: Columns = {"Spectrum": itemgetter("id"), **_CELL, "Run": itemgetter("run_id")}
    columns |= {"SOC / %": column("soc", ".1f", 100), "Voltage / V": column("voltage_v", ".3f")}
    columns |= {**_TEMPERATURE, "Points": lambda one: f"{one['points']} of {one['planned_points']}"}
    if any(spectrum["name"] for spectrum in spectra):
        columns |= {**_SOH, "Name": lambda one: one["name"] or None}
    return table_of("Spectra", spectra, columns)


def set_table(sets: Sequence[Row]) -> TextTable:
    columns: Columns = {"Set": itemgetter("id"), **_CELL, **SET_STATE, "RC pairs": itemgetter("rc_pairs")}
    columns["Stored"] = lambda stored: timestamp(stored["created_at"])
    if any(stored["fitter"] in (*DERIVED, FROM_SPECTRA) for stored in sets):
        columns["Made by"] = itemgetter("fitter")
    return table_of("Sets", sets, columns)

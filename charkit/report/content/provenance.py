"""Where a parameter set comes from, as tables."""

from functools import partial
from operator import itemgetter
from statistics import fmean

from charkit.model.data.parameter_set import AT_SOH, DERIVED, POOLED, SPECTRA, ParameterSet
from charkit.model.data.provenance import FittedRun
from charkit.report.content.lists import SET_STATE
from charkit.report.text import Columns, Row, TextTable, column, table_of, timestamp, with_sigma

_MOST_SOURCES = 12  # of more, the table keeps the first and the last
_ROLES = {"ocv": "OCV", "dynamics": "dynamics", "both": "both"}
_OWN_ERRORS = {
    "Capacity / Ah": ("capacity_ah", 1.0),
    "Offset / mA": ("offset_a", 1e3),
    "Gain": ("gain", 1.0),
    "Series R / mΩ": ("series_ohm", 1e3),
}


def is_derived(params: ParameterSet) -> bool:
    return params.provenance is not None and params.provenance.fitter in DERIVED and bool(_sources(params))


def fit_rmse_v(params: ParameterSet) -> float | None:
    """Over the logs that the set was fitted to, each of which counts the same."""
    errors_v = [run.rmse_v for run in params.provenance.runs] if params.provenance else []
    return fmean(error**2 for error in errors_v) ** 0.5 if errors_v else None


def verdict(params: ParameterSet) -> TextTable:
    """It has no rows for a set without one."""
    if not (params.provenance and (found := params.provenance.verdict)):
        return TextTable("Verdict", (), [])
    rows = [("Accuracy", str(found)), *[("Capacity", found.capacity)] * bool(found.capacity)]
    for word, texts in (("Finding", found.findings), ("Next test", found.tests)):
        rows += [(f"{word} {n}" if texts[1:] else word, text) for n, text in enumerate(texts, 1)]
    return TextTable("Verdict", (), rows)


def fitted_runs(params: ParameterSet) -> TextTable:
    runs = params.provenance.runs if params.provenance and not is_derived(params) else ()
    columns: Columns = {
        "Log": _part_name,
        "Kind": lambda run: run.kind or None,
        "Used for": lambda run: _ROLES.get(run.role, "") + f" × {run.weight:g}" * (run.weight != 1) or None,
        "RMSE / mV": lambda run: f"{1e3 * run.rmse_v:.2f}",
        "Unseen / mV": lambda run: run.unseen_rmse_v and f"{1e3 * run.unseen_rmse_v:.2f}",
        "First SOC / %": lambda run: _own_error("soc0", 100.0, run) or f"{100 * run.soc0:.1f}",
        **{header: partial(_own_error, *how) for header, how in _OWN_ERRORS.items()},
        "Known how": lambda run: run.soc0_basis,
    }
    filled = {header: cell for header, cell in columns.items() if any(cell(run) for run in runs)}
    return table_of("Fitted to", runs, filled)


def log_remarks(params: ParameterSet) -> TextTable:
    """The logs that were left out, and the faults of those that were fitted."""
    rows = []
    if (origin := params.provenance) and not is_derived(params):
        rows += [(log.name, f"left out: {log.reason}") for log in origin.left_out]
        rows += [(run.name, fault) for run in origin.runs for fault in run.faults]
    return TextTable("Faults, and logs left out", (), list(dict.fromkeys(rows)))


def _part_name(run: FittedRun) -> str:
    return f"{run.name}, {run.window_s[0]:.0f} to {run.window_s[1]:.0f} s" if run.window_s else run.name


def _own_error(name: str, scale: float, run: FittedRun) -> str | None:
    return with_sigma(*(scale * x for x in run.errors[name])) if name in run.errors else None


def reduced_spectra(params: ParameterSet) -> TextTable:
    columns: Columns = {
        "Spectrum": itemgetter("name"),
        "SOC / %": column("soc", ".1f", 100),
        "Temperature / °C": column("temperature_c", ".1f"),
        "Residual / %": column("residual", ".2f", 100),
        "SHA-256": lambda one: (one["source_sha256"] or one["points_sha256"])[:12],
    }
    spectra = params.provenance.settings.get(SPECTRA, ()) if params.provenance else ()
    return table_of("Reduced from", spectra, columns)


def sources(params: ParameterSet) -> TextTable:
    return table_of("Made of", _sources(params), {"Set": itemgetter("name"), **SET_STATE}).cut(_MOST_SOURCES)


def _sources(params: ParameterSet) -> list[Row]:
    return list(params.provenance.settings.get("sources", ())) if params.provenance else []


def derivation(params: ParameterSet) -> str:
    how, count = params.provenance and params.provenance.fitter, len(_sources(params))
    if how == POOLED:
        return f"the sets of {count} cells, pooled"
    return f"{count} sets of one cell, " + (
        "interpolated to one SOH" if how == AT_SOH else "as tables over SOH"
    )


def provenance(stored: Row, params: ParameterSet) -> TextTable:
    rows = [("Stored", timestamp(stored["created_at"]))]
    origin = params.provenance
    if origin and is_derived(params):
        rows += [
            ("Made by", f"{origin.fitter}, charkit {origin.version}"),
            ("Logs behind it", str(len(origin.runs))),
        ]
    elif origin:
        settings = ", ".join(
            f"{key} = {_setting(value)}" for key, value in origin.settings.items() if key != SPECTRA
        )
        held_out = ", ".join(
            f"{pairs}: {1e3 * error_v:.2f} mV" for pairs, error_v in origin.held_out_v.items()
        )
        rows += [
            ("Fitter", f"{origin.fitter}, seed {origin.seed}, charkit {origin.version}"),
            ("Settings", settings),
            *[("Held-out error by RC pairs", held_out)] * (SPECTRA not in origin.settings),
        ]
        for run in {run.samples_sha256: run for run in origin.runs}.values():
            rows += [
                ("Source", run.name),
                ("SHA-256", run.source_sha256 or f"{run.samples_sha256} (of the samples)"),
            ]
    return TextTable("Provenance", (), rows)


def _setting(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) if any(item is not None for item in value) else "auto"
    return "auto" if value is None else str(value)

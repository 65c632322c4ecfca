"""Where a parameter set comes from, as tables."""

from operator import itemgetter
from statistics import fmean

from charkit.model.data.parameter_set import AT_SOH, DERIVED, POOLED, SPECTRA, ParameterSet
from charkit.report.content.lists import SET_STATE
from charkit.report.text import Columns, Row, TextTable, column, table_of, timestamp

_MOST_SOURCES = 12  # of more, the table keeps the first and the last


def is_derived(params: ParameterSet) -> bool:
    return params.provenance is not None and params.provenance.fitter in DERIVED and bool(_sources(params))


def fit_rmse_v(params: ParameterSet) -> float | None:
    """Over the logs that the set was fitted to, each of which counts the same."""
    errors_v = [run.rmse_v for run in params.provenance.runs] if params.provenance else []
    return fmean(error**2 for error in errors_v) ** 0.5 if errors_v else None


def fitted_runs(params: ParameterSet) -> TextTable:
    runs = params.provenance.runs if params.provenance and not is_derived(params) else ()
    rows = [(run.name, f"{1e3 * run.rmse_v:.2f}", f"{100 * run.soc0:.1f}", run.soc0_basis) for run in runs]
    return TextTable("Fitted to", ("Log", "RMSE / mV", "First SOC / %", "Known how"), rows)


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
        for run in origin.runs:
            rows += [
                ("Source", run.name),
                ("SHA-256", run.source_sha256 or f"{run.samples_sha256} (of the samples)"),
            ]
    return TextTable("Provenance", (), rows)


def _setting(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) if any(item is not None for item in value) else "auto"
    return "auto" if value is None else str(value)

"""`pulses`: each pulse of a log, fitted by itself."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from charkit._output import check_output
from charkit.cli import display
from charkit.cli.options import File, Json, Reading, Search, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.errors import InputError, require_fraction, require_positive
from charkit.lab.inputs import ReadOptions, input_files, read_log
from charkit.report.text import TextTable, number, quantity, with_sigma

if TYPE_CHECKING:
    from charkit.fitting.pulses import PulseFit

_PLAIN = ("time_s", "duration_s", "current_a", "charge_ah", "temperature_c", "rmse_v")


def pulses(
    *,
    file: File,
    rc: int = option("N", "RC pairs.", default=2),
    relaxation: bool = switch("Fit only the rest after each pulse.", "--relaxation"),
    capacity: float | None = option("AH", "With it, each pulse gets its SOC."),
    soc0: float | None = option("X", "The log's first SOC; needs --capacity."),
    search: Search,
    output: Path | None = option("OUT.csv", "Also write a table.", "--output", "-o"),
    reading: Reading,
    json: Json = False,
) -> None:
    """Fit each pulse of a log by itself, or its relaxation. Nothing is stored."""
    import numpy as np

    from charkit.cli.views import write_csv
    from charkit.fitting.pulses import fit_pulses

    if (capacity is None) != (soc0 is None):
        raise InputError("the SOC of a pulse takes both --capacity and --soc0")
    require_positive("the capacity", 1.0 if capacity is None else capacity)
    require_fraction("--soc0", soc0 or 0.0)
    check_output(output, input_files(file, reading["profile"]))
    log = read_log(file, ReadOptions(**reading), events := display.events())
    found = fit_pulses(log, rc, relaxation=relaxation, progress=events.progress, **search)
    rows = [
        _row(one, None if capacity is None else (soc0 or 0.0) + one.charge_ah / capacity)
        for one in found.pulses
    ]
    if output:
        write_csv(output, {key: np.array([row[key] for row in rows], dtype=float) for key in rows[0]})
    events.warn(found.notes, log.name)
    flags = [[asdict(flag) for flag in one.flags] for one in found.pulses]
    each = [row | {"flags": own} for row, own in zip(rows, flags, strict=True)]
    legend = ["* Not pinned by the data, or at a limit. --json says which test would pin it."] * any(flags)
    answer(json, {"pulses": each, "notes": found.notes}, _table(found.pulses, rows), *legend, *wrote(output))


def _row(fit: "PulseFit", soc: float | None) -> dict[str, Any]:
    row = {key: getattr(fit, key) for key in _PLAIN} | ({} if soc is None else {"soc": soc})
    for name, value in {"ocv_v": fit.ocv_v, **fit.parameters}.items():
        symbol, _, unit = name.partition("_")
        row |= {name: value.value, f"{symbol}_sigma_{unit}": value.sigma}
    return row


def _table(fits: "tuple[PulseFit, ...]", rows: list[dict[str, Any]]) -> TextTable:
    where = ("SOC / %", "soc", 100) if "soc" in rows[0] else ("Charge / Ah", "charge_ah", 1)
    lines = []
    for fit, row in zip(fits, rows, strict=True):
        flagged = {flag.parameter for flag in fit.flags}
        values = [
            with_sigma(value.value * quantity(name).scale, value.sigma * quantity(name).scale)
            + "*" * (name in flagged)
            for name, value in {"ocv_v": fit.ocv_v, **fit.parameters}.items()
        ]
        place = (f"{fit.time_s:.0f}", number(row[where[1]], ".4g", where[2]), number(fit.current_a, ".3g"))
        lines.append((*place, number(fit.duration_s, ".4g"), *values, number(fit.rmse_v, ".2f", 1e3)))
    names = (quantity(name).header for name in ("ocv_v", *fits[0].parameters))
    return TextTable("Pulses ± σ", ("At / s", where[0], "I / A", "For / s", *names, "RMSE / mV"), lines)

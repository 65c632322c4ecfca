"""`pulses`: each pulse of a log, fitted by itself."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from charkit.cli import options, settings
from charkit.cli.options import Columns, File, Json, Sheet, Sign, Temperature, Units
from charkit.cli.output import check_output, write_csv
from charkit.cli.settings import Bounds, Fixed, Optimizer, Repeats, Seed, Starts
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError, require_fraction, require_positive
from charkit.report.text import TextTable, number, quantity, with_sigma

if TYPE_CHECKING:
    from charkit.fitting.pulses import PulseFit

_PLAIN = ("time_s", "duration_s", "current_a", "charge_ah", "temperature_c", "rmse_v")


def pulses(
    file: File,
    rc: Annotated[int, Option(metavar="N", help="RC pairs.")] = 2,
    relaxation: Annotated[bool, Option("--relaxation", help="Fit only the rest after each pulse.")] = False,
    capacity: Annotated[float | None, Option(metavar="AH", help="With it, each pulse gets its SOC.")] = None,
    soc0: Annotated[float | None, Option(metavar="X", help="The log's first SOC; needs --capacity.")] = None,
    optimizer: Optimizer = "least-squares",
    seed: Seed = 0,
    repeats: Repeats = 1,
    bound: Bounds = None,
    start: Starts = None,
    fix: Fixed = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.csv", help="Also write a table.")
    ] = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: Sheet = None,
    profile: options.Profile = None,
    temperature: Temperature = None,
    json: Json = False,
) -> None:
    """Fit each pulse of a log by itself, or its relaxation. Nothing is stored."""
    import numpy as np

    from charkit.fitting.pulses import fit_pulses

    if (capacity is None) != (soc0 is None):
        raise InputError("the SOC of a pulse takes both --capacity and --soc0")
    require_positive("the capacity", 1.0 if capacity is None else capacity)
    require_fraction("--soc0", soc0 or 0.0)
    given = settings.limits(bound, start, fix)
    check_output(output, [*options.input_files([file]), profile])
    log = options.read(file, options.How(column, unit, sign, sheet, profile), temperature).log
    with progress() as advance:
        found = fit_pulses(
            log, rc, optimizer, seed, relaxation=relaxation, repeats=repeats, progress=advance, **given
        )
    rows = [
        _row(one, None if capacity is None else (soc0 or 0.0) + one.charge_ah / capacity)
        for one in found.pulses
    ]
    if output:
        write_csv(output, {key: np.array([row[key] for row in rows], dtype=float) for key in rows[0]})
    warn_all(found.notes, log.name)
    flags = [[asdict(flag) for flag in one.flags] for one in found.pulses]
    answer(
        json,
        {
            "pulses": [row | {"flags": own} for row, own in zip(rows, flags, strict=True)],
            "notes": found.notes,
        },
        _table(found.pulses, rows),
        *["* Not pinned by the data, or at a limit. --json says which test would pin it."] * any(flags),
        *[f"Wrote {output}."] * bool(output),
    )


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

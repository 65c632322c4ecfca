"""Fit impedance spectra, and reduce them to parameter sets."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from charkit.cli import options
from charkit.cli.display import Display
from charkit.cli.flags import with_flags
from charkit.cli.groups import Group
from charkit.cli.options import CellName, Db, Json, Keywords, Rated, Report, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.errors import InputError
from charkit.lab.results import record

_EACH = "If a file has none. Once, or once per file or per spectrum."
_CAPACITY = "The charge from SOC 0 to 1; at SOH 1 if the spectra know their SOH. Default: the cell's."
_SIGN = "The file's Im Z: auto, capacitive-negative or capacitive-positive."
_Files = Annotated[
    list[Path] | None,
    Argument(metavar="FILE", help="Spectra, or a zip or folder of them. Default: the cell's stored spectra."),
]


def _spectra(
    spectrum: list[int] | None = option("ID", "A stored spectrum; may be repeated."),
    fmin: float | None = option("HZ", "Leave out lower frequencies."),
    fmax: float | None = option("HZ", "Leave out higher frequencies."),
    drop_bad: bool = switch("Leave out single points that fail the Kramers-Kronig check.", "--drop-bad"),
    soc: list[float] | None = option("X", _EACH),
    soh: list[float] | None = option("X", _EACH),
    temperature: list[float] | None = option("C", _EACH),
    capacity: float | None = option("AH", _CAPACITY),
    soc0: float | None = option("X", "The SOC at which a file's charge counter is 0."),
    column: list[str] | None = option("QUANTITY=NAME", "Where frequency, real, imaginary, soc, ... is."),
    unit: list[str] | None = option("QUANTITY=UNIT", "A column's unit: impedance=mohm."),
    sign: str | None = option("SIGN", _SIGN, "--sign"),
    sheet: str | None = option("NAME", "A workbook's sheet. Default: each with a spectrum."),
    profile: options.Profile = None,
) -> Keywords:
    chosen = {"spectrum_ids": spectrum, "window_hz": (fmin, fmax), "drop_bad": drop_bad}
    state = {"soc": soc, "soh": soh, "temperature_c": temperature, "capacity_ah": capacity, "soc0": soc0}
    return {**chosen, **state, **options.layout(column, unit, sign, sheet, profile)}


_Spectra = Annotated[Keywords, Group(_spectra)]


def fit(
    *,
    files: _Files = None,
    circuit: str | None = option("TEXT", "Such as R0-p(R1,CPE1)-W1. Default: chosen, with a reason."),
    cell: str | None = option("NAME", "Store the spectra and their fits under this cell."),
    spectra: _Spectra,
    series: bool | None = switch(
        "Default: a series of those that know the cell's state.", "--series/--separate", default=None
    ),
    weighting: str = option("NAME", "modulus or unit.", default="modulus"),
    bound: list[str] | None = option("NAME=LOW:HIGH", "Bounds, such as CPE1_1=0.5:1; an end may be empty."),
    fix: options.Fixed = None,
    start: options.Starts = None,
    optimizer: Annotated[str, options.OPTIMIZER] = "least-squares",
    seed: Annotated[int, options.SEED] = 0,
    output: Path | None = option("OUT.csv", "Also write a row for each spectrum.", "--output", "-o"),
    report: Report = None,
    lab: Db,
    json: Json = False,
) -> None:
    """Check spectra, and fit a circuit with σ to each. No starting values are needed."""
    from charkit.report.content.circuit_tables import for_terminal

    if cell is None and lab.db is not None:
        raise InputError("--db is used only to store or read a cell's spectra; name the cell with --cell")
    spectra |= {"weighting": weighting, "optimizer": optimizer, "seed": seed}
    spectra |= options.limits(bound, start, fix)
    done = lab.fit_spectra(cell, files, circuit, series=series, report=report, table=output, **spectra)
    data = with_flags({"fits": done._rows, "skipped": done.skipped})
    stored = [f"Stored {len(done.fits)} fit{'s' * (len(done.fits) > 1)}."] * bool(cell)
    answer(json, data, *for_terminal(data["fits"], data["skipped"]), *stored, *wrote(output, report))


def reduce(
    *,
    cell: CellName,
    files: _Files = None,
    ocv: Path | None = option(
        "FILE",
        "A table of the OCV over SOC. Default: that of the cell's fitted set, else the spectra's voltages.",
    ),
    rc: int = option("N", "RC pairs, from 1 to 4.", default=2),
    spectra: _Spectra,
    rated: Rated = None,
    report: Report = None,
    lab: Db,
    json: Json = False,
) -> None:
    """Make a parameter set for each SOH from spectra and an OCV curve, and store it with its spectra."""
    from charkit.cli.views import set_json
    from charkit.lab.records import stored_set
    from charkit.report.content.lists import set_table
    from charkit.report.content.set_tables import set_tables

    spectra |= {"ocv": ocv, "rc_pairs": rc, "rated_capacity_ah": rated, "report": report}
    *_, params = lab.reduce_spectra(cell, files, on_event=(heard := Display()), **spectra)
    *_, stored = made = [stored_set(lab, None, set_id)[0] for set_id in heard.set_ids]
    answer(
        json,
        set_json(stored, params) | {"sets": [record("sets", one) for one in made]},
        *set_tables(stored, params),
        *[set_table(made)._replace(title="One set for each SOH")] * (len(made) > 1),
        f"Stored as set {stored['id']}, which --cell {stored['cell']} now means.",
        *wrote(report),
    )


SUBCOMMANDS = {"fit": fit, "reduce": reduce}

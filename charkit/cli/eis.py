"""`eis fit` and `eis reduce`: from impedance spectra to circuits, and on to parameter sets."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from charkit.cli.options import CellName, Db, How, Json, Profile, Rated, Report, input_files, read_ocv
from charkit.cli.output import check_output
from charkit.cli.settings import Fixed, Optimizer, Seed, Starts, limits
from charkit.cli.terminal import answer, progress, warn_all
from charkit.errors import InputError, require_positive

commands = Typer(help="Fit impedance spectra, and reduce them to parameter sets.", no_args_is_help=True)

_EACH = "Once, or once per file or per spectrum."
_Files = Annotated[
    list[Path] | None,
    Argument(metavar="FILE", help="Spectra, or a zip or folder of them. Default: the cell's stored spectra."),
]
_Stored = Annotated[
    list[int] | None, Option("--spectrum", metavar="ID", help="A stored spectrum; may be repeated.")
]
_Fmin = Annotated[float | None, Option("--fmin", metavar="HZ", help="Leave out lower frequencies.")]
_Fmax = Annotated[float | None, Option("--fmax", metavar="HZ", help="Leave out higher frequencies.")]
_DropBad = Annotated[
    bool, Option("--drop-bad", help="Leave out single points that fail the Kramers-Kronig check.")
]
_Socs = Annotated[list[float] | None, Option("--soc", metavar="X", help=f"If a file has none. {_EACH}")]
_Sohs = Annotated[list[float] | None, Option("--soh", metavar="X", help=f"If a file has none. {_EACH}")]
_Temperatures = Annotated[
    list[float] | None, Option("--temperature", metavar="C", help=f"If a file has none. {_EACH}")
]
_Capacity = Annotated[
    float | None,
    Option(
        "--capacity",
        metavar="AH",
        help="The charge from SOC 0 to 1; at SOH 1 if the spectra know their SOH. Default: the cell's.",
    ),
]
_Soc0 = Annotated[
    float | None, Option("--soc0", metavar="X", help="The SOC at which a file's charge counter is 0.")
]
_Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="QUANTITY=NAME", help="Where frequency, real, imaginary, soc, ... is."),
]
_Units = Annotated[
    list[str] | None, Option("--unit", metavar="QUANTITY=UNIT", help="A column's unit: impedance=mohm.")
]
_Sign = Annotated[
    str | None,
    Option(
        "--sign", metavar="SIGN", help="The file's Im Z: auto, capacitive-negative or capacitive-positive."
    ),
]
_Sheet = Annotated[
    str | None, Option("--sheet", metavar="NAME", help="A workbook's sheet. Default: each with a spectrum.")
]


@commands.command()
def fit(
    files: _Files = None,
    circuit: Annotated[
        str | None, Option(metavar="TEXT", help="Such as R0-p(R1,CPE1)-W1. Default: chosen, with a reason.")
    ] = None,
    cell: Annotated[
        str | None, Option(metavar="NAME", help="Store the spectra and their fits under this cell.")
    ] = None,
    spectrum: _Stored = None,
    series: Annotated[
        bool | None,
        Option("--series/--separate", help="Default: a series of those that know the cell's state."),
    ] = None,
    weighting: Annotated[str, Option(metavar="NAME", help="modulus or unit.")] = "modulus",
    fmin: _Fmin = None,
    fmax: _Fmax = None,
    drop_bad: _DropBad = False,
    bound: Annotated[
        list[str] | None,
        Option(metavar="NAME=LOW:HIGH", help="Bounds, such as CPE1_1=0.5:1; an end may be empty."),
    ] = None,
    fix: Fixed = None,
    start: Starts = None,
    optimizer: Optimizer = "least-squares",
    seed: Seed = 0,
    soc: _Socs = None,
    soh: _Sohs = None,
    temperature: _Temperatures = None,
    capacity: _Capacity = None,
    soc0: _Soc0 = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.csv", help="Also write a row for each spectrum.")
    ] = None,
    report: Report = None,
    column: _Columns = None,
    unit: _Units = None,
    sign: _Sign = None,
    sheet: _Sheet = None,
    profile: Profile = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Check spectra, and fit a circuit with σ to each. No starting values are needed."""
    from charkit.cli import circuits, spectra
    from charkit.eis.circuits.notation import parse
    from charkit.eis.fit.problem import Settings
    from charkit.report.content import circuit_tables

    settings: dict[str, Any] = {"weighting": weighting, "window_hz": (fmin, fmax), "drop_bad": drop_bad}
    settings |= {"optimizer": optimizer, "seed": seed, **limits(bound, start, fix)}
    Settings(**settings).check(None if circuit is None else parse(circuit))
    _check_places([*(files or []), *filter(None, [profile])], cell, db, report, output)
    given = {"soc": soc, "soh": soh, "temperature_c": temperature}
    taken = spectra.gather(
        files or [], spectrum or [], cell, db, given, How(column, unit, sign, sheet, profile)
    )
    with progress() as advance:
        done = circuits.fit_and_store(
            taken, circuit, series, settings, capacity, soc0, db, report, output, advance
        )
    warn_all(done.warnings)
    answer(
        json,
        {"fits": done.rows, "skipped": done.skipped},
        *circuit_tables.for_terminal(done.rows, done.skipped),
        *[f"Stored {len(done.rows)} fit{'s' * (len(done.rows) > 1)}."] * bool(cell),
        *(f"Wrote {path}." for path in (output, report) if path),
    )


@commands.command()
def reduce(
    cell: CellName,
    files: _Files = None,
    ocv: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A table of the OCV over SOC. Default: that of the cell's fitted set, else the spectra's "
            "voltages.",
        ),
    ] = None,
    capacity: _Capacity = None,
    rc: Annotated[int, Option(metavar="N", help="RC pairs, from 1 to 4.")] = 2,
    spectrum: _Stored = None,
    fmin: _Fmin = None,
    fmax: _Fmax = None,
    drop_bad: _DropBad = False,
    soc: _Socs = None,
    soh: _Sohs = None,
    temperature: _Temperatures = None,
    soc0: _Soc0 = None,
    rated: Rated = None,
    report: Report = None,
    column: _Columns = None,
    unit: _Units = None,
    sign: _Sign = None,
    sheet: _Sheet = None,
    profile: Profile = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Make a parameter set for each SOH from spectra and an OCV curve, and store it with its spectra."""
    from charkit.cli import reducing, spectra
    from charkit.cli.views import SET_KEYS, pick, set_json, set_table
    from charkit.eis.fit.problem import Settings
    from charkit.report.content import set_tables

    settings = Settings(window_hz=(fmin, fmax), drop_bad=drop_bad)
    if rated is not None:
        require_positive("the rated capacity", rated)
    _check_places([*(files or []), *filter(None, [ocv, profile])], cell, db, report)
    curve = read_ocv(ocv) if ocv else None
    given = {"soc": soc, "soh": soh, "temperature_c": temperature}
    taken = spectra.gather(
        files or [], spectrum or [], cell, db, given, How(column, unit, sign, sheet, profile)
    )
    with progress() as advance:
        made, warnings = reducing.reduce_and_store(
            taken, curve, capacity, rated, rc, soc0, settings, db, report, advance
        )
    warn_all(warnings)
    stored, params = made[-1]
    answer(
        json,
        set_json(stored, params) | {"sets": [pick(one, SET_KEYS) for one, _ in made]},
        *set_tables.set_tables(stored, params),
        *[set_table([one for one, _ in made])._replace(title="One set for each SOH")] * (len(made) > 1),
        f"Stored as set {stored['id']}, which --cell {stored['cell']} now means.",
        *[f"Wrote {report}."] * bool(report),
    )


def _check_places(files: list[Path] | None, cell: str | None, db: str | None, *outputs: Path | None) -> None:
    from charkit.store.cells import check_name
    from charkit.store.database.transactions import check_writable, sqlite_file

    if cell is None and db is not None:
        raise InputError("--db is used only to store or read a cell's spectra; name the cell with --cell")
    for n, output in enumerate(outputs):
        check_output(output, [*input_files(files or []), *outputs[:n], sqlite_file(db)])
    if cell is not None:
        check_name(cell)
        check_writable(db)

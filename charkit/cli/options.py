"""Options that several commands share, and what they turn into."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from charkit.cli.terminal import complain
from charkit.errors import InputError

if TYPE_CHECKING:
    from charkit.formats.reading import Reading
    from charkit.model.log import Log
    from charkit.model.records import Sensors

File = Annotated[Path, Argument(metavar="FILE", help="A log: CSV or MATLAB.")]
Files = Annotated[list[Path], Argument(metavar="FILE", help="Logs: CSV or MATLAB.")]
Db = Annotated[
    str | None,
    Option("--db", metavar="PATH", help="A path or SQLAlchemy URL. Default: CHARKIT_DB, else charkit.db."),
]
BenchFile = Annotated[
    str, Option("--bench", metavar="FILE", help="The bench file, or `virtual` for an emulated bench.")
]
CellName = Annotated[str, Option("--cell", metavar="NAME", help="The cell's name.")]
Cell = Annotated[str | None, Option("--cell", metavar="NAME", help="Use this cell's newest set.")]
SetId = Annotated[int | None, Option("--set", metavar="ID", help="Use this set.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Output = Annotated[Path, Option("--output", "-o", metavar="OUT.csv", help="The file to write.")]
Report = Annotated[Path | None, Option("--report", metavar="OUT.html", help="Also write a report.")]
Rated = Annotated[
    float | None,
    Option(
        "--rated", metavar="AH", help="The cell's rated capacity, for SOH. Default: that of its first set."
    ),
]

Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="QUANTITY=NAME", help="Where time, current, voltage, temperature or charge is."
    ),
]
Units = Annotated[
    list[str] | None, Option("--unit", metavar="QUANTITY=UNIT", help="A column's unit: current=mA.")
]
Sign = Annotated[
    str,
    Option("--sign", metavar="SIGN", help="The file's current: auto, charge-positive or discharge-positive."),
]

VoltageSigma = Annotated[
    float | None, Option("--voltage-sigma", metavar="V", help="σ of the voltage's noise.")
]
CurrentSigma = Annotated[
    float | None, Option("--current-sigma", metavar="A", help="σ of the current's noise.")
]
CurrentOffset = Annotated[
    float | None, Option("--current-offset", metavar="A", help="σ of the current's offset.")
]
CurrentGain = Annotated[
    float | None, Option("--current-gain", metavar="X", help="σ of its gain: 0.01 is 1 %.")
]


def read(path: Path, columns: list[str] | None, units: list[str] | None, sign: str) -> "Reading":
    """Read a file, and report what had to be repaired or assumed."""
    from charkit.formats.reading import read_file

    reading = read_file(path, columns=_pairs("--column", columns), units=_pairs("--unit", units), sign=sign)
    for note in reading.log.notes:
        complain("warning", f"{reading.log.name}: {note}")
    return reading


def read_logs(
    paths: list[Path], columns: list[str] | None, units: list[str] | None, sign: str
) -> "list[Log]":
    return [read(path, columns, units, sign).log for path in paths]


def sensors(
    voltage_v: float | None, current_a: float | None, offset_a: float | None, gain: float | None
) -> "Sensors":
    from charkit.model.records import Sensors

    return Sensors(
        voltage_sigma_v=voltage_v, current_sigma_a=current_a, current_offset_a=offset_a, current_gain=gain
    )


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or key in pairs:
            raise InputError(f"{option} {text!r}: write QUANTITY=VALUE, once for each quantity")
        pairs[key] = value
    return pairs

"""Options that several commands share, and what they turn into."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from charkit.cli.terminal import warn_all
from charkit.errors import InputError

if TYPE_CHECKING:
    from charkit.formats.lab_profile import Kind, Options
    from charkit.formats.logs.read import Collection, Reading
    from charkit.model.data.log import Log
    from charkit.model.data.ocv import OcvCurve
    from charkit.model.data.provenance import Sensors

File = Annotated[Path, Argument(metavar="FILE", help="A log: a cycler's file, or any table.")]
Files = Annotated[
    list[Path], Argument(metavar="FILE", help="Logs: cyclers' files or tables, or a zip or folder of them.")
]
Db = Annotated[
    str | None,
    Option(
        "--db", metavar="PATH", help="A file, or a postgresql:// URL. Default: CHARKIT_DB, else charkit.db."
    ),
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
    str | None,
    Option("--sign", metavar="SIGN", help="The file's current: auto, charge-positive or discharge-positive."),
]
Sheet = Annotated[
    str | None,
    Option("--sheet", metavar="NAME", help="A workbook's sheet. Default: the one that holds a log."),
]
Profile = Annotated[
    Path | None,
    Option("--profile", metavar="FILE", help="A lab's saved --column, --unit, --sign and --sheet."),
]
Temperature = Annotated[
    list[float] | None,
    Option(
        "--temperature", metavar="C", help="The cell's °C, if a file measures none; once, or once per file."
    ),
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
Overrides = Annotated[
    list[str] | None,
    Option("--tuning", metavar="NAME=VALUE", help="Override a filter's noise or switch: soc_noise=1e-5."),
]
Runs = Annotated[list[int] | None, Option("--run", metavar="ID", help="A stored run; may be repeated.")]
TrueSocs = Annotated[
    list[float] | None,
    Option(
        "--soc0",
        metavar="X",
        help="The true first SOC; once, or once per log. Default: from a full charge or a rest.",
    ),
]
Drives = Annotated[
    list[str] | None,
    Option(
        "--drive",
        metavar="TRACE",
        help="Drive the set's cell in the loop: steady, urban, mixed, or a file of speeds. May be repeated.",
    ),
]
Trials = Annotated[
    int | None, Option("--trials", metavar="N", help="Monte Carlo trials, each with sensors drawn anew.")
]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", min=1, help="Processes to use. Default: one for each core.")
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster instead.")
]
VehicleValues = Annotated[
    list[str] | None, Option("--vehicle", metavar="NAME=VALUE", help="Of the vehicle: mass_kg=1500.")
]


class How(NamedTuple):
    """The options that say how files are read, under their own names."""

    column: list[str] | None = None
    unit: list[str] | None = None
    sign: str | None = None
    sheet: str | None = None
    profile: Path | None = None

    def given(self) -> list[str]:
        return [name for name, value in self._asdict().items() if value and (name, value) != ("sign", "auto")]

    def settled(self, kind: "Kind") -> "Options":
        """As the readers take them, with the profile's for those that are not given."""
        from charkit.formats.lab_profile import settle

        named = columns_and_units(self.column, self.unit)
        return settle(kind, self.profile, **named, sign=self.sign, sheet=self.sheet)


def read(path: Path, how: How, temperature: list[float] | None = None) -> "Reading":
    """Read one log, and report what had to be repaired or assumed."""
    from charkit.formats.logs.read import read_file

    (temperature_c,) = _temperatures(temperature, 1)
    reading = read_file(path, **how.settled("log"), temperature_c=temperature_c)
    warn_all(reading.log.notes, reading.log.name)
    return reading


def read_collections(
    paths: list[Path], how: How, temperature: list[float] | None = None
) -> "list[Collection]":
    """Read all that each file, zip or folder holds, and report what was repaired, assumed or skipped."""
    from charkit.formats.logs.read import read_collection

    found, settled = [], how.settled("log")
    for path, celsius in zip(paths, _temperatures(temperature, len(paths)), strict=True):
        found.append(read_collection(path, **settled, temperature_c=celsius))
        warn_all(found[-1].warnings())
    return found


def read_logs(paths: list[Path], how: How, temperature: list[float] | None = None) -> "list[Log]":
    return [one.log for found in read_collections(paths, how, temperature) for one in found.readings]


def read_ocv(path: Path) -> "OcvCurve":
    """Read an OCV table, and report what had to be repaired or assumed."""
    from charkit.formats.ocv.read import read_ocv_file

    curve, notes = read_ocv_file(path)
    warn_all(notes, path.name)
    return curve


def input_files(paths: list[Path]) -> list[Path]:
    """The paths, with folders replaced by the files in them: what an output must not overwrite."""
    from charkit.formats.files.content import is_folder

    return [file for path in paths for file in (path.rglob("*") if is_folder(path) else [path])]


def sensors(
    voltage_v: float | None, current_a: float | None, offset_a: float | None, gain: float | None
) -> "Sensors":
    from charkit.model.data.provenance import Sensors

    return Sensors(
        voltage_sigma_v=voltage_v, current_sigma_a=current_a, current_offset_a=offset_a, current_gain=gain
    )


def _temperatures(given: list[float] | None, files: int) -> list[float | None]:
    if not given:
        return [None] * files
    if not files:
        raise InputError("--temperature applies to files, and none is named; leave it out")
    if len(given) not in (1, files):
        raise InputError(
            f"--temperature is given {len(given)} times for {files} file{'s' * (files > 1)}; "
            "give it once, or once per file"
        )
    return [given[n % len(given)] for n in range(files)]


def columns_and_units(columns: list[str] | None, units: list[str] | None) -> dict[str, Any]:
    return {"columns": _pairs("--column", columns), "units": _pairs("--unit", units)}


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or key in pairs:
            raise InputError(f"{option} {text!r}: write QUANTITY=VALUE, once for each quantity")
        pairs[key] = value
    return pairs

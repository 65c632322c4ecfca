"""Options that several commands share, and what they turn into."""

import re
import tomllib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from charkit.cli.display import Display
from charkit.cli.groups import Group
from charkit.cli.terminal import is_interactive
from charkit.errors import InputError
from charkit.lab.lab import Lab

Keywords = dict[str, Any]

File = Annotated[Path, Argument(metavar="FILE", help="A log: a cycler's file, or any table.")]
Files = Annotated[
    list[Path], Argument(metavar="FILE", help="Logs: cyclers' files or tables, or a zip or folder of them.")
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
VehicleValues = Annotated[
    list[str] | None, Option("--vehicle", metavar="NAME=VALUE", help="Of the vehicle: mass_kg=1500.")
]


OPTIMIZER = Option("--optimizer", metavar="NAME", help="least-squares, nelder-mead or sa-pso.")
SEED = Option("--seed", metavar="N", help="The seed of anything random.")
REPEATS = Option("--repeats", metavar="N", help="Repeat a direct search, and add its scatter to σ.")
Starts = Annotated[list[str] | None, Option("--start", metavar="NAME=X", help="A starting value.")]
Fixed = Annotated[list[str] | None, Option("--fix", metavar="NAME=X", help="A value that is not fitted.")]
Profile = Annotated[
    Path | None, Option(metavar="FILE", help="A lab's saved --column, --unit, --sign and --sheet.")
]


def option(metavar: str, text: str, *flags: str, default: Any = None, **limits: Any) -> Any:
    """As a parameter's default. Its flag is the parameter's name unless given; `default=...` requires it."""
    return Option(default, *flags, metavar=metavar, help=text, **limits)


def switch(text: str, *flags: str, default: bool | None = False) -> Any:
    return Option(default, *flags, help=text)


def argument(metavar: str, text: str, default: Any = ...) -> Any:
    return Argument(default, metavar=metavar, help=text)


def _lab(
    db: str | None = option("PATH", "A file, or a postgresql:// URL. Default: CHARKIT_DB, else charkit.db."),
) -> Lab:
    return Lab(db, on_event=Display(), live=is_interactive())


def layout(
    column: list[str] | None = option(
        "QUANTITY=NAME", "Where time, current, voltage, temperature or charge is."
    ),
    unit: list[str] | None = option("QUANTITY=UNIT", "A column's unit: current=mA."),
    sign: str | None = option(
        "SIGN", "The file's current: auto, charge-positive or discharge-positive.", "--sign"
    ),
    sheet: str | None = option("NAME", "A workbook's sheet. Default: the one that holds a log."),
    profile: Profile = None,
) -> Keywords:
    form = "write QUANTITY=VALUE, once for each quantity"
    named = {"columns": _named("--column", column, form, str), "units": _named("--unit", unit, form, str)}
    return named | {"sign": sign, "sheet": sheet, "profile": profile}


Layout = Annotated[Keywords, Group(layout)]


def _reading(
    layout: Layout,
    temperature: list[float] | None = option(
        "C", "The cell's °C, if a file measures none; once, or once per file."
    ),
) -> Keywords:
    return layout | {"temperature_c": temperature}


def _sensors(
    voltage_sigma: float | None = option("V", "σ of the voltage's noise."),
    current_sigma: float | None = option("A", "σ of the current's noise."),
    current_offset: float | None = option("A", "σ of the current's offset."),
    current_gain: float | None = option("X", "σ of its gain: 0.01 is 1 %."),
) -> Any:
    from charkit.model.data.provenance import Sensors

    noise = {"voltage_sigma_v": voltage_sigma, "current_sigma_a": current_sigma}
    return Sensors(**noise, current_offset_a=current_offset, current_gain=current_gain)


def _model(
    soc_points: int | None = option("N", "SOC breakpoints; 1 for constants. Default: where the data is."),
    ocv: Path | None = option("FILE", "A table of the OCV over SOC. Default: identified."),
    hysteresis: bool | None = switch("Default: if the logs show it.", default=None),
    current_dependence: bool | None = switch("Default: if it predicts better.", default=None),
    surface_shift: bool | None = switch(
        "Default: with a current dependence, if the logs show it.", default=None
    ),
) -> Keywords:
    return locals()


def limits(
    bound: list[str] | None = option("NAME=LOW:HIGH", "Bounds, such as tau1_s=1:20; an end may be empty."),
    start: Starts = None,
    fix: Fixed = None,
) -> Keywords:
    form = "write NAME={} with numbers, once for each parameter"
    return {
        "bounds": _named("--bound", bound, form.format("LOW:HIGH"), _range),
        "start": _named("--start", start, form.format("X"), float),
        "fixed": _named("--fix", fix, form.format("X"), float),
    }


Limits = Annotated[Keywords, Group(limits)]


def _search(
    *,
    optimizer: Annotated[str, OPTIMIZER] = "least-squares",
    seed: Annotated[int, SEED] = 0,
    repeats: Annotated[int, REPEATS] = 1,
    limits: Limits,
) -> Keywords:
    return {"optimizer": optimizer, "seed": seed, "repeats": repeats, **limits}


def _workers(
    workers: int | None = option("N", "Processes to use. Default: one for each core.", min=1),
    scheduler: str | None = option("ADDRESS", "Compute on this Dask cluster instead."),
) -> Keywords:
    if workers is not None and scheduler is not None:
        cause = "--workers counts local processes, and --scheduler uses a cluster's"
        raise InputError(cause, remedy="give one of them")
    return {"workers": workers, "scheduler": scheduler}


Db = Annotated[Lab, Group(_lab)]
Reading = Annotated[Keywords, Group(_reading)]
Sensors = Annotated[Any, Group(_sensors)]
Model = Annotated[Keywords, Group(_model)]
Search = Annotated[Keywords, Group(_search)]
Workers = Annotated[Keywords, Group(_workers)]


def assigned(flag: str, texts: list[str] | None) -> Keywords | None:
    """Each value is true, false, a number, or several numbers with commas between them."""
    values = "the value must be true, false or a number with a decimal point"
    return _named(flag, texts, f"write NAME=VALUE once for each name; {values}", _setting) or None


def recipe_values(texts: list[str] | None) -> Keywords:
    return _named("--value", texts, "write NAME=VALUE, once for each name", _toml_value)


def _toml_value(text: str) -> Any:
    """As in TOML; but bare words are text, and 1,2 is a list."""
    for form in (text, f"[{text}]"):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {form}")["value"]
    return text.strip()


def _setting(text: str) -> Any:
    if "," in text and not re.fullmatch(r"\d+,\d+", text.strip()):  # which may be a decimal comma
        return [float(one) for one in text.split(",")]
    return word == "true" if (word := text.strip().lower()) in ("true", "false") else float(text)


def _range(text: str) -> tuple[float | None, float | None]:
    low, high = (float(end) if end.strip() else None for end in text.split(":"))
    return low, high


def _named(flag: str, texts: list[str] | None, remedy: str, parse: Callable[[str], Any]) -> Keywords:
    found: Keywords = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        try:
            if not equals or name.strip() in found:
                raise ValueError
            found[name.strip()] = parse(value)
        except ValueError:
            raise InputError(remedy, source=f"{flag} {text!r}") from None
    return found

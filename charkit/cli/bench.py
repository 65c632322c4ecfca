"""`bench`: checking a bench, and the recipes, profiles and examples that come with charkit."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from charkit.cli.options import BenchFile, Json
from charkit.cli.output import staged
from charkit.cli.running import NOT_CONFIRMED_OFF
from charkit.cli.terminal import alarm, answer, complain, warn_all
from charkit.errors import InputError
from charkit.report.text import MISSING, TextTable, number

commands = Typer(help="Check a bench; list and copy recipes, profiles and examples.", no_args_is_help=True)


@commands.command()
def check(
    file: Annotated[str | None, Argument(metavar="FILE", help="The same as --bench.")] = None,
    bench: BenchFile = "bench.toml",
    cell: Annotated[
        str | None, Option("--cell", metavar="NAME", help="Also judge the readings by this cell's limits.")
    ] = None,
    json: Json = False,
) -> None:
    """Identify each instrument and read the cell. No current flows, and all outputs are left off."""
    from charkit.bench.bench_file import load_bench
    from charkit.bench.check import inspect
    from charkit.bench.clock import RealClock
    from charkit.bench.safety.precheck import risk_warnings
    from charkit.bench.safety.signals import stop_on_signals
    from charkit.bench.station import Station
    from charkit.cli.operating import Site, emulated
    from charkit.virtual.cell import VirtualCell
    from charkit.virtual.dry_run import cell_like

    loaded = load_bench(file or bench)
    limits = None if cell is None else loaded.cell(cell)
    with ExitStack() as stack:
        site = Site(loaded, RealClock())
        if loaded.is_virtual:
            site = stack.enter_context(
                emulated(loaded, cell_like(limits) if limits else VirtualCell(soc=0.5))
            )
        station = stack.enter_context(Station(*site))
        stack.enter_context(stop_on_signals())
        found = inspect(station, limits)

    instruments = [
        {"role": one.device.role, "model": one.profile.description, "resource": one.device.resource}
        | {"identity": one.identity, "voltage_v": None, "temperature_c": None}
        | found.readings.get(one.device.role, {})
        for one in station.instruments
    ]
    rows = [
        (
            one.device.role,
            one.device.resource,
            one.identity or MISSING,
            *(number(found.readings.get(one.device.role, {}).get(key), form) for key, form in _SHOWN),
        )
        for one in station.instruments
    ]
    table = TextTable(
        "Instruments", ("Role", "Resource", "Identity", "Voltage / V", "Temperature / °C"), rows
    )
    data = {"instruments": instruments, "problems": found.problems, "outputs_off": not found.unsafe}
    fine = not (found.problems or found.unsafe)
    answer(json, data | {"risks": loaded.risks}, table, *["All outputs are confirmed off."] * fine)
    warn_all(risk_warnings(loaded))
    for problem in found.problems:
        complain("error", problem)
    alarm(found.unsafe)
    if not fine:
        raise Exit(NOT_CONFIRMED_OFF if found.unsafe else 2)


_SHOWN = (("voltage_v", ".4f"), ("temperature_c", ".1f"))


@commands.command("list")
def list_bundled(json: Json = False) -> None:
    """List the bundled procedures, instrument profiles and example benches."""
    from charkit.formats.files.toml import bundled_files, read_toml

    titles = {"procedure": "procedures", "profile": "profiles", "bench": "benches"}
    data = {
        title: [
            {"name": name, "description": read_toml(path)["description"]}
            for name, path in bundled_files(kind).items()
        ]
        for kind, title in titles.items()
    }
    shown = [
        TextTable(title.title(), (), [tuple(row.values()) for row in rows]) for title, rows in data.items()
    ]
    answer(json, data, *shown, "`charkit bench copy NAME` makes a copy to read and edit.")


@commands.command()
def copy(
    name: Annotated[str, Argument(metavar="NAME", help="As `charkit bench list` shows it.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT.toml", help="Default: NAME.toml; for a bench, bench.toml."),
    ] = None,
    json: Json = False,
) -> None:
    """Copy a bundled procedure, profile or example bench, to edit. No file is overwritten."""
    from charkit.formats.files.toml import FOLDERS, bundled_files, suggestion

    known = {stem: (kind, path) for kind in FOLDERS for stem, path in bundled_files(kind).items()}
    if name not in known:
        raise InputError(
            f"nothing is bundled as {name!r}{suggestion(name, known) or '; see `charkit bench list`'}"
        )
    kind, source = known[name]
    target = output or Path("bench.toml" if kind == "bench" else source.name)
    if target.suffix.lower() != ".toml":
        raise InputError(
            f"{target}: the copy's name must end in .toml, or it would be taken for a bundled one"
        )
    copies = {target: source}
    if (table := source.with_suffix(".csv")).exists():
        copies[target.with_name(table.name)] = table
    for path in filter(Path.exists, copies):
        raise InputError(f"{path} exists already; name another copy with -o")
    with ExitStack() as stack:
        for path, original in copies.items():
            file = stack.enter_context(staged(path))
            assert file
            file.write(original.read_text(encoding="utf-8"))
    answer(json, {"files": list(map(str, copies))}, f"Wrote {' and '.join(map(str, copies))}.")


@commands.command()
def discover(
    library: Annotated[str, Option("--visa-library", metavar="NAME", help="As in a bench file.")] = "@py",
    json: Json = False,
) -> None:
    """Search for VISA resources. This broadcasts on the network, which nothing else in charkit does."""
    from charkit.bench.drivers import link
    from charkit.bench.errors import BenchError

    try:
        found = link.discover(library)
    except BenchError as error:
        raise InputError(str(error)) from None
    answer(
        json, {"resources": found}, *(found or ["None was found. A raw socket never is: give its address."])
    )

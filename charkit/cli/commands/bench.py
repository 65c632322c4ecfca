"""Check a bench; list and copy recipes, profiles and examples."""

from pathlib import Path

from typer import Exit

from charkit._output import staged_files
from charkit.cli.display import Display
from charkit.cli.options import BenchFile, Json, argument, option
from charkit.cli.terminal import answer
from charkit.errors import InputError
from charkit.lab.lab import Lab
from charkit.report.text import MISSING, TextTable, number

_SHOWN = (("voltage_v", ".4f"), ("temperature_c", ".1f"))


def check(
    *,
    file: str | None = argument("FILE", "The same as --bench.", default=None),
    bench: BenchFile = "bench.toml",
    cell: str | None = option("NAME", "Also judge the readings by this cell's limits."),
    json: Json = False,
) -> None:
    """Identify each instrument and read the cell. No current flows, and all outputs are left off."""
    from charkit.cli.run_outcome import NOT_CONFIRMED_OFF

    found = Lab(on_event=Display()).check(file or bench, cell=cell)
    rows = [
        (
            one["role"],
            one["resource"],
            one["identity"] or MISSING,
            *(number(one[key], form) for key, form in _SHOWN),
        )
        for one in found._rows
    ]
    headers = ("Role", "Resource", "Identity", "Voltage / V", "Temperature / °C")
    table = TextTable("Instruments", headers, rows)
    data = {"instruments": found._rows, "problems": found.problems, "outputs_off": found.outputs_off}
    fine = found.outputs_off and not found.problems
    answer(json, data | {"risks": found.risks}, table, *["All outputs are confirmed off."] * fine)
    if not fine:
        raise Exit(2 if found.outputs_off else NOT_CONFIRMED_OFF)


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


def copy(
    name: str = argument("NAME", "As `charkit bench list` shows it."),
    output: Path | None = option(
        "OUT.toml", "Default: NAME.toml; for a bench, bench.toml.", "--output", "-o"
    ),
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
        cause = "the copy's name must end in .toml, or it would be taken for a bundled one"
        raise InputError(cause, source=target)
    copies = {target: source}
    if (table := source.with_suffix(".csv")).exists():
        copies[target.with_name(table.name)] = table
    for path in filter(Path.exists, copies):
        raise InputError(f"{path} exists already; name another copy with -o")
    with staged_files(copies, force=False) as temporaries:
        for path, original in copies.items():
            temporaries[path].write_bytes(original.read_bytes())
    answer(json, {"files": list(map(str, copies))}, f"Wrote {' and '.join(map(str, copies))}.")


def discover(
    library: str = option("NAME", "As in a bench file.", "--visa-library", default="@py"), json: Json = False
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


SUBCOMMANDS = {"check": check, "list": list_bundled, "copy": copy, "discover": discover}

"""`run`: a procedure on the bench."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from charkit.cli.display import Display
from charkit.cli.options import BenchFile, CellName, Db, Json, Keywords


def run(
    *,
    procedure: Annotated[
        str, Argument(metavar="PROCEDURE", help="A bundled recipe's name, or a .toml file.")
    ],
    cell: CellName,
    bench: BenchFile = "bench.toml",
    value: Annotated[
        list[str] | None, Option("--value", metavar="NAME=VALUE", help="Override one of the recipe's values.")
    ] = None,
    checkup: Annotated[
        bool, Option("--checkup", help="The cell has aged: fit these runs apart from its earlier ones.")
    ] = False,
    dry_run: Annotated[
        bool,
        Option("--dry-run", help="Play it on a virtual cell. No instrument is touched, nothing is stored."),
    ] = False,
    report: Annotated[
        Path | None, Option("--report", metavar="OUT.html", help="With --dry-run, write its plot as a page.")
    ] = None,
    virtual: Annotated[
        bool,
        Option("--virtual", help="Run and store it on emulators of the instruments, on a virtual clock."),
    ] = False,
    lab: Db,
    json: Json = False,
) -> None:
    """Run a procedure on the bench, and store its runs as they come."""
    from charkit.bench.recipes.recipe import parse_overrides
    from charkit.cli.run_outcome import conclude

    keywords: Keywords = {"values": parse_overrides(value or []), "virtual": virtual, "checkup": checkup}
    keywords |= {"dry_run": dry_run, "report": report, "on_event": Display(statuses=not dry_run)}
    conclude(lambda: lab.run(procedure, bench, cell=cell, **keywords), json, report)

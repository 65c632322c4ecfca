"""`run`: a procedure on the bench."""

from pathlib import Path

from charkit.cli import options
from charkit.cli.display import Display
from charkit.cli.options import Db, Json, Keywords, argument, option, switch


def run(
    *,
    procedure: str = argument("PROCEDURE", "A bundled recipe's name, or a .toml file."),
    cell: options.CellName,
    bench: options.BenchFile = "bench.toml",
    value: list[str] | None = option("NAME=VALUE", "Override one of the recipe's values."),
    checkup: bool = switch("The cell has aged: fit these runs apart from its earlier ones.", "--checkup"),
    dry_run: bool = switch(
        "Play it on a virtual cell. No instrument is touched, nothing is stored.", "--dry-run"
    ),
    report: Path | None = option("OUT.html", "With --dry-run, write its plot as a page."),
    virtual: bool = switch(
        "Run and store it on emulators of the instruments, on a virtual clock.", "--virtual"
    ),
    lab: Db,
    json: Json = False,
) -> None:
    """Run a procedure on the bench, and store its runs as they come."""
    from charkit.cli.run_outcome import conclude

    keywords: Keywords = {"values": options.recipe_values(value), "virtual": virtual, "checkup": checkup}
    keywords |= {"dry_run": dry_run, "report": report, "on_event": Display(statuses=not dry_run)}
    conclude(lambda: lab.run(procedure, bench, cell=cell, **keywords), json, report)

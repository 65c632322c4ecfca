"""`compare`: stored things side by side."""

from typing import Annotated

from typer import Argument, Option, Typer

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer

commands = Typer(help="Compare stored cells, runs or sets.", no_args_is_help=True)

_Ids = Annotated[list[int], Argument(metavar="ID")]
_Socs = Annotated[
    list[float] | None, Option("--soc", metavar="X", help="Where to compare. Default: 0.2, 0.5 and 0.8.")
]
_Temperature = Annotated[
    float | None, Option("--temperature", metavar="C", help="Where to compare. Default: each set's own.")
]


@commands.command("cells")
def compare_cells(
    names: Annotated[list[str], Argument(metavar="NAME")],
    soc: _Socs = None,
    temperature: _Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Compare the newest sets of cells."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(db, [(name, None) for name in names], soc, temperature))


@commands.command("runs")
def compare_runs(run_ids: _Ids, db: Db = None, json: Json = False) -> None:
    """Show stored logs side by side."""
    from charkit.cli.comparison import describe_runs

    data, table = describe_runs(db, run_ids)
    answer(json, {"runs": data}, table)


@commands.command("sets")
def compare_sets(
    set_ids: _Ids, soc: _Socs = None, temperature: _Temperature = None, db: Db = None, json: Json = False
) -> None:
    """Show sets side by side, with each one's difference from the first."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(db, [(None, set_id) for set_id in set_ids], soc, temperature))

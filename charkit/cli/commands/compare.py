"""Compare stored cells, runs or sets."""

from typing import Annotated

from typer import Argument, Option

from charkit.cli.options import Db, Json
from charkit.cli.terminal import answer

_Ids = Annotated[list[int], Argument(metavar="ID")]
_Socs = Annotated[
    list[float] | None, Option("--soc", metavar="X", help="Where to compare. Default: 0.2, 0.5 and 0.8.")
]
_Temperature = Annotated[
    float | None, Option("--temperature", metavar="C", help="Where to compare. Default: each set's own.")
]


def compare_cells(
    *,
    names: Annotated[list[str], Argument(metavar="NAME")],
    soc: _Socs = None,
    temperature: _Temperature = None,
    lab: Db,
    json: Json = False,
) -> None:
    """Compare the newest sets of cells."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(lab, [(name, None) for name in names], soc, temperature))


def compare_runs(run_ids: _Ids, lab: Db, json: Json = False) -> None:
    """Show stored logs side by side."""
    from charkit.cli.views import run_json, runs_side_by_side
    from charkit.lab.records import stored_run

    runs = [run_json(*stored_run(lab, run_id)[:2]) for run_id in run_ids]
    answer(json, {"runs": runs}, runs_side_by_side(runs))


def compare_sets(
    *, set_ids: _Ids, soc: _Socs = None, temperature: _Temperature = None, lab: Db, json: Json = False
) -> None:
    """Show sets side by side, with each one's difference from the first."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(lab, [(None, set_id) for set_id in set_ids], soc, temperature))


SUBCOMMANDS = {"cells": compare_cells, "runs": compare_runs, "sets": compare_sets}

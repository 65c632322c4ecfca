"""`resume`: going on with a procedure."""

from typing import Annotated

from typer import Argument, Option

from charkit.cli.options import Db, Json


def resume(
    *,
    run_id: Annotated[int, Argument(metavar="RUN", help="The id of any run of the procedure.")],
    bench: Annotated[
        str | None, Option("--bench", metavar="FILE", help="Default: the bench as it was when the run began.")
    ] = None,
    same_cell: Annotated[
        bool, Option("--same-cell", help="Go on although the cell's voltage is not where it was left.")
    ] = False,
    lab: Db,
    json: Json = False,
) -> None:
    """Go on with a procedure that was stopped, failed or killed."""
    from charkit.cli.run_outcome import conclude

    conclude(lambda: lab.resume(run_id, bench, same_cell=same_cell), json)

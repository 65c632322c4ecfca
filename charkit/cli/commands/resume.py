"""`resume`: going on with a procedure."""

from charkit.cli.options import Db, Json, argument, option, switch


def resume(
    *,
    run_id: int = argument("RUN", "The id of any run of the procedure."),
    bench: str | None = option("FILE", "Default: the bench as it was when the run began."),
    same_cell: bool = switch("Go on although the cell's voltage is not where it was left.", "--same-cell"),
    lab: Db,
    json: Json = False,
) -> None:
    """Go on with a procedure that was stopped, failed or killed."""
    from charkit.cli.run_outcome import conclude

    conclude(lambda: lab.resume(run_id, bench, same_cell=same_cell), json)

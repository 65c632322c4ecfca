"""`demo`: the whole chain on a virtual cell."""

from pathlib import Path
from typing import Annotated

from typer import Option

from charkit.cli.options import Json, read_logs
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer
from charkit.errors import InputError


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where the logs, database and report go.")] = Path(
        "charkit-demo"
    ),
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the noise and the drive.")] = 0,
    json: Json = False,
) -> None:
    """Run the whole chain on a virtual cell, up to the report."""
    from charkit.cli import jobs
    from charkit.cli.views import VALIDATION_KEYS, pick
    from charkit.report import tables
    from charkit.store.database import check_writable
    from charkit.virtual.cell import VirtualCell
    from charkit.virtual.experiments import drive_cycle, pulse_test

    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{out}: this folder cannot be made ({error.strerror}); name another with --out"
        ) from None
    db, page, *files = (out / f"demo{end}" for end in (".db", ".html", "-pulses.csv", "-drive.csv"))
    check_writable(db)
    for path in (page, *files):
        check_output(path, [])
    for path, experiment in zip(files, (pulse_test, drive_cycle), strict=True):
        write_csv(path, experiment(VirtualCell(), seed)._columns())

    pulses, drive = read_logs(files, None, None, "auto")
    capacity_ah = VirtualCell().capacity_ah
    stored, params = jobs.fit_and_store(
        [pulses], "virtual", db, None, None, capacity_ah=capacity_ah, soc0=1.0, seed=seed
    )
    (done,) = jobs.validate_and_store([drive], [None], stored, params, db, page)
    scores = [pick(row, VALIDATION_KEYS) for row in done.rows]
    answer(
        json,
        {"db": str(db), "report": str(page), "set_id": stored["id"], "validations": scores},
        tables.set_facts(stored, params),
        tables.parameter_table(params),
        tables.score_table(done.rows),
        tables.reference_sentence(done.rows[0]),
        f"The logs and the set are in {db}. Open {page} in a browser.",
    )

"""`report`: a page on what is stored."""

from pathlib import Path

from charkit.cli.options import Db, Json, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.errors import InputError


def report(
    *,
    output: Path | None = option(
        "OUT.html", "The page. Default: NAME.html, or set-ID.html.", "--output", "-o"
    ),
    cell: str | None = option("NAME", "The cell."),
    set_id: int | None = option("ID", "Only this set.", "--set"),
    whole: bool = switch("With -o: the whole cell, and not only its newest set.", "--all"),
    lab: Db,
    json: Json = False,
) -> None:
    """Write a page on all that is stored of a cell, or on one set.

    `--cell NAME` writes all of the cell to NAME.html, and `--cell NAME --all -o OUT.html` to another
    file. With -o and without --all, the page is that of the cell's newest set.
    """
    from charkit.lab.records import stored_set
    from charkit.report.pages.cell import file_name, in_words

    if whole and (cell is None or set_id is not None):
        raise InputError("--all reports on a whole cell; give --cell NAME, and no --set")
    if cell is not None and set_id is None and (whole or not output):
        page = lab.report(cell, output or file_name(cell))
        data = {"set_id": page.set_id, "output": str(page.path), "cell": cell, "counts": page.counts}
        answer(json, data | {"notes": page.notes}, f"Wrote {page.path}: {in_words(page.counts)}.")
        return
    page = lab.report(cell, output or f"set-{set_id}.html", set_id=stored_set(lab, cell, set_id)[0]["id"])
    hint = [f"It shows set {page.set_id}. --all gathers all that is stored of the cell."] * (set_id is None)
    answer(json, {"set_id": page.set_id, "output": str(page.path)}, *wrote(page.path), *hint)

"""Where a job's results go. They are checked before any work, and then stored together or not at all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from charkit._output import check_output, open_text, staged_files
from charkit.errors import InputError, require_positive
from charkit.formats.files.content import read_bytes
from charkit.lab.inputs import PathLike, input_files
from charkit.store.cells import check_name
from charkit.store.database.location import Location, sqlite_file
from charkit.store.database.transactions import check_writable, transaction

_DOCTYPE = b"<!doctype html>"


def output_path(db: Location, path: PathLike | None, *inputs: object, is_page: bool = True) -> Path | None:
    """Refused if it cannot be written, or would replace the database or one of the job's inputs.

    A page replaces no file but another page, since a log is easily named in its place.
    """
    if path is None:
        return None
    check_output(Path(path), [*input_files(*inputs), sqlite_file(db)])
    is_other = is_page and Path(path).suffix.lower() not in (".html", ".htm") and Path(path).exists()
    if is_other and not _DOCTYPE.startswith(read_bytes(Path(path))[: len(_DOCTYPE)].lower()):
        remedy = "name another output"
        raise InputError("this is no page, and would be overwritten", source=path, remedy=remedy)
    return Path(path)


def check_destination(db: Location, cell: str, rated_ah: float | None = None) -> None:
    check_name(cell)
    if rated_ah is not None:
        require_positive("the rated capacity", rated_ah)
    check_writable(db)


@contextmanager
def writing(paths: Iterable[Path | None]) -> Iterator[Callable[[Path, str], None]]:
    """Gives a function that writes a path's text. The files appear only if the block succeeds."""
    with staged_files(paths) as temporaries:

        def write(path: Path, text: str) -> None:
            with open_text(temporaries[path]) as file:
                file.write(text)

        yield write


@contextmanager
def storing(db: Location, *paths: Path | None) -> Iterator[tuple[sa.Connection, Callable[[Path, str], None]]]:
    """A transaction inside `writing`, so that a full disk shows before it commits."""
    with writing(paths) as write, transaction(db, write=True) as connection:
        yield connection, write

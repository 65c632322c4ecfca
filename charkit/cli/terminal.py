"""Results on standard output; progress, warnings and errors on standard error."""

import io
import json
import re
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from charkit.report.text import TextTable

if TYPE_CHECKING:
    from rich.console import Console

_GAP = 2  # between columns
_PIPE_WIDTH = 1000
_PASSWORD = re.compile(r"(?i)(postgres[\w+]*:[/\\]+[^:/\s]*:)(?!PASSWORD@)\S*(?=@)|([?&]\w*password=)\S*")


def use_unicode() -> None:
    """Windows gives pipes a code page that has no σ or Ω."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(text: str) -> None:
    print(printable(text))


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {printable(without_passwords(message))}", file=sys.stderr)


def without_passwords(text: str) -> str:
    """For a database's URL that was given in the place of something else."""
    return _PASSWORD.sub(r"\1\2***", text)


def warn_all(notes: Iterable[str], name: str = "") -> None:
    for note in notes:
        complain("warning", f"{name}: {note}" if name else note)


def alarm(failures: Sequence[str]) -> None:
    """Outputs that may still be on. Nothing else is this loud."""
    if not failures:
        return
    loud, plain = ("\a\x1b[1;97;41m", "\x1b[0m") if sys.stderr.isatty() else ("", "")
    banner = "DANGER: AN OUTPUT COULD NOT BE CONFIRMED OFF. Switch it off by hand, and check the cell."
    for line in ("!" * len(banner), banner, *failures, "!" * len(banner)):
        print(f"{loud}{printable(line)}{plain}", file=sys.stderr, flush=True)


def answer(as_json: bool, data: Mapping[str, Any], *parts: TextTable | str) -> None:
    """Print a command's result, for a program or for a person."""
    if as_json:
        print(json.dumps(data, allow_nan=False))
        return
    for part in parts:
        if isinstance(part, str):
            say(part)
        elif part.rows:
            _print_table(part)


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A bar that takes a stage's name and the share that is done. It shows only on a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda stage, done: None
        return
    columns = (
        SpinnerColumn(),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda stage, done: bar.update(task, description=printable(stage), completed=done)


def printable(text: str) -> str:
    """A file's name or header must not be able to steer the terminal."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def _print_table(table: TextTable) -> None:
    """A table that is wider than the terminal continues below, with its first column repeated."""
    from rich.cells import cell_len
    from rich.console import Console

    console = Console(
        markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH
    )
    rows = [[printable(cell) for cell in row] for row in table.rows]
    # A long header stands on two lines, with its unit below.
    headers = [printable(header).replace(" / ", "\n") for header in table.headers]
    console.print(printable(table.title), style="bold")
    if not headers:
        width = max(cell_len(name) for name, _ in rows) + _GAP
        for name, value in rows:
            lines = textwrap.wrap(value, max(console.width - width - _GAP, 20), break_long_words=False)
            print(" " * _GAP + name.ljust(width) + ("\n" + " " * (width + _GAP)).join(lines))
        print()
        return
    widths = [
        _GAP + max(map(cell_len, [*header.splitlines(), *column]))
        for header, column in zip(headers, zip(*rows, strict=True), strict=True)
    ]
    groups = [[0]]
    for column in range(1, len(headers)):
        if len(groups[-1]) > 1 and _GAP + sum(widths[n] for n in (*groups[-1], column)) > console.width:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        _print_columns(console, [headers[n] for n in group], [[row[n] for n in group] for row in rows])


def _print_columns(console: "Console", headers: list[str], rows: list[list[str]]) -> None:
    from rich.table import Table

    table = Table(box=None, padding=(0, 0, 0, _GAP), header_style="dim")
    for n, header in enumerate(headers):
        numeric = all(not row[n][:1].isalpha() for row in rows) and (n > 0 or "\n" in header)
        table.add_column(header, justify="right" if numeric else "left", overflow="fold", vertical="top")
    for row in rows:
        table.add_row(*row)
    console.print(table)
    print()

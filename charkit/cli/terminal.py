"""Results on standard output; progress, warnings and errors on standard error."""

import io
import json
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from typer.core import TyperGroup

from charkit.cli.flags import as_flags, with_flags
from charkit.lab.events import Alarm
from charkit.report.text import TextTable

_SILENT_S = 20.0  # off a terminal, the longest wait without a line of progress
_GAP = 2  # between columns
_PIPE_WIDTH = 1000
_PASSWORD = re.compile(r"(?i)(postgres[\w+]*:[/\\]+[^:/\s]*:)(?!PASSWORD@)\S*(?=@)|([?&]\w*password=)\S*")
_redrawn: list[Any] = []  # rich's live display, while there is one


class Commands(TyperGroup):
    """The parser quotes an argument that it cannot place, which may be a URL that has lost its --db."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            if isinstance(message := vars(error).get("message"), str):
                vars(error)["message"] = without_passwords(message)
            raise


def use_unicode() -> None:
    """Windows gives pipes a code page that has no σ or Ω."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def tell(line: str) -> None:
    end_redrawing()
    print(printable(without_passwords(line)), file=sys.stderr, flush=True)


def complain(kind: str, message: str, source: str | None = None) -> None:
    """`source` is the user's own text, and is shown as it is, unless it is an argument."""
    if source and re.match(r"`\w+`( |$)", source):
        source = as_flags(source)
    tell(f"{kind}: " + f"{source}: " * bool(source) + as_flags(message))


def without_passwords(text: str) -> str:
    """For a database's URL that was given in the place of something else."""
    return _PASSWORD.sub(r"\1\2***", text)


def alarm(failures: Sequence[str]) -> None:
    """Outputs that may still be on. Nothing else is this loud."""
    if not failures:
        return
    loud, plain = ("\a\x1b[1;97;41m", "\x1b[0m") if is_interactive() else ("", "")
    banner = str(Alarm(()))
    end_redrawing()
    for line in ("!" * len(banner), banner, *failures, "!" * len(banner)):
        print(f"{loud}{printable(line)}{plain}", file=sys.stderr, flush=True)


def answer(as_json: bool, data: Mapping[str, Any], *parts: TextTable | str) -> None:
    """Print a command's result, for a program or for a person."""
    end_redrawing()
    if as_json:
        text = json.dumps(data, allow_nan=False)
        print(json.dumps(with_flags(data)) if "`" in text else text)
        return
    for part in parts:
        if isinstance(part, str):
            print(printable(part))
        elif part.rows:
            _print_table(part)


def wrote(*paths: object) -> list[str]:
    return [f"Wrote {path}." for path in paths if path]


def is_interactive() -> bool:
    return sys.stderr.isatty()


def redraw(content: Any) -> None:
    """Show it in place of what was last shown so, until anything else is printed."""
    from rich.console import Console
    from rich.live import Live

    if not _redrawn:
        untouched: dict[str, Any] = {
            "redirect_stdout": False,
            "redirect_stderr": False,
        }  # or `isatty` may lie
        _redrawn.append(Live(content, console=Console(stderr=True), transient=True, **untouched))
        _redrawn[0].start(refresh=True)
    _redrawn[0].update(content)


def end_redrawing() -> None:
    while _redrawn:
        _redrawn.pop().stop()


def printable(text: str) -> str:
    """A file's name or header must not be able to steer the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def _print_table(table: TextTable) -> None:
    """A table that is wider than the terminal continues below, with its first column repeated."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH
    rows = [[printable(cell) for cell in row] for row in table.rows]
    _print_styled(printable(table.title), "bold")
    if not table.headers:
        left = max(_width(name) for name, _ in rows) + _GAP
        for name, value in rows:
            lines = textwrap.wrap(value, max(width - left - _GAP, 20), break_long_words=False)
            print(" " * _GAP + name.ljust(left) + ("\n" + " " * (left + _GAP)).join(lines))
        print()
        return
    # A long header stands on two lines, with its unit below.
    headers = [printable(header).split(" / ") for header in table.headers]
    columns = [
        _Column.of(header, cells, n == 0)
        for n, (header, cells) in enumerate(zip(headers, zip(*rows, strict=True), strict=True))
    ]
    groups = [[columns[0]]]
    for column in columns[1:]:
        if len(groups[-1]) > 1 and _GAP + sum(_GAP + one.width for one in (*groups[-1], column)) > width:
            groups.append([columns[0]])
        groups[-1].append(column)
    for group in groups:
        height = max(len(column.header) for column in group)
        padded = (one.padded([""] * (height - len(one.header)) + one.header + one.cells) for one in group)
        lines = ["".join(parts).rstrip() for parts in zip(*padded, strict=True)]
        _print_styled("\n".join(lines[:height]), "dim")
        print("\n".join(lines[height:]), end="\n\n")


class _Column(NamedTuple):
    """Laid out here, since rich's tables take a millisecond for each row."""

    header: list[str]
    cells: list[str]
    width: int
    is_numeric: bool

    @classmethod
    def of(cls, header: list[str], cells: Sequence[str], is_first: bool) -> "_Column":
        is_numeric = not any(cell[:1].isalpha() for cell in cells) and (len(header) > 1 or not is_first)
        return cls(header, list(cells), max(map(_width, (*header, *cells))), is_numeric)

    def padded(self, texts: Sequence[str]) -> list[str]:
        pad = str.rjust if self.is_numeric else str.ljust
        return [" " * _GAP + pad(text, self.width + len(text) - _width(text)) for text in texts]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _print_styled(text: str, style: str) -> None:
    if not sys.stdout.isatty():
        print(text)
        return
    from rich.console import Console

    Console(markup=False, emoji=False, highlight=False).print(text, style=style, soft_wrap=True)

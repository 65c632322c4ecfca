"""The command line. Commands import what they compute with only when they run, so help comes at once."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import typer

from charkit import _compile_notice
from charkit._version import __version__
from charkit.cli import terminal
from charkit.cli.groups import with_groups
from charkit.errors import InputError

# In the order of use. Each has a module in `commands` with a function of its name, or with `SUBCOMMANDS`.
_COMMANDS = (
    "demo bench run resume inspect convert import_ fit ocv pulses eis history pool batch simulate estimate "
    "tune validate report export emulate list_ show compare db"
)


class _InOrderOfUse(terminal.Commands):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name.rstrip("_") for name in _COMMANDS.split()]  # Typer would list the groups last


_app = typer.Typer(
    cls=_InOrderOfUse,
    help="Take a lithium-ion cell from the test bench to a validated estimator.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _add_command(name: str) -> None:
    module = import_module(f"charkit.cli.commands.{name}")
    if hasattr(module, "SUBCOMMANDS"):
        _app.add_typer(group := typer.Typer(help=module.__doc__, no_args_is_help=True), name=name.rstrip("_"))
        for word, function in module.SUBCOMMANDS.items():
            group.command(word)(with_groups(function))
    else:
        _app.command(name.rstrip("_"))(with_groups(getattr(module, name)))


for _name in _COMMANDS.split():
    _add_command(_name)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"charkit {__version__}")
        raise typer.Exit


@_app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Show the version."),
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    terminal.use_unicode()
    _compile_notice.announce()
    try:
        _app(args=arguments, prog_name="charkit")
    except InputError as error:
        terminal.complain("error", str(InputError(error.cause, remedy=error.remedy)), error.source)
        sys.exit(2)
    finally:
        terminal.end_redrawing()

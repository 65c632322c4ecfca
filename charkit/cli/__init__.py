"""The command line. Commands import what they compute with only when they run, so help comes at once."""

import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from charkit import _compile_notice
from charkit._version import __version__
from charkit.cli import (
    ageing,
    batching,
    bench,
    checking,
    comparing,
    converting,
    demo,
    eis,
    emulating,
    estimating,
    exporting,
    fitting,
    importing,
    inspecting,
    listing,
    maintaining,
    pooling,
    pulses,
    running,
    showing,
    terminal,
    tuning,
    validating,
)
from charkit.errors import InputError

# Typer would list the groups last.
_FIRST = ("demo", "bench", "run", "resume", "inspect", "convert", "import", "fit", "pulses", "eis")


class _InOrderOfUse(terminal.Commands):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*_FIRST, *super().list_commands(ctx)]))


_app = typer.Typer(
    cls=_InOrderOfUse,
    help="Take a lithium-ion cell from the test bench to a validated estimator.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_app.command()(demo.demo)
_app.add_typer(bench.commands, name="bench")
_app.command()(running.run)
_app.command()(running.resume)
_app.command()(inspecting.inspect)
_app.add_typer(converting.commands)
_app.command("import")(importing.import_files)
_app.command()(fitting.fit)
_app.command()(pulses.pulses)
_app.add_typer(eis.commands, name="eis")
_app.command()(ageing.history)
_app.command()(pooling.pool)
_app.command()(batching.batch)
_app.command()(checking.simulate)
_app.command()(estimating.estimate)
_app.command()(tuning.tune)
_app.command()(validating.validate)
_app.command()(checking.report)
_app.add_typer(exporting.commands)
_app.command()(emulating.emulate)
_app.add_typer(listing.commands, name="list")
_app.add_typer(showing.commands, name="show")
_app.add_typer(comparing.commands, name="compare")
_app.add_typer(maintaining.commands, name="db", help="Back up, copy or upgrade a database.")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"charkit {__version__}")
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    terminal.use_unicode()
    _compile_notice.announce()
    try:
        _app(args=arguments, prog_name="charkit")
    except InputError as error:
        terminal.complain("error", str(error))
        sys.exit(2)

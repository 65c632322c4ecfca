"""Writing logs in other formats."""

import typer

commands = typer.Typer()

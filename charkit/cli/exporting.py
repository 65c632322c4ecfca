"""Sets for other tools."""

import typer

commands = typer.Typer()

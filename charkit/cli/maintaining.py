"""Looking after a database."""

import typer

commands = typer.Typer()

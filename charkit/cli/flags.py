"""The library's messages name Python arguments. Here those become the flags and commands that do the same."""

import re

# Arguments whose flag is their own name, with dashes.
_ALIKE = (
    "all_soh bench cell checkup combine current_dependence db drop_bad dry_run force format hysteresis life "
    "ocv optimizer profile relaxation repeats report same_cell scheduler seed series sheet sign soc soc0 "
    "soc0_sigma soc_points soh start surface_shift trials tuning vehicle virtual weighting workers circuit"
)
FLAGS = {name: "--" + name.replace("_", "-") for name in _ALIKE.split()} | {
    "bounds": "--bound",
    "capacity0_ah": "--capacity0",
    "capacity_ah": "--capacity",
    "columns": "--column",
    "drives": "--drive",
    "f_max_hz": "--fmax",
    "f_min_hz": "--fmin",
    "fixed": "--fix",
    "rated_capacity_ah": "--rated",
    "rc_pairs": "--rc",
    "run_ids": "--run",
    "set_id": "--set",
    "spectrum_ids": "--spectrum",
    "temperature_c": "--temperature",
    "units": "--unit",
    "values": "--value",
}
# Methods of `Lab`, with the flag of the first argument if it has one.
COMMANDS = {
    "add": "import",
    "cells": "list cells",
    "fit": "fit --cell",
    "history": "history --cell",
    "resume": "resume",
    "run": "run",
    "runs": "list runs --cell",
    "sets": "list sets --cell",
    "spectra": "list spectra --cell",
    "tune": "tune --cell",
    "validate": "validate --cell",
}

_ARGUMENT = re.compile(r"`(\w+)(?:=([^`]+))?`")
_CALL = re.compile(r"`lab\.(\w+)(?:\(([^`]*)\))?`")
_ITEM = re.compile(r"""["']?([\w.]+)["']?: ("[^"]*"|'[^']*'|[^,}]+)""")


def as_flags(message: str) -> str:
    """`rc_pairs=2` becomes --rc 2, and `lab.resume(3)` becomes `charkit resume 3`."""
    return _CALL.sub(_command, _ARGUMENT.sub(_flag, message))


def _flag(match: re.Match[str]) -> str:
    name, value = match.groups()
    if (flag := FLAGS.get(name)) is None:
        return match[0]
    if value in (None, "True", "False"):
        return flag.replace("--", "--no-") if value == "False" else flag
    if value.startswith("{"):
        return " ".join(f"{flag} {key}={_bare(item)}" for key, item in _ITEM.findall(value))
    return f"{flag} {_bare(value.strip('[]'))}"


def _command(match: re.Match[str]) -> str:
    name, argument = match.groups()
    if (command := COMMANDS.get(name)) is None:
        return match[0]
    return f"`charkit {command} {_bare(argument)}`" if argument else f"`charkit {command.split(' --')[0]}`"


def _bare(value: str) -> str:
    """Without the quotes that a shell does not need."""
    return value[1:-1] if re.fullmatch(r"""(["'])[\w./°-]+\1""", value) else value

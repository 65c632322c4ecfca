"""The library's messages name Python arguments. Here those become the flags and commands that do the same."""

import re
from collections.abc import Mapping
from typing import Any

# Arguments whose flag is their own name, with dashes.
_ALIKE = (
    "all_soh at_soh bench cell checkup circuit combine current_dependence db drop_bad dry_run force format "
    "hysteresis life method ocv optimizer pool profile relaxation repeats report same_cell scheduler seed "
    "series sheet sign soc soc0 soc0_error soc0_sigma soc_points soh start surface_shift tolerance trials "
    "tuned tuning vehicle virtual weighting workers "
)
FLAGS = {name: "--" + name.replace("_", "-") for name in _ALIKE.split()} | {
    "backup": "--backup",
    "bounds": "--bound",
    "capacity0_ah": "--capacity0",
    "capacity_ah": "--capacity",
    "columns": "--column",
    "drives": "--drive",
    "fixed": "--fix",
    "manifest": "-o",
    "methods": "--method",
    "rated_capacity_ah": "--rated",
    "rc_pairs": "--rc",
    "roles": "--role",
    "run_ids": "--run",
    "save_profile": "--save-profile",
    "set_id": "--set",
    "spectrum_ids": "--spectrum",
    "steps": "--steps",
    "temperature_c": "--temperature",
    "units": "--unit",
    "values": "--value",
    "weights": "--weight",
    "window_s": "--window",
}
# Names that have no flag of their own.
PHRASES = {"fit": "`charkit fit`", "read_spectra": "`charkit eis fit`", "window_hz": "--fmin/--fmax"}
_LISTS = ("cells", "runs", "sets", "spectra", "tunings", "validations")
# Methods of `Lab`, with the flag of the first argument if it has one.
COMMANDS = {
    **{kind: f"list {kind} --cell" for kind in _LISTS},
    **{name: f"{name} --cell" for name in ("export", "fit", "history", "report", "tune", "validate")},
    **{name: f"db {name}" for name in ("backup", "copy", "upgrade")},
    "add": "import",
    "fit_spectra": "eis fit --cell",
    "reduce_spectra": "eis reduce --cell",
    "resume": "resume",
    "run": "run",
}
# The keys of a record under which messages stand. All else may be the user's own text.
_MESSAGE_KEYS = {
    "advice",
    "capacity",
    "cause",
    "faults",
    "findings",
    "notes",
    "problems",
    "reason",
    "skipped",
    "tests",
}

_QUOTED = r"(?<!\w)'[^']*'(?!\w)"  # a name or a header, as a message quotes it
_MARKED = re.compile(rf"{_QUOTED}|`lab\.(\w+)(?:\(([^`]*)\))?`|`(\w+)(?:=([^`]+))?`")
_ITEM = re.compile(r"""["']?([\w.]+)["']?: ("[^"]*"|'[^']*'|[^,}]+)""")


def as_flags(message: str) -> str:
    """`rc_pairs=2` becomes --rc 2, and `lab.resume(3)` becomes `charkit resume 3`."""
    return _MARKED.sub(lambda match: _command(match) if match[1] else _flag(match), message)


def with_flags(record: Any, is_message: bool = False) -> Any:
    """A copy of a record, or of a list of them, with `as_flags` applied to its messages alone."""
    if isinstance(record, Mapping):
        return {key: with_flags(value, key in _MESSAGE_KEYS) for key, value in record.items()}
    if isinstance(record, list | tuple):
        return [with_flags(value, is_message) for value in record]
    return as_flags(record) if is_message and isinstance(record, str) else record


def _flag(match: re.Match[str]) -> str:
    name, value = match.group(3, 4)
    if (flag := FLAGS.get(name)) is None:
        return PHRASES.get(name, match[0])
    if value in (None, "True", "False"):
        return flag.replace("--", "--no-").replace("no-series", "separate") if value == "False" else flag
    if value.startswith("{"):
        return " ".join(f"{flag} {key}={_bare(item)}" for key, item in _ITEM.findall(value))
    return f"{flag} {_bare(value.strip('[]'))}"


def _command(match: re.Match[str]) -> str:
    name, argument = match.group(1, 2)
    if (command := COMMANDS.get(name)) is None:
        return match[0]
    return f"`charkit {command} {_bare(argument)}`" if argument else f"`charkit {command.split(' --')[0]}`"


def _bare(value: str) -> str:
    """Without the quotes that a shell does not need."""
    return value[1:-1] if re.fullmatch(r"""(["'])[\w./°-]+\1""", value) else value

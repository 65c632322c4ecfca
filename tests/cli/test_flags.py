"""The library names Python arguments, and the command line shows flags in their place."""

import ast
import inspect
import re
from functools import cache
from pathlib import Path

import pytest

import charkit
from charkit.cli.flags import COMMANDS, FLAGS, PHRASES, as_flags, with_flags
from tests import known
from tests.compatibility.interface import flags

# What the command line cannot set, and so never shows a message about.
PYTHON_ONLY = {"on_event"}


@cache
def library_strings():
    """Outside the command line, and without docstrings. An f-string has 1 for each of its fields."""
    found, package = [], Path(charkit.__file__).parent
    for path in package.rglob("*.py"):
        if path.relative_to(package).parts[0] == "cli":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
        skipped |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        for node in nodes:
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            if node not in skipped and any(isinstance(getattr(part, "value", None), str) for part in parts):
                text = "".join(part.value if isinstance(part, ast.Constant) else "1" for part in parts)
                found.append((f"{path.relative_to(package)}:{node.lineno}", text))
    return found


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("give `rc_pairs=2` or `soc0`", "give --rc 2 or --soc0"),
        ('give `units={"current": "mA"}`', "give --unit current=mA"),
        ('`sign="discharge-positive"`, `force=True`', "--sign discharge-positive, --force"),
        ("`hysteresis=False`, `series=False`", "--no-hysteresis, --separate"),
        ("`run_ids=[3]`; `lab.resume(3)`; `lab.sets`", "--run 3; `charkit resume 3`; `charkit list sets`"),
        ("the cell's `soc0` and the cells' `db`", "the cell's --soc0 and the cells' --db"),
        ("unknown cell '`soc0`'; `other`", "unknown cell '`soc0`'; `other`"),
    ],
)
def test_arguments_become_flags(message, shown):
    assert as_flags(message) == shown


def test_only_the_messages_of_a_record_are_changed():
    record = {"name": "`db`", "notes": ["`db`"], "flags": [{"parameter": "`db`", "advice": "`db`"}]}
    assert with_flags(record) == record | {
        "notes": ["--db"],
        "flags": [{"parameter": "`db`", "advice": "--db"}],
    }


def test_a_users_names_stay_and_a_stored_note_gets_flags(cli, drive_log):
    log = charkit.Log(drive_log.time_s, drive_log.current_a, drive_log.voltage_v, notes=["give `soc0=1`"])
    charkit.save_set(known.known_set(), "`soc0`", logs=[log])
    run = cli("show", "run", 1, "--json").json
    assert (run["cell"], run["notes"]) == ("`soc0`", ["give --soc0 1"])
    text = cli("show", "run", 1).out
    assert "`soc0`" in text and "Note: give --soc0 1" in text
    assert cli("inspect", "`soc0`.csv").err.startswith("error: `soc0`.csv: ")


def test_the_tables_name_real_flags_commands_and_jobs():
    commands = flags()
    assert not set(FLAGS.values()) - {flag for own in commands.values() for flag in own}
    for job, command in COMMANDS.items():
        assert (
            inspect.isfunction(getattr(charkit.Lab, job)) and f"charkit {command.split(' --')[0]}" in commands
        )


def test_the_library_names_no_flag_and_no_command():
    """A comment in a file that charkit writes is no message, and may."""
    real = {flag for own in flags().values() for flag in own if flag.startswith("--")}
    assert not [
        place
        for place, text in library_strings()
        if (real & set(re.findall(r"--[\w-]+", text)) or "`charkit " in text) and not text.startswith("# ")
    ]


def test_the_command_line_knows_each_argument_that_a_message_names():
    known_names = {*FLAGS, *PHRASES, *(f"lab.{job}" for job in COMMANDS), *PYTHON_ONLY}
    named = re.compile(r"`(lab\.[a-z_]+|[a-z]\w*)(?:[=(][^`]*)?`")
    assert not [
        (place, name)
        for place, text in library_strings()
        for name in named.findall(text)
        if name not in known_names
    ]

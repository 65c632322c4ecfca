"""The library names Python arguments, and the command line shows flags in their place."""

import inspect

import pytest

import charkit
from charkit.cli.flags import COMMANDS, FLAGS, as_flags, with_flags
from tests import known
from tests.compatibility.interface import flags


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

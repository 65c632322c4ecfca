"""Records how one release of charkit behaves, for the tests that all later ones do the same.

Usage: python -m tests.compatibility.record CHECKOUT [VERSION]    (a folder with the source of that release)

It writes what `records/VERSION` lacks, and replaces nothing. Only `numerics` may ever be deleted and recorded
anew, after a fitter or a filter was improved on purpose: give this checkout, and the VERSION to fill in.
"""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, closing, suppress
from functools import cache
from pathlib import Path

if __name__ == "__main__":  # before charkit is imported, here or by a command
    os.environ["PYTHONPATH"] = str(Path(sys.argv[1]).resolve())
    sys.path.insert(0, os.environ["PYTHONPATH"])

import charkit
from tests.compatibility import cells, interface, results, scenario
from tests.compatibility.comparison import RECORDS, stored_set

PROFILES = ("keithley-2450", "palmsens-emstat4", "espec-chamber", "rigol-dp832", "rigol-dl3021")


def write(path, record, digits=13):
    """With a line for each entry of an entry, so that a change can be read."""

    def lines(value, depth):
        if depth == 0 or not isinstance(value, dict):
            return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        entries = (f"{lines(key, 0)}:{lines(one, depth - 1)}" for key, one in value.items())
        return "{\n" + ",\n".join(entries) + "}"

    rounded = json.loads(
        json.dumps(record, allow_nan=False), parse_float=lambda x: float(f"{float(x):.{digits}g}")
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(lines(rounded, 2) + "\n", encoding="utf-8", newline="")


def succeed(command):
    outcome = scenario.run(command)
    assert outcome["exit"] == 0, outcome


def outcomes(commands, scratch, records, database=None):
    played = scenario.play(commands, scratch, records, database)
    for command, outcome in played.items():
        if message := outcome.pop("stderr") * bool(outcome["exit"]):
            print(f"  exit code {outcome['exit']} of {command}: {message.strip()[-300:]}")
    return played


@cache
def demo_json():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return scenario.run("demo")["json"]


def outline(value):
    """Enough to show the keys and types."""
    if isinstance(value, dict):
        return {key: outline(one) for key, one in value.items()}
    if isinstance(value, list):
        return [outline(one) for one in value[:1]]
    return {float: 0.0, str: ""}.get(type(value), value)


def sets(target, records, scratch):
    fitted = {cell: cells.fit(cell) for cell in cells.CELLS}
    aged = charkit.fit([cells.measure(cells.pulses(4), soh=0.8)], 2.0, None, 0.95, 2, 1)
    fitted["ageing"] = charkit.over_soh([aged, fitted["constant"]], cells.CAPACITY_AH)
    for name, params in fitted.items():
        if name != "constant":  # the others' covariances would be most of the records
            kept = ("temperature_c", "soh", "measured", "model_error", "sensors", "provenance")
            params = charkit.ParameterSet(params.tables, **{key: getattr(params, key) for key in kept})
        charkit.export_set(params, scratch / f"{name}.json", cell=name)
        write(target / f"{name}.json", json.loads((scratch / f"{name}.json").read_bytes()), 17)


def files(target, records, scratch):
    """Those that a user writes by hand, and those that the release writes for a user to keep."""
    shutil.copytree(Path(__file__).with_name("written"), target)
    scenario.write_logs(scratch)
    with chdir(scratch):
        succeed(f"inspect odd.csv {scenario.READING} --save-profile=reading.toml")
        succeed("batch lab --dry-run -o manifest.csv")
        succeed("bench copy hppc")
        for name in PROFILES:
            succeed(f"bench copy {name} -o my-{name}.toml")
    for path in (scratch / "manifest.csv", *scratch.glob("*.toml")):
        shutil.copy(path, target)


def database(target, records, scratch):
    """With a job that Ctrl+C broke off within a loop, and then a batch."""

    def rows():
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{db}?mode=ro", uri=True)) as connection:
            return connection.execute("SELECT count(*) FROM samples").fetchone()[0]
        return 0

    db = scratch / "charkit.db"
    scenario.play([], scratch, records)
    command = [sys.executable, "-m", "charkit", "run", "recipe.toml", "--cell=V1", f"--db={db}", "--json"]
    with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as job:
        while job.poll() is None and rows() < 30:
            time.sleep(0.01)
        job.send_signal(signal.SIGINT)
        assert json.loads(job.stdout.read())["status"] == "stopped"
    assert scenario.play([scenario.BATCH], scratch, records)[scenario.BATCH]["exit"] == 0
    with closing(sqlite3.connect(db)) as connection:
        dump = "\n".join(connection.iterdump())
    for folder in (scratch, Path(charkit.__file__).parents[1]):
        dump = dump.replace(f"{folder}{os.sep}", "")
    target.write_text(dump + "\n", encoding="utf-8", newline="")


def continued(target, records, scratch):
    write(target, outcomes(scenario.CONTINUED, scratch, records, records / "database.sql"))


def commands(target, records, scratch):
    played = outcomes([*scenario.EXACT, *scenario.COMPUTED, *scenario.GROWING], scratch, records)
    write(target, {name: one if name in scenario.EXACT else outline(one) for name, one in played.items()}, 10)


def demo(target, records, scratch):
    write(target, outline(demo_json()))


def flags(target, records, scratch):
    write(target, interface.flags())


def python(target, records, scratch):
    objects = interface.objects(stored_set(records.name, "hysteresis"), scratch)
    write(target / "signatures.json", interface.signatures())
    write(target / "attributes.json", {name: interface.attributes(one) for name, one in objects.items()})


def simulations(target, records, scratch):
    write(target, {name: results.simulations(stored_set(records.name, name), name) for name in results.SETS})


def states(target, records, scratch):
    """Each method on one set, taking the sets in turn."""
    saved = {}
    for n, variant in enumerate(results.VARIANTS):
        params = stored_set(records.name, name := results.SETS[n % len(results.SETS)])
        state = results.saved_state(params, name, variant)
        saved[variant] = {"set": name, "state": state, "track": results.run_on(params, name, state)}
    write(target, saved, 17)


def numerics(target, records, scratch):
    write(target / "fits.json", {name: fit() for name, fit in (results.FITS | results.SEARCHES).items()}, 9)
    write(
        target / "tracks.json",
        {name: results.tracks(stored_set(records.name, name), name) for name in results.SETS},
        10,
    )
    saved = json.loads((records / "states.json").read_bytes())
    ran_on = {
        variant: results.run_on(stored_set(records.name, one["set"]), one["set"], one["state"])
        for variant, one in saved.items()
    }
    write(target / "states.json", ran_on, 10)
    played = outcomes([*scenario.EXACT, *scenario.COMPUTED], scratch, records)
    write(target / "commands.json", {command: played[command] for command in scenario.COMPUTED}, 9)
    write(target / "demo.json", {"stages": demo_json()["stages"]}, 6)


PARTS = {
    "sets": sets,
    "files": files,
    "flags.json": flags,
    "python": python,
    "simulations.json": simulations,
    "states.json": states,
    "commands.json": commands,
    "database.sql": database,
    "continued.json": continued,
    "numerics": numerics,
    "demo.json": demo,
}

if __name__ == "__main__":
    assert Path(charkit.__file__).is_relative_to(sys.path[0]), f"{sys.argv[1]} holds no charkit"
    records = RECORDS / (sys.argv[2] if len(sys.argv) > 2 else charkit.__version__)
    records.mkdir(parents=True, exist_ok=True)
    for name, part in PARTS.items():
        if not (records / name).exists():
            print(name, flush=True)
            with tempfile.TemporaryDirectory() as scratch:
                part(records / name, records, Path(scratch).resolve())

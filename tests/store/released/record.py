"""Records what one version of charkit stores and shows, for the test that all later ones open it.

Usage: python -m tests.store.released.record CHECKOUT    (a folder that holds the source of that version)

Do this once for each released schema. Never record one anew.
"""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests import known, spectra
from tests.virtual_lab import write_recipe

FIT = "--capacity=2.5 --rc=1 --soc-points=1 --soc0=0.9"
# Each with the first schema that has it.
STORING = [
    ("0001", f"fit pulses.csv --cell=A1 {FIT}"),
    ("0001", "validate drive.csv --cell=A1 --soc0=0.9"),
    ("0001", "import drive.csv --cell=Zelle-ü"),
    ("0005", "tune drive.csv --cell=A1 --soc0=0.9 --method=ekf"),
    ("0005", "validate drive.csv --cell=A1 --soc0=0.9 --method=ekf --method=ekf:tuned --trials=2"),
    ("0005", "validate --drive=trace.csv --cell=A1 --soc0=0.85 --vehicle=battery_kwh=0.3"),
    ("0005", "eis fit sweeps.csv --cell=A1 --circuit=R0-K1-K2-K3-C4"),
    ("0005", "eis reduce --cell=A1 --rc=1"),
    ("0005", "run recipe.toml --bench=virtual --cell=V1"),
    ("0006", "batch lab --capacity=2.5 --rc=1 --soc-points=1 --workers=1"),
]
SHOWING = [
    ("0001", "list cells; list runs; list sets; list validations; show set 1; show run 1"),
    ("0005", "list spectra; list tunings; show set 2; show spectrum 1; show validation 3; show run 5"),
    ("0006", "show cell B2; show cell lab; history --cell=B2"),
]


def write_inputs(folder):
    level = [(-5, 20), (0, 120), (2.5, 20), (0, 120), (-2.5, 300), (0, 400)]
    known.write_csv(folder / "pulses.csv", known.measure(known.steps((0, 60), *level * 2, dt_s=10), 0.9))
    drive = [(-4, 30), (1, 20), (-2, 50), (0, 20)]
    known.write_csv(folder / "drive.csv", known.measure(known.steps((0, 60), *drive * 8, dt_s=10), 0.9))
    for seed, cell in enumerate(("B2", "B3"), 1):
        (folder / "lab" / cell).mkdir(parents=True)
        for name, load in (("hppc", level), ("drive", drive * 3)):
            log = known.measure(known.steps((0, 60), *load, dt_s=10), 0.97, seed=seed)
            known.write_csv(folder / "lab" / cell / f"{name}.csv", log)
    spectra.write_table(folder / "sweeps.csv", [spectra.of_known_cell(soc) for soc in (0.9, 0.75)], "soc")
    (folder / "trace.csv").write_text("time_s,speed_km_per_h\n0,20\n60,20\n")
    steps = '{ do = "checkup" }', '{ do = "current", current_c = -1, until.time_s = 5 }'
    write_recipe(folder / "recipe.toml", *steps)


def record(checkout):
    schema = max(path.name[:4] for path in (checkout / "db" / "versions").glob("[0-9]*.py"))
    with tempfile.TemporaryDirectory() as folder:

        def run(command):
            command = [sys.executable, "-m", "charkit", *command.split(), "--db=old.db", "--json"]
            environment = os.environ | {"PYTHONPATH": str(checkout)}
            return json.loads(subprocess.check_output(command, cwd=folder, env=environment))

        write_inputs(Path(folder))
        for since, command in STORING:
            if since <= schema:
                run(command)
        shown = {one: run(one) for since, each in SHOWING if since <= schema for one in each.split("; ")}
        with closing(sqlite3.connect(Path(folder, "old.db"))) as connection:
            dump = "\n".join(connection.iterdump()).replace(str(checkout), "charkit")
    for suffix, text in ((".sql", dump), (".json", json.dumps(shown))):
        with Path(__file__).with_name(schema + suffix).open("x", encoding="utf-8", newline="") as file:
            file.write(text + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())

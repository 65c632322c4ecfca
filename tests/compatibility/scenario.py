"""One session at the command line, with every command that has --json, on small files and virtual benches.

`demo` is recorded by itself, and `bench discover` is left out because it broadcasts.
"""

import io
import json
import os
import shutil
import sqlite3
from contextlib import chdir, closing, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

from charkit.cli import main
from tests.compatibility import cells

FIT = "--capacity=2.5 --rc=2 --soc-points=1"
READING = "--column=time=Uhr --column=current=Strom --column=voltage=Spannung --unit=time=s"
READING += " --unit=current=mA --unit=voltage=V --sign=discharge-positive"
BATCH = f"batch manifest.csv {FIT} --pool=Type --workers=1"

# The first commands meet no fitter, filter or virtual cell, so their numbers hold for good.
EXACT = [
    "inspect pulses.csv",
    "inspect lab/B1",
    "inspect sweeps.csv",
    f"inspect odd.csv {READING}",
    "inspect odd.csv --profile=reading.toml",
    "inspect absent.csv",
    "convert drive.csv -o drive.bdf.csv",
    "convert drive.csv -o drive.bdf.csv --temperature=25",
    "import drive.csv --cell=Zelle-ü --rated=2.5",
    "import set.json --cell=S1",
    "simulate drive.csv --cell=S1 --soc0=0.8 -o voltage.csv",
    "export --cell=S1 -o again.json",
    "export --cell=S1 -o model.py --format=thevenin",
    "show set 1 --polynomial=3",
    "show set 99",
    "batch lab --dry-run",
    "batch manifest.csv --dry-run --pool=Type",
    "bench copy capacity",
]
COMPUTED = [
    "bench check --bench=virtual",
    "bench check --bench=bench.toml --cell=V1",
    "bench check --bench=pair.toml --cell=V1",
    "run recipe.toml --cell=V1 --dry-run --value=passes=2",
    "run hppc.toml --cell=V1 --dry-run --value=pulse_c=1",
    "run recipe.toml --cell=V1 --value=passes=2",
    "show run 2 --steps",
    "show run 1",
    "compare runs 1 2",
    "resume 2",
    f"fit pulses.csv --cell=A1 {FIT} --soc0=0.95",
    f"fit pulses.csv --cell=A1 {FIT} --fix=nothing=1",
    "pulses pulses.csv --rc=1 --capacity=2.5 --soc0=0.95",
    "estimate drive.csv --cell=A1 --method=dekf --soc0=0.7 -o soc.csv",
    "tune drive.csv --cell=A1 --soc0=0.8 --method=ekf --workers=1",
    "validate drive.csv --cell=A1 --soc0=0.8 --method=dekf --trials=2 --workers=1",
    "validate --drive=trace.csv --cell=A1 --soc0=0.93 --vehicle=battery_kwh=0.3",
    "export --cell=A1 -o bms.c",
    "report --cell=A1",
    f"eis fit sweeps.csv --cell=A1 --circuit={cells.CIRCUIT}",
    "eis reduce --cell=A1 --rc=2",
    "history ages --cell=H1 --capacity=2.5 --capacity=2.25 --rc=2 --soc-points=1 --soc0=0.95 --combine",
    f"{BATCH} --report=reports",
    "pool B1 B2 --cell=Both",
    f"batch broken {FIT} --workers=1",
    "list cells",
    "list runs --cell=V1",
    "list spectra",
    "list sets",
    "list tunings",
    "list validations --cell=A1",
    "show cell A1",
    "show spectrum 2",
    "show validation 1",
    "compare cells B1 B2 --soc=0.85",
    "compare sets 1 2 --soc=0.85",
    "db upgrade",
    "db backup -o backup.db",
    "db copy copy.db",
]
GROWING = ["bench list"]  # of which only the keys are promised

# On the database that the release left, with a batch done and a job broken off.
CONTINUED = [BATCH, "resume 1"]


def run(command):
    out = io.StringIO()
    with redirect_stdout(out), redirect_stderr(io.StringIO()) as err:
        try:
            code = main([*command.split(), "--json"]) or 0
        except SystemExit as stop:
            code = stop.code or 0
    answer = json.loads(out.getvalue()) if out.getvalue() else None
    return {"exit": code, "json": answer, "stderr": err.getvalue()}


def play(commands, folder, records, database=None):
    """The outcome of each command, in an empty folder that gets the files which the release wrote."""
    shutil.copytree(records / "files", folder, dirs_exist_ok=True)
    shutil.copy(records / "sets" / "hysteresis.json", folder / "set.json")
    write_logs(folder)
    if database:
        with closing(sqlite3.connect(folder / "charkit.db")) as connection:
            connection.executescript(database.read_text(encoding="utf-8"))
    with chdir(folder), mock.patch.dict(os.environ, CHARKIT_HOME=str(folder / "home")):
        os.environ.pop("CHARKIT_DB", None)
        return {command: run(command) for command in commands}


def write_logs(folder):
    def write(name, header, rows):
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        lines = [header, *(",".join(f"{x:.10g}" for x in row) for row in rows)]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="")

    def write_log(name, log):
        write(name, "time_s,current_a,voltage_v", zip(log.time_s, log.current_a, log.voltage_v, strict=True))

    pulses, drive = cells.pulses(1, dt_s=5), cells.measure(cells.drive(40, dt_s=10), 0.8)
    names = "pulses", "ages/1", "lab/B1/hppc", "lab/B2/hppc", "broken/C1/hppc"
    for seed, name in enumerate(names):
        write_log(f"{name}.csv", cells.measure(pulses, seed=seed))
    write_log("ages/2.csv", cells.measure(pulses, soh=0.9))
    write_log("drive.csv", drive)
    write_log("lab/B1/drive.csv", cells.measure(cells.drive(40, dt_s=10), 0.93))
    write("broken/C2/hppc.csv", "nothing,known", [(1, 2)])
    write(
        "odd.csv",
        "Uhr,Strom,Spannung",
        zip(drive.time_s, -1e3 * drive.current_a, drive.voltage_v, strict=True),
    )
    write("trace.csv", "time_s,speed_km_per_h", [(0, 20), (60, 20)])
    points = [
        (one.soc, one.voltage_v, f, z.real, z.imag)
        for one in map(cells.spectrum, (0.93, 0.87))
        for f, z in zip(one.frequency_hz, one.impedance_ohm, strict=True)
    ]
    write("sweeps.csv", "soc,voltage_v,frequency_hz,real_ohm,imaginary_ohm", points)

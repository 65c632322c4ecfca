"""Building the exported C filters, and running them beside Python's."""

import subprocess
from pathlib import Path

import numpy as np

import charkit
from charkit.estimators.estimator import samples_of

STRICT = ("-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic")
FIELDS = ("soc", "soc_sigma", "voltage_v", "capacity_ah", "capacity_sigma_ah", "r0_ohm", "diverged")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def build(gcc, folder, single=False, *flags):
    """replay.c, with the folder's cell.c."""
    program = folder / f"replay{single:d}"
    sources = (Path(__file__).with_name("replay.c"), folder / "cell.c")
    run(gcc, *STRICT, *flags, f"-DCELL_FLOAT={single:d}", f"-I{folder}", *sources, "-lm", "-o", program)
    return program


def feed(program, rows):
    """For each row, the status and then the FIELDS."""
    return np.frombuffer(run(program, input=np.array(rows, dtype=float).tobytes())).reshape(len(rows), -1)


def in_c(program, stage, method, logs, soc0=None, soc0_sigma=None, capacity0_ah=None):
    """The FIELDS as columns. The filter is interrupted between the logs."""
    rows = [[[method == "dekf", stage, soc0, soc0_sigma, capacity0_ah]]]
    rows += [np.column_stack([np.arange(len(log)) == 0, *samples_of(log)]) for log in logs]
    found = feed(program, np.concatenate([np.array(part, dtype=float) for part in rows]))
    assert not found[:, 0].any()
    return found[1:, 1:]


def in_python(params, method, logs, **arguments):
    estimator, parts = charkit.Estimator(params, method, **arguments), []
    for log in logs:
        found = vars(estimator.run(log))
        parts.append([np.full(len(log), np.nan) if found[name] is None else found[name] for name in FIELDS])
        estimator.interrupt()
    return np.concatenate(parts, axis=1).T

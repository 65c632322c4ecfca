"""Small labs on disk, and what a batch has stored of them."""

import sqlite3
from contextlib import closing

from tests import known, tabled

QUICK = ("--soc-points", 1, "--rated", 2.5)
AGES = {"fresh": 1.0, "cycle 90": 0.9, "cycle 200": 0.8}


def put(path, log):
    path.parent.mkdir(parents=True, exist_ok=True)
    return known.write_csv(path, log)


def drive(soh, seed):
    circuit = {"r0_ohm": 0.03 * (3 - 2 * soh) * soh, "r1_ohm": 0.02 * soh, "tau1_s": 40.0}
    log = known.measure(known.drive_profile(seed, 60), soc0=0.9, seed=seed, circuit=circuit)
    return known.changed(log, current_a=soh * log.current_a)


def write_lab(folder, cells="AB", ages=AGES):
    """Each check-up has a pulse test and a drive cycle."""
    for n, cell in enumerate(cells):
        for k, (name, soh) in enumerate(ages.items()):
            soh, seed = soh - 0.01 * n, 10 * n + k
            put(folder / cell / name / "pulses.csv", tabled.checkup(soh, seed))
            put(folder / cell / name / "drive.csv", drive(soh, seed))
    return folder


def numbers(db):
    """Every stored value and score, whatever their ids and times."""
    sets = "parameter_sets s JOIN cells c ON c.id = s.cell_id"
    queries = (
        f"SELECT c.name, s.soh, v.name, v.entry, v.value, v.sigma FROM {sets} "
        "JOIN parameter_values v ON v.set_id = s.id",
        f"SELECT c.name, s.soh, v.method, v.soc_rmse, v.voltage_rmse_v FROM {sets} "
        "JOIN validations v ON v.set_id = s.id",
    )
    with closing(sqlite3.connect(db)) as connection:
        found = [sorted(connection.execute(query), key=repr) for query in queries]
    assert all(found)
    return found

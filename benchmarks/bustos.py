"""Tables 4 and 5 of Bustos et al. 2022: the capacity of NASA's cell B0005 over its life, and across a jump.

Usage: python benchmarks/bustos.py [FOLDER]    (the public data sets; default ../shared)
"""

import csv
import sys
import warnings
from pathlib import Path

import numpy as np

import charkit
from charkit.formats.logs.read import read_collection

RATED_AH = 2.0  # where each filter starts
FITTED = {  # records
    "the first discharge, as in the paper": (1,),
    "that and the charge after it": (1, 2),
    "those and the second discharge": (1, 2, 3),
}
CUT = range(150, 450)
PAPER = {"dual-kf": (0.0283, 0.1233), "dual-sif": (0.0342, 0.0675)}
METHODS = ("dual-kf", "dual-sif", "dekf", "joint-ekf", "ukf")


def capacities(params: charkit.ParameterSet, logs: dict[int, charkit.Log], method: str) -> dict[int, tuple]:
    """The capacity and its σ at the end of each record."""
    estimator, found = charkit.Estimator(params, method, capacity0_ah=RATED_AH), {}
    for record, log in sorted(logs.items()):
        run = estimator.run(log)
        found[record] = run.capacity_ah[-1], run.capacity_sigma_ah[-1]
        estimator.interrupt()  # the rests between records are not logged
    return found


def study(params: charkit.ParameterSet, logs: dict[int, charkit.Log], stated_ah: dict[int, float]) -> None:
    lives = logs, {record: log for record, log in logs.items() if record not in CUT}
    print(f"{'':10}", *[" RMSE / Ah (paper)  inside 2σ / %"] * 2)
    for method in METHODS:
        print(f"{method:10}", end="")
        for life, paper in zip(lives, PAPER.get(method, (np.nan, np.nan)), strict=True):
            found = capacities(params, life, method)
            scored = [record for record in life if record in stated_ah]
            errors, sigmas = np.array([(found[n][0] - stated_ah[n], found[n][1]) for n in scored]).T
            inside = 100 * np.mean(abs(errors) <= 2 * sigmas)
            print(f"{np.sqrt(np.mean(errors**2)):10.4f} ({paper:6.4f}) {inside:14.0f}", end="", flush=True)
        print()


def main(folder: Path) -> None:
    with (folder / "metadata_B0005.csv").open(encoding="utf-8") as file:
        rows = {row["filename"]: row for row in csv.DictReader(file)}
    readings = [
        r for kind in ("charge", "discharge") for r in read_collection(folder / f"B0005_{kind}.zip").readings
    ]
    logs = {int(rows[reading.log.name]["test_id"]): reading.log for reading in readings}
    stated_ah = {int(row["test_id"]): float(row["Capacity"]) for row in rows.values() if row["Capacity"]}
    print("Capacity after each later discharge, over the whole life and then with the jump")
    for name, records in FITTED.items():
        params = charkit.fit([logs[record] for record in records])
        print(f"\nFitted to {name}: {params.capacity_ah:.3f} Ah, {params.rc_pairs} RC pairs")
        study(params, logs, {record: ah for record, ah in stated_ah.items() if record not in records})


if __name__ == "__main__":
    warnings.simplefilter("ignore", charkit.InputWarning)
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    main(root / "data/nasa-pcoe-b0005")

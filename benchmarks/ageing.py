"""A set for each discharge in the life of NASA's cell B0005, with default settings.

Usage: python benchmarks/ageing.py [FOLDER]    (the public data sets; default ../shared)
"""

import csv
import sys
import time
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

import charkit
from charkit.formats.logs.read import read_collection

RATED_AH = 2.0
PAPER_MV = 53  # Bustos et al. 2022, for the first discharge
KEPT = (2, 10)  # over_soh gets every nth discharge


def error_mv(params: charkit.ParameterSet, log: charkit.Log) -> float:
    """Open loop from full."""
    return 1e3 * float(np.sqrt(np.nanmean((charkit.simulate(params, log).voltage_v - log.voltage_v) ** 2)))


def show(label: str, values: Sequence[float]) -> None:
    print(f"{label:62}{len(values):4}", *(f"{x:7.1f}" for x in np.quantile(values, [0, 0.5, 0.9, 1])))


def main(folder: Path) -> None:
    logs = [reading.log for reading in read_collection(folder / "B0005_discharge.zip").readings]
    began = time.perf_counter()
    history = charkit.fit_history(logs, RATED_AH)
    sets, seconds = history.sets, time.perf_counter() - began
    print(
        f"{len(sets)} of {len(logs)} discharges fitted in {seconds:.0f} s, with {sets[0].rc_pairs} RC pairs"
    )
    for n, cause in history.failed.items():
        print(f"  {logs[n].name}: {cause}")
    logs = [log for n, log in enumerate(logs) if n not in history.failed]
    fitted_mv = [1e3 * params.provenance.runs[0].rmse_v for params in sets]
    print(f"{logs[0].name}, the first, is fitted to {fitted_mv[0]:.1f} mV; the paper has {PAPER_MV} mV")
    print(f"SOH {sets[0].soh:.3f} to {sets[-1].soh:.3f}. At half charge, first and last:")
    for name in ("ocv_v", "r0_ohm"):
        print(
            f"  {name}", *("{:.3f} ± {:.3f}".format(*p.at(0.5)[name]) for p in (sets[0], sets[-1])), sep="   "
        )

    with (folder / "metadata_B0005.csv").open(encoding="utf-8") as file:
        stated = {row["filename"]: row["Capacity"] for row in csv.DictReader(file)}
    pairs = list(zip(sets, logs, strict=True))
    print(f"\n{'':62}{'n':>4}", *(f"{name:>7}" for name in ("least", "median", "90 %", "most")))
    show(
        "Capacity less the metadata's, mAh",
        [1e3 * (p.capacity_ah - float(stated[log.name])) for p, log in pairs],
    )
    show("RMSE on the discharge that was fitted, mV", fitted_mv)
    show(
        "RMSE on the next discharge (unseen), mV", [error_mv(p, log) for (p, _), (_, log) in pairwise(pairs)]
    )
    show("RMSE of the first set on all later ones (unseen), mV", [error_mv(sets[0], log) for log in logs[1:]])
    for step in KEPT:
        kept = {*range(0, len(sets), step), len(sets) - 1}
        table = charkit.over_soh([sets[n] for n in sorted(kept)])
        low, high = table.measured["soh"]
        # Of a discharge that is left out, the table is told the SOH and nothing else.
        errors_mv = [
            error_mv(table.at_soh(float(np.clip(p.soh, low, high))), log)
            for n, (p, log) in enumerate(pairs)
            if n not in kept
        ]
        show(f"over_soh of {len(kept)} sets on the others (unseen, SOH given), mV", errors_mv)


if __name__ == "__main__":
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    main(root / "data/nasa-pcoe-b0005")

"""The grid of Wassiliadis et al. 2018: three loads at five stages of SOH, in the loop.

Usage: python benchmarks/wassiliadis.py [--trials N] [--data FOLDER]    (the public data; default ../shared)

The paper has its cell only as a figure. Here it is a 2-RC set of the Panasonic 18650PF, also of 2.9 Ah, aged
by charkit's rule. As in the paper, the new cell then obeys the filters' model exactly, so the grid is run
again on the virtual cell, which does not. The paper tunes on a load that it then scores; here the tuning is
on UDDS, which is not scored.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import charkit
from charkit.formats.speed_trace import read_speed
from charkit.virtual.cell import VirtualCell
from charkit.virtual.drive_cycle.aged_cell import aged
from charkit.virtual.drive_cycle.drive import Drive

SOHS = (1.0, 0.97, 0.85, 0.78, 0.49)
CAPACITY_AH, GUESS_AH = 2.9, 3.4  # the paper's guess is also its σ
NAMES = {
    "ekf:paper": "paper's EKF",
    "dekf:paper": "paper's dual EKF",
    "ekf": "ekf",
    "dekf": "dekf",
    "dekf:wide": "dekf, paper's σ",
}

Plant = Callable[[Drive], charkit.Log]


def on_virtual_cell(current_a: np.ndarray, soh: float) -> charkit.Log:
    cell = VirtualCell(CAPACITY_AH, fade_per_cycle=0.0)
    cell._fade = 1.0 - soh
    return charkit.Log(np.arange(len(current_a)), current_a, [cell.step(x, 1.0) for x in current_a.tolist()])


def with_noise(log: charkit.Log) -> charkit.Log:
    random = np.random.default_rng(0)
    return charkit.Log(log.time_s, random.normal(log.current_a, 0.006), random.normal(log.voltage_v, 0.001))


def virtual_set() -> charkit.ParameterSet:
    level = [(-2.0, 10), (0.0, 120), (1.0, 10), (0.0, 120), (-1.0, 185), (0.0, 1200)]
    c_rates = np.repeat(*zip((0.0, 60), *level * 18, strict=True))
    pulses = with_noise(on_virtual_cell(CAPACITY_AH * c_rates, 1.0))
    return charkit.fit([pulses], CAPACITY_AH, soc0=1.0, rc_pairs=2)


def scores(params: charkit.ParameterSet, drive: Drive, log: charkit.Log, tunings: dict, trials: int) -> list:
    """In percent: SOC RMSE, inside 2σ, and at the end the errors of capacity and of the aged set's R0.

    The plain EKFs keep the new cell's capacity, since they could not correct a guess.
    """
    found, true_ah = [], drive.capacity_ah
    true_ohm = aged(params, drive.soh)[0].at(drive.soc[-1])["r0_ohm"].value
    for name in NAMES:
        dual = name.startswith("dekf")
        options = {"tuning": {name: tunings.get(name)}, "capacity_ah": true_ah, "trials": trials}
        wrong = GUESS_AH / true_ah - 1.0 if dual else None
        score = charkit.validate(params, log, name, 1.0, capacity_error=wrong, **options).scores[name]
        ends = (
            (score.capacity_error_ah / true_ah, score.estimate.r0_ohm[-1] / true_ohm - 1) if dual else (0, 0)
        )
        found.append([score.soc_rmse, score.coverage, *ends])
    return (100 * np.array(found)).tolist()


def grid(
    title: str, params: charkit.ParameterSet, plant: Plant, traces: Path, trials: int, seed: int
) -> None:
    udds = read_speed(traces / "udds.csv", {}, {})[:2]
    artemis = read_speed(traces / "driving_cycles.csv", {"speed": "CADC Urban"}, {"speed": "km/h"})[:2]
    tuned_on = with_noise(plant(charkit.drive(params, udds)))
    paper = charkit.tune(params, tuned_on, "dekf", soc0=1.0, seed=seed).tuning
    tunings = {
        "ekf:paper": paper,
        "dekf:paper": paper,
        "dekf:wide": charkit.Tuning(capacity_start_sigma_ah=GUESS_AH),
    }
    print(f"\n{title}, {trials} trials: SOC RMSE, inside 2σ, last errors of capacity and R0; all in percent")
    print(f"{'':19}", *(f"{label:>{width(name)}}" for name, label in NAMES.items()), sep=" |")
    rows = []
    for name, load in {"50 km/h": "steady", "Artemis urban": artemis, "mixed": "mixed"}.items():
        for soh in SOHS:
            drive = charkit.drive(params, load, soh)
            rows.append(scores(params, drive, plant(drive), tunings, trials))
            show(f"{name} {100 * soh:3.0f} %", rows[-1])
    show("mean of sizes", np.mean(np.abs(rows), axis=0))


def width(name: str) -> int:
    return 22 if name.startswith("dekf") else 12


def show(label: str, row: list[list[float]]) -> None:
    cells = []
    for name, (rmse, inside, capacity, r0) in zip(NAMES, row, strict=True):
        text = f"{rmse:5.2f} {inside:3.0f}" + f" {capacity:+6.1f} {r0:+4.0f}" * name.startswith("dekf")
        cells.append(text.rjust(width(name)))
    print(f"{label:>19}", *cells, sep=" |", flush=True)


def main(root: Path, trials: int, seed: int) -> None:
    pulses = charkit.read_log(next((root / "panasonic-18650pf/25degC").glob("*HPPC*.mat")))
    how = root / "speed-traces", trials, seed
    grid("The set as the cell", charkit.fit([pulses], CAPACITY_AH, rc_pairs=2), lambda d: d.log, *how)
    grid("The virtual cell", virtual_set(), lambda d: on_virtual_cell(d.log.current_a, d.soh), *how)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1, help="of the search for the paper's tuning")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", charkit.InputWarning)
    main(arguments.data / "data", arguments.trials, arguments.seed)

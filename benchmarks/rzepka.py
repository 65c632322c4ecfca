"""The experiment of Rzepka et al. 2021, section 6, on a simulated cell with their parameters.

Usage: python benchmarks/rzepka.py [--trials N]

The paper has the OCV, the hysteresis and the rectangles only as figures. Here the OCV is the virtual cell's,
between the paper's limits; the hysteresis is the 10 mV of its text; and the rectangles, at the 15 A of its
long discharges, draw what makes its 35.83 Ah in 13 h. The cell is simulated by the paper's equations, and
with none of charkit's.
"""

import argparse

import numpy as np

import charkit
from charkit.virtual.cell import VirtualCell

ASSUMED_AH, TRUE_AH = 38.16, 40.09
PARAMETERS = {  # value and σ
    "r0_ohm": (1.31e-3, 0.20e-3),
    "r1_ohm": (0.72e-3, 0.10e-3),
    "tau1_s": (36.0, 8.0),
    "r2_ohm": (0.69e-3, 0.35e-3),
    "tau2_s": (642.0, 200.0),
    "hysteresis_v": (0.010, 0.002),
    "hysteresis_rate": (17.0, 10.0),
    "coulombic_efficiency": (0.98, 0.02),
}
SOC = np.linspace(0.0, 1.0, 201)
OCV_V = np.array([VirtualCell(empty_v=3.058, full_v=4.092).ocv_v(soc) for soc in SOC])
SENSORS = charkit.Sensors(
    voltage_sigma_v=1e-4, current_sigma_a=0.1, current_offset_a=0.02, current_gain=0.003
)

BLOCK = [(-15.0, 1056), (15.0, 969)] * 4 + [(-15.0, 1800), (0.0, 1800)]
CURRENT_A = np.repeat(*zip((0.0, 61), *BLOCK * 4, strict=True))

RESTED_V = 0.0  # the bounds of the RC voltages after a long rest, by eq. 36
ROUGH = charkit.Tuning(  # eq. 46
    textbook=True,
    rc_start_sigma_v=RESTED_V,
    soc_noise=2.0 / ASSUMED_AH,
    rc_noise_v=2e-5**0.5,
    hysteresis_noise_v=1e-4**0.5,
    voltage_noise_v=(1e-4**2 + 2e-8) ** 0.5,
)
ESTIMATORS = {
    "E1: ekf, textbook": ("ekf", charkit.Tuning(textbook=True, rc_start_sigma_v=RESTED_V)),
    "E2: ekf, roughly tuned": ("ekf", ROUGH),
    "E3: coulomb": ("coulomb", None),
    "ekf, told of the rest": ("ekf", charkit.Tuning(rc_start_sigma_v=RESTED_V)),
    "ekf": ("ekf", None),
    "joint-ekf": ("joint-ekf", None),
}


def paper_set() -> charkit.ParameterSet:
    tables = {name: charkit.Table(value, spread=sigma) for name, (value, sigma) in PARAMETERS.items()}
    return charkit.ParameterSet({"capacity_ah": ASSUMED_AH, "ocv_v": charkit.OcvCurve(SOC, OCV_V), **tables})


def draw_cell(random: np.random.Generator) -> dict[str, float]:
    """Within ±1.5σ, which keeps every value positive, and with an efficiency of at most 1."""
    cell = {name: x + sigma * np.clip(random.normal(), -1.5, 1.5) for name, (x, sigma) in PARAMETERS.items()}
    return cell | {"coulombic_efficiency": min(cell["coulombic_efficiency"], 1.0)}


def simulate(cell: dict[str, float], capacity_ah: float) -> tuple[np.ndarray, np.ndarray]:
    """SOC and voltage in steps of 1 s, from a rest after a full charge."""
    change = CURRENT_A * np.where(CURRENT_A > 0, cell["coulombic_efficiency"], 1.0) / 3600 / capacity_ah
    soc = 1.0 + np.cumsum(change)
    voltage_v = np.interp(soc, SOC, OCV_V) + cell["r0_ohm"] * CURRENT_A
    lags = [(0.0, cell[f"r{j}_ohm"] * CURRENT_A, np.full(len(soc), 1 / cell[f"tau{j}_s"])) for j in (1, 2)]
    lags += [(m := cell["hysteresis_v"], m * np.sign(CURRENT_A), cell["hysteresis_rate"] * abs(change))]
    for lag_v, aims_v, rates in lags:
        for k, (aim_v, decay) in enumerate(zip(aims_v.tolist(), np.exp(-rates).tolist(), strict=True)):
            lag_v = aim_v + decay * (lag_v - aim_v)
            voltage_v[k] += lag_v
    return soc, voltage_v


def measure(voltage_v: np.ndarray, random: np.random.Generator) -> charkit.Log:
    read_a = CURRENT_A * random.normal(1.0, SENSORS.current_gain) + random.normal(0, SENSORS.current_offset_a)
    noisy = random.normal(read_a, SENSORS.current_sigma_a), random.normal(voltage_v, SENSORS.voltage_sigma_v)
    return charkit.Log(np.arange(len(voltage_v)), *noisy)


def scores(params: charkit.ParameterSet, log: charkit.Log, soc: np.ndarray) -> list[list[float]]:
    """In percent, over all rows. Each estimator starts from the first voltage, as in the paper."""
    found = []
    for method, tuning in ESTIMATORS.values():
        run = charkit.estimate(params, log, method, sensors=SENSORS, tuning=tuning)
        error = abs(run.soc - soc)
        found.append([error.max(), np.sqrt(np.mean(error**2)), np.mean(error <= 2 * run.soc_sigma)])
    return (100 * np.array(found)).tolist()


def main(trials: int) -> None:
    params, usual = paper_set(), {name: value for name, (value, _) in PARAMETERS.items()}
    print("The paper: within ±1 point for E1, ±4 for E2, and a growing error for E3")
    for drawn in (False, True):
        for capacity_ah in (TRUE_AH, ASSUMED_AH):
            random, found = np.random.default_rng(0), []
            for _ in range(trials):
                soc, voltage_v = simulate(draw_cell(random) if drawn else usual, capacity_ah)
                found.append(scores(params, measure(voltage_v, random), soc))
            cells = "drawn from their σ" if drawn else "as printed"
            print(f"\nParameters {cells}, {capacity_ah} Ah, {trials} trials")
            print(f"{'':24} largest error: median   worst | RMSE  inside 2σ")
            for name, (worst, rmse, inside) in zip(ESTIMATORS, np.transpose(found, (1, 2, 0)), strict=True):
                errors = (
                    f"{np.median(worst):21.2f} {worst.max():7.2f} | {rmse.mean():4.2f} {inside.mean():10.0f}"
                )
                print(f"{name:24} {errors}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=50)
    main(parser.parse_args().trials)

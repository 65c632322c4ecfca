"""The synthetic cells that the records were made on. Add to them, but never change one.

They share no code with charkit or with the other tests' cells, which are free to change. The noise comes from
numpy's frozen generator, and the samples are rounded, so every machine makes the same ones.
"""

import math

import numpy as np

import charkit

CAPACITY_AH = 2.5
METHODS = ("coulomb", "ekf", "sif", "dekf", "dual-kf", "dual-sif", "joint-ekf", "ukf", "adaptive-ekf")
CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,C2)-p(R3,C3)-C4"


def ocv_v(soc):
    """With a knee and stages, by which two branches can be lined up."""
    return 3.3 + 0.6 * soc + 0.3 * soc**2 - 0.3 * np.exp(-15 * soc) + 0.015 * np.sin(18 * soc)


def ocv():
    soc = np.linspace(0, 1, 41)
    return charkit.OcvCurve(soc, ocv_v(soc).round(6))


def pulses(levels=8, sign=-1, dt_s=2.0, amplitudes_a=(5,)):
    """A load is a list of (current, duration, sampling step). Each level moves a tenth of the charge."""
    level = []
    for a in amplitudes_a:
        level += [(-a, 20, dt_s), (0, 60, dt_s), (a / 2, 20, dt_s), (0, 60, dt_s)]
    return [(0, 60, 10), *[*level, (2.5 * sign, 360, 10), (0, 900, 20)] * levels]


def drive(count=60, dt_s=2.0):
    random = np.random.RandomState(0)
    currents_a, durations_s = random.uniform(-6, 2, count).round(2), 10 * random.randint(1, 6, count)
    return [(0, 60, dt_s), *((a, s, dt_s) for a, s in zip(currents_a, durations_s, strict=True))]


def measure(load, soc0=0.95, *, celsius=None, tabled=False, hysteresis=False, kinetic=False, soh=1.0, seed=0):
    rows = [(0.0, 0.0), *((float(a), float(dt_s)) for a, s, dt_s in load for _ in range(round(s / dt_s)))]
    factor = 1.0 if celsius is None else math.exp(3000 * (1 / (celsius + 273.15) - 1 / 298.15))
    soc, lags_v, voltage_v = soc0, [0.0, 0.0, 0.0], []
    for current_a, dt_s in rows:
        efficiency = 0.98 if hysteresis and current_a > 0 else 1.0
        change = efficiency * current_a * dt_s / 3600 / (CAPACITY_AH * soh)
        soc += change
        surface = soc + 1.5 * lags_v[1] * kinetic
        ohmic_v = factor / soh * current_a * (1 + 3 * tabled * math.exp(-5 * surface))
        fast_v = 0.052 * math.asinh(0.025 * ohmic_v / 0.052) if kinetic else 0.015 * ohmic_v
        aims_v = fast_v, 0.02 * factor * current_a, math.copysign(0.012, current_a) * hysteresis
        decays = math.exp(-dt_s / 12), math.exp(-dt_s / 120), math.exp(-40 * abs(change))
        lags_v = [aim + a * (v - aim) for v, aim, a in zip(lags_v, aims_v, decays, strict=True)]
        voltage_v.append(ocv_v(soc) + 0.03 * ohmic_v + sum(lags_v))
    current_a, dt_s = np.transpose(rows)
    voltage_v = (voltage_v + np.random.RandomState(seed).normal(0, 5e-4, len(rows))).round(5)
    temperature_c = None if celsius is None else np.full(len(rows), float(celsius))
    return charkit.Log(np.cumsum(dt_s), current_a, voltage_v, temperature_c)


# What makes each cell differ. Its drive is at a temperature between those of its tests.
CELLS = {
    "constant": {},
    "tabled": {"tabled": True},
    "hysteresis": {"hysteresis": True},
    "temperatures": {"celsius": 15},
    "current": {"tabled": True, "kinetic": True},
}


def fit(cell):
    traits, given = CELLS[cell], {"capacity_ah": CAPACITY_AH, "soc0": 0.95, "rc_pairs": 2}
    if cell == "constant":
        return charkit.fit([measure(pulses(4))], soc_points=1, **given)
    if cell == "tabled":  # with every choice left to the fitter
        return charkit.fit([measure(pulses(), **traits)])
    if cell == "hysteresis":
        log = measure([*pulses(7), *pulses(7, sign=1)], **traits)
        return charkit.fit([log], soc_points=1, hysteresis=True, **given)
    if cell == "temperatures":
        logs = [measure(pulses(4), celsius=celsius, seed=celsius) for celsius in (5, 25)]
        return charkit.fit(logs, soc_points=2, **given)
    log = measure(pulses(6, amplitudes_a=(2, 8)), 0.8, **traits)
    return charkit.fit([log], current_dependence=True, surface_shift=True, **given | {"soc0": 0.8})


def drive_of(cell):
    """From SOC 0.8, with a few voltages missing."""
    log = measure(drive(), 0.8, seed=1, **CELLS.get(cell, {"soh": 0.9}))
    voltage_v = np.where(np.arange(len(log)) % 97 == 50, np.nan, log.voltage_v)
    return charkit.Log(log.time_s, log.current_a, voltage_v, log.temperature_c)


def spectrum(soc):
    frequency_hz = np.array([float(f"{f:.4g}") for f in np.geomspace(5e3, 5e-4, 43)])
    s = 2j * np.pi * frequency_hz
    z = 2e-7 * s + 0.02 + 1 / (100 + 2 * s**0.85) + 0.015 / (1 + 12 * s) + 0.02 / (1 + 120 * s)
    z += (0.6 + 0.6 * soc) / (3600 * CAPACITY_AH * s)
    z += 0.001 * abs(z) * (np.random.RandomState(round(100 * soc)).normal(size=(len(z), 2)) @ [1, 1j])
    return charkit.Spectrum(frequency_hz, z.round(8), soc=soc, voltage_v=round(float(ocv_v(soc)), 5))

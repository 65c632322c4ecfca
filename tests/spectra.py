"""Spectra with known values, from formulas that share no code with charkit."""

import numpy as np

import charkit
from tests import known

FREQUENCY_HZ = np.geomspace(5e3, 2e-3, 48)
CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1"
TRUTH = {"L0": 2e-7, "R0": 0.02, "R1": 0.008, "CPE1_0": 0.4, "CPE1_1": 0.85}
TRUTH |= {"R2": 0.015, "CPE2_0": 8.0, "CPE2_1": 0.8, "W1": 0.002}


def impedance(f=FREQUENCY_HZ, **changed):
    p, s = TRUTH | changed, 2j * np.pi * f
    arcs = sum(1 / (1 / p[f"R{n}"] + p[f"CPE{n}_0"] * s ** p[f"CPE{n}_1"]) for n in (1, 2))
    return s * p["L0"] + p["R0"] + arcs + p["W1"] * (1 - 1j) / np.sqrt(s.imag)


def noisy(z, share=0.002, seed=0):
    return z + share * np.abs(z) * (np.random.default_rng(seed).normal(size=(len(z), 2)) @ [1, 1j])


def measured(seed=0, share=0.002, **state):
    return charkit.Spectrum(FREQUENCY_HZ, noisy(impedance(), share, seed), **state)


def of_known_cell(soc, growth=1.0, **state):
    """The cell of `tests.known`, with a fast arc that is part of its R0, and the capacitance of its OCV."""
    p, f = known.CIRCUIT, np.geomspace(1e3, 5e-4, 45)
    s, capacity_ah = 2j * np.pi * f, known.CAPACITY_AH * state.get("soh", 1.0)
    pairs = sum(p[f"r{j}_ohm"] / (1 + s * p[f"tau{j}_s"]) for j in (1, 2))
    z = growth * (p["r0_ohm"] * (0.7 + 0.3 / (1 + 0.02 * s)) + pairs) + (0.6 + 0.6 * soc) / (
        3600 * capacity_ah * s
    )
    state = {"soc": soc, "voltage_v": known.ocv_v(soc), "name": f"at {soc}"} | state
    return charkit.Spectrum(f, noisy(z, 0.0005, round(100 * soc)), **state)


def write_table(path, spectra, *keys):
    lines = [",".join((*keys, "frequency_hz,real_ohm,imaginary_ohm"))]
    for one in spectra:
        state = "".join(f"{getattr(one, key)}," for key in keys)
        points = zip(one.frequency_hz, one.impedance_ohm, strict=True)
        lines += [f"{state}{f},{z.real},{z.imag}" for f, z in points]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path

"""A cell with known parameters, and its logs from a simulation that shares no code with charkit."""

import math

import numpy as np

import charkit

CAPACITY_AH = 2.5
CIRCUIT = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
SOC = np.linspace(0.0, 1.0, 201)


def ocv_v(soc):
    return 3.3 + 0.6 * soc + 0.3 * soc**2


OCV = charkit.OcvCurve(SOC, ocv_v(SOC))


def known_set(**extra):
    return charkit.ParameterSet({"capacity_ah": CAPACITY_AH, "ocv_v": OCV, **CIRCUIT, **extra})


def steps(*parts, dt_s=1.0):
    """Time and current for (current, duration) parts, after a first row at rest."""
    current_a = np.concatenate([[0.0], *(np.full(round(s / dt_s), float(a)) for a, s in parts)])
    return np.arange(len(current_a)) * dt_s, current_a


def pulse_profile(levels=8, dt_s=1.0):
    level = [(-5, 10), (0, 120), (2.5, 10), (0, 120), (-2.5, 360), (0, 700)]
    return steps((0, 60), *level * levels, dt_s=dt_s)


def drive_profile(seed=0, count=150, dt_s=1.0):
    random = np.random.default_rng(seed)
    return steps(
        (0, 60), *zip(random.uniform(-5, 2, count), random.integers(3, 30, count), strict=True), dt_s=dt_s
    )


def true_soc(time_s, current_a, soc0):
    return soc0 + np.cumsum(current_a * np.diff(time_s, prepend=time_s[0])) / 3600 / CAPACITY_AH


def measure(profile, soc0=1.0, noise_v=0.001, seed=0, circuit=CIRCUIT, r0_factor=lambda soc: 1.0):
    time_s, current_a = profile
    soc = true_soc(time_s, current_a, soc0)
    voltage_v = ocv_v(soc) + circuit["r0_ohm"] * r0_factor(soc) * current_a
    for j in range(1, len(circuit) // 2 + 1):
        decay = np.exp(-np.diff(time_s, prepend=time_s[0]) / circuit[f"tau{j}_s"])
        rc_v = 0.0
        for k, (a, i) in enumerate(zip(decay.tolist(), current_a.tolist(), strict=True)):
            rc_v = a * rc_v + (1 - a) * circuit[f"r{j}_ohm"] * i
            voltage_v[k] += rc_v
    return charkit.Log(
        time_s, current_a, voltage_v + np.random.default_rng(seed).normal(0, noise_v, len(time_s))
    )


def measure_rich(
    profile,
    soc0=1.0,
    celsius=None,
    half_gap_v=None,
    efficiency=1.0,
    kinetic=False,
    charging=1.0,
    seed=0,
    curve=ocv_v,
    r0_factor=lambda soc: 1.0,
    surface_soc_per_v=0.0,
):
    """With Arrhenius resistances, hysteresis of rate 40, a Butler-Volmer first pair, or R0 by direction.

    `r0_factor` is read at the SOC of the surface, which the slow pair's voltage shifts.
    """
    time_s, current_a = profile
    kelvin = np.broadcast_to(25.0 if celsius is None else celsius, len(time_s)) + 273.15
    soc, lags_v, voltage_v = soc0, [0.0, 0.0, 0.0], []
    for dt_s, amps, k in zip(
        np.diff(time_s, prepend=0).tolist(), current_a.tolist(), kelvin.tolist(), strict=True
    ):
        change, cold = (
            amps * dt_s / 3600 / CAPACITY_AH * (efficiency if amps > 0 else 1),
            arrhenius(k - 273.15),
        )
        soc += change
        first_v = 0.015 * cold * amps
        aims_v = (
            0.052 * math.asinh(first_v / 0.052) if kinetic else first_v,
            0.02 * cold * amps,
            math.copysign(half_gap_v(soc), amps) if half_gap_v else 0.0,
        )
        decays = math.exp(-dt_s / 8), math.exp(-dt_s / 120), math.exp(-40 * abs(change))
        lags_v = [aim + a * (v - aim) for v, aim, a in zip(lags_v, aims_v, decays, strict=True)]
        r0_ohm = 0.03 * cold * (charging if amps > 0 else 1) * r0_factor(soc + surface_soc_per_v * lags_v[1])
        voltage_v.append(curve(soc) + r0_ohm * amps + sum(lags_v))
    noise_v = np.random.default_rng(seed).normal(0, 5e-4, len(time_s))
    return charkit.Log(time_s, current_a, voltage_v + noise_v, None if celsius is None else kelvin - 273.15)


def staged_v(soc):
    """An OCV with a knee and stages, by which two branches can be lined up."""
    return ocv_v(soc) - 0.3 * math.exp(-15 * soc) + 0.015 * math.sin(18 * soc)


def arrhenius(celsius):
    return math.exp(3000 * (1 / (celsius + 273.15) - 1 / 298.15))


def cc_cv(then=((0, 600),), held_v=4.2, soc0=0.55):
    """A charge at 1C, then at `held_v` until 50 mA (SOC 0.996 at 4.2 V); then the given steps."""
    decay = np.exp(-1 / np.array([CIRCUIT["tau1_s"], CIRCUIT["tau2_s"]]))
    gain = (1 - decay) * [CIRCUIT["r1_ohm"], CIRCUIT["r2_ohm"]]
    soc, rc_v, current_a = soc0, np.zeros(2), [2.5]
    while current_a[-1] > 0.05:
        current_a.append(min(2.5, (held_v - ocv_v(soc) - decay @ rc_v) / (CIRCUIT["r0_ohm"] + gain.sum())))
        soc, rc_v = soc + current_a[-1] / 3600 / CAPACITY_AH, decay * rc_v + gain * current_a[-1]
    current_a = np.r_[current_a, steps(*then)[1][1:]]
    return measure((np.arange(len(current_a), dtype=float), current_a), soc0=soc0, noise_v=2e-4)


def changed(log, **columns):
    return charkit.Log(**log._columns() | columns)


def write_csv(path, log):
    columns = log._columns()
    np.savetxt(
        path, np.column_stack(list(columns.values())), "%.10g", ",", header=",".join(columns), comments=""
    )
    return path

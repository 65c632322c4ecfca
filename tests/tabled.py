"""Sets written by hand, with all that a fit over the operating range gives, and logs of an ageing cell."""

import numpy as np

import charkit
from charkit.model.data.provenance import Covariance, ModelError
from tests import known

TEMPERATURES_C = np.array([-25.0, -10.0, 0.0, 25.0, 40.0])
CURRENTS_A = np.array([-10.0, -5.0, -2.0, 0.0, 2.0, 5.0])


def plain(soh=1.0, low=0.0, points=21, temperature_c=25.0, sigma=0.0, r0_ohm=None, **extra):
    """R0 and the OCV are linear in SOH."""
    soc = np.linspace(low, 1.0, points)
    r0_ohm = (r0_ohm or 0.03 * (3 - 2 * soh)) * (1.5 - soc)
    return charkit.ParameterSet(
        {
            **known.CIRCUIT,
            "capacity_ah": known.CAPACITY_AH * soh,
            "ocv_v": charkit.OcvCurve(soc, known.ocv_v(soc) - 0.1 * (1 - soh), 0.001),
            "r0_ohm": charkit.Table(r0_ohm, sigma, soc=soc),
            **extra,
        },
        temperature_c=temperature_c,
        model_error=ModelError(rest_v=0.001, relative=0.01),
    )


def arrhenius(temperature_c):
    return np.exp(4000 * (1 / (temperature_c + 273.15) - 1 / 298.15))


def rich(soh=1.0):
    """Its covariance covers only zero current and the measured temperatures; R0 and R1 trade off in it."""
    soc, ocv_soc = np.linspace(0, 1, 6), np.linspace(0, 1, 21)
    axes = {"temperature_c": TEMPERATURES_C, "current_a": CURRENTS_A, "soc": soc}
    factor = np.einsum("t,c,s->tcs", arrhenius(TEMPERATURES_C), 1 / (1 + 0.03 * abs(CURRENTS_A)), 1.5 - soc)
    r0_ohm, r1_ohm = 0.03 * (3 - 2 * soh) * factor, 0.015 * factor
    sigma = 0.001 * factor
    entries = np.arange(factor.size).reshape(factor.shape)[1:-1, 3].ravel()
    labels = tuple((name, int(entry)) for name in ("r0_ohm", "r1_ohm") for entry in entries)
    matrix = np.kron([[1, -0.9], [-0.9, 1]], np.outer(sigma.flat[entries], sigma.flat[entries]))
    ocv_v = known.ocv_v(ocv_soc) - 0.1 * (1 - soh) + 2e-4 * (TEMPERATURES_C[:, None] - 25)
    return charkit.ParameterSet(
        {
            "capacity_ah": charkit.Table(known.CAPACITY_AH * soh, 0.003),
            "ocv_v": charkit.Table(ocv_v, 0.002, temperature_c=TEMPERATURES_C, soc=ocv_soc),
            "r0_ohm": charkit.Table(r0_ohm, sigma, **axes),
            "r1_ohm": charkit.Table(r1_ohm, sigma, **axes),
            "tau1_s": 8.0,
            "r2_ohm": charkit.Table(0.02, 0.0, 0.004),
            "tau2_s": charkit.Table(120.0, 0.0, 15.0),
            "hysteresis_v": charkit.Table(0.012 - 0.008 * ocv_soc, 0.001, soc=ocv_soc),
            "hysteresis_rate": charkit.Table(30.0, 4.0),
            "coulombic_efficiency": charkit.Table(0.998, 0.0005),
        },
        temperature_c=25.0,
        measured={"temperature_c": (-10.0, 25.0), "soc": (0.0, 1.0)},
        covariance=Covariance(labels, matrix),
    )


def checkup(soh, seed=0):
    """Pulses from full to empty on a cell with one RC pair, whose R0 grows as it fades."""
    time_s, current_a = known.steps((0, 60), *[(-5, 20), (0, 100), (-2.5, 860), (0, 300)] * 4, dt_s=4.0)
    circuit = {"r0_ohm": 0.03 * (3 - 2 * soh) * soh, "r1_ohm": 0.02 * soh, "tau1_s": 40.0}
    log = known.measure((time_s, current_a), seed=seed, circuit=circuit, noise_v=5e-4)
    return known.changed(log, current_a=soh * current_a)

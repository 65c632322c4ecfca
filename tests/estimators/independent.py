"""The textbook EKF of the known cell, in filterpy."""

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter

from charkit import Tuning
from tests import known

TUNING = Tuning(
    textbook=True, soc_noise=1e-5, rc_noise_v=(2e-4, 1e-4), voltage_noise_v=5e-3, rc_start_sigma_v=0.01
)
SOC0, SOC0_SIGMA = 0.7, 0.1
_R_OHM, _TAU_S = (
    np.array([known.CIRCUIT[name.format(j)] for j in (1, 2)]) for name in ("r{}_ohm", "tau{}_s")
)
_OCV_V = known.ocv_v(known.SOC)
_SLOPES = np.diff(_OCV_V) / np.diff(known.SOC)


def _jacobian(x):
    return np.array([[_SLOPES[min(np.searchsorted(known.SOC, x[0]), len(_SLOPES)) - 1], 1.0, 1.0]])


def _voltage(x, current_a):
    return np.array([np.interp(x[0], known.SOC, _OCV_V) + x[1] + x[2] + known.CIRCUIT["r0_ohm"] * current_a])


def filterpy_ekf(log, soc0=SOC0):
    """SOC and its σ, for a log in steps of 1 s."""
    ekf, decay = ExtendedKalmanFilter(dim_x=3, dim_z=1), np.exp(-1.0 / _TAU_S)
    ekf.x, ekf.P = np.array([soc0, 0.0, 0.0]), np.diag([SOC0_SIGMA, *[TUNING.rc_start_sigma_v] * 2]) ** 2
    ekf.F, ekf.B = np.diag([1.0, *decay]), np.array([1 / 3600 / known.CAPACITY_AH, *(_R_OHM * (1 - decay))])
    ekf.Q, ekf.R = (
        np.diag([TUNING.soc_noise, *TUNING.rc_noise_v]) ** 2,
        np.array([[TUNING.voltage_noise_v**2]]),
    )
    found = np.empty((2, len(log)))
    for k, (current_a, voltage_v) in enumerate(zip(log.current_a, log.voltage_v, strict=True)):
        if k:
            ekf.predict(current_a)
        ekf.update(voltage_v, _jacobian, _voltage, hx_args=current_a)
        found[:, k] = ekf.x[0], ekf.P[0, 0] ** 0.5
    return found

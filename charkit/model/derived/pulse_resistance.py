"""The resistance that a pulse meets. Unlike the single pairs, it can be compared between any two sets."""

import math

import numpy as np

from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Value
from charkit.model.derived.uncertainty import propagate, sensitivity
from charkit.model.elements import rc_pair
from charkit.model.elements.lag import one_row

PULSE_S = 10.0


def pulse_resistance(params: ParameterSet, soc: float, pulse_s: float = PULSE_S, **where: float) -> Value:
    """R0 + Σ R_j·(1 − exp(−t / τ_j)), with σ from the covariance. `where` names further axes."""
    point = params._reference() | {"soc": soc, "current_a": 0.0} | where
    at = params._at(**point)
    value, slopes = at["r0_ohm"].value, {"r0_ohm": 1.0}
    for j in range(1, params.rc_pairs + 1):
        r, tau = f"r{j}_ohm", f"tau{j}_s"
        _, end = rc_pair.respond(one_row(pulse_s, 1.0, 0.0), 0.0, at[r].value, at[tau].value)
        value += end.voltage_v
        slopes |= {r: end.by_gain, tau: end.by_log_tau / at[tau].value}
    rows = {
        name: slope * sensitivity(params.tables[name], point, True)[None] for name, slope in slopes.items()
    }
    variance, complete = propagate(params.tables, params.covariance, rows)
    sigma, spread = np.linalg.norm(
        [np.multiply(slope, at[name][1:]) for name, slope in slopes.items()], axis=0
    )
    # Without the covariance, interpolated σ are safer than entries that count as independent.
    return Value(value, math.sqrt(max(variance.item(), 0.0)) if complete else float(sigma), float(spread))

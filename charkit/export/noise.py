"""The filters' matrices at one nominal operating point, for tools that take constants."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from charkit.estimators.filters.settings import pair_resistances, sensors_for
from charkit.estimators.filters.state_vector import RC, state_names
from charkit.estimators.state_space import StateSpace
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors

_SOC, _C_RATE, _DT_S = 0.5, -1.0, 1.0


def nominal_noise(params: ParameterSet, sensors: Sensors | None, tuning: Tuning) -> dict[str, Any]:
    """At half charge under a steady discharge at 1C, for steps of 1 s: of `ekf`, and its textbook form."""
    current_a = _C_RATE * params.capacity_ah
    point = {"soc": _SOC, "current_a": current_a, "temperature_c": params.temperature_c, "dt_s": _DT_S}
    return {
        "at": point,
        "sensors": asdict(sensors_for(params, sensors)),
        "ekf": _matrices(params, current_a, sensors, tuning),
        "textbook": _matrices(params, current_a, sensors, replace(tuning, textbook=True)),
    }


def _matrices(
    params: ParameterSet, current_a: float, sensors: Sensors | None, tuning: Tuning
) -> dict[str, Any]:
    model = StateSpace(params, _SOC, sensors=sensors, tuning=tuning)
    point = params.at(_SOC, current_a=current_a)
    rc_v = (r_ohm * current_a for r_ohm in pair_resistances(params, point))
    settled = dict(zip(state_names(params.rc_pairs)[RC:], rc_v, strict=True))
    settled |= {"soc": _SOC, "hysteresis_v": -point["hysteresis_v"].value if "hysteresis_v" in point else 0.0}
    step = model.at([settled.get(name, 0.0) for name in model.states], _DT_S, current_a)
    matrices = {name: getattr(step, name) for name in "FBHQR"} | {"P0": model.P0}
    return {"states": list(model.states)} | {name: np.asarray(m).tolist() for name, m in matrices.items()}

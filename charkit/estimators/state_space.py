"""The EKF's model and noise as matrices, for a filter of one's own."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from charkit.errors import InputError
from charkit.estimators.estimator import LOOSE, Estimator, possible_number
from charkit.estimators.filters.guards import advance
from charkit.estimators.filters.prediction import voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    BY_OFFSET,
    COUNTED,
    GAIN_ERROR,
    HYSTERESIS_V,
    LAST_A,
    LAST_STEP_S,
    OCV_ERROR,
    OFFSET_ERROR,
    RC,
    RESISTANCE_ERROR,
    SOC,
    STEP_S,
    Filter,
    Samples,
)
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Floats, frozen
from charkit.model.compiled import kernel
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.layout import HYSTERESIS
from charkit.model.packed import Cell

_ERRORS = {
    "ocv_error": OCV_ERROR,
    "resistance_error": RESISTANCE_ERROR,
    "gain_error": GAIN_ERROR,
    "offset_error": OFFSET_ERROR,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrices:
    """One step. It leads to `x` = F·x + B·i, and `voltage_v`, H and R are those of that new state."""

    x: Floats
    voltage_v: float
    F: Floats
    B: Floats
    H: Floats
    Q: Floats
    R: Floats


class StateSpace:
    """The model of `ekf`, without its guards. `states` names the entries of x, which starts at `x0` ± `P0`.

    The first are SOC, the RC voltages and any hysteresis. Four errors that last follow, unless the tuning
    is `textbook`. `current0_a` is the current at the start; the other arguments are those of `estimate`.
    """

    def __init__(
        self,
        params: ParameterSet,
        soc0: float = 0.5,
        *,
        soc0_sigma: float = LOOSE,
        current0_a: float = 0.0,
        sensors: Sensors | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        self._ekf = ekf = Estimator(
            params, "ekf", soc0, soc0_sigma=soc0_sigma, sensors=sensors, tuning=tuning
        )
        places = {"soc": SOC} | {f"v{j + 1}_v": RC + j for j in range(params.rc_pairs)}
        places |= {"hysteresis_v": HYSTERESIS_V} if "hysteresis_v" in params.tables else {}
        places |= _ERRORS if ekf._settings.lasting else {}
        self.states, self._places = tuple(places), list(places.values())
        self._square = np.ix_(self._places, self._places)
        self._own_c = 25.0 if params.temperature_c is None else params.temperature_c
        ekf._start(self._sample(0.0, possible_number("current0_a", current0_a), None))
        self.x0: Floats = ekf._filter.x[self._places]
        self.P0: Floats = ekf._filter.p[self._square]

    def at(
        self,
        x: ArrayLike,
        dt_s: float,
        current_a: float,
        temperature_c: float | None = None,
        *,
        last_current_a: float | None = None,
    ) -> Matrices:
        """The step from state `x` under a current that is held for `dt_s`.

        With the current of the step before, Q and R also distrust a jump of the current, as `ekf` does.
        """
        before, state = frozen("x", x).ravel(), self._ekf._filter
        if len(before) != len(self.states) or not np.isfinite(before).all():
            raise InputError(f"x must hold one finite number for each of: {', '.join(self.states)}")
        if possible_number("dt_s", dt_s) < 0.0:
            raise InputError(f"dt_s is {dt_s:g}, but time cannot run backwards")
        sample = self._sample(dt_s, possible_number("current_a", current_a), temperature_c)
        last_a = current_a if last_current_a is None else last_current_a
        state.x[self._places], state.p[...] = before, 0.0  # so that P becomes Q
        state.memory[[LAST_A, LAST_STEP_S, STEP_S]] = possible_number("last_current_a", last_a), 0.0, 0.0
        voltage_v, r = _predict(self._ekf._cell, self._ekf._settings, state, sample)
        transition = np.diag(state.decay)
        transition[SOC, [GAIN_ERROR, OFFSET_ERROR]] = state.memory[[COUNTED, BY_OFFSET]]
        return Matrices(
            x=state.x[self._places],
            voltage_v=voltage_v,
            F=transition[self._square],
            B=_by_current(self._ekf._cell, state, dt_s, current_a)[self._places, None],
            H=state.h[None, self._places],
            Q=state.p[self._square],
            R=np.array([[r]]),
        )

    def _sample(self, dt_s: float, current_a: float, temperature_c: float | None) -> Samples:
        celsius = possible_number("temperature_c", temperature_c)
        row = [dt_s, current_a, math.nan, self._own_c if math.isnan(celsius) else celsius]
        return Samples(*np.array(row, dtype=float)[:, None])


def _by_current(cell: Cell, state: Filter, dt_s: float, current_a: float) -> Floats:
    """Hysteresis is not linear in the current, so its entry is a secant."""
    column = np.zeros(len(state.x))
    column[SOC] = dt_s / 3600.0 / cell.capacity_ah * (cell.coulombic_efficiency if current_a > 0.0 else 1.0)
    column[RC:] = state.elements[1 : 2 * cell.rc_pairs : 2] * (1.0 - state.decay[RC:])
    if current_a:
        column[HYSTERESIS_V] = (1.0 - state.decay[HYSTERESIS_V]) * state.voltages[HYSTERESIS] / abs(current_a)
    return column


@kernel
def _predict(cell: Cell, settings: Settings, state: Filter, samples: Samples) -> tuple[float, float]:
    _, r = advance(cell, settings, state, samples, 0)
    return voltage(state), r

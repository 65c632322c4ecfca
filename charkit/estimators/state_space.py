"""The EKF's model and noise as matrices, for a filter of one's own."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from charkit.errors import InputError
from charkit.estimators.estimator import Estimator, possible_number
from charkit.estimators.filters import state_vector, thresholds
from charkit.estimators.filters.guards import advance
from charkit.estimators.filters.prediction import voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import Filter, Samples
from charkit.estimators.filters.state_vector import ERROR_STATES, HYSTERESIS_V, RC, SOC, state_names
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Floats, frozen
from charkit.model.compiled import kernel
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.elements import elements
from charkit.model.layout import HYSTERESIS, PAIR_RS
from charkit.model.packed import Cell


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Matrices:
    """One step of a `StateSpace`.

    Attributes
    ----------
    x : ndarray
        The new state, F·x + B·i.
    F, B, Q : ndarray
        The step's derivatives by the state and the current, and its process noise.
    voltage_v : float
        At the new state.
    H, R : ndarray
        That voltage's derivative by the state, and its variance in V².
    """

    x: Floats
    voltage_v: float
    F: Floats
    B: Floats
    H: Floats
    Q: Floats
    R: Floats

    def __repr__(self) -> str:
        return f"<Matrices: {len(self.x)} states, {self.voltage_v:.4f} V>"


class StateSpace:
    """The model and noise of `ekf` as matrices, without its guards.

    Parameters
    ----------
    params : ParameterSet
    soc0, soc0_sigma : float
        The first SOC and its σ, as fractions.
    current0_a : float
        The current at the start, from which the σ of the RC voltages follows.
    sensors, tuning : optional
        As in `estimate`.

    Attributes
    ----------
    states : tuple of str
        The entries of x: SOC, the RC voltages and any hysteresis. Four errors that are correlated in time
        follow, unless the tuning is `textbook`.
    x0, P0 : ndarray
        The first state and its covariance.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> params = charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02})
    >>> charkit.StateSpace(params, tuning=charkit.Tuning(textbook=True)).states
    ('soc',)
    """

    def __init__(
        self,
        params: ParameterSet,
        soc0: float = 0.5,
        *,
        soc0_sigma: float = thresholds.UNKNOWN_SOC_SIGMA,
        current0_a: float = 0.0,
        sensors: Sensors | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        ekf = Estimator(params, "ekf", soc0, soc0_sigma=soc0_sigma, sensors=sensors, tuning=tuning)
        present = (one for one in elements(params.rc_pairs) if one.parameters[0].name in params.tables)
        self.states = tuple(name for element in present for name in element.states)
        self.states += ERROR_STATES if ekf._settings.correlated_errors else ()
        self._ekf, self._places = ekf, list(map(state_names(params.rc_pairs).index, self.states))
        self._square = np.ix_(self._places, self._places)
        self._own_c = ekf._filter.scalars.last_c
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
        """The step from a state, under a current that is held.

        Parameters
        ----------
        x : array_like
            One number for each of `states`.
        dt_s, current_a : float
            The length of the step, and its current; positive while charging.
        temperature_c : float, optional
            In °C. Default: the set's own.
        last_current_a : float, optional
            That of the step before. Q and R then also allow for a jump of the current, as `ekf` does.

        Returns
        -------
        Matrices

        Raises
        ------
        InputError
            If `x` has another length, a number is not finite, or `dt_s` is negative.

        Examples
        --------
        >>> model.at(model.x0, dt_s=1.0, current_a=-2.0).F  # doctest: +SKIP
        """
        before, state = frozen("x", x).ravel(), self._ekf._filter
        if len(before) != len(self.states) or not np.isfinite(before).all():
            raise InputError(f"x must hold one finite number for each of: {', '.join(self.states)}")
        if possible_number("dt_s", dt_s) < 0.0:
            raise InputError(f"dt_s is {dt_s:g}, but time cannot run backwards")
        sample = self._sample(dt_s, possible_number("current_a", current_a), temperature_c)
        last_a = current_a if last_current_a is None else last_current_a
        state.x[self._places], state.p[...] = before, 0.0  # so that P becomes Q
        state.scalars.last_a = possible_number("last_current_a", last_a)
        state.scalars.last_dt_s = state.scalars.last_nonzero_dt_s = 0.0
        voltage_v, r = _predict(self._ekf._cell, self._ekf._settings, state, sample)
        transition = np.diag(state.decay)
        transition[SOC, state_vector.GAIN_ERROR] = state.scalars.counted_soc
        transition[SOC, state_vector.OFFSET_ERROR] = state.scalars.soc_by_offset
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
    column[RC:] = state.circuit[PAIR_RS][: cell.rc_pairs] * (1.0 - state.decay[RC:])
    if current_a:
        column[HYSTERESIS_V] = (1.0 - state.decay[HYSTERESIS_V]) * state.voltages[HYSTERESIS] / abs(current_a)
    return column


@kernel
def _predict(cell: Cell, settings: Settings, state: Filter, samples: Samples) -> tuple[float, float]:
    _, r = advance(cell, settings, state, samples, 0)
    return voltage(state), r

"""`estimate` and `Estimator`: SOC from current and voltage, on a whole log or sample by sample."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from charkit.errors import InputError, require_choice, require_fraction, require_positive, require_type
from charkit.estimators import methods, saved_state
from charkit.estimators.filters import start, thresholds
from charkit.estimators.filters.ocv_table import ocv_table
from charkit.estimators.filters.settings import derive
from charkit.estimators.filters.state import INV_CAPACITY, Samples, Track, new_filter
from charkit.estimators.filters.state_vector import SOC
from charkit.estimators.filters.thresholds import MAX_CAPACITY_RATIO, MAX_MAGNITUDE, UNKNOWN_SOC_SIGMA
from charkit.estimators.methods import unused_overrides
from charkit.estimators.results import Estimate, Estimated, divergence_notes, fields_of
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Bools, Floats
from charkit.model.data.conditions import KELVIN, ROOM_C
from charkit.model.data.log import Log, LogLike, as_log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.measured_range import find_clamped
from charkit.model.packed import pack
from charkit.preprocess.sign import require_charge_positive

METHODS = tuple(methods.BY_NAME)
_SAMPLE = ("time_s", "current_a", "voltage_v", "temperature_c")
_OTHER_CELL_V = 1.0  # a log that stays this far outside the OCV's range is of another cell


def estimate(
    params: ParameterSet,
    log: LogLike,
    method: str = "ekf",
    soc0: float | None = None,
    *,
    soc0_sigma: float = UNKNOWN_SOC_SIGMA,
    sensors: Sensors | None = None,
    capacity0_ah: float | None = None,
    tuning: Tuning | None = None,
) -> Estimate:
    """Track the SOC through a log. Row k uses the rows up to k only, and never the log's counter.

    Parameters
    ----------
    params : ParameterSet
    log : Log or DataFrame
        With current and voltage. A row without a voltage is only predicted.
    method : str
        ekf, sif, coulomb; dekf, dual-kf, dual-sif, joint-ekf or ukf, which also track the capacity; or
        adaptive-ekf, which tracks the resistances.
    soc0 : float, optional
        A guess of the first SOC, as a fraction. Default: from the first voltage.
    soc0_sigma : float
        The σ of that guess. The default says that it may be far off.
    sensors : Sensors, optional
        The precision of the sensors. Default: the worse of the set's own and a good BMS's.
    capacity0_ah : float, optional
        Stands in for the set's capacity at the start.
    tuning : Tuning, optional
        Overrides the noise, which otherwise follows from the set's σ and from `sensors`.

    Returns
    -------
    Estimate

    Raises
    ------
    InputError
        If an argument is out of range, the log's sign is reversed, or its voltage is not this cell's.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> params = charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02})
    >>> log = charkit.Log(np.arange(60.0), np.zeros(60), np.full(60, 3.9))
    >>> round(float(charkit.estimate(params, log, soc0=0.5).soc[-1]), 2)
    0.75
    """
    estimator = Estimator(
        params, method, soc0, soc0_sigma=soc0_sigma, sensors=sensors, capacity0_ah=capacity0_ah, tuning=tuning
    )
    found = estimator._run_checked(log)
    unused = unused_overrides(params, {method: estimator._tuning})
    return replace(found, _filter_notes=(*found._filter_notes, *unused))


@dataclass
class _Clock:
    time_s: float | None = None  # of the last sample; None before the first, and after an interruption
    soc_sigma: float = UNKNOWN_SOC_SIGMA  # with which the next start is made
    guessed: bool = True


class Estimator:
    """A filter that keeps its state between calls.

    `step` and `run` may be mixed, and give the same numbers however the samples are divided.

    Parameters
    ----------
    params : ParameterSet
    method : str
        ekf, sif, coulomb; dekf, dual-kf, dual-sif, joint-ekf or ukf, which also track the capacity; or
        adaptive-ekf, which tracks the resistances.
    soc0 : float, optional
        A guess of the first SOC, as a fraction. Default: from the first voltage.
    soc0_sigma : float
        The σ of that guess. The default says that it may be far off.
    sensors : Sensors, optional
        The precision of the sensors. Default: the worse of the set's own and a good BMS's.
    capacity0_ah : float, optional
        Stands in for the set's capacity at the start.
    tuning : Tuning, optional
        Overrides the noise, which otherwise follows from the set's σ and from `sensors`.

    Raises
    ------
    InputError
        If the method is unknown, or a starting value is out of range.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> params = charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02})
    >>> live = charkit.Estimator(params)
    >>> round(live.step(0.0, current_a=0.0, voltage_v=3.9).soc, 2)
    0.75
    """

    def __init__(
        self,
        params: ParameterSet,
        method: str = "ekf",
        soc0: float | None = None,
        *,
        soc0_sigma: float = UNKNOWN_SOC_SIGMA,
        sensors: Sensors | None = None,
        capacity0_ah: float | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
        require_choice("method", method, METHODS)
        require_fraction("soc0", soc0 or 0.0)
        require_positive("soc0_sigma", soc0_sigma)
        self._sensors, self._tuning = sensors or Sensors(), tuning or Tuning()
        require_type("sensors", self._sensors, Sensors, "write charkit.Sensors(...)")
        require_type("tuning", self._tuning, Tuning, "write charkit.Tuning(...)")
        self._params, self._name, self._method = params, method, methods.BY_NAME[method]
        over_soh = self._method.tracks_capacity and self._tuning.ocv_over_soh
        self._cell = pack(params)
        ocv = ocv_table(params, self._cell, self._tuning.textbook, over_soh)
        self._settings = self._method.settings(derive(params, ocv, sensors, self._tuning), self._tuning)
        self._filter = state = new_filter(self._cell)
        if capacity0_ah is not None:
            require_positive("the starting capacity", capacity0_ah)
            require_capacity_near(params, "the starting capacity", capacity0_ah)
            state.factors[INV_CAPACITY] = params.capacity_ah / capacity0_ah
        start.start_parameters(state, self._method.factors, params, self._settings, self._tuning)
        state.x[SOC] = thresholds.DEFAULT_SOC if soc0 is None else soc0
        state.scalars.last_c = ROOM_C if params.temperature_c is None else params.temperature_c
        self._clock = _Clock(None, min(float(soc0_sigma), thresholds.MAX_SOC_SIGMA), soc0 is not None)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        """An unpickled record ignores assignments until it is part of an array again."""
        vars(self).update(saved)
        self._filter = self._filter._replace(scalars=np.array([self._filter.scalars])[0])

    def _run_checked(self, log: LogLike) -> Estimate:
        """With the checks that a short part of a log could fail by chance."""
        log = as_log(log)
        if self._method.uses_voltage or not self._clock.guessed:
            require_same_kind_of_cell(self._params, log, "estimate the SOC")
        require_charge_positive(log)
        return self.run(log)

    def run(self, log: LogLike) -> Estimate:
        """Go on through a log.

        Parameters
        ----------
        log : Log or DataFrame

        Returns
        -------
        Estimate

        Raises
        ------
        InputError
            If its first time lies before the last sample's, or a current is not possible.

        Examples
        --------
        >>> live.run(charkit.read_log("drive.csv")).soc  # doctest: +SKIP
        """
        samples = samples_of(log := as_log(log))
        samples.dt_s[0] = self._since_last(float(log.time_s[0]), "its first time", log.name)
        found = fields_of(self._method, self._filter_samples(samples, float(log.time_s[-1])))
        clamped, notes = find_clamped(self._params, log, found["soc"])
        own = divergence_notes(log, found["diverged"])
        return Estimate(time_s=log.time_s, **found, clamped=clamped, _range_notes=notes, _filter_notes=own)

    def step(
        self,
        time_s: float,
        current_a: float,
        voltage_v: float | None = None,
        temperature_c: float | None = None,
    ) -> Estimated:
        """Take one sample.

        Parameters
        ----------
        time_s : float
        current_a : float
            That flowed since the last sample; positive while charging.
        voltage_v, temperature_c : float, optional
            None or NaN where they were not measured. The last temperature, in °C, is then kept.

        Returns
        -------
        Estimated
            One row of an `Estimate`.

        Raises
        ------
        InputError
            If the time lies before the last sample's, or a number is not possible. The state is unchanged.

        Examples
        --------
        >>> live.step(1.0, -2.0, 3.85, 25.0).soc  # doctest: +SKIP
        """
        time_s, *values = map(possible_number, _SAMPLE, (time_s, current_a, voltage_v, temperature_c))
        samples = Samples(*np.array([self._since_last(time_s, "the time"), *values])[:, None])
        found = fields_of(self._method, self._filter_samples(samples, time_s))
        row: dict[str, Any] = {name: None if x is None else x[0].item() for name, x in found.items()}
        return Estimated(**row)

    def interrupt(self) -> None:
        """Tell the filter that the cell may be used unseen from here, and that the clock may restart.

        The SOC is then found anew, except by counting, which goes on. Capacity and resistances are kept.
        """
        if self._clock.time_s is not None:
            counts = not self._method.uses_voltage
            sigma = max(UNKNOWN_SOC_SIGMA, counts * math.sqrt(self._filter.p[SOC, SOC]))
            self._clock, tracked = _Clock(None, sigma, counts), self._method.factors
            start.allow_for_unseen_use(self._filter, tracked, self._params, self._settings, self._tuning)

    def state(self) -> dict[str, Any]:
        """All that `restore` needs besides the set.

        Returns
        -------
        dict
            Of plain values, for JSON. Later releases of charkit read it.
        """
        return {
            "format": saved_state.FORMAT,
            "set": self._digest(),
            "method": self._name,
            "sensors": asdict(self._sensors),
            "tuning": asdict(self._tuning),
            "clock": asdict(self._clock),
            **saved_state.save_arrays(self._filter),
        }

    @staticmethod
    def restore(params: ParameterSet, state: Mapping[str, Any]) -> "Estimator":
        """The estimator that gave a state.

        Parameters
        ----------
        params : ParameterSet
            The set that it ran on.
        state : mapping
            From `state()`.

        Returns
        -------
        Estimator

        Raises
        ------
        InputError
            If the state is damaged, from a newer charkit, or of another set.

        Examples
        --------
        >>> live = charkit.Estimator.restore(params, live.state())  # doctest: +SKIP
        """
        try:
            if state["format"] > saved_state.FORMAT:
                raise InputError("it is from a newer charkit")
            sensors, tuning = Sensors(**state["sensors"]), Tuning.of(state["tuning"])
            estimator = Estimator(params, state["method"], sensors=sensors, tuning=tuning)
            if state["set"] != estimator._digest():
                raise InputError("it was saved with another parameter set")
            estimator._clock = _Clock(**state["clock"])
            saved_state.restore_arrays(estimator._filter, state)
        except (KeyError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"the estimator's state cannot be restored: {cause}") from None
        return estimator

    def _digest(self) -> str:
        values = np.concatenate([table.value.ravel() for table in self._params.tables.values()])
        return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()

    def _since_last(self, time_s: float, what: str, source: str | None = None) -> float:
        last_s = self._clock.time_s
        if last_s is not None and time_s < last_s:
            cause = f"{what}, {time_s:g} s, lies before the last sample's, {last_s:g} s"
            raise InputError(cause, source=source, remedy="call interrupt() where the clock restarts")
        return 0.0 if last_s is None else time_s - last_s

    def _filter_samples(self, samples: Samples, end_s: float) -> Track:
        method, rows, capacity_ah = self._method, len(samples.dt_s), self._cell.capacity_ah
        if (largest_a := abs(samples.current_a).max()) > thresholds.MAX_C_RATE * capacity_ah:
            cause = f"a current of {largest_a:g} A is not possible in a cell of {capacity_ah:.3g} Ah"
            raise InputError(cause, remedy="check its unit, or leave the sample out")
        if self._clock.time_s is None:
            self._start(samples)
        guessed = self._clock.guessed
        first = [] if guessed else np.flatnonzero(self._is_plausible(samples.voltage_v))[:1].tolist()
        if not method.uses_voltage:  # except the first, if it has no guess
            samples.voltage_v[first[0] + 1 if first else 0 :] = np.nan
        tracked = rows * bool(method.joint or method.factors)
        track = Track(*(np.empty(size) for size in (*[rows] * 4, *[tracked] * 3)))
        method.loop(self._cell, self._settings, self._filter, samples, track, *method.options)
        self._clock.time_s, self._clock.guessed = end_s, guessed or bool(first)
        return track

    def _is_plausible(self, voltage_v: Floats) -> Bools:
        return (voltage_v >= self._settings.lowest_v) & (voltage_v <= self._settings.highest_v)

    def _start(self, samples: Samples) -> None:
        params, clock = self._params, self._clock
        if not clock.guessed and not self._is_plausible(samples.voltage_v[:1])[0]:
            clock.soc_sigma = max(clock.soc_sigma, UNKNOWN_SOC_SIGMA)
        elif not clock.guessed:
            ohmic_v = params.at()["r0_ohm"].value * samples.current_a[0]
            self._filter.x[SOC] = params.ocv.soc_at(samples.voltage_v[0] - ohmic_v)
        start.start_states(self._filter, params, self._settings, clock.soc_sigma, samples)


def samples_of(log: Log) -> Samples:
    columns = (log._dt_s, log.current_a, log.voltage_v, log.temperature_c)
    return Samples(*(np.full(len(log), np.nan) if c is None else np.array(c) for c in columns))


def possible_number(name: str, value: float | None) -> float:
    optional = name in ("voltage_v", "temperature_c")
    try:
        number = math.nan if value is None else float(value)
    except (TypeError, ValueError):
        number = math.inf
    lowest = -KELVIN if name == "temperature_c" else -MAX_MAGNITUDE
    if not (lowest < number < MAX_MAGNITUDE or (optional and math.isnan(number))):
        raise InputError(f"{name} is {value!r}, but must be a possible number{' or None' * optional}")
    return number


def require_capacity_near(
    params: ParameterSet, what: str, capacity_ah: float, source: str | None = None
) -> None:
    low_ah, high_ah = params.capacity_ah / MAX_CAPACITY_RATIO, params.capacity_ah * MAX_CAPACITY_RATIO
    if not low_ah < capacity_ah < high_ah:
        limits = f"between {low_ah:.3g} and {high_ah:.3g} Ah"
        raise InputError(f"{what} is {capacity_ah:g} Ah, but for this set must be {limits}", source=source)


def require_same_kind_of_cell(params: ParameterSet, log: Log, use: str = "compare it with the model") -> None:
    low_v, high_v = params.ocv.voltage_v[[0, -1]]
    voltage_v = log._voltage(use)
    if not ((voltage_v > low_v - _OTHER_CELL_V) & (voltage_v < high_v + _OTHER_CELL_V)).any():
        raise InputError(
            f"its voltage is about {np.nanmedian(voltage_v):.4g} V, but the set's OCV runs from "
            f"{low_v:.3f} to {high_v:.3f} V",
            source=log.name,
            remedy="check the cell and the voltage's unit",
        )

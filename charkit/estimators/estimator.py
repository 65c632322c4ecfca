"""`estimate` and `Estimator`: SOC from current and voltage, on a whole log or sample by sample."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from charkit.errors import InputError, require_choice, require_fraction, require_positive, require_type
from charkit.estimators import methods
from charkit.estimators.filters.ocv_slopes import pack_for_filter
from charkit.estimators.filters.settings import derive
from charkit.estimators.filters.state import KEPT, LAST_C, PER_AH, SOC, Samples, Track, new_filter
from charkit.estimators.overrides import unused_overrides
from charkit.estimators.results import Estimate, Estimated, doubts, fields_of
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Bools, Floats
from charkit.model.data.conditions import KELVIN
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.measured_range import find_clamped
from charkit.preprocess.sign import require_charge_positive

METHODS = tuple(methods.BY_NAME)

LOOSE = 0.3  # σ of a SOC that is not known
_FOREIGN_V = 1.0
_CAPACITIES = (1.0 / 3.0, 3.0)  # as shares of the set's
_MOST_C_RATE = 500.0
_LARGEST = 1e12
_FORMAT = 1


def estimate(
    params: ParameterSet,
    log: Log,
    method: str = "ekf",
    soc0: float | None = None,
    *,
    soc0_sigma: float = LOOSE,
    sensors: Sensors | None = None,
    capacity0_ah: float | None = None,
    tuning: Tuning | None = None,
) -> Estimate:
    """Track the SOC. Row k uses the rows up to k only, and never the log's counter.

    `soc0` is a guess that may be far off, unless `soc0_sigma` says that it is good. Without one, the
    filter starts from the first voltage. `capacity0_ah` stands in for the set's capacity at the start.
    All noise follows from the set's σ and from `sensors`, except what `tuning` gives.
    """
    estimator = Estimator(
        params, method, soc0, soc0_sigma=soc0_sigma, sensors=sensors, capacity0_ah=capacity0_ah, tuning=tuning
    )
    found = estimator._run_whole(log)
    return replace(found, _doubts=(*found._doubts, *unused_overrides(params, {method: estimator._tuning})))


@dataclass
class _Clock:
    time_s: float | None = None  # of the last sample; None before the first, and after an interruption
    soc_sigma: float = LOOSE  # with which the next start is made
    guessed: bool = True


class Estimator:
    """A filter that keeps its state between calls. The arguments are those of `estimate`.

    `step` and `run` may be mixed, and give the same numbers however the samples are divided.
    """

    def __init__(
        self,
        params: ParameterSet,
        method: str = "ekf",
        soc0: float | None = None,
        *,
        soc0_sigma: float = LOOSE,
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
        self._cell = pack_for_filter(params, self._tuning.textbook, over_soh)
        self._settings = self._method.settings(derive(params, sensors, self._tuning), self._tuning)
        self._filter = state = new_filter(self._cell)
        if capacity0_ah is not None:
            require_positive("the starting capacity", capacity0_ah)
            require_capacity_near(params, "the starting capacity", capacity0_ah)
            state.factors[PER_AH] = params.capacity_ah / capacity0_ah
        methods.start_errors(state, self._method, params, self._settings, self._tuning)
        state.x[SOC] = 0.5 if soc0 is None else soc0
        state.memory[LAST_C] = 25.0 if params.temperature_c is None else params.temperature_c
        self._clock = _Clock(soc_sigma=min(float(soc0_sigma), 1e3), guessed=soc0 is not None)

    def _run_whole(self, log: Log) -> Estimate:
        """With the checks that a short part of a log could fail by chance."""
        require_type("the log", log, Log, "read a file with charkit.read_log")
        if self._method.listens or not self._clock.guessed:
            require_same_kind_of_cell(self._params, log, "estimate the SOC")
        require_charge_positive(log)
        return self.run(log)

    def run(self, log: Log) -> Estimate:
        """Go on through a log, whose time must not lie before that of the last sample."""
        require_type("the log", log, Log, "read a file with charkit.read_log")
        samples = samples_of(log)
        samples.dt_s[0] = self._since_last(float(log.time_s[0]), f"{log.name}: its first time")
        found = fields_of(self._method, self._take(samples, float(log.time_s[-1])))
        clamped, notes = find_clamped(self._params, log, found["soc"])
        return Estimate(
            time_s=log.time_s,
            **found,
            clamped=clamped,
            _range_notes=notes,
            _doubts=doubts(log, found["diverged"]),
        )

    def step(
        self,
        time_s: float,
        current_a: float,
        voltage_v: float | None = None,
        temperature_c: float | None = None,
    ) -> Estimated:
        """Take one sample. Its current flowed since the last. A voltage or temperature may be None or NaN."""
        given = {
            "time_s": time_s,
            "current_a": current_a,
            "voltage_v": voltage_v,
            "temperature_c": temperature_c,
        }
        time_s, *values = (possible_number(name, value) for name, value in given.items())
        samples = Samples(*np.array([self._since_last(time_s, "the time"), *values])[:, None])
        found = fields_of(self._method, self._take(samples, time_s))
        row: dict[str, Any] = {name: None if x is None else x[0].item() for name, x in found.items()}
        return Estimated(**row)

    def interrupt(self) -> None:
        """The cell may be used unseen from here, and the clock may restart.

        The SOC is then found anew, except by counting, which goes on. Capacity and resistances are kept.
        """
        if self._clock.time_s is not None:
            counts = not self._method.listens
            self._clock = _Clock(None, max(LOOSE, counts * math.sqrt(self._filter.p[SOC, SOC])), counts)
            methods.allow_for_unseen_use(self._filter, self._method, self._params, self._tuning)

    def state(self) -> dict[str, Any]:
        """All that `restore` needs besides the set, as plain values for JSON."""
        return {
            "format": _FORMAT,
            "set": self._digest(),
            "method": self._name,
            "sensors": asdict(self._sensors),
            "tuning": asdict(self._tuning),
            "clock": asdict(self._clock),
            **{name: getattr(self._filter, name).tolist() for name in KEPT},
        }

    @staticmethod
    def restore(params: ParameterSet, state: Mapping[str, Any]) -> "Estimator":
        """The estimator that gave `state`, with the same set."""
        try:
            if state["format"] > _FORMAT:
                raise InputError("it is from a newer charkit")
            sensors, tuning = Sensors(**state["sensors"]), Tuning.of(state["tuning"])
            estimator = Estimator(params, state["method"], sensors=sensors, tuning=tuning)
            if state["set"] != estimator._digest():
                raise InputError("it was saved with another parameter set")
            estimator._clock = _Clock(**state["clock"])
            for name in KEPT:
                own, saved = getattr(estimator._filter, name), np.array(state[name], dtype=float)
                if saved.shape != own.shape or not np.isfinite(saved).all():
                    raise InputError(f"its {name} is damaged")
                own[...] = saved
        except (KeyError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"the estimator's state cannot be restored: {cause}") from None
        return estimator

    def _digest(self) -> str:
        values = np.concatenate([table.value.ravel() for table in self._params.tables.values()])
        return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()

    def _since_last(self, time_s: float, what: str) -> float:
        last_s = self._clock.time_s
        if last_s is not None and time_s < last_s:
            raise InputError(
                f"{what}, {time_s:g} s, lies before the last sample's, {last_s:g} s; "
                "call interrupt() where the clock restarts"
            )
        return 0.0 if last_s is None else time_s - last_s

    def _take(self, samples: Samples, end_s: float) -> Track:
        method, rows = self._method, len(samples.dt_s)
        if (wild_a := abs(samples.current_a).max()) > _MOST_C_RATE * self._params.capacity_ah:
            raise InputError(
                f"a current of {wild_a:g} A is not possible in a cell of {self._params.capacity_ah:.3g} Ah; "
                "check its unit, or leave the sample out"
            )
        if self._clock.time_s is None:
            self._start(samples)
        heard = [] if self._clock.guessed else np.flatnonzero(self._is_own(samples.voltage_v))[:1].tolist()
        if not method.listens:  # but for the first voltage, where it has no guess
            samples.voltage_v[heard[0] + 1 if heard else 0 :] = np.nan
        tracked = rows * bool(method.joint or method.factors)
        track = Track(*(np.empty(size) for size in (*[rows] * 4, *[tracked] * 3)))
        method.loop(self._cell, self._settings, self._filter, samples, track, *method.options)
        self._clock.time_s, self._clock.guessed = end_s, self._clock.guessed or bool(heard)
        return track

    def _is_own(self, voltage_v: Floats) -> Bools:
        return (voltage_v >= self._settings.lowest_v) & (voltage_v <= self._settings.highest_v)

    def _start(self, samples: Samples) -> None:
        params, state = self._params, self._filter
        current_a, voltage_v, temperature_c = (float(column[0]) for column in samples[1:])
        if not self._clock.guessed and not self._is_own(samples.voltage_v[:1])[0]:
            self._clock.soc_sigma = max(self._clock.soc_sigma, LOOSE)
        elif not self._clock.guessed:
            state.x[SOC] = params.ocv.soc_at(voltage_v - params.at()["r0_ohm"].value * current_a)
        soc = max(state.x[SOC], min(self._clock.soc_sigma, 0.5))  # near empty, resistance soars
        point = params.at(soc, None if math.isnan(temperature_c) else temperature_c, current_a=current_a)
        r_ohm = [point[f"r{j + 1}_ohm"].value for j in range(params.rc_pairs)]
        methods.start_states(state, self._cell, self._tuning, self._clock.soc_sigma, r_ohm, current_a)
        if self._method.joint and self._tuning.textbook:
            methods.start_from_charge(state)


def samples_of(log: Log) -> Samples:
    columns = (log._dt_s, log.current_a, log.voltage_v, log.temperature_c)
    return Samples(*(np.full(len(log), np.nan) if c is None else np.array(c) for c in columns))


def possible_number(name: str, value: float | None) -> float:
    optional = name in ("voltage_v", "temperature_c")
    try:
        number = math.nan if value is None else float(value)
    except (TypeError, ValueError):
        number = math.inf
    lowest = -KELVIN if name == "temperature_c" else -_LARGEST
    if not (lowest < number < _LARGEST or (optional and math.isnan(number))):
        raise InputError(f"{name} is {value!r}, but must be a possible number{' or None' * optional}")
    return number


def require_capacity_near(params: ParameterSet, what: str, capacity_ah: float) -> None:
    low_ah, high_ah = (share * params.capacity_ah for share in _CAPACITIES)
    if not low_ah < capacity_ah < high_ah:
        raise InputError(
            f"{what} is {capacity_ah:g} Ah, but for this set must be between "
            f"{low_ah:.3g} and {high_ah:.3g} Ah"
        )


def require_same_kind_of_cell(params: ParameterSet, log: Log, use: str = "compare it with the model") -> None:
    low_v, high_v = params.ocv.voltage_v[[0, -1]]
    voltage_v = log._voltage(use)
    if not ((voltage_v > low_v - _FOREIGN_V) & (voltage_v < high_v + _FOREIGN_V)).any():
        raise InputError(
            f"{log.name}: its voltage is about {np.nanmedian(voltage_v):.4g} V, but the set's OCV runs from "
            f"{low_v:.3f} to {high_v:.3f} V; check the cell and the voltage's unit"
        )

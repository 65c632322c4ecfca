"""A fitted circuit, with its σ and what they rest on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Plottable
from charkit.eis.circuits import impedance
from charkit.eis.circuits.arcs import arcs_of
from charkit.eis.circuits.notation import parse
from charkit.eis.fit.covariance import errors_at
from charkit.eis.fit.problem import Minimum, Problem, Settings
from charkit.eis.kramers_kronig import Check
from charkit.errors import InputError
from charkit.model.arrays import Floats, frozen
from charkit.model.data.provenance import Flag
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.model.data.table import Value

UNPINNED, ON_A_BOUND = "unpinned", "on a bound"

_LOOSE = 0.5  # σ over the value
_TRADING = 0.95
_POOR = 0.05  # of |Z|
_LARGEST_LOG = 230.0


class Candidate(NamedTuple):
    """A circuit that was tried. Over a series, these are means."""

    circuit: str
    parameters: int
    residual: float
    aic: float
    unpinned: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CircuitFit(Plottable):
    """`parameters` have impedance.py's names and units, and their order is that of the two matrices.

    `residual` is the RMS of |Z − fit| / |Z| over `frequency_hz`, the points that were fitted.
    """

    circuit: str
    spectrum: Spectrum
    parameters: Mapping[str, Value]
    units: Mapping[str, str]
    time_constants: Mapping[str, Value]
    covariance: Floats
    correlation: Floats
    frequency_hz: Floats
    residual: float
    chi_square: float
    aic: float
    sigma_inflation: float
    flags: tuple[Flag, ...]
    notes: tuple[str, ...]
    check: Check | None = None
    reason: str | None = None
    candidates: tuple[Candidate, ...] = ()
    _settings: Settings

    def __repr__(self) -> str:
        return f"<CircuitFit {self.circuit} to {self.spectrum.name!r}: residual {100 * self.residual:.2g} %>"

    def predict(self, frequency_hz: ArrayLike) -> Complexes:
        f, circuit = frozen("frequency_hz", frequency_hz), parse(self.circuit)
        if not ((f > 0) & np.isfinite(f)).all():
            raise InputError("each frequency to predict at must be a number above 0")
        theta = circuit.theta(np.array([one.value for one in self.parameters.values()]))
        return impedance.evaluate(circuit.program, theta, 2 * np.pi * f.ravel())[:, -1].reshape(f.shape)

    def to_impedance(self) -> Any:
        """An impedance.py `CustomCircuit` that is fitted already, with these σ as its `conf_`."""
        from impedance.models.circuits import CustomCircuit

        fixed = self._settings.fixed
        free = [one for name, one in self.parameters.items() if name not in fixed]
        circuit = CustomCircuit(
            self.circuit,
            initial_guess=[one.value for one in free],
            constants={name: float(value) for name, value in fixed.items()},
        )
        circuit.parameters_ = np.array([one.value for one in free])
        circuit.conf_ = np.array([one.sigma for one in free])
        return circuit


def describe(
    problem: Problem, found: Minimum, spectrum: Spectrum, others: Sequence[Minimum] = ()
) -> CircuitFit:
    """`others` are further minima of the same problem."""
    circuit, theta, settings = problem.circuit, found.theta, problem.settings
    covariance, inflation, rivals = errors_at(problem, theta, others)
    values = np.array(
        [settings.fixed.get(name, x) for name, x in zip(circuit.names, circuit.values(theta), strict=True)]
    )
    spread, slopes = np.sqrt(np.diag(covariance)), np.where(circuit.is_exponent, 1.0, values)
    correlation = np.clip(covariance / np.maximum(np.outer(spread, spread), 1e-300), -1.0, 1.0)
    np.fill_diagonal(correlation, 1.0)
    times = {}
    for arc in arcs_of(circuit):
        log_tau, by_theta = arc.log_tau(theta)
        tau_s = math.exp(min(max(log_tau, -_LARGEST_LOG), _LARGEST_LOG))
        times[arc.name] = Value(
            tau_s, tau_s * math.sqrt(max(float(by_theta @ covariance @ by_theta), 0.0)), 0.0
        )
    model = impedance.evaluate(circuit.program, theta, problem.omega)[:, -1]
    residual, cost = float(np.sqrt(np.mean(np.abs(model / problem.z - 1) ** 2))), problem.cost(theta)
    count, notes = 2 * len(problem.z), []
    if residual > _POOR:
        notes.append(
            f"the circuit misses this spectrum by {100 * residual:.1f} % of |Z|, so its values mean little"
        )
    if rivals:
        notes.append("quite other values fit this spectrum as well, and σ was widened to hold them")
    if not found.settled:
        notes.append("the search was still creeping along a valley of the cost when it stopped")
    return CircuitFit(
        circuit=circuit.text,
        spectrum=spectrum,
        parameters={
            name: Value(float(value), float(sigma), 0.0)
            for name, value, sigma in zip(circuit.names, values, spread * slopes, strict=True)
        },
        units=dict(zip(circuit.names, circuit.units, strict=True)),
        time_constants=times,
        covariance=frozen("covariance", covariance * np.outer(slopes, slopes)),
        correlation=frozen("correlation", correlation),
        frequency_hz=frozen("frequency_hz", problem.frequency_hz),
        residual=residual,
        chi_square=cost,
        aic=count * math.log(max(cost, problem.floor()) / count) + 2 * int(problem.free.sum()),
        sigma_inflation=inflation,
        flags=_flags(problem, theta, spread * slopes / values, correlation),
        notes=tuple(notes),
        _settings=settings,
    )


def _flags(problem: Problem, theta: Floats, relative: Floats, correlation: Floats) -> tuple[Flag, ...]:
    circuit, flags = problem.circuit, []
    for k in np.flatnonzero(problem.free).tolist():
        name, pressed = circuit.names[k], np.abs(problem.bounds[:, k] - theta[k]) < 1e-6
        if relative[k] > _LOOSE:
            cause, advice = UNPINNED, _advice(problem, theta, k, correlation[k])
        elif not pressed.any():
            continue
        elif circuit.is_exponent[k] and theta[k] > 1 - 1e-6:
            cause, advice = (
                ON_A_BOUND,
                "at an exponent of 1 the element is ideal, so fix it or use the ideal one",
            )
        else:
            given = name in problem.settings.bounds
            cause, advice = (
                ON_A_BOUND,
                "widen its bounds" if given else "the circuit does not suit the spectrum",
            )
        flags.append(Flag(parameter=name, cause=cause, where="", advice=advice))
    return tuple(flags)


def _advice(problem: Problem, theta: Floats, k: int, correlation: Floats) -> str:
    for arc in arcs_of(problem.circuit):
        if k == arc.resistance or arc.partner.start <= k < arc.partner.stop:
            log_tau, (fastest, slowest) = arc.log_tau(theta)[0], problem.log_times
            if not fastest <= log_tau <= slowest:
                side = "higher" if log_tau < fastest else "lower"
                return f"its arc peaks outside the sweep, so measure to {side} frequencies or fix it"
    others = np.abs(correlation) * (np.arange(len(theta)) != k)
    if others.max() > _TRADING:
        return f"it trades with {problem.circuit.names[others.argmax()]}, so fix one or simplify the circuit"
    return "the spectrum hardly depends on it, so fix it or simplify the circuit"

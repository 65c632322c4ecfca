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
from charkit.eis.fit.covariance import uncertainty_at
from charkit.eis.fit.problem import Problem, Settings
from charkit.eis.kramers_kronig import Check
from charkit.errors import InputError
from charkit.model.arrays import Floats, frozen
from charkit.model.data.provenance import Flag
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.model.data.table import Value
from charkit.optimize.options import LEAST_SQUARES
from charkit.optimize.result import Minimum

UNPINNED, ON_A_BOUND = "unpinned", "on a bound"

UNPINNED_SIGMA = 0.5  # of the value: 2σ then reaches down to 0
POOR_RESIDUAL = 0.05  # of |Z|: far above any analyser's noise
_CONFOUNDED = 0.95  # the correlation at which the data hardly tells two parameters apart
_MAX_LOG = 230.0  # keeps a time constant and its square finite


class Candidate(NamedTuple):
    """A circuit that was tried. Over a series, these are means."""

    circuit: str
    parameters: int
    residual: float
    aic: float
    unpinned: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CircuitFit(Plottable):
    """A circuit fitted to a spectrum, as `charkit.fit_circuit` returns it.

    Attributes
    ----------
    circuit : str
        In impedance.py's notation.
    spectrum : Spectrum
    parameters : dict of Value
        Each `value` and `sigma`, under impedance.py's names and in the `units`.
    units : dict of str
    time_constants : dict of Value
        Each arc's τ in s, under the name of its resistor or element.
    covariance, correlation : ndarray
        In the order of `parameters`.
    frequency_hz : ndarray
        The points that were fitted.
    residual : float
        The RMS of |Z − fit| / |Z| over them.
    chi_square, aic : float
        The weighted sum of squares, and Akaike's information criterion.
    sigma_inflation : float
        The median ratio of σ to what independent errors would give.
    flags, notes : tuple
        The parameters that are unpinned or on a bound, and other warnings.
    check : Check or None
        The Kramers-Kronig check, if there were enough points for it.
    reason : str or None
        Why the circuit was chosen among the `candidates`, if none was given.
    candidates : tuple of Candidate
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
        """The circuit's impedance.

        Parameters
        ----------
        frequency_hz : array_like
            In Hz, of any shape.

        Returns
        -------
        ndarray of complex
            Z in Ω, of the same shape.

        Raises
        ------
        InputError
            If a frequency is not above 0.

        Examples
        --------
        >>> fit.predict([1.0, 10.0])  # doctest: +SKIP
        """
        f, circuit = frozen("frequency_hz", frequency_hz), parse(self.circuit)
        if not ((f > 0) & np.isfinite(f)).all():
            raise InputError("each frequency to predict at must be a number above 0")
        theta = circuit.theta(np.array([one.value for one in self.parameters.values()]))
        return impedance.evaluate(circuit.program, theta, 2 * np.pi * f.ravel())[:, -1].reshape(f.shape)

    def to_impedance(self) -> Any:
        """An impedance.py `CustomCircuit` that is fitted already, with these σ as its `conf_`.

        Examples
        --------
        >>> fit.to_impedance().predict(fit.frequency_hz)  # doctest: +SKIP
        """
        from impedance.models.circuits import CustomCircuit

        fixed = {name: float(value) for name, value in self._settings.fixed.items()}
        free = [one for name, one in self.parameters.items() if name not in fixed]
        circuit = CustomCircuit(self.circuit, initial_guess=[one.value for one in free], constants=fixed)
        circuit.parameters_ = np.array([one.value for one in free])
        circuit.conf_ = np.array([one.sigma for one in free])
        return circuit


def describe(
    problem: Problem, found: Minimum, spectrum: Spectrum, others: Sequence[Minimum] = ()
) -> CircuitFit:
    """`others` are further minima of the same problem."""
    circuit, theta, settings = problem.circuit, found.point, problem.settings
    covariance, inflation, rivals = uncertainty_at(problem, theta, others)
    fitted = zip(circuit.names, circuit.values(theta), strict=True)
    values = np.array([settings.fixed.get(name, value) for name, value in fitted])
    sigmas, slopes = np.sqrt(np.diag(covariance)), np.where(circuit.is_exponent, 1.0, values)
    correlation = np.clip(covariance / np.maximum(np.outer(sigmas, sigmas), 1e-300), -1.0, 1.0)
    np.fill_diagonal(correlation, 1.0)
    times = {}
    for arc in arcs_of(circuit):
        log_tau, by_theta = arc.log_tau(theta)
        tau_s = math.exp(min(max(log_tau, -_MAX_LOG), _MAX_LOG))
        sigma = math.sqrt(max(float(by_theta @ covariance @ by_theta), 0.0))
        times[arc.name] = Value(tau_s, tau_s * sigma, 0.0)
    residual, cost = problem.residual(theta), problem.cost(theta)
    count, notes = 2 * len(problem.z), []
    if residual > POOR_RESIDUAL:
        notes.append(
            f"the circuit misses this spectrum by {100 * residual:.1f} % of |Z|, so its values mean little"
        )
    if rivals:
        notes.append("very different values fit this spectrum as well, and σ was widened to hold them")
    if not found.converged and settings.optimizer == LEAST_SQUARES:
        notes.append("the search was still creeping along a valley of the cost when it stopped")
    elif not found.converged:
        notes.append(
            f"{settings.optimizer} did not converge: its attempts end at different costs, so a better fit "
            "may exist; try another `seed`, or least squares"
        )
    return CircuitFit(
        circuit=circuit.text,
        spectrum=spectrum,
        parameters={
            name: Value(float(value), float(sigma), 0.0)
            for name, value, sigma in zip(circuit.names, values, sigmas * slopes, strict=True)
        },
        units=dict(zip(circuit.names, circuit.units, strict=True)),
        time_constants=times,
        covariance=frozen("covariance", covariance * np.outer(slopes, slopes)),
        correlation=frozen("correlation", correlation),
        frequency_hz=frozen("frequency_hz", problem.frequency_hz),
        residual=residual,
        chi_square=cost,
        aic=count * math.log(max(cost, problem.floor) / count) + 2 * int(problem.free.sum()),
        sigma_inflation=inflation,
        flags=_flags(problem, theta, sigmas * slopes / values, correlation),
        notes=tuple(notes),
        _settings=settings,
    )


def _flags(problem: Problem, theta: Floats, relative: Floats, correlation: Floats) -> tuple[Flag, ...]:
    circuit, flags = problem.circuit, []
    for k in np.flatnonzero(problem.free).tolist():
        name, at_bound = circuit.names[k], np.abs(problem.bounds[:, k] - theta[k]) < 1e-6
        if relative[k] > UNPINNED_SIGMA:
            cause, advice = UNPINNED, _advice(problem, theta, k, correlation[k])
        elif not at_bound.any():
            continue
        elif circuit.is_exponent[k] and theta[k] > 1 - 1e-6:
            cause = ON_A_BOUND
            advice = "at an exponent of 1 the element is ideal, so fix it or use the ideal one"
        elif name in problem.settings.bounds:
            cause, advice = ON_A_BOUND, "widen its bounds"
        else:
            cause, advice = ON_A_BOUND, "the circuit does not suit the spectrum"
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
    if others.max() > _CONFOUNDED:
        return f"it trades with {problem.circuit.names[others.argmax()]}, so fix one or simplify the circuit"
    return "the spectrum hardly depends on it, so fix it or simplify the circuit"

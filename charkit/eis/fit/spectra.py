"""Fitting circuits: check the points, choose a circuit if none is given, search, and describe the result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from charkit._notebook import Plottable
from charkit.eis.circuits.notation import Circuit, parse
from charkit.eis.fit.circuit_selection import SIMPLEST, Choice, choose
from charkit.eis.fit.problem import MODULUS, Problem, Range, Settings
from charkit.eis.fit.result import CircuitFit, describe
from charkit.eis.fit.series import Series
from charkit.eis.fit.spectrum import Points, prepare, require_enough, solve
from charkit.errors import InputError
from charkit.model.data.spectrum import Spectrum, SpectrumLike, as_spectra, as_spectrum
from charkit.optimize.options import LEAST_SQUARES
from charkit.optimize.threads import one_thread

Progress = Callable[[str, float], None]

_SERIES_CONDITIONS = ("soc", "charge_ah", "temperature_c", "soh", "cycle")
_NOTABLE_LOSS = 1.02  # times a spectrum's own least residual; smoothing alone costs up to 1.01


@dataclass(frozen=True)
class Batch(Plottable):
    """The fits of many spectra, as `charkit.fit_spectra` returns them.

    Attributes
    ----------
    fits : tuple of CircuitFit
        In the order of the spectra.
    skipped : tuple of str
        Names each spectrum that has no fit, with the cause.
    """

    fits: tuple[CircuitFit, ...]
    skipped: tuple[str, ...]


def fit_circuit(
    spectrum: SpectrumLike,
    circuit: str | None = None,
    *,
    weighting: str = MODULUS,
    window_hz: Range = (None, None),
    bounds: Mapping[str, Range] | None = None,
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    optimizer: str = LEAST_SQUARES,
    seed: int = 0,
    drop_bad: bool = False,
) -> CircuitFit:
    """Check a spectrum and fit an equivalent circuit to it. No starting values are needed.

    Parameters
    ----------
    spectrum : Spectrum or DataFrame
    circuit : str, optional
        In impedance.py's notation, such as "R0-p(R1,CPE1)-W1". Default: the best of the usual circuits.
    weighting : {"modulus", "unit"}
        Whether each point's error is divided by its |Z|.
    window_hz : (float or None, float or None)
        The lowest and highest frequency to fit, in Hz. None leaves an end open.
    bounds, fixed, start : dict, optional
        (low, high), a value to hold, and one more starting value, in SI units. The keys are impedance.py's
        names, such as "R0" or "CPE1_1".
    optimizer : {"least-squares", "nelder-mead", "sa-pso"}
    seed : int
        For the direct searches.
    drop_bad : bool
        Leave out the points that the Kramers-Kronig check finds bad.

    Returns
    -------
    CircuitFit
        Warnings are in its `notes` and `flags`.

    Raises
    ------
    InputError
        If the circuit or a setting is malformed, or the spectrum has too few points or is not passive.

    Examples
    --------
    >>> f = np.geomspace(1e3, 0.01, 30)
    >>> spectrum = charkit.Spectrum(f, 0.02 + 0.01 / (1 + 2j * np.pi * f * 0.1))
    >>> fit = charkit.fit_circuit(spectrum, "R0-p(R1,C1)")
    >>> round(fit.parameters["R1"].value, 4), round(fit.time_constants["R1"].value, 4)
    (0.01, 0.1)
    """
    by_name = _by_name("bounds", bounds), _by_name("fixed", fixed), _by_name("start", start)
    settings = Settings(weighting, window_hz, *by_name, optimizer, seed, drop_bad)
    return _fit_all(as_spectrum(spectrum), circuit, settings, None, None).fits[0]


def fit_spectra(
    spectra: "SpectrumLike | Iterable[SpectrumLike]",
    circuit: str | None = None,
    *,
    series: bool | None = None,
    weighting: str = MODULUS,
    window_hz: Range = (None, None),
    bounds: Mapping[str, Range] | None = None,
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    optimizer: str = LEAST_SQUARES,
    seed: int = 0,
    drop_bad: bool = False,
    progress: Progress | None = None,
) -> Batch:
    """Fit one circuit to many spectra. A spectrum that cannot be fitted is skipped.

    Parameters
    ----------
    spectra : Spectrum, DataFrame, or an iterable of them
        A frame may hold many sweeps.
    series : bool, optional
        By default, the spectra of a cell that know their SOC, charge, temperature, SOH or cycle are a series:
        they share one circuit, whose arcs keep their identity. True takes all spectra of a cell as one
        series, and False fits each by itself.
    circuit, weighting, window_hz, bounds, fixed, start, optimizer, seed, drop_bad
        As for `fit_circuit`.
    progress : callable, optional
        Is called with the present stage, as text, and the fraction that is done.

    Returns
    -------
    Batch
        The `fits`, and why any spectrum was `skipped`.

    Raises
    ------
    InputError
        If the circuit or a setting is malformed, or no spectrum can be fitted.

    Examples
    --------
    >>> batch = charkit.fit_spectra(charkit.read_spectra("sweeps/"), "R0-p(R1,CPE1)-W1")  # doctest: +SKIP
    >>> [fit.parameters["R0"].value for fit in batch.fits]  # doctest: +SKIP
    """
    by_name = _by_name("bounds", bounds), _by_name("fixed", fixed), _by_name("start", start)
    settings = Settings(weighting, window_hz, *by_name, optimizer, seed, drop_bad)
    return _fit_all(spectra, circuit, settings, series, progress)


def _fit_all(
    spectra: Any, circuit: str | None, settings: Settings, series: bool | None, progress: Progress | None
) -> Batch:
    given = None if circuit is None else parse(circuit)
    settings.check(given)
    listed = as_spectra(spectra)
    job = _Job(settings, len(listed), progress or (lambda stage, done: None))
    with one_thread():
        for group in _groups(listed, series):
            job.fit_group({n: listed[n] for n in group}, given)
    skipped = tuple(str(error) for _, error in sorted(job.errors.items()))
    if not job.fits:
        if len(listed) == 1:
            raise job.errors[0]
        raise InputError(f"none of the {len(listed)} spectra can be fitted; {skipped[0]}")
    return Batch(tuple(fit for _, fit in sorted(job.fits.items())), skipped)


def _by_name(what: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    """impedance.py takes lists here, so its users will try them."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"{what} must be a dict by parameter name, such as R0 or CPE1_1, not {type(given).__name__}"
        )
    return dict(given or {})


def _groups(spectra: Sequence[Spectrum], series: bool | None) -> list[list[int]]:
    """The spectra that share a circuit. The cells of one table do, so that they can be compared."""
    groups: dict[object, list[int]] = {}
    for n, one in enumerate(spectra):
        known = any(getattr(one, key) is not None for key in _SERIES_CONDITIONS)
        groups.setdefault("series" if (known if series is None else series) else n, []).append(n)
    return list(groups.values())


class _Job:
    def __init__(self, settings: Settings, count: int, progress: Progress) -> None:
        self.fits: dict[int, CircuitFit] = {}
        self.errors: dict[int, InputError] = {}
        self._settings, self._count, self._progress = settings, count, progress

    def fit_group(self, spectra: Mapping[int, Spectrum], circuit: Circuit | None) -> None:
        points: dict[int, Points] = {}
        for n, spectrum in spectra.items():
            self._advance(f"checking {spectrum.name}")
            try:
                own = prepare(spectrum, self._settings)
                require_enough(own, circuit or SIMPLEST.circuit(), self._settings)
                points[n] = own
            except InputError as error:
                self.errors[n] = error
        if not points:
            return
        self._advance("choosing a circuit")
        choice = Choice(circuit, "", ()) if circuit else choose(list(points.values()), self._settings)
        for cell in dict.fromkeys(one.spectrum.cell for one in points.values()):
            self._fit_series({n: one for n, one in points.items() if one.spectrum.cell == cell}, choice)

    def _fit_series(self, points: Mapping[int, Points], choice: Choice) -> None:
        problems: dict[int, Problem] = {}
        minima, notes = {}, {}
        for n, one in points.items():
            self._advance(f"fitting {one.spectrum.name}", 0.5 * len(problems))
            try:
                require_enough(one, choice.circuit, self._settings)
                problem = Problem(choice.circuit, one.frequency_hz, one.impedance_ohm, self._settings)
                minima[n], notes[n] = solve(problem)
                problems[n] = problem
            except InputError as error:
                self.errors[n] = error
        found = [own[0] for own in minima.values()]
        if len(found) > 1:
            keys = list(problems)
            series = Series([points[n].spectrum for n in keys], [*problems.values()], [*minima.values()])
            if self._settings.optimizer == LEAST_SQUARES:
                stage = "matching the arcs along the series"
                series.refine(lambda done: self._advance(stage, (1 + done) / 2 * len(keys)))
            series.sort_arcs()
            found = series.chosen
            for (here, there, _), arc in series.jumps():
                notes[keys[here]].append(
                    f"the arc of {arc} cannot be followed from {points[keys[there]].spectrum.name}: "
                    "its time constant jumps, so it may stand for another process here"
                )
        for (n, problem), best in zip(problems.items(), found, strict=True):
            if (loss := np.sqrt(best.cost / (minima[n][0].cost + problem.floor))) > _NOTABLE_LOSS:
                notes[n].append(
                    f"its arcs follow those of the series, at {loss:.2f} times the residual that it "
                    "reaches by itself (`series=False`)"
                )
            fit = describe(problem, best, points[n].spectrum, minima[n][1:] * (len(found) == 1))
            fit = replace(fit, check=points[n].check, notes=(*points[n].notes, *notes[n], *fit.notes))
            self.fits[n] = replace(fit, reason=choice.reason or None, candidates=choice.candidates)

    def _advance(self, stage: str, under_way: float = 0.0) -> None:
        self._progress(stage, (len(self.fits) + len(self.errors) + under_way) / self._count)

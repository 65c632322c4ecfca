"""Fitting circuits: check the points, choose a circuit if none is given, search, and describe the result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from charkit._notebook import Plottable
from charkit.eis.circuits.notation import Circuit, parse
from charkit.eis.fit import spectrum as single
from charkit.eis.fit.circuit_selection import SIMPLEST, Choice, choose
from charkit.eis.fit.problem import MODULUS, Problem, Range, Settings
from charkit.eis.fit.result import CircuitFit
from charkit.eis.fit.series import fit_together
from charkit.eis.fit.spectrum import Points
from charkit.errors import InputError, require_type
from charkit.fitting.solver.optimizers import LEAST_SQUARES, one_thread
from charkit.model.data.spectrum import Spectrum

Progress = Callable[[str, float], None]

_ALONG = ("soc", "charge_ah", "temperature_c", "soh", "cycle")
_NOTABLE_LOSS = 1.02


@dataclass(frozen=True)
class Batch(Plottable):
    """`fits` are in the order of the spectra. `skipped` names each spectrum that has none, with the cause."""

    fits: tuple[CircuitFit, ...]
    skipped: tuple[str, ...]


def fit_circuit(
    spectrum: Spectrum,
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
    """Check a spectrum and fit a circuit in impedance.py's notation to it; with none, choose one.

    No starting values are needed. `bounds`, `fixed` and `start` take impedance.py's names, such as
    `R0` or `CPE1_1`. `weighting` is "modulus" or "unit". `drop_bad` leaves out the points that the
    Kramers-Kronig check finds bad. Warnings are in the result's `notes` and `flags`.
    """
    require_type("the spectrum", spectrum, Spectrum, "fit_spectra takes the list that read_spectra gives")
    (fit,) = fit_spectra(
        [spectrum],
        circuit,
        weighting=weighting,
        window_hz=window_hz,
        bounds=bounds,
        fixed=fixed,
        start=start,
        optimizer=optimizer,
        seed=seed,
        drop_bad=drop_bad,
    ).fits
    return fit


def fit_spectra(
    spectra: Iterable[Spectrum],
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
    """As `fit_circuit`, for many spectra. One that cannot be fitted is skipped; if none can, it raises.

    The spectra of a cell that know their SOC, charge, temperature, SOH or cycle are fitted as a series:
    with one circuit, whose arcs keep their identity. `series=True` takes all spectra of a cell as
    one series, and `series=False` fits each by itself.
    """
    settings = Settings(
        weighting=weighting,
        window_hz=window_hz,
        bounds=_by_name("bounds", bounds),
        fixed=_by_name("fixed", fixed),
        start=_by_name("start", start),
        optimizer=optimizer,
        seed=seed,
        drop_bad=drop_bad,
    )
    given = None if circuit is None else parse(circuit)
    settings.check(given)
    listed = listed_spectra(spectra)
    job = _Job(settings, len(listed), progress or (lambda stage, done: None))
    with one_thread():
        for group in _groups(listed, series):
            job.fit_group({n: listed[n] for n in group}, given)
    skipped = tuple(cause for _, cause in sorted(job.causes.items()))
    if not job.fits:
        raise InputError(
            f"none of the {len(listed)} spectra can be fitted; " * (len(listed) > 1) + skipped[0]
        )
    return Batch(tuple(fit for _, fit in sorted(job.fits.items())), skipped)


def _by_name(what: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    """impedance.py takes lists here, so its users will try them."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"{what} must be a dict by parameter name, such as R0 or CPE1_1, not {type(given).__name__}"
        )
    return dict(given or {})


def listed_spectra(spectra: Iterable[Spectrum]) -> list[Spectrum]:
    listed = list(spectra) if isinstance(spectra, Iterable) else [spectra]
    for spectrum in listed:
        require_type("each spectrum", spectrum, Spectrum, "charkit.read_spectra gives a list of them")
    if not listed:
        raise InputError("there are no spectra; give at least one")
    return listed


def _groups(spectra: Sequence[Spectrum], series: bool | None) -> list[list[int]]:
    """The spectra that share a circuit. The cells of one table do, so that they can be compared."""
    groups: dict[object, list[int]] = {}
    for n, one in enumerate(spectra):
        known = any(getattr(one, key) is not None for key in _ALONG)
        groups.setdefault("series" if (known if series is None else series) else n, []).append(n)
    return list(groups.values())


class _Job:
    def __init__(self, settings: Settings, count: int, progress: Progress) -> None:
        self.fits: dict[int, CircuitFit] = {}
        self.causes: dict[int, str] = {}
        self._settings, self._count, self._progress = settings, count, progress

    def fit_group(self, spectra: Mapping[int, Spectrum], circuit: Circuit | None) -> None:
        points: dict[int, Points] = {}
        for n, spectrum in spectra.items():
            self._advance(f"checking {spectrum.name}")
            try:
                own = single.prepare(spectrum, self._settings)
                single.require_enough(own, circuit or SIMPLEST.circuit(), self._settings)
                points[n] = own
            except InputError as error:
                self.causes[n] = str(error)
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
                problem = single.pose(one, choice.circuit, self._settings)
                minima[n], notes[n] = single.solve(problem)
                problems[n] = problem
            except InputError as error:
                self.causes[n] = str(error)
        found = [own[0] for own in minima.values()]
        if len(found) > 1:
            refine = self._settings.optimizer == LEAST_SQUARES
            found, jumps = fit_together(
                [points[n].spectrum for n in problems],
                list(problems.values()),
                [own if refine else own[:1] for own in minima.values()],
                lambda done: self._advance(
                    "matching the arcs along the series", (1 + done) / 2 * len(problems)
                ),
                refine,
            )
            keys = list(problems)
            for here, there, arc in jumps:
                notes[keys[here]].append(
                    f"the arc of {arc} cannot be followed from {points[keys[there]].spectrum.name}: "
                    "its time constant jumps, so it may stand for another process here"
                )
        for (n, problem), best in zip(problems.items(), found, strict=True):
            if (loss := np.sqrt(best.cost / (minima[n][0].cost + problem.floor()))) > _NOTABLE_LOSS:
                notes[n].append(
                    f"its arcs follow those of the series, at {loss:.2f} times the residual that it "
                    "reaches by itself (--separate)"
                )
            fit = single.finish(points[n], problem, best, notes[n], minima[n][1:] * (len(found) == 1))
            self.fits[n] = replace(fit, reason=choice.reason or None, candidates=choice.candidates)

    def _advance(self, stage: str, under_way: float = 0.0) -> None:
        self._progress(stage, (len(self.fits) + len(self.causes) + under_way) / self._count)

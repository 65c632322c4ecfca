"""`fit_pulses`: a constant circuit for each pulse of a log by itself, or for its relaxation alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from charkit._notebook import Plottable
from charkit.errors import InputError
from charkit.fitting.input_checks import check_logs, check_room
from charkit.fitting.logs.binning import bin_log
from charkit.fitting.logs.soc_alignment import align_logs
from charkit.fitting.model_selection import Progress
from charkit.fitting.options import Structure, check_options
from charkit.fitting.result.identifiability import find_flags
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.result.parameter_set import tables_of
from charkit.fitting.solver.refinement import reweight, try_other_minima
from charkit.fitting.solver.solution import finish, solve
from charkit.model.arrays import rms
from charkit.model.coulomb_count import count_charge, find_gaps
from charkit.model.data.log import Log, LogLike, as_log
from charkit.model.data.provenance import Flag
from charkit.model.data.table import Value
from charkit.model.layout import circuit_names
from charkit.optimize.options import LEAST_SQUARES, SearchOptions
from charkit.optimize.threads import one_thread
from charkit.preprocess.segments import find_segments, is_steady
from charkit.preprocess.skew import find_skew, realigned

_LEAD_S = 30.0  # of the rest before a pulse
_MIN_RESTING = 15  # samples after a pulse, to show its relaxation
# A pulse spans this much of a made-up SOC axis, so that the OCV is a line under it, or bends if it is long.
_SHORT_SPAN, _LONG_SPAN, _LONG_S = 0.01, 0.04, 300.0


@dataclass(frozen=True, kw_only=True)
class PulseFit:
    """The constant circuit of one pulse.

    Attributes
    ----------
    time_s, duration_s, current_a : float
        When the pulse began, how long it lasted, and its mean current.
    charge_ah : float
        The log's net charge after the pulse.
    temperature_c : float or None
        The median, if the log has a temperature.
    ocv_v : Value
        The voltage at which the relaxation would end.
    parameters : dict of Value
        R and τ by name, in Ω and s.
    rmse_v : float
        The error of the fit.
    flags : tuple of Flag
        The parameters that the pulse identifies poorly.
    """

    time_s: float
    duration_s: float
    current_a: float
    charge_ah: float
    temperature_c: float | None
    ocv_v: Value
    parameters: Mapping[str, Value]
    rmse_v: float
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class PulseFits(Plottable):
    """The `pulses` that were fitted, in order, and `notes` on those that were left out."""

    pulses: tuple[PulseFit, ...]
    notes: tuple[str, ...]


class _Window(NamedTuple):
    """Rows: of the lead, of the load, of the rest after it, and one past the last."""

    lead: int
    load: int
    rest: int
    stop: int


def fit_pulses(
    log: LogLike,
    rc_pairs: int = 2,
    optimizer: str = LEAST_SQUARES,
    seed: int = 0,
    *,
    relaxation: bool = False,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    repeats: int = 1,
    progress: Progress | None = None,
) -> PulseFits:
    """Fit each steady load that lies between two rests. One that fails is named in the notes.

    Parameters
    ----------
    log : Log or DataFrame
        A test with pulses.
    rc_pairs : int
        The number of RC pairs.
    relaxation : bool
        Count only the load's last voltage and the rest after it (Yang et al. 2021).
    optimizer, seed, bounds, start, fixed, repeats, progress
        As for `fit`.

    Returns
    -------
    PulseFits

    Raises
    ------
    InputError
        If an option is wrong, or no pulse can be fitted.

    Examples
    --------
    >>> charkit.fit_pulses(charkit.read_log("hppc.csv")).to_frame()  # doctest: +SKIP
    """
    options, log = check_options(locals() | {"soc_points": 1}), as_log(log)
    if others := options.constraints.names - set(circuit_names(rc_pairs)):
        raise InputError(f"a single pulse does not show {min(others)}", remedy="leave it out")
    check_logs([log])
    if not (windows := list(_find_windows(log))):
        raise InputError(
            f"there is no steady load between two rests, with {_MIN_RESTING} samples after it",
            source=log.name,
            remedy="`fit` takes any log",
        )
    skew, charge_ah = find_skew(log), count_charge(log).total_ah
    aligned = Log(log.time_s, log.current_a, realigned(log, skew), log.temperature_c)
    structure, fits = options.structure(rc_pairs), []
    notes = [f"{skew}, so the fit moved it back in line"] if skew else []
    with one_thread():
        for n, window in enumerate(windows):
            if progress:
                progress(f"fitting pulse {n + 1} of {len(windows)}", n / len(windows))
            try:
                fit = _fit_one(aligned, window, structure, options.search, relaxation)
                fits.append(replace(fit, charge_ah=float(charge_ah[window.rest - 1])))
            except InputError as error:
                cause = InputError(error.cause, remedy=error.remedy)
                notes.append(f"the pulse at {log.time_s[window.load - 1]:.10g} s is left out: {cause}")
    if not fits:
        raise InputError(f"no pulse could be fitted; {notes[-1]}", source=log.name)
    return PulseFits(tuple(fits), tuple(notes))


def _find_windows(log: Log) -> Iterator[_Window]:
    segments, gaps = find_segments(log), np.flatnonzero(find_gaps(log) | count_charge(log).bridged)
    for before, load, after in zip(segments, segments[1:], segments[2:], strict=False):
        between_rests = before.kind == after.kind == "rest"
        if not between_rests or not is_steady(log.current_a[load.start : load.stop]):
            continue
        earliest = int(np.searchsorted(log.time_s, log.time_s[load.start - 1] - _LEAD_S))
        lead = max(before.start, earliest, *gaps[gaps < load.start])
        stop = min([after.stop, *gaps[gaps >= load.start]])
        if stop - after.start >= _MIN_RESTING and load.duration_s > 0.0:
            yield _Window(int(lead), load.start, after.start, int(stop))


def _fit_one(
    log: Log, window: _Window, structure: Structure, search: SearchOptions, relaxation: bool
) -> PulseFit:
    part, load = log[window.lead : window.stop], slice(window.load, window.rest)
    voltage_v = log._voltage("fit a pulse")[window.lead : window.stop].copy()
    if relaxation:
        loaded = np.flatnonzero(~np.isnan(voltage_v[: window.rest - window.lead]))
        voltage_v[loaded[:-1]] = np.nan
    if np.isfinite(voltage_v).sum() < _MIN_RESTING:
        raise InputError("too few of its rows have a voltage")
    part = Log(part.time_s, part.current_a, voltage_v)
    duration_s = float(log._dt_s[load].sum())
    current_a = float(log.current_a[load] @ log._dt_s[load]) / duration_s
    span = _LONG_SPAN if duration_s > _LONG_S and not relaxation else _SHORT_SPAN
    capacity_ah = abs(current_a) * duration_s / 3600.0 / span
    data = align_logs([bin_log(part, capacity_ah)], capacity_ah, None, [0.5], structure)
    check_room(data, structure.rc_pairs, structure.constraints)
    solution = reweight(ResidualAnalysis(solve(data, structure)))
    analysis = ResidualAnalysis(
        finish(solution if structure.derivative_free else try_other_minima(solution), search)
    )
    tables, _ = tables_of(analysis, 0.0, {})
    end = {"soc": float(data.socs[0][-1])}
    values = {name: table._fixed(end) for name, table in tables.items() if name != "capacity_ah"}
    named = {name: Value(float(table.value), float(table.sigma), 0.0) for name, table in values.items()}
    known_c = log.temperature_c[window.lead : window.stop] if log.temperature_c is not None else np.zeros(0)
    known_c = known_c[~np.isnan(known_c)]
    return PulseFit(
        time_s=float(log.time_s[window.load - 1]),
        duration_s=duration_s,
        current_a=current_a,
        charge_ah=0.0,
        temperature_c=float(np.median(known_c)) if len(known_c) else None,
        ocv_v=named.pop("ocv_v"),
        parameters=named,
        rmse_v=rms(analysis.runs[0].voltage_v - voltage_v),
        flags=find_flags(analysis.solution),
    )

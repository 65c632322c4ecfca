"""Putting logs on one SOC axis: the capacity, and the SOC at which each log starts."""

from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.fitting.constraints import Constraints
from charkit.fitting.input_checks import check_range, check_swing, unknown_capacity
from charkit.fitting.logs.binning import Record
from charkit.fitting.logs.fit_data import MIN_CYCLE, Alignment, FitData
from charkit.fitting.logs.log_errors import first_errors
from charkit.fitting.logs.voltage_match import match_voltage
from charkit.fitting.options import HYSTERESIS, Structure
from charkit.fitting.solver.feedback import with_known_circuit, with_trust
from charkit.fitting.solver.initial_guess import TauGrid
from charkit.fitting.solver.least_squares import ROUGH
from charkit.fitting.solver.solution import Solution, solve
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.elements.capacity import EFFICIENCY
from charkit.model.layout import circuit_names
from charkit.model.simulate import simulate_from
from charkit.preprocess.log_kind import STEADY
from charkit.preprocess.rest_soc import soc_between, start_from_rests
from charkit.preprocess.segments import rest_current_a

GIVEN = "given"
FULL_CHARGE = "counted from the end of a CC-CV charge"
FULLEST = "its fullest point taken as SOC 1"
FROM_VOLTAGE = "found from its voltage"
ACROSS_HOLE = "estimated by continuing the OCV across a hole in the log"

_OVERLAP_V = 0.015  # about what hysteresis puts between a resting voltage and the OCV
_FLAT_V = 0.4  # per unit of SOC: where the OCV is flatter, a voltage says little of the SOC
_RELAXED_V = 0.04  # how far below its charging voltage a full cell rests
_MIN_SPAN = 0.1  # of SOC, to measure a capacity against a known OCV
_MIN_ROOM = 0.05  # of SOC: a start that is nearer to full or empty says nothing of the capacity
_MAX_REST_SIGMA, _MAX_LEEWAY = 0.05, 0.5  # of SOC: a rest that is so sure holds a log; others may move so far
_MAX_ROUNDS, _MAX_CORRECTION = 12, 0.15  # corrections are linear, so large ones are taken in steps
_SETTLED = 0.006  # of SOC: a smaller move is left to the fit itself
_STALLED, _SMALL = 0.7, 0.02  # a small move that is this share of the last one swings about its goal
_START_SIGMA = 0.002  # of a log that opens full
_PLACED_SIGMA = 0.003  # of one that slow tests have placed
_SLOW_FACTOR = 5.0  # on their weight meanwhile: they are what shows the OCV by which the others are placed
_AS_FULL = 0.02  # a log that is fuller than the first by less does not move the axis
_LOST, _SLOW_LOST = 0.01, 0.1  # of a charge: more than a sound cell loses, or than a slow test miscounts
_OPENING_ROWS = 3  # of which one shows the opening voltage, even if that channel is skewed
_AS_FAR = 0.8  # of the widest log's span, which a log must cover to give the first OCV
_IDLE_C_RATE = 0.02  # a drive may open with such a load in place of a rest
_SLOW_C_RATE = 0.1  # below it, the voltage is near the OCV
_DISCHARGE_BONUS = 0.6  # a discharge shows the OCV on the branch that most other logs are on


def align_logs(
    records: list[Record],
    capacity_ah: float | None,
    ocv: OcvCurve | None,
    soc0: list[float | None],
    pilot: Structure,
) -> FitData:
    """Align the records, and weight them by their distance from the OCV that goes with that."""
    errors = first_errors(records, capacity_ah or max(float(np.ptp(r.charge_ah)) for r in records))
    plain = [
        replace(r, charge_ah=one.moved_ah(r, 1.0), voltage_v=r.voltage_v - one.series_ohm * r.log.current_a)
        if any(one)
        else r
        for r, one in zip(records, errors, strict=True)
    ]
    data = (
        _by_charge(plain, capacity_ah, soc0, pilot)
        if ocv is None
        else _by_known_ocv(plain, capacity_ah, ocv, soc0)
    )
    alignments = [replace(one, errors=own) for one, own in zip(data.alignments, errors, strict=True)]
    data = replace(data, records=records, alignments=alignments, exact=False)
    check_range(data)
    data = _with_efficiency(data, pilot.constraints)
    data = replace(data, slow_factor=_SLOW_FACTOR)
    data = correct_by_pilot(_weighted(data, data.ocv or TauGrid.of(data).ocv), pilot)
    if not data.dynamic.all():
        data = replace(data, slow_factor=1.0, alignments=[_placed(one) for one in data.alignments])
    if ocv is not None:
        return data
    floating, measure = all(p.basis != GIVEN for p in data.alignments), capacity_ah is None
    if floating:
        data = _stretch_to_ends(_counted_from_full(data), measure)
    check_swing(data, TauGrid.of(data).ocv, measure)
    return data


def _placed(alignment: Alignment) -> Alignment:
    """From here on slow tests weigh little, and on a plateau the OCV would follow a log wherever it went."""
    leeway = (alignment.high - alignment.low) / 2
    if not alignment.free or (alignment.sigma or leeway / 2) < _PLACED_SIGMA:
        return alignment
    return replace(alignment, low=alignment.soc0 - leeway, high=alignment.soc0 + leeway, sigma=_PLACED_SIGMA)


def _with_efficiency(data: FitData, constraints: Constraints) -> FitData:
    """It is fitted where a charge can be lined up with a discharge (Rzepka et al. 2021, section 4.1).

    A cycle that is open because of an offset says nothing of it.
    """
    sound = [n for n, one in enumerate(data.alignments) if not one.errors.offset_a]
    cycled = any(data.recharged(n) >= MIN_CYCLE for n in sound)
    if not cycled and EFFICIENCY.name not in constraints.names:
        return data
    data, theta = replace(data, efficiency=1.0), np.zeros(data.corrections.stop)
    first = np.clip(constraints.start.get(EFFICIENCY.name, 1.0), *constraints.efficiency_range)
    theta[data.efficiency_column] = first - 1.0
    return data.corrected(theta)


def correct_by_pilot(data: FitData, structure: Structure) -> FitData:
    """Fit a plain model, apply the corrections that it finds, and repeat until the logs stay."""
    pilot: Solution | None = None
    last = np.inf
    for _ in range(_MAX_ROUNDS if data.correctable else 0):
        wanted = pilot_for(data, structure)
        same = pilot is not None and pilot.problem.structure == wanted
        pilot = pilot.refit(data, ROUGH) if pilot and same else solve(data, wanted, ROUGH)
        farthest = data.soc_changes(pilot.theta)
        stalled, last = _STALLED * last < farthest < _SMALL, farthest
        data = _weighted(
            data.corrected(pilot.theta / max(farthest / _MAX_CORRECTION, 1.0 + stalled)), pilot.ocv
        )
        check_range(data)
        data = with_known_circuit(data, pilot)
        if farthest < _SMALL:  # before that, a log fits badly because of where it lies
            data = with_trust(data, pilot)
        if farthest < _SETTLED or stalled:
            break
    return data


def pilot_for(data: FitData, structure: Structure) -> Structure:
    """Without hysteresis, unless the logs as they now lie can show it."""
    return structure if data.has_both_branches() else structure.switched(HYSTERESIS, False)


def _by_charge(
    records: list[Record], capacity_ah: float | None, soc0: list[float | None], structure: Structure
) -> FitData:
    """Pin the logs whose state is known, or else the best for an OCV; attach the others by their voltage."""
    measure = capacity_ah is None
    capacity_ah = capacity_ah or max(map(_least_capacity_ah, records, soc0))
    aligned = {n: _pinned(given, GIVEN) for n, given in enumerate(soc0) if given is not None}
    floating = not aligned
    from_full = [_from_full(record, capacity_ah) for record in records]
    if floating:
        best = _best_for_ocv(records)
        aligned[best] = from_full[best]
    if all(start.basis != FULLEST or _rests_full(records[n], records) for n, start in aligned.items()):
        aligned = {n: start for n, start in enumerate(from_full) if start.basis == FULL_CHARGE} | aligned

    direct = structure.derivative_free
    ocv, plain = None, Structure(structure.rc_pairs, 1 if direct else None, derivative_free=direct)
    while True:
        order = sorted(aligned)
        data = FitData([records[n] for n in order], capacity_ah, [aligned[n] for n in order], ocv, exact=True)
        if floating:  # the logs just attached may reach beyond the first
            data = _stretch_to_ends(data, measure)
            capacity_ah, aligned = data.capacity_ah, dict(zip(order, data.alignments, strict=True))
        waiting = [n for n in range(len(records)) if n not in aligned]
        if not waiting:
            return data
        check_range(data)
        pilot = solve(_weighted(data, TauGrid.of(data).ocv), plain, ROUGH)
        ocv = pilot.ocv
        found = {
            n: points
            for n in waiting
            if (points := _points_on(ocv, _with_overpotentials(records[n], pilot))).size
        }
        if not found and (parts := [n for n in waiting if _is_part(records[n])]):
            aligned[parts[0]] = _across_hole(_with_overpotentials(records[parts[0]], pilot), ocv, capacity_ah)
        elif not found:
            raise InputError(
                "its voltage does not overlap that of the other logs, so its SOC is unknown",
                source=records[waiting[0]].log.name,
                remedy="give each log's starting SOC (`soc0`, once per file)",
            )
        aligned |= {n: _by_voltage(records[n], points, ocv, capacity_ah) for n, points in found.items()}


def _by_known_ocv(
    records: list[Record], capacity_ah: float | None, ocv: OcvCurve, soc0: list[float | None]
) -> FitData:
    points = [_points_on(ocv, record) for record in records]
    for record, found in zip(records, points, strict=True):
        if not found.size:
            raise InputError(
                "its voltage lies outside the given OCV curve "
                f"({ocv.voltage_v[0]:.3f} to {ocv.voltage_v[-1]:.3f} V)",
                source=record.log.name,
                remedy="check that the curve is this cell's",
            )
    widest = int(np.argmax([np.ptp(found[0]) for found in points]))
    guess_ah = capacity_ah or _capacity_from(points[widest], ocv, records)
    if capacity_ah is None:
        guess = _start_from(points[widest], ocv, guess_ah)
        guess_ah = match_voltage(records[widest], ocv, guess, guess_ah, capacity_free=True)[1]
    alignments = [
        _by_voltage(record, found, ocv, guess_ah) if given is None else _pinned(given, GIVEN)
        for record, found, given in zip(records, points, soc0, strict=True)
    ]
    return FitData(records, guess_ah, alignments, ocv, ocv_known=True, capacity_free=capacity_ah is None)


def _capacity_from(points: Floats, ocv: OcvCurve, records: list[Record]) -> float:
    charge_ah, soc = (values - values.mean() for values in (points[0], ocv.soc_at(points[1])))
    moved_ah = float(np.ptp(charge_ah))
    span = moved_ah * float(charge_ah @ soc) / float(charge_ah @ charge_ah) if moved_ah else 0.0
    if span < _MIN_SPAN:
        raise unknown_capacity(records, f"the SOC moves by less than {_MIN_SPAN:g}")
    return moved_ah / span


def _pinned(soc0: float, basis: str, anchor: int = 0, leeway: float = 0.0) -> Alignment:
    return Alignment(float(soc0), basis, float(soc0 - leeway), float(soc0 + leeway), anchor)


def _fullest_row(record: Record) -> int:
    """A cycle that ends about where it began is fullest at its start, since not all charge is stored."""
    return int((record.charge_ah - (_LOST if record.is_dynamic else _SLOW_LOST) * record.charged_ah).argmax())


def _from_full(record: Record, capacity_ah: float) -> Alignment:
    row, basis = (record.full[0], FULL_CHARGE) if len(record.full) else (_fullest_row(record), FULLEST)
    return _pinned(1.0 - record.charge_ah[row] / capacity_ah, basis, int(row))


def _rests_full(record: Record, records: list[Record]) -> bool:
    """Whether at its fullest point the record rests just below the voltage of another's full charge."""
    row = int(record.charge_ah.argmax())
    charged_v = [other.voltage_v[other.full[0]] for other in records if len(other.full)]
    at_rest = abs(record.log.current_a[row]) <= rest_current_a(record.log)
    return bool(charged_v and at_rest and record.voltage_v[row] > min(charged_v) - _RELAXED_V)


def _weighted(data: FitData, ocv: OcvCurve) -> FitData:
    weighted = [
        record.with_ocv(ocv(soc) + one.errors.series_ohm * record.log.current_a)
        for record, one, soc in zip(data.records, data.alignments, data.socs, strict=True)
    ]
    return replace(data, records=weighted, ocv=ocv)


def _best_for_ocv(records: list[Record]) -> int:
    """Among the logs that reach furthest, a slow discharge, else that with most rests."""
    spans_ah = np.array([np.ptp(record.charge_ah) for record in records])
    merit = [
        (1 + len(r.rested)) * (np.ptp(r.charge_ah) - _DISCHARGE_BONUS * r.charge_ah.min()) for r in records
    ]
    far, span_ah = spans_ah >= _AS_FAR * spans_ah.max(), spans_ah.max()
    varied = far & [r.kinds != (STEADY,) for r in records]  # a steady load hides the OCV behind a resistance
    slow = [
        -r.charge_ah.min() >= _AS_FAR * span_ah and np.abs(r.current_a).max() < _SLOW_C_RATE * span_ah
        for r in records
    ]
    return int(np.argmax(np.where(slow if any(slow) else varied if varied.any() else far, merit, 0.0)))


def _least_capacity_ah(record: Record, soc0: float | None) -> float:
    """The smallest capacity that keeps the record between empty and full."""
    down_ah, up_ah = -float(record.charge_ah.min()), float(record.charge_ah.max())
    rooms = [] if soc0 is None else [(down_ah, soc0), (up_ah, 1.0 - soc0)]
    return (
        max([charge_ah / room for charge_ah, room in rooms if room > _MIN_ROOM], default=0.0)
        or down_ah + up_ah
    )


def _with_overpotentials(record: Record, pilot: Solution) -> Record:
    """With the overpotentials that the pilot's usual circuit would have under the record's current."""
    usual = np.median(np.exp(pilot.theta[pilot.problem.circuit]), axis=(1, 2))
    circuit = dict(zip(circuit_names(pilot.problem.rc_pairs), usual, strict=True))
    params = ParameterSet({"capacity_ah": pilot.problem.data.capacity_ah, "ocv_v": pilot.ocv, **circuit})
    run = simulate_from(params, record.log, 1.0)
    return replace(record, overpotential_v=record.mean(run.voltage_v - pilot.ocv(run.soc)))


def _points_on(ocv: OcvCurve, record: Record) -> Floats:
    """Charge and a guess of the OCV, as two rows, for the quieter bins whose voltage is on the curve."""
    voltage_v = record.mean(record.voltage_v) - record.overpotential_v
    load_a = record.mean(np.abs(record.log.current_a))
    usable = np.abs(np.clip(voltage_v, *ocv.voltage_v[[0, -1]]) - voltage_v) < _OVERLAP_V
    if usable.any():
        usable &= load_a <= np.quantile(load_a[usable], 0.25) + 0.1 * load_a[usable].mean()
    return np.array([record.mean(record.charge_ah), voltage_v])[:, usable]


def _by_voltage(record: Record, points: Floats, ocv: OcvCurve, capacity_ah: float) -> Alignment:
    """An opening rest holds the log in place; else the fit would move it to hide the model's own error."""
    if _opens_full(record, ocv):
        return replace(_pinned(1.0, FROM_VOLTAGE, leeway=_AS_FULL), sigma=_START_SIGMA)
    rested = start_from_rests(record.log, ocv, capacity_ah)
    if rested and rested.opening and rested.sigma < _MAX_REST_SIGMA and _slope_v(ocv, rested.soc0) > _FLAT_V:
        return _pinned(rested.soc0, FROM_VOLTAGE, leeway=2.0 * rested.sigma)
    opening_v = _opening_v(record)
    if opening_v > ocv.voltage_v[-1] and abs(record.log.current_a[0]) < _IDLE_C_RATE * capacity_ah:
        # Beyond the curve, a cold log's shape says less than the voltage at which it idles.
        soc0, sigma = soc_between(ocv, opening_v, opening_v)
        if sigma < _MAX_REST_SIGMA:
            return _pinned(soc0, FROM_VOLTAGE, leeway=_AS_FULL + 2.0 * sigma)
    soc0, _ = match_voltage(record, ocv, _start_from(points, ocv, capacity_ah), capacity_ah)
    return _pinned(soc0, FROM_VOLTAGE, leeway=_MAX_LEEWAY)


def _is_part(record: Record) -> bool:
    return len(record.log) < len(record.origin.log)


def _across_hole(record: Record, ocv: OcvCurve, capacity_ah: float) -> Alignment:
    """Nothing was measured between the two parts of a log, so the OCV is taken to go on as it ends."""
    load_a = record.mean(np.abs(record.log.current_a))
    quiet = load_a <= np.quantile(load_a, 0.25)
    voltage_v = (record.mean(record.voltage_v) - record.overpotential_v)[quiet]
    soc = ocv.soc_at(voltage_v)
    soc += (voltage_v - ocv(soc)) * np.ptp(ocv.soc) / max(float(np.ptp(ocv.voltage_v)), _OVERLAP_V)
    moved = record.mean(record.charge_ah)[quiet] / capacity_ah
    nearest = np.abs(soc - ocv.soc.mean()).argmin()
    lowest, highest = -record.charge_ah.min() / capacity_ah, 1.0 - record.charge_ah.max() / capacity_ah
    return _pinned(min(max(soc[nearest] - moved[nearest], lowest), highest), ACROSS_HOLE)


def _opening_v(record: Record) -> float:
    return float(np.nanmax(record.log._voltage("fit a model")[:_OPENING_ROWS], initial=0.0))


def _opens_full(record: Record, ocv: OcvCurve) -> bool:
    """Most tests start full. Under a discharge, the OCV is at least the voltage less the ohmic drop."""
    log = record.log
    if log.current_a[0] > rest_current_a(log) or ocv.soc[-1] < 1.0 - _AS_FULL:
        return False
    opening_v = log._voltage("fit a model")[:_OPENING_ROWS] - record.step_ohm * log.current_a[:_OPENING_ROWS]
    fuller = record.charge_ah.max() > _AS_FULL * np.ptp(record.charge_ah) and record.is_dynamic
    highest_v = _opening_v(record) - _OVERLAP_V
    fuller = fuller or soc_between(ocv, highest_v, highest_v)[0] > 1.0 + _AS_FULL
    return bool((opening_v > ocv(1.0 - _AS_FULL)).any() and not fuller)


def _start_from(points: Floats, ocv: OcvCurve, capacity_ah: float) -> float:
    """On a plateau, a little hysteresis would put the log far off, so the steep parts count most."""
    soc = ocv.soc_at(points[1])
    weights = np.minimum(_slope_v(ocv, soc) / _FLAT_V, 1.0) ** 2 + 1e-9
    return float(np.quantile(soc - points[0] / capacity_ah, 0.5, weights=weights, method="inverted_cdf"))


def _slope_v(ocv: OcvCurve, soc: Floats | float) -> Floats:
    """Over the SOC that lies within the reach of hysteresis."""
    voltage_v = ocv(soc)
    span = ocv.soc_at(voltage_v + _OVERLAP_V) - ocv.soc_at(voltage_v - _OVERLAP_V)
    return 2.0 * _OVERLAP_V / np.maximum(span, 1e-6)


def _counted_from_full(data: FitData) -> FitData:
    """A CC-CV charge to full sets SOC 1, even if its log was aligned by its voltage."""
    charged = [n for n, record in enumerate(data.records) if len(record.full)]
    if not charged or any(alignment.basis == FULL_CHARGE for alignment in data.alignments):
        return data
    first, row = charged[0], int(data.records[charged[0]].full[0])
    shift = 1.0 - float(data.socs[first][row])
    alignments = [replace(alignment.shifted(shift), basis=FROM_VOLTAGE) for alignment in data.alignments]
    soc0 = alignments[first].soc0
    alignments[first] = replace(alignments[first], basis=FULL_CHARGE, low=soc0, high=soc0, anchor=row)
    return replace(
        data, alignments=alignments, ocv=data.ocv and OcvCurve(data.ocv.soc + shift, data.ocv.voltage_v)
    )


def _stretch_to_ends(data: FitData, measure: bool) -> FitData:
    """Make the fullest point 1 and, if asked, the emptiest 0. The logs keep their distances."""
    top, alignments, tops = (
        1.0,
        list(data.alignments),
        [float(soc[_fullest_row(r)]) for r, soc in zip(data.records, data.socs, strict=True)],
    )
    anchor = next((n for n, p in enumerate(alignments) if p.basis == FULLEST), None)
    # Of the logs that are about as full, a dynamic test says best where the cell's use begins.
    as_full = [n for n, own in enumerate(tops) if own > max(tops) - _AS_FULL]
    fullest = max(as_full, key=lambda n: (data.dynamic[n], n == anchor, tops[n]))
    if (
        anchor is not None
        and fullest != anchor
        and (anchor not in as_full or all(p.basis != FULL_CHARGE for p in alignments))
    ):
        leeway = (alignments[fullest].high - alignments[fullest].low) / 2
        new = _from_full(data.records[fullest], data.capacity_ah)
        top = float(data.socs[fullest][new.anchor])
        alignments = [replace(p, basis=FROM_VOLTAGE) for p in alignments]
        old, soc0 = alignments[anchor], alignments[fullest].soc0
        alignments[anchor] = replace(old, low=old.soc0 - leeway, high=old.soc0 + leeway)
        alignments[fullest] = replace(
            alignments[fullest], basis=new.basis, low=soc0, high=soc0, anchor=new.anchor
        )
    elif anchor is not None and all(p.basis != FULL_CHARGE for p in alignments):
        top = tops[anchor]
    span = top - min(float(soc.min()) for soc in data.socs) if measure else 1.0
    if top == span == 1.0:
        return data

    def stretch(soc: float) -> float:
        return 1.0 - (top - soc) / span

    alignments = [
        replace(p, soc0=stretch(p.soc0), low=stretch(p.low), high=stretch(p.high)) for p in alignments
    ]
    ocv = data.ocv and OcvCurve(1.0 - (top - data.ocv.soc) / span, data.ocv.voltage_v)
    stretched = replace(data, capacity_ah=data.capacity_ah * span, alignments=alignments, ocv=ocv)
    check_range(stretched)
    return stretched

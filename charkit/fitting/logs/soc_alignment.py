"""Putting logs on one SOC axis: the capacity, and the SOC at which each log starts."""

from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.fitting.input_checks import check_range, check_swing, unknown_capacity
from charkit.fitting.logs.binning import Record
from charkit.fitting.logs.efficiency import with_gains
from charkit.fitting.logs.fit_data import Data, Place
from charkit.fitting.logs.voltage_match import slid
from charkit.fitting.options import Design
from charkit.fitting.solver.initial_guess import Ladder
from charkit.fitting.solver.least_squares import ROUGH, Solution, solve_afresh
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.layout import circuit_names
from charkit.model.simulate import simulate_from
from charkit.preprocess.rest_soc import start_from_rests
from charkit.preprocess.segments import rest_current_a

GIVEN = "given"
FULL_CHARGE = "counted from the end of a CC-CV charge"
FULLEST = "its fullest point taken as SOC 1"
FROM_VOLTAGE = "found from its voltage"
TWO_WAYS = 0.1  # the span of SOC that must be gone through both ways to show hysteresis

_OVERLAP_V = 0.015
_RELAXED_V = 0.04  # how far below its charging voltage a full cell rests
_LEAST_SPAN = 0.1  # of SOC, to measure a capacity against a known OCV
_SETTLED = 0.003
_MOST_MOVES = 12
_LONGEST_MOVE = 0.15
_MOST_LEEWAY = 0.5
_AS_FULL = 0.02  # a log that is fuller than the first by less does not move the axis
_AS_FAR = 0.8
_LOST = 0.01  # of a charge
_SLOW_C_RATE = 0.1
_FLAT_V = 0.4  # per unit of SOC


def place(
    records: list[Record],
    capacity_ah: float | None,
    ocv: OcvCurve | None,
    soc0: list[float | None],
    pilot: Design,
) -> Data:
    """Place the records, and weigh them by their distance from the OCV that goes with that."""
    data = (
        _by_charge(records, capacity_ah, soc0)
        if ocv is None
        else _by_known_ocv(records, capacity_ah, ocv, soc0)
    )
    check_range(data)
    data = with_gains(data, pilot.limits)
    data = _moved_into_place(_weighed(data, data.ocv or Ladder.of(data).ocv), pilot)
    if ocv is not None:
        return data
    floating, measure = all(p.basis != GIVEN for p in data.places), capacity_ah is None
    if floating:
        data = _stretch_to_ends(_counted_from_full(data), measure)
    check_swing(data, Ladder.of(data).ocv, measure)
    return data


def _moved_into_place(data: Data, design: Design) -> Data:
    pilot: Solution | None = None
    for _ in range(_MOST_MOVES if data.movable else 0):
        wanted = _with_hysteresis(data, design)
        pilot = (
            pilot.on(data, ROUGH)
            if pilot and pilot.problem.design == wanted
            else solve_afresh(data, wanted, ROUGH)
        )
        moves = pilot.theta[data.moves]
        doubt = np.sqrt(np.diag(pilot.covariance)[data.moves])
        moves = moves / max(np.abs(moves).max() / _LONGEST_MOVE, 1.0)
        data = _weighed(data.moved(moves), pilot.ocv)
        check_range(data)
        if (np.abs(moves) < np.clip(doubt, _SETTLED, 3.0 * _SETTLED)).all():
            break
    return data


def _with_hysteresis(data: Data, design: Design) -> Design:
    return replace(design, hysteresis=design.hysteresis and data.both_ways() >= TWO_WAYS)


def _by_charge(records: list[Record], capacity_ah: float | None, soc0: list[float | None]) -> Data:
    """Pin the logs whose state is known, or else the best for an OCV; attach the others by their voltage."""
    measure = capacity_ah is None
    capacity_ah = capacity_ah or max(map(_least_capacity_ah, records, soc0))
    placed = {n: _pinned(given, GIVEN) for n, given in enumerate(soc0) if given is not None}
    floating = not placed
    from_full = [_from_full(record, capacity_ah) for record in records]
    if floating:
        best = _best_for_ocv(records)
        placed[best] = from_full[best]
    if all(start.basis != FULLEST or _rests_full(records[n], records) for n, start in placed.items()):
        placed = {n: start for n, start in enumerate(from_full) if start.basis == FULL_CHARGE} | placed

    ocv = None
    while True:
        order = sorted(placed)
        data = Data([records[n] for n in order], capacity_ah, [placed[n] for n in order], ocv)
        if floating:  # the logs just attached may reach beyond the first
            data = _stretch_to_ends(data, measure)
            capacity_ah, placed = data.capacity_ah, dict(zip(order, data.places, strict=True))
        waiting = [n for n in range(len(records)) if n not in placed]
        if not waiting:
            return data
        check_range(data)
        pilot = solve_afresh(_weighed(data, Ladder.of(data).ocv), Design(2), ROUGH)
        ocv = pilot.ocv
        found = {n: points for n in waiting if (points := _points_on(ocv, _loaded(records[n], pilot))).size}
        if not found:
            raise InputError(
                "its voltage does not overlap that of the other logs, so its SOC is unknown",
                source=records[waiting[0]].log.name,
                remedy="give each log's starting SOC (`soc0`, once per file)",
            )
        placed |= {n: _by_voltage(records[n], points, ocv, capacity_ah) for n, points in found.items()}


def _by_known_ocv(
    records: list[Record], capacity_ah: float | None, ocv: OcvCurve, soc0: list[float | None]
) -> Data:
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
        guess_ah = slid(records[widest], ocv, guess, guess_ah, capacity_free=True)[1]
    places = [
        _by_voltage(record, found, ocv, guess_ah) if given is None else _pinned(given, GIVEN)
        for record, found, given in zip(records, points, soc0, strict=True)
    ]
    return Data(records, guess_ah, places, ocv, ocv_known=True, capacity_free=capacity_ah is None)


def _capacity_from(points: Floats, ocv: OcvCurve, records: list[Record]) -> float:
    charge_ah, soc = (values - values.mean() for values in (points[0], ocv.soc_at(points[1])))
    span = (
        float(np.ptp(charge_ah) * (charge_ah @ soc) / (charge_ah @ charge_ah)) if np.ptp(charge_ah) else 0.0
    )
    if span < _LEAST_SPAN:
        raise unknown_capacity(records, f"the SOC moves by less than {_LEAST_SPAN:g}")
    return float(np.ptp(charge_ah)) / span


def _pinned(soc0: float, basis: str, anchor: int = 0, leeway: float = 0.0) -> Place:
    return Place(float(soc0), basis, float(soc0 - leeway), float(soc0 + leeway), anchor)


def _from_full(record: Record, capacity_ah: float) -> Place:
    """A cycle that ends about where it began is fullest at its start, since not all charge is stored."""
    stored_ah = record.charge_ah - _LOST * record.charged_ah
    row, basis = (record.full[0], FULL_CHARGE) if len(record.full) else (stored_ah.argmax(), FULLEST)
    return _pinned(1.0 - record.charge_ah[row] / capacity_ah, basis, int(row))


def _rests_full(record: Record, records: list[Record]) -> bool:
    """Whether at its fullest point the record rests just below the voltage of another's full charge."""
    row = int(record.charge_ah.argmax())
    charged_v = [other.voltage_v[other.full[0]] for other in records if len(other.full)]
    at_rest = abs(record.log.current_a[row]) <= rest_current_a(record.log)
    return bool(charged_v and at_rest and record.voltage_v[row] > min(charged_v) - _RELAXED_V)


def _weighed(data: Data, ocv: OcvCurve) -> Data:
    weighed = [record.beside(ocv(soc)) for record, soc in zip(data.records, data.socs, strict=True)]
    return replace(data, records=weighed, ocv=ocv)


def _best_for_ocv(records: list[Record]) -> int:
    """Among the logs that reach furthest, a slow discharge, else that with most rests."""
    spans_ah = np.array([np.ptp(record.charge_ah) for record in records])
    merit = [(1 + len(r.rested)) * (np.ptp(r.charge_ah) - 0.6 * r.charge_ah.min()) for r in records]
    far, span_ah = spans_ah >= _AS_FAR * spans_ah.max(), spans_ah.max()
    slow = [
        -r.charge_ah.min() >= _AS_FAR * span_ah and np.abs(r.current_a).max() < _SLOW_C_RATE * span_ah
        for r in records
    ]
    return int(np.argmax(np.where(slow if any(slow) else far, merit, 0.0)))


def _least_capacity_ah(record: Record, soc0: float | None) -> float:
    """The smallest capacity that keeps the record between empty and full."""
    down_ah, up_ah = -float(record.charge_ah.min()), float(record.charge_ah.max())
    rooms = [] if soc0 is None else [(down_ah, soc0), (up_ah, 1.0 - soc0)]
    return max([charge_ah / room for charge_ah, room in rooms if room > 0.05], default=0.0) or down_ah + up_ah


def _loaded(record: Record, pilot: Solution) -> Record:
    """With the overpotentials that the pilot's usual circuit would have under the record's current."""
    usual = np.median(np.exp(pilot.theta[pilot.problem["elements"]]), axis=(1, 2))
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


def _by_voltage(record: Record, points: Floats, ocv: OcvCurve, capacity_ah: float) -> Place:
    """An opening rest holds the log in place; else the fit would move it to hide the model's own error."""
    rested = start_from_rests(record.log, ocv, capacity_ah)
    if rested and rested.opening and rested.sigma < 0.05 and _slope_v(ocv, rested.soc0) > _FLAT_V:
        return _pinned(rested.soc0, FROM_VOLTAGE, leeway=2.0 * rested.sigma)
    soc0, _ = slid(record, ocv, _start_from(points, ocv, capacity_ah), capacity_ah)
    return _pinned(soc0, FROM_VOLTAGE, leeway=_MOST_LEEWAY)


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


def _counted_from_full(data: Data) -> Data:
    """A CC-CV charge to full sets SOC 1, even if its log was placed by its voltage."""
    charged = [n for n, record in enumerate(data.records) if len(record.full)]
    if not charged or any(place.basis == FULL_CHARGE for place in data.places):
        return data
    first, row = charged[0], int(data.records[charged[0]].full[0])
    shift = 1.0 - float(data.socs[first][row])
    places = [replace(place.shifted(shift), basis=FROM_VOLTAGE) for place in data.places]
    soc0 = places[first].soc0
    places[first] = replace(places[first], basis=FULL_CHARGE, low=soc0, high=soc0, anchor=row)
    return replace(data, places=places, ocv=data.ocv and OcvCurve(data.ocv.soc + shift, data.ocv.voltage_v))


def _stretch_to_ends(data: Data, measure: bool) -> Data:
    """Make the fullest point 1 and, if asked, the emptiest 0. The logs keep their places among themselves."""
    top, places, tops = 1.0, list(data.places), [float(soc.max()) for soc in data.socs]
    fullest, anchor = (
        int(np.argmax(tops)),
        next((n for n, p in enumerate(places) if p.basis == FULLEST), None),
    )
    if anchor is not None and tops[fullest] > tops[anchor] + _AS_FULL:
        top, leeway = tops[fullest], (places[fullest].high - places[fullest].low) / 2
        new = _from_full(data.records[fullest], data.capacity_ah)
        places = [replace(p, basis=FROM_VOLTAGE) for p in places]
        old, soc0 = places[anchor], places[fullest].soc0
        places[anchor] = replace(old, low=old.soc0 - leeway, high=old.soc0 + leeway)
        places[fullest] = replace(places[fullest], basis=new.basis, low=soc0, high=soc0, anchor=new.anchor)
    elif anchor is not None and all(p.basis != FULL_CHARGE for p in places):
        top = tops[anchor]
    span = top - min(float(soc.min()) for soc in data.socs) if measure else 1.0
    if top == span == 1.0:
        return data

    def moved(soc: float) -> float:
        return 1.0 - (top - soc) / span

    places = [replace(p, soc0=moved(p.soc0), low=moved(p.low), high=moved(p.high)) for p in places]
    ocv = data.ocv and OcvCurve(1.0 - (top - data.ocv.soc) / span, data.ocv.voltage_v)
    stretched = Data(data.records, data.capacity_ah * span, places, ocv)
    check_range(stretched)
    return stretched

"""Putting logs on one SOC axis: the capacity, and the SOC at which each log starts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.fitting.checks import check_range, check_swing, unknown_capacity
from charkit.fitting.problem import Data
from charkit.fitting.record import Record
from charkit.fitting.solve import Solution, solve_afresh
from charkit.fitting.start import Ladder
from charkit.model.arrays import Floats
from charkit.model.ocv import OcvCurve
from charkit.model.parameters import ParameterSet, circuit_names
from charkit.model.rests import start_from_rests
from charkit.model.segments import rest_current_a
from charkit.model.simulation import simulate_from

GIVEN = "given"
FULL_CHARGE = "counted from the end of a CC-CV charge"
FULLEST = "its fullest point taken as SOC 1"
FROM_VOLTAGE = "found from its voltage"

_OVERLAP_V = 0.015
_RELAXED_V = 0.04  # how far below its charging voltage a full cell rests
_LEAST_SPAN = 0.1  # of SOC, to measure a capacity against a known OCV
_SETTLED = 0.005
_MOST_MOVES = 8
_LONGEST_MOVE = 0.15
_MOST_LEEWAY = 0.5
_AS_FULL = 0.02  # a log that is fuller than the first by less does not move the axis


class Placement(NamedTuple):
    data: Data
    bases: list[str]  # how each log's starting SOC is known


class _Start(NamedTuple):
    soc0: float
    leeway: float  # how far the fit may move it
    basis: str


def place(
    records: list[Record],
    capacity_ah: float | None,
    ocv: OcvCurve | None,
    soc0: list[float | None],
    soc_points: int | None,
) -> Placement:
    """Place the records, and weigh them by their distance from the OCV that goes with that."""
    if ocv is None:
        data, bases = _by_charge(records, capacity_ah, soc0)
    else:
        data, bases = _by_known_ocv(records, capacity_ah, ocv, soc0)
    check_range(data)
    data = _weighed(data, data.ocv or Ladder(data).ocv)
    for _ in range(_MOST_MOVES if data.capacity_free or np.ptp(data.soc0_range, axis=1).any() else 0):
        pilot = solve_afresh(data, soc_points, 2)
        moves = np.clip(pilot.theta[pilot.problem.moves], -_LONGEST_MOVE, _LONGEST_MOVE)
        data = _weighed(data.moved(moves), pilot.ocv)
        check_range(data)
        if np.abs(moves).max() < _SETTLED:
            break
    if ocv is not None:
        return Placement(data, bases)
    floating, measure = GIVEN not in bases, capacity_ah is None
    if floating:
        data, bases = _stretch_to_ends(data, bases, measure)
    rough = Ladder(data).ocv
    check_swing(data, rough, measure)
    return Placement(replace(data, ocv=rough) if floating else data, bases)


def _by_charge(records: list[Record], capacity_ah: float | None, soc0: list[float | None]) -> Placement:
    """Pin the logs whose state is known, or else the best for an OCV; attach the others by their voltage."""
    measure = capacity_ah is None
    capacity_ah = capacity_ah or max(map(_least_capacity_ah, records, soc0))
    placed = {n: _Start(given, 0.0, GIVEN) for n, given in enumerate(soc0) if given is not None}
    floating = not placed
    from_full = [_from_full(record, capacity_ah) for record in records]
    if floating:
        best = int(np.argmax([_ocv_evidence(record) for record in records]))
        placed[best] = from_full[best]
    if all(start.basis != FULLEST or _rests_full(records[n], records) for n, start in placed.items()):
        placed = {n: start for n, start in enumerate(from_full) if start.basis == FULL_CHARGE} | placed

    ocv = None
    while True:
        order = sorted(placed)
        data = _data([records[n] for n in order], capacity_ah, [placed[n] for n in order])
        data, bases = replace(data, ocv=ocv), [placed[n].basis for n in order]
        if floating:  # the logs just attached may reach beyond the first
            data, bases = _stretch_to_ends(data, bases, measure)
            capacity_ah, placed = data.capacity_ah, dict(zip(order, _starts(data, bases), strict=True))
        waiting = [n for n in range(len(records)) if n not in placed]
        if not waiting:
            return Placement(data, bases)
        check_range(data)
        pilot = solve_afresh(_weighed(data, Ladder(data).ocv), None, 2)
        ocv = pilot.ocv
        found = {n: points for n in waiting if (points := _points_on(ocv, _loaded(records[n], pilot))).size}
        if not found:
            raise InputError(
                f"{records[waiting[0]].log.name}: its voltage does not overlap that of the other logs, so "
                "its SOC is unknown; give each log's starting SOC (--soc0, once per file)"
            )
        placed |= {n: _by_voltage(records[n], points, ocv, capacity_ah) for n, points in found.items()}


def _by_known_ocv(
    records: list[Record], capacity_ah: float | None, ocv: OcvCurve, soc0: list[float | None]
) -> Placement:
    points = [_points_on(ocv, record) for record in records]
    for record, found in zip(records, points, strict=True):
        if not found.size:
            raise InputError(
                f"{record.log.name}: its voltage lies outside the given OCV curve "
                f"({ocv.voltage_v[0]:.3f} to {ocv.voltage_v[-1]:.3f} V); check that the curve is this cell's"
            )
    guess_ah = capacity_ah or _capacity_from(max(points, key=lambda found: np.ptp(found[0])), records)
    starts = [
        _by_voltage(record, found, ocv, guess_ah) if given is None else _Start(given, 0.0, GIVEN)
        for record, found, given in zip(records, points, soc0, strict=True)
    ]
    data = replace(
        _data(records, guess_ah, starts), ocv=ocv, ocv_known=True, capacity_free=capacity_ah is None
    )
    return Placement(data, [start.basis for start in starts])


def _capacity_from(points: Floats, records: list[Record]) -> float:
    charge_ah, soc = points - points.mean(axis=1, keepdims=True)
    span = (
        float(np.ptp(charge_ah) * (charge_ah @ soc) / (charge_ah @ charge_ah)) if np.ptp(charge_ah) else 0.0
    )
    if span < _LEAST_SPAN:
        raise unknown_capacity(records, f"the SOC moves by less than {_LEAST_SPAN:g}")
    return float(np.ptp(charge_ah)) / span


def _data(records: list[Record], capacity_ah: float, starts: list[_Start]) -> Data:
    ranges = np.array([(start.soc0 - start.leeway, start.soc0 + start.leeway) for start in starts])
    return Data(records, capacity_ah, [float(start.soc0) for start in starts], ranges)


def _starts(data: Data, bases: list[str]) -> list[_Start]:
    return list(map(_Start, data.soc0, np.ptp(data.soc0_range, axis=1) / 2, bases))


def _from_full(record: Record, capacity_ah: float) -> _Start:
    if len(record.full):
        return _Start(1.0 - record.charge_ah[record.full[0]] / capacity_ah, 0.0, FULL_CHARGE)
    return _Start(1.0 - record.charge_ah.max() / capacity_ah, 0.0, FULLEST)


def _rests_full(record: Record, records: list[Record]) -> bool:
    """Whether at its fullest point the record rests just below the voltage of another's full charge."""
    row = int(record.charge_ah.argmax())
    charged_v = [other.voltage_v[other.full[0]] for other in records if len(other.full)]
    at_rest = abs(record.log.current_a[row]) <= rest_current_a(record.log)
    return bool(charged_v and at_rest and record.voltage_v[row] > min(charged_v) - _RELAXED_V)


def _weighed(data: Data, ocv: OcvCurve) -> Data:
    weighed = [record.beside(ocv(soc)) for record, soc in zip(data.records, data.socs, strict=True)]
    return replace(data, records=weighed, ocv=ocv)


def _ocv_evidence(record: Record) -> float:
    return (1 + len(record.rested)) * float(np.ptp(record.charge_ah))


def _least_capacity_ah(record: Record, soc0: float | None) -> float:
    """The smallest capacity that keeps the record between empty and full."""
    down_ah, up_ah = -float(record.charge_ah.min()), float(record.charge_ah.max())
    rooms = [] if soc0 is None else [(down_ah, soc0), (up_ah, 1.0 - soc0)]
    return max([charge_ah / room for charge_ah, room in rooms if room > 0.05], default=0.0) or down_ah + up_ah


def _loaded(record: Record, pilot: Solution) -> Record:
    """With the overpotentials that the pilot's usual circuit would have under the record's current."""
    usual = np.median(np.exp(pilot.theta[pilot.problem.columns]), axis=1)
    circuit = dict(zip(circuit_names(pilot.problem.rc_pairs), usual, strict=True))
    params = ParameterSet({"capacity_ah": pilot.problem.data.capacity_ah, "ocv_v": pilot.ocv, **circuit})
    run = simulate_from(params, record.log, 1.0)
    return replace(record, overpotential_v=record.mean(run.voltage_v - pilot.ocv(run.soc)))


def _points_on(ocv: OcvCurve, record: Record) -> Floats:
    """Charge and a first guess of SOC, as two rows, for the quieter bins whose voltage is on the curve."""
    voltage_v = record.mean(record.voltage_v) - record.overpotential_v
    load_a = record.mean(np.abs(record.log.current_a))
    usable = np.abs(np.clip(voltage_v, *ocv.voltage_v[[0, -1]]) - voltage_v) < _OVERLAP_V
    if usable.any():
        usable &= load_a <= np.quantile(load_a[usable], 0.25) + 0.1 * load_a[usable].mean()
    return np.array([record.mean(record.charge_ah), ocv.soc_at(voltage_v)])[:, usable]


def _by_voltage(record: Record, points: Floats, ocv: OcvCurve, capacity_ah: float) -> _Start:
    """An opening rest holds the log in place; else the fit would move it to hide the model's own error."""
    rested = start_from_rests(record.log, ocv, capacity_ah)
    if rested and rested.opening and rested.sigma < 0.05:
        return _Start(rested.soc0, 2.0 * rested.sigma, FROM_VOLTAGE)
    return _Start(float(np.median(points[1] - points[0] / capacity_ah)), _MOST_LEEWAY, FROM_VOLTAGE)


def _stretch_to_ends(data: Data, bases: list[str], measure: bool) -> Placement:
    """Make the fullest point 1 and, if asked, the emptiest 0. The logs keep their places among themselves."""
    top, leeways = 1.0, np.ptp(data.soc0_range, axis=1) / 2
    fullest = int(np.argmax([soc.max() for soc in data.socs]))
    if FULLEST in bases and data.socs[fullest].max() > 1.0 + _AS_FULL:
        top, anchor = float(data.socs[fullest].max()), bases.index(FULLEST)
        leeways[[anchor, fullest]] = leeways[[fullest, anchor]]
        bases = [FROM_VOLTAGE] * len(bases)
        bases[fullest] = _from_full(data.records[fullest], data.capacity_ah).basis
    span = top - min(float(soc.min()) for soc in data.socs) if measure else 1.0
    starts = [_Start(1.0 - (top - z) / span, leeways[n] / span, bases[n]) for n, z in enumerate(data.soc0)]
    stretched = _data(data.records, data.capacity_ah * span, starts)
    check_range(stretched)
    ocv = data.ocv and OcvCurve(1.0 - (top - data.ocv.soc) / span, data.ocv.voltage_v)
    return Placement(replace(stretched, ocv=ocv), bases)

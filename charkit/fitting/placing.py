"""Putting logs on one SOC axis: the capacity, and the SOC at which each log starts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.fitting.problem import Data
from charkit.fitting.record import Record
from charkit.fitting.solve import solve_afresh
from charkit.fitting.start import Ladder
from charkit.model.arrays import Floats
from charkit.model.ocv import OcvCurve
from charkit.model.rests import start_from_rests
from charkit.model.segments import LONG_REST_S, find_full_charges, find_segments

GIVEN = "given"
FULL_CHARGE = "counted from the end of a CC-CV charge"
FULLEST = "its fullest point taken as SOC 1"
FROM_VOLTAGE = "found from its voltage"

_OVERLAP_V = 0.015
_SOC_MARGIN = 0.3  # how far outside 0 to 1 a rated capacity can take a real cell
_LEAST_SWING_V = 0.25  # even LFP's OCV moves more than this from full to empty
_LEAST_SPAN = 0.1  # of SOC, to measure a capacity against a known OCV
_SETTLED = 5e-4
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
    records: list[Record], capacity_ah: float | None, ocv: OcvCurve | None, soc0: list[float | None]
) -> Placement:
    """Place the records, and weigh them by their distance from the OCV that goes with that."""
    if ocv is None:
        data, bases = _by_charge(records, capacity_ah, soc0)
    else:
        data, bases = _by_known_ocv(records, capacity_ah, ocv, soc0)
    for _ in range(10):
        _check_range(data)
        ladder = Ladder(data)
        weighed = [r.weighed_down(ladder.ocv(soc)) for r, soc in zip(records, data.socs, strict=True)]
        before = data
        data = replace(data, records=weighed, ocv=ladder.ocv).moved(np.clip(ladder.moves, -0.1, 0.1))
        if max(np.abs(a - b).max() for a, b in zip(data.socs, before.socs, strict=True)) < _SETTLED:
            break
    if ocv is None and GIVEN not in bases:
        data, bases = _stretch_to_ends(data, bases, measure=capacity_ah is None)
    if ocv is None:
        _check_swing(data, Ladder(data).ocv, measured=capacity_ah is None)
    return Placement(data, bases)


def _by_charge(records: list[Record], capacity_ah: float | None, soc0: list[float | None]) -> Placement:
    """Pin the logs whose state is known, or else the best for an OCV, and attach the others by their voltage."""
    capacity_ah = capacity_ah or max(_least_capacity_ah(r, z) for r, z in zip(records, soc0, strict=True))
    placed: dict[int, _Start] = {}
    for n, record in enumerate(records):
        if (given := soc0[n]) is not None:
            placed[n] = _Start(given, 0.0, GIVEN)
        elif len(full := find_full_charges(record.log)):
            placed[n] = _Start(1.0 - record.charge_ah[full[0]] / capacity_ah, 0.0, FULL_CHARGE)
    if not placed:
        n = int(np.argmax([_ocv_evidence(record) for record in records]))
        placed[n] = _Start(1.0 - records[n].charge_ah.max() / capacity_ah, 0.0, FULLEST)

    ocv = None
    while True:
        data = _data([records[n] for n in sorted(placed)], capacity_ah, [placed[n] for n in sorted(placed)])
        waiting = [n for n in range(len(records)) if n not in placed]
        if not waiting:
            return Placement(replace(data, ocv=ocv), [placed[n].basis for n in sorted(placed)])
        _check_range(data)
        ocv = _pilot_ocv(data)
        found = {n: points for n in waiting if (points := _points_on(ocv, records[n])).size}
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
    widest = max(points, key=lambda found: np.ptp(found[1]))
    if capacity_ah is None and np.ptp(widest[1]) < _LEAST_SPAN:
        raise _unknown_capacity(records, f"SOC moves by only {np.ptp(widest[1]):.3f}")
    guess_ah = capacity_ah or float(np.ptp(widest[0]) / np.ptp(widest[1]))
    starts = [
        _by_voltage(record, found, ocv, guess_ah) if given is None else _Start(given, 0.0, GIVEN)
        for record, found, given in zip(records, points, soc0, strict=True)
    ]
    data = replace(
        _data(records, guess_ah, starts), ocv=ocv, ocv_known=True, capacity_free=capacity_ah is None
    )
    return Placement(data, [start.basis for start in starts])


def _data(records: list[Record], capacity_ah: float, starts: list[_Start]) -> Data:
    ranges = np.array([(start.soc0 - start.leeway, start.soc0 + start.leeway) for start in starts])
    return Data(records, capacity_ah, [float(start.soc0) for start in starts], ranges)


def _pilot_ocv(data: Data) -> OcvCurve:
    rough = Ladder(data).ocv
    weighed = [record.weighed_down(rough(soc)) for record, soc in zip(data.records, data.socs, strict=True)]
    pilot = solve_afresh(replace(data, records=weighed), None, 2)
    return OcvCurve(data.ocv_soc, pilot.theta[pilot.problem.ocv])


def _ocv_evidence(record: Record) -> float:
    rests = sum(s.kind == "rest" and s.duration_s >= LONG_REST_S for s in find_segments(record.log))
    return (1 + rests) * float(np.ptp(record.charge_ah))


def _least_capacity_ah(record: Record, soc0: float | None) -> float:
    """The smallest capacity that keeps the record between empty and full."""
    down_ah, up_ah = -float(record.charge_ah.min()), float(record.charge_ah.max())
    rooms = [] if soc0 is None else [(down_ah, soc0), (up_ah, 1.0 - soc0)]
    return max([charge_ah / room for charge_ah, room in rooms if room > 0.05], default=0.0) or down_ah + up_ah


def _points_on(ocv: OcvCurve, record: Record) -> Floats:
    """Charge (first row) and SOC (second) wherever the record's own rough OCV lies on the curve."""
    span_ah = float(np.ptp(record.charge_ah))
    soc0 = 1.0 - float(record.charge_ah.max()) / span_ah
    own = Ladder(_data([record], span_ah, [_Start(soc0, 0.0, FULLEST)])).ocv
    inside = np.abs(np.clip(own.voltage_v, *ocv.voltage_v[[0, -1]]) - own.voltage_v) < _OVERLAP_V
    return np.array([(own.soc - soc0) * span_ah, ocv.soc_at(own.voltage_v)])[:, inside]


def _by_voltage(record: Record, points: Floats, ocv: OcvCurve, capacity_ah: float) -> _Start:
    """An opening rest holds the log in place; else the fit would move it to hide the model's own error."""
    rested = start_from_rests(record.log, ocv, capacity_ah)
    if rested and rested.opening and rested.sigma < 0.05:
        return _Start(rested.soc0, 2.0 * rested.sigma, FROM_VOLTAGE)
    return _Start(float(np.median(points[1] - points[0] / capacity_ah)), _MOST_LEEWAY, FROM_VOLTAGE)


def _stretch_to_ends(data: Data, bases: list[str], measure: bool) -> Placement:
    """Now that the logs lie right among themselves, make the fullest point 1 and, if asked, the emptiest 0."""
    top = 1.0
    if FULLEST in bases:
        fullest = int(np.argmax([soc.max() for soc in data.socs]))
        if data.socs[fullest].max() > 1.0 + _AS_FULL:
            top = float(data.socs[fullest].max())
            bases = [FULLEST if n == fullest else FROM_VOLTAGE for n in range(len(bases))]
    span = top - min(float(soc.min()) for soc in data.socs) if measure else 1.0
    starts = [1.0 - (top - start) / span for start in data.soc0]
    ranges = 1.0 - (top - data.soc0_range) / span
    stretched = replace(data, capacity_ah=data.capacity_ah * span, soc0=starts, soc0_range=ranges)
    return Placement(replace(stretched, ocv=Ladder(stretched).ocv), bases)


def _check_range(data: Data) -> None:
    for record, soc in zip(data.records, data.socs, strict=True):
        if soc.min() < -_SOC_MARGIN or soc.max() > 1.0 + _SOC_MARGIN:
            raise InputError(
                f"{record.log.name}: it moves {np.ptp(record.charge_ah):.4g} Ah, which takes a cell of "
                f"{data.capacity_ah:.4g} Ah from SOC {soc.max():.2f} to {soc.min():.2f}; check the capacity, "
                "the starting SOC, and the units of current and time"
            )


def _check_swing(data: Data, ocv: OcvCurve, measured: bool) -> None:
    swing_v, span = float(np.ptp(ocv.voltage_v)), float(np.ptp(ocv.soc))
    if measured and swing_v < _LEAST_SWING_V:
        raise _unknown_capacity(data.records, f"the OCV moves by only {1e3 * swing_v:.0f} mV")
    if swing_v > 2.0 * _LEAST_SWING_V and span < 0.005:
        raise InputError(
            f"{data.records[0].log.name}: the OCV moves by {swing_v:.2f} V over {span * data.capacity_ah:.4g} Ah, "
            f"which no cell of {data.capacity_ah:g} Ah does; give the capacity in Ah, not mAh"
        )


def _unknown_capacity(records: list[Record], cause: str) -> InputError:
    names = ", ".join(record.log.name for record in records)
    return InputError(f"{names}: {cause}, too little to measure the capacity; give it (--capacity AH)")

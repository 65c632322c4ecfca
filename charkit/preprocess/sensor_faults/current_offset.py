"""An offset of the current sensor, which shows in the rests."""

import math

import numpy as np

from charkit.model.arrays import Floats, runs_of
from charkit.model.coulomb_count import counter_resolution_ah
from charkit.model.data.log import Log
from charkit.preprocess.sensor_faults.fault import Fault, Scales, changed

_REST_S, _REST_ROWS = 180.0, 6  # the shortest rest that shows an offset
_STOP_S = 10.0  # within which a load ends
_ZERO_S = 30.0  # a sensor that reads zero for this long has no offset
# The least error, as a share of the charge span, and the largest offset, as a share of the peak current:
_CONFIRMED = (0.001, 0.3)  # where the voltage shows that no current flows
_UNCONFIRMED = (0.005, 0.05)  # where it cannot tell
_LARGEST_UNCONFIRMED = 0.03  # of the charge span per hour; more may be a slow test
_SIGMAS = 5.0  # by which an offset stands out of the noise
_BINS = 20  # of charge, over which the voltage's slope is taken


def subtract_offset(log: Log, scales: Scales) -> tuple[Log, list[Fault]]:
    if log.voltage_v is None or not (rests := _rests(log, scales)):
        return log, []
    reading_a = np.concatenate([log.current_a[rest] for rest in rests])
    dt_s = np.concatenate([log._dt_s[rest] for rest in rests])
    offset_a = float(np.average(reading_a, weights=dt_s))
    sigma_a = float(reading_a.std() * np.linalg.norm(dt_s) / dt_s.sum())
    if abs(offset_a) <= _SIGMAS * sigma_a:
        return log, []
    error_ah, peak_a = abs(offset_a) * log.duration_s / 3600.0, np.abs(log.current_a).max()

    def within(least_error: float, largest_offset: float) -> bool:
        return bool(error_ah > least_error * scales.span_ah and abs(offset_a) < largest_offset * peak_a)

    if not within(*_CONFIRMED) or _stretches_at(log, scales, 0.0, 0.1 * abs(offset_a), _ZERO_S):
        return log, []
    share, doubt = _flowing_share(log, log.voltage_v, scales, rests, offset_a)
    confirmed = share < 0.5 and share + 3 * doubt < 1
    # Without the voltage's word, an offset is likelier than a load that is the same in every rest,
    # and far likelier than such a load that charges the cell.
    log_odds = 3.0 if offset_a > 0 else 1.0
    likely = share < 0.5 + log_odds * doubt**2 and abs(offset_a) < _LARGEST_UNCONFIRMED * scales.span_ah
    if not (confirmed or (likely and len(rests) > 1 and within(*_UNCONFIRMED))):
        return log, []

    if reading_a.std() < (digit_a := counter_resolution_ah(log.current_a)) / 2:
        sigma_a = math.hypot(
            sigma_a, digit_a / math.sqrt(12.0)
        )  # too little noise to average the rounding out
    charge_ah = log.charge_ah
    if charge_ah is not None:
        counted_ah = np.concatenate([np.diff(charge_ah[rest][~np.isnan(charge_ah[rest])]) for rest in rests])
        if counted_ah.sum() * 3600.0 / dt_s.sum() / offset_a > 0.5:
            charge_ah = charge_ah - offset_a * (log.time_s - log.time_s[0]) / 3600.0
    scale, unit = (1.0, "A") if abs(offset_a) >= 1 else (1e3, "mA")
    evidence = (
        "the voltage shows that none flows"
        if confirmed
        else "the voltage is too flat or unsettled to rule out a real load"
    )
    text = (
        f"the current reads {offset_a * scale:+.3g} ± {sigma_a * scale:.2g} {unit} at rest, and {evidence}; "
        f"this was subtracted from the whole log as an offset of the sensor ({error_ah:.3g} Ah in all)"
    )
    fault = Fault("current_offset", float(log.time_s[0]), float(log.time_s[-1]), offset_a, text, sigma_a)
    return changed(log, current_a=log.current_a - offset_a, charge_ah=charge_ah), [fault]


def _rests(log: Log, scales: Scales) -> list[slice]:
    """Long stretches in which the current reads as it does in the quietest minutes of the log."""
    time_s, current_a = log.time_s, log.current_a
    starts = np.arange(0, len(log), _REST_ROWS)
    stops = np.maximum(np.searchsorted(time_s, time_s[starts] + _REST_S), starts + _REST_ROWS)
    starts, stops = starts[stops < len(log)], stops[stops < len(log)]
    if not len(starts):
        return []
    sums = (np.r_[0.0, np.cumsum(x)] for x in (current_a, current_a**2))
    means_a, squares = ((x[stops] - x[starts]) / (stops - starts) for x in sums)
    quiet = squares <= 4 * max(squares.min(), 0.0)
    level_a = np.median(means_a[quiet])
    noise_a = math.sqrt(max(np.median((squares - means_a**2)[quiet]), 0.0))
    return _stretches_at(log, scales, level_a, max(6 * noise_a, 0.25 * abs(level_a)), _REST_S)


def _stretches_at(
    log: Log, scales: Scales, level_a: float, tolerance_a: float, least_s: float
) -> list[slice]:
    """Those that the current steps into. The tail of a constant-voltage phase glides in, and is no rest."""
    time_s, away_a = log.time_s, np.abs(log.current_a - level_a)
    near = (away_a <= tolerance_a) & ~scales.gaps
    starts, stops = runs_of(near)
    long = near[starts] & (time_s[stops - 1] - time_s[starts] >= least_s) & (stops - starts >= _REST_ROWS)
    starts, stops = starts[long], stops[long]
    earlier = np.minimum(np.searchsorted(time_s, time_s[starts] - _STOP_S), starts - 2).clip(min=0)
    return [
        slice(start, stop)
        for before, start, stop in zip(earlier, starts, stops, strict=True)
        if start == 0 or away_a[before:start].max() > 3 * tolerance_a
    ]


def _flowing_share(
    log: Log, voltage_v: Floats, scales: Scales, rests: list[slice], offset_a: float
) -> tuple[float, float]:
    """The drift of the rests' voltage over the drift that their current would cause, and its σ."""
    known = ~np.isnan(voltage_v)
    charge_ah, open_v = scales.charge_ah[known], (voltage_v - scales.resistance_ohm * log.current_a)[known]
    bins = ((charge_ah - charge_ah.min()) * (_BINS / scales.span_ah)).astype(int).clip(max=_BINS - 1)
    counts = np.bincount(bins)
    bin_ah, bin_v = (np.bincount(bins, x)[counts > 0] / counts[counts > 0] for x in (charge_ah, open_v))
    if len(bin_ah) < 2:
        return 0.0, math.inf
    slopes = np.gradient(bin_v, bin_ah).clip(min=0.0)
    found = []
    for rest in rests:
        time_s, rest_v = log.time_s[rest][known[rest]], voltage_v[rest][known[rest]]
        if len(time_s) < _REST_ROWS:
            continue
        middle, last = np.searchsorted(time_s, time_s[0] + np.ptp(time_s) * np.array([1 / 3, 2 / 3]))
        if min(last - middle, len(time_s) - last) < 3 or time_s[middle] == time_s[last - 1]:
            continue
        earlier, _ = _drift(time_s[middle:last], rest_v[middle:last])
        drift, noise = _drift(time_s[last:], rest_v[last:])
        slope = np.interp(scales.charge_ah[rest][known[rest]][last:], bin_ah, slopes).mean()
        # A drift that is dying away is relaxation, of which about as much again is left.
        found.append((slope * offset_a / 3600.0, drift, noise, 1.5 * (earlier - drift)))
    expected, drifts, noises, relaxing = np.reshape(found, (-1, 4)).T
    weights = expected / (noises**2 + relaxing**2)
    if (total := weights @ expected) <= 0:
        return 0.0, math.inf
    doubt = math.hypot(np.linalg.norm(weights * noises), weights @ relaxing)
    return float(weights @ drifts / total), float(doubt / total)


def _drift(time_s: Floats, voltage_v: Floats) -> tuple[float, float]:
    """In V/s, and its σ. Rounding can hide a drift of about 0.3 mV however many rows there are."""
    time_s = time_s - time_s.mean()
    if not (spread := time_s @ time_s):
        return 0.0, 1.0
    drift = time_s @ voltage_v / spread
    noise_v = np.std(voltage_v - drift * time_s)
    return float(drift), math.hypot(noise_v / math.sqrt(spread), 3e-4 / np.ptp(time_s))

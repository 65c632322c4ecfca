"""Checking a plan against the cell and the instruments, before any output goes on."""

import math
from collections.abc import Iterator
from itertools import pairwise

from charkit.bench.bench_file import Bench
from charkit.bench.drivers.analyser import Analyser, Voltmeter
from charkit.bench.drivers.cycler import Cycler
from charkit.bench.drivers.profile import mode_name
from charkit.bench.recipes import steps
from charkit.bench.recipes.steps import Cccv, Climate, Eis, Ending, Op, Plan, Sampled, Steady
from charkit.bench.safety.limits import Cell
from charkit.bench.station import Station
from charkit.errors import InputError

_ROUNDING = 1.0 + 1e-9  # a value exactly at its limit passes
_OVERSHOOT_MARGIN = 0.03  # of the voltage window: what a cell can fall between two samples
_TEMPERATURE_MARGIN_K = 2.0  # inside the cell's limits, since a chamber overshoots its set point
_TAPER_RESOLUTIONS = 2.0  # an end current must be this far above the cycler's least, to be reached
_SAMPLE_SLACK = 1.02  # for the jitter in the time stamps of a log that is played back


class _MissingInstrument(InputError):
    """The bench has no instrument for a step, so changing a value would not help."""


def risk_warnings(bench: Bench) -> list[str]:
    return [f"a run needs this risk in accept_risks: {risk}" for risk in _unaccepted_risks(bench)]


def _unaccepted_risks(bench: Bench) -> list[str]:
    return [f'{text} ("{name}")' for name, text in bench.risks.items() if name not in bench.accept_risks]


def require_accepted_risks(bench: Bench) -> None:
    if risks := _unaccepted_risks(bench):
        names = ", ".join(f'"{name}"' for name in bench.risks)
        cause = f"this bench cannot promise the cell's safety: {'; '.join(risks)}"
        remedy = f"to run all the same, write accept_risks = [{names}] at the top of the file"
        raise InputError(cause, source=bench.file, remedy=remedy)


def check_plan(plan: Plan, cell: Cell, station: Station) -> None:
    _check_window(cell, station)
    full, coldest_c = False, None
    for op in _with_second_passes(plan.ops):
        try:
            if isinstance(op.step, Climate):
                _check_chamber(op.step, cell, station)
                coldest_c = op.step.temperature_c - op.step.tolerance_k
            elif isinstance(op.step, Eis):
                _check_eis(op.step, cell, station.analyser)
            elif isinstance(op.step, Ending):
                _check_ends(op.step, cell, full)
                if isinstance(op.step, Sampled):
                    _check_load(op, op.step, cell, station.cycler, coldest_c)
                full |= isinstance(op.step, Cccv) and op.step.fills(cell)
        except InputError as error:
            remedies = [error.remedy]
            if op.uses and not isinstance(error, _MissingInstrument):
                remedies.append('change a value with `values={"NAME": VALUE}`')
            remedy = "; ".join(filter(None, remedies)) or None
            raise InputError(error.cause, source=op.label, remedy=remedy) from None


def _with_second_passes(ops: list[Op]) -> Iterator[Op]:
    """A loop's second pass begins at the temperature at which its first one ended."""
    starts = []
    for n, op in enumerate(ops):
        yield op
        if isinstance(op.step, steps.Repeat):
            starts.append((n, op.step.times))
        elif isinstance(op.step, steps.Again):
            first, times = starts.pop()
            yield from ops[first:n] if times > 1 else ()


def _check_window(cell: Cell, station: Station) -> None:
    for instrument in filter(None, (*station.units, station.analyser)):
        ratings = instrument.ratings
        if cell.max_voltage_v > (ratings.max_voltage_v or math.inf) or cell.empty_v < ratings.min_voltage_v:
            raise InputError(
                f"the cell spans {cell.empty_v:g} to {cell.max_voltage_v:g} V, but "
                f"{instrument.name} is rated for {ratings.min_voltage_v:g} to {ratings.max_voltage_v:g} V",
                source=station.bench.file,
            )
    sides = ((1, "full_v", "max_voltage_v"), (-1, "empty_v", "min_voltage_v"))
    for direction, end, limit in sides if station.units else ():
        margin_v = station.cycler.ratings(direction).voltage_accuracy_v
        margin_v += 0.0 if station.cycler.holds_voltage(direction) else _OVERSHOOT_MARGIN * cell.window_v
        if abs(getattr(cell, limit) - getattr(cell, end)) * _ROUNDING < margin_v:
            cause = f"this cycler can miss the end of a {mode_name(direction)} by {1e3 * margin_v:.0f} mV"
            remedy = f"put {end} and {limit} at least that far apart"
            raise InputError(cause, source=station.bench.file, remedy=remedy)


def _check_ends(step: Ending, cell: Cell, full: bool) -> None:
    until = step.until
    held_v = step.voltage_v if isinstance(step, Cccv) else None
    for voltage_v in filter(None, (until.voltage_below_v, until.voltage_above_v, held_v)):
        if not cell.empty_v <= voltage_v <= cell.full_v:
            window = f"from empty_v = {cell.empty_v:g} to full_v = {cell.full_v:g}"
            raise InputError(f"{voltage_v:g} V is outside the cell's window, {window}")
    if isinstance(step, Steady) and step.direction:
        own_v = held_v or until.voltage_v(step.direction)
        if own_v == cell.end_v(-step.direction):
            kind = mode_name(step.direction)
            raise InputError(f"a {kind} cannot end at {own_v:g} V", remedy=steps.SIGN_HINT)
    if isinstance(step, Steady) and step.measures_capacity:
        ends = until.model_dump(exclude_none=True).keys() - {"time_s", "current_below_a", "current_below_c"}
        if ends - {"voltage_below_v"} or (held_v or until.voltage_below_v or cell.empty_v) != cell.empty_v:
            raise InputError("a discharge that measures the capacity must go all the way to empty_v")
    counts = until.soc_below is not None or until.soc_above is not None
    if not full and (counts or (isinstance(step, Steady) and step.measures_capacity)):
        remedy = "begin with a cccv charge to full_v that ends at C/10 or less"
        raise InputError("SOC and capacity are counted from full", remedy=remedy)


def _check_load(op: Op, step: Sampled, cell: Cell, cycler: Cycler, coldest_c: float | None) -> None:
    currents_a = [current_a for current_a in _extreme_currents(op, cell) if current_a]
    if op.waveform and not currents_a:
        raise InputError("its load is zero throughout")
    if currents_a and isinstance(cycler, Voltmeter):
        raise _MissingInstrument("this step needs a [cycler], and the bench has none")
    for current_a in currents_a:
        ratings, size_a, kind = cycler.ratings(current_a), abs(current_a), mode_name(current_a)
        max_w = ratings.max_power_w or math.inf
        limits = {
            "the cell's limit": cell.max_current_a(current_a),
            "the cycler's rating": ratings.max_current_a or math.inf,
            f"what the cycler's {max_w:g} W allow": max_w / cell.full_v,
        }
        for what, max_a in limits.items():
            if size_a > max_a * _ROUNDING:
                raise InputError(
                    f"it would {kind} at {size_a:.4g} A ({size_a / cell.capacity_ah:.3g} C), above {what} of "
                    f"{max_a:.4g} A ({max_a / cell.capacity_ah:.3g} C)"
                )
        end_a = step.until.current_a(cell)
        if end_a and end_a >= size_a:
            raise InputError(f"it would end below {end_a:.4g} A, but starts at only {size_a:.4g} A")
        min_a = ratings.min_current_a * (_TAPER_RESOLUTIONS if end_a else 1.0)
        if (end_a or size_a) < min_a:
            raise InputError(f"{end_a or size_a:.4g} A is below the {min_a:g} A that this cycler resolves")
        if current_a > 0 and coldest_c is not None and coldest_c < cell.min_charge_temperature_c:
            raise InputError(
                f"with the chamber's tolerance it could charge at {coldest_c:g} °C, below the cell's "
                f"min_charge_temperature_c of {cell.min_charge_temperature_c:g}"
            )
    fastest_s = max(cycler.ratings(current_a).fastest_sample_s for current_a in currents_a or [0.0])
    spans = {"sample_s is": step.sample_s, "it lasts": step.until.time_s if currents_a else None}
    if op.waveform:
        # The median, since a log that is played back has a short step here and there.
        held_s = sorted(end - start for start, end in pairwise([0.0, *op.waveform.ends_s]))
        spans["its current changes every"] = held_s[(len(held_s) - 1) // 2]
    for what, span_s in spans.items():
        if span_s and span_s * _SAMPLE_SLACK < fastest_s:
            raise InputError(f"{what} {span_s:.3g} s, but this cycler takes {fastest_s:g} s for a sample")


def _extreme_currents(op: Op, cell: Cell) -> list[float]:
    """A power draws most current from an empty cell."""
    if op.waveform:
        per_unit = 1.0 if op.waveform.unit == "A" else 1.0 / cell.empty_v
        return [per_unit * max(0.0, *op.waveform.values), per_unit * min(0.0, *op.waveform.values)]
    if isinstance(op.step, steps.Power):
        return [op.step.watts(cell) / cell.empty_v]
    return [op.step.amperes(cell)] if isinstance(op.step, steps.Current | Cccv) else []


def _check_chamber(step: Climate, cell: Cell, station: Station) -> None:
    if station.chamber is None:
        raise _MissingInstrument("this step needs a [chamber], and the bench has none")
    margin_k = _TEMPERATURE_MARGIN_K
    low_c, high_c = cell.min_temperature_c + margin_k, cell.max_temperature_c - margin_k
    if not low_c <= step.temperature_c <= high_c:
        span = f"{low_c:g} to {high_c:g} °C, which keeps {margin_k:g} K inside the cell's limits"
        raise InputError(f"{step.temperature_c:g} °C is not within {span}")
    if station.chamber.identity and step.temperature_c >= station.chamber.highest_c:
        raise InputError(f"the chamber reaches only {station.chamber.highest_c:g} °C")


def _check_eis(step: Eis, cell: Cell, analyser: Analyser | None) -> None:
    if analyser is None:
        raise _MissingInstrument("this step needs an [impedance] analyser, and the bench has none")
    low_hz, high_hz = analyser.ratings.min_frequency_hz or 0.0, analyser.ratings.max_frequency_hz or math.inf
    if step.lowest_hz < low_hz or step.highest_hz > high_hz:
        covered = f"{analyser.name} covers only {high_hz:g} to {low_hz:g} Hz"
        cause = f"it sweeps from {step.highest_hz:g} to {step.lowest_hz:g} Hz, but {covered}"
        highest_hz, lowest_hz = min(step.highest_hz, high_hz), max(step.lowest_hz, low_hz)
        raise InputError(cause, remedy=f"use highest_hz={highest_hz:g} and lowest_hz={lowest_hz:g}")
    if (fixed_a := analyser.fixed_amplitude_a) and (step.amperes(cell) or step.amplitude_v):
        cause = f"{analyser.name} measures with {fixed_a:g} A rms, by its range"
        raise InputError(cause, remedy="give no amplitude")
    if (amplitude_a := fixed_a or step.amperes(cell) or 0.0) > (max_a := analyser.max_amplitude_a(cell)):
        limit = f"the {max_a:.3g} A rms that the cell and {analyser.name} allow"
        raise InputError(f"{amplitude_a:.3g} A rms is above {limit}")

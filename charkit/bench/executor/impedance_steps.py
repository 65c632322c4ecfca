"""Running an impedance step. The cycler is off meanwhile, and the cell is checked at every decade."""

import math

from charkit.bench.drivers.analyser import Analyser, Signal
from charkit.bench.errors import BenchError
from charkit.bench.executor.control import Control
from charkit.bench.executor.journal import SpectrumStart
from charkit.bench.recipes.steps import Eis

_PEAK = math.sqrt(2.0)
_DEFAULT_C, _DEFAULT_OF_MAX = 0.05, 0.7  # an amplitude that keeps the cell linear and the analyser in range
_VOLTAGE_AGREEMENT = 0.05  # of the voltage window: beyond it, analyser and cycler are not on one cell
_MIN_GROWTH = 1.5  # of the impedance, allowed for from one request to the next


def frequencies_hz(step: Eis) -> list[float]:
    decades = math.log10(step.highest_hz / step.lowest_hz)
    count = math.ceil(decades * step.points_per_decade - 1e-9)
    return [step.highest_hz * 10.0 ** (-decades * n / (count or 1)) for n in range(count + 1)]


def sweep(control: Control, analyser: Analyser, step: Eis) -> None:
    state, cell = control.state, control.cell
    control.rest_for_a_reading()
    control.sample()
    control.release()
    cycler_v, voltage_v = state.voltage_v or 0.0, analyser.voltage_v(control.tick)
    if abs(voltage_v - cycler_v) > _VOLTAGE_AGREEMENT * cell.window_v:
        raise BenchError(
            f"{analyser.name} reads {voltage_v:.3f} V and the cycler {cycler_v:.3f} V; check that both are "
            "connected to the cell, the same way round"
        )

    wanted_hz, max_a = analyser.settable_hz(frequencies_hz(step)), analyser.max_amplitude_a(cell)
    default_a = min(_DEFAULT_C * cell.capacity_ah, _DEFAULT_OF_MAX * max_a)
    amplitude_a = analyser.fixed_amplitude_a or step.amperes(cell) or default_a
    # A cell's impedance is least near its highest frequency, so a small current there shows the worst case.
    (first,) = analyser.measure(wanted_hz[:1], Signal(min(amplitude_a, default_a)), control.tick)
    ohm = abs(first.impedance_ohm)
    if step.amplitude_v and step.amplitude_v > first.impedance_ohm.real * max_a:
        raise BenchError(
            f"{1e3 * step.amplitude_v:.3g} mV rms across {1e3 * first.impedance_ohm.real:.3g} mΩ would draw "
            f"more than the {max_a:.3g} A rms that the cell and {analyser.name} allow; "
            "lower amplitude_v, or give a current"
        )

    soc, start_s = state.soc(cell) if state.counted else None, control.journal.run_time_s
    control.journal.add(SpectrumStart(start_s, len(wanted_hz), soc, voltage_v, state.temperature_c))
    size = step.points_per_decade if analyser.sweeps else 1
    for part_hz in (wanted_hz[n : n + size] for n in range(0, len(wanted_hz), size)):
        control.tick()
        signal = Signal(None, step.amplitude_v, voltage_v) if step.amplitude_v else Signal(amplitude_a)
        swing_v = _PEAK * (step.amplitude_v or _worst_ohm(ohm, part_hz) * amplitude_a)
        if not cell.min_voltage_v + swing_v <= voltage_v <= cell.max_voltage_v - swing_v:
            raise BenchError(
                f"from {part_hz[0]:.3g} Hz down, the sweep could swing the cell by {1e3 * swing_v:.0f} mV "
                f"around {voltage_v:.3f} V, past its limit; lower the amplitude"
            )
        for point in analyser.measure(part_hz, signal, control.tick):
            control.journal.add(point)
            control.tick()
            ohm = abs(point.impedance_ohm)
        voltage_v = analyser.voltage_v(control.tick)
        control.record(control.now_s(), 0.0, voltage_v)
    analyser.switch_off()


def _worst_ohm(last_ohm: float, frequencies_hz: list[float]) -> float:
    """A cell's impedance rises no faster than that of diffusion, with the root of the period."""
    return last_ohm * max(math.sqrt(frequencies_hz[0] / frequencies_hz[-1]), _MIN_GROWTH)

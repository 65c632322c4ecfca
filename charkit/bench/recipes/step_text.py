"""A step in a few words."""

from charkit.bench.drivers.cycler import mode_name
from charkit.bench.recipes.steps import Cccv, Chirp, Climate, Current, Eis, FromFile, Op, Power
from charkit.bench.safety.limits import Cell


def describe(op: Op, cell: Cell) -> str:
    match step := op.step:
        case Cccv():
            voltage_v = step.voltage_v or cell.end_v(step.direction)
            return f"CC-CV {mode_name(step.direction)} at {abs(step.amperes(cell)):.4g} A to {voltage_v:g} V"
        case Current() if step.direction:
            return f"{mode_name(step.direction)} at {abs(step.amperes(cell)):.4g} A"
        case Power() if step.direction:
            return f"{mode_name(step.direction)} at {abs(step.watts(cell)):.4g} W"
        case Chirp():
            return f"chirp from {step.start_hz:g} to {step.end_hz:g} Hz"
        case FromFile():
            return f"profile {step.file}"
        case Eis():
            return f"impedance from {step.highest_hz:g} to {step.lowest_hz:g} Hz"
        case Climate():
            return f"soak at {step.temperature_c:g} °C"
    return "rest"

"""The model's step. It is put together here alone, for the simulator, the fitter and the filters.

Those three differ in how they read the tables, and in what they make of the derivatives: nothing, a row of
the Jacobian, or process noise. Each hands in functions for that, and gets a step that is compiled for it.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from charkit.model.arrays import Floats
from charkit.model.compiled import step
from charkit.model.elements import hysteresis, ohmic, rc_pair, surface_shift
from charkit.model.elements.lag import Interval, Response
from charkit.model.layout import R0, r_column, tau_column
from charkit.model.lookup import look_up_columns

_C = TypeVar("_C")  # the caller's own context, which is handed on to its functions


class Hysteresis(NamedTuple):
    voltage_v: float  # before the interval
    magnitude_v: float
    rate: float  # 0 switches it off


def circuit_reader(
    read: Callable[[_C, float, int, int, Floats], None],
) -> Callable[[_C, Interval, float, float, Floats, Floats], None]:
    """`read(context, soc, first, stop, circuit)` fills those columns of the circuit's row."""

    @step
    def read_circuit(
        context: _C, rows: Interval, soc: float, soc_per_v: float, rc_v: Floats, circuit: Floats
    ) -> None:
        """Fill `circuit` for an interval, given the surface shift and the RC voltages before it."""
        slowest = len(rc_v) - 1
        stop = tau_column(slowest) + 1
        if soc_per_v > 0.0:
            read(context, soc, r_column(slowest), stop, circuit)
            r_ohm, tau_s = circuit[r_column(slowest)], circuit[tau_column(slowest)]
            mean, _ = rc_pair.respond(rows, rc_v[slowest], r_ohm, tau_s)
            soc, stop = surface_shift.surface_soc(soc, mean.voltage_v, soc_per_v), r_column(slowest)
        read(context, soc, 0, stop, circuit)

    return read_circuit


def stepper(
    on_pair: Callable[[_C, int, Response, Response], None],
    on_hysteresis: Callable[[_C, Response, Response], None],
) -> Callable[[_C, Interval, float, Floats, Floats, Hysteresis], tuple[float, float]]:
    """Both functions get a lag's mean response, and that at the interval's end. The slowest pair is first."""

    @step
    def advance(
        context: _C, rows: Interval, current_a: float, circuit: Floats, rc_v: Floats, before: Hysteresis
    ) -> tuple[float, float]:
        """Move `rc_v` on in place. Returns the mean voltage beyond the OCV, and the hysteresis at the end."""
        total_v = ohmic.voltage(circuit[R0], current_a)
        for pair in range(len(rc_v) - 1, -1, -1):
            mean, end = rc_pair.respond(rows, rc_v[pair], circuit[r_column(pair)], circuit[tau_column(pair)])
            on_pair(context, pair, mean, end)
            total_v, rc_v[pair] = total_v + mean.voltage_v, end.voltage_v
        if before.rate == 0.0:
            return total_v + before.voltage_v, before.voltage_v
        mean, end = hysteresis.respond(rows, before.voltage_v, before.magnitude_v, 1.0 / before.rate)
        on_hysteresis(context, mean, end)
        return total_v + mean.voltage_v, end.voltage_v

    return advance


read_circuit = circuit_reader(look_up_columns)  # from the tables of a parameter set

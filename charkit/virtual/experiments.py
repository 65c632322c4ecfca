"""Tests run on a virtual cell and logged through noisy sensors."""

import numpy as np

from charkit.model.log import Log
from charkit.virtual.cell import VirtualCell

_EMPTY_SOC = 0.06


class _Cycler:
    def __init__(self, cell: VirtualCell, seed: int) -> None:
        self.cell = cell
        self.random = np.random.default_rng(seed)
        self._rows = [(0.0, 0.0, cell.step(0.0, 0.0), cell.temperature_c)]

    def hold(self, c_rate: float, duration_s: float, step_s: float) -> None:
        current_a = c_rate * self.cell.capacity_ah
        for _ in range(round(duration_s / step_s)):
            voltage_v = self.cell.step(current_a, step_s)
            self._rows.append((self._rows[-1][0] + step_s, current_a, voltage_v, self.cell.temperature_c))

    def log(self) -> Log:
        time_s, current_a, voltage_v, temperature_c = np.array(self._rows).T
        noise = self.random.standard_normal((3, len(time_s)))
        return Log(
            time_s.round(3),
            (current_a + 5e-4 * self.cell.capacity_ah * noise[0]).round(4),
            (voltage_v + 5e-4 * noise[1]).round(4),
            (temperature_c + 0.05 * noise[2]).round(1),
        )


def pulse_test(cell: VirtualCell, seed: int = 0) -> Log:
    """From full to nearly empty: at every tenth, a discharge and a charge pulse, then a step down."""
    cycler = _Cycler(cell, seed)
    cycler.hold(0.0, 120.0, 2.0)
    while cell.soc > _EMPTY_SOC:
        step = min(0.1, cell.soc - _EMPTY_SOC + 0.01)
        for c_rate, load_s, rest_s in (
            (-2.0, 10.0, 300.0),
            (1.0, 10.0, 300.0),
            (-1.0, 3600.0 * step, 1200.0),
        ):
            for level, duration_s in ((c_rate, load_s), (0.0, rest_s)):
                cycler.hold(level, 4.0, 0.2)
                cycler.hold(level, duration_s - 4.0, 2.0 if duration_s > 10.0 else 0.5)
    return cycler.log()


def drive_cycle(cell: VirtualCell, seed: int = 0) -> Log:
    """Random trips (pull away, cruise, brake, wait) until the cell is nearly empty."""
    cycler = _Cycler(cell, seed)
    uniform = cycler.random.uniform
    cycler.hold(0.0, 60.0, 0.5)
    while cell.soc > 2.0 * _EMPTY_SOC:
        cycler.hold(-uniform(1.0, 2.5), uniform(4.0, 15.0), 0.5)
        for _ in range(int(uniform(2, 10))):
            cycler.hold(-uniform(0.1, 1.2), uniform(3.0, 12.0), 0.5)
        cycler.hold(uniform(0.2, 1.0) if cell.soc < 0.95 else 0.0, uniform(3.0, 8.0), 0.5)
        cycler.hold(0.0, uniform(0.0, 30.0), 0.5)
    return cycler.log()

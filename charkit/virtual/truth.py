"""A virtual cell's true capacity, OCV and pulse resistance, to compare a fit with."""

from copy import deepcopy

from charkit.virtual.cell import VirtualCell

_CYCLE_C, _TAPER_C, _PULSE_C = 0.5, 0.05, 1.0
_RELAXED_S = 1e6


class Truth:
    """SOC runs between the ends of a CC-CV charge and discharge, as it does on the bench."""

    def __init__(self, cell: VirtualCell) -> None:
        self._cell = deepcopy(cell)
        self._cell.fade_per_cycle = 0.0
        self._full, self._empty = (self._soc_after_cccv(v) for v in (cell.full_v, cell.empty_v))
        self.capacity_ah = (self._full - self._empty) * cell.true_capacity_ah

    def ocv_v(self, soc: float) -> float:
        """Midway between the branches of the hysteresis."""
        return self._cell.ocv_v(self._internal_soc(soc))

    def pulse_ohm(self, soc: float, duration_s: float) -> float:
        """The overpotential after a discharge of that length, per ampere."""
        cell, current_a = deepcopy(self._cell), -_PULSE_C * self._cell.capacity_ah
        cell.soc = self._internal_soc(soc)
        rested_v = cell.step(0.0, _RELAXED_S) - cell.ocv_v(cell.soc)
        for _ in range(20):
            voltage_v = cell.step(current_a, duration_s / 20)
        return (voltage_v - cell.ocv_v(cell.soc) - rested_v) / current_a

    def _internal_soc(self, soc: float) -> float:
        return self._empty + soc * (self._full - self._empty)

    def _soc_after_cccv(self, voltage_v: float) -> float:
        cell, most_a = self._cell, _CYCLE_C * self._cell.capacity_ah
        while abs(cell.regulate(voltage_v, most_a, most_a, 1.0)[0]) > _TAPER_C * cell.capacity_ah:
            pass
        return cell.soc

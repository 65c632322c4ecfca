import numpy as np
import pytest

from charkit.virtual.cell import VirtualCell, open_circuit_v
from charkit.virtual.experiments import drive_cycle


def test_the_ocv_rises_from_3_to_4_2_volts():
    voltage_v = [open_circuit_v(soc) for soc in np.linspace(0, 1, 101)]
    assert (voltage_v[0], voltage_v[-1]) == pytest.approx((3.0, 4.2))
    assert (np.diff(voltage_v) > 0).all()


def test_a_load_warms_it_and_a_rest_leaves_only_hysteresis():
    cell = VirtualCell(soc=0.9, fade_per_cycle=0.0)
    for _ in range(720):
        cell.step(-6.0, 1.0)
    assert cell.temperature_c > 27
    assert cell.step(0.0, 1e5) == pytest.approx(open_circuit_v(0.5) - cell.hysteresis_v, abs=1e-5)
    assert cell.temperature_c == pytest.approx(25)


def test_its_resistance_falls_with_current_and_rises_in_the_cold():
    def resistance_ohm(current_a, ambient_c=25.0):
        return (
            VirtualCell(soc=0.5, ambient_c=ambient_c).step(current_a, 3.0) - open_circuit_v(0.5)
        ) / current_a

    assert resistance_ohm(-15) < 0.97 * resistance_ohm(-1) < 0.8 * resistance_ohm(-1, ambient_c=0)


def test_the_seed_decides_the_drive():
    first, again, other = (drive_cycle(VirtualCell(soc=0.3), seed)._digest for seed in (1, 1, 2))
    assert first == again != other

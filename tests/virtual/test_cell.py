import cmath
import math

import numpy as np
import pytest

from charkit.virtual.cell import VirtualCell, open_circuit_v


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


@pytest.mark.parametrize("frequency_hz", [0.001, 0.02, 0.3, 10.0])
@pytest.mark.parametrize(
    "settings", [{"soc": 0.5}, {"soc": 0.2, "ambient_c": 5.0, "empty_v": 36.0, "full_v": 50.4}]
)
def test_its_impedance_is_its_answer_to_a_small_sine(frequency_hz, settings):
    cell = VirtualCell(inductance_h=0.0, **settings)
    expected_ohm = cell.impedance(frequency_hz)
    points = 1000
    turns = [cmath.exp(2j * math.pi * n / points) for n in range(1, points + 1)]
    for _ in range(4):
        voltages_v = [cell.step(0.01 * turn.imag, 1.0 / frequency_hz / points) for turn in turns]
    found_ohm = 2j * np.mean(np.array(voltages_v) / turns) / 0.01
    assert found_ohm == pytest.approx(expected_ohm, rel=0.005)
    assert expected_ohm.imag < 0


def test_it_is_inductive_at_high_frequency():
    assert VirtualCell().impedance(1e3).imag > 0


def test_a_pack_scales_the_cell():
    cell, pack = VirtualCell(soc=0.5), VirtualCell(soc=0.5, empty_v=36.0, full_v=50.4)
    assert pack.step(-3.0, 100.0) == pytest.approx(12 * cell.step(-3.0, 100.0))
    assert pack.temperature_c == pytest.approx(cell.temperature_c)


@pytest.mark.parametrize("current_a", [-30.0, 30.0])
def test_abuse_runs_the_voltage_away_without_overflow(current_a):
    cell = VirtualCell()
    assert cell.ocv_v(-0.05) < 2.4 and cell.ocv_v(1.05) > 4.5
    for _ in range(100):
        voltage_v = cell.step(current_a, 1e4)
    assert 100 < voltage_v * math.copysign(1, current_a) < math.inf


@pytest.mark.parametrize("dt_s", [0.5, 7.0, 600.0, 7200.0])
def test_regulation_tapers_without_overshoot_at_any_step(dt_s):
    cell = VirtualCell(soc=0.2)
    currents_a, voltages_v = np.array([cell.regulate(4.1, 3.0, 3.0, dt_s) for _ in range(int(7200 / dt_s))]).T
    assert voltages_v.max() == pytest.approx(4.1, abs=1e-6)
    assert (np.diff(currents_a) < 1e-4).all() and 0 < currents_a[-1] < 0.01
    assert cell.ocv_v(cell.soc) == pytest.approx(4.097, abs=0.001)
    assert cell.charge_ah == pytest.approx(3.0 * (cell.soc - 0.2), rel=1e-3)


def test_regulation_keeps_to_each_limit():
    cell = VirtualCell(soc=0.5)
    assert cell.regulate(3.0, 1.0, 0.0, 10.0) == (0.0, pytest.approx(cell.ocv_v(0.5)))
    assert cell.regulate(cell.ocv_v(0.5) + 0.018, 9.0, 0.0, 0.0)[0] == pytest.approx(1.0)
    assert cell.regulate(3.0, 1.0, 2.0, 10.0)[0] == -2.0


def test_cycling_ages_it_and_faster_when_warm():
    def cycled(ambient_c):
        cell = VirtualCell(ambient_c=ambient_c, fade_per_cycle=0.02)
        for voltage_v in (3.0, 4.2) * 3:
            cell.regulate(voltage_v, 1.0, 1.0, 5 * 3600.0)
        return cell

    cell = cycled(25.0)
    assert cell.soh == pytest.approx(0.94, abs=0.005)
    assert cell.true_capacity_ah == 3.0 * cell.soh
    assert cell.impedance(100.0).real > 1.1 * VirtualCell().impedance(100.0).real
    assert cycled(45.0).soh < 0.88

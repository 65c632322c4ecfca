"""The declarations, the layout and the step agree with each other, and with finite differences."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from charkit import Log, simulate
from charkit.model import layout
from charkit.model.elements import charge_transfer, elements, hysteresis, rc_pair
from charkit.model.elements.lag import Interval
from charkit.model.packed import Cell
from tests.conftest import ROOT
from tests.known import known_set


def test_the_layout_finds_each_parameter_by_its_name():
    names = layout.circuit_names(3)
    assert [names[n] for n in layout.resistance_columns(3)] == ["r0_ohm", "r1_ohm", "r2_ohm", "r3_ohm"]
    assert names[layout.PAIR_RS] == ["r1_ohm", "r2_ohm", "r3_ohm"]
    assert (
        names[layout.TAUS]
        == [names[layout.tau_column(j)] for j in range(3)]
        == ["tau1_s", "tau2_s", "tau3_s"]
    )
    assert set(layout.SCALARS) <= set(Cell._fields)


@pytest.mark.parametrize(("element", "tau"), [(rc_pair, 7.0), (hysteresis, 0.02)])
def test_a_lags_derivatives_are_exact(element, tau):
    random = np.random.default_rng(0)
    rows = Interval(
        random.uniform(0, 3, 9), *random.normal(0, [[2], [0.004]], (2, 9)), np.full(9, 1 / 7), 1, 8
    )
    here, h = np.array(element.respond(rows, 0.01, 0.03, tau)), 1e-6
    for field, moved in enumerate(
        [(0.01 + h, 0.03, tau), (0.01, 0.03 + h, tau), (0.01, 0.03, tau + tau * h)], 1
    ):
        slope = (np.array(element.respond(rows, *moved))[:, 0] - here[:, 0]) / h
        assert here[:, field] == pytest.approx(slope, rel=1e-4)


def test_the_elements_impedance_is_the_steps_answer_to_a_sine():
    params, omega = known_set(capacity_ah=1e9), 2 * np.pi / 60
    time_s = np.arange(0, 3000.01, 0.02)
    voltage_v = simulate(params, Log(time_s, np.cos(omega * (time_s - 0.01))), 0.5).voltage_v
    measured = 2 * np.mean((voltage_v * np.exp(-1j * omega * time_s))[-3000:])
    point = params.at(0.5)
    declared = sum(
        one.impedance(omega, *(point[parameter.name].value for parameter in one.parameters))
        for one in elements(params.rc_pairs)
        if one.impedance
    )
    assert measured == pytest.approx(declared, rel=2e-3)


@pytest.mark.parametrize("current_a", [1e-3, 0.5, 20.0])
def test_charge_transfer_solves_the_butler_volmer_equation(current_a):
    r_ohm, thermal_v = 0.02, charge_transfer.THERMAL_V
    log_factor, _ = charge_transfer.log_factor(charge_transfer.drive_squared(r_ohm, current_a))
    voltage_v, exchange_a = r_ohm * np.exp(log_factor) * current_a, thermal_v / r_ohm
    assert 2 * exchange_a * np.sinh(voltage_v / (2 * thermal_v)) == pytest.approx(current_a)


def test_a_changed_step_does_not_run_stale_from_the_cache(tmp_path):
    shutil.copytree(ROOT / "charkit", tmp_path / "charkit", ignore=shutil.ignore_patterns("__pycache__"))
    program = (
        "import charkit as c\n"
        "p = c.ParameterSet({'capacity_ah': 2, 'ocv_v': c.OcvCurve([0, 1], [3, 4]), 'r0_ohm': 0.1})\n"
        "print(c.simulate(p, c.Log([0], [-1])).voltage_v[0])"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}

    def simulated_v():
        command = [sys.executable, "-B", "-c", program]
        return float(subprocess.check_output(command, cwd=tmp_path, env=environment))

    assert simulated_v() == pytest.approx(3.9)
    assert list((tmp_path / "cache").rglob("*.nbc"))
    source = tmp_path / "charkit/model/elements/ohmic.py"
    source.write_bytes(source.read_bytes().replace(b"return r0_ohm *", b"return 2.0 * r0_ohm *"))
    assert simulated_v() == pytest.approx(3.8)

import pickle

import numpy as np
import pytest

from charkit import InputError, Log, OcvCurve, ParameterSet, Table
from tests.known import CIRCUIT, OCV, known_set


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([], []), "at least one row"),
        (([0, 1], [0]), r"current_a has shape \(1,\)"),
        (([0, 2, 1], [0, 0, 0]), "backwards at index 2, from 2 s to 1 s"),
        (([0, 1], [0, np.nan]), r"current_a\[1\] is nan"),
        (([0, 1], [0, 0], [3, np.inf]), r"voltage_v\[1\] is infinite"),
        (([0, 1], ["a", 0]), "numbers only"),
    ],
)
def test_a_bad_log_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        Log(*columns)


def test_a_log_is_apart_from_the_callers_arrays():
    current_a = np.zeros(3)
    log = Log([0, 1, 1], current_a)
    current_a[0] = 9
    assert log.current_a[0] == 0
    with pytest.raises(ValueError, match="read-only"):
        log.current_a[0] = 1


def test_an_ocv_curve_sorts_clamps_and_inverts():
    ocv = OcvCurve([1, 0, 0.5], [4.2, 3.0, 3.8])
    assert ocv([-1, 0.25, 2]) == pytest.approx([3.0, 3.4, 4.2])
    assert ocv.soc_at(4.0) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("soc", "voltage_v", "message"),
    [
        ([0, 0.5, 1], [3, 3.9, 3.8], "falls from 3.9"),
        ([0, 100], [3, 4], "fraction"),
        ([0, 0], [3, 4], "twice"),
    ],
)
def test_a_bad_ocv_curve_is_refused(soc, voltage_v, message):
    with pytest.raises(InputError, match=message):
        OcvCurve(soc, voltage_v)


def test_tables_are_linear_in_soc_and_clamp():
    params = known_set(r0_ohm=Table([0.04, 0.02], [0.002, 0.001], 0.005, soc=[0.2, 0.6]))
    assert params.at(0.3)["r0_ohm"] == pytest.approx((0.035, 0.00175, 0.005))
    assert [params.at(soc)["r0_ohm"].value for soc in (0, 1)] == [0.04, 0.02]


def test_resistance_follows_arrhenius_between_temperatures():
    def r0_ohm(celsius):
        return 0.02 * np.exp(3000 * (1 / (celsius + 273.15) - 1 / 298.15))

    table = Table(r0_ohm(np.array([0.0, 40.0])), temperature_c=[0, 40])
    params = ParameterSet({"capacity_ah": 2, "ocv_v": OCV, "r0_ohm": table}, temperature_c=25)
    assert params.at(0.5, 10)["r0_ohm"].value == pytest.approx(r0_ohm(10))
    assert params.at(0.5)["r0_ohm"].value == pytest.approx(0.02)


def test_a_set_is_read_at_its_own_soh_unless_told_otherwise():
    capacity = Table([1.6, 2.0], soh=[0.8, 1.0])
    params = ParameterSet({"capacity_ah": capacity, "ocv_v": OCV, "r0_ohm": 0.03}, soh=0.9)
    assert params.capacity_ah == pytest.approx(1.8)
    assert params.at(soh=0.8)["capacity_ah"].value == 1.6


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"r3_ohm": 0.01}, "lacks tau3_s"),
        ({"r_ohm": 0.01}, "unknown parameter 'r_ohm'"),
        ({"r1_ohm": -0.01}, "r1_ohm must be positive"),
        ({"tau1_s": 500.0}, "from fast to slow"),
        ({"r0_ohm": Table([1, 2], temperature_c=[0, 20])}, "needs its own temperature_c"),
        ({"r0_ohm": Table([1, 2], soc=[0, 1]), "r1_ohm": Table([1, 2], soc=[0, 0.5])}, "share their soc"),
    ],
)
def test_a_bad_set_is_refused(extra, message):
    with pytest.raises(InputError, match=message):
        known_set(**extra)


def test_a_set_can_go_to_another_process(fitted):
    copy = pickle.loads(pickle.dumps(fitted))
    assert copy.at(0.4) == fitted.at(0.4)
    assert set(CIRCUIT) < set(copy.tables)

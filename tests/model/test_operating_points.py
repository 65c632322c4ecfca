import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator

from charkit import InputError, Log, ParameterSet, Table, simulate
from tests.known import OCV, known_set

AXES = {"temperature_c": [0, 20, 40], "current_a": [-5, 0, 5], "soc": [0, 0.4, 1]}
R0_OHM = np.random.default_rng(0).uniform(0.01, 0.05, (3, 3, 3))
TABLED = ParameterSet(
    {"capacity_ah": 2, "ocv_v": OCV, "r0_ohm": Table(R0_OHM, R0_OHM / 10, **AXES)}, temperature_c=20
)


def test_arrays_broadcast_and_agree_with_single_points():
    socs, temperatures = np.array([-0.2, 0.1, 0.4, 0.77, 1.3]), np.array([[-10.0], [13.0], [40.0]])
    found = TABLED.at(socs, temperatures, current_a=2)
    assert {part.shape for value in found.values() for part in value} == {(3, 5)}
    for (row, column), value in np.ndenumerate(found["r0_ohm"].value):
        single = TABLED.at(socs[column], temperatures[row, 0], current_a=2)["r0_ohm"]
        assert type(single.value) is float
        assert (value, found["r0_ohm"].sigma[row, column]) == pytest.approx(single[:2])


def test_at_a_measured_temperature_it_is_scipys_interpolation():
    points = np.random.default_rng(1).uniform([-5, 0], [5, 1], (50, 2))
    expected = RegularGridInterpolator((AXES["current_a"], AXES["soc"]), R0_OHM[1])(points)
    assert TABLED.at(pd.Series(points[:, 1]), current_a=points[:, 0])["r0_ohm"].value == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"soc": 50}, r"soc is 50; give it as a fraction"),
        ({"soc": [0, 0.5, 100]}, "soc is 100"),
        ({"soh": 90}, "fraction"),
        ({"temperature_c": 298.15}, "not in kelvin"),
        ({"soc": [0.5, np.nan]}, "finite, but soc is nan"),
        ({"soc": "half"}, "numbers only"),
        ({"soc": [0.1, 0.2], "current_a": [1, 2, 3]}, r"soc \(2,\), current_a \(3,\)"),
    ],
)
def test_a_point_in_the_wrong_unit_or_shape_is_refused(point, message):
    with pytest.raises(InputError, match=message):
        TABLED.at(**point)


def test_dates_do_not_pass_for_seconds():
    with pytest.raises(InputError, match="time_s holds dates"):
        Log(pd.date_range("2024-01-01", periods=3, freq="s"), [0, 1, 1])


def test_simulate_takes_a_frame(drive_log):
    frame = pd.DataFrame({"time_s": drive_log.time_s, "current_a": drive_log.current_a})
    assert np.array_equal(*(simulate(known_set(), log, 0.9).voltage_v for log in (frame, drive_log)))
    with pytest.raises(InputError, match="not str; give a pandas DataFrame, or read a file"):
        simulate(known_set(), "drive.csv")

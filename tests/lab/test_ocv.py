"""OCV tables: making them, and reading them again."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import charkit
from tests import known

HALF_GAP_V = 0.012


def test_a_slow_cycle_gives_the_true_curve_and_gap_and_the_file_is_read_again(cli):
    profile = known.steps((0, 3600), (-0.125, 72000), (0, 3600), (0.125, 72000), (0, 3600), dt_s=60)
    known.write_csv("slow.csv", known.measure_rich(profile, half_gap_v=lambda soc: HALF_GAP_V))
    done = cli("ocv", "slow.csv", "-o", "ocv.csv", "--temperature=slow*=25", "--json").json
    assert done["capacity_ah"] == pytest.approx(known.CAPACITY_AH, rel=0.01) and done["temperatures_c"] == [
        25
    ]
    curve = charkit.read_ocv("ocv.csv")
    inner = (curve.soc > 0.1) & (curve.soc < 0.9)
    assert np.abs(curve.voltage_v - known.ocv_v(curve.soc))[inner].max() < 0.004
    # One slow current cannot tell the gap from the drop across the resistances, which is 8 mV.
    assert (np.abs(curve.hysteresis_v[inner] - HALF_GAP_V) < 0.01).all() and (curve.sigma_v > 0).all()


def test_rests_give_the_true_curve(pulse_log):
    table = charkit.fit_ocv(pulse_log, capacity_ah=known.CAPACITY_AH, soc0=1.0)
    assert np.abs(table["ocv_v"] - known.ocv_v(table["soc"].to_numpy())).max() < 0.005
    assert charkit.read_ocv(table).voltage_v.tolist() == table["ocv_v"].tolist()


def test_a_drive_is_refused(cli, drive_log):
    refused = cli("ocv", known.write_csv("drive.csv", drive_log), "-o", "ocv.csv")
    assert (
        refused.code == 2 and "drive.csv: it is no OCV test" in refused.err and not Path("ocv.csv").exists()
    )


def test_the_nearest_of_several_temperatures_is_read():
    columns = {"temperature_c": [0, 0, 30, 30], "soc": [1, 0, 1, 0], "ocv_v": [4.1, 3.0, 4.2, 3.1]}
    table = pd.DataFrame(columns | {"Hysteresis (mV)": [20, 40, 10, 15]})
    assert charkit.read_ocv(table, temperature_c=0).hysteresis_v.tolist() == [0.04, 0.02]
    with pytest.warns(charkit.InputWarning, match="that at 30 °C is taken"):
        assert charkit.read_ocv(table).voltage_v.tolist() == [3.1, 4.2]


def test_a_sensors_readings_and_an_unusable_hysteresis_do_not_stop_a_table():
    columns = {"temperature_c": [24, 24, 25, 25], "soc": [0, 0.3, 0.6, 1], "ocv_v": [3.0, 3.5, 3.8, 4.2]}
    with pytest.warns(charkit.InputWarning, match="'hysteresis_v' is ignored"):
        curve = charkit.read_ocv(pd.DataFrame(columns | {"hysteresis_v": [0.01, -0.01, None, 0.0]}))
    assert (len(curve.soc), curve.hysteresis_v) == (4, None)

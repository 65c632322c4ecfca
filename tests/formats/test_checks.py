"""Signs, counters and magnitudes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from charkit.errors import InputError, InputWarning
from charkit.formats.logs.read import read_file, read_log
from charkit.model.coulomb_count import count_charge


@pytest.fixture
def logged(table, pulses):
    """Write the pulses, with columns added, replaced or (by None) left out."""
    plain = dict(zip(("time_s", "current_a", "voltage_v"), pulses, strict=False))
    return lambda **more: table({k: v for k, v in (plain | more).items() if v is not None})


def per_step(steps):
    return np.cumsum(steps.reshape(-1, 20), axis=1).ravel()


def test_a_reversed_sign_is_flipped_with_its_counter_and_warned_of(logged, pulses):
    _, current, _, charge = pulses
    with pytest.warns(InputWarning, match="^log.csv: the current's sign is reversed") as caught:
        log = read_log(logged(current_a=-current, Ah=-charge))
    assert len(caught) == len(log.notes) == 1
    assert_array_equal(log.current_a, current)
    assert_allclose(log.charge_ah, charge)


def test_a_stated_sign_is_applied_unless_the_voltage_contradicts_it(logged, pulses):
    log = read_file(logged(current_a=-pulses[1], voltage_v=None), sign="discharge-positive").log
    assert_array_equal(log.current_a, pulses[1])
    assert log.notes == ()
    with pytest.raises(InputError, match=r'contradicts the voltage.*`sign="charge-positive"`'):
        read_file(logged(), sign="discharge-positive")


def test_a_sign_that_the_voltage_does_not_show_is_reported(logged):
    log = read_file(logged(current_a=np.ones(140), voltage_v=np.linspace(3.3, 3.32, 140))).log
    assert "positive was taken as charge" in log.notes[0]


@pytest.mark.parametrize(
    "words",
    [
        ("D", "R", "C"),
        (-1, 0, 1),
        ("CC-D", "OCV", "CC-C"),
        ("CC_DChg", "Rest", "CC_Chg"),
        ("Discharge", "", "Charge"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_unsigned_current_takes_its_sign_from_the_mode(logged, pulses, words, sign):
    modes = [words[int(sign) + 1] for sign in np.sign(pulses[1])]
    log = read_file(logged(current_a=sign * np.abs(pulses[1]), State=modes, voltage_v=None)).log
    assert_array_equal(log.current_a, pulses[1])
    assert "mode column" in log.notes[0]


def test_unsigned_current_without_a_mode_is_refused(logged, pulses):
    current = pulses[1]
    with pytest.raises(InputError, match="the voltage shows both charge and discharge"):
        read_file(logged(current_a=np.abs(current)))
    pair = {"chgAh": np.cumsum(current.clip(min=0)) / 360, "disAh": np.cumsum(-current.clip(max=0)) / 360}
    with pytest.raises(InputError, match="counters show both"):
        read_file(logged(current_a=np.abs(current), voltage_v=None, **pair))


COUNTERS = {
    "net": lambda q: {"Ah": 1.7 + np.cumsum(q)},
    "mAh": lambda q: {"Capacity/mAh": 1000 * np.cumsum(q)},
    "discharge positive": lambda q: {"Ah": -np.cumsum(q)},
    "per step": lambda q: {"Ah": per_step(q)},
    "unsigned": lambda q: {"Ah": np.cumsum(abs(q))},
    "unsigned per step": lambda q: {"Ah": per_step(abs(q))},
    "pair": lambda q: {"chgAh": np.cumsum(q.clip(min=0)), "disAh": np.cumsum(-q.clip(max=0))},
    "pair per step": lambda q: {"chgAh": per_step(q.clip(min=0)), "disAh": per_step(-q.clip(max=0))},
    "with blanks": lambda q: {"Ah": np.where(np.arange(140) % 3, np.nan, np.cumsum(q))},
}


@pytest.mark.parametrize("kind", COUNTERS)
def test_counters_become_net(logged, pulses, kind):
    log = read_file(logged(**COUNTERS[kind](pulses[1] / 360))).log
    assert_allclose((log.charge_ah - log.charge_ah[0])[::3], pulses[3][::3], atol=1e-9)
    assert log.notes == ()


def test_a_reset_in_mid_step_is_joined_and_reported(logged, pulses):
    charge = pulses[3]
    log = read_file(logged(Ah=charge - charge[109] * (np.arange(140) > 109))).log
    assert_allclose(log.charge_ah, charge, atol=1e-9)
    assert "resets at line 112" in log.notes[0]


def test_a_gap_keeps_what_only_the_counter_saw(logged, pulses):
    later = np.arange(140) >= 90
    log = read_file(logged(time_s=pulses[0] + 3000 * later, Ah=pulses[3] - 0.5 * later)).log
    assert count_charge(log).total_ah[-1] == pytest.approx(pulses[3][-1] - 0.5)
    assert log.notes == ()


def test_a_gap_under_load_without_a_counter_is_reported(logged, pulses):
    log = read_file(logged(time_s=pulses[0] + 3000 * (np.arange(140) >= 100))).log
    assert "gap before line 102 and no Ah counter" in log.notes[0]


def test_a_counter_that_disagrees_is_dropped(logged, pulses):
    log = read_file(logged(Ah=2 * pulses[3])).log
    assert log.charge_ah is None
    assert "does not agree" in log.notes[0]


def test_the_counter_exposes_a_wrong_unit(logged, pulses):
    path = logged(current_a=None, Current=pulses[1] * 10, Ah=pulses[3] / 100)
    with pytest.raises(InputError, match=r'`units={"current": "mA"'):
        read_file(path)
    assert read_file(path, units={"current": "mA"}).log.current_a.min() == pytest.approx(-0.03)


def test_the_current_settles_a_counter_without_a_unit(logged, pulses):
    log = read_file(logged(Capacity=1000 * pulses[3])).log
    assert_allclose(log.charge_ah, pulses[3])
    assert "mAh" in log.notes[0]


def test_magnitudes_that_no_cell_has_name_the_option(logged, pulses):
    time, current, voltage, _ = pulses
    for columns, quantity, unit in [
        ({"voltage_v": voltage * 1000}, "voltage", "mV"),
        ({"current_a": None, "Current": current * 500}, "current", "mA"),
        ({"time_s": None, "Time": time * 10_000}, "time", "ms"),
        ({"Temperature": np.full(140, 298.0)}, "temperature", "K"),
    ]:
        with pytest.raises(InputError, match=f'"{quantity}": "{unit}"'):
            read_file(logged(**columns))
        assert len(read_file(logged(**columns), units={quantity: unit}).log) == 140


def test_stated_units_that_are_unlikely_and_have_no_witness_are_reported(logged, pulses):
    assert '`units={"time": "' in read_file(logged(time_s=pulses[0] * 1000)).log.notes[0]
    assert '`units={"current": "' in read_file(logged(current_a=pulses[1] * 500)).log.notes[0]


def test_time_without_a_unit_and_with_odd_steps_is_reported(logged, pulses):
    assert "rows 1e+03 s apart" in read_file(logged(time_s=None, Time=pulses[0] * 100)).log.notes[0]


@pytest.mark.parametrize(("row", "false"), [(139, 0.0), (50, 0.0), (0, 9.9e37)])
def test_a_false_voltage_is_blanked(logged, pulses, row, false):
    log = read_file(logged(voltage_v=np.where(np.arange(140) == row, false, pulses[2]))).log
    assert list(np.flatnonzero(np.isnan(log.voltage_v))) == [row]
    assert f"line {row + 2}" in log.notes[0]


def test_a_half_cell_may_reach_zero_volts(logged):
    log = read_file(logged(current_a=np.full(140, -1e-3), voltage_v=np.linspace(3, 0, 140))).log
    assert (log.voltage_v[-1], log.notes) == (0, ())


def test_unconnected_temperature_sensors_are_passed_over(logged):
    sensors = {"T1": np.full(140, -2500), "T2": np.zeros(140), "T3": np.full(140, 24)}
    assert read_file(logged(**sensors)).columns["temperature"].header == "T3"
    assert read_file(logged(temperature_c=np.zeros(140))).log.temperature_c[0] == 0


@pytest.mark.parametrize(
    ("header", "scale", "unit", "note"),
    [
        ("voltage_v", 3, None, "more than one cell has"),
        ("voltage_v", 13, "V", "more than one cell has"),
        ("voltage_v", 13, "mV", "less than a full cell has"),
        ("voltage_mv", 13, None, "less than a full cell has"),
        ("voltage_mv", 13, "mV", None),
    ],
)
def test_a_pack_or_a_few_millivolts_do_not_pass_for_a_cell(logged, pulses, header, scale, unit, note):
    path = logged(**{"voltage_v": None} | {header: scale * pulses[2]})
    notes = read_file(path, units={"voltage": unit} if unit else None).log.notes
    assert (note in notes[0] and '`units={"voltage": "' in notes[0]) if note else notes == ()


def test_a_sheet_for_a_file_that_has_none_is_reported(logged):
    assert read_file(logged(), sheet="Data").log.notes == (
        '`sheet="Data"` was ignored: this is not a workbook',
    )


def test_a_log_with_sweeps_among_its_rows_is_read_on_request(logged):
    path = logged(**{"freq/Hz": np.r_[1e3, 100, 10, np.zeros(137)], "Re(Z)/Ohm": np.zeros(140)})
    with pytest.raises(InputError, match=r'impedance spectrum.*`columns={"frequency": "none"'):
        read_file(path)
    assert len(read_file(path, columns={"frequency": "none"}).log) == 140

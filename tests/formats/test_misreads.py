"""Files that look as if they could be read one way, and must be read another way or refused."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from charkit.errors import InputError
from charkit.formats.logs.read import read_file


def dates(seconds, form, start="2024-01-31 23:50"):
    return (pd.Timestamp(start) + pd.to_timedelta(seconds, unit="s")).strftime(form)


@pytest.fixture
def load(pulses):
    return {"Current (A)": pulses[1], "Voltage (V)": pulses[2]}


@pytest.mark.parametrize(
    ("header", "scale"),
    [("CurrentmA", 1e3), ("ImA", 1e3), ("CurrentuA", 1e6), ("StromA", 1), ("StrommA", 1e3)],
)
def test_a_unit_run_into_its_name_keeps_its_prefix(table, pulses, header, scale):
    seconds, amps, volts, _ = pulses
    log = read_file(table({"Time": seconds, header: amps * scale / 100, "VoltagemV": volts * 1e3})).log
    assert log.current_a == pytest.approx(amps / 100)
    assert log.voltage_v == pytest.approx(volts)


@pytest.mark.parametrize("header", ["Current (mA) CH2", "Current(mA).1", "I_mA_2"])
def test_a_chosen_column_has_the_unit_in_the_middle_of_its_header(table, pulses, header):
    path = table({"Time": pulses[0], header: pulses[1]})
    assert read_file(path, columns={"current": header}).log.current_a == pytest.approx(pulses[1] / 1e3)


@pytest.mark.parametrize("header", ["Unit", "Current Unit"])
def test_a_column_of_units_is_heeded(table, pulses, header):
    columns = {"Time": pulses[0], "Current": pulses[1], header: ["mA"] * 140}
    with pytest.raises(InputError, match=r'line 2.*`units={"current": "mA"'):
        read_file(table(columns))
    assert read_file(table(columns), units={"current": "mA"}).log.current_a.min() == -0.003
    with pytest.raises(InputError, match=r"line 42.*change of unit"):
        read_file(table(columns | {header: ["mA"] * 40 + ["A"] * 100}), units={"current": "mA"})
    assert read_file(table(columns | {header: ["A"] * 140})).log.current_a.min() == -3


@pytest.mark.parametrize("cell", ["1,100", "1.100"])
def test_thousands_among_whole_numbers_are_not_taken_for_fractions(write, cell):
    with pytest.raises(InputError, match="thousands"):
        read_file(write(f"t (s);I (mA)\n0;0\n1;550\n2;{cell}\n"))
    assert len(read_file(write(f"t (s);I (mA)\n0;0\n1;2\n2;{cell}\n")).log) == 3


@pytest.mark.parametrize(("header", "names"), [("Channel", [1, 2]), ("Cell", [1, 2]), ("Cell ID", "AB")])
def test_rows_of_two_channels_are_refused(table, pulses, load, header, names):
    one = pd.DataFrame({"Time (s)": pulses[0], **load})
    both = pd.concat(
        one.assign(**{header: name, "Date": dates(pulses[0] + 2000 * n, "%F %T")})
        for n, name in enumerate(names)
    )
    for rows in (both, both.sort_index(kind="stable").drop(columns="Date")):
        with pytest.raises(InputError, match="2 channels or cells"):
            read_file(table(rows.to_dict("list")))


def test_a_channel_column_that_shows_one_cell_is_no_bar(table, pulses, load):
    for other in (
        {"Channel": [1] * 70 + [2] * 70},
        {"channel_index": range(140)},
        {"Cell": [3700, 3701] * 70},
        {"Battery": np.repeat([80, 79, 80, 79], 35)},
    ):
        assert len(read_file(table({"Time (s)": pulses[0], **load, **other})).log) == 140


@pytest.mark.parametrize(
    "forms",
    [
        {"Time": "%y/%m/%d %T"},
        {"Time": "%y.%m.%d %T"},
        {"Time": "%F %I:%M:%S %p"},
        {"Time": "%F %T UTC"},
        {"Time": "%F %T:000"},
        {"Time": "%I:%M:%S %p"},
        {"Date": "%m/%d/%Y", "Time": "%I:%M:%S %p"},
        {"Date": "%F", "Time of day": "%T"},
        {"Datum": "%d.%m.%Y", "Uhrzeit": "%T"},
    ],
    ids=str,
)
def test_clocks_run_over_the_end_of_a_month(table, pulses, load, forms):
    log = read_file(table({name: dates(pulses[0], form) for name, form in forms.items()} | load)).log
    assert log.time_s - log.time_s[0] == pytest.approx(pulses[0])


def test_elapsed_time_beside_a_date_gains_no_day_at_midnight(table, pulses, load):
    path = table({"Date": dates(pulses[0], "%F"), "Time": dates(pulses[0], "%T", "2024-01-01"), **load})
    assert read_file(path).log.time_s == pytest.approx(pulses[0])


@pytest.mark.parametrize(("header", "last_s"), [("Time(H:M:S:ms)", 3723.04), ("Time", 93820.0)])
def test_the_header_tells_milliseconds_from_days(table, header, last_s):
    path = table({header: ["0:00:00:00", "1:02:03:40"], "Cur(mA)": [0, 0]})
    assert read_file(path).log.time_s[-1] == pytest.approx(last_s)


def test_rows_sorted_by_step_are_not_taken_for_step_time(table):
    seconds = np.arange(90) * 10.0
    seconds[30:] += 600 * (np.arange(60) // 30 + 1)
    rows = pd.DataFrame({"Time (s)": seconds, "Date": dates(seconds, "%F %T"), "Current": 1.0})
    rows["Step"] = np.repeat([3, 2, 1], 30)
    rows.loc[89, ["Time (s)", "Date"]] = 9000.0, dates(np.array([9000.0]), "%F %T")[0]
    with pytest.raises(InputError, match="backwards"):
        read_file(table(rows.sort_values("Step", kind="stable").to_dict("list")))


def test_parts_whose_time_is_read_in_different_units_are_not_joined(tmp_path, pulses, load):
    rows = pd.DataFrame({"Test Time": pulses[0] / 60, "Date": dates(pulses[0], "%F %T"), **load})
    with zipfile.ZipFile(path := tmp_path / "test.zip", "w") as packed:
        packed.writestr("1.csv", rows[:-1].to_csv(index=False))
        packed.writestr("2.csv", rows[-1:].to_csv(index=False))
    with pytest.raises(InputError, match="do not run on"):
        read_file(path)


def test_marks_for_lost_samples_are_reported(table, pulses):
    amps, volts, celsius = pulses[1].copy(), pulses[2].copy(), np.full(140, 25.0)
    amps[[5, 90]], volts[10], celsius[15] = -99.9, -1, -99
    log = read_file(table({"Time": pulses[0], "Current": amps, "Voltage": volts, "Temp": celsius})).log
    assert np.flatnonzero(np.isnan(log.voltage_v + log.temperature_c)).tolist() == [10, 15]
    assert any("line 7 and 1 more (-99.9 A)" in note for note in log.notes)


def test_a_pulse_of_one_row_that_moves_the_voltage_is_no_lost_sample(table):
    amps = np.where(np.arange(30) == 9, -20.0, 0.0)
    assert not read_file(table({"Time": range(30), "Current": amps, "Voltage": 3.8 + amps / 100})).log.notes


def test_a_second_column_for_the_discharge_is_not_silently_left_out(table, pulses):
    amps = np.asarray(pulses[1])
    path = table({"Time": pulses[0], "Current": amps.clip(0), "Discharge Current": -amps.clip(max=0)})
    assert "'Discharge Current' is not read" in read_file(path, sign="charge-positive").log.notes[0]


def test_one_electrode_is_not_silently_taken_for_the_cell(table, pulses):
    path = table({"time/s": pulses[0], "I/mA": pulses[1], "Ewe/V": pulses[2] + 0.1, "Ewe-Ece/V": pulses[2]})
    assert '`columns={"voltage": "Ewe-Ece/V"' in read_file(path).log.notes[0]
    assert not read_file(path, columns={"voltage": "Ewe-Ece/V"}).log.notes

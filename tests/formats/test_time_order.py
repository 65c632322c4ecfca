"""Time that does not simply run forwards, and one test in several files."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.errors import InputError
from charkit.formats.logs.read import read_collection, read_file
from tests.formats.workbooks import zipped

ROWS = np.arange(140)
STEP_S = ROWS * 10.0 - np.maximum(ROWS // 20 * 200 - 10, 0)


def clock(seconds, start=datetime(2024, 10, 27, 2, 50), form="%Y-%m-%d %H:%M:%S"):
    return np.array([f"{start + timedelta(seconds=s):{form}}" for s in seconds.tolist()])


def text(columns, rows=slice(None)):
    lines = [columns, *zip(*(column[rows] for column in columns.values()), strict=True)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


@pytest.fixture
def rest(pulses):
    return {"current_a": pulses[1], "voltage_v": pulses[2]}


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        ({"Step Time (s)": STEP_S}, None),
        ({"time_s": STEP_S}, "restarts with each step, at line 22 and 5 more"),
        ({"time_s": ROWS % 20 * 10.0, "Date": clock(ROWS * 10.0)}, "restarts with each step"),
        ({"time_s": STEP_S, "step": ROWS // 20}, "restarts with each step"),
        ({"Time": STEP_S / 60, "Date": clock(ROWS * 10.0)}, "wall clock shows that it is min"),
        ({"Step Time (s)": STEP_S, "Date": clock(ROWS * 10.0, form="%Y-%m-%d %H:%M")}, None),
        ({"time_s": ROWS * 10.0 % 800}, "restarts at line 82.*no wall clock"),
        (
            {"Time": clock(ROWS * 10.0, datetime(2024, 1, 1, 23, 50), "%H:%M:%S")},
            "passes midnight at line 62",
        ),
        ({"Date": clock(ROWS * 10.0 - 3600 * (ROWS >= 60))}, "summer time"),
    ],
)
def test_time_is_made_to_run_forwards(table, pulses, rest, columns, note):
    log = read_file(table(columns | rest)).log
    assert_allclose(log.time_s - log.time_s[0], pulses[0], atol=1e-9)
    assert re.search(note, log.notes[0]) if note else log.notes == ()


def test_a_step_shorter_than_the_first_interval_of_the_next(table):
    columns = {
        "time_s": [0, 10, 20, 0.5, 1, 10, 20, 10, 20],
        "step": [1, 1, 1, 2, 2, 3, 3, 4, 4],
        "I": [1] * 9,
    }
    assert list(read_file(table(columns)).log.time_s) == [0, 10, 20, 20.5, 21, 31, 41, 51, 61]


def test_a_faulty_time_is_not_taken_for_a_new_step(table, pulses, rest):
    for faulty_s in (pulses[0] * (ROWS != 50), np.where(ROWS == 55, 100, STEP_S)):
        log = read_file(table({"Step Time (s)": faulty_s} | rest)).log
        assert (log.duration_s, "out of line" in log.notes[0]) == (1390, True)


def test_rows_from_the_newest_to_the_oldest(write, pulses, rest):
    log = read_file(write(text({"Date": clock(pulses[0])} | rest, slice(None, None, -1)))).log
    assert_allclose([log.time_s, log.current_a], pulses[:2])
    assert "turned round" in log.notes[0]


def test_a_restarted_test_goes_on_after_the_pause_on_the_clock(write, pulses, rest):
    true_s = pulses[0] + 500 * (ROWS >= 50)
    columns = {"Date": clock(true_s), "time_s": pulses[0] - 500 * (ROWS >= 50)} | rest
    heading = "[Summary]\nCell: 7, again\n[Data]\n"
    log = read_file(write(text(columns, slice(50)) + heading + text(columns, slice(50, None)))).log
    assert_allclose(log.time_s, true_s)
    assert log.notes[0].startswith("lines 52 to 55 hold titles")
    assert "restarts at line 56" in log.notes[1]


def test_another_test_or_a_second_copy_below_the_first_is_refused(write, pulses, rest):
    dated, plain = {"Date": clock(pulses[0]), "time_s": pulses[0]} | rest, {"time_s": pulses[0]} | rest
    for content in (text(dated) * 2, text(plain) + text(plain | {"voltage_v": pulses[2] - 1})):
        with pytest.raises(InputError, match=r"line 143.*time runs backwards.*split the file"):
            read_file(write(content))


def test_a_row_from_another_moment_is_held_at_the_one_before(table, pulses):
    stale = np.array(pulses)
    stale[:, 110] = 300, -3, 3.1, -2.0
    log = read_file(table(dict(zip(("time_s", "I", "U", "Ah"), stale, strict=True)))).log
    assert (log.time_s[110], log.voltage_v[110], log.charge_ah[110]) == (1100, pulses[2][109], pulses[3][109])


@pytest.mark.parametrize("by", ["test time", "clock", "dates alone"])
def test_files_that_run_on_are_one_test(write, pulses, by):
    seconds, amps, volts, charge = pulses
    files = {}
    # The second file is one steady load, and its sign shows only in the others.
    for n, (start, stop) in enumerate([(0, 105), (105, 115), (115, 140)]):
        times = {"time_s": seconds - seconds[start] * (by == "clock")} if by != "dates alone" else {}
        times |= {"Date": clock(seconds)} if by != "test time" else {}
        columns = times | {"I": -amps, "U": volts, "Ah": charge[start] - charge}
        files[f"part{n + 9}.csv"] = text(columns, slice(start, stop))
    path = write(zipped(files | {"notes.txt": "Cell 7"}), "test.zip")
    log = read_file(path).log
    assert_allclose([log.time_s, log.current_a, log.voltage_v, log.charge_ah], pulses, atol=1e-9)
    assert log.notes[0] == "3 files, part9.csv to part11.csv, run on as one test and were joined"
    assert (log.name, len(read_collection(path).readings)) == ("test.zip", 3)


def test_files_with_a_hole_between_them_are_not_joined(write, pulses, rest):
    files = {"a": text({"time_s": pulses[0]} | rest), "b": text({"time_s": pulses[0] + 9000} | rest)}
    with pytest.raises(InputError, match="do not run on as one test"):
        read_file(write(zipped(files)))

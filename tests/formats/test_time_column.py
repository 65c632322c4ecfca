from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.errors import InputError
from charkit.formats.logs.read import read_file


def clock(seconds):
    return [f"{datetime(2024, 2, 1, 23, 50) + timedelta(seconds=s):%d/%m/%Y %H:%M:%S}" for s in seconds]


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["0:00:01.5", "25:00:00"], [1.5, 90000]),
        (["  0d 00:00:5", "1d 02:03:04"], [5, 93784]),
        (["2024-02-28T23:59:59.5", "2024-03-01 00:00:00"], [0, 86400.5]),
        (["2024-03-31T01:59:00+01:00", "2024-03-31T03:00:00+02:00"], [0, 60]),
        (["3/13/2024 11:59:59 AM", "3/13/2024 12:00:01 PM"], [0, 2]),
        (["01.02.2024 23:59:59", "02.02.2024 00:00:01"], [0, 2]),
        (["1700000000", "1700000002"], [0, 2]),
        (['"Mar 31, 2024 11:59:59 PM"', '"Apr 1, 2024 12:00:01 AM"'], [0, 2]),
        (["Sun Mar 31 23:59:59 2024", "Mon Apr  1 00:00:01 2024"], [0, 2]),
        (["31 March 2024 23:59:59", "1 April 2024 00:00:01.5"], [0, 2.5]),
        (["20240331T235959", "20240401T000001"], [0, 2]),
        (["2024年3月31日 23:59:59", "2024年4月1日 00:00:01"], [0, 2]),
    ],
)
def test_time_spellings(table, cells, seconds):
    log = read_file(table({"Time": cells, "Current": [1, 1]})).log
    assert_allclose(log.time_s, seconds)
    assert log.notes == ()


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (["1700000000000", "1700000021600"], "counted in ms"),
        (["45365.5", "45365.50025"], "counted in d"),
        (["01/02/2024 23:59:50.0", "02/02/2024 00:00:11.6"], "day first"),
    ],
)
def test_dates_that_need_an_assumption_report_it(table, cells, note):
    log = read_file(table({"Date Time": cells, "Current": [1, 1]})).log
    assert_allclose(log.time_s, [0, 21.6], atol=1e-5)
    assert note in log.notes[0]


@pytest.mark.parametrize(("unit", "seconds"), [("mm:ss", 7505), ("hh:mm", 450_300)])
def test_a_time_with_one_colon_is_as_its_header_says(table, unit, seconds):
    assert read_file(table({f"Time ({unit})": ["0:00", "125:05"], "I": [1, 1]})).log.duration_s == seconds


def test_date_and_time_of_day_in_two_columns(table):
    columns = {"Date": ["2024-02-01", "2024-02-02"], "Time": ["23:59:59", "00:00:01"], "Current": [1, 1]}
    assert_allclose(read_file(table(columns)).log.time_s, [0, 2])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024 10:00", "01/04/2024 10:00"], "day first or month first"),
        (["2024-01-01 10:00", "2024-13-01 10:00"], "line 3.*not a valid time"),
        (["10:00", "10:01"], "line 2.*minutes or hours"),
        ([0, 1, 2, 3, 0, 1, 2], "line 6.*backwards, from 3 s to 0 s"),
        ([0, 1, 3, 2, 4, 5], "line 5.*backwards"),
        ([0, 1, 2, 3, 0], "line 6.*backwards"),
        ([5, 5, 5], "never advances"),
    ],
)
def test_unusable_time_is_refused(table, cells, message):
    with pytest.raises(InputError, match=message):
        read_file(table({"Time": cells, "Current": [1] * len(cells)}))


@pytest.mark.parametrize("glitch", [0, 9999])
def test_one_row_out_of_line_is_mended(table, glitch):
    log = read_file(table({"time_s": [10, 11, 12, glitch, 14, 15, 15], "current_a": [1] * 7})).log
    assert_allclose(log.time_s, [10, 11, 12, 13, 14, 15, 15])
    assert len(log.notes) == 1
    assert "line 5" in log.notes[0]


def test_the_clock_settles_a_missing_unit(table):
    log = read_file(table({"Time": range(30), "Date": clock(range(0, 1800, 60)), "I": [1] * 30})).log
    assert log.duration_s == 1740
    assert "wall clock shows that it is min" in log.notes[0]


def test_a_unit_that_the_clock_contradicts_stops_until_it_is_given(table):
    path = table({"Time (s)": range(0, 300_000, 10_000), "Date": clock(range(0, 300, 10)), "I": [1] * 30})
    with pytest.raises(InputError, match=r'`units={"time": "ms"'):
        read_file(path)
    assert read_file(path, units={"time": "ms"}).log.duration_s == 290


def test_a_paused_test_agrees_with_its_clock(table):
    seconds = np.arange(60) * 20.0
    paused = seconds + 70_000 * (seconds > 300)
    log = read_file(table({"Time": seconds, "Date": clock(paused), "I": [1] * 60})).log
    assert (log.duration_s, log.notes) == (1180, ())

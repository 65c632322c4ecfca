import datetime as dt
import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.errors import InputError
from charkit.formats.logs.read import read_file
from charkit.preprocess.sign import polarity
from tests.formats.workbooks import xls, xlsx, zipped

HEADER = ["Test_Time(s)", "Current(A)", "Voltage(V)"]
ROWS = [[10.5 * k, -1.25 * (k // 3 % 2), 3.7 - 0.05 * (k // 3 % 2)] for k in range(12)]
LOG = [HEADER, *ROWS]
INFO = [[None, "TEST REPORT"], ["Channel", "Start", "Volt"], ["1-008", dt.datetime(2024, 1, 2), 0]]
CELLS = {(y, x): cell for y, row in enumerate(LOG) for x, cell in enumerate(row)}
START = dt.datetime(2024, 3, 1, 23, 59, 39)


def timed(name, spell):
    return xlsx({"a": [[name, *HEADER[1:]], *([spell(t), i, v] for t, i, v in ROWS)]})


SAME = {
    "xls": xls(CELLS),
    "gzip": gzip.compress(xlsx({"a": LOG})),
    "later sheet": xlsx({"Info": INFO, "Empty": [], "Channel_1": LOG, "Statistics_1": LOG[::4]}),
    "titles": xlsx({"a": [["Cell 7"], [], ["Mass", 45], *([None, *row] for row in LOG)]}),
    "units row": xlsx(
        {"a": [["t", "I", "U"], ["s", "mA", "mV"], *([t, 1e3 * i, 1e3 * v] for t, i, v in ROWS)]}
    ),
    "filler": xlsx({"a": [*LOG[:5], [], ["# paused"], HEADER, *LOG[5:], [], ["Mean", -0.6, 3.7], ["End"]]}),
    "text": xlsx({"a": [[str(cell).replace(".", ",") for cell in row] for row in LOG]}),
    "continued": xlsx({"Info": INFO, "Channel_1": LOG[:6], "Channel_1_1": [HEADER, *LOG[6:]]}),
    "continued bare": xlsx({"a": LOG[:6], "b": LOG[6:9], "c": LOG[9:]}),
    "dates": timed("Date_Time", lambda t: START + dt.timedelta(seconds=t)),
    "durations": timed("Time", lambda t: dt.timedelta(hours=47, minutes=59, seconds=t)),
    "past 24 h": timed("Time", lambda t: ((86379 + t) / 86400,)),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_log(write, form):
    log = read_file(write(SAME[form], "log.xls")).log
    assert_allclose(np.c_[log.time_s - log.time_s[0], log.current_a, log.voltage_v], ROWS, atol=1e-9)
    assert (log.notes, log.source.format) == ((), "excel")


def test_unrelated_sheets_need_a_choice(write):
    later = [[t + 9000, i, v] for t, i, v in ROWS]
    path = write(
        xlsx({"A": LOG[:6], "A_1": [HEADER, *LOG[6:]], "B": LOG[:9], "C": [HEADER, *later], "D": INFO})
    )
    with pytest.raises(InputError, match=r"""'A\+A_1', 'B', 'C' could each be the log.*`sheet="""):
        read_file(path)
    rows = {sheet: len(read_file(path, sheet=sheet).log) for sheet in ("A", "A+A_1", "b", 3, "B+C")}
    assert rows == {"A": 5, "A+A_1": 12, "b": 8, 3: 8, "B+C": 20}
    for sheet, message in {"E": "no sheet 'E'.*'A', 'A_1'", "A+D": "differ", "D": "no time column"}.items():
        with pytest.raises(InputError, match=message):
            read_file(path, sheet=sheet)


def test_a_last_row_without_a_time_is_reported(write):
    log = read_file(write(xlsx({"a": [*LOG, [None, 1.0, 3.7]]}))).log
    assert len(log) == 12
    assert "row 14 of sheet 'a' has no time" in log.notes[0]


def far(place):
    return xlsx({"a": f'<row><c r="A1"><v>1</v></c></row><row><c r="{place}"><v>1</v></c></row>'})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xlsx({"a": LOG[:6], "b": [*LOG[:1], *LOG[6:], [200, "open", 3.7]]}), "row 9 of sheet 'b'.*'open'"),
        (xlsx({"a": [HEADER], "b": []}), "no table was found on sheet 'a', 'b'"),
        (xlsx({"a": [row[::2] for row in LOG]}), "no current column"),
        (xlsx({"a": LOG})[:-30], "damaged or cut short"),
        (xlsx({"a": "<row><c"}), "damaged Excel workbook"),
        (far("XFD1048576"), "1,048,576 rows and 16,384 columns"),
        (far("B999999999"), "stray cells"),
        (xls(CELLS)[:1100], "damaged Excel workbook"),
        (xls(CELLS | {(65000, 65000): 1.0}), "damaged Excel workbook"),
        (zipped({"data.ndc": "x"}), "ndax.*CSV"),
        (zipped({"content.xml": "x"}), "OpenDocument.*xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, content, message):
    with pytest.raises(InputError, match=f"^log.xlsx: .*{message}"):
        read_file(write(content, "log.xlsx"))


def test_unpacking_stops_at_the_size_limit(write, monkeypatch):
    monkeypatch.setattr("charkit.formats.files.content.SIZE_LIMIT", 10_000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_file(write(xlsx({"a": " " * 20_000})))


def test_calce_workbooks(shared):
    logs = {path.name: read_file(path).log for path in shared.glob("data/calce-inr18650-20r/*/*")}
    slow = logs.pop("11_5_2015_low current OCV test_SP20-1.xlsx")
    assert (len(slow), slow.voltage_v[0], *set(slow.temperature_c)) == (169_412, 4.184, 23.0)
    assert np.minimum(slow.current_a[1:], 0) @ np.diff(slow.time_s) / 3600 == pytest.approx(-2.157, abs=0.01)
    assert sorted(map(len, logs.values())) == [9501, 10311, 11898, 12561, 13681]
    for log in logs.values():
        assert (log.notes, polarity(log.time_s, log.current_a, log.voltage_v)) == ((), 1)
        assert 1.7 < log.charge_ah.max() - log.charge_ah[-1] < 2.1

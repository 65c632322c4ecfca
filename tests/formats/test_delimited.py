import gzip
import hashlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from charkit.errors import InputError
from charkit.formats.logs.assemble import ColumnUse
from charkit.formats.logs.read import read_file

HEADER = "time_s,current_a,voltage_v\n"
ROWS = "0,0,3.70\n1.5,-1.25,3.65\n3,-1.25,3.64\n4.5,0,3.69\n"
PLAIN = HEADER + ROWS
LINES = PLAIN.splitlines()

SAME = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without bom": PLAIN.encode("utf-16-be"),
    "cp1252": ("Prüfung – 25 °C\n" + PLAIN).encode("cp1252"),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": "Time (s) Current (A) Voltage (V)\n" + ROWS.replace(",", "   "),
    "padding": PLAIN.replace(",", " , "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "".join('"' + s.replace(",", '","').replace(".", ",") + '"\n' for s in LINES),
    "rows in quotes": "".join(f'"{line}"\n' for line in LINES),
    "title": "Time and current of cell 3\nStarted,2024-01-01\n\n" + PLAIN,
    "commented header": "# " + PLAIN,
    "units row": "Time,Current,Voltage\n[s],[mA],[V]\n" + ROWS.replace("-1.25", "-1250"),
    "footer": PLAIN + "\nEnd of test\nTotal,-2.5,14.68\n",
    "total under a label column": "n,"
    + HEADER
    + "".join(f"1,{s}\n" for s in LINES[1:])
    + "Total,9,-2.5,14\n",
    "empty rows": PLAIN.replace("\n3,", "\n\n,,\n# paused\n3,"),
    "repeated header": PLAIN.replace("\n3,", f"\n{HEADER}3,"),
    "trailing separator": HEADER + ROWS.replace("\n", ",\n"),
    "repeated names": "Loop,Loop," + HEADER + "".join(f"1,2,{s}\n" for s in LINES[1:]),
    "index column": "," + HEADER + "".join(f"{k},{s}\n" for k, s in enumerate(LINES[1:])),
    "nested rows": "Step,Type\n," + HEADER + "1,Rest\n" + "".join(f",{s}\n" for s in LINES[1:]),
    "line end in a cell": "note," + HEADER + "".join(f'"a,\nb",{s}\n' for s in LINES[1:]),
    "nul padding": "\0\n" + PLAIN + "\0" * 50,
    "real minus": PLAIN.replace("-", "−"),
}


@pytest.mark.parametrize("form", SAME)
def test_ordinary_forms_read_as_the_clean_file(write, form):
    log = read_file(write(SAME[form], "log.dat")).log
    assert_array_equal(log.time_s, [0, 1.5, 3, 4.5])
    assert_array_equal(log.current_a, [0, -1.25, -1.25, 0])
    assert_array_equal(log.voltage_v, [3.7, 3.65, 3.64, 3.69])
    assert log.notes == ()


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Test Time / s,Current / A,Voltage / V", "2,1,3.5", (2, 1, 3.5)),
        ("test_time_millisecond,current_ampere,voltage_volt", "2000,1,3.5", (2, 1, 3.5)),
        ("Time [min],Current/mA,U [mV]", "2,1000,3500", (120, 1, 3.5)),
        ("TIME (H),I (µA),Volts", "2,1000,3.5", (7200, 0.001, 3.5)),
        ("Time（s）,Current（mA）,Voltage（V）", "2,1000,3.5", (2, 1, 3.5)),
        ("Duration (sec),mA,mV", "2,1000,3500", (2, 1, 3.5)),
        ("timeMs,currentMilliamps,cellVoltage", "2000,1000,3.5", (2, 1, 3.5)),
        ("Step_Time(s),Test_Time(s),Current_load,Current_measured,V", "9,2,9,1,3.5", (2, 1, 3.5)),
        ("t,I,V,T", "2,1,3.5,25", (2, 1, 3.5)),
    ],
)
def test_headers_and_units(write, header, row, expected):
    log = read_file(write(f"{header}\n{row}\n")).log
    assert_allclose((log.time_s[0], log.current_a[0], log.voltage_v[0]), expected)
    assert log.notes == ()


@pytest.mark.parametrize(
    ("header", "cell"), [("Temp (K)", 298.15), ("T [°F]", 77), ("Battery_Temp_degC", 25)]
)
def test_the_cell_temperature_is_read_and_not_the_chamber(write, header, cell):
    log = read_file(write(f"time,current,Chamber Temp (C),{header}\n0,1,40,{cell}\n")).log
    assert_allclose(log.temperature_c, [25])
    assert log.voltage_v is None


def test_reading_tells_how_the_file_was_read(write):
    content = gzip.compress("Cell 7\nTest Time / s;Current / A;U/mV\n0;1,5;3500\n".encode("utf-16"))
    reading = read_file(write(content, "cell.gz"))
    source = reading.log.source
    assert (source.name, source.sha256, source.format) == (
        "cell.gz",
        hashlib.sha256(content).hexdigest(),
        "csv",
    )
    assert reading.vendor == "BDF"
    assert reading.columns["voltage"] == ColumnUse("U/mV", "mV")
    assert reading.layout == {
        "compression": "gzip",
        "encoding": "UTF-16-LE",
        "separator": "semicolon",
        "header line": "2",
        "decimal mark": "comma",
    }


def test_options_name_columns_and_units(write):
    path = write("a1,x,x,Temp\n0,1,2000,broken\n1000,1,3000,broken\n")
    columns = {"time": "A1", "current": "3", "temperature": "none"}
    log = read_file(path, columns=columns, units={"time": "ms", "current": "mA"}).log
    assert (list(log.time_s), list(log.current_a), log.temperature_c) == ([0, 1], [2, 3], None)


def test_a_column_taken_for_its_unit_alone_is_reported(write):
    log = read_file(write("time_s,Shunt (A)\n0,1\n")).log
    assert "'Shunt (A)' was taken as the current" in log.notes[0]


def test_a_voltage_column_that_is_passed_over_is_reported(write):
    log = read_file(write("time_s,current_a,Voltage_load\n0,1,3.7\n")).log
    assert log.voltage_v is None
    assert ''''Voltage_load', name it with `columns={"voltage": "NAME"''' in log.notes[0]


@pytest.mark.parametrize("tail", ["6", "6,-1.", "6,0,", "6,0,3.", "6,0,3.6", "6,0,3\0\0\0"])
def test_a_half_written_last_line_is_dropped_and_reported(write, tail):
    log = read_file(write(PLAIN + tail)).log
    assert len(log) == 4
    assert any("line 6 is only partly written" in note for note in log.notes)


def test_empty_cells(write):
    log = read_file(write(HEADER + "0,1,3.7\n1,1,\n2,,3.7\n3,1,N/A\n4,1,3.7\n")).log
    assert_array_equal(log.time_s, [0, 1, 3, 4])
    assert_array_equal(log.voltage_v, [3.7, np.nan, np.nan, 3.7])
    assert log.notes == ("rows without a time or a current were dropped: line 4",)


def test_thousands_separators_before_a_decimal_mark(write):
    assert_array_equal(read_file(write("time_s;current_a\n999,5;1\n1.000,5;1\n")).log.time_s, [999.5, 1000.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \r\n\n", "empty"),
        (HEADER, "no rows of numbers follow the header at line 1"),
        (ROWS, "from line 1 on have no header"),
        ("Dear all\n", "no table was found"),
        ("time_s,speed\n0,1\n", '''no current column among 'time_s', 'speed'.*`columns={"current": "NAME"'''),
        ("time_s,I (A),Current (A)\n0,1,2\n", r"'I \(A\)', 'Current \(A\)' could each be the current"),
        ("time_s,Current (C)\n0,1\n", 'not a unit of current.*`units={"current": "'),
        ("time_s,Current (?A)\n0,1\n", "not a unit of current"),
        ("title\n" + PLAIN.replace("3.65", "oops"), "line 4, column 'voltage_v': 'oops' is not a number"),
        (PLAIN.replace("3.65", "inf"), "line 3, column 'voltage_v'"),
        ("time_s,current_a\n0,True\n1,False\n", "'True' is not a number"),
        ("time_s\tcurrent_a\n999\t0.5\n1,000\t0.5\n", "line 3.*ambiguous"),
        (PLAIN.replace("3.65", "3,65"), "line 3 has 4 cells"),
        (PLAIN.replace("1.5,-1.25", "1.5"), "line 3 has 2 cells"),
        (PLAIN.replace("\n3,", "\n[Summary]\n3,"), "line 4 holds text"),
        (PLAIN.replace("3.65", '"3.65'), "line 3 opens a quotation mark"),
        ("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm\n1000,0.02,0.001\n", "impedance spectrum"),
        ("time,current,Freq,Zreal\n0,0,100,1\n1,0,10,2\n2,0,1,3\n", "impedance spectrum"),
        (SAME["gzip"][:-9], "gzip data are damaged"),
        (b"PK\x03\x04....", "Excel workbook.*CSV"),
        (b"NEWARE2020", "nda.*CSV"),
        (b"BIO-LOGIC MODULAR FILE", "mpr.*mpt"),
        (b"PAR1....", "Parquet.*CSV"),
        (bytes(range(256)), "binary file"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_file_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=f"^log.csv: .*{message}"):
        read_file(write(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"current": "I"}}, "no column 'I' for the current; the columns are 'time_s'"),
        ({"columns": {"amps": "I"}}, "unknown quantity 'amps'"),
        ({"columns": {"time": "none"}}, "no time column"),
        ({"units": {"time": "mA"}}, "not a unit of time.*s, ms"),
        ({"sign": "up"}, "unknown sign 'up'"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(InputError, match=message):
        read_file(write(PLAIN), **options)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_file(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="folder"):
        read_file(tmp_path)


def test_unpacking_stops_at_the_size_limit(write, monkeypatch):
    monkeypatch.setattr("charkit.formats.files.content.SIZE_LIMIT", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_file(write(gzip.compress(b"0" * 2000)))


def test_a_long_file_with_late_oddities_keeps_its_line_numbers(write):
    rows = "".join(f"{k};-1,5\n" for k in range(300_000))
    log = read_file(write(f"time_s;current_a\n{rows}time_s;current_a\n300000;\n300001;2,5\n")).log
    assert (len(log), log.current_a[0], log.current_a[-1]) == (300_001, -1.5, 2.5)
    assert log.notes[0].endswith("line 300003")

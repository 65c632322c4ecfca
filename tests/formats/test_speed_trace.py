import pytest

from charkit import InputError
from charkit.formats.speed_trace import read_speed


@pytest.fixture
def read(tmp_path):
    def run(text, columns=None, units=None):
        (tmp_path / "trace.csv").write_bytes(text.encode())
        return read_speed(tmp_path / "trace.csv", columns or {}, units or {})

    return run


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("time_s,speed_km_per_h\n0,0\n60,36\n", 10.0),
        ("cycSecs,cycMps,cycGrade\n0,0,0\n60,10,0\n", 10.0),
        ("CYCSECS,CYCMPS\n0,0\n60,10\n", 10.0),
        ("\ufeffA drive\r\n\r\nZeit [min];Geschwindigkeit [km/h]\r\n0;0\r\n1,0;37,8\r\n;\r\n", 10.5),
        ("Speed (mph)\tTime (s)\n0\t0\n10\t60\n", 4.4704),
    ],
)
def test_units_come_from_the_header(read, text, speed):
    time_s, speeds, notes = read(text)
    assert [*time_s, *speeds] == pytest.approx([0, 60, 0, speed])
    assert not notes


def test_one_of_several_traces_ends_where_its_cells_do(read):
    text = "Time (s);Long;Short\n0;0;0\n1;4;3.6\n2;5;\n"
    assert read(text, {"speed": "Short"}, {"speed": "km/h"})[1].tolist() == [0, 1]
    with pytest.raises(InputError, match=r'`columns={"speed": "NAME"'):
        read(text)


def test_a_grade_is_not_dropped_unsaid(read):
    assert "taken as level" in read("time_s,speed_mps,grade\n0,0,0\n1,1,0.02\n")[2][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,speed\n0,0\n1,1\n", "has no unit of speed"),
        ("time_s,speed_mph\n0,0\n1,\n2,1\n", "line 3, column 'speed_mph': the value is missing"),
        ("time_s,speed_mph\n0,0\n2,1\n1,1\n", "line 4: the time does not rise"),
        ("time_s,speed_mph\n0,0\n1,1\n2,1\n3,1,5\n", "line 5 has more cells"),
        ("time_s,speed_mph\n0,\n1,\n", "fewer than two speeds"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"trace.csv: .*{message}"):
        read(text)


def test_the_public_schedules(shared):
    folder = shared / "data/speed-traces"
    time_s, speed, _ = read_speed(folder / "udds.csv", {}, {})
    assert (time_s[-1], speed.sum() / 1609.344) == pytest.approx((1369, 7.45), abs=0.01)
    time_s, speed, _ = read_speed(folder / "driving_cycles.csv", {"speed": "CADC Urban"}, {"speed": "km/h"})
    assert 3.6 * speed.max() == pytest.approx(57.7)

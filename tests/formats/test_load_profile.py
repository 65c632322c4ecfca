import pytest

from charkit import InputError
from charkit.formats.load_profile import read_profile


@pytest.fixture
def read(tmp_path):
    def read(text, stamps=None, encoding="utf-8"):
        (tmp_path / "p.csv").write_text(text, encoding=encoding, newline="")
        found = read_profile(tmp_path / "p.csv", stamps)
        return found.ends_s.tolist(), found.values.tolist(), found.unit

    return read


@pytest.mark.parametrize(
    ("text", "stamps", "encoding"),
    [
        ("duration_s,power_w\n10,-1.5\n5,2", None, "utf-8"),
        ("Power_W;Duration_s\r\n-1,5;10\r\n2;5\r\n", None, "utf-16"),
        ("A title\nDuration (ms),Power [kW]\n10000,-0.0015\n\n5000,0.002\n", None, "utf-8"),
        ("time_s,power_w\n0,-1.5\n10,2\n15,0\n", "start", "utf-8-sig"),
        ("time_s,power_w\n100,0\n110,-1.5\n115,2\n", "end", "utf-8"),
    ],
)
def test_the_ways_to_write_a_profile_agree(read, text, stamps, encoding):
    assert read(text, stamps, encoding) == ([10, 15], [-1.5, 2], "W")


def test_a_log_is_played_back_in_amperes(read):
    rows = "".join(f"{t},{-500 * (t % 2)}\n" for t in range(30))
    assert read("Time (s),Current (mA)\n" + rows) == (list(range(1, 30)), [-0.5, 0] * 14 + [-0.5], "A")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,current_a\n0,-1\n10,2\n15,0\n", "starts or ends at its time"),
        ("duration_s,current_c\n10,-1\n5,x\n3,1\n", "line 3, column 'current_c': 'x' is not a number"),
        ("duration_s,current_a\n10,-1\n20s,-1A\n", "line 3, column 'duration_s': '20s'"),
        ("duration_s,current_a\n10,-1\n20", "line 3, column 'current_a': the value is missing"),
        ("duration_s,current_a\n10,-1,5\n", "line 2 has more cells"),
        ('duration_s,current_a\n"1,200",-1\n30,1\n', "line 2.*ambiguous"),
        ("duration_s;current_a\n1.200;-1\n30;1\n", "line 2.*ambiguous"),
        ("duration_s,current_a\n#REF!,-1\n30,1\n", "line 2, column 'duration_s': '#REF!'"),
        ("duration_s,current_a\n####,####\n30,1\n", "line 2.*'####'"),
        ("duration_s,current_a\n30,1\nrest,off\n", "line 3.*'rest'"),
        ("duration,current\n10,-1\n", "a unit is missing"),
        ("duration_s,current_a,current_a\n10,-1,1\n", "which column to play"),
        ("seconds,load\n10,-1\n", "a profile has a column"),
        ("", "a profile has a column"),
        ("duration_s,current_c\n10,-1\n5,\n3,1\n", "line 3"),
        ("duration_s,current_c\n10,-1\n-5,1\n", "line 3.*backwards"),
        ("duration_s,current_c,power_w\n10,-1,3\n", "which column to play"),
        ("duration_s,current_c\n0,-1\n0,1\n", "lasts no time"),
    ],
)
def test_a_doubtful_profile_is_refused(read, text, message):
    with pytest.raises(InputError, match=rf"p\.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_typed_row_is_never_left_unplayed(read, stamps):
    with pytest.raises(InputError, match="its load must be 0"):
        read("time_s,current_a\n10,-1\n30,-2\n40,-3\n", stamps)


def test_a_footer_is_not_passed_over_unsaid(write):
    profile = read_profile(write("duration_s,power_w\n1,2\nTotal,2\n"), None)
    assert (len(profile.values), profile.notes) == (1, ["line 3 was taken as a footer, not as a row"])


def test_a_power_with_the_other_sign_is_pointed_out(tmp_path):
    (tmp_path / "p.csv").write_text("duration_s,power_w,voltage_v\n1,0,3.7\n1,5,3.6\n1,0,3.7\n")
    assert "scale = -1" in read_profile(tmp_path / "p.csv", None).notes[0]

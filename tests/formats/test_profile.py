import pytest

from charkit import InputError
from charkit.formats.profile import read_profile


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
        ("duration_s,current_c\n10,-1\n5,x\n3,1\n", "line 3, column 'current_c': 'x'"),
        ("duration_s,current_c\n10,-1\n5,\n3,1\n", "line 3"),
        ("duration_s,current_c\n10,-1\n-5,1\n", "line 3.*backwards"),
        ("duration_s,current_c,power_w\n10,-1,3\n", "both current_c and power_w"),
        ("duration_s,current_c\n0,-1\n0,1\n", "lasts no time"),
    ],
)
def test_a_doubtful_profile_is_refused(read, text, message):
    with pytest.raises(InputError, match=rf"p\.csv: .*{message}"):
        read(text)

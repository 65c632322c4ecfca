import pytest
from pytest import approx

from charkit.virtual.faults import Fault


@pytest.fixture
def chamber(connect):
    return connect("espec-chamber")


def test_the_air_follows_the_set_point_with_a_lag(chamber):
    assert chamber.query("MON?") == "25.0,50,STANDBY,0"
    assert chamber.query("TEMP, S-10.0 H60.0 L-20.0") == "OK:TEMP, S-10.0 H60.0 L-20.0"
    assert chamber.query("1,MODE, CONSTANT") == "OK:MODE, CONSTANT"
    chamber.wait(300)
    assert 5 < chamber.cell.temperature_c < 15
    chamber.wait(3600)
    assert chamber.numbers("TEMP?") == approx([-10, -10, 60, -20], abs=0.11)
    assert chamber.cell.ambient_c == approx(-10, abs=0.01)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("*IDN?", "CMD ERR"),
        ("TEMP, S25.05", "PARA ERR"),
        ("MODE,FAST", "PARA ERR"),
        ("TEMP, S-10.0", "DATA OUT OF RANGE"),
        ("TEMP, H200.0", "DATA OUT OF RANGE"),
        ("2,MON?", "ADDR ERR"),
    ],
)
def test_a_refusal_has_a_reason(chamber, line, reason):
    assert chamber.query(line) == f"NA:{reason}"
    assert list(chamber.emulator.rejected) == [line]


def test_the_upper_limit_ends_a_runaway(chamber):
    chamber.query("TEMP, S25.0 H50.0")
    chamber.emulator.inject(Fault("runaway"))
    chamber.query("MODE,CONSTANT")
    chamber.wait(3600)
    assert 50 < chamber.rig.hottest_c < 54
    assert [chamber.query(q) for q in ("MODE?", "ALARM?")] == ["STANDBY", "1,1"]
    assert chamber.query("MODE,CONSTANT") == "NA:CHB NOT READY"


def test_a_trip_raises_an_alarm_and_a_refusal_changes_nothing(chamber):
    chamber.query("MODE,CONSTANT")
    chamber.emulator.inject(Fault("refuse"))
    assert chamber.query("MODE,OFF") == "NA:PROTECT ON" and chamber.emulator.output_on
    chamber.emulator.inject(Fault("trip"))
    assert chamber.query("MON?").endswith(",STANDBY,1")

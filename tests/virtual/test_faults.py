import pytest

from charkit.errors import InputError
from charkit.virtual.faults import Fault


@pytest.fixture
def smu(connect):
    smu = connect("keithley-2450")
    smu.do(":SOUR:VOLT 4.2", ":SOUR:VOLT:ILIM 1", ":OUTP ON")
    return smu


def test_a_fault_waits_for_its_lines_and_its_time_and_fires_once(smu):
    by_lines = smu.emulator.inject(Fault("overflow", after_lines=2))
    assert [smu.number(":READ?") > 1e37 for _ in range(4)] == [False, False, True, False]
    by_time = smu.emulator.inject(Fault("overflow", after_s=10))
    assert smu.number(":READ?") < 2 and by_lines.fired and not by_time.fired
    smu.wait(10)
    assert smu.query(":OUTP?") == "1" and smu.number(":READ?") == 9.9e37


def test_timeout(smu):
    smu.emulator.inject(Fault("timeout"))
    smu.write("*IDN?")
    assert smu.query(":OUTP?") == "1"


def test_late_replies_keep_their_order(smu):
    smu.emulator.inject(Fault("late", delay_s=0.1))
    smu.write("*IDN?")
    assert smu.query(":OUTP?").startswith("KEITHLEY") and smu.read() == "1"


def test_a_late_reply_holds_up_neither_commands_nor_other_connections(smu):
    smu.emulator.inject(Fault("late", delay_s=60))
    smu.write("*IDN?")
    smu.write(":OUTP OFF")
    assert smu.is_silent()
    smu.reopen()
    assert smu.query(":OUTP?") == "0"


@pytest.mark.parametrize("query", [":READ?", ":OUTP?", ":SYST:ERR?"])
def test_garbled(smu, query):
    smu.emulator.inject(Fault("garbled"))
    with pytest.raises(ValueError, match="could not convert"):
        float(smu.query(query).split(",")[0])


@pytest.mark.parametrize(
    ("model", "query"),
    [
        ("keithley-2400", ":MEAS?"),
        ("delta-sm15k", "MEAS:VOL?"),
        ("rigol-dp832", ":MEAS:ALL? CH1"),
        ("rigol-dl3031", ":MEAS:VOLT?"),
        ("hioki-bt4560", ":RANG 0.1;:MEAS:VAL 1;*TRG;:FETC?"),
        ("espec-chamber", "TEMP?"),
    ],
)
def test_overflow(connect, model, query):
    instrument = connect(model)
    instrument.emulator.inject(Fault("overflow"))
    assert [max(instrument.numbers(query)[:2]) >= 1e8 for _ in range(2)] == [True, False]


def test_drop(smu):
    smu.emulator.inject(Fault("drop"))
    smu.write(":OUTP OFF;*IDN?")
    assert smu.is_silent()
    smu.reopen()
    assert smu.query(":OUTP?") == "1"


def test_dead(smu):
    smu.emulator.inject(Fault("dead"))
    for _ in range(2):
        smu.write("*IDN?")
        assert smu.is_silent()
        smu.reopen()
    assert smu.rig.current_a == 1
    smu.emulator.revive()
    assert smu.query(":OUTP?") == "1"


def test_refuse(smu):
    smu.emulator.inject(Fault("refuse"))
    assert smu.query(":OUTP?") == "1"
    assert smu.error(":SOUR:VOLT 3") != 0 and smu.number(":SOUR:VOLT?") == 4.2
    assert not smu.emulator.rejected


@pytest.mark.parametrize(
    ("model", "command"),
    [
        ("keithley-2450", ":OUTP "),
        ("keithley-2400", ":OUTP "),
        ("delta-sm15k", "OUTPut "),
        ("rigol-dp832", ":OUTP CH1,"),
        ("rigol-dl3031", ":SOUR:INP:STAT "),
    ],
)
def test_stuck_and_trip(connect, model, command):
    instrument = connect(model)
    instrument.emulator.inject(Fault("stuck"))
    instrument.do(f"{command}ON", f"{command}OFF", "*RST")
    assert instrument.emulator.output_on
    instrument.emulator.inject(Fault("trip"))
    instrument.do()
    assert not instrument.emulator.output_on


def test_call(smu):
    seen = []
    smu.emulator.inject(Fault("call", action=lambda: seen.append(smu.emulator.output_on)))
    smu.do(":OUTP OFF")
    assert seen == [True]


@pytest.mark.parametrize("kind", ["fire", "call", "runaway"])
def test_a_fault_that_cannot_happen_is_refused(smu, kind):
    with pytest.raises(InputError, match=kind):
        smu.emulator.inject(Fault(kind))

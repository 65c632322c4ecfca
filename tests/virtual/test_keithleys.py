import pytest
from pytest import approx

READ = ':READ? "defbuffer1", SOUR, READ'


def test_the_2450_charges_at_constant_current_and_then_voltage(connect):
    smu = connect("keithley-2450")
    assert smu.query("*IDN?").startswith("KEITHLEY INSTRUMENTS,MODEL 2450,")
    smu.do(":OUTP:SMOD HIMP", ":SOUR:VOLT 4.1", ":SOUR:VOLT:ILIM 1", ":OUTP ON")
    assert smu.numbers(READ) == approx([smu.rig.terminal_v, 1.0], abs=1e-3)
    assert smu.query(":SOUR:VOLT:ILIM:TRIP?") == "1"
    smu.wait(86400)
    assert smu.numbers(READ) == approx([4.1, 0.0], abs=1e-3)
    assert smu.query(":SOUR:VOLT:ILIM:TRIP?") == "0"
    assert (smu.rig.highest_v, smu.rig.most_charge_a) == approx((4.1, 1.0))


@pytest.mark.parametrize(
    "line",
    [
        ":SOURce:CURRent:LEVel:IMMediate:AMPLitude -5e-1",
        "sour:current -.5;",
        "*RST;:stat:pres;:*CLS; :SOUR:CURR:VLIM 5;LEV -0.5",
        ":SENS:FUNC 'VOLT';:FUNC \"VOLT:DC\";:SOUR:CURR -0.5\r",
    ],
)
def test_every_spelling_is_understood(connect, line):
    smu = connect("keithley-2450")
    smu.do(line)
    assert smu.query(":SOUR:CURR?;FUNC?") == "-5.000000E-01;VOLT"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (":SOURC:CURR 1", -113),
        (":SOUR:FUNC CURR;SOUR:CURR 1", -113),
        (":SENS:CURR:PROT 1", -113),
        (":SOUR:CURR", -109),
        (":SOUR:CURR 1,2", -108),
        (":SOUR:CURR nan", -104),
        (":SENS:FUNC VOLT", -104),
        (":SENS:FUNC 'VOLT", -102),
        (":SOUR:CURR 1.1", -222),
        (":SOUR:CURR:RANG 0.1;:SOUR:CURR 0.2", -222),
        (":SOUR:VOLT:ILIM -1", -222),
        (":SOUR:VOLT:ILIM 1;:SOUR:VOLT 50", -221),
        (':READ? "other"', -224),
    ],
)
def test_a_bad_line_queues_one_error(connect, line, code):
    smu = connect("keithley-2450")
    assert (smu.error(line), smu.error()) == (code, 0)
    assert list(smu.emulator.rejected) == [line]


@pytest.mark.parametrize(("model", "drain_a"), [("keithley-2461", 0.1), ("keithley-2400", 0.005)])
def test_the_normal_off_state_drains_the_cell(connect, model, drain_a):
    smu = connect(model)
    assert smu.rig.current_a < 0
    smu.do(":SENS:CURR:RANG 1")
    assert smu.rig.current_a == approx(-drain_a)
    smu.do(":OUTP:SMOD HIMP")
    assert smu.rig.current_a == 0
    smu.do("*RST")
    assert smu.rig.current_a < 0


def test_the_off_state_is_kept_for_each_source_and_an_open_relay_hides_the_cell(connect):
    smu = connect("keithley-2450")
    smu.do(":OUTP:SMOD HIMP")
    assert smu.numbers(READ) == approx([0, 0], abs=1e-3)
    smu.do(":SOUR:FUNC CURR")
    assert smu.rig.current_a < 0


@pytest.mark.parametrize(
    ("model", "line"),
    [
        ("keithley-2450", ":SOUR:FUNC CURR"),
        ("keithley-2450", ":SENS:CURR:RSEN ON"),
        ("keithley-2450", ":SENS:VOLT:RSEN ON;:SENS:FUNC 'VOLT'"),
        ("keithley-2400", ":SOUR:FUNC CURR"),
        ("keithley-2400", ":SYST:RSEN ON"),
    ],
)
def test_rewiring_turns_the_output_off(connect, model, line):
    smu = connect(model)
    smu.do(":OUTP ON", line)
    assert smu.query(":OUTP?") == "0"
    smu.do(":OUTP ON", line)
    assert smu.query(":OUTP?") == "1"


def test_a_current_source_below_the_cell_draws_all_it_can(connect):
    smu = connect("keithley-2460")
    smu.do(":SOUR:FUNC CURR", ":SOUR:CURR:VLIM 5", ":SOUR:CURR 0", ":OUTP ON")
    assert smu.rig.current_a == 0
    smu.do(":SOUR:CURR:VLIM 3")
    assert smu.rig.current_a == -7.0
    assert smu.query(":SOUR:CURR:VLIM:TRIP?") == "1"


def test_a_range_changes_the_limit_with_only_a_warning(connect):
    smu = connect("keithley-2461")
    smu.do(":SOUR:VOLT:ILIM 0.05", ":SENS:CURR:RANG 4")
    assert smu.number(":SOUR:VOLT:ILIM?") == approx(0.424)
    assert not smu.query(":SYST:EVEN:NEXT?").startswith("0,")


def test_readback_gives_the_cell_the_set_point_or_an_overflow(connect):
    smu = connect("keithley-2450")
    smu.do(":SOUR:VOLT 2", ":OUTP ON")
    assert smu.numbers(READ)[0] == approx(3.675, abs=1e-3)
    smu.do(":SOUR:VOLT:RANG 2")
    assert smu.numbers(READ)[0] == 9.9e37
    smu.do(":SOUR:VOLT:READ:BACK OFF")
    assert smu.numbers(READ)[0] == 2.0


def test_the_2400_reads_the_set_point_of_what_it_does_not_measure(connect):
    smu = connect("keithley-2420")
    smu.do(":SOUR:VOLT:LEV 3", ":SENS:CURR:PROT 3", ":OUTP ON")
    smu.wait(0.5)
    assert smu.numbers(":READ?") == approx([3.0, -3.0, 9.91e37, 0.5, 8], abs=1e-3)
    smu.do(':SENS:FUNC "VOLT","CURR"', ":FORM:ELEM STAT,VOLT", ":SENS:CURR:RANG 1")
    assert smu.numbers(":READ?") == approx([smu.rig.terminal_v, 1 << 16], abs=1e-3)
    assert smu.rig.current_a == -1.05


def test_the_2400_reads_only_with_the_output_on(connect):
    smu = connect("keithley-2440")
    assert smu.error(":READ?") == 803
    assert smu.error(":SENS:CURR:PROT 5", ":SOUR:VOLT 12") == 826
    smu.query(":MEAS:VOLT?")
    assert smu.emulator.output_on


def test_the_2450_sweeps_a_list_into_a_buffer(connect):
    smu = connect("keithley-2450")
    smu.do(":SOUR:FUNC CURR", ":SOUR:LIST:CURR 0, -1", ":SOUR:LIST:CURR:APP 0.5", ':TRAC:MAKE "own", 10')
    smu.do(':SOUR:SWE:CURR:LIST 2, 0.98, 2, ON, "own"', ":INIT")
    smu.wait(1.5)
    assert smu.query(':TRAC:ACT? "own"') == "1"
    assert smu.numbers('*WAI;:TRAC:DATA? 2, 4, "own", SOUR, REL') == approx([0.5, 1, -1, 2, 0.5, 3], abs=1e-3)
    assert smu.cell.charge_ah == approx(-1 / 3600, rel=1e-3) and smu.rig.current_a == 0.5
    assert smu.error(':TRAC:DATA? 1, 5, "own"') == -222


def test_the_2400_sweeps_a_list_in_one_reading(connect):
    smu = connect("keithley-2400")
    smu.do(":SOUR:FUNC CURR", ":SOUR:CURR:MODE LIST", ":SOUR:LIST:CURR -1,0.5", ":SOUR:DEL 0.98")
    smu.do(":TRIG:COUN 2", ":FORM:ELEM CURR,TIME", ":OUTP ON")
    assert smu.numbers(":READ?") == approx([-1, 1, 0.5, 2], abs=1e-3)

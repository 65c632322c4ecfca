import math

import pytest
from pytest import approx

from charkit.bench.clock import RealClock
from charkit.virtual.faults import Fault
from charkit.virtual.instruments.methodscript import encode

DECLARE = ("var f", "var zr", "var zi", "set_pgstat_chan 0")
BODY = ("pck_start", "  pck_add f  # Hz", "pck_add zr", "pck_add zi", "pck_end", "endloop")
FINISH = ("on_finished:", "cell_off")
PREFIXES = dict(zip("afpnum kMG", range(-18, 10, 3), strict=True))
ON_REQUEST = ":SYST:HEAD OFF;:MEAS:VAL 1;:INIT:CONT OFF;:TRIG:SOUR IMM"


def sweep(mode, loop):
    return (*DECLARE, f"set_pgstat_mode {mode}", "cell_on", loop, *BODY, *FINISH)


def collect(analyser):
    lines = [analyser.read()]
    while lines[-1] and "!" not in lines[-1]:
        lines.append(analyser.read())
    return lines


def run(analyser, script):
    for line in ("e", *script, ""):
        analyser.write(line)
    return collect(analyser)


def packages(lines):
    return [
        [(int(field[2:9], 16) - 0x8000000) * 10.0 ** PREFIXES[field[9]] for field in line[1:].split(";")]
        for line in lines
        if line.startswith("P")
    ]


def test_values_are_encoded_as_the_vendor_does():
    assert [encode(v) for v in (-0.499905, 99.999732, 9885.956, math.nan)] == [
        "7F85F3Fu",
        "DF5DFF4u",
        "896D904m",
        "     nan",
    ]


def test_the_emstat4_introduces_itself(connect):
    analyser = connect("palmsens-emstat4")
    assert analyser.query("t").startswith("tes4_hr") and analyser.read() == "R*"
    assert [analyser.query(line) for line in ("\nZ", "*IDN?")] == ["Z!0006", "*!0003"]


def test_galvanostatic_eis_finds_the_impedance_and_takes_its_time(connect):
    analyser = connect("palmsens-emstat4")
    lines = run(analyser, sweep(6, "meas_loop_geis f zr zi 100m 1k 10m 6 0"))
    assert "".join(lines).startswith("eM000EP") and lines[-2:] == ["*", ""]
    assert [row[0] for row in packages(lines)] == approx([1e3, 100, 10, 1, 0.1, 0.01])
    for frequency_hz, real_ohm, imaginary_ohm in packages(lines):
        assert complex(real_ohm, imaginary_ohm) == approx(analyser.cell.impedance(frequency_hz), rel=0.01)
    assert analyser.rig.clock.now() > 100 and analyser.cell.charge_ah == 0
    assert not analyser.emulator.output_on


def test_the_level_of_potentiostatic_eis_is_absolute(connect):
    analyser = connect("palmsens-emstat4")
    lines = run(analyser, sweep(3, "meas_loop_eis f zr zi 1m 10 1 2 0"))
    assert ",12," in lines[-3] and analyser.rig.most_discharge_a == 0.2


def test_a_measured_potential_can_be_the_level(connect):
    analyser = connect("palmsens-emstat4")
    start = (
        *DECLARE,
        "var v",
        "set_pgstat_mode 3",
        "meas_loop_ocp v 100m 1",
        "endloop",
        "set_e v",
        "cell_on",
    )
    for amplitude, status in (("1m", ",10,"), ("10m", ",12,")):
        lines = run(analyser, (*start, f"meas_loop_eis f zr zi {amplitude} 10 1 2 v", *BODY, *FINISH))
        assert status in lines[-3]
    assert abs(analyser.cell.charge_ah) < 1e-5


def test_constant_current_charges_until_the_loop_is_left(connect):
    analyser = connect("palmsens-emstat4")
    body = ("pck_start", "pck_add zr", "pck_end", "breakloop", "endloop", 'send_string "done # 1"')
    start = (*DECLARE, "set_pgstat_mode 6", "cell_on", "store_var f 100m ja")
    lines = run(analyser, (*start, "meas_loop_cp zi zr f 36 3600", *body, *FINISH))
    assert packages(lines) == [[approx(0.1, abs=1e-4)]] and lines[-2] == "Tdone # 1"
    assert analyser.cell.charge_ah == approx(0.001)


@pytest.mark.parametrize(
    ("script", "reply"),
    [
        (["wiggle"], "e!4001: Line 1, Col 7"),
        (["var a", "set_e 3.7"], "e!4004: Line 2, Col 7"),
        (["meas 100m v ab"], "e!420B: Line 1, Col 11"),
        (["endloop"], "e!4004: Line 1, Col 1"),
        (["set_pgstat_mode 3", "set_e 7"], "!000F: Line 2"),
        (["set_pgstat_mode 3", "set_i 0"], "!0023: Line 2"),
        (["var v", "set_pgstat_mode 6", "meas_loop_cp v v 0 1 1", "endloop"], "!4027: Line 3"),
    ],
)
def test_a_bad_script_names_its_line(connect, script, reply):
    analyser = connect("palmsens-emstat4")
    assert run(analyser, script)[-1] == reply
    assert len(analyser.emulator.rejected) == 1


def test_an_error_leaves_the_cell_on(connect):
    analyser = connect("palmsens-emstat4")
    assert run(analyser, sweep(6, "meas_loop_geis f zr zi 100m 1M 1 6 0"))[-1] == "!4205: Line 7"
    assert analyser.emulator.output_on
    assert run(analyser, ["cell_off"]) == ["e", ""]
    assert not analyser.emulator.output_on


def test_an_abort_turns_the_cell_off(connect):
    analyser = connect("palmsens-emstat4", clock=RealClock())
    analyser.write("\n".join(["l", *sweep(6, "meas_loop_geis f zr zi 100m 1m 1m 1 0"), "", "r"]))
    while not analyser.read().endswith("M000E"):
        pass
    assert analyser.query("t") == "t!0006" and analyser.emulator.output_on
    analyser.write("Z")
    assert collect(analyser) == ["Z", "*", ""]
    assert not analyser.emulator.output_on


def test_an_overflow_is_not_a_number(connect):
    analyser = connect("palmsens-emstat4")
    analyser.emulator.inject(Fault("overflow"))
    lines = run(analyser, sweep(6, "meas_loop_geis f zr zi 100m 10 1 2 0"))
    assert "cc     nan" in lines[-4] and "nan" not in lines[-3]


def test_the_bt4560_measures_at_its_own_frequencies(connect):
    meter = connect("hioki-bt4560")
    assert meter.query(":FREQ 123;:FREQ?") == ":FREQUENCY +1.20000E+02"
    meter.write(f"{ON_REQUEST};:RANG 100E-3;:SAMP:DEL:WAVE 2")
    assert [meter.number(f":FREQ {f};:FREQ?") for f in (1046, 45.6, 4.56, 0.104)] == [1050, 46, 4.6, 0.1]
    real_ohm, imaginary_ohm, voltage_v = meter.numbers(":READ?")
    assert complex(real_ohm, imaginary_ohm) == approx(meter.cell.impedance(0.1), rel=0.005)
    assert voltage_v == approx(3.675, abs=1e-4)
    assert meter.rig.clock.now() == approx(100, abs=2)
    assert len(meter.numbers(":FUNC Z;:TRIG:SOUR EXT;:INIT:CONT ON;*TRG;*WAI;:FETCH?")) == 2


def test_the_bt4560_fails_on_a_low_range_a_drift_or_no_cell(connect):
    meter = connect("hioki-bt4560")
    assert meter.numbers(f"{ON_REQUEST};:READ?")[0] >= 1e8
    meter.cell.step(-6.0, 60.0)
    assert meter.numbers(":RANG 0.1;:FREQ 1;:READ?")[0] >= 1e8
    meter.wait(3600)
    assert meter.numbers(":READ?")[0] < 0.1
    meter.rig.wiring = "absent"
    assert min(meter.numbers(":READ?")) >= 1e8


def test_the_bt4560_is_silent_about_errors(connect):
    meter = connect("hioki-bt4560")
    bad = [":READ?", ":FREQ 2000", "SYST:ERR?", ":FREQ 1;" * 40]
    for line in bad:
        meter.write(line)
    assert meter.query("*IDN?").startswith("HIOKI")
    assert list(meter.emulator.rejected) == bad


def test_measuring_beside_a_cycler_is_noticed(connect):
    meter, smu = connect("hioki-bt4560", "keithley-2450")
    meter.query(f"{ON_REQUEST};:READ?")
    smu.do(":OUTP ON")
    assert not meter.rig.both_on
    meter.query(":READ?")
    assert meter.rig.both_on

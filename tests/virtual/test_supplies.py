import pytest
from pytest import approx

PACK = {"empty_v": 36.0, "full_v": 50.4, "capacity_ah": 50.0}
CHARGE = ("SOURce:VOLtage 50", "SOURce:CURrent 20", "SOURce:POWer 15000", "OUTPut ON")
DISCHARGE = ("SOUR:VOL 40", "SOUR:CUR:NEG -20", "SOUR:POW:NEG -15000", "OUTP 1")
WATCHDOG = "SYSTem:COMmunicate:WATchdog"


def test_the_sm15k_needs_power_and_keeps_to_it(connect):
    supply = connect("delta-sm15k", **PACK)
    assert len(supply.query("*IDN?").split(",")) == 5
    supply.do("sour:volt 50", "SOURce:CURrent 20", "OUTPut ON")
    assert supply.rig.current_a == 0
    supply.do("SOURce:POWer 500")
    supply.wait(600)
    assert supply.number("MEASure:POWer?") == approx(500, abs=1)
    assert int(supply.query("STATus:REGister:A?")) == 8192 + 64 + 4
    steps = supply.number("MEASure:VOLtage?") / supply.number("SOURce:VOLtage:STEpsize?")
    assert steps == approx(round(steps), abs=0.01)


@pytest.mark.parametrize(
    "line", ["SOUR:VOL 1;SOUR:CUR 1", "SOUR:VOL 1e1", "*OPC?", "SOUR:CUR:NEG 5", "SO:VOL 1"]
)
def test_the_sm15k_refuses(connect, line):
    assert connect("delta-sm15k").error(line) != 0


def test_the_sm15k_sinks_with_the_output_off_until_told(connect):
    supply = connect("delta-sm15k", **PACK)
    supply.do(*DISCHARGE, "MEASure:INStrument AH,STATE,ON", "OUTPut OFF")
    supply.wait(360)
    assert supply.number("MEASure:CURrent?") == approx(-20, abs=0.01)
    assert supply.number("MEASure:INStrument AH,NEG,TOTAL?") == approx(-2, abs=0.001)
    supply.do("SYSTem:POWersink output,1")
    assert (supply.query("SYSTem:POWersink output?"), supply.rig.current_a) == ("1", 0)


def test_the_sm15k_watchdog_expires_on_time(connect):
    supply = connect("delta-sm15k", **PACK)
    supply.do(*CHARGE, f"{WATCHDOG} SET,2000")
    supply.wait(1.5)
    assert [supply.query(f"{WATCHDOG}{end}") for end in ("?", " SET?")] == ["500", "2000"]
    supply.wait(3600)
    assert supply.cell.charge_ah == approx(20 * 3.5 / 3600, rel=1e-3)
    assert [supply.query(query) for query in ("OUTPut?", f"{WATCHDOG}?", f"{WATCHDOG}?")] == ["0", "0", "-1"]


@pytest.mark.parametrize(("model", "channel"), [("dp832", 1), ("dp831", 1), ("dp821", 2), ("dp811", 1)])
def test_the_dp800_charges_from_its_wired_channel(connect, model, channel):
    supply = connect(f"rigol-{model}")
    supply.do(f":APPL CH{channel},4.1,2", f":OUTP CH{channel},ON")
    assert supply.query(f":MEAS:ALL? CH{channel}").startswith("3.7100,2.00")
    assert supply.query(f":OUTP:MODE? CH{channel}") == "CC"
    supply.wait(7200)
    assert supply.query(f":INSTrument:NSELect {channel}; :MEASure:VOLTage:DC?") == "4.1000"
    assert supply.query(":OUTP:MODE?") == "CV"
    assert supply.query(f":OUTP:SENS? CH{channel}") == ("OFF" if model in ("dp821", "dp811") else "NONE")


def test_the_dp800_trips_late_and_one_way_of_clearing_turns_it_on(connect):
    supply = connect("rigol-dp832")
    assert supply.query(":APPL? CH1") == "CH1:30V/3A,0.000,3.0000"
    supply.do(":SOUR1:VOLT 5", ":OUTP:OVP:VAL CH1,3.6", ":OUTP:OVP CH1,ON", ":OUTP CH1,ON")
    supply.wait(3600)
    assert 4.0 < supply.rig.highest_v < 4.05
    assert (supply.query(":OUTP:OVP:QUES? CH1"), supply.query(":OUTP? CH1")) == ("YES", "OFF")
    supply.do(":SOUR:VOLT:PROT:CLE")
    assert supply.emulator.output_on
    assert supply.error(":OUTP:SENS CH1,ON") and supply.error(":APPL CH4,1,1") and supply.error(":CURR 3.3")


def test_the_dl3000_reads_once_a_second_with_an_offset(connect):
    load = connect("rigol-dl3031")
    load.do(":SOUR:FUNC CURR", ":SOUR:CURR:LEV:IMM 2", ":SOUR:INP:STAT ON")
    assert (load.query(":SOUR:FUNC?"), load.rig.current_a) == ("CC", -2)
    load.wait(0.9)
    assert load.number(":MEAS:CURR?") == approx(0.012, abs=0.003)
    load.wait(0.2)
    assert load.number(":MEAS:CURR?") == approx(2.012, abs=0.003)
    assert load.error(":SOUR:CURR:LEV:IMM 7") and load.error(":SOUR:CURR:RANG 60")


def test_von_is_no_cut_off_but_the_battery_mode_has_one(connect):
    load = connect("rigol-dl3031")
    load.do(":SOUR:CURR:VON 3.9", ":SOUR:CURR 3", ":SOUR:INP ON")
    assert load.rig.current_a == approx(0, abs=1e-4)
    load.do(":SOUR:CURR:VON 3.6")
    load.wait(600)
    assert load.rig.lowest_v < 3.5 and load.rig.current_a == -3
    load.do(":SOUR:FUNC:MODE BATT", ":SOUR:BATT:LEV:IMM 3", ":SOUR:BATT:VST 3", ":SOUR:BATT:VEN 1")
    load.wait(3600)
    assert load.rig.lowest_v == approx(3.0, abs=0.005) and not load.emulator.output_on


@pytest.mark.parametrize(
    ("line", "bit"),
    [(":SOUR:CURR:VLIM 3", 4096), (":SOUR:FUNC VOLT;:SOUR:VOLT:LEV:IMM 3.5;:SOUR:VOLT:ILIM 1", 2)],
)
def test_the_limits_of_the_dl3000_are_trips(connect, line, bit):
    load = connect("rigol-dl3031")
    load.do(line, ":SOUR:INP:STAT ON")
    assert load.query(":SOUR:INP:STAT?") == "0"
    assert int(load.query(":STAT:QUES:COND?")) & bit


def test_the_dl3021_leaves_a_stray_zero_now_and_then(connect):
    load = connect("rigol-dl3021")
    assert {load.query(":MEAS:VOLT?")[:2] for _ in range(300)} == {"3.", "03"}


def test_a_supply_and_a_load_share_the_cell(connect):
    supply, load = connect("rigol-dp832", "rigol-dl3031")
    supply.do(":APPL CH1,4.2,3", ":OUTP CH1,ON")
    assert not supply.rig.both_on
    load.do(":SOUR:CURR 1", ":SOUR:INP ON")
    assert supply.rig.both_on and supply.rig.current_a == approx(2)
    supply.wait(86400)
    assert supply.numbers(":MEAS:ALL? CH1")[:2] == approx([4.2, 1.0], abs=0.002)

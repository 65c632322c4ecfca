"""Bench files and profiles, those of the manual among them."""

import re
import socketserver
import threading
from pathlib import Path

import pytest

import charkit
from charkit import InputError
from charkit.bench.bench_file import load_bench
from charkit.bench.drivers.profile import load_profile
from charkit.formats.files.toml import bundled_files
from charkit.lab.bench import procedure
from tests.test_docs import blocks
from tests.virtual_lab import CYCLERS, write_bench

PROFILE, EXTENSION, THERMOMETER = blocks("profiles.md", "toml")


@pytest.mark.parametrize("name", bundled_files("bench"))
def test_an_example_bench_can_characterize_its_cell(name):
    assert procedure.plan_job("characterize", load_bench(name), "A1", {}).plan.ops


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_manuals_bench_file_reads_as_any_editor_saves_it(tmp_path, encoding):
    (text,) = blocks("bench.md", "toml")
    (tmp_path / "b.toml").write_text(f"# °C\n{text}", encoding=encoding, newline="\r\n")
    bench = load_bench(str(tmp_path / "b.toml"))
    assert bench.devices["cycler"].options == {"sense": "four-wire", "terminals": "rear"}
    assert (bench.cell("A1").empty_v, bench.risks) == (2.5, {})


def test_the_manuals_profile_runs_the_manuals_recipe(make_lab, tmp_path):
    (tmp_path / "mine.toml").write_text('emulator = "keithley-2400"\n' + PROFILE)
    (tmp_path / "pulses.toml").write_text(*blocks("procedures.md", "toml"))
    (tmp_path / "p.csv").write_text(*blocks("procedures.md", "csv"))
    lab = make_lab(also={"cycler": "mine.toml"}, soc=0.95)
    log = lab.run('{ do = "include", recipe = "pulses.toml" }', '{ do = "profile", file = "p.csv" }')
    assert (log.name, log.charge_ah[-1]) == ("pulses", pytest.approx(-0.25 - 85 * 0.5 / 3600, abs=2e-4))
    assert lab.all_off


def test_a_profile_whose_off_command_is_refused_drives_nothing(make_lab, tmp_path):
    (tmp_path / "mine.toml").write_text(
        'emulator = "keithley-2400"\n' + PROFILE.replace(":OUTP OFF", ":OUTP 0FF")
    )
    lab = make_lab(also={"cycler": "mine.toml"})
    result = procedure.start(
        charkit.Lab(lab.db), lab.plan('{ do = "current", current_c = -1 }'), lab.site, "A1"
    )
    assert "reports the error" in result.outcome.cause
    assert ":OUTP ON" not in lab.cycler.transcript


def test_a_profile_extends_another(tmp_path):
    (tmp_path / "p.toml").write_text(EXTENSION)
    assert load_profile("p.toml", tmp_path).constants == {"channel": 2}


def test_a_thermometer_is_what_is_stored_and_checked(make_lab, tmp_path):
    lab = make_lab()

    class Meter(socketserver.StreamRequestHandler):
        def handle(self):
            for line in self.rfile:
                reply = "MAKER,MODEL,1" if line == b"*IDN?\n" else f"{30 + lab.clock.now() / 2:.1f}"
                self.wfile.write(f"{reply}\n".encode())

    with socketserver.TCPServer(("127.0.0.1", 0), Meter) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        (tmp_path / "t.toml").write_text(THERMOMETER)
        resources = [
            lab.site.bench.devices["cycler"].resource,
            f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET",
        ]
        bench = write_bench(
            tmp_path / "b.toml", CYCLERS["2450"] | {"thermometer": "t.toml"}, resources, risks=[]
        )
        lab.site = lab.site._replace(bench=load_bench(bench))
        result = lab.attempt('{ do = "current", current_c = -1 }')
    assert "outside the cell's limits of -20 to 50 °C" in result.outcome.cause
    assert lab.log(1).temperature_c[[0, -1]] == pytest.approx([30, 50], abs=1)


@pytest.mark.parametrize(
    ("instruments", "settings", "message"),
    [
        (CYCLERS["2450"], {"max_charge_a": None}, "cells.A1.max_charge_a must be given"),
        (
            CYCLERS["2450"],
            {"max_voltage": 4.3},
            "unknown key cells.A1.max_voltage; did you mean max_voltage_v?",
        ),
        (CYCLERS["2450"], {"max_voltage_v": 4.2}, "must rise in that order"),
        (CYCLERS["2450"], {"max_discharge_a": -1}, "max_discharge_a is -1, but must be greater than 0"),
        (CYCLERS["2450"], {"capacity_ah": 500}, "looks like mAh"),
        (
            CYCLERS["2450"],
            {"extra": 'options.sense = "ON;:OUTP ON"'},
            "must be one of 'four-wire', 'two-wire'",
        ),
        (CYCLERS["2450"], {"extra": 'options.sens = "x"'}, "unknown option 'sens'"),
        (CYCLERS["2450"], {"extra": "address = 3"}, "only an ESPEC chamber"),
        (CYCLERS["2450"], {"extra": 'visa_library = "@py"'}, "it belongs at the top"),
        (CYCLERS["2450"], {"resources": ["127.0.0.1:5025"]}, "is not a VISA resource"),
        (CYCLERS["2450"], {"resources": ["TCPIP::127.0.0.1::5025"]}, "is not a VISA resource"),
        ({"cycler": "keithley-9999"}, {}, "unknown profile 'keithley-9999'"),
        ({"cycler": "rigol-dp832"}, {}, "it belongs under [charger]"),
        ({"charger": "rigol-dp832"}, {}, "a [charger] and a [load]"),
        (CYCLERS["rigol"], {"resources": ["virtual", "ASRL1::INSTR"]}, "either all resources"),
    ],
)
def test_a_mistake_in_a_bench_file_is_named(tmp_path, instruments, settings, message):
    with pytest.raises(InputError, match=rf"b\.toml: .*{re.escape(message)}"):
        load_bench(write_bench(tmp_path / "b.toml", instruments, **settings))


def test_a_cell_takes_its_own_limits_or_those_of_one_pattern(tmp_path):
    text = Path(write_bench(tmp_path / "b.toml", CYCLERS["2450"])).read_text()
    table = text.partition("[cells.A1]")[2].replace("0.5", "0.7")
    (tmp_path / "b.toml").write_text(f'{text}\n[cells."A*"]{table}\n[cells."*9"]{table}')
    bench = load_bench(str(tmp_path / "b.toml"))
    assert [bench.cell(name).capacity_ah for name in ("A1", "A2")] == [0.5, 0.7]
    for name, message in (("B1", "nothing runs without them"), ("A9", "keep one")):
        with pytest.raises(InputError, match=message):
            bench.cell(name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('":SOUR:VOLT:LEV {voltage_v}", ', "", "charge.set must send {voltage_v}; if the instrument cannot"),
        ('expect = "{current_a}"', 'expect = "1"', "charge.verify must read back {current_a}"),
        ("{max_voltage_v}", "{max_volts}", "commands uses {max_volts}"),
        ("confirm_off = [", "# [", "commands.confirm_off must be given"),
        ('{ ask = ":OUTP?", expect = "OFF" }', '":OUTP?"', "takes one or more checks"),
        ('["voltage", "current"]', '["voltage", "ignore"]', "charge.read lacks the voltage or the current"),
        ("[ratings]", "[constants]\nchanel = 2\n[ratings]", "no command uses constants.chanel"),
        ("max_current_a = 1", "", "ratings.max_current_a must be given"),
        ("(?P<serial>", "((?P<serial>", "not a regular expression"),
        ("description =", 'extends = "p.toml"\ndescription =', "extends itself"),
    ],
)
def test_a_profile_that_could_not_keep_a_cell_safe_is_refused(tmp_path, old, new, message):
    (tmp_path / "p.toml").write_text(PROFILE.replace(old, new))
    with pytest.raises(InputError, match=rf"p\.toml: .*{re.escape(message)}"):
        load_profile("p.toml", tmp_path)

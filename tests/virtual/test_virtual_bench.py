import random
import re
import socket
from pathlib import Path

import pytest
from pytest import approx

from charkit.bench.clock import RealClock, VirtualClock
from charkit.errors import InputError
from charkit.virtual.bench import MODELS, VirtualBench, find_model
from charkit.virtual.cell import VirtualCell

READ = ':READ? "defbuffer1", SOUR, READ'


def test_every_model_listens_on_loopback_only():
    with VirtualBench(list(MODELS), VirtualCell(), VirtualClock()) as bench:
        for emulator, resource in zip(bench.emulators, bench.resources, strict=True):
            host, port = emulator.server.listener.getsockname()
            assert host == "127.0.0.1" and resource == f"TCPIP::127.0.0.1::{port}::SOCKET"
    assert all(emulator.server.listener.fileno() == -1 for emulator in bench.emulators)


def test_a_port_in_use_is_bad_input(connect):
    port = connect("keithley-2450").emulator.server.port
    with (
        pytest.raises(InputError, match=f"port {port}"),
        VirtualBench(["keithley-2400"], VirtualCell(), VirtualClock(), port=port),
    ):
        pass


def test_models_are_found_by_part_of_their_name():
    assert [find_model(model) for model in MODELS] == list(MODELS)
    names = ("2450", "SM15K", "Rigol_DP800", "dl3000")
    assert list(map(find_model, names)) == ["keithley-2450", "delta-sm15k", "rigol-dp832", "rigol-dl3021"]


def test_twins_differ_in_serial_number_and_noise_but_a_seed_repeats(connect):
    first, second = connect("keithley-2450", "keithley-2450")
    assert first.query("*IDN?") != second.query("*IDN?")
    assert second.query(":READ?") != first.query(":READ?") != connect("keithley-2450", seed=1).query(":READ?")
    assert connect("keithley-2450").query(READ) == connect("keithley-2450").query(READ)


def test_a_connection_for_every_line_keeps_order_and_state(connect):
    supply = connect("delta-sm15k")
    supply.emulator.transcript = []
    lines = [f"SOURce:VOLtage {n}" for n in range(30)]
    for line in lines:
        with socket.create_connection(supply.emulator.server.listener.getsockname()) as own:
            own.sendall(f"{line}\n".encode())
    supply.reopen()
    assert supply.query("SOURce:VOLtage?") == "29.0000"
    assert supply.emulator.transcript[:-1] == lines and supply.emulator.lines == 31


def test_wrong_wiring(connect):
    smu = connect("keithley-2450")
    smu.do(":SOUR:VOLT 4.2", ":SOUR:VOLT:ILIM 1", ":OUTP ON")
    smu.rig.wiring = "absent"
    assert smu.numbers(READ) == approx([4.2, 0], abs=1e-3) and smu.rig.current_a == 0
    smu.rig.wiring = "reversed"
    assert smu.numbers(READ) == approx([-3.657, 1], abs=1e-3) and smu.rig.current_a == -1
    smu.do(":SOUR:FUNC CURR", ":OUTP ON")
    smu.rig.wiring = "absent"
    assert smu.numbers(READ) == approx([0, 0], abs=1e-3)


def test_the_bench_stops_during_a_long_measurement():
    with VirtualBench(["hioki-bt4560"], VirtualCell(), RealClock()) as bench:
        (meter,) = bench.emulators
        with socket.create_connection(meter.server.listener.getsockname()) as own:
            own.sendall(b"*IDN?\r\n:FREQ 0.1;:CALC:AVER 99;*TRG\r\n")
            own.recv(100)
    assert not meter.output_on


@pytest.mark.parametrize("model", [m for m in MODELS if m not in ("palmsens-emstat4", "espec-chamber")])
def test_no_parameter_breaks_an_emulator(connect, model):
    emulator = connect(model).emulator
    choose = random.Random(0).choice
    headers = [re.sub(r"\[.*?\]", "", pattern) for pattern in emulator._handlers]
    words = ["0", "1", "-1", "4.2", "1e999", "ON", "CH1", "CURR", '"RES"', "SET", "AH", "", "?", "µ", "'"]
    with emulator.rig.lock:
        for _ in range(1500):
            emulator._execute(
                f"{choose(headers)} {','.join(choose(words) for _ in range(choose([0, 1, 1, 2, 3])))}"
            )
            emulator.rig.clock.sleep(1.0)
            emulator.rig.advance()


def test_the_example_in_the_manual():
    page = (Path(__file__).resolve().parents[2] / "docs" / "virtual-bench.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert abs(names["current_a"]) < 1e-3 and names["bench"].rig.highest_v == approx(4.1)

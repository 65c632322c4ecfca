"""`charkit emulate`, and PyMeasure's drivers as independent clients."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from pymeasure.instruments.keithley import Keithley2400, Keithley2450
from pytest import approx

from charkit.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")
VISA = {"visa_library": "@py", "read_termination": "\n", "write_termination": "\n", "timeout": 120_000}


@contextmanager
def emulate(*arguments):
    command = [sys.executable, "-m", "charkit", "emulate", *arguments, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_pymeasure_drives_the_2450():
    with emulate("keithley-2450") as process:
        smu = Keithley2450(process.stdout.readline().strip(), **VISA)
        assert "MODEL 2450" in smu.id
        smu.reset()
        smu.current_output_off_state = smu.voltage_output_off_state = "HIMP"
        smu.use_rear_terminals()
        smu.apply_current(1, 4.2)
        smu.measure_voltage()
        smu.enable_source()
        rest_v = smu.voltage
        assert rest_v == approx(3.675, abs=0.002) and smu.source_enabled
        smu.source_current = -0.5
        assert smu.voltage < rest_v - 0.005
        smu.source_current = 1.0
        assert smu.voltage > rest_v + 0.005

        smu.apply_voltage(20, 0.5)
        smu.measure_current()
        smu.source_voltage = 4.2
        smu.enable_source()
        assert smu.current == approx(0.5, abs=1e-3)
        smu.source_voltage = 3.0
        assert smu.current == approx(-0.5, abs=1e-3)
        assert smu.check_errors() == []
        smu.source_current = 2.0
        assert [error[0] for error in smu.check_errors()] == [-222]
        smu.shutdown()
        assert not smu.source_enabled and smu.check_errors() == []
        smu.adapter.close()


def test_pymeasure_drives_the_2400():
    with emulate("2400") as process:
        smu = Keithley2400(process.stdout.readline().strip(), **VISA)
        smu.reset()
        smu.output_off_state = "disconnected"
        smu.wires = 4
        smu.source_mode = "current"
        smu.compliance_voltage = 4.2
        smu.source_current = -0.5
        smu.enable_source()
        assert smu.current == approx(-0.5, abs=1e-3) and 3.6 < smu.voltage < 3.67
        smu.source_current = 1.0
        smu.compliance_voltage = 3.68
        assert smu.voltage == approx(3.68, abs=1e-3) and smu.current < 0.99

        smu.apply_voltage(20, 0.25)
        smu.source_voltage = 4.2
        smu.enable_source()
        reading = smu.measure_all()
        assert reading["current"] == approx(0.25, abs=1e-3) and reading["status"] & 8
        assert smu.check_errors() == []
        smu.write(":SOUR:VOLT:ILIM 1")
        assert [error[0] for error in smu.check_errors()] == [-113]
        smu.shutdown()
        assert not smu.source_enabled and smu.check_errors() == []
        smu.adapter.close()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_prints_only_resources_and_ends_well_on_a_signal(stop):
    with emulate("dp832", "espec", "--fault", "runaway@5") as process:
        lines = [process.stdout.readline() for _ in range(2)]
        process.send_signal(stop)
        assert (process.stdout.read(), process.wait()) == ("", 0)
    assert all(line.startswith("TCPIP::127.0.0.1::") and line.endswith("::SOCKET\n") for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("toaster", "unknown model"),
        ("keithley", "several models"),
        ("2450 --port 70000", "port"),
        ("2450 --soc 50", "--soc"),
        ("2450 --capacity 0", "--capacity"),
        ("2450 --fault fire@1", "unknown fault"),
        ("2450 --fault drop@soon", "seconds"),
        ("2450 --fault runaway@1", "chamber"),
    ],
)
def test_bad_input(capsys, arguments, message):
    with pytest.raises(SystemExit) as stop:
        main(["emulate", *arguments.split()])
    out, err = capsys.readouterr()
    assert (stop.value.code, out) == (2, "") and message in err

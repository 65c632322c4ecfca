"""A part of the campaign in `benchmarks/faults.py`: each fault once, on the cyclers in turn."""

import sys

import pytest

if sys.platform != "linux":
    pytest.skip("the campaign needs Linux", allow_module_level=True)

from benchmarks import faults
from charkit.bench.drivers.profile import Command

CASES = [(list(faults.CYCLERS)[n % len(faults.CYCLERS)], fault) for n, fault in enumerate(faults.FAULTS)]


@pytest.mark.parametrize(("cycler", "fault"), CASES)
def test_a_fault_harms_neither_the_cell_nor_the_record(cycler, fault):
    trial = faults.try_fault(cycler, fault, seed=100)
    assert (trial.fired, trial.failures) == (True, []), trial.cause


def test_the_campaign_notices_a_driver_that_overcharges(monkeypatch):
    write_bench = faults._write_bench

    def with_a_wrong_voltage(*arguments):
        bench = write_bench(*arguments)
        charge = bench.devices["cycler"].profile.charge
        charge.set.append(Command(send=":SOUR:VOLT 4.4"))
        charge.verify.clear()
        return bench

    monkeypatch.setattr(faults, "_write_bench", with_a_wrong_voltage)
    failures = faults.try_fault("Keithley 2450", None, 0).failures
    assert any("rose to" in failure for failure in failures), failures

"""A part of the campaign in `benchmarks/faults.py`: each fault once, on the cyclers in turn."""

import sys

import pytest

if sys.platform != "linux":
    pytest.skip("the campaign needs Linux", allow_module_level=True)

from benchmarks import faults

CASES = [(list(faults.CYCLERS)[n % len(faults.CYCLERS)], fault) for n, fault in enumerate(faults.FAULTS)]


@pytest.mark.parametrize(("cycler", "fault"), CASES)
def test_a_fault_harms_neither_the_cell_nor_the_record(cycler, fault):
    trial = faults.try_fault(cycler, fault, seed=100)
    assert (trial.fired, trial.complaints) == (True, [])


def test_the_campaign_notices_a_cycler_that_overshoots(monkeypatch):
    from charkit.virtual.cell import VirtualCell

    follow = VirtualCell.follow

    def too_high(cell, stairs, dt_s):
        return follow(cell, [stair._replace(voltage_v=stair.voltage_v + 0.1) for stair in stairs], dt_s)

    monkeypatch.setattr(VirtualCell, "follow", too_high)
    assert any("rose to" in complaint for complaint in faults.try_fault("Keithley 2450", None, 0).complaints)

"""The quick part of `benchmarks.campaign`: real cells, scored on drives that were not fitted."""

import pytest

from benchmarks.campaign.cells import CAMPAIGNS
from benchmarks.campaign.scores import is_worse, run

BY_NAME = {campaign.name: campaign for campaign in CAMPAIGNS}


@pytest.mark.parametrize(
    ("cell", "kind", "most_mv"), [("About:Energy NMC", "steady", 25.0), ("CALCE", "drive", 25.0)]
)
def test_a_slow_test_does_not_spoil_a_set(shared, cell, kind, most_mv):
    before, after = (run(shared, BY_NAME[cell], kinds) for kinds in ((kind,), (kind, "slow")))
    assert not is_worse(after, before)
    assert after.mv <= most_mv


def test_a_pulse_test_predicts_a_power_cells_drive(shared):
    turnigy = BY_NAME["Turnigy"]
    warm = turnigy._replace(drives=turnigy.drives[:1])
    assert run(shared, warm, ("pulses at 25 °C",)).mv <= 8.0

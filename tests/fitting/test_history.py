import numpy as np
import pytest

import charkit
from tests import known, tabled


def test_each_checkup_gives_a_set_at_its_soh_and_a_failure_stops_no_other():
    idle = charkit.Log(np.arange(100.0), np.zeros(100), np.full(100, 3.7))
    checkups = [tabled.checkup(0.95), idle, [tabled.checkup(0.9, 1)], tabled.checkup(0.8, 2)]
    history = charkit.fit_history(checkups, known.CAPACITY_AH, soc_points=1)
    assert [params.soh for params in history.sets] == pytest.approx([0.95, 0.9, 0.8], abs=0.002)
    assert len({params.rc_pairs for params in history.sets}) == 1
    assert list(history.failed) == [1] and "no current flows" in history.failed[1]
    assert sum("likewise in 2 more" in note and "SOC 1" in note for note in history.notes) == 1
    assert charkit.over_soh(history.sets).at(soh=0.85)["r0_ohm"].value == pytest.approx(0.039, rel=0.03)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capacity_ah": 2.5}, "for each of its 2"),
        ({"soc_points": 0}, "no check-up could be fitted.*SOC points"),
    ],
)
def test_a_bad_setting_is_one_error(settings, message):
    with pytest.raises(charkit.InputError, match=message):
        charkit.fit_history([tabled.checkup(1.0), tabled.checkup(0.9)], **settings)

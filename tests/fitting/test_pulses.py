import numpy as np
import pytest

from charkit import InputError, fit_pulses
from tests import known
from tests.known import CIRCUIT

PROFILE = known.steps((0, 60), (-5, 60), (0, 900), (5, 60), (0, 900), (-2.5, 400), (0, 300))


@pytest.mark.parametrize("relaxation", [False, True])
def test_each_pulse_gives_the_circuit_and_where_it_would_come_to_rest(relaxation):
    found = fit_pulses(known.measure(PROFILE, 0.8, noise_v=2e-4), relaxation=relaxation).pulses
    assert [(one.time_s, one.duration_s, one.current_a) for one in found] == [
        (60, 60, -5),
        (1020, 60, 5),
        (1980, 400, -2.5),
    ]
    for one in found:
        assert {name: value.value for name, value in one.parameters.items()} == pytest.approx(
            CIRCUIT, rel=0.05
        )
        assert one.ocv_v.value == pytest.approx(
            known.ocv_v(0.8 + one.charge_ah / known.CAPACITY_AH), abs=5e-4
        )
        assert one.rmse_v < 3e-4


def test_a_relaxation_does_not_see_the_voltage_under_load():
    log = known.measure(PROFILE, 0.8)[:1000]
    spoilt = known.changed(log, voltage_v=log.voltage_v - 0.01 * ((log.time_s > 60) & (log.time_s < 119)))
    assert fit_pulses(spoilt, relaxation=True) == fit_pulses(log, relaxation=True)


def test_a_pulse_that_fails_is_named_and_stops_no_other():
    log = known.measure(PROFILE, 0.8)
    holed = known.changed(
        log, voltage_v=np.where((log.time_s > 980) & (log.time_s < 1981), np.nan, log.voltage_v)
    )
    found = fit_pulses(holed)
    assert [one.time_s for one in found.pulses] == [60, 1980]
    assert found.notes == ("the pulse at 1020 s is left out: too few of its rows have a voltage",)


def test_what_cannot_be_fitted_is_refused(drive_log):
    with pytest.raises(InputError, match="no steady load between two rests"):
        fit_pulses(drive_log)
    with pytest.raises(InputError, match="does not show hysteresis_v"):
        fit_pulses(known.measure(PROFILE), fixed={"hysteresis_v": 0.01})

"""Speed trace, vehicle, cell and sensors."""

import numpy as np
import pytest

import charkit
from charkit.virtual.drive_cycle.bms_sensors import Sensing
from tests import known, tabled

CRUISE = ([0, 600], [25, 25])


def power_w(drive):
    return (drive.log.current_a * drive.log.voltage_v)[1:]


def test_the_cell_gives_its_share_of_the_power_that_the_road_takes():
    drive = charkit.drive(known.known_set(), CRUISE, vehicle=charkit.Vehicle(mass_kg=1500, battery_kwh=30))
    battery_w = (1500 * 9.81 * 0.011 + 0.5 * 1.2 * 0.7 * 25**2) * 25 / 0.85 + 400
    cell_wh = known.CAPACITY_AH * known.ocv_v(known.SOC).mean()
    assert power_w(drive) == pytest.approx(-battery_w * cell_wh / 30e3, rel=1e-3)
    assert drive.log.voltage_v == pytest.approx(
        known.measure((drive.log.time_s, drive.log.current_a), noise_v=0).voltage_v, abs=1e-4
    )
    assert drive.soc[-1] <= 0.1 < drive.soc[-2]


@pytest.mark.parametrize("trace", ["urban", "mixed"])
def test_only_recuperation_charges(trace):
    assert power_w(charkit.drive(known.known_set(), trace)).max() > 0
    assert power_w(charkit.drive(known.known_set(), trace, vehicle=charkit.Vehicle(recuperation=0))).max() < 0


def test_an_aged_cell_gives_the_same_power_for_less_long():
    new, old = (charkit.drive(known.known_set(), CRUISE, soh) for soh in (None, 0.8))
    assert power_w(old)[:100] == pytest.approx(power_w(new)[:100])
    assert (old.capacity_ah, old.log.current_a.sum() / 3600) == pytest.approx((2.0, -1.8), abs=1e-3)
    assert "resistances times 1.50" in old.notes[0] and not new.notes


def test_a_set_over_soh_ages_by_its_own_tables():
    drive = charkit.drive(charkit.over_soh([tabled.plain(1.0), tabled.plain(0.7)]), CRUISE, 0.8)
    assert drive.log.voltage_v == pytest.approx(
        charkit.simulate(tabled.plain(0.8), drive.log).voltage_v, abs=1e-3
    )
    assert not drive.notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"speed": ([0, 10], [0, 120])}, "check its unit"),
        ({"speed": ([0, 1], [0, 50])}, "no vehicle does"),
        ({"speed": ([0, 9], [0, 0]), "vehicle": charkit.Vehicle(auxiliary_w=0)}, "to empty its battery"),
        ({"speed": CRUISE, "vehicle": charkit.Vehicle(battery_kwh=0.3)}, "cannot give"),
        ({"soc0": 0.05}, "start higher"),
    ],
)
def test_impossible_drives_are_refused(settings, message):
    with pytest.raises(charkit.InputError, match=message):
        charkit.drive(known.known_set(), **settings)


def test_sensors_err_as_stated_and_keep_their_bias_through_a_life():
    log = charkit.Log(
        np.arange(2000), np.tile([0.0, 10.0], 1000), np.full(2000, 3.7), charge_ah=np.zeros(2000)
    )
    noise = charkit.Sensors(
        voltage_sigma_v=0.002, current_sigma_a=0.01, current_offset_a=0.1, current_gain=0.02
    )
    sensing = Sensing(noise=noise, current_error_a=1.0, voltage_step_v=0.001)
    read = [sensing.measure(log, trial) for trial in range(300)]
    at_rest, loaded = np.mean([one.current_a.reshape(-1, 2) for one in read], axis=1).T
    assert (at_rest.mean(), at_rest.std(), np.std(loaded - at_rest)) == pytest.approx((1, 0.1, 0.2), rel=0.15)
    assert (read[0].current_a[::2].std(), read[0].voltage_v.std()) == pytest.approx((0.01, 0.002), rel=0.1)
    assert 1e3 * read[0].voltage_v == pytest.approx(np.round(1e3 * read[0].voltage_v))
    later = sensing.measure(log, 0, entry=1)
    assert np.mean(later.current_a - read[0].current_a) == pytest.approx(0, abs=0.002)
    assert (later.current_a != read[0].current_a).all() and later.charge_ah is None

import numpy as np
import pytest

from charkit import InputError, fit, load_set, save_set, simulate
from charkit.model.arrays import rms
from tests import known
from tests.known import CAPACITY_AH

LEVEL = [part for a in (-1, -3, -9, 2, 6) for part in ((a, 12), (0, 100))] + [(-3, 500), (0, 500)]
CURRENTS = known.steps((0, 60), *LEVEL * 4, dt_s=2.0)


@pytest.fixture(scope="module")
def over_temperature():
    profile = known.pulse_profile(5, dt_s=2.0)
    return fit([known.measure_rich(profile, celsius=c, seed=c + 10) for c in (40, -10, 22)], CAPACITY_AH)


@pytest.mark.parametrize("celsius", [-10, 5, 22, 31, 48])
def test_logs_at_several_temperatures_give_arrhenius_between_and_a_little_beyond(over_temperature, celsius):
    point = over_temperature.at(0.7, celsius)
    assert point["r0_ohm"].value == pytest.approx(0.03 * known.arrhenius(celsius), rel=0.02)
    assert point["r2_ohm"].value == pytest.approx(0.02 * known.arrhenius(celsius), rel=0.06)
    assert point["ocv_v"].value == pytest.approx(known.ocv_v(0.7), abs=0.002)


def test_the_set_is_at_home_nearest_to_room_temperature_and_follows_a_warming_cell(over_temperature):
    assert over_temperature.temperature_c == pytest.approx(22)
    assert over_temperature.measured["temperature_c"] == pytest.approx((-10, 40))
    assert "current_a" not in over_temperature.tables["r0_ohm"].axes
    profile = known.drive_profile(count=100)
    drive = known.measure_rich(profile, 0.95, celsius=np.linspace(-8, 35, len(profile[0])))
    assert rms(simulate(over_temperature, drive, 0.95).voltage_v - drive.voltage_v) < 0.002


def test_the_covariance_covers_the_measured_temperatures(over_temperature, tmp_path):
    labels, tables = over_temperature.covariance.labels, over_temperature.tables
    sigmas = [tables[name].sigma.flat[entry] for name, entry in labels]
    assert np.sqrt(np.diag(over_temperature.covariance.matrix)) == pytest.approx(sigmas)
    assert sum(name == "r0_ohm" for name, _ in labels) == tables["r0_ohm"].value[1:-1].size
    save_set(over_temperature, "A1", tmp_path / "a.db")
    assert load_set("A1", tmp_path / "a.db").at(0.3, 3) == over_temperature.at(0.3, 3)


def test_temperature_is_told_from_soc_only_where_one_soc_is_seen_at_several():
    profile = known.pulse_profile(5, dt_s=2.0)
    ramp, waves = np.linspace(20, 35, len(profile[0])), 25 + 12 * np.sin(profile[0] / 170)
    assert list(fit([known.measure_rich(profile, celsius=ramp)], CAPACITY_AH).tables["r0_ohm"].axes) == [
        "soc"
    ]
    params = fit([known.measure_rich(profile, celsius=waves)], CAPACITY_AH, rc_pairs=2)
    assert params.at(0.7, 15)["r0_ohm"].value == pytest.approx(0.03 * known.arrhenius(15), rel=0.02)


def test_a_log_without_a_temperature_is_taken_at_the_rooms_with_a_warning():
    logs = [
        known.measure_rich(known.pulse_profile(2, 2.0), celsius=c, seed=n)
        for n, c in enumerate((0, 25, None))
    ]
    notes = fit(logs, CAPACITY_AH, soc0=1.0, rc_pairs=2, soc_points=1).provenance.notes
    assert [note[:56] for note in notes] == ["log has no temperature, and is taken to be at 25 °C; if "]


def test_kinetics_and_direction_give_tables_over_current():
    def cell(profile, soc0=1.0):
        return known.measure_rich(profile, soc0, celsius=-5, kinetic=True, charging=1.2)

    params, drive = fit([cell(CURRENTS)], CAPACITY_AH), cell(known.drive_profile(count=100), 0.9)
    cold = known.arrhenius(-5)
    assert (params.rc_pairs, "surface_soc_per_v" in params.tables) == (2, False)
    for current_a in (-1.0, -9.0):
        true_ohm = 0.052 * np.arcsinh(0.015 * cold * current_a / 0.052) / current_a
        assert params.at(0.7, current_a=current_a)["r1_ohm"].value == pytest.approx(true_ohm, rel=0.1)
    assert params.at(0.7, current_a=3)["r0_ohm"].value == pytest.approx(1.2 * 0.03 * cold, rel=0.02)
    plain = fit([cell(CURRENTS)], CAPACITY_AH, rc_pairs=2, current_dependence=False)
    errors_v = [rms(simulate(p, drive, 0.9).voltage_v - drive.voltage_v) for p in (params, plain)]
    assert errors_v[0] < 0.005 < 0.02 < errors_v[1]


def test_a_linear_cell_gets_no_tables_over_current():
    assert list(fit([known.measure_rich(CURRENTS)], CAPACITY_AH).tables["r1_ohm"].axes) == ["soc"]


@pytest.mark.parametrize("rows", [-1, 1, 2])
def test_a_skewed_voltage_is_moved_back_in_line(pulse_log, rows):
    skewed = known.changed(pulse_log, voltage_v=np.roll(pulse_log.voltage_v, rows))[5:-5]
    params = fit([skewed], CAPACITY_AH, rc_pairs=2, soc_points=1)
    assert params.at()["r0_ohm"].value == pytest.approx(0.03, rel=0.01)
    assert params.provenance.runs[0].skew_s == rows
    assert any(
        f"about {abs(rows)} s {'after' if rows > 0 else 'before'}" in n for n in params.provenance.notes
    )


def test_a_constant_keeps_what_varies_over_soc_as_its_spread(pulse_log):
    varying = known.measure(known.pulse_profile(), r0_factor=lambda soc: 1.6 - soc)
    r0, steady = (
        fit([log], CAPACITY_AH, rc_pairs=2, soc_points=1).at()["r0_ohm"] for log in (varying, pulse_log)
    )
    assert r0.spread == pytest.approx(0.03 * 0.84 / np.sqrt(12), rel=0.2)
    assert r0.sigma < r0.spread / 3
    assert steady.spread == 0


def test_temperatures_that_no_cell_has_are_refused_unless_they_are_stray_samples():
    warm, cold = (known.measure_rich(known.pulse_profile(2), celsius=celsius) for celsius in (25.0, 0.0))
    with pytest.raises(InputError, match=r"its temperature is 298.15 °C at index 0"):
        fit([known.changed(warm, temperature_c=warm.temperature_c + 273.15), cold], CAPACITY_AH)
    stray = known.changed(warm, temperature_c=np.where(warm.time_s == 65, -999.0, 25.0))
    params = fit([stray, cold], CAPACITY_AH, soc0=1.0, rc_pairs=2, soc_points=1)
    assert params.at(0.9, 25)["r0_ohm"].value == pytest.approx(0.03, rel=0.01)

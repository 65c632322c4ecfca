import numpy as np
import pytest

from charkit import InputError, Log, OcvCurve, ParameterSet, Sensors, Table, estimate, simulate
from charkit.model.data.provenance import ModelError
from tests import known
from tests.known import CIRCUIT, known_set


def truth(log, soc0=0.9):
    return known.true_soc(log.time_s, log.current_a, soc0)


@pytest.mark.parametrize("soc0", [None, 0.0, 0.7, 1.0])
def test_it_converges_from_any_guess_and_knows_its_error(fitted, drive_log, soc0):
    result = estimate(fitted, drive_log, soc0=soc0)
    error = np.abs(result.soc - truth(drive_log))[300:]
    assert error.max() < 0.003
    assert (error < 2 * result.soc_sigma[300:]).all()
    assert result.soc_sigma[-1] < 0.005
    assert np.std((result.voltage_v - drive_log.voltage_v)[300:]) < 0.002
    assert not result.notes


def test_it_is_causal_and_blind_to_the_counter(fitted, drive_log):
    whole = estimate(fitted, known.changed(drive_log, charge_ah=-np.arange(len(drive_log))))
    for rows in (1, 2, 100, 1234):
        part = estimate(fitted, drive_log[:rows])
        assert np.array_equal(part.soc, whole.soc[:rows])
        assert np.array_equal(part.soc_sigma, whole.soc_sigma[:rows])


def test_the_voltage_corrects_a_drifting_count(fitted, pulse_log):
    biased = known.changed(pulse_log, current_a=pulse_log.current_a + 0.025)
    result = estimate(fitted, biased, sensors=Sensors(current_offset_a=0.025))
    assert truth(biased, 1.0)[-1] - truth(pulse_log, 1.0)[-1] > 0.025
    assert result.soc[-1] == pytest.approx(truth(pulse_log, 1.0)[-1], abs=0.003)


def test_the_band_grows_with_each_stored_sigma_and_each_sensor(drive_log):
    def band(params, **sensors):
        return estimate(params, drive_log, sensors=Sensors(**sensors)).soc_sigma[300:].mean()

    plain = band(known_set())
    for name in CIRCUIT:
        assert band(known_set(**{name: Table(CIRCUIT[name], 0.3 * CIRCUIT[name])})) > 1.02 * plain, name
    assert band(known_set(ocv_v=OcvCurve(known.SOC, known.OCV.voltage_v, 0.01))) > 2 * plain
    assert band(known_set(r2_ohm=Table(0.02, spread=0.006))) == band(known_set(r2_ohm=Table(0.02, 0.006)))
    for name in ("voltage_sigma_v", "current_sigma_a", "current_offset_a", "current_gain"):
        assert band(known_set(), **{name: 0.2}) > 1.02 * plain, name


def test_the_band_does_not_shrink_with_faster_sampling(fitted):
    slow, fast = (known.measure(known.drive_profile(dt_s=dt_s), 0.9) for dt_s in (1.0, 0.1))
    assert estimate(fitted, fast).soc_sigma[-1] == pytest.approx(
        estimate(fitted, slow).soc_sigma[-1], rel=0.25
    )


def test_the_band_widens_outside_the_measured_temperatures(drive_log):
    params = ParameterSet(known_set().tables, measured={"temperature_c": (24, 26)})
    warm, cold = (
        estimate(params, known.changed(drive_log, temperature_c=np.full(len(drive_log), t))) for t in (25, 0)
    )
    assert cold.soc_sigma[-1] > 3 * warm.soc_sigma[-1]
    assert "temperature reaches 0.0 °C" in cold.notes[0]


def test_hysteresis_and_efficiency_are_tracked(drive_log):
    extra = {
        "hysteresis_v": Table(0.02, 0.002),
        "hysteresis_rate": Table(40.0, 4.0),
        "coulombic_efficiency": 0.95,
    }
    run = simulate(known_set(**extra), drive_log, 0.9)
    log = known.changed(drive_log, voltage_v=run.voltage_v)
    with_it, without = (
        abs(estimate(known_set(**e), log, soc0=0.5).soc[-1] - run.soc[-1]) for e in (extra, {})
    )
    assert with_it < 0.002 < without / 3


def test_missing_samples_and_outliers_do_not_throw_it(fitted, drive_log):
    voltage_v = drive_log.voltage_v.copy()
    voltage_v[:20] = voltage_v[900:1400] = np.nan
    voltage_v[[600, 1600]] = 2.0, 5.0
    result = estimate(fitted, known.changed(drive_log, voltage_v=voltage_v))
    assert np.isfinite([result.soc, result.soc_sigma, result.voltage_v]).all()
    assert np.abs(result.soc - truth(drive_log))[300:].max() < 0.005


def test_it_finds_the_soc_again_after_a_gap_in_which_the_cell_was_used(fitted, pulse_log):
    rows = np.r_[:1600, 2690:4000]
    result = estimate(
        fitted, Log(pulse_log.time_s[rows], pulse_log.current_a[rows], pulse_log.voltage_v[rows])
    )
    assert result.soc[1700:] == pytest.approx(truth(pulse_log, 1.0)[rows][1700:], abs=0.005)


def test_on_a_plateau_a_trusted_guess_is_kept(drive_log):
    flat = known_set(ocv_v=OcvCurve([0, 0.1, 0.95, 1], [2.8, 3.28, 3.3, 3.5], 0.01))
    log = known.changed(drive_log, voltage_v=simulate(flat, drive_log, 0.8).voltage_v + 0.004)
    trusted, uncertain = (estimate(flat, log, soc0=0.8, soc0_sigma=sigma) for sigma in (0.01, 0.3))
    assert trusted.soc == pytest.approx(truth(log, 0.8), abs=0.005)
    assert uncertain.soc_sigma[-1] > 5 * trusted.soc_sigma[-1]


@pytest.mark.parametrize("soc0", [0.0, 0.05, 1.0])
@pytest.mark.parametrize("bias_v", [-0.002, 0.004])
def test_a_guess_beyond_the_edge_of_a_plateau_leaves_no_false_confidence(drive_log, soc0, bias_v):
    z = known.SOC
    curve = OcvCurve(z, 3.27 + 0.06 * z - 0.7 * np.exp(-z / 0.035) + 0.25 * np.exp((z - 1) / 0.012), 0.002)
    flat = ParameterSet(known_set(ocv_v=curve).tables, model_error=ModelError(rest_v=0.003, relative=0.02))
    log = known.changed(drive_log, voltage_v=simulate(flat, drive_log, 0.9).voltage_v + bias_v)
    result = estimate(flat, log, soc0=soc0)
    assert (np.abs(result.soc - truth(log)) < 2 * result.soc_sigma)[300:].all()
    assert result.soc_sigma[-1] < 0.06


def test_a_full_cell_whose_voltage_lies_above_the_table_is_taken_for_charged():
    params = known.known_set(hysteresis_v=0.015, hysteresis_rate=5.0)
    time_s, current_a = known.steps((0, 60), (-1.0, 600))
    full = simulate(params, Log(time_s, current_a), 1.0, branch0=1)
    run = estimate(params, Log(time_s, current_a, full.voltage_v))
    assert abs(run.soc - full.soc).max() < 0.002 and not run.diverged.any()


def test_an_outlier_at_the_start_is_forgotten(fitted, drive_log):
    voltage_v = np.r_[drive_log.voltage_v[0] - 0.3, drive_log.voltage_v[1:]]
    result = estimate(fitted, known.changed(drive_log, voltage_v=voltage_v))
    assert np.abs(result.soc - truth(drive_log))[300:].max() < 0.0015


def test_it_says_when_the_set_does_not_describe_the_cell(drive_log):
    assert "does not describe this cell" in estimate(known_set(r0_ohm=0.1), drive_log).notes[-1]


def test_bad_input_is_refused(fitted, drive_log):
    for log, settings, message in [
        (drive_log, {"method": "magic"}, "choose from: coulomb, ekf"),
        (drive_log, {"soc0": 80}, "fraction"),
        (Log(drive_log.time_s, drive_log.current_a), {}, "no voltage"),
        (known.changed(drive_log, current_a=-drive_log.current_a), {}, "sign is reversed"),
        (known.changed(drive_log, voltage_v=3 * drive_log.voltage_v), {}, "check the cell"),
    ]:
        with pytest.raises(InputError, match=message):
            estimate(fitted, log, **settings)


def test_sensors_are_plain_numbers_of_a_possible_size():
    assert type(Sensors(current_gain=np.float32(0.01)).current_gain) is float
    with pytest.raises(InputError, match="current_gain is 1e\\+200"):
        Sensors(current_gain=1e200)

import numpy as np
import pytest

from charkit import InputError, Log, OcvCurve, fit, fit_history, fit_pulses, simulate
from tests import known
from tests.known import CAPACITY_AH, CIRCUIT, OCV


def assert_recovered(params, tolerance, soc=0.6):
    point = params.at(soc)
    assert {name: point[name].value for name in CIRCUIT} == pytest.approx(CIRCUIT, rel=tolerance)


def test_a_pulse_test_gives_the_circuit_and_the_ocv_unaided(fitted):
    assert fitted.rc_pairs == 2
    assert_recovered(fitted, 0.05)
    assert fitted.ocv.voltage_v == pytest.approx(known.ocv_v(fitted.ocv.soc), abs=0.003)
    assert fitted.sensors.voltage_sigma_v == pytest.approx(0.001, rel=0.05)


def test_it_predicts_a_drive_that_it_has_not_seen(fitted):
    drive = known.measure(known.drive_profile(), soc0=0.9, noise_v=0)
    assert np.abs(simulate(fitted, drive, 0.9).voltage_v - drive.voltage_v).max() < 0.003


def test_every_value_has_a_sigma_that_is_in_the_covariance(fitted):
    labels, matrix = fitted.covariance.labels, fitted.covariance.matrix
    sigmas = [fitted.tables[name].sigma.flat[entry] for name, entry in labels]
    assert len(labels) == sum(table.value.size for table in fitted.tables.values())
    assert np.sqrt(np.diag(matrix)) == pytest.approx(sigmas)
    assert labels[0] == ("capacity_ah", 0)  # given, so without error
    assert np.linalg.eigvalsh(matrix[1:, 1:] / np.outer(sigmas[1:], sigmas[1:])).min() > 0


def test_exact_data_gives_exact_values():
    log = known.measure(known.pulse_profile(3), noise_v=0)
    assert_recovered(fit([log], CAPACITY_AH, OCV, 1.0, rc_pairs=2, soc_points=1), 1e-3)


@pytest.mark.parametrize(
    "circuit",
    [
        {"r0_ohm": 0.03, "r1_ohm": 0.02, "tau1_s": 20.0},
        {**CIRCUIT, "tau1_s": 3.0, "tau2_s": 30.0, "r3_ohm": 0.02, "tau3_s": 250.0},
    ],
)
def test_the_number_of_pairs_is_chosen_by_prediction(circuit):
    params = fit([known.measure(known.pulse_profile(), circuit=circuit, noise_v=3e-4)], CAPACITY_AH)
    assert params.rc_pairs == len(circuit) // 2
    assert max(params.provenance.held_out_v) == params.rc_pairs + 1


def test_resistance_is_followed_over_soc():
    def factor(soc):
        return 1 + 1.5 * (1 - soc) ** 2

    params = fit([known.measure(known.pulse_profile(), r0_factor=factor)], CAPACITY_AH, rc_pairs=2)
    for soc in (0.3, 0.6, 0.9):
        assert params.at(soc)["r0_ohm"].value == pytest.approx(0.03 * factor(soc), rel=0.04)


def test_the_ocv_rises_even_where_the_data_dips(pulse_log):
    soc = known.true_soc(pulse_log.time_s, pulse_log.current_a, 1.0)
    dipped = known.changed(
        pulse_log, voltage_v=pulse_log.voltage_v - 0.1 * np.exp(-(((soc - 0.6) / 0.04) ** 2))
    )
    assert (np.diff(fit([dipped], CAPACITY_AH, rc_pairs=1).ocv.voltage_v) > 0).all()


def test_a_chirp_is_enough():
    time_s = np.arange(3600.0)
    log = known.measure((time_s, 3 * np.sin(2 * np.pi * (5e-4 * time_s + 1.4e-5 * time_s**2))), soc0=0.6)
    assert_recovered(fit(log, CAPACITY_AH, OCV), 0.03)


def test_a_log_may_open_in_mid_drive(drive_log):
    params = fit([drive_log[500:]], CAPACITY_AH, OCV, soc_points=1)
    assert_recovered(params, 0.03)
    truth = known.true_soc(drive_log.time_s, drive_log.current_a, 0.9)[500]
    assert params.provenance.runs[0].soc0 == pytest.approx(truth, abs=0.001)


@pytest.mark.parametrize("size", [1e-5, 200])
def test_the_size_of_the_cell_does_not_matter(pulse_log, fitted, size):
    params = fit([known.changed(pulse_log, current_a=pulse_log.current_a * size)], CAPACITY_AH * size)
    assert params.at()["r1_ohm"].value * size == pytest.approx(fitted.at()["r1_ohm"].value, rel=1e-3)


def test_missing_voltages_repeated_times_and_a_counted_gap(pulse_log):
    charge_ah = CAPACITY_AH * known.true_soc(pulse_log.time_s, pulse_log.current_a, 0.0)
    voltage_v = np.where(np.arange(len(pulse_log)) % 7, pulse_log.voltage_v, np.nan)
    rows = np.sort(np.r_[:1600, 2690 : len(pulse_log), 65, 300, 5000])
    log = Log(pulse_log.time_s[rows], pulse_log.current_a[rows], voltage_v[rows], charge_ah=charge_ah[rows])
    params = fit([log], CAPACITY_AH, rc_pairs=2, soc_points=1)
    assert_recovered(params, 0.03)
    assert params.ocv(0.3) == pytest.approx(known.ocv_v(0.3), abs=0.002)


def test_it_is_repeatable_and_names_its_origin(pulse_log, fitted):
    again = fit([pulse_log], CAPACITY_AH, seed=7)
    assert again.at(0.4) == fitted.at(0.4)
    origin = again.provenance
    assert (origin.fitter, origin.seed, origin.settings["capacity_ah"]) == ("least-squares", 7, CAPACITY_AH)
    assert origin.runs[0].rmse_v == pytest.approx(0.001, rel=0.1)


def test_coarse_sampling_is_reported():
    notes = fit([known.measure(known.pulse_profile(dt_s=10))], CAPACITY_AH, rc_pairs=2).provenance.notes
    assert any("samples are 10 s apart" in note for note in notes)
    assert any("τ1 is at the limit" in note for note in notes)


def test_a_wrong_capacity_and_a_poor_fit_are_reported(pulse_log, fitted):
    humming = known.changed(pulse_log, voltage_v=pulse_log.voltage_v + 0.1 * np.sin(pulse_log.time_s / 20))
    for log, capacity_ah, message in [
        (pulse_log, 10 * CAPACITY_AH, "over only 8% of the capacity"),
        (humming, CAPACITY_AH, "fitted only to 7"),
    ]:
        assert any(message in note for note in fit([log], capacity_ah, rc_pairs=np.int64(2)).provenance.notes)
        assert not any(message in note for note in fitted.provenance.notes)


def test_a_log_that_is_given_twice_counts_once(pulse_log, fitted):
    twice = fit([pulse_log, pulse_log[:]], CAPACITY_AH)
    assert twice.at() == fitted.at()
    assert any("is fitted once" in note for note in twice.provenance.notes)
    with pytest.raises(InputError, match="another starting SOC"):
        fit([pulse_log, pulse_log], CAPACITY_AH, soc0=[1.0, 0.9])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"optimizer": "newton"}, "choose from: least-squares"),
        ({"capacity_ah": -1}, "must be a positive number"),
        ({"capacity_ah": 2500}, "not mAh"),
        ({"capacity_ah": 0.25}, "check the capacity"),
        ({"soc0": 90}, "fraction"),
        ({"soc0": [1, 1]}, "2 starting SOCs for 1 log;"),
        ({"ocv": ([0, 1], [3.3, 4.2])}, "must be a charkit.OcvCurve"),
        ({"rc_pairs": -1}, "0 or more"),
        ({"rc_pairs": 40}, "at most 9 distinct RC pairs"),
        ({"soc_points": 0}, "from 1 to"),
        ({"seed": -1}, "seed"),
        ({"repeats": 3}, "same result each time"),
        ({"repeats": 0, "optimizer": "sa-pso"}, "from 1 to 100"),
        ({"fixed": {"r0": 0.03}}, "r0_ohm"),
        ({"fixed": {"tau3_s": 9}, "rc_pairs": 2}, "tau3_s"),
        ({"start": {"r0_ohm": -1}}, "must be a positive number"),
        ({"bounds": {"r0_ohm": (2, 1)}}, "low < high"),
        ({"bounds": {"r0_ohm": 2}}, "two numbers"),
        ({"bounds": {"r0_ohm": (1, 2)}, "start": {"r0_ohm": 3}}, "outside its bounds"),
        ({"fixed": {"tau1_s": 50, "tau2_s": 5}}, "from fast to slow"),
        ({"fixed": {"hysteresis_rate": 50}, "hysteresis": False}, "switched off"),
        ({"ocv": OcvCurve([0, 1], [1.0, 1.4])}, "outside the given OCV"),
    ],
)
def test_bad_settings_are_refused(pulse_log, settings, message):
    with pytest.raises(InputError, match=message):
        fit([pulse_log], **settings)


def test_logs_that_cannot_be_fitted_are_refused(pulse_log):
    random, time_s = np.random.default_rng(0), np.arange(3000.0)
    relaxing_v = 3.7 + 0.02 * np.exp(-time_s / 500) + random.normal(0, 1e-4, 3000)
    for logs, message in [
        ([], "no log"),
        ("pulses.csv", "read a file with charkit.read_log"),
        ([Log(pulse_log.time_s, pulse_log.current_a)], "no voltage"),
        ([pulse_log[55:70]], "only 14 rows"),
        ([Log(time_s, 0 * time_s, relaxing_v)], "no excitation"),
        ([Log(time_s, random.normal(0.001, 0.001, 3000), relaxing_v)], "no excitation"),
        ([known.measure((time_s, np.full(3000, -1.0)))], "no excitation"),
        ([known.changed(pulse_log, voltage_v=np.full(len(pulse_log), 3.7))], "no excitation"),
        ([known.changed(pulse_log, current_a=-pulse_log.current_a)], "sign is reversed"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(logs, CAPACITY_AH)


def test_an_error_has_the_log_at_fault_as_its_source(pulse_log):
    short = pulse_log[55:70]
    with pytest.raises(InputError) as caught:
        fit([pulse_log, short], CAPACITY_AH)
    assert (caught.value.source, caught.value.cause[:12]) == (short.name, "only 14 rows")


def test_a_data_frame_is_fitted_as_its_log(pulse_log, fitted):
    assert fit(pulse_log.to_frame(), CAPACITY_AH).at() == fitted.at()
    short = pulse_log[:400]
    assert fit_pulses(short.to_frame()) == fit_pulses(short)
    history = fit_history([pulse_log.to_frame()], capacity_ah=[CAPACITY_AH])
    assert history.sets[0].at() == fitted.at()

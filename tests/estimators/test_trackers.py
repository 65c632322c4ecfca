"""Capacity and resistance, as the dual, joint and adaptive filters follow them."""

import numpy as np
import pytest

from charkit import Estimator, InputError, Log, OcvCurve, ParameterSet, Tuning, estimate, over_soh, simulate
from tests import known, tabled

DUAL, JOINT = ["dekf", "dual-kf", "dual-sif"], ["joint-ekf", "ukf"]
SET = known.known_set()


def cell(soh=1.0, r0_ohm=0.03):
    return known.known_set(capacity_ah=known.CAPACITY_AH * soh, r0_ohm=r0_ohm)


def measured(params, profile, soc0=0.95):
    truth = simulate(params, Log(*profile), soc0)
    noise_v = np.random.default_rng(0).normal(0, 1e-3, len(truth.soc))
    return Log(*profile, truth.voltage_v + noise_v), truth.soc


@pytest.mark.parametrize("soh", [0.6, 0.85, 1.0])
@pytest.mark.parametrize("method", DUAL + JOINT)
def test_one_drive_shows_the_capacity(method, soh):
    log, soc = measured(cell(soh), known.drive_profile(count=round(260 * soh)))
    run = estimate(SET, log, method, 0.75)
    error_ah = abs(run.capacity_ah[-1] - known.CAPACITY_AH * soh)
    assert error_ah < (0.02 + 0.2 * (1 - soh)) * known.CAPACITY_AH
    assert error_ah < 2 * run.capacity_sigma_ah[-1] < run.capacity_sigma_ah[0]
    assert (abs(run.soc - soc) < 2 * run.soc_sigma)[-500:].all()


@pytest.mark.parametrize("method", [*DUAL, "adaptive-ekf"])
def test_a_grown_resistance_is_found(method):
    log, soc = measured(cell(r0_ohm=0.045), known.drive_profile(count=300))
    run = estimate(SET, log, method, 0.75)
    assert run.r0_ohm[-1] == pytest.approx(0.045, rel=0.05)
    assert abs(run.soc - soc)[-500:].max() < 0.01


def test_under_a_constant_load_only_the_papers_form_moves_r0():
    """The OCV is off in a way that a constant current cannot tell from a resistance."""
    bent = known.known_set(ocv_v=OcvCurve(known.SOC, known.ocv_v(known.SOC) - 0.1 * (1 - known.SOC) ** 2))
    log, _ = measured(bent, known.steps((0, 60), (-2.5, 3000)))
    ours, papers = (
        np.ptp(estimate(SET, log, "dekf", tuning=Tuning(only_observable=only)).r0_ohm[200:])
        for only in (True, False)
    )
    assert ours < 0.02 * 0.03 and papers > 5 * ours


@pytest.mark.parametrize("method", DUAL)
def test_at_rest_nothing_is_learnt(method):
    run = estimate(SET, measured(cell(0.8, 0.05), known.steps((0, 2000)))[0], method, 0.5)
    assert np.ptp(run.capacity_ah) == 0 and np.ptp(run.r0_ohm) == 0


@pytest.mark.parametrize("method", JOINT)
def test_the_ocv_over_soh_helps(method):
    def aged(soh):
        ocv_v = OcvCurve(known.SOC, known.ocv_v(known.SOC) - 0.5 * (1 - soh) * (1 - known.SOC))
        return ParameterSet(
            {"capacity_ah": known.CAPACITY_AH * soh, "ocv_v": ocv_v, **known.CIRCUIT}, soh=soh
        )

    log, soc = measured(aged(0.85), known.drive_profile(count=200))
    params = over_soh([aged(soh) for soh in (1.0, 0.9, 0.8)])
    on, off = (
        abs(estimate(params, log, method, tuning=Tuning(ocv_over_soh=knows)).soc - soc)[-1]
        for knows in (True, False)
    )
    assert on < 0.005 and off > 3 * on


@pytest.mark.parametrize("method", DUAL + JOINT)
def test_what_was_drawn_in_a_gap_is_not_put_down_to_the_capacity(method):
    log, _ = measured(SET, known.steps((0, 60), *[(-2.5, 500), (0, 400)] * 6))
    kept = (log.time_s < 1800) | (log.time_s > 3400)
    run = estimate(SET, Log(log.time_s[kept], log.current_a[kept], log.voltage_v[kept]), method)
    assert abs(run.capacity_ah[1800:] / known.CAPACITY_AH - 1).max() < 0.05


@pytest.mark.parametrize("method", DUAL + JOINT)
def test_it_keeps_up_with_a_cell_that_is_seen_only_now_and_then(method):
    estimator = Estimator(tabled.plain(), method)
    for soh in np.linspace(1.0, 0.7, 7):
        run = estimator.run(measured(tabled.plain(soh), known.drive_profile(count=200, dt_s=3.0))[0])
        estimator.interrupt()
    assert abs(run.capacity_ah[-1] - 0.7 * known.CAPACITY_AH) < 3 * run.capacity_sigma_ah[-1] < 0.5


@pytest.mark.parametrize("method", JOINT)
def test_with_a_set_over_soh_the_resistance_follows_the_capacity(method):
    params = over_soh([tabled.plain(soh) for soh in (1.0, 0.9, 0.8, 0.7)])
    log, _ = measured(tabled.plain(0.95), known.drive_profile(count=250))
    run = estimate(params, log, method)
    assert run.capacity_ah[-1] == pytest.approx(0.95 * known.CAPACITY_AH, rel=0.02)
    assert np.std((run.voltage_v - log.voltage_v)[-500:]) < 0.003


def test_the_adaptive_filter_forgets_a_confident_wrong_start(drive_log):
    soc = known.true_soc(drive_log.time_s, drive_log.current_a, 0.9)
    plain, adaptive = (
        abs(
            estimate(
                SET,
                drive_log,
                method,
                0.8,
                soc0_sigma=1e-4,
                tuning=Tuning(textbook=True, voltage_noise_v=0.02),
            ).soc
            - soc
        )[-1]
        for method in ("ekf", "adaptive-ekf")
    )
    assert adaptive < 0.01 < plain


def test_a_given_boundary_layer_gives_the_papers_gain():
    """The innovation is 0.05 of SOC, so with δ = 0.1 the SOC moves half of it."""
    log = Log([0.0, 1.0], [0.0, 0.0], [known.ocv_v(0.5025) + 0.05 * 0.9015] * 2)
    tuning = Tuning(textbook=True, soc_delta=0.1, rc_start_sigma_v=0.0)
    assert estimate(SET, log, "sif", 0.5025, tuning=tuning).soc[0] == pytest.approx(0.5275, abs=2e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity0_ah": 2500.0}, "between 0.833 and 7.5 Ah"),
        ({"soc0": "0.5"}, "soc0 is '0.5', but must be a number"),
        ({"tuning": {"textbook": True}}, "charkit.Tuning"),
        ({"tuning": Tuning(rc_noise_v=[1e-3])}, "has 1 values, but the set has 2"),
    ],
)
def test_bad_options_are_refused(options, message, drive_log):
    with pytest.raises(InputError, match=message):
        estimate(tabled.plain(), drive_log, "dekf", **options)


@pytest.mark.parametrize(
    "given", [{"soc_noise": -1}, {"voltage_noise_v": 0}, {"soc_delta": "1"}, {"textbook": 1}]
)
def test_a_tuning_names_its_bad_field(given):
    with pytest.raises(InputError, match=next(iter(given))):
        Tuning(**given)

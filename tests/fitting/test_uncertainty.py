import numpy as np
import pytest
from scipy.signal import lfilter

from charkit import fit
from charkit.fitting.problem import Data, Problem
from charkit.fitting.record import prepare
from tests import known


def test_the_gradient_agrees_with_finite_differences(drive_log):
    records = [prepare(log, known.CAPACITY_AH) for log in (drive_log[:700], drive_log[700:1500])]
    data = Data(records, 2.5, [0.9, 0.8], np.array([[0.8, 1.0], [0.7, 0.9]]), known.OCV, capacity_free=True)
    problem = Problem(data, np.array([0.75, 0.8, 0.88]), 2)
    theta = problem.theta(known.OCV(data.ocv_soc), np.array(list(known.CIRCUIT.values())))
    theta += np.random.default_rng(0).normal(0, 0.02, problem.size)

    def gram(point):
        return problem.finish(problem.grams(point).sum(axis=0), point)

    differences = [
        (gram(theta + h)[-1, -1] - gram(theta - h)[-1, -1]) / 4e-6 for h in 1e-6 * np.eye(problem.size)
    ]
    assert gram(theta)[:-1, -1] == pytest.approx(differences, rel=1e-4, abs=1e-11)


@pytest.mark.parametrize("correlation_s", [0.01, 30.0])
def test_two_sigma_holds_the_truth_about_95_times_in_100(correlation_s):
    clean, kept = known.measure(known.pulse_profile(6), noise_v=0), np.exp(-1 / correlation_s)
    scores = []
    for seed in range(40):
        white_v = np.random.default_rng(seed).normal(0, 0.001, len(clean))
        log = known.changed(
            clean, voltage_v=clean.voltage_v + lfilter([np.sqrt(1 - kept**2)], [1, -kept], white_v)
        )
        point = fit([log], known.CAPACITY_AH, known.OCV, 1.0, rc_pairs=2, soc_points=1).at()
        scores += [(point[name].value - truth) / point[name].sigma for name, truth in known.CIRCUIT.items()]
    assert np.mean(np.abs(scores) < 2) > 0.9
    assert np.std(scores) > 0.6  # and σ is not simply huge

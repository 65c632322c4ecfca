import numpy as np
import pytest
from scipy.signal import lfilter

from charkit import fit
from charkit.fitting.logs.binning import prepare
from charkit.fitting.logs.fit_data import Data, Place
from charkit.fitting.options import Design
from charkit.fitting.problem import Problem
from charkit.fitting.solver.initial_guess import Ladder
from tests import known


def test_the_gradient_agrees_with_finite_differences(drive_log):
    warming = known.changed(drive_log, temperature_c=np.linspace(-5, 45, len(drive_log)))
    records = [prepare(log, known.CAPACITY_AH) for log in (warming[:700], warming[1800:2400])]
    places = [Place(0.9, "", 0.8, 1.0, gain_group=0), Place(0.85, "", 0.7, 0.9, gain_group=1)]
    data = Data(records, 2.5, places, known.OCV, capacity_free=True)
    problem = Problem(data, Design(2, soc_points=3, hysteresis=True, by_current=True))
    assert len(data.levels) == 2
    random = np.random.default_rng(0)
    theta = Ladder.of(data).start(problem) + random.normal(0, 0.02, problem.size)
    theta[problem["bends"]] = random.normal(0, 1, 5)

    differences = [
        (problem.gram(theta + h)[-1, -1] - problem.gram(theta - h)[-1, -1]) / 4e-6
        for h in 1e-6 * np.eye(problem.size)
    ]
    assert problem.gram(theta)[:-1, -1] == pytest.approx(differences, rel=1e-4, abs=1e-10)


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

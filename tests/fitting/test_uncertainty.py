import numpy as np
import pytest
from scipy.signal import lfilter

from charkit import fit
from tests import known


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

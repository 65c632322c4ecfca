"""`StateSpace`, driving filterpy."""

import numpy as np
import pytest
from filterpy.kalman import predict, update

import charkit
from tests import known
from tests.export.kinds import KINDS

LOG = charkit.Log(*known.steps((-4, 40), (0, 30), (3, 40), (-2, 60)))


def with_filterpy(params, log, **start):
    model = charkit.StateSpace(params, **start)
    x, p, found, last_a = model.x0, model.P0, [], 0.0
    for dt_s, current_a, voltage_v in zip(log._dt_s, log.current_a, log.voltage_v, strict=True):
        m = model.at(x, dt_s, current_a, last_current_a=last_a)
        x, p = predict(x, p, m.F, m.Q, np.array([current_a]), m.B)
        np.testing.assert_allclose(x, m.x, atol=1e-6)
        x, p = update(m.x, p, voltage_v - m.voltage_v + m.H @ m.x, m.R, m.H)
        found.append((x[0], np.sqrt(p[0, 0])))
        last_a = current_a
    return np.transpose(found)


@pytest.mark.parametrize("kind", KINDS)
def test_filterpy_gives_our_ekf(sets, kind):
    """To the last digits in the textbook form; the default also has guards, which a good start spares."""
    params = sets[kind]
    log = known.changed(LOG, voltage_v=charkit.simulate(params, LOG, 0.72).voltage_v)
    for tuning, most in ((charkit.Tuning(textbook=True), 1e-10), (None, 1e-4)):
        start = {"soc0": 0.721, "soc0_sigma": 0.005, "tuning": tuning}
        ours = charkit.estimate(params, log, **start)
        np.testing.assert_allclose(
            with_filterpy(params, log, **start), [ours.soc, ours.soc_sigma], rtol=0, atol=most
        )


@pytest.mark.parametrize(
    ("x", "dt_s", "current_a", "message"),
    [
        ([0.5], 1, 0, "one finite number for each of: soc, v1_v"),
        (None, -1, 0, "backwards"),
        (None, 1, "a", "current_a"),
    ],
)
def test_a_bad_step_is_refused(x, dt_s, current_a, message):
    model = charkit.StateSpace(known.known_set())
    with pytest.raises(charkit.InputError, match=message):
        model.at(x or model.x0, dt_s, current_a)

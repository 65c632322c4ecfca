import numpy as np
import pytest
from scipy.optimize import least_squares

from charkit.eis.circuits import impedance
from charkit.eis.circuits.notation import parse
from charkit.optimize.levenberg_marquardt import bounded_step, descend
from tests import spectra

CIRCUIT = parse(spectra.CIRCUIT)
TRUTH = CIRCUIT.theta(np.array(list(spectra.TRUTH.values())))
Z = spectra.noisy(spectra.impedance())
DATA = CIRCUIT.program, 2 * np.pi * spectra.FREQUENCY_HZ, Z, 500 / np.abs(Z), np.empty((0, len(TRUTH) + 1))


def gram_at(theta):
    return impedance.gram_at(theta, *DATA)


def residuals(theta):
    values = dict(zip(spectra.TRUTH, CIRCUIT.values(theta), strict=True))
    return (500 * (spectra.impedance(**values) - Z) / np.abs(Z)).view(float)


@pytest.mark.parametrize("room", [3.0, -0.02])
def test_python_and_compiled_code_take_one_path_to_scipys_minimum(room):
    start, bounds, damped = TRUTH - 0.1, np.array([TRUTH - 3, TRUTH + 3]), np.ones(len(TRUTH), bool)
    bounds[1, [1, 4]] = TRUTH[[1, 4]] + room
    found = descend(gram_at, start, bounds, damped, 1e-10)
    theirs = least_squares(residuals, start, bounds=bounds, ftol=1e-13, xtol=1e-13)
    assert found.converged
    assert (found.point, found.cost) == (pytest.approx(theirs.x, abs=1e-4), pytest.approx(2 * theirs.cost))

    # A loose tolerance ends on the way, so the end shows the path.
    gram = gram_at(start)
    least, stop = 1e-5 * np.median(np.diag(gram)[:-1]), (0.5, 200, 1.0)
    point, *_ = impedance.iterate(start, DATA, gram, bounds, 1.0 * damped, 0.0, least, stop)
    assert point == pytest.approx(descend(gram_at, start, bounds, damped, 0.5).point, abs=1e-9)


def test_an_unknown_that_would_pass_a_bound_is_held_and_the_others_make_up_for_it():
    hessian, gradient = np.array([[2.0, 1.0], [1.0, 2.0]]), np.array([-3.0, -3.0])
    step = bounded_step(hessian, np.zeros(2), gradient, np.array([[-9.0, -9.0], [0.5, 9.0]]))
    assert step == pytest.approx([0.5, 1.25])

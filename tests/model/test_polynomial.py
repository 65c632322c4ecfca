import numpy as np
import pytest

import charkit
from charkit.model.data.provenance import Covariance
from tests import known, tabled


def test_a_polynomial_ocv_is_recovered_highest_power_first():
    curve = known.known_set().ocv_polynomial(2)
    assert curve.coefficients == pytest.approx([0.3, 0.6, 3.3], abs=1e-5)
    assert curve([0.5, 1.3]) == pytest.approx(known.ocv_v(np.array([0.5, 1.0])), abs=1e-5)
    line = known.known_set().ocv_polynomial(1)
    assert (line.rms_deviation_v, line.max_deviation_v) == pytest.approx((0.3 / 180**0.5, 0.05), rel=0.01)


def test_sigma_is_the_scatter_of_polynomials_of_tables_drawn_from_the_covariance():
    soc = np.linspace(0.2, 0.9, 15)
    matrix = 0.002**2 * np.exp(-np.abs(soc[:, None] - soc) / 0.3)

    def polynomial(voltage_v):
        params = known.known_set(ocv_v=charkit.OcvCurve(soc, voltage_v, 0.002))
        params.covariance = Covariance(tuple(("ocv_v", k) for k in range(len(soc))), matrix)
        return params.ocv_polynomial(3)

    draws = np.random.default_rng(0).multivariate_normal(known.ocv_v(soc), matrix, 100)
    curve = polynomial(known.ocv_v(soc))
    assert curve.sigma == pytest.approx(np.std([polynomial(v).coefficients for v in draws], axis=0), rel=0.2)
    assert (curve.soc_range, curve.notes) == ((0.2, 0.9), ())


def test_it_is_taken_at_the_sets_own_point_and_says_when_there_is_no_covariance():
    curve = charkit.over_soh([tabled.rich(), tabled.rich(0.8)]).ocv_polynomial(5)
    assert curve(0.5) == pytest.approx(known.ocv_v(0.5) - 0.02, abs=3e-4)
    assert "independent" in curve.notes[0] and curve.sigma.min() > 0


def test_a_polynomial_that_falls_is_flagged():
    plateau = charkit.OcvCurve([0, 0.03, 0.3, 0.6, 0.97, 1], [2.5, 3.2, 3.28, 3.3, 3.34, 3.6])
    assert "falls" in known.known_set(ocv_v=plateau).ocv_polynomial(5).notes[0]


@pytest.mark.parametrize("degree", [0, 16, 2.5])
def test_a_degree_that_makes_no_sense_is_refused(degree):
    with pytest.raises(charkit.InputError, match="from 1 to 15"):
        known.known_set().ocv_polynomial(degree)

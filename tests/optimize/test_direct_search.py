import numpy as np
import pytest

from charkit import InputError
from charkit.optimize.direct_search import SearchSpace, direct_search
from charkit.optimize.options import SearchOptions

each_search = pytest.mark.parametrize("optimizer", ["nelder-mead", "sa-pso"])
TIME_S = np.geomspace(0.1, 1000, 200)
LOG_TAUS = np.log([5.0, 120.0])


def relaxation(scale=1.0, noise=1e-3, high=8.0):
    def curve(log_taus):
        return np.exp(-TIME_S[:, None] / np.exp(np.sort(log_taus))) @ [1.0, 2.0]

    measured = curve(LOG_TAUS) + np.random.default_rng(0).normal(0, noise, len(TIME_S))
    bounds = np.array([[-3.0, -3.0], [high, high]])
    return SearchSpace(
        lambda x: scale * (np.sum((curve(x) - measured) ** 2) + 1e-16), bounds, np.full(2, 0.5), 198
    )


@each_search
@pytest.mark.parametrize(("scale", "noise"), [(1e-12, 1e-3), (1e9, 1e-3), (1.0, 0.0)])
def test_each_finds_the_minimum_with_no_start_and_no_noise_level(optimizer, scale, noise):
    space = relaxation(scale, noise)
    (found,) = direct_search(space, [], SearchOptions(optimizer))
    assert found.converged
    assert np.sort(found.point) == pytest.approx(LOG_TAUS, abs=2 * noise + 1e-7)
    assert found.cost == space.cost(found.point)


@each_search
def test_bounds_hold_against_the_minimum_and_the_start(optimizer):
    (found,) = direct_search(relaxation(high=4.5), [np.array([1.0, 20.0])], SearchOptions(optimizer))
    assert (found.point.max(), found.converged) == (pytest.approx(4.5), True)


@each_search
def test_repeats_differ_and_follow_the_seed(optimizer):
    first, again, other = (
        [one.cost for one in direct_search(relaxation(), [np.zeros(2)], SearchOptions(optimizer, seed, 2))]
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert first[0] < first[1]


def test_a_start_in_a_local_minimum_is_not_taken_for_the_answer():
    def cost(x):
        return min(1 + (x[0] - 2) ** 2, 2 + 50 * (x[0] + 4) ** 2)

    space = SearchSpace(cost, np.array([[-5.0], [5.0]]), np.array([0.1]), 100)
    (found,) = direct_search(space, [np.array([-4.0])], SearchOptions("nelder-mead"))
    assert (found.point[0], found.converged) == (pytest.approx(2, abs=0.01), True)


@pytest.mark.parametrize("cost", [lambda x: 2 + np.sin(1e4 * x[0]) + x[0], lambda x: np.nan])
def test_attempts_that_never_agree_have_not_converged(cost):
    space = SearchSpace(cost, np.array([[0.0], [1.0]]), np.array([1e-5]), 1e6)
    assert not direct_search(space, [], SearchOptions("nelder-mead"))[0].converged


@each_search
def test_there_may_be_nothing_to_search(optimizer):
    space = SearchSpace(lambda x: 3.0, np.empty((2, 0)), np.empty(0), 10)
    assert direct_search(space, [], SearchOptions(optimizer))[0][1:] == (3.0, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("newton",), "unknown optimizer"),
        (("sa-pso", -1), "the seed is -1"),
        (("sa-pso", 0, 0), "repeats is 0"),
        (("least-squares", 0, 2), "the same result each time"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        SearchOptions(*options)

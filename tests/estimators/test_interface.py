"""DataFrames, copies and saved states of an estimator."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import charkit
from charkit.estimators.filters.state import Scalars
from tests import known


@pytest.fixture(scope="module")
def frame(drive_log):
    return pd.DataFrame({name: getattr(drive_log, name) for name in ("time_s", "current_a", "voltage_v")})


def test_a_dataframe_goes_in_for_a_log(frame):
    params, log = known.known_set(), charkit.read_log(frame)
    soc = charkit.estimate(params, log).soc
    np.testing.assert_array_equal(charkit.estimate(params, frame).soc, soc)
    np.testing.assert_array_equal(charkit.Estimator(params).run(frame).soc, soc)
    one, (listed,), of_log = (charkit.validate(params, given, soc0=0.9) for given in (frame, [frame], log))
    assert one.scores["ekf"].soc_rmse == listed.scores["ekf"].soc_rmse == of_log.scores["ekf"].soc_rmse


def test_tune_takes_a_dataframe_as_one_log(frame):
    with pytest.raises(charkit.InputError, match="it has 50 rows") as caught:
        charkit.tune(known.known_set(), frame[:50], soc0=0.9)
    assert caught.value.remedy == "use a drive cycle"


def test_results_do_not_print_their_arrays(drive_log):
    model = charkit.StateSpace(known.known_set())
    found = charkit.validate(known.known_set(), drive_log, soc0=0.9)
    assert "array" not in repr((found, model.at(model.x0, 1.0, 0.0)))


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_goes_on_as_the_original_does(drive_log, copied):
    original = charkit.Estimator(known.known_set(), "dekf")
    original.run(drive_log[:200])
    both = original, copied(original)
    for one in both:
        one.interrupt()
        one.run(drive_log[200:400])
    assert both[0].state() == both[1].state()


def test_a_saved_state_holds_every_scalar():
    """A new one has to be added to the saved state, in a new format."""
    estimator = charkit.Estimator(known.known_set())
    for number, name in enumerate(Scalars.__annotations__):
        setattr(estimator._filter.scalars, name, number + 1.0)
    restored = charkit.Estimator.restore(known.known_set(), estimator.state())
    assert restored._filter.scalars.tolist() == estimator._filter.scalars.tolist()


def test_a_temperature_that_at_would_refuse_is_clamped():
    live = charkit.Estimator(known.known_set())
    assert 0.0 < live.step(0.0, 0.0, 3.8, 298.15).soc < 1.0

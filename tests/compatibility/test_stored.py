"""What users stored with a release opens, and means the same. These records never change.

tests/store/test_released.py opens each released schema on both engines. The scenario of test_interface.py
runs on the release's bench, recipe, profile and manifest files.
"""

import pytest

from tests.compatibility import results, scenario
from tests.compatibility.comparison import RECORDS, assert_kept, load, stored_set


@pytest.mark.parametrize("name", results.SETS)
def test_a_stored_set_gives_the_same_voltages(release, name):
    assert_kept(
        load(release, "simulations")[name], results.simulations(stored_set(release, name), name), 1e-10
    )


@pytest.mark.parametrize("variant", results.VARIANTS)
def test_a_saved_estimator_goes_on_from_where_it_was(release, variant):
    """A better filter may drift from the old track. test_numerics.py holds it to rounding."""
    saved = load(release, "states")[variant]
    track = results.run_on(stored_set(release, saved["set"]), saved["set"], saved["state"])
    assert_kept(
        {name: values[0] for name, values in saved["track"].items()},
        {name: values[0] for name, values in track.items()},
        0.02,
    )
    assert track["soc"] == pytest.approx(saved["track"]["soc"], abs=0.01)


@pytest.fixture(scope="module")
def continued(release, tmp_path_factory):
    records, folder = RECORDS / release, tmp_path_factory.mktemp("continued")
    return scenario.play(load(release, "continued"), folder, records, records / "database.sql")


def test_a_batch_that_was_done_is_not_done_again(release, continued):
    old, new = load(release, "continued")[scenario.BATCH], continued[scenario.BATCH]
    assert (new["exit"], new["json"]["done"]) == (0, 0), new["stderr"]
    assert_kept(old, new, 1e-9)


def test_a_job_that_was_broken_off_resumes(release, continued):
    old, new = load(release, "continued")["resume 1"], continued["resume 1"]
    assert (new["exit"], new["json"]["status"]) == (0, "finished"), new["stderr"]
    assert_kept(old, new, 1e-3)

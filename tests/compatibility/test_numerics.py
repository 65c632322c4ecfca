"""The fitters and filters give the numbers that they gave, so that none changes by accident.

Unlike the other records, these may change. After improving a method on purpose, delete the folder
`records/VERSION/numerics`, record it anew from this checkout, and read the difference.
"""

import pytest

from tests.compatibility import results
from tests.compatibility.comparison import assert_kept, load, stored_set

# A filter repeats to rounding. A fit ends where its solver stops, and a direct search stops sooner.
FILTER, FIT, SEARCH = 1e-7, 1e-4, 1e-2


@pytest.mark.parametrize("name", results.FITS)
def test_a_fit(release, name):
    assert_kept(load(release, "numerics/fits")[name], results.FITS[name](), FIT)


@pytest.mark.parametrize("name", results.SEARCHES)
def test_a_direct_search(release, name):
    assert_kept(load(release, "numerics/fits")[name], results.SEARCHES[name](), SEARCH)


@pytest.mark.parametrize("name", results.SETS)
def test_the_filters_tracks(release, name):
    assert_kept(
        load(release, "numerics/tracks")[name], results.tracks(stored_set(release, name), name), FILTER
    )


@pytest.mark.parametrize("variant", results.VARIANTS)
def test_the_track_from_a_saved_state(release, variant):
    saved = load(release, "states")[variant]
    track = results.run_on(stored_set(release, saved["set"]), saved["set"], saved["state"])
    assert_kept(load(release, "numerics/states")[variant], track, FILTER)


def test_the_commands_that_fit_filter_or_run_a_virtual_cell(release, played):
    assert_kept(load(release, "numerics/commands"), played, FIT)


def test_the_demo(release, demo):
    assert_kept(load(release, "numerics/demo"), demo.json, SEARCH)

import pytest

from tests.compatibility import scenario
from tests.compatibility.comparison import RECORDS, RELEASES, load


@pytest.fixture(scope="session", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def played(release, tmp_path_factory):
    """Today's outcome of each command that was recorded of that release."""
    return scenario.play(load(release, "commands"), tmp_path_factory.mktemp("scenario"), RECORDS / release)

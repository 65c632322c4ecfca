import pytest

import charkit
from tests.cli.conftest import cli  # noqa: F401
from tests.export import kinds


@pytest.fixture(scope="session")
def sets(fitted):
    """A set of every kind, by name."""
    return kinds.by_hand() | {"fitted": fitted}


@pytest.fixture(scope="session")
def real(shared):
    """A real cell's set, and a drive cycle that it was not fitted to."""
    folder = shared / "data/panasonic-18650pf/25degC"
    pulses, drive = (charkit.read_log(next(folder.glob(f"*{name}*.mat"))) for name in ("HPPC", "US06"))
    return charkit.fit([pulses], capacity_ah=2.9, rc_pairs=2, current_dependence=False), drive


@pytest.fixture
def stored(cli, fitted, pulse_log):  # noqa: F811
    """Cell A1 in charkit.db."""
    return charkit.save_set(fitted, "A1", logs=[pulse_log], rated_capacity_ah=2.6)

from contextlib import ExitStack

import pytest

from tests.virtual_lab import CYCLERS, Lab


@pytest.fixture
def make_lab(tmp_path):
    with ExitStack() as stack:

        def make(cycler="2450", also=None, **settings):
            return Lab(tmp_path, stack, CYCLERS.get(cycler, {}) | (also or {}), **settings)

        yield make


@pytest.fixture
def lab(make_lab):
    return make_lab()

"""The public interface explains itself, and its examples hold."""

import doctest
import inspect
import re

import numpy as np
import pytest

import charkit

LAB_METHODS = [name for name in dir(charkit.Lab) if not name.startswith("_")]
PUBLIC = {name: getattr(charkit, name) for name in charkit.__all__} | {
    f"Lab.{name}": getattr(charkit.Lab, name) for name in LAB_METHODS
}
DOCUMENTED = {name: x for name, x in PUBLIC.items() if callable(x)}


def arguments(value):
    try:
        names = inspect.signature(value).parameters
    except ValueError:  # a warning that adds nothing to the built-in one
        return []
    return [name for name in names if name not in ("self", "lab") and not name.startswith("_")]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_public_name_describes_its_arguments(name):
    value = DOCUMENTED[name]
    assert value.__doc__
    if arguments(value):
        assert re.search(r"(?m)^\s*(Parameters|Attributes)\n\s*-+$", value.__doc__)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_its_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = DOCUMENTED[name]
    # Inherited methods such as `to_frame` are public too.
    owners = value.__mro__ if inspect.isclass(value) else [value]
    runner, report = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), []
    for owner in owners:
        if owner.__module__.startswith("charkit"):
            for test in doctest.DocTestFinder().find(owner, globs={"charkit": charkit, "np": np}):
                runner.run(test, out=report.append)
    assert not report, "".join(report)

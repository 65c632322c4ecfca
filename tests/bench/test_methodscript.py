import csv
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from charkit.bench.drivers.emstat import decode_package, literal
from charkit.bench.drivers.instrument import decimal


def test_the_recorded_packages_decode_to_the_vendors_values(shared):
    folder = shared / "instruments"
    lines = (folder / "palmsens-packages.txt").read_text().splitlines()
    decoded = [(n, variable) for n, line in enumerate(lines, 1) for variable in decode_package(line)]
    expected = list(csv.DictReader((folder / "palmsens-packages.csv").read_text().splitlines()))
    for (n, variable), row in zip(decoded, expected, strict=True):
        assert (n, variable.kind, variable.value) == (int(row["line"]), row["type"], float(row["value"]))
        assert variable[2:] == tuple(int(row[key]) if row[key] else None for key in ("status", "range_index"))
    reply = (folder / "palmsens-lsv-reply.txt").read_text().splitlines()
    ohms = [v.value / i.value for v, i in (decode_package(line) for line in reply if line.startswith("P"))]
    assert ohms == pytest.approx([1e4] * 4, rel=0.15)


def test_the_prefix_is_taken_by_position():
    space, exa, nan = decode_package("Pja8000007 ;jb800000EE,4F;jc     nan,12")
    assert (space.value, exa.value, math.isnan(nan.value), nan.status) == (7.0, 14e18, True, 2)


@pytest.mark.parametrize(
    "line", ["", "P", "Pja8000007", "Pja800007m", "Xja8000007m", "Pja8000007m;", "Pja800000gm"]
)
def test_a_broken_package_is_refused(line):
    with pytest.raises(ValueError):
        decode_package(line)


@settings(
    derandomize=True,
    max_examples=200,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(st.floats(1e-9, 1e7))
def test_numbers_are_written_as_the_instruments_take_them(value):
    text = literal(value)
    scale = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}.get(text[-1], 1)
    assert int(text.rstrip("fpnumkM")) * scale == pytest.approx(value, rel=1e-4)
    assert "e" not in decimal(value)
    assert float(decimal(value)) == pytest.approx(value, rel=1e-5)

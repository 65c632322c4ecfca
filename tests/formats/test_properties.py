import contextlib
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from charkit.errors import InputError
from charkit.formats.reading import read_file

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "log"


@st.composite
def forms(draw):
    """A function that writes a log in some mix of ordinary forms."""

    def pick(*options):
        return draw(st.sampled_from(options))

    units = [pick(("s", 1), ("ms", 1e3), ("min", 1 / 60)), pick(("A", 1), ("mA", 1e3), ("µA", 1e6))]
    units += [pick(("V", 1), ("mV", 1e3)), pick(("Ah", 1), ("mAh", 1e3))]
    style = pick("{} ({})", "{}_{}", "{}/{}", "{} [{}]")
    separator, decimal = pick((",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("  ", "."))
    order = draw(st.permutations(range(4)))
    quote, trailing, line_end = pick("", '"'), pick("", separator), pick("\n", "\r\n", "\r")
    title, footer = pick([], ["Cell 7 at 25 °C", ""]), pick([], ["", "End of test"])
    encoding, packed = pick("utf-8", "utf-8-sig", "utf-16", "cp1252"), draw(st.booleans())

    def form(columns):
        names = [style.format(n, u) for n, (u, _) in zip(("Time", "I", "Voltage", "Q"), units, strict=True)]
        scaled = np.column_stack(columns) * [scale for _, scale in units]
        rows = [names, *([f"{value:.7f}".replace(".", decimal) for value in row] for row in scaled)]
        lines = [separator.join(quote + row[k] + quote for k in order) + trailing for row in rows]
        content = line_end.join([*title, *lines, *footer, ""]).encode(encoding)
        return gzip.compress(content, mtime=0) if packed else content

    return form


def samples(log):
    return np.array([log.time_s, log.current_a, log.voltage_v, log.charge_ah])


@seeded
@given(form=forms())
def test_any_mix_of_forms_reads_back_the_same(path, pulses, form):
    path.write_bytes(form(pulses))
    log = read_file(path).log
    assert_allclose(samples(log), pulses, atol=1e-5)
    assert log.notes == ()


@seeded
@given(form=forms(), cut=st.integers(0, 1500))
def test_a_cut_file_gives_true_rows_or_an_error(path, pulses, form, cut):
    content = form(pulses)
    path.write_bytes(content[: len(content) - cut])
    with contextlib.suppress(InputError):
        log = read_file(path).log
        assert_allclose(samples(log), np.array(pulses)[:, : len(log)], atol=1e-5)


damage = st.lists(st.tuples(st.integers(0, 400) | st.integers(0, 10**5), st.binary(max_size=4)), max_size=4)


def read_damaged(path, content, changes):
    content = bytearray(content)
    for place, replacement in changes:
        place %= len(content)
        content[place : place + max(len(replacement), 1)] = replacement
    path.write_bytes(content)
    try:
        assert len(read_file(path).log) <= 140 + len(changes)
    except InputError as error:
        assert str(error).startswith("log: ")


@seeded
@given(form=forms(), changes=damage)
def test_damaged_text_never_gives_a_traceback(path, pulses, form, changes):
    read_damaged(path, form(pulses), changes)


@seeded
@given(compressed=st.booleans(), changes=damage)
def test_a_damaged_matlab_file_never_gives_a_traceback(path, pulses, compressed, changes):
    stream = io.BytesIO()
    fields = dict(zip(("Time", "Current", "Voltage", "Ah"), pulses, strict=True))
    savemat(stream, {"meas": fields}, do_compression=compressed)
    read_damaged(path, stream.getvalue(), changes)

import contextlib
import gzip
import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from charkit.errors import InputError
from charkit.formats.logs.read import read_file
from tests.formats.binaries import mpr, nda, ndax, parquet
from tests.formats.workbooks import xlsx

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


TIMES = {
    "Time (h)": lambda t, k: t / 3600,
    "Test Time": lambda t, k: f"0d {t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:02.0f}",
    "Date Time": lambda t, k: str(datetime(2024, 2, 29, 23, 55) + timedelta(seconds=t)),
    "Timestamp": lambda t, k: f"{datetime(2024, 2, 29, 23, 55) + timedelta(seconds=t):%d.%m.%Y %H:%M:%S}",
    "Step Time (s)": lambda t, k: t - max(k // 20 * 200 - 10, 0),
}


@st.composite
def untidy_forms(draw):
    """A function that writes a log with other times and signs, and as people and spreadsheets leave it."""

    def pick(*options):
        return draw(st.sampled_from(options))

    time, sign, case = pick(*TIMES), pick(float, abs, np.negative), pick(str, str.upper, str.lower)
    units_row, blanks, cut, wrapped = (draw(st.booleans()) for _ in range(4))
    separator, pad, in_workbook = pick(",", ";", "\t"), pick("", " "), pick(False, False, True)

    def form(columns):
        names, units = (
            [time, "Current", "Voltage", "Capacity", "Mode", "Remark"],
            ["", "mA", "V", "Ah", "", ""],
        )
        names = [
            pad + case(f"{n} ({u})" if u and not units_row else n) for n, u in zip(names, units, strict=True)
        ]
        rows = [["Cell 7"], names, *[units] * units_row]
        for k, (t, i, v, q) in enumerate(np.transpose(columns).tolist()):
            mode = ("Rest", "Charge", "Discharge")[int(np.sign(i))]
            rows += [[""] * 6] * (blanks and k % 50 == 7)
            rows.append([TIMES[time](t, k), float(sign(i * 1e3)), v, q, mode, "ok" * (k % 9 == 0)])
        if in_workbook:
            return xlsx({"Info": [["Channel", 3]], "Data": [*rows, [], ["End of test"]]})
        lines = [separator.join(map(str, row)) for row in rows]
        lines = [f'"{line}"' if wrapped else line for line in lines]
        return "\n".join([*lines, lines[-1][:4] if cut and not wrapped else ""]).encode()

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


@settings(seeded, max_examples=100)
@given(form=untidy_forms())
def test_any_mix_of_untidy_forms_reads_back_the_same(path, pulses, form):
    path.write_bytes(form(pulses))
    assert_allclose(samples(read_file(path).log), pulses, atol=1e-5)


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


BINARIES = {
    "mpr": lambda p: mpr({4: p[0], 7: p[1] / 0.36, 13: p[3] * 1e3, 6: p[2].astype("f4")}),
    "parquet": lambda p: parquet(dict(zip(("time_s", "current_a", "voltage_v", "Ah"), p, strict=True))),
    "nda": nda,
    "ndax": ndax,
}


@pytest.mark.parametrize("kind", BINARIES)
def test_a_damaged_or_cut_binary_file_never_gives_a_traceback(path, pulses, kind):
    content, random = BINARIES[kind](pulses), np.random.default_rng(0)
    for trial in range(3 if "nda" in kind else 100):  # each Neware file starts a process
        changes = [(random.integers(len(content)), random.bytes(2)) for _ in range(3)]
        read_damaged(path, content if trial % 3 else content[: random.integers(1, len(content))], changes)

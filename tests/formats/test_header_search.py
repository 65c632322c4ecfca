"""Every reader finds its header in the same way, so each takes the forms that any does."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import charkit
from charkit.formats.load_profile import read_profile
from charkit.formats.speed_trace import read_speed
from tests.formats.workbooks import xlsx
from tests.spectra import FREQUENCY_HZ, impedance

pytestmark = pytest.mark.filterwarnings("error::charkit.InputWarning")

# The names, the units, the columns, and how to read the second column back.
KINDS = {
    "log": ("time current", "s A", [[0, 1, 2], [0, -1.5, 2]], lambda p: charkit.read_log(p).current_a),
    "OCV": ("soc ocv", "% V", [[0, 50, 100], [3, 3.7, 4.2]], lambda p: charkit.read_ocv(p).voltage_v),
    "profile": ("duration power", "s W", [[5, 1, 2], [0, -1.5, 2]], lambda p: read_profile(p, None).values),
    "speed": ("time speed", "s m/s", [[0, 1, 2], [0, 1.5, 2]], lambda p: read_speed(p, {}, {})[1]),
    "spectrum": (
        "frequency Zreal Zimag",
        "Hz ohm ohm",
        [FREQUENCY_HZ, impedance().real, impedance().imag],
        lambda p: np.concatenate([one.impedance_ohm.real for one in charkit.read_spectra(p)]),
    ),
}


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


FORMS = {
    "titles": lambda head, two, rows: "Cell 7\nStarted,2024-01-01\n" * 20 + text([head, *rows]),
    "a row of units": lambda head, two, rows: text([*two, *rows]),
    "commented header": lambda head, two, rows: "# " + text([head, *rows], " "),
    "bars": lambda head, two, rows: text([head, *rows], "|"),
    "names between spaces": lambda head, two, rows: text([head], "   ") + text(rows),
    "decimal commas": lambda head, two, rows: text([head, *rows], ";").replace(".", ","),
    "header twice, and a total": lambda head, two, rows: text([head, rows[0], head, *rows[1:], ["Total", 3]]),
    "gzip": lambda head, two, rows: gzip.compress(text([head, *rows]).encode()),
    "workbook": lambda head, two, rows: xlsx(
        {"Info": [["x"]], "a": [["Cell 7"], *([None, *row] for row in [head, ["# note"], *rows])]}
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_reader_takes_each_form(write, kind, form):
    names, units, columns, read = KINDS[kind]
    two = names.split(), units.split()
    head = [f"{name}({unit})" for name, unit in zip(*two, strict=True)]
    assert_allclose(read(write(FORMS[form](head, two, np.transpose(columns).tolist()))), columns[1])


@pytest.mark.parametrize("labels", [["SOC (%)", "OCV"], [0, 1]])
def test_an_ocv_table_may_be_a_frame(labels):
    curve = charkit.read_ocv(pd.DataFrame([[100, 4.2], [0, 3.0], [50, 3.7]], columns=labels))
    assert_allclose([curve.soc, curve.voltage_v], [[0, 0.5, 1], [3.0, 3.7, 4.2]])

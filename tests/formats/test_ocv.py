import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.errors import InputError, InputWarning
from charkit.formats.ocv import read_ocv, read_ocv_file
from tests.formats.workbooks import xlsx

ROWS = [[0, 3.0], [0.25, 3.55], [0.5, 3.7], [1, 4.2]]
PLAIN = "soc,ocv_v\n0,3.0\n0.25,3.55\n0.5,3.7\n1,4.2\n"
SAME = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "percent": "Voltage [V],SOC (%),Note\n4.2,100,full\n3.55,25,\n3.0,0,\n3.7,50,\n",
    "percent signs": "State of charge;OCV\n0%;3\n25,0%;3,55\n50%;3,7\n100%;4,2\n",
    "no units": "SoC\tUoc\n0\t3000\n25\t3550\n50\t3700\n100\t4200\n",
    "depth": "dod_pct,OCV_mV\n0,4200\n50,3700\n75,3550\n100,3000\n",
    "soc and depth": "DOD SOC U\n1 0 3\n0.75 0.25 3.55\n0.5 0.5 3.7\n0 1 4.2\n",
    "german": "Zelle 7\r\n\r\nSOC;U\r\n[%];[V]\r\n0;3,000\r\n25;3,550\r\n50;3,700\r\n100;4,200\r\n".encode(
        "utf-16"
    ),
    "condition": PLAIN.replace("soc,ocv_v", "SOC [-],OCV (25 °C)").encode("cp1252"),
    "filler": PLAIN.replace("0.5,", "# rested 2 h\n\n0.25,3.55\n0.5,") + "Mean,3.6\nEnd of table\n",
    "bare": PLAIN.partition("\n")[2],
    "bare, swapped": "Cell 7\n3000,0;0\n3550,0;25\n3700,0;50\n4200,0;100\n",
    "bare, padded": PLAIN.partition("\n")[2].replace(",", ", "),
    "bare, spaces": "0 3,0\n0,25 3,55\n0,5 3,7\n1 4,2\n",
    "workbook": xlsx({"Info": [["Mass", "Size"], [45, 18]], "OCV": [["Cell 7"], ["SOC", "OCV (V)"], *ROWS]}),
    "bare workbook": xlsx({"a": [[], *([None, *row] for row in ROWS)]}),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_curve(write, form):
    curve, notes = read_ocv_file(write(SAME[form]))
    assert_allclose(np.c_[curve.soc, curve.voltage_v], ROWS)
    assert (notes, curve.sigma_v.max()) == ([], 0)


@pytest.mark.parametrize(
    "text", ["soc,ocv_v,sigma_mv\n1,4.2,2\n0,3,5\n", "soc,OCV std,OCV (mV)\n1,2,4200\n0,5,3000\n"]
)
def test_sigma_follows_its_rows(write, text):
    assert_allclose(read_ocv(write(text)).sigma_v, [0.005, 0.002])


def test_noise_is_levelled_with_a_warning(write):
    with pytest.warns(InputWarning, match=r"log\.csv: .*dips by up to 2 mV.*line 4"):
        curve = read_ocv(write(PLAIN.replace("3.7", "3.548")))
    assert_allclose(curve.voltage_v, [3.0, 3.549, 3.549, 4.2])


def test_several_sheets_need_a_choice(write):
    path = write(xlsx({"25C": [["soc", "ocv"], *ROWS], "0C": [["soc", "ocv"], *ROWS[1:]]}))
    with pytest.raises(InputError, match="'25C', '0C' could each be"):
        read_ocv(path)
    assert len(read_ocv(path, sheet="0C").soc) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("3.7", "3.545"), r"line 4: the voltage falls by 5 mV.*\(line 3\)"),
        (PLAIN + "0.5,3.72\n", "line 6: SOC 0.5 has 3.72 V here, but 3.7 V at line 4"),
        (PLAIN.replace("soc", "dod"), "falls as SOC rises"),
        (PLAIN.replace("3.7", ""), "line 4, column 'ocv_v': the value is missing"),
        (PLAIN.replace("0.25", "#DIV/0!"), "line 3, column 'soc'.*not a number"),
        (PLAIN.replace("3.7", "3,7"), "line 4 has more cells"),
        (PLAIN.replace("4.2", "42"), "line 5.*'42'"),
        (PLAIN.replace("\n1,", "\n100,"), "line 5.*most rows are fractions"),
        (PLAIN.replace("ocv_v", "ocv_mv"), "line 2.*in mV is not"),
        (PLAIN.replace("soc", "SOC (Ah)"), "is in 'Ah'"),
        (PLAIN.replace("soc", "x"), "no SOC column among 'x', 'ocv_v'"),
        ("soc,ocv\n0,3\n1.5,3.7\n2.9,4.2\n", "neither a fraction nor"),
        ("soc,ocv_charge,ocv_discharge\n0,3,3\n1,4,4\n", "could each be the voltage"),
        ("soc,ocv,sigma\n0,3,2\n1,4,2\n", "line 2, column 'sigma'.*unit"),
        ("soc,ocv\n0,3\n", "at least two rows"),
        ("soc,ocv\n0,3\n1,3\n", "does not rise"),
        ("0,3\n1.5,3.7\n2.9,4.2\n", "no header.*unclear"),
        ("0,4.2\n0.5,3.7\n1,3\n", "falls as SOC rises.*dod"),
        (",3\n0.1,3.4\n1,4.2\n", "header"),
        ("", "empty"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(InputError, match=f"^log.csv: .*{message}"):
        read_ocv(write(content))

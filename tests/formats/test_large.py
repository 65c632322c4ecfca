"""A large file is parsed in blocks and judged on a sample. Here small files are, and give the same log."""

import numpy as np
import pytest

from charkit.errors import InputError
from charkit.formats.logs import channel
from charkit.formats.logs.read import read_file
from charkit.formats.tabular import delimited


def lines(pulses):
    seconds, amps, volts, charge = (np.tile(column, 10) for column in pulses)
    seconds, charge = np.arange(1400) * 10.0, np.cumsum(amps) / 360
    rows = zip(seconds, amps, volts, charge, strict=True)
    return [
        "time_s,current_a,voltage_v,Ah,Mode",
        *(f"{t},{i},{v},{q:.6f},step" for t, i, v, q in rows),
    ]


def with_line(number, text):
    return lambda rows: "\n".join([*rows[:number], text, *rows[number + 1 :], ""])


FORMS = {
    "plain": lambda rows: "\n".join([*rows, ""]),
    "German": lambda rows: "\r\n".join(["Zelle 7", *rows]).replace(",", ";").replace(".", ","),
    "cut short": lambda rows: "\n".join(rows)[:-22],
    "footer": lambda rows: "\n".join([rows[0], "", *rows[1:], "", "End of test"]),
    "reversed sign": lambda rows: "\n".join(rows).replace(",-", ",+").replace(",1.5,", ",-1.5,"),
    "a false voltage": with_line(501, "5000.0,0.0,99,,step"),
    "a reset": with_line(505, "5040.0,0.0,3.8,0,step"),
    "an empty line": with_line(500, ""),
    "a comment": with_line(500, "# paused,,,,"),
    "an empty row": with_line(500, ",,,,"),
    "a row as a comment": with_line(500, "#4990,0,3.7,0,step"),
    "double spacing": lambda rows: "\r\n\r\n".join([*rows[:900], "8990,0,99,,step", *rows[901:], ""]),
    "a carriage return alone": with_line(500, "\r4990,0,99,0,step\r4991,0,3.7,0,step\n"),
    "no current": with_line(500, "4990,,3.7,0,step"),
    "a short row": with_line(500, "4990,0"),
    "text": with_line(500, "4990,0,open,0,step"),
    "a quote": with_line(500, '4990,0,3.7,0,"step'),
}


def outcome(path):
    try:
        reading = read_file(path)
    except InputError as error:
        return str(error)
    return reading.log._digest, reading.log.source, reading.log.notes, reading.layout


@pytest.mark.parametrize("form", FORMS)
def test_blocks_and_samples_change_nothing(write, pulses, monkeypatch, form):
    path = write(FORMS[form](lines(pulses)))
    expected = outcome(path)
    monkeypatch.setattr(delimited, "_BLOCK_ROWS", 250)
    monkeypatch.setattr("charkit.formats.tabular.lines._BLOCK", 3000)
    monkeypatch.setattr(channel, "_SAMPLES", 300)
    assert outcome(path) == expected

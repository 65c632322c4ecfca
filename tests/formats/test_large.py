"""A large file takes shorter ways, which must lead to the same log. Here small files are sent along them."""

import numpy as np
import pytest

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.logs import channel
from charkit.formats.logs.read import read_file
from charkit.formats.tabular import bulk, delimited


def lines(pulses, digits=6):
    seconds, amps, volts, charge = (np.tile(column, 10) for column in pulses)
    seconds, charge = np.arange(1400) * 10.0, np.cumsum(amps) / 360
    rows = zip(seconds, amps, volts, charge, strict=True)
    return [
        "time_s,current_a,voltage_v,Ah,Mode",
        *(f"{t},{i},{v},{q:.{digits}f},step" for t, i, v, q in rows),
    ]


def with_line(number, text):
    return lambda rows: "\n".join([*rows[:number], text, *rows[number + 1 :], ""])


# How a file is written, and whether it is regular.
FORMS = {
    "plain": (lambda rows: "\n".join([*rows, ""]), True),
    "German": (lambda rows: "\r\n".join(["Zelle 7", *rows]).replace(",", ";").replace(".", ","), True),
    "cut short": (lambda rows: "\n".join(rows)[:-22], True),
    "footer": (lambda rows: "\n".join([rows[0], "", *rows[1:], "", "End of test"]), True),
    "reversed sign": (lambda rows: "\n".join(rows).replace(",-", ",+").replace(",1.5,", ",-1.5,"), True),
    "a false voltage": (with_line(501, "5000.0,0.0,99,,step"), True),
    "a reset": (with_line(505, "5040.0,0.0,3.8,0,step"), True),
    "an empty line": (with_line(500, ""), True),
    "a comment": (with_line(500, "# paused,,,,"), True),
    "an empty row": (with_line(500, ",,,,"), True),
    "a row as a comment": (with_line(500, "#4990,0,3.7,0,step"), False),
    "double spacing": (lambda rows: "\r\n\r\n".join([*rows[:900], "8990,0,99,,step", *rows[901:], ""]), True),
    "a carriage return alone": (with_line(500, "\r4990,0,99,0,step\r4991,0,3.7,0,step\n"), False),
    "no current": (with_line(500, "4990,,3.7,0,step"), False),
    "a short row": (with_line(500, "4990,0"), False),
    "text": (with_line(500, "4990,0,open,0,step"), False),
    "a quote": (with_line(500, '4990,0,3.7,0,"step'), False),
}


def outcome(path):
    try:
        reading = read_file(path)
    except InputError as error:
        return str(error)
    return reading.log._digest, reading.log.source, reading.log.notes, reading.layout


@pytest.mark.parametrize("digits", [6, 18])
@pytest.mark.parametrize("form", FORMS)
def test_the_short_ways_change_nothing(write, pulses, monkeypatch, form, digits):
    render, regular = FORMS[form]
    path = write(render(lines(pulses, digits)))
    expected = outcome(path)
    for module, name, value in [
        (content, "_LARGE", 0),
        (delimited, "_BULK_BYTES", 0),
        (delimited, "_TAIL_BYTES", 2000),
        (bulk, "_PIECE", 9000),
        (channel, "_SAMPLES", 300),
    ]:
        monkeypatch.setattr(module, name, value)
    if regular and digits < 16:
        monkeypatch.delattr(delimited, "table_at")
    assert outcome(path) == expected

"""The fast parser for very long files gives what the general one gives, or leaves the piece to it."""

import numpy as np
import pytest

import charkit
from charkit.formats.tabular import bulk

WANTED = {2: True, 0: True}


def test_plain_decimals_are_the_same_to_the_last_bit_and_nothing_else_is_taken():
    random, taken = np.random.default_rng(0), 0
    for n in range(600):
        separator, point, end = [(",", ".", "\n"), (";", ",", "\r\n"), ("\t", ".", "\n")][n % 3]
        values = random.normal(size=(5, 2)) * 10.0 ** random.integers(-3, 7, (5, 2))
        rows = [(f"{a:.{random.integers(9)}f}", "CC Chg", f"{b:.{random.integers(12)}f}") for a, b in values]
        text = list("".join(separator.join(row).replace(".", point) + end for row in rows))
        if n % 2:
            text[random.integers(len(text))] = random.choice([*"-.,;e+ x\r\n", "", "99999999999999999999"])
        piece = memoryview("".join(text).encode()), bulk.Shape(separator, point, 3, 2), WANTED, 5
        if fast := bulk._plain_piece(*piece):
            general, taken = bulk._parse_piece(*piece), taken + 1
            assert all(fast[k].tobytes() == general[k].tobytes() for k in WANTED)
    assert 250 < taken < 500


def test_a_long_file_reads_the_same_either_way(tmp_path, monkeypatch):
    amps = np.tile(np.repeat([0.0, -2.0, 0.0, 2.0], 100), 1000)
    lines = [f"{n / 10:.1f},{a:.4f},{3.7 + 0.03 * a + n * 1e-8:.8f}\n" for n, a in enumerate(amps.tolist())]
    lines[200_000] = lines[200_000].replace(",0.0000,", ",0e0,")
    (tmp_path / "long.csv").write_text("time_s,current_a,voltage_v\n" + "".join(lines), encoding="ascii")
    general, results, plain_piece = charkit.read_log(tmp_path / "long.csv"), [], bulk._plain_piece
    monkeypatch.setattr(bulk, "_WORTH_NUMBA", 0)
    monkeypatch.setattr(bulk, "_plain_piece", lambda *a: (results.append(found := plain_piece(*a)), found)[1])
    assert charkit.read_log(tmp_path / "long.csv")._digest == general._digest
    assert len(results) > 2 and results.count(None) == 1
    assert general.voltage_v[-1] == pytest.approx(3.764)

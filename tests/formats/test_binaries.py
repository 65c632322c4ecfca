import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

import charkit
from charkit.errors import InputError
from charkit.formats.files import subprocess_guard
from charkit.formats.logs.read import read_file
from tests.formats.binaries import mpr, nda, ndax, parquet
from tests.formats.workbooks import zipped


def assert_true(log, pulses):
    assert_allclose([log.time_s, log.current_a, log.voltage_v, log.charge_ah], pulses, atol=2e-6)


@pytest.fixture
def cycling(pulses):
    seconds, amps, volts, charge = pulses
    return {4: seconds, 7: amps * 1e4 / 3600, 13: charge * 1e3, 6: volts.astype("f4")}


@pytest.mark.parametrize("version", [0, 2, 3, 11])
def test_an_mpr_log_gets_its_current_from_the_charge(write, pulses, cycling, version):
    reading = read_file(write(mpr(cycling, version)))
    assert_true(reading.log, pulses)
    assert (reading.vendor, reading.columns["current"].header) == ("BioLogic", "from dq/mA.h")
    assert reading.log.notes == ()


def test_an_mpr_of_an_open_circuit_has_no_current(write, cycling):
    assert not read_file(write(mpr({4: cycling[4], 6: cycling[6]}, mode=3))).log.current_a.any()


def test_columns_on_either_side_of_unknown_ones_are_placed(write, pulses, cycling):
    strange = {900: np.ones(140, "f4"), 39: np.ones(140, "u2"), 901: np.ones(140)}
    measured = {8: (pulses[1] * 1e3).astype("f4"), 13: cycling[13], 6: cycling[6]}
    log = read_file(write(mpr({4: cycling[4]} | strange | measured))).log
    assert_true(log, pulses)
    assert "unknown kind were not read (900, 901)" in log.notes[0]


def test_an_mpr_that_cannot_be_laid_out_for_certain_is_refused(write, cycling):
    one = np.ones(140, "f4")
    for content, cause in [
        (mpr({900: one} | cycling | {901: one}), r"not found, beside columns of unknown kind \(900, 901\)"),
        (mpr(cycling | {6: cycling[6].astype("f8")}), "do not fit its records"),
        (mpr(cycling | {4: cycling[4] * 1e30}), "point 2 has no sensible time"),
        (mpr(cycling, version=12), "version 12"),
        (mpr(cycling)[:-1], "cut short"),
    ]:
        with pytest.raises(InputError, match=rf"{cause}.*as text \(mpt\)"):
            read_file(write(content))


def test_spectra_in_mpr_and_parquet(write):
    hertz = np.logspace(3, -1, 12)
    ohms = 0.02 + 0.01 / (1 + 0.1j * hertz)
    single = {32: hertz, 37: ohms.real, 38: -ohms.imag}
    names = ("Frequency / Hz", "Real Impedance / ohm", "Imaginary Impedance / ohm")
    for content in (
        mpr({number: values.astype("f4") for number, values in single.items()}),
        parquet(dict(zip(names, (hertz, ohms.real, ohms.imag), strict=True))),
    ):
        (spectrum,) = charkit.read_spectra(write(content))
        assert_allclose(spectrum.impedance_ohm, ohms, rtol=1e-6)


@pytest.mark.parametrize("content", [lambda p: gzip.compress(nda(p)), lambda p: zipped({"a": ndax(p)})])
def test_neware_files_have_their_steps_put_end_to_end(write, pulses, content, capfd):
    reading = read_file(write(content(pulses)))
    assert_true(reading.log, pulses)
    assert (reading.vendor, reading.log.notes, capfd.readouterr()) == ("Neware", (), ("", ""))


def test_lost_neware_records_are_reported(write, pulses):
    whole = nda(pulses)
    notes = read_file(write(whole[: 2600 + 86 * 5] + whole[2600 + 86 * 7 : -40])).log.notes
    assert notes == ("the file is cut short, after record 139", "records are missing after record 5")


def test_a_neware_file_on_which_the_library_never_ends_is_refused_quietly(write, monkeypatch, capfd):
    monkeypatch.setattr(subprocess_guard, "_SECONDS", (0.3, 0.0))
    endless = b"NEWARE20240201\x1d" + b"\1" * 200 + b"\0\0\0\0\x55\0" + bytes(200)
    with pytest.raises(InputError, match=r"nda file is damaged.*did not end.*CSV"):
        read_file(write(endless))
    assert capfd.readouterr() == ("", "")


def test_a_library_that_crashes_takes_only_its_own_process():
    with pytest.raises(subprocess_guard.Failure, match="crashed"):
        subprocess_guard.isolated(eval, b"exit(3)", "os")


def test_parquet_times_of_any_type(write, pulses):
    seconds, amps, volts, charge = pulses
    spans = (seconds * 1e3).astype("timedelta64[ms]")
    rest = {"current_ampere": amps, "voltage_volt": volts.astype(str), "net_capacity_ah": charge}
    for first in (
        {"test_time_millisecond": spans.astype(int)},
        {"Time (h)": spans},
        {"timestamp": np.datetime64("2024-02-01", "ns") + spans},
    ):
        assert_true(read_file(write(parquet(first | rest))).log, pulses)


def test_parquet_is_held_to_the_size_limit(write, monkeypatch):
    monkeypatch.setattr("charkit.formats.files.content.SIZE_LIMIT", 20_000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_file(write(parquet({"time_s": np.zeros(9000), "current_a": np.zeros(9000)})))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\0\1\0\0Standard Jet DB\0", "Arbin's res file.*CSV or xlsx"),
        (bytes(range(32)) * 9, "raw files of Maccor.*as CSV or text"),
        (b"7z\xbc\xaf", "7-Zip; unpack it"),
        (b"time_s,current_a\n" + b"1," * 2**20, "line 2 is over 1 MiB long"),
        (gzip.compress(bytes(2**23), 1)[:-9], "line 1 is over 1 MiB long"),
    ],
    ids=range(5),
)
def test_what_cannot_be_read_says_what_to_do(write, content, message):
    with pytest.raises(InputError, match=message):
        read_file(write(content))

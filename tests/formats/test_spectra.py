import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import charkit
from charkit import InputError, InputWarning
from tests.formats.workbooks import xlsx, zipped
from tests.spectra import FREQUENCY_HZ as F
from tests.spectra import impedance

Z = impedance()
PLAIN = {"frequency_hz": F, "real_ohm": Z.real, "imaginary_ohm": Z.imag}


def assert_same(spectrum, f=F, z=Z):
    assert spectrum.frequency_hz == pytest.approx(f)
    assert spectrum.impedance_ohm == pytest.approx(z)


@pytest.mark.filterwarnings("error::charkit.InputWarning")
@pytest.mark.parametrize(
    "columns",
    [
        PLAIN,
        {"-Im(Z)/Ohm": -Z.imag, "freq/Hz": F, "Re(Z)/Ohm": Z.real},
        {"f (kHz)": F / 1e3, "Z' (mΩ)": 1e3 * Z.real, "−Z'' (mΩ)": -1e3 * Z.imag},
        {"omega": 2 * np.pi * F, "|Z|": np.abs(Z), "Phase (deg)": np.angle(Z, deg=True)},
        {"ACTFREQ": F, "ZREAL1": 1e3 * Z.real, "ZIMG1": 1e3 * Z.imag},
    ],
)
def test_names_units_and_signs_are_read_off_the_header(table, columns):
    assert_same(*charkit.read_spectra(table(columns)))


def test_a_column_without_a_name_or_a_space_after_each_comma_does_no_harm(table, write):
    assert_same(*charkit.read_spectra(table(PLAIN | {"-": np.zeros(len(F))})))
    rows = table(PLAIN).read_text().partition("\n")[2].replace(",", ", ")
    assert_same(*charkit.read_spectra(write("\"Freq(Hz)  Z'(a)  Z''(b)\"\n" + rows)))


def test_the_content_decides_the_format(table, write):
    text = table(PLAIN).read_bytes()
    rows = [["Title"], list(PLAIN), *np.column_stack(list(PLAIN.values())).tolist()]
    german = b"Messung 1\r\n" + text.replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n")
    for content in (gzip.compress(text), xlsx({"Info": [["x"]], "EIS": rows}), zipped({"a": text}), german):
        assert_same(*charkit.read_spectra(write(content, "z.dat")))


def test_options_override_what_is_detected(table):
    path = table({"a": F, "b": 1e3 * Z.real, "c": -1e3 * Z.imag})
    options = {"columns": {"frequency": "a", "real": "b", "imaginary": "3"}, "units": {"impedance": "mohm"}}
    assert_same(*charkit.read_spectra(path, **options, sign="capacitive-positive"))
    with pytest.raises(InputError, match="with the given `sign`, Im Z is flipped"):
        charkit.read_spectra(path, **options, sign="capacitive-negative")


def test_sweeps_are_split_and_keep_their_state(table):
    columns = {name: np.tile(values, 3) for name, values in PLAIN.items()}
    state = {"SOC (%)": np.repeat([90, 50, 10], len(F)), "Temperature (K)": np.full(3 * len(F), 298.15)}
    spectra = charkit.read_spectra(table(columns | state))
    assert [(one.soc, round(one.temperature_c)) for one in spectra] == [(0.9, 25), (0.5, 25), (0.1, 25)]
    assert_same(spectra[1])


def test_a_row_may_hold_a_whole_spectrum(table):
    f = np.array([2000, 100, 10, 1, 0.1, 0.02])
    names, z = ["2kHz", "100Hz", "10HZ", "1Hz", "0.1Hz", "20mHz"], impedance(f)
    columns = {"cell": ["a", "b"], "soh": [1, 0.9]}
    for name, x in zip(names, z, strict=True):
        columns |= {f"Zreal_{name}": [x.real] * 2, f"Zimag_{name}": [x.imag, "" if name == "1Hz" else x.imag]}
    with pytest.warns(InputWarning, match="#2: it has no impedance at 1 Hz"):
        first, second = charkit.read_spectra(table(columns))
    assert_same(first, f, z)
    assert (second.cell, second.soh, len(second)) == ("b", 0.9, 5)


def test_a_flipped_imaginary_part_is_named_and_mended(table):
    with pytest.warns(InputWarning, match="the sign of Im Z is flipped"):
        assert_same(*charkit.read_spectra(table(PLAIN | {"imaginary_ohm": -Z.imag})))


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("frequency_hz", [*F[:9], "1.2.3", *F[10:]], "line 11, column 'frequency_hz': '1.2.3' is not a freq"),
        ("frequency_hz", [*F[:9], -4, *F[10:]], "line 11, .* is not a frequency"),
        ("frequency_hz", [*F[:9], 1e3 * F[9], *F[10:]], "line 11, .* out of line"),
        ("frequency_hz", F[::-1], "frequency column does not belong"),
        ("frequency_hz", np.random.default_rng(0).permutation(F), "frequency column does not belong"),
        ("frequency_hz", np.ones(len(F)), "every frequency is 1 Hz"),
        ("imaginary_ohm", [""] * len(F), "from line 2 on, no row has"),
    ],
)
def test_a_garbled_column_is_refused_with_its_place_and_cause(table, name, column, cause):
    with pytest.raises(InputError, match=f"^log.csv: .*{cause}"):
        charkit.read_spectra(table(PLAIN | {name: column}))


def test_a_bad_sweep_or_file_costs_no_other(table, write, tmp_path):
    columns = {name: np.tile(values, 3).tolist() for name, values in PLAIN.items()}
    columns["real_ohm"][60] = "overload"
    table(columns)
    write("hello", "notes.txt")
    with pytest.warns(InputWarning) as caught:
        assert [one.name for one in charkit.read_spectra(tmp_path)] == ["log.csv #1", "log.csv #3"]
    assert [str(one.message).split(" was skipped")[0] for one in caught] == ["log.csv #2", "notes.txt"]


def test_a_log_without_a_header_is_not_taken_for_a_spectrum(write, pulses):
    for start in (0, 1):
        rows = np.column_stack(pulses[:3])[start:]
        with pytest.raises(InputError):
            charkit.read_spectra(write("".join(f"{t},{i},{v}\n" for t, i, v in rows)))


@pytest.mark.filterwarnings("ignore::charkit.InputWarning")
@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.floats(0, 1), st.integers(0, 300), st.sampled_from([b"", b",", b"\n", b"\0", b'"', b"e999", b"-"]))
def test_a_damaged_file_is_read_or_refused(table, write, place, lost, junk):
    text = table(PLAIN).read_bytes()
    at = int(place * len(text))
    try:
        spectra = charkit.read_spectra(write(text[:at] + junk + text[at + lost :]))
    except InputError as error:
        assert str(error).startswith("log.csv: ")
    else:
        assert sum(np.isin(one.impedance_ohm, Z).sum() for one in spectra) >= len(Z) - 9


@pytest.mark.filterwarnings("ignore::charkit.InputWarning")
def test_an_export_that_is_cut_short_gives_its_first_points_or_is_refused(shared, write):
    for path in (shared / "formats/eis").iterdir():
        data, whole = (
            path.read_bytes(),
            np.concatenate([one.impedance_ohm for one in charkit.read_spectra(path)]),
        )
        for share in (0.001, 0.3, 0.6, 0.95):
            with suppress(InputError):
                spectra = charkit.read_spectra(write(data[: int(share * len(data))]))
                z = np.concatenate([one.impedance_ohm for one in spectra])
                assert z == pytest.approx(whole[: len(z)]), (path.name, share)


def test_a_table_sorted_by_frequency_is_parted_by_its_states(table):
    soc, celsius = np.tile([0.2, 0.2, 0.8, 0.8], len(F)), np.tile([10.0, 25.0], 2 * len(F))
    z = np.repeat(Z, 4) * soc * celsius
    columns = {"f": np.repeat(F, 4), "Zre": z.real, "Zim": z.imag, "soc": soc, "temperature": celsius}
    spectra = charkit.read_spectra(table(columns))
    assert len(spectra) == 4
    for one in spectra:
        assert_same(one, z=Z * one.soc * one.temperature_c)


def test_a_sweep_that_retraces_the_last_keeps_its_first_point(table):
    z = np.r_[Z, 2 * Z[::-1]]
    down, up = charkit.read_spectra(table({"f": np.r_[F, F[::-1]], "Zre": z.real, "Zim": z.imag}))
    assert_same(down)
    assert_same(up, F[::-1], 2 * Z[::-1])


def test_frequencies_that_lost_their_prefix_are_no_second_sweep(table):
    with pytest.raises(InputError, match=r"line 30.*out of line"):
        charkit.read_spectra(table(PLAIN | {"frequency_hz": np.where(F < 1, 1e3 * F, F)}))
    f, z = np.r_[F[:30], F[5:]], np.r_[Z[:30], Z[5:]]
    spectra = charkit.read_spectra(table({"f": f, "Zre": z.real, "Zim": z.imag}))
    assert [len(one) for one in spectra] == [30, 43]


def test_a_named_modulus_and_phase_go_before_detected_parts(table):
    path = table(PLAIN | {"a": 2 * np.abs(Z), "b": np.angle(Z, deg=True)})
    assert_same(*charkit.read_spectra(path, columns={"modulus": "a", "phase": 5}), z=2 * Z)


def test_a_unit_on_one_part_alone_is_not_guessed_for_the_other(table):
    path = table({"f": F, "Zre (mOhm)": 1e3 * Z.real, "Zim": 1e3 * Z.imag})
    with pytest.raises(InputError, match=r"only one of .* states a unit"):
        charkit.read_spectra(path)
    assert_same(*charkit.read_spectra(path, units={"impedance": "mohm"}))


@pytest.mark.parametrize("first", [0, 1])
def test_a_count_of_the_rows_is_no_frequency(table, first):
    path = table({"frequency": first + np.arange(len(Z))[::-1], "real": Z.real, "imag": Z.imag})
    with pytest.raises(InputError, match=r'count of the rows.*`units={"frequency": "Hz"'):
        charkit.read_spectra(path)

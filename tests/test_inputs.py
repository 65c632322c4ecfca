"""DataFrames in place of values, and arguments of the wrong type."""

import warnings

import numpy as np
import pandas as pd
import pytest

import charkit
from charkit import InputError, InputWarning
from charkit.formats.speed_trace import read_speed
from charkit.model.data.log import as_logs
from tests import known, spectra

LOG = charkit.Log([0, 1, 2], [0, -1, -1], [4.1, 4.0, 3.99])
FRAME = pd.DataFrame({"time_s": [0, 1, 2, 3], "current_a": [0, -1, np.nan, -1]})
SWEEP = pd.DataFrame({"frequency_hz": spectra.FREQUENCY_HZ, "Z": spectra.impedance()})


def test_a_frames_repairs_are_reported_at_each_line_that_gives_it():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        first = charkit.simulate(known.known_set(), FRAME)
        second = charkit.simulate(known.known_set(), FRAME)
    assert [one.filename for one in caught if one.category is InputWarning] == [__file__] * 2
    assert len(first.soc) == len(second.soc) == 3


def test_frames_in_a_list_are_told_apart():
    with pytest.warns(InputWarning) as caught:
        logs = as_logs([FRAME, LOG, FRAME])
    assert [log.name for log in logs] == ["DataFrame 1", "log", "DataFrame 3"]
    assert [str(one.message)[:17] for one in caught] == ["DataFrame 1: rows", "DataFrame 3: rows"]


@pytest.mark.parametrize(
    "call",
    [
        lambda lab, empty: charkit.fit([LOG, empty]),
        lambda lab, empty: charkit.fit([known.measure(known.drive_profile()), FRAME.dropna()]),  # no voltage
        lambda lab, empty: charkit.validate(known.known_set(), [LOG, empty]),
        lambda lab, empty: charkit.fit_spectra([SWEEP, empty]),
        lambda lab, empty: lab.add([LOG, empty], "A"),
        lambda lab, empty: lab.history("A", [LOG, empty]),
        lambda lab, empty: lab.fit_spectra("A", [SWEEP, empty]),
    ],
)
def test_an_error_names_the_frame_at_fault(call, tmp_path):
    with pytest.raises(InputError) as refused:
        call(charkit.Lab(tmp_path / "lab.db"), FRAME[:0])
    assert refused.value.source == "DataFrame 2"


def test_a_frame_serves_as_a_spectrum():
    spectrum = charkit.Spectrum(spectra.FREQUENCY_HZ, spectra.impedance())
    assert charkit.check_spectrum(SWEEP).passed
    assert charkit.relaxation_times(SWEEP).peaks == charkit.relaxation_times(spectrum).peaks
    fits = charkit.fit_spectra([SWEEP, spectrum], "R0-p(R1,C1)").fits
    assert fits[0].spectrum.name == "DataFrame 1"
    assert charkit.fit_circuit(SWEEP, "R0-p(R1,C1)").residual == pytest.approx(fits[1].residual)
    two = pd.concat([SWEEP.assign(soc=0.2), SWEEP.assign(soc=0.8)])
    assert len(charkit.fit_spectra(two, "R0-p(R1,C1)").fits) == 2
    with pytest.raises(InputError, match="2 spectra, where one is needed"):
        charkit.check_spectrum(two)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: charkit.fit(LOG, rc_pairs="2"), "`rc_pairs` is '2', but must be a whole number"),
        (lambda: charkit.fit(LOG, rc_pairs=1.5), "`rc_pairs` is 1.5"),
        (lambda: charkit.fit(LOG, seed=0.5), "the seed is 0.5"),
        (lambda: charkit.fit(LOG, fixed=["r0_ohm"]), "`fixed` must be a dict, not list"),
        (lambda: charkit.read_log(FRAME, units="mA"), "`units` must be a dict, not str"),
        (lambda: charkit.read_log(FRAME, units={"current": 1000}), "1000"),
        (lambda: charkit.read_log(FRAME, columns=["a"]), "`columns` must be a dict, not list"),
        (lambda: charkit.read_log(FRAME, profile=5), "a profile's path, not int"),
        (lambda: charkit.read_log(5), "a path or a pandas DataFrame, not int"),
        (lambda: charkit.read_log(LOG), "not Log"),
        (lambda: charkit.read_logs(5), "not int"),
        (lambda: charkit.read_spectra(5), "not int"),
        (lambda: charkit.read_ocv(5), "not int"),
        (lambda: charkit.simulate(known.known_set(), LOG, branch0="a"), "branch0 is 'a'"),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("text", "read", "place"),
    [
        ("time_s,speed_mph\n0,0\n2,1\n1,1\n", lambda path: read_speed(path, {}, {}), "line 4"),
        ("time_s,current_a\n5,0\n5,1\n5,1\n", charkit.read_log, "column 'time_s'"),
    ],
)
def test_the_file_is_the_source_and_the_place_is_in_the_cause(tmp_path, text, read, place):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError) as refused:
        read(tmp_path / "a.csv")
    assert refused.value.source == "a.csv" and refused.value.cause.startswith(place)


@pytest.mark.parametrize(("circuit", "remedy"), [("R0-", "reads like"), ("R0C1", "missing?"), ("R", "R1")])
def test_a_malformed_circuit_has_its_remedy_apart(circuit, remedy):
    with pytest.raises(InputError) as refused:
        charkit.fit_circuit(SWEEP, circuit)
    assert remedy in refused.value.remedy and ";" not in refused.value.cause

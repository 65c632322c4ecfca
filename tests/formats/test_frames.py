import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import charkit
from charkit import InputError, InputWarning
from tests.spectra import FREQUENCY_HZ, impedance

pytestmark = pytest.mark.filterwarnings("error::charkit.InputWarning")


@pytest.fixture
def frame(pulses):
    names = ("time_s", "current_a", "voltage_v", "charge_ah")
    return pd.DataFrame(dict(zip(names, pulses, strict=True))).assign(temperature_c=25.1)


def dates(frame, tz=None):
    return pd.DatetimeIndex(pd.Timestamp("2024-03-01", tz=tz) + durations(frame)).rename(None)


def durations(frame):
    return pd.to_timedelta(frame.time_s.to_numpy(), unit="s")


def timeless(frame):
    return frame.drop(columns="time_s")


FORMS = {
    "own names": lambda f: f,
    "a vendor's names": lambda f: f.set_axis(["Test_Time(s)", "I/A", "Ewe/V", "Ah", "Temp (°C)"], axis=1),
    "named index": lambda f: f.set_index("time_s"),
    "index and column": lambda f: f.set_index("time_s", drop=False),
    "two index levels": lambda f: f.assign(cell="A1").set_index(["cell", "time_s"]),
    "dates as index": lambda f: timeless(f).set_axis(dates(f, "Europe/Berlin")),
    "dates beside the time": lambda f: f.set_axis(dates(f)),
    "durations as index": lambda f: timeless(f).set_axis(durations(f)),
    "a column of dates": lambda f: timeless(f).assign(when=dates(f)),
    "dates as text": lambda f: timeless(f).assign(date_time=dates(f).astype(str)),
    "nullable": lambda f: f.convert_dtypes(),
    "arrow": lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda f: f.astype(object),
    "categories": lambda f: f.astype("category"),
    "text with decimal commas": lambda f: f.map(lambda x: repr(x).replace(".", ",")),
    "odd labels": lambda f: pd.concat([f, pd.DataFrame([[1, 2, 3]] * len(f), columns=[7, 7, None])], axis=1),
    "a row of units": lambda f: f.set_axis(pd.MultiIndex.from_tuples(c.split("_") for c in f), axis=1),
    "a title": lambda f: pd.concat({"A1": f}, axis=1),
    "holes in the index": lambda f: f.set_axis(3 * f.index + 5),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples_and_stays_as_it_was(frame, form):
    given = FORMS[form](frame.copy())
    log = charkit.read_log(given)
    for name in frame:
        assert_array_equal(getattr(log, name), frame[name])
    pd.testing.assert_frame_equal(given, FORMS[form](frame))


def test_a_later_change_to_the_frame_leaves_the_log_alone(frame):
    (log,) = charkit.read_logs(frame := frame[["time_s", "current_a"]].copy())
    frame.loc[0, "current_a"] = 9.0
    assert (log.current_a[0], log.voltage_v) == (0, None)


def test_options_and_repairs_are_those_of_a_file(frame):
    bare = pd.DataFrame(np.c_[frame.voltage_v, frame.time_s, -1e3 * frame.current_a])
    options = {"columns": {"voltage": 0, "time": 1, "current": 2}, "units": {"current": "mA"}}
    with pytest.warns(InputWarning, match="sign is reversed"):
        log = charkit.read_log(bare, **options, temperature_c=10)
    assert_allclose(log.current_a, frame.current_a)
    assert set(log.temperature_c) == {10}
    assert not charkit.read_log(bare, **options, sign="discharge-positive").notes


def test_the_frame_of_a_log_is_repaired_only_once_it_has_been_changed(frame):
    frame.loc[7, "voltage_v"] = 0.0
    frame.attrs["log_digest"] = digest = charkit.Log(**frame)._digest
    assert charkit.read_log(frame)._digest == digest
    with pytest.warns(InputWarning, match="voltage at row 7"):
        charkit.read_log(frame[1:])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f[f.time_s < 0], "it is empty"),
        (timeless, "no time column among 'current_a'"),
        (lambda f: pd.concat([f, f.current_a], axis=1), "could each be the current"),
        (lambda f: f[50:].replace({1.5: "open"}), "row 60, column 'current_a': 'open' is not a number"),
    ],
)
def test_refusals_name_the_row_and_the_column(frame, change, message):
    with pytest.raises(InputError, match=f"^DataFrame: .*{message}"):
        charkit.read_log(change(frame))


@pytest.mark.parametrize(
    "columns", [{"z_real_ohm": impedance().real, "z_imag_ohm": impedance().imag}, {"Z": impedance()}]
)
def test_a_spectrum(columns):
    (spectrum,) = charkit.read_spectra(pd.DataFrame({"frequency_hz": FREQUENCY_HZ, **columns, "soc": 0.5}))
    assert_array_equal(spectrum.impedance_ohm, impedance())
    assert spectrum.soc == 0.5

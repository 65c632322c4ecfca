"""Frames, tables and plots of every value and result."""

import pkgutil
import re
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import charkit
from charkit._notebook import Plottable, Tabular
from charkit.estimators.validation.tune import Tuned
from charkit.fitting.history import History
from charkit.model.data.log import Source
from tests import known, spectra, tabled
from tests.test_docs import blocks

NAME = "<img src=x>$a$"
LABEL = f"dekf:{NAME}"


def subclasses(base):
    for module in pkgutil.walk_packages(charkit.__path__, "charkit."):
        if "_notebook import" in (module.module_finder.find_spec(module.name).loader.get_source(module.name)):
            import_module(module.name)
    found = {kind for own in base.__subclasses__() for kind in (own, *own.__subclasses__())}
    # A lab's results bring their own frames and tables, which its tests cover.
    return {kind.__name__ for kind in found - {Plottable} if re.match(r"charkit\.(?!lab\.)", kind.__module__)}


TABULAR, PLOTTABLE = sorted(subclasses(Tabular)), sorted(subclasses(Plottable))


@pytest.fixture(scope="module")
def examples(tmp_path_factory, drive_log):
    params, source = known.known_set(), Source(NAME, "0" * 64, "csv")
    log = charkit.Log(**drive_log[:900]._columns(), source=source, notes=[NAME])
    series = [spectra.of_known_cell(soc, name=NAME, temperature_c=25) for soc in (0.8, 0.6, 0.4)]
    batch = charkit.fit_spectra(series, "R0-K1-K2-K3-C4")
    tuning = charkit.Tuning(soc_noise=1e-5, rc_noise_v=[1e-4, 2e-4])
    validation = charkit.validate(params, log, ["ekf", LABEL], 0.9, tuning={LABEL: tuning})
    values = [
        *(log, series[0], batch, batch.fits[0], known.OCV, params.ocv_polynomial(2)),
        *(tabled.rich(), tabled.rich().tables["r0_ohm"]),
        charkit.simulate(params, log, 0.9),
        charkit.estimate(params, log, "dekf", 0.7),
        *(validation, validation.scores[LABEL]),
        charkit.drive(params, "steady", soc0=0.2),
        charkit.fit_pulses(known.measure(known.pulse_profile(1)), 1),
        charkit.check_spectrum(series[0]),
        charkit.relaxation_times(series[0]),
        charkit.export_set(tabled.rich(), tmp_path_factory.mktemp("export") / "a.csv"),
        Tuned(tuning=tuning, soc_rmse=0.01, untuned_soc_rmse=0.02, notes=(NAME,)),
        History((tabled.plain(1.0), tabled.plain(0.8)), {1: "no rest"}, (NAME,)),
    ]
    return {type(value).__name__: value for value in values}


@pytest.mark.parametrize("kind", TABULAR)
def test_every_class_has_a_frame_and_a_short_table_in_which_names_stay_text(examples, kind):
    value = examples[kind]
    frame, html = value.to_frame(), value._repr_html_()
    assert frame.index.equals(pd.RangeIndex(len(frame)))
    assert len(frame) or kind == "Export"
    assert "<table" in html and "<img" not in html and len(html) < 10_000
    assert "array(" not in repr(value) and len(repr(value)) < 2000
    before = frame.copy()
    frame.loc[:, frame.select_dtypes(float).columns] = -1.0
    pd.testing.assert_frame_equal(value.to_frame(), before)


@pytest.mark.parametrize("kind", PLOTTABLE)
def test_every_plot_is_valid_and_has_units_on_its_axes(examples, kind, monkeypatch):
    strict = go.Figure
    monkeypatch.setattr(go, "Figure", lambda figure, skip_invalid: strict(figure))
    figure = examples[kind].plot()
    assert isinstance(figure, strict)
    assert figure.data and all(len(trace.x) == len(trace.y) > 0 for trace in figure.data)
    titles = [axis.title.text for axis in (*figure.select_xaxes(), *figure.select_yaxes())]
    assert [title for title in titles if " / " not in title and title != "Check-up"] == []
    assert not re.search(r"<img|\$a", repr(figure.to_dict()))


def test_a_log_comes_back_from_its_frame(drive_log):
    frame = drive_log.to_frame()
    assert list(frame) == list(drive_log._columns())
    assert charkit.read_log(frame)._digest == drive_log._digest


def test_time_series_have_a_row_for_each_row_of_the_log(examples):
    for kind, names in {
        "Simulation": ["time_s", "voltage_v", "soc", "clamped"],
        "Estimate": ["soc", "soc_sigma", "capacity_ah", "capacity_sigma_ah", "r0_ohm", "diverged"],
    }.items():
        frame = examples[kind].to_frame()
        assert len(frame) == 900
        assert all(np.array_equal(frame[name], getattr(examples[kind], name)) for name in names)
    assert list(examples["Drive"].to_frame()) == ["time_s", "current_a", "voltage_v", "soc"]


def test_a_spectrum_has_its_known_conditions_and_a_nyquist_plot_with_equal_scales(examples):
    spectrum = examples["Spectrum"]
    frame = spectrum.to_frame()
    assert list(frame) == ["frequency_hz", "z_real_ohm", "z_imag_ohm", "soc", "voltage_v", "temperature_c"]
    assert np.array_equal(frame.z_real_ohm + 1j * frame.z_imag_ohm, spectrum.impedance_ohm)
    cold = spectra.of_known_cell(0.5, 2.0, temperature_c=0)
    for value, count in ((spectrum, 1), (charkit.fit_spectra([spectrum, cold], "R0-K1-K2-K3-C4"), 2)):
        nyquists = [axis for axis in value.plot().select_yaxes() if "Im Z" in axis.title.text]
        assert [axis.scaleanchor == axis.anchor for axis in nyquists] == [True] * count


def test_a_sets_frame_is_its_csv_export(examples):
    frame, written = examples["ParameterSet"].to_frame(), pd.read_csv(examples["Export"].files[0])
    pd.testing.assert_frame_equal(frame, written[list(frame)])


def test_fits_and_validations_have_a_row_each_with_sigma_beside_the_value(examples):
    scores, frame = examples["Validation"].scores, examples["Validation"].to_frame()
    assert dict(zip(frame.method, frame.soc_rmse, strict=True)) == {k: x.soc_rmse for k, x in scores.items()}
    frame, pulses = examples["PulseFits"].to_frame(), examples["PulseFits"].pulses
    assert frame[["r0_ohm", "r0_sigma_ohm"]].to_numpy().tolist() == [
        list(fit.parameters["r0_ohm"][:2]) for fit in pulses
    ]
    frame, r0 = examples["Batch"].to_frame(), examples["CircuitFit"].parameters["R0"]
    assert (list(frame.soc), frame.R0[0], frame.R0_sigma[0]) == ([0.8, 0.6, 0.4], r0.value, r0.sigma)
    assert list(examples["CircuitFit"].to_frame().iloc[0])[:4] == ["R0", frame.attrs["units"]["R0"], *r0[:2]]
    frame = examples["History"].to_frame()
    assert (list(frame.checkup), list(frame.soh)) == ([0, 2], pytest.approx([1.0, 0.8]))


def test_an_estimate_is_drawn_in_its_band_and_coloured_where_it_diverged(examples):
    found = replace(examples["Estimate"], diverged=np.arange(900) >= 800)
    low, high, soc, diverged = (trace.y for trace in found.plot().data if trace.yaxis == "y")
    assert soc == pytest.approx(100 * found.soc)
    assert np.array([soc - low, high - soc]) == pytest.approx(200 * np.array([found.soc_sigma] * 2))
    assert np.array_equal(np.isfinite(diverged), found.diverged)


def test_a_long_log_is_thinned_and_keeps_its_peaks_and_its_gaps():
    time_s = np.arange(1_000_000.0)
    voltage_v = np.random.default_rng(0).normal(3.7, 0.001, len(time_s))
    voltage_v[[123_456, 654_321]], voltage_v[123_400], voltage_v[5000:9000] = (4.5, 2.5), np.nan, np.nan
    figure = charkit.Log(time_s, np.zeros(len(time_s)), voltage_v).plot()
    x, y = figure.data[1].x, figure.data[1].y
    assert len(x) <= 8000 and (x[0], x[-1]) == (0, 999_999)
    assert (x[np.nanargmax(y)], x[np.nanargmin(y)]) == (123_456, 654_321)
    assert np.isnan(y[(x >= 5000) & (x < 9000)]).tolist().count(True) > 0
    assert "1,000,000 rows" in figure.layout.title.subtitle.text


def test_the_smallest_values_and_results_are_shown(examples):
    bare = charkit.ParameterSet({"capacity_ah": 1.0, "ocv_v": known.OCV, "r0_ohm": 0.02})
    alone = charkit.fit_spectra([spectra.measured()], "R0-p(R1,C1)")
    for value in (bare, History((bare,), {}, ()), charkit.Spectrum([1.0], [2e5 - 1j]), alone):
        assert len(value.to_frame()) and value.plot().data and "<table" in value._repr_html_()
    assert charkit.Table(0.5).to_frame().to_dict("list") == {"value": [0.5], "sigma": [0], "spread": [0]}
    frame, polynomial = examples["OcvPolynomial"].to_frame(), examples["OcvPolynomial"]
    assert (frame.coefficient_v * 0.5**frame.power).sum() == pytest.approx(polynomial(0.5))


def test_check_ups_within_5_k_are_compared_at_one_temperature():
    sets = tuple(tabled.plain(temperature_c=celsius) for celsius in (31.0, 34.0, 35.0, 15.0))
    assert list(History(sets, {}, ()).to_frame().temperature_c) == [34, 34, 34, 15]


def test_the_manuals_example(tmp_path, monkeypatch, pulse_log):
    monkeypatch.chdir(tmp_path)
    known.write_csv("pulses.csv", pulse_log)
    exec(*blocks("notebooks.md", "python"), {})
    assert "Parameter set" in (tmp_path / "set.html").read_text("utf-8")


def test_a_users_subclass_is_served_as_its_base():
    class Mine(charkit.Log):
        pass

    log = Mine([0], [1.5])
    assert log.to_frame().to_dict("list") == {"time_s": [0], "current_a": [1.5]}
    assert repr(log).startswith("<Log") and "markers" in log.plot().data[0].mode


def test_a_table_stays_short_however_many_rows_and_notes_there_are():
    many = charkit.Table(np.ones(5000), soc=np.linspace(0, 1, 5000))
    assert "4984 more" in many._repr_html_()
    assert "94 more notes" in charkit.Log([0], [0], notes=["a note"] * 100)._repr_html_()


def test_a_simulations_frame_is_read_as_a_log(examples):
    simulation = examples["Simulation"]
    log = charkit.read_log(simulation.to_frame())
    assert np.array_equal(log.voltage_v, simulation.voltage_v)
    assert np.array_equal(log.current_a, examples["Log"].current_a)


def test_a_logs_frame_comes_back_unrepaired_until_it_is_changed():
    frame = charkit.Log([0, 1, 2, 3], [0.0, -1.0, -1.0, 0.0], [3.7, 3.6, 9.0, 3.7]).to_frame()
    assert charkit.read_log(frame).voltage_v[2] == 9.0
    frame.loc[0, "voltage_v"] = 3.71
    with pytest.warns(charkit.InputWarning, match="blanked"):
        assert np.isnan(charkit.read_log(frame).voltage_v[2])

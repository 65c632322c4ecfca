"""The page in a real browser, with the network out of reach."""

import os
from contextlib import contextmanager

import numpy as np
import pytest
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import charkit
from charkit.cli import main
from charkit.model.data.log import Source
from charkit.report.text import with_sigma
from tests import known, spectra, tabled
from tests.report.conftest import load

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">{{7*7}}"
SPIKE = 123_456


@pytest.fixture(scope="module")
def page(tmp_path_factory, fitted, pulse_log):
    folder = tmp_path_factory.mktemp("report")
    log = known.measure(known.drive_profile(dt_s=0.01), soc0=0.9)
    voltage_v = log.voltage_v.copy()
    voltage_v[SPIKE], voltage_v[5000:6000] = 4.5, np.nan
    log = charkit.Log(log.time_s, log.current_a, voltage_v, source=Source(HOSTILE, "0" * 64, "csv"))
    charkit.save_set(fitted, HOSTILE, folder / "a.db", logs=[pulse_log])
    charkit.Lab(folder / "a.db").validate(HOSTILE, log, soc0=0.9, report=folder / "r.html")
    return folder / "r.html", log


@pytest.fixture(scope="module")
def browser(page, chrome):
    load(chrome, page[0])
    return chrome


def test_every_figure_is_drawn_with_no_error_and_no_request(browser):
    lines = browser.execute_script(
        "return [...document.querySelectorAll('.figure')].map(f => f.querySelectorAll('.js-line').length)"
    )
    assert len(lines) == 2 + 6 + 1  # the validation, the OCV and five elements, the fit
    assert min(lines) > 0
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_names_stay_text(browser):
    assert browser.title.startswith(HOSTILE)
    assert browser.execute_script("return document.querySelector('#validation h3').textContent") == HOSTILE
    assert browser.execute_script("return document.querySelectorAll('img').length") == 0


def test_the_overview_keeps_a_lone_spike_and_a_zoom_shows_every_sample(browser, page):
    log, figure = page[1], "document.querySelectorAll('.figure')[1]"

    def measured():
        return np.array(
            browser.execute_script(f"return [{figure}.data[0].x, {figure}.data[0].y]"), dtype=float
        )

    assert len(measured()[0]) < len(log) / 40
    assert np.nanmax(measured()[1]) == 4.5
    browser.execute_script(f"return Plotly.relayout({figure}, {{'xaxis.range': [1234.005, 1235.005]}})")
    WebDriverWait(browser, 30).until(lambda _: len(measured()[0]) < 200)
    assert measured()[0] == pytest.approx(log.time_s[123_400:123_502], abs=1e-4)
    assert measured()[1] == pytest.approx(log.voltage_v[123_400:123_502], abs=1e-5)


@contextmanager
def written(browser, path, *command):
    """The page that a command writes, in a tab of its own, as each figure's title and its lines' names."""
    with pytest.raises(SystemExit, match="0"):
        main([*command, str(path), "--cell", HOSTILE, "--db", str(path.with_name("a.db"))])
    first = browser.current_window_handle
    browser.switch_to.new_window()
    try:
        load(browser, path)
        assert browser.get_log("browser") == []
        assert browser.title.startswith(HOSTILE)
        assert browser.execute_script("return document.querySelectorAll('img').length") == 0
        yield browser.execute_script(
            "return [...document.querySelectorAll('.figure')].map(f => [f.layout.yaxis.title.text,"
            "f.layout.xaxis.title.text.split(' ')[0], f.data.filter(t => t.showlegend).map(t => t.name)])"
        )
    finally:
        browser.close()
        browser.switch_to.window(first)


def test_the_pages_of_an_ageing_cell_and_of_its_set_over_all_axes(browser, tmp_path):
    sets = [tabled.rich(1.0), tabled.rich(0.8)]
    for params in (*sets, charkit.over_soh(sets)):
        charkit.save_set(params, HOSTILE, tmp_path / "a.db")
    by_soh, by_temperature = ["OCV / V", "SOC", ["100.0 %", "80.0 %"]], ["-10 °C", "0 °C", "25 °C"]
    with written(browser, tmp_path / "life.html", "history", "--report") as figures:
        assert all(
            one in figures for one in (["Capacity / Ah", "Check-up", []], ["R0 / mΩ", "SOH", []], by_soh)
        )
    with written(browser, tmp_path / "set.html", "report", "-o") as figures:
        assert by_soh in figures and ["Hysteresis / mV", "SOC", []] in figures
        over = [(axis, lines) for title, axis, lines in figures if title == "R0 / mΩ"]
        assert over == [
            ("SOC", by_temperature),
            ("Temperature", []),
            ("Current", by_temperature),
            ("SOH", []),
        ]


def test_estimators_side_by_side_over_soh(browser, tmp_path):
    charkit.save_set(known.known_set(), HOSTILE, tmp_path / "a.db")
    trace = tmp_path / "<img src=x>.csv" if os.name != "nt" else tmp_path / "&lt;.csv"
    trace.write_text("time_s,speed_km_per_h\n0,0\n20,110\n200,110\n220,0\n")
    options = ["--soh=1", "--soh=0.8", "--method=ekf", "--method=joint-ekf", "--report"]
    with written(browser, tmp_path / "loop.html", "validate", "--drive", str(trace), *options) as figures:
        assert figures[:2] == [
            ["SOC RMSE / points", "SOH", ["ekf", "joint-ekf"]],
            ["Capacity at the end / Ah", "SOH", ["joint-ekf", "reference"]],
        ]
        assert browser.execute_script("return document.querySelector('.figure').data[1].x") == [100, 80]
        for one in (
            ["SOC / %", "Time", ["reference", "ekf", "joint-ekf"]],
            ["Capacity / Ah", "Time", ["joint-ekf", "joint-ekf ±2σ", "reference"]],
            ["SOC error / points", "Time", ["joint-ekf ±2σ"]],
        ):
            assert figures.count(one) == 2
        groups = browser.execute_script(
            "return [...document.querySelectorAll('.group')].map(x => x.innerText)"
        )
        assert [trace.name in group for group in groups] == [True, True]


def test_the_pages_of_spectra_and_of_their_set(browser, tmp_path, fitted, pulse_log):
    charkit.save_set(fitted, HOSTILE, tmp_path / "a.db", logs=[pulse_log])
    states = [(soc, celsius, soh) for soc in (0.8, 0.4) for celsius in (0, 25) for soh in (1.0, 0.9)]
    series = [
        spectra.of_known_cell(soc, (2 - t / 25) / soh, temperature_c=t, soh=soh) for soc, t, soh in states
    ]
    path = tmp_path / ("<img src=x>.csv" if os.name != "nt" else "&lt;.csv")
    spectra.write_table(path, series, "soc", "temperature_c", "soh")
    command = "eis", "fit", str(path), "--circuit", "R0-K1-K2-K3-C4", "--report"
    with written(browser, tmp_path / "z.html", *command) as figures:
        assert ["−Im Z / mΩ", "Re", ["measured", "circuit", "set 1, from logs"]] in figures
        titles = {title.split(" / ")[0] for title, _, _ in figures}
        assert titles > {"|Z|", "Phase", "Circuit's residual", "Kramers-Kronig residual", "γ"}
        assert [axis for title, axis, _ in figures if title == "R0 / Ω"] == ["SOC", "Temperature", "SOH"]
        Select(browser.find_element("css selector", ".picker")).select_by_index(5)
        nyquist = "document.querySelector('.picked .figure')"
        WebDriverWait(browser, 30).until(lambda _: browser.execute_script(f"return !!{nyquist}.data"))
        drawn = browser.execute_script(f"return {nyquist}.data[0].x")
        assert drawn == pytest.approx(1e3 * series[5].impedance_ohm.real[::-1], rel=1e-4)
        x, y = browser.execute_script(f"const l = {nyquist}._fullLayout; return [l.xaxis._m, l.yaxis._m]")
        assert x == pytest.approx(-y, rel=1e-3)
    with written(browser, tmp_path / "set.html", "eis", "reduce", "--report") as figures:
        assert ["10 s resistance / mΩ", "SOC", ["set 3, from spectra", "set 1, from logs"]] in figures
        assert figures.count(["−Im Z / mΩ", "Re", ["SOC 80.0 %", "SOC 40.0 %"]]) == 2


def test_a_sample_costs_the_page_little(page):
    path, log = page
    assert path.stat().st_size < 5.5e6 + 20 * len(log)


@pytest.mark.parametrize(
    ("value", "sigma", "text"),
    [
        (17.234, 2.51, "17.2 ± 2.5"),
        (3.65102, 0.00036, "3.6510 ± 0.0004"),
        (1234.5, 321, "1234 ± 321"),
        (2.9, 0, "2.9"),
    ],
)
def test_values_are_rounded_to_their_sigma(value, sigma, text):
    assert with_sigma(value, sigma) == text

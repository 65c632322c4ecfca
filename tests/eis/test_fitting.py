import numpy as np
import pytest

import charkit
from charkit.eis.fit.problem import Problem
from charkit.optimize import direct_search
from tests.spectra import CIRCUIT, FREQUENCY_HZ, TRUTH, impedance, measured, noisy


def values(fit):
    return {name: one.value for name, one in fit.parameters.items()}


@pytest.mark.parametrize(("ohm", "hz"), [(1, 1), (1e5, 1), (0.02, 100)])
def test_exact_values_come_back_with_no_guess_at_any_scale(ohm, hz):
    fit = charkit.fit_circuit(charkit.Spectrum(hz * FREQUENCY_HZ, ohm * impedance()), CIRCUIT)
    for name in ("R0", "R1", "R2"):
        assert fit.parameters[name].value == pytest.approx(ohm * TRUTH[name], rel=1e-5)
    assert fit.time_constants["R1"].value == pytest.approx((0.008 * 0.4) ** (1 / 0.85) / hz, rel=1e-4)
    assert fit.flags == ()


def test_the_order_of_the_points_and_a_bad_start_do_not_matter():
    one = measured()
    backwards = charkit.Spectrum(one.frequency_hz[::-1], one.impedance_ohm[::-1])
    started = charkit.fit_circuit(backwards, CIRCUIT, start={"R1": 2000.0, "CPE1_0": 1e4})
    assert values(started) == pytest.approx(values(charkit.fit_circuit(one, CIRCUIT)), rel=1e-3)


@pytest.mark.parametrize("optimizer", ["nelder-mead", "sa-pso"])
def test_the_direct_searches_find_the_same_minimum_without_least_squares(optimizer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spectrum = charkit.Spectrum(FREQUENCY_HZ, noisy(impedance(L0=0, R1=1e-12)))
    usual = charkit.fit_circuit(spectrum, "R0-p(R1,CPE1)-W1")
    monkeypatch.delattr(Problem, "minimize")
    own = charkit.fit_circuit(spectrum, "R0-p(R1,CPE1)-W1", optimizer=optimizer)
    assert own.notes == usual.notes
    assert values(own) == pytest.approx(values(usual), rel=2e-3)
    assert values(own) != values(usual)
    assert not list(tmp_path.iterdir())


def test_bounds_fixed_values_and_the_window_hold():
    fit = charkit.fit_circuit(
        measured(), CIRCUIT, bounds={"R0": (0.021, None)}, fixed={"CPE2_1": 0.8}, window_hz=(0.01, 1e3)
    )
    assert fit.parameters["R0"].value == pytest.approx(0.021)
    assert fit.parameters["CPE2_1"][:2] == (0.8, 0.0)
    assert fit.frequency_hz.tolist() == [f for f in FREQUENCY_HZ[::-1] if 0.01 <= f <= 1e3]
    assert ("R0", "on a bound") in [(flag.parameter, flag.cause) for flag in fit.flags]


def test_chi_square_and_aic_follow_the_weighting():
    one = measured()
    for weighting, weight in (("modulus", 1 / np.abs(one.impedance_ohm)), ("unit", 1.0)):
        fit = charkit.fit_circuit(one, CIRCUIT, weighting=weighting)
        chi_square = np.sum(np.abs(weight * (fit.predict(FREQUENCY_HZ) - one.impedance_ohm)) ** 2)
        assert fit.chi_square == pytest.approx(chi_square)
        assert fit.aic == pytest.approx(96 * np.log(chi_square / 96) + 18)


def test_what_the_data_cannot_part_is_flagged_and_has_a_huge_sigma():
    fit = charkit.fit_circuit(measured(), f"R9-{CIRCUIT}")
    assert {flag.parameter for flag in fit.flags if flag.cause == "unpinned"} == {"R9", "R0"}
    assert fit.parameters["R0"].sigma > TRUTH["R0"]
    assert fit.correlation[0, 2] == pytest.approx(-1, abs=1e-3)
    assert fit.parameters["R2"].sigma < 0.02 * TRUTH["R2"]


@pytest.mark.parametrize("memory", [0.0, 0.7])
def test_two_sigma_hold_the_truth_also_when_the_errors_run_on(memory):
    inside, textbook, z = [], [], impedance()
    for seed in range(100):
        errors = noisy(np.ones(len(z)), 0.005, seed) - 1
        for k in range(1, len(z)):
            errors[k] = memory * errors[k - 1] + np.sqrt(1 - memory**2) * errors[k]
        fit = charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, z + np.abs(z) * errors), CIRCUIT)
        off = np.array([abs(one.value - TRUTH[name]) / one.sigma for name, one in fit.parameters.items()])
        inside.append(off <= 2)
        textbook.append(off * fit.sigma_inflation <= 2)
    assert 0.90 <= np.mean(inside) <= 0.99
    assert (np.mean(textbook) < 0.8) == bool(memory)


def test_the_circuit_is_chosen_with_a_reason():
    fit = charkit.fit_circuit(measured())
    assert fit.circuit == fit.candidates[0].circuit == CIRCUIT
    assert "2 arcs, semi-infinite diffusion" in fit.reason
    plain = 5 + 20 / (1 + 0.1j * FREQUENCY_HZ)
    assert charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, noisy(plain))).circuit == "R0-p(R1,C1)"


@pytest.mark.parametrize(
    ("f", "z", "options", "cause"),
    [
        (FREQUENCY_HZ[:4], impedance()[:4], {}, "too few points; it has 4 frequencies, and the 9"),
        (FREQUENCY_HZ, impedance(), {"window_hz": (1e5, None)}, "0 frequencies in the frequency window"),
        (FREQUENCY_HZ, impedance().conj(), {}, "sign of Im Z is flipped"),
        (FREQUENCY_HZ[::-1], impedance(), {}, "frequency column does not belong"),
        (np.random.default_rng(0).permutation(FREQUENCY_HZ), impedance(), {}, "frequency column"),
        (FREQUENCY_HZ, impedance(), {"fixed": {"R7": 1}}, "'R7'; choose from: L0, R0"),
        (FREQUENCY_HZ, impedance(), {"fixed": {"CPE1_1": 1.2}}, "from 0 to 1"),
        (FREQUENCY_HZ, impedance(), {"bounds": {"R0": (2, 1)}}, "no range"),
        (FREQUENCY_HZ - 1, impedance(), {}, "not a frequency above 0"),
        (FREQUENCY_HZ, impedance() * np.nan, {}, "not a finite impedance"),
    ],
)
def test_bad_input_is_refused_with_its_cause(f, z, options, cause):
    with pytest.raises(charkit.InputError, match=cause):
        charkit.fit_circuit(charkit.Spectrum(f, z), CIRCUIT, **options)


def test_one_bad_spectrum_does_not_stop_a_series():
    flipped = charkit.Spectrum(FREQUENCY_HZ, impedance().conj(), soc=0.5, name="flipped")
    short = charkit.Spectrum(FREQUENCY_HZ[:3], impedance()[:3], soc=0.6, name="short")
    batch = charkit.fit_spectra([measured(soc=0.4), flipped, short, measured(1, soc=0.7)], CIRCUIT)
    assert [fit.spectrum.soc for fit in batch.fits] == [0.4, 0.7]
    assert [cause.split(":")[0] for cause in batch.skipped] == ["flipped", "short"]


def test_an_arc_keeps_its_identity_where_its_time_constant_crosses_anothers():
    """A small, round arc slows down in the cold, past a large, flat one."""
    taus_s = np.geomspace(1e-3, 0.2, 8)
    shape = {"R1": 0.006, "CPE1_1": 0.98, "R2": 0.02, "CPE2_0": 0.05**0.65 / 0.02, "CPE2_1": 0.65}
    series = [
        charkit.Spectrum(
            FREQUENCY_HZ,
            noisy(impedance(**shape, CPE1_0=tau**0.98 / 0.006), 5e-4, n),
            temperature_c=40 - 8 * n,
        )
        for n, tau in enumerate(taus_s)
    ]
    together, alone = (charkit.fit_spectra(series, CIRCUIT, series=x).fits for x in (None, False))
    assert [fit.time_constants["R1"].value for fit in together] == pytest.approx(taus_s, rel=0.1)
    assert alone[-1].parameters["R1"].value == pytest.approx(0.02, rel=0.1)
    assert all(fit.time_constants["R1"].value < fit.time_constants["R2"].value for fit in alone)


@pytest.mark.parametrize("options", [{"start": np.ones(9)}, {"bounds": ([0] * 9, [1] * 9)}, {"fixed": [1]}])
def test_lists_as_impedance_py_takes_them_are_refused_by_name(options):
    with pytest.raises(charkit.InputError, match="must be a dict by parameter name"):
        charkit.fit_circuit(measured(), CIRCUIT, **options)


@pytest.mark.parametrize("z", [-impedance(), 1j * impedance().conj()])
def test_swapped_leads_or_columns_are_named(z):
    with pytest.raises(charkit.InputError, match="Re Z is negative"):
        charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, z))


def test_wild_points_do_not_make_a_resistor_the_choice():
    z = impedance()
    z[:4] *= [0.4j, 2.0, 0.5, 1.8]
    fit = charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, z))
    assert fit.residual < min(one.residual for one in fit.candidates) + 0.05
    assert fit.circuit != "R0"


def test_a_direct_search_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(direct_search, "_MAX_ATTEMPTS", 1)
    fit = charkit.fit_circuit(measured(), "R0-p(R1,C1)", optimizer="nelder-mead")
    assert any(note.startswith("nelder-mead did not converge") for note in fit.notes)


def test_an_error_names_its_spectrum_and_remedy_as_fields():
    with pytest.raises(charkit.InputError) as raised:
        charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ[:4], impedance()[:4], name="short"), CIRCUIT)
    assert (raised.value.source, raised.value.remedy) == ("short", "measure more, or fit a simpler circuit")

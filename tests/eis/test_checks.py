"""The Kramers-Kronig check and the relaxation times."""

import numpy as np
import pytest
from impedance.validation import get_tc_distribution, linKK

import charkit
from charkit.eis.kramers_kronig import lin_kk
from tests.spectra import CIRCUIT, FREQUENCY_HZ, TRUTH, impedance, measured, noisy


def test_the_residuals_are_those_of_lin_kk():
    f, z = measured()._rising()
    with np.printoptions(legacy="1.25"):
        *_, real, imaginary = linKK(f, z, c=None, max_M=20, fit_type="complex", add_cap=True)
    ours = lin_kk(f, z, get_tc_distribution(f, 20), np.ones(len(f), bool))
    assert ours == pytest.approx(real + 1j * imaginary, abs=1e-6)


def test_a_sound_spectrum_passes_and_shows_its_noise():
    check = charkit.check_spectrum(measured(share=0.003))
    assert check.passed
    assert check.noise == pytest.approx(0.003, rel=0.35)


@pytest.mark.parametrize("k", [0, 20, 46])
def test_a_bad_point_is_named_and_can_be_dropped(k):
    z = noisy(impedance())
    z[k] *= 1.1
    kept, dropped = (
        charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, z), CIRCUIT, drop_bad=x) for x in (0, 1)
    )
    assert kept.check.frequency_hz[kept.check.bad].tolist() == [FREQUENCY_HZ[k]]
    assert f"bad point at {FREQUENCY_HZ[k]:.3g} Hz" in kept.notes[0]
    assert len(dropped.frequency_hz) == len(kept.frequency_hz) - 1
    assert dropped.residual < 0.004 < kept.residual


def test_a_cell_that_warms_during_the_sweep_gets_a_warning():
    elapsed = np.cumsum(3 / FREQUENCY_HZ + 5)
    z = impedance(R2=TRUTH["R2"] * (0.6 + 0.4 * np.exp(-5 * elapsed / elapsed[-1])))
    fit = charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, noisy(z)), CIRCUIT)
    assert fit.check.drift > 0.005
    assert "the cell drifted" in fit.notes[0]


def test_relaxation_times_find_two_arcs_and_their_resistances():
    s = 2j * np.pi * FREQUENCY_HZ
    z = 2e-7 * s + 0.02 + 0.01 / (1 + (2e-3 * s) ** 0.9) + 0.03 / (1 + (0.5 * s) ** 0.9)
    found = charkit.relaxation_times(charkit.Spectrum(FREQUENCY_HZ, noisy(z)))
    taus_s, ohms = np.transpose(found.peaks)
    assert taus_s == pytest.approx([2e-3, 0.5], rel=0.2)
    assert ohms == pytest.approx([0.01, 0.03], rel=0.1)
    assert found.series_ohm == pytest.approx(0.02, rel=0.03)

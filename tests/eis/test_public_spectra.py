"""Real spectra. `benchmarks/impedance_real.py` takes all of them."""

import numpy as np
import pytest
from impedance.models.circuits import CustomCircuit

import charkit
from tests.spectra import CIRCUIT

pytestmark = pytest.mark.filterwarnings("ignore::charkit.InputWarning")


@pytest.fixture(scope="module")
def warm(shared):
    return charkit.read_spectra(shared / "data/panasonic-18650pf/25degC/eis")


def test_panasonic_is_read_in_milliohms_with_its_state(warm):
    one = warm[6]
    assert (len(warm), len(one), one.frequency_hz[0]) == (14, 54, 6000)
    assert one.impedance_ohm[0] == pytest.approx(0.02150248 + 0.00929711j)
    assert (one.charge_ah, one.voltage_v, one.temperature_c) == pytest.approx((-1.45, 3.663, 26.9), rel=2e-3)


def test_no_guess_does_as_well_as_impedance_py_from_a_good_one(warm):
    guess = [2e-7, 0.02, 0.005, 1.0, 0.8, 0.01, 5.0, 0.8, 0.003]
    for fit in charkit.fit_spectra(warm, CIRCUIT).fits[::3]:
        f, z = fit.spectrum.frequency_hz, fit.spectrum.impedance_ohm
        theirs = CustomCircuit(CIRCUIT, initial_guess=guess).fit(f, z, weight_by_modulus=True)
        limit = 1.02 * np.sqrt(np.mean(np.abs(theirs.predict(f) / z - 1) ** 2))
        assert max(fit.residual, charkit.fit_circuit(fit.spectrum, CIRCUIT).residual) < limit


def test_a_set_from_spectra_alone_tracks_a_drive_cycle(warm, shared):
    (params,) = charkit.reduce_spectra(warm, None, 2.9)
    log = charkit.read_log(next(shared.glob("data/panasonic-18650pf/25degC/*HWFTa*")))
    result = charkit.validate(params, log, soc0=1.0)
    assert result.voltage_rmse_v < 0.035
    assert result.scores["ekf"].soc_rmse < 0.015


def test_zhang_has_one_spectrum_a_cycle_in_both_of_its_forms(shared):
    folder = shared / "data/zhang2020-eis"
    full, empty = (charkit.read_spectra(folder / f"EIS_state_{x}_25C01.txt.gz") for x in ("V", "IX"))
    assert [one.cycle for one in full] == list(range(1, 262))
    assert (len(empty), {len(one) for one in full + empty}) == (349, {60})
    table = charkit.read_spectra(folder / "data_eis_zhang2020.csv.gz")
    assert len(table) == 1343
    assert table[0].impedance_ohm == pytest.approx(full[0].impedance_ohm, rel=1e-3)
    assert table[0].frequency_hz == pytest.approx(full[0].frequency_hz, rel=0.02)


def test_denso_keeps_its_arcs_where_they_merge_in_the_warm(shared):
    spectra = charkit.read_spectra(shared / "data/denso-nrel-eis/data.csv.gz")
    assert len(spectra) == 467
    assert spectra[0].frequency_hz == pytest.approx(10 ** np.linspace(4.5, -2.3, 69))
    assert (spectra[0].soc, spectra[0].temperature_c, spectra[0].soh) == (0.5, -10, 1)
    cells = list(dict.fromkeys(one.cell for one in spectra))[:2]
    own = [one for one in spectra if one.cell in cells]
    fits = charkit.fit_spectra(own, "L0-p(R4,L4)-R0-p(R1,CPE1)-p(R2,CPE2)-CPE5").fits
    assert max(fit.residual for fit in fits) < 0.015
    assert max(fit.time_constants["R2"].value for fit in fits) < 10

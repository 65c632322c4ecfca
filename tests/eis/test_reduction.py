import numpy as np
import pytest

import charkit
from tests import known
from tests.spectra import of_known_cell

SOCS = (1.0, 0.75, 0.5, 0.25, 0.0)


def reduced(spectra, ocv=known.OCV, **options):
    return charkit.reduce_spectra(spectra, ocv, known.CAPACITY_AH, **options)


@pytest.mark.parametrize("ocv", [known.OCV, None])
def test_the_set_is_the_cells_and_the_ekf_runs_on_it(ocv, drive_log):
    """At the lowest frequency the OCV's capacitance is twice the slow pair's reactance and more."""
    (params,) = reduced([of_known_cell(soc) for soc in SOCS], ocv)
    for name, truth in known.CIRCUIT.items():
        assert params.at(0.5)[name].value == pytest.approx(truth, rel=0.04)
    assert np.std(charkit.simulate(params, drive_log, 0.9).voltage_v - drive_log.voltage_v) < 0.002
    truth = known.true_soc(drive_log.time_s, drive_log.current_a, 0.9)
    assert np.abs(charkit.estimate(params, drive_log, soc0=0.6).soc - truth)[300:].max() < 0.01


def test_each_soh_gets_a_set_with_tables_over_temperature():
    spectra = [
        of_known_cell(soc, growth / soh, soh=soh, temperature_c=celsius)
        for soh in (0.8, 1.0)
        for celsius, growth in ((0, 2.0), (25, 1.0))
        for soc in (0.2, 0.8)
    ]
    new, old = reduced(spectra)
    assert (new.soh, old.soh, old.capacity_ah) == (1.0, 0.8, 2.0)
    assert new.at(0.5)["r2_ohm"].value == pytest.approx(0.02, rel=0.04)
    assert old.at(0.5, 0)["r2_ohm"].value == pytest.approx(0.05, rel=0.04)
    assert charkit.over_soh([new, old]).at_soh(0.9).capacity_ah == pytest.approx(2.25)


def test_a_counter_is_placed_by_the_voltages_near_room_temperature():
    def counted(soc, celsius, off_v):
        state = {"charge_ah": (soc - 0.9) * known.CAPACITY_AH, "voltage_v": known.ocv_v(soc) - off_v}
        return of_known_cell(soc, temperature_c=celsius, **state).at(soc=None)

    spectra = [counted(soc, *where) for soc in (0.7, 0.3) for where in ((25, 0), (0, 0.06), (-20, 0.06))]
    assert reduced(spectra)[0].measured["soc"] == pytest.approx((0.3, 0.7), abs=1e-3)
    assert reduced(spectra, soc0=1.0)[0].measured["soc"] == pytest.approx((0.4, 0.8))


def test_a_sweep_that_stops_early_is_left_out_with_a_note():
    whole = of_known_cell(0.5)
    short = charkit.Spectrum(whole.frequency_hz[:20], whole.impedance_ohm[:20], soc=0.9, name="short")
    (params,) = reduced([whole, short])
    assert "short: too few slow points" in params.provenance.notes[0]
    assert [one["name"] for one in params.provenance.settings["spectra"]] == [whole.name]


@pytest.mark.parametrize(
    ("spectra", "options", "cause"),
    [
        ([of_known_cell(0.5).at(soc=None, voltage_v=None)], {}, "its SOC is not known"),
        ([of_known_cell(0.5)], {"ocv": None}, "an OCV curve needs"),
        ([of_known_cell(0.5)], {"rc_pairs": 7}, "from 1 to 4"),
        ([of_known_cell(0.5, cell=name) for name in "ab"], {}, "of 2 cells"),
        ([], {}, "no spectra"),
    ],
)
def test_bad_input_is_refused_with_its_cause(spectra, options, cause):
    with pytest.raises(charkit.InputError, match=cause):
        reduced(spectra, **options)


def test_a_counter_that_starts_anew_in_each_file_gives_no_soc():
    spectra = [of_known_cell(soc).at(soc=None, charge_ah=1e-7 * soc) for soc in SOCS]
    (params,) = reduced(spectra)
    assert [one["soc"] for one in params.provenance.settings["spectra"]] == pytest.approx(SOCS, abs=0.01)
    with pytest.raises(charkit.InputError, match="starts anew in each file, or the capacity is not in Ah"):
        reduced(spectra, None)


def test_a_soc0_that_places_nothing_is_named():
    (params,) = reduced([of_known_cell(0.5)], soc0=0.3)
    assert "`soc0` is not used" in params.provenance.notes[0]

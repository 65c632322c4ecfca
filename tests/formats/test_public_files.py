import json

import numpy as np
import pytest

from charkit.errors import InputError
from charkit.formats.logs.read import read_file
from charkit.formats.spectra.read import read_spectra
from charkit.model.coulomb_count import count_charge
from charkit.preprocess.sign import polarity

FIGURES = ("rows", "duration_s", "voltage_min_v", "voltage_max_v", "current_min_a", "current_max_a")


@pytest.fixture(scope="module")
def panasonic(shared):
    paths = sorted(shared.glob("data/panasonic-18650pf/*/*.mat"))
    return {f"{path.parent.name}/{path.name}": read_file(path).log for path in paths}


def test_each_sample_file_reads_as_expected(shared):
    for entry in json.loads((shared / "formats/expected.json").read_text(encoding="utf-8")):
        path = shared / "formats" / entry["file"]
        if entry["kind"] == "spectrum":
            with pytest.raises(InputError, match=r"spectrum|export|header"):
                read_file(path)
            continue
        reading = read_file(path)
        log, volts, amps = reading.log, reading.log.voltage_v, reading.log.current_a
        found = (len(log), log.duration_s, volts.min(), volts.max(), amps.min(), amps.max())
        if path.stem == "novonix_restarted":  # the stored duration is that of the second run alone
            entry["duration_s"] += 10.1047784 * 3600 + 87
        assert found == pytest.approx([entry[key] for key in FIGURES], rel=1e-5), path.name
        assert reading.vendor == entry["vendor"]
        assert polarity(log.time_s, amps, volts) >= 0, path.name
        assert not any("does not agree" in note for note in log.notes), path.name


def test_an_mpr_file_reads_as_its_export(shared):
    binary, text = (read_file(shared / f"formats/cycler/biologic_gcpl.{end}").log for end in ("mpr", "mpt"))
    for name, values in text._columns().items():
        assert getattr(binary, name) == pytest.approx(values, rel=1e-6, abs=1e-15), name
    sweeps = (read_spectra(shared / f"formats/eis/biologic_sweeps.{end}") for end in ("mpr", "mpt"))
    for one, other in zip(*sweeps, strict=True):
        assert one.impedance_ohm == pytest.approx(other.impedance_ohm, rel=1e-6)
        assert (one.voltage_v, one.cycle) == pytest.approx((other.voltage_v, other.cycle), rel=1e-6)


def test_bitrode_counter_is_net_across_its_resets(shared):
    log = read_file(shared / "formats/cycler/bitrode_hppc.csv").log
    assert np.ptp(log.charge_ah) > 30
    assert np.abs(count_charge(log).total_ah - log.charge_ah).max() < 0.15
    assert log.notes == ()


def test_panasonic_logs_count_as_their_own_counters(panasonic):
    assert len(panasonic) > 20
    for name, log in panasonic.items():
        error = count_charge(log).total_ah - (log.charge_ah - log.charge_ah[0])
        assert np.abs(error).max() < (0.03 if "Charge" in name else 0.005), name
        assert log.charge_ah.min() > -3.0, name
        assert "dis5" in name or log.notes == (), name
        assert polarity(log.time_s, -log.current_a, log.voltage_v) == -1, name


def test_panasonic_traps(panasonic):
    def only(*parts):
        (log,) = (log for name, log in panasonic.items() if all(part in name for part in parts))
        return log

    pulse_test = only("25degC/", "HPPC")
    assert len(pulse_test) == 102_800
    assert count_charge(pulse_test).total_ah[-1] == pytest.approx(-2.77, abs=0.005)
    assert np.isnan(only("n20degC/", "dis5").voltage_v[-1])
    assert only("n20degC/", "US06").temperature_c.min() < -15


def test_text_data_sets_get_the_right_sign_and_keep_their_counters(shared):
    paths = [*shared.glob("data/a123-lfp-plett/*.gz"), *shared.glob("data/lg-18650hg2/25degC/*.gz")]
    assert len(paths) > 10
    for path in paths:
        log = read_file(path).log
        assert ["reversed" in note for note in log.notes] == ([True] if "DYN" in path.name else []), path.name
        assert count_charge(log).total_ah[-1] == pytest.approx(log.charge_ah[-1] - log.charge_ah[0], abs=0.03)

"""Each step does to the cell what it says."""

import numpy as np
import pytest

from charkit.store import spectra
from charkit.store.database.transactions import transaction
from charkit.virtual.faults import Fault
from tests.virtual_lab import CYCLERS, FILL

CHAMBER = {"chamber": "espec-chamber"}


@pytest.mark.parametrize("cycler", CYCLERS)
def test_cccv_goes_to_both_ends_and_measures_the_capacity(make_lab, cycler):
    lab = make_lab(cycler, soc=0.9, capacity_ah=1.0, max_charge_a=2, max_discharge_a=4)
    cccv = 'do = "cccv", sample_s = 5, until.current_below_c = 0.1'
    rate = 1 if cycler[0] == "2" else 2
    log = lab.run(
        f"{{ {cccv}, current_c = {rate} }}", f"{{ {cccv}, current_c = -{rate}, measures_capacity = true }}"
    )
    assert lab.result.runs[0]["capacity_ah"] == pytest.approx(0.98, abs=0.012)
    assert log.charge_ah[-1] == pytest.approx(lab.cell.charge_ah, abs=0.009 if cycler == "rigol" else 0.002)
    assert -0.1 < log.current_a[-1] < -0.06
    assert (lab.rig.lowest_v, lab.rig.highest_v) == pytest.approx(
        (3.0, 4.2), abs=0.035 if cycler == "rigol" else 0.005
    )
    assert lab.all_off


@pytest.mark.parametrize(
    ("until", "measure", "expected"),
    [
        ("time_s = 12.5", lambda log: log.duration_s, 12.5),
        ("voltage_below_v = 3.55", lambda log: log.voltage_v[-1], 3.55),
        ("charge_ah = 0.01", lambda log: log.charge_ah[-1], -0.01),
        ("charge_fraction = 0.1", lambda log: log.charge_ah[-1], -0.05),
        ("time_s = 1e6", lambda log: log.voltage_v[-1], 3.0),
    ],
)
def test_a_current_ends_on_its_condition(lab, until, measure, expected):
    log = lab.run(f'{{ do = "current", current_c = -1, sample_s = 7, until.{until} }}')
    assert measure(log) == pytest.approx(expected, rel=1e-3)


def test_soc_is_counted_from_full(lab):
    log = lab.run(FILL, '{ do = "begin" }', '{ do = "current", current_c = -2, until.soc_below = 0.8 }')
    assert log.charge_ah[-1] == pytest.approx(-0.1, abs=1e-4)
    assert [run["depth_ah"] for run in lab.result.runs] == [None, 0.0]


def test_a_charge_to_a_voltage_below_the_cell_drives_nothing(lab):
    lab.run('{ do = "current", current_c = 1, until.voltage_above_v = 3.4 }')
    assert max(lab.rig.most_charge_a, lab.rig.most_discharge_a) < 1e-4


def test_a_second_stage_charges_on_at_its_lower_current(lab):
    log = lab.run(
        *(f'{{ do = "current", current_a = {a}, until.voltage_above_v = 3.95 }}' for a in (1, 0.25))
    )
    assert np.sum(log._dt_s[np.isclose(log.current_a, 0.25, atol=0.01)]) > 600


def test_power_is_held_as_the_voltage_falls(lab):
    log = lab.run('{ do = "power", power_w = -2.5, until.voltage_below_v = 3.3 }')
    assert (log.current_a * log.voltage_v)[5:-1] == pytest.approx(-2.5, rel=0.005)
    assert np.ptp(log.current_a[5:-1]) > 0.04


def test_a_rest_ends_once_the_voltage_has_settled(lab):
    pulse, rest = (
        '{ do = "current", current_c = -2, until.time_s = 300 }',
        '{ do = "rest", settle_s = 60, until = %s }',
    )
    log = lab.run(pulse, '{ do = "begin" }', rest % "{ settled_v = 0.0005, time_s = 9000 }")
    assert 180 < log.duration_s < 1500
    assert log.voltage_v[-1] == pytest.approx(lab.cell.step(0.0, 1e5), abs=0.002)
    assert lab.run(
        pulse, '{ do = "begin" }', rest % "{ settled_v = 1e-9, time_s = 200 }"
    ).duration_s == pytest.approx(200)


def test_a_chirp_keeps_the_charge_and_removes_hysteresis(lab):
    def hysteresis_v():
        return lab.cell.step(0.0, 1e5) - lab.cell.ocv_v(lab.cell.soc)

    lab.run('{ do = "current", current_c = -1, until.time_s = 400 }')
    assert hysteresis_v() < -0.0028
    log = lab.run('{ do = "chirp", amplitude_c = 1, start_hz = 0.002, end_hz = 0.1, duration_s = 1800 }')
    assert np.abs(log.current_a).max() == pytest.approx(0.5, rel=0.01)
    assert abs(log.charge_ah[-1]) < 1e-4
    assert abs(hysteresis_v()) < 0.0005


def test_a_profile_is_played_to_the_moment(lab):
    (lab.folder / "p.csv").write_text("duration_s,current_c\n3.3,-1\n2,0\n4.5,0.5")
    log = lab.run('{ do = "profile", file = "p.csv", scale = 2 }')
    for level_a, duration_s in ((-1, 3.3), (0, 2), (0.5, 4.5)):
        assert log._dt_s[np.isclose(log.current_a, level_a, atol=0.01)].sum() == pytest.approx(duration_s)


def test_a_loop_completes_the_pass_in_which_its_end_is_met(lab):
    pulse, rest = (
        '{ do = "current", current_c = -2, until.time_s = 300 }',
        '{ do = "rest", until.time_s = 30 }',
    )
    log = lab.run(
        f'{{ do = "repeat", times = 50, until.voltage_below_v = "$empty_v", steps = [{pulse}, {rest}] }}'
    )
    assert [event["text"].split(": ")[1] for event in lab.events(1, "step")] == [
        "discharge at 1 A",
        "rest",
    ] * 3
    assert log.voltage_v[-1] > 3.05


def test_samples_keep_to_their_deadlines_and_carry_their_real_time(lab):
    lab.cycler.inject(Fault("call", after_s=20.2, action=lambda: lab.clock.sleep(3.4)))
    time_s = lab.run('{ do = "current", current_c = -1, until.time_s = 60 }').time_s
    assert np.diff(time_s)[:3] == pytest.approx(0.1)
    late = int(np.diff(time_s).argmax()) + 1
    on_time = np.delete(time_s, late)[20:-1]
    assert (on_time - on_time[0]) == pytest.approx(np.round(on_time - on_time[0]))
    assert time_s[late] - time_s[late - 1] == pytest.approx(1 + 3.4 / 2)
    assert time_s[-1] == pytest.approx(60)


def test_a_chamber_step_waits_for_the_soak_and_sets_the_alarms(make_lab):
    lab = make_lab(also=CHAMBER)
    step = '{ do = "chamber", temperature_c = -5, soak_s = 900 }'
    log = lab.run(step, step, '{ do = "begin", name = "cold" }', '{ do = "rest", until.time_s = 20 }')
    soak = lab.log(1)
    assert soak.duration_s - soak.time_s[soak.temperature_c > -4].max() == pytest.approx(900, abs=15)
    assert (log.name, log.temperature_c.max()) == ("cold at -5 °C", pytest.approx(-5, abs=0.3))
    assert "TEMP, S-5.0 H35.0 L-15.0" in lab.emulators["chamber"].transcript
    assert lab.all_off


@pytest.mark.parametrize(
    ("cycler", "analyser", "amplitude"),
    [
        ("2450", "palmsens-emstat4", ""),
        ("sm15k", "palmsens-emstat4", ", amplitude_v = 0.005"),
        ("rigol", "hioki-bt4560", ""),
        (None, "palmsens-emstat4", ""),
    ],
)
def test_a_spectrum_is_the_cells_impedance(make_lab, cycler, analyser, amplitude):
    lab = make_lab(cycler, {"impedance": analyser}, capacity_ah=1.0)
    lab.run(f'{{ do = "eis", highest_hz = 1000, lowest_hz = 0.1, points_per_decade = 3 {amplitude} }}')
    with transaction(lab.db) as connection:
        found = spectra.find_spectrum(connection, 1)
    assert found["frequency_hz"] == pytest.approx(np.logspace(3, -1, 13), rel=0.025)
    measured = np.array(found["real_ohm"]) + 1j * np.array(found["imaginary_ohm"])
    assert measured == pytest.approx([lab.cell.impedance(f) for f in found["frequency_hz"]], rel=0.02)
    assert (found["points"], found["voltage_v"]) == (found["planned_points"], pytest.approx(3.675, abs=0.003))
    assert lab.all_off

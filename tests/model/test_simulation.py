import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from charkit import InputError, Log, ParameterSet, Table, simulate
from tests import known
from tests.known import OCV, known_set


def test_it_agrees_with_an_independent_simulation():
    log = known.measure(known.drive_profile(), soc0=0.9, noise_v=0)
    run = simulate(known_set(), log, 0.9)
    assert run.voltage_v == pytest.approx(log.voltage_v, abs=3e-6)
    assert run.soc == pytest.approx(known.true_soc(log.time_s, log.current_a, 0.9))


def test_a_rest_holds_its_voltage_and_a_step_of_no_length_drops_by_r0_alone():
    run = simulate(known_set(), Log([0, 1e6, 1e6], [0, 0, -2]), 0.5)
    assert run.voltage_v == pytest.approx(known.ocv_v(0.5) - np.array([0, 0, 0.06]))


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(st.lists(st.floats(0, 100), max_size=20))
def test_the_way_a_step_is_cut_up_changes_nothing(moments):
    params = known_set(hysteresis_v=0.02, hysteresis_rate=30.0)
    time_s = [0, *sorted(moments), 100]
    cut, whole = (simulate(params, Log(t, np.full(len(t), -3.0)), 0.8) for t in (time_s, [0, 100]))
    assert cut.voltage_v[-1] == pytest.approx(whole.voltage_v[-1], abs=1e-12)


@pytest.mark.parametrize("pairs", [0, 1, 7])
def test_a_long_load_settles_on_all_resistances(pairs):
    circuit = {
        name: value for j in range(1, pairs + 1) for name, value in ((f"r{j}_ohm", 0.01), (f"tau{j}_s", j))
    }
    params = ParameterSet({"capacity_ah": 1e9, "ocv_v": OCV, "r0_ohm": 0.01, **circuit})
    run = simulate(params, Log([0, 1000], [0, 2]), 0.5)
    assert run.voltage_v[1] - run.voltage_v[0] == pytest.approx(0.02 * (1 + pairs))


def test_hysteresis_follows_the_last_direction_and_outlasts_a_rest():
    params = known_set(hysteresis_v=0.02, hysteresis_rate=500.0)
    run = simulate(params, Log([0, 900, 1e5, 1e5 + 900, 2e5], [0, 1, 0, -1, 0]), 0.5)
    assert (run.voltage_v - OCV(run.soc))[[2, 4]] == pytest.approx([0.02, -0.02])


def test_efficiency_applies_to_charging_only():
    run = simulate(known_set(coulombic_efficiency=0.9), Log([0, 360, 720], [0, 2.5, -2.5]), 0.5)
    assert run.soc == pytest.approx([0.5, 0.59, 0.49])


def test_the_kernel_reads_a_full_table_as_at_does():
    axes = {"soh": [0.8, 1], "temperature_c": [0, 40], "current_a": [-5, 0, 5], "soc": [0, 0.4, 1]}
    r0 = Table(np.random.default_rng(0).uniform(0.01, 0.05, (2, 2, 3, 3)), **axes)
    params = ParameterSet({"capacity_ah": 2, "ocv_v": OCV, "r0_ohm": r0}, temperature_c=25, soh=0.95)
    run = simulate(params, Log([0, 0, 0], [-2, 3, 3], temperature_c=[12, 31, np.nan]), 0.7)
    expected = [i * params.at(0.7, t, current_a=i)["r0_ohm"].value for i, t in ((-2, 12), (3, 31), (3, 31))]
    assert run.voltage_v - OCV(0.7) == pytest.approx(expected)


def test_it_says_when_tables_were_clamped():
    run = simulate(known_set(), Log([0, 360, 720], [0, -2.5, -2.5]), 0.15)
    assert list(run.clamped) == [False, False, True]
    assert "SOC reaches -0.050" in run.notes[0]


def test_it_never_reads_the_voltage(drive_log):
    blind = Log(drive_log.time_s, drive_log.current_a)
    assert np.array_equal(*(simulate(known_set(), log, 0.9).voltage_v for log in (drive_log, blind)))


def test_a_gap_is_bridged_by_the_counter_or_else_reported():
    time_s = [0, 1, 2, 3000, 3001, 3002]
    counted = simulate(known_set(), Log(time_s, np.zeros(6), charge_ah=[0, 0, 0, -0.5001, -0.5001, -0.5001]))
    assert counted.soc[-1] == pytest.approx(0.8, abs=1e-4)
    assert not counted.notes
    assert "1 long gap, the first after 2 s" in simulate(known_set(), Log(time_s, np.zeros(6))).notes[0]


def test_soc_in_percent_is_refused(drive_log):
    with pytest.raises(InputError, match="fraction"):
        simulate(known_set(), drive_log, 80)

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import charkit
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log, Source
from charkit.preprocess.sensor_faults import repair
from tests import known
from tests.known import changed

# Profiles, as C-rates and seconds.
PULSES = [(0, 600), *[(-2, 20), (0, 300), (1, 20), (0, 300), (-1, 360), (0, 3600)] * 9]
SLOW = [(0, 600), (-0.05, 68000), (0, 3600)]
CELLS = [(0.045, False, 1.0), (3.0, False, 1.0), (280.0, True, 10.0)]


def lfp_v(soc):
    step_v = 0.018 * np.tanh((soc - 0.7) / 0.03)
    return 3.3 + 0.01 * soc + step_v + 0.2 * np.exp((soc - 1) / 0.01) - 0.5 * np.exp(-soc / 0.07)


def drive(seed=0, count=400):
    random = np.random.default_rng(seed)
    return [(0, 600), *zip(random.uniform(-1.6, 0.8, count), 10 * random.integers(1, 4, count), strict=True)]


def cell(profile, capacity_ah=3.0, lfp=False, dt_s=1.0, noise_v=3e-4, digit_v=1e-3, leak=0.0, seed=0):
    time_s, rate = known.steps(*profile, dt_s=dt_s)
    rate = rate + leak
    soc = 0.995 + np.cumsum(rate) * dt_s / 3600
    voltage_v = (lfp_v if lfp else known.ocv_v)(soc) + 0.06 * rate
    for drop_v, tau_s in ((0.03, 15.0), (0.045, 200.0)):
        decay = np.exp(-dt_s / tau_s)
        voltage_v += lfilter([drop_v * (1 - decay)], [1, -decay], rate)
    voltage_v += np.random.default_rng(seed).normal(0, noise_v, len(rate))
    return Log(time_s, rate * capacity_ah, np.round(voltage_v / digit_v) * digit_v)


def counted(log):
    return changed(log, charge_ah=count_charge(log).total_ah)


def between(log, start_s, stop_s):
    return (log.time_s >= start_s) & (log.time_s < stop_s)


def without(log, *windows_s):
    kept = ~np.any([between(log, *window) for window in windows_s], axis=0)
    return Log(**{name: values[kept] for name, values in log._columns().items()})


def stick(log, start_s, stop_s, flicker_v=0.0):
    rows, voltage_v = between(log, start_s, stop_s), log.voltage_v.copy()
    voltage_v[rows] = voltage_v[rows][0] + flicker_v * np.random.default_rng(1).integers(-1, 2, rows.sum())
    return changed(log, voltage_v=voltage_v)


def kinds(log):
    return [fault.kind for fault in repair(log).faults]


def assert_sound(log):
    parts, faults = repair(log)
    assert not faults
    assert len(parts) == 1 and parts[0] is log


@pytest.mark.parametrize("noise_v", [0.0, 3e-4])
@pytest.mark.parametrize("size", CELLS)
@pytest.mark.parametrize("profile", [PULSES, SLOW, SLOW[1:2], drive(), [(-1, 600), (-0.01, 200000)]])
def test_a_sound_log_is_returned_itself(profile, size, noise_v):
    assert_sound(counted(cell(profile, *size, noise_v=noise_v)))


@pytest.mark.parametrize("rows", [1, 2, 5, 13])
def test_tiny_logs_and_logs_without_voltage_are_sound(rows):
    assert_sound(counted(cell(PULSES)[598 : 598 + rows]))
    assert_sound(Log(np.arange(rows), np.ones(rows)))


@pytest.mark.parametrize("held_v", [4.2, 4.0])
def test_a_held_voltage_is_not_stuck(held_v):
    assert_sound(known.cc_cv(held_v=held_v))


def test_the_tail_of_a_long_hold_is_no_offset():
    time_s = np.arange(0.0, 40000.0, 10.0)
    current_a = np.minimum(0.01 + 3.0 * np.exp((3000 - time_s) / 600), 3.0)
    assert_sound(Log(time_s, current_a, np.minimum(3.5 + 0.7 * time_s / 3000, 4.2)))


def test_a_drive_may_ride_a_voltage_limit():
    time_s, demand_a = known.steps(*[(3 * rate, s) for rate, s in drive()], *[(-6, 200), (0, 30)] * 5)
    soc, rc_v, rows = 0.9, 0.0, []
    for amps in demand_a:
        open_v = known.ocv_v(soc) + 0.95 * rc_v
        amps = max(amps, min((3.45 - open_v) / 0.031, 0.0))
        soc, rc_v = soc + amps / 3600 / 3, 0.95 * rc_v + 0.001 * amps
        rows.append((amps, round(open_v + 0.031 * amps, 3)))
    log = Log(time_s, *np.transpose(rows))
    assert (log.voltage_v == 3.45).sum() > 1000
    assert_sound(log)
    assert_sound(log[::10])


@pytest.mark.parametrize("size", CELLS)
@pytest.mark.parametrize("rate", [0.001, -0.002, 0.01, -0.01])
def test_an_offset_is_subtracted(size, rate):
    true = cell(PULSES, *size)
    noise_a = np.random.default_rng(2).normal(0, 5e-4 * size[0], len(true))
    (part,), (fault,) = repair(changed(true, current_a=true.current_a + rate * size[0] + noise_a))
    assert fault.kind == "current_offset"
    assert abs(fault.size - rate * size[0]) < 3 * fault.sigma < 1e-4 * size[0]
    assert_allclose(count_charge(part).total_ah, count_charge(true).total_ah, atol=1e-3 * size[0])


@pytest.mark.parametrize("shares", [True, False])
def test_an_offset_leaves_the_counter_only_if_it_is_in_it(shares):
    true = counted(cell(PULSES))
    log = changed(true, current_a=true.current_a + 0.006)
    (part,), (fault,) = repair(counted(log) if shares else log)
    assert_allclose(part.charge_ah, true.charge_ah, atol=1e-9)
    assert "+6 ± 0.29 mA at rest, and the voltage shows that none flows" in str(fault)


def test_an_offset_too_small_to_matter_is_left():
    log = cell(PULSES)
    assert_sound(changed(log, current_a=log.current_a + 1e-4))


def test_the_mean_of_a_noisy_rest_is_no_offset():
    log = cell([(0, 600), (-0.05, 68000), (0, 600), (0.05, 68000)], dt_s=10.0)
    for seed in range(20):
        noise_a = np.random.default_rng(seed).normal(0, 0.005, len(log))
        assert_sound(changed(log, current_a=log.current_a + noise_a))


@pytest.mark.parametrize("leak", [-0.002, -0.005, 0.003])
def test_a_small_load_that_moves_the_voltage_is_no_offset(leak):
    assert_sound(cell(PULSES, leak=leak))


@pytest.mark.parametrize("size", CELLS)
@pytest.mark.parametrize("flicker_v", [0.0, 0.001])
@pytest.mark.parametrize("windows_s", [[(4510, 9500)], [(700, 1400), (10000, 10500)], [(19500, 1e6)]])
def test_a_stuck_voltage_is_left_out(size, flicker_v, windows_s):
    log = true = cell(PULSES, *size)
    for window_s in windows_s:
        log = stick(log, *window_s, flicker_v)
    (part,), faults = repair(log)
    assert [fault.kind for fault in faults] == ["stuck_voltage"] * len(windows_s)
    assert not (np.abs(part.voltage_v - true.voltage_v) > 0.005).any()
    # A rest that the fault began or ended in may go with it.
    assert not np.isnan(without(part, *[(a - 3600, b + 600) for a, b in windows_s]).voltage_v).any()


@pytest.mark.parametrize("window_s", [(20000, 30000), (40000, 68000)])
def test_a_voltage_that_sticks_under_a_steady_load_is_left_out(window_s):
    true = cell([(-0.05, 67000)], dt_s=10.0)
    (part,), (fault,) = repair(stick(true, *window_s))
    assert np.isnan(part.voltage_v[between(part, *window_s)]).all()
    assert fault.start_s == pytest.approx(window_s[0], abs=300)


def test_zero_volts_are_left_out_but_not_those_of_a_half_cell():
    log = cell(PULSES)
    dead = between(log, 500, 2000) | between(log, 9000, 9001)
    (part,), (fault,) = repair(changed(log, voltage_v=np.where(dead, 0.0, log.voltage_v)))
    assert_array_equal(np.isnan(part.voltage_v), dead)
    assert "reads 0 V in 1501 rows between 500 and 9000 s" in str(fault)
    assert_sound(Log(np.arange(999), np.full(999, -1e-4), np.geomspace(2.5, 0.005, 999)))


@pytest.mark.parametrize(
    ("profile", "hole_s"),
    [(PULSES, (4500, 9500)), (PULSES, (1400, 4000)), (PULSES, (1400, 6000)), (drive(), (3000, 4000))],
)
def test_a_hole_splits_the_log_unless_a_counter_bridges_it(profile, hole_s):
    whole, source = cell(profile), Source("a.csv", "0" * 64, "csv")
    log = Log(**without(whole, hole_s)._columns(), source=source)
    (first, second), (fault,) = repair(log)
    assert (first.time_s[-1], second.time_s[0]) == (fault.start_s, fault.stop_s) == (hole_s[0] - 1, hole_s[1])
    assert len(first) + len(second) == len(log)
    assert first.source == second.source == source
    assert_sound(without(counted(whole), hole_s))


def test_a_counter_that_stood_still_does_not_bridge_a_hole():
    assert kinds(counted(without(cell(PULSES), (4500, 9500)))) == ["hole"]


@pytest.mark.parametrize(
    ("profile", "hole_s"),
    [(PULSES, (3000, 5000)), (PULSES, (1610, 5000)), (PULSES, (1241, 1600)), (SLOW, (20000, 25000))],
    ids=["relaxed", "relaxing", "step logged at its end", "steady load"],
)
def test_a_hole_whose_charge_is_known_is_left(profile, hole_s):
    assert_sound(without(cell(profile), hole_s))


def test_a_part_too_short_to_fit_is_dropped():
    log = without(cell(PULSES), (1400, 6000), (6010, 11000))
    assert kinds(log) == ["hole", "hole", "short_part"]
    assert [part.time_s[0] for part in repair(log).parts] == [0, 11000]


@pytest.mark.parametrize("size", CELLS)
@pytest.mark.parametrize("where", ["once", "each step", "in a gap"])
def test_a_counter_that_resets_is_continued(size, where):
    true = counted(cell(PULSES, *size))
    true = without(true, (21500, 23000)) if where == "in a gap" else true
    resets = np.diff(true.current_a, prepend=0) != 0 if where == "each step" else true.time_s == 23000
    last = np.maximum.accumulate(np.where(resets, np.arange(len(true)) - 1, 0))
    (part,), (fault,) = repair(changed(true, charge_ah=true.charge_ah - true.charge_ah[last]))
    assert fault.kind == "counter_reset"
    assert_allclose(part.charge_ah, true.charge_ah, atol=1e-9)


def test_a_reset_in_a_gap_in_which_the_cell_was_used_splits_the_log():
    log = without(counted(cell(PULSES)), (18000, 23000))
    charge_ah = np.where(log.time_s < 23000, log.charge_ah, log.charge_ah - log.charge_ah[18000])
    assert kinds(changed(log, charge_ah=charge_ah)) == ["counter_reset", "hole"]


def test_the_shared_cases(shared):
    def repaired(name):
        (part,), (fault,) = repair(charkit.read_log(shared / "cases" / f"{name}.csv.gz"))
        return part, fault

    part, _ = repaired("current_offset")
    assert np.ptp(count_charge(part).total_ah) == pytest.approx(2.940, abs=5e-4)
    assert repaired("lfp_current_offset")[1].size == pytest.approx(2.8)
    part, _ = repaired("frozen_voltage")
    assert_array_equal(np.isnan(part.voltage_v), part.time_s >= 12000)


def test_the_turnigy_counter_is_continued(shared):
    (path,) = (shared / "data" / "turnigy-graphene").glob("*HPPC_-10degC*")
    raw = scipy.io.loadmat(path, squeeze_me=True, struct_as_record=False)["meas"]
    (part,), (fault,) = repair(Log(raw.Time, raw.Current, raw.Voltage, raw.Battery_Temp_degC, raw.Ah))
    assert fault.kind == "counter_reset"
    assert np.ptp(count_charge(part).total_ah) == pytest.approx(4.40, abs=0.01)
